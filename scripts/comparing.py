"""What the comparisons with papers and surveys share."""

from __future__ import annotations

import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import qgis_session


def published(name: str) -> pd.DataFrame:
    """A paper's figures as it prints them, so as text."""
    return pd.read_csv(Path(__file__).with_name("published") / f"{name}.csv", dtype=str).fillna("")


def run_for_table(algorithm: str, output: str = "OUTPUT", **parameters: Any) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        qgis_session.run(algorithm, **{"OUTPUT": "TEMPORARY_OUTPUT", output: path, **parameters})
        return pd.read_csv(path, dtype={"zone": str})


def print_table(title: str, headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    print(f"\n### {title}\n")
    for cells in (headers, ["---"] * len(headers), *rows):
        print("| " + " | ".join(map(str, cells)) + " |")
