"""A page's figures and tables as files, for a document of the user's own."""

from __future__ import annotations

import csv
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..read.tables.table import kept_as_text
from .figures import save
from .page import Page, Share


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return (
            "" if math.isnan(value) else f"{value * (100 if isinstance(value, Share) else 1):.6g}"
        )
    return kept_as_text(value) if isinstance(value, str) else value


def export_page(
    page: Page, path_for: Callable[[str], Path], check_cancelled: Callable[[], None]
) -> None:
    """Writes a page's figures and tables, numbered as on the page, and captions.txt."""
    captions = []
    for number, (figure, caption) in enumerate(page.figures, 1):
        for suffix in ("png", "svg"):
            check_cancelled()
            save(figure, path_for(f"figure_{number:02d}.{suffix}"))
        captions.append(f"Figure {number}. {caption}")
    for number, (rows, caption) in enumerate(page.tables, 1):
        # With a byte-order mark, without which Excel garbles m².
        with path_for(f"table_{number:02d}.csv").open(
            "w", encoding="utf-8-sig", newline=""
        ) as file:
            csv.writer(file).writerows([map(_cell, row) for row in rows])
        captions.append(f"Table {number}. {caption}")
    path_for("captions.txt").write_text(
        "\n".join([page.title, *captions, ""]), encoding="utf-8-sig"
    )


def left_over(page: Page, folder: Path) -> list[str]:
    """The numbered files of a longer report, which this page's do not replace."""
    counts = {"figure": len(page.figures), "table": len(page.tables)}
    return sorted(
        path.name
        for kind, count in counts.items()
        for path in folder.glob(f"{kind}_[0-9][0-9].*")
        if int(path.name.partition(".")[0][-2:]) > count
    )
