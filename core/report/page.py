"""An HTML page built from plain text. Everything is escaped here, and nowhere else."""

from __future__ import annotations

import base64
import math
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

from ..builtin.resource_tables import RESOURCES
from ..wording import figures
from .figures import data_url

# A table with more rows may break across printed pages.
_SHORT_ROWS = 25
_PIXELS_PER_INCH = 96


class Share(float):
    """A proportion, which a table shows in percent with one decimal."""


class Shaded(str):
    """The text of a table's cell that has a background."""

    colour: str

    @classmethod
    def of(cls, text: str, colour: str) -> Shaded:
        shaded = cls(text)
        shaded.colour = colour
        return shaded


def _cell(tag: str, value: Any, is_number: bool) -> str:
    # Word keeps what a cell's own attributes say, and may drop a style sheet.
    attributes = ' class="number" align="right"' * is_number
    if isinstance(value, Shaded):
        attributes += f' bgcolor="{escape(value.colour)}"'
    return f"<{tag}{attributes}>{escape(_text(value))}</{tag}>"


def _text(value: Any) -> str:
    if isinstance(value, Share):
        return "–" if math.isnan(value) else f"{100 * value:.1f}"
    return figures(value) if isinstance(value, float) else str(value)


class Page:
    def __init__(self, title: str) -> None:
        self.title = title
        self._parts = ["<section>", f"<h1>{escape(title)}</h1>"]
        # Each with its caption. A table's first row is its header.
        self.figures: list[tuple[Any, str]] = []
        self.tables: list[tuple[list[Sequence[Any]], str]] = []

    def end_first_page(self) -> None:
        """All so far is printed on one sheet, on which the figure takes what room is left."""
        self._parts[0] = '<section class="first">'
        self._parts.append("</section><section>")

    def new_sheet(self, heading: str) -> None:
        """What follows starts a printed page, in a browser and in Word."""
        self._parts.append(
            '</section><section class="sheet">'
            f'<h2 style="page-break-before: always">{escape(heading)}</h2>'
        )

    def picture_at_right(self, png: bytes, description: str, width_in: float) -> None:
        """Adds a picture with the following text beside it, up to the next table."""
        source = "data:image/png;base64," + base64.b64encode(png).decode()
        self._parts.append(
            f'<img class="beside" align="right" width="{round(width_in * _PIXELS_PER_INCH)}" '
            f'src="{source}" alt="{escape(description)}">'
        )

    def heading(self, text: str, level: int = 2) -> None:
        self._parts.append(f"<h{level}>{escape(text)}</h{level}>")

    def paragraph(self, text: str, style: str = "") -> None:
        self._parts.append(f'<p class="{style}">{escape(text)}</p>')

    def bullets(self, items: Iterable[str]) -> None:
        self._parts.append("<ul>" + "".join(f"<li>{escape(item)}</li>" for item in items) + "</ul>")

    def answers(self, by_question: Mapping[str, str]) -> None:
        items = (
            f"<dt>{escape(q)}</dt><dd>{escape(answer)}</dd>" for q, answer in by_question.items()
        )
        self._parts.append(f"<dl>{''.join(items)}</dl>")

    def figure(self, figure: Any, caption: str) -> None:
        self.figures.append((figure, caption))
        text = escape(caption)
        self._parts.append(
            f'<figure><img src="{data_url(figure)}" alt="{text}">'
            f"<figcaption><b>Figure {len(self.figures)}.</b> {text}</figcaption></figure>"
        )

    def table(
        self,
        caption: str,
        headers: Sequence[str],
        rows: Iterable[Sequence[Any]],
        text_columns: int = 1,
        style: str = "",
    ) -> None:
        """Adds a table, whose cells are text, or floats to round."""
        rows = list(rows)
        self.tables.append(([headers, *rows], caption))

        def cells(tag: str, values: Sequence[Any]) -> str:
            row = (_cell(tag, value, index >= text_columns) for index, value in enumerate(values))
            return f"<tr>{''.join(row)}</tr>"

        body = [cells("td", row) for row in rows]
        length = "short" if len(body) <= _SHORT_ROWS else "long"
        self._parts += [
            f'<table class="{f"{length} {style}".strip()}">',
            f"<caption><b>Table {len(self.tables)}.</b> {escape(caption)}</caption>",
            f"<thead>{cells('th', headers)}</thead><tbody>{''.join(body)}</tbody></table>",
        ]

    def html(self) -> str:
        style = (RESOURCES / "report.css").read_text(encoding="utf-8")
        head = [
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width">',
            f"<title>{escape(self.title)}</title>\n<style>\n{style}</style></head><body>",
        ]
        return "\n".join([*head, *self._parts, "</section></body></html>\n"])
