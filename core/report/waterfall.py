"""The chart of `explainchange`: a waterfall for the region, and one for each leading zone."""

from __future__ import annotations

import math
import textwrap
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from .. import statements
from ..formats.map_tags import Provenance
from ..runs.places.change_table import MEANING, NOT_KNOWN, PART_NAMES, ChangeTable, signed
from ..runs.places.site_food import ALL
from ..runs.summaries.zone_words import WHOLE_SHARE
from ..wording import capitalised, counted, figures, percent, sentences
from .figures import COLOURS, GREY, PAGE_WIDTH_IN, plain

MOST_ZONES = 5
# A panel names this many parts of single species, and sums the others by kind.
_MOST_NAMED = 5
_ROW_IN = 0.15
_LINE_IN = 0.125
_NOTE_LETTERS = 140
_TITLE_LETTERS = 95
# In shares of the page's width.
_BARS_FROM = 0.36
_BARS_TO = 0.71
_COLOUR_OF = {"total": "#444444", "up": COLOURS[0], "down": COLOURS[1], "map_pattern": GREY}


class _Step(NamedTuple):
    label: str
    # NaN draws no bar.
    value: float
    kind: str
    remark: str = ""


def _movement_remark(rows: pd.DataFrame) -> str:
    """Whether movement exceeds its error, in words, for the rows of one species or more."""
    exceeding = ((rows["movement_low"] > 0) | (rows["movement_high"] < 0)).sum()
    if not exceeding:
        return "too unsure to call"
    return "beyond the error" if len(rows) == 1 else f"{exceeding} of them beyond the error"


def _steps(rows: pd.DataFrame, names: dict[str, str]) -> list[_Step]:
    """The bars of one place's waterfall, from its rows by species."""
    whole = rows.loc[ALL]
    rows = rows.drop(ALL)
    kinds = ["recruitment", "food_per_recruit", "movement"]
    named = set(rows[kinds].abs().stack().nlargest(_MOST_NAMED).index)
    steps = [_Step(whole["baseline_years"], whole["baseline"], "total")]
    for kind in kinds:
        keys = list(rows[kind].dropna().abs().sort_values(ascending=False).index)
        rest = [key for key in keys if (key, kind) not in named]
        for group in [*([key] for key in keys if key not in rest), *filter(None, [rest])]:
            who = (
                names[group[0]]
                if len(group) == 1
                else f"{len(group)}{' other' * (group != keys)} species"
            )
            remark = _movement_remark(rows.loc[group]) if kind == "movement" else ""
            label = f"{capitalised(PART_NAMES[kind])}: {who}"
            steps.append(_Step(label, rows.loc[group, kind].sum(), kind, remark))
    known_share = whole["movement_known_share"]
    if known_share < WHOLE_SHARE:
        label = f"Movement of {percent(1 - known_share)} of the food" if known_share else "Movement"
        steps.append(_Step(label, np.nan, "movement", NOT_KNOWN))
    if abs(whole["map_pattern"]) > 1e-9 * whole["baseline"]:
        label = capitalised(PART_NAMES["map_pattern"])
        steps.append(_Step(label, whole["map_pattern"], "map_pattern", "not evidence of movement"))
    return [*steps, _Step(whole["other_years"], whole["other"], "total")]


class _Sheet:
    """Places things from the top, in inches. An automatic layout would take most of the run."""

    def __init__(self) -> None:
        self.figure = Figure(figsize=(PAGE_WIDTH_IN, 1))
        FigureCanvasAgg(self.figure)
        self._axes = self.figure.add_axes((0, 0, 1, 1), frameon=False, xticks=[], yticks=[])
        self.top_in = 0.15

    def text(self, x: float, text: str, **style: Any) -> None:
        self._axes.text(x, self.top_in, plain(text), **{"fontsize": 7.5, "va": "top", **style})

    def paragraph(self, text: str, letters: int, line_in: float, **style: Any) -> None:
        for line in textwrap.wrap(text, letters):
            self.text(0.02, line, **style)
            self.top_in += line_in

    def waterfall(self, steps: list[_Step]) -> None:
        spans = []
        level = 0.0
        for step in steps:
            start = 0.0 if step.kind == "total" else level
            level = start + np.nan_to_num(step.value)
            spans.append((start, level))
        lowest = np.min(spans)
        scale = (_BARS_TO - _BARS_FROM) / (np.ptp(spans) or 1)
        bars, colours, links = [], [], []
        for step, ends in zip(steps, spans):
            start, end = _BARS_FROM + (np.array(ends) - lowest) * scale
            top, bottom = self.top_in, self.top_in + 0.75 * _ROW_IN
            weight = "bold" if step.kind == "total" else "normal"
            self.text(_BARS_FROM - 0.01, step.label, ha="right", weight=weight)
            amount = figures(step.value) if step.kind == "total" else signed(step.value)
            said = [amount * (not math.isnan(step.value)), step.remark]
            self.text(_BARS_TO + 0.01, ", ".join(filter(None, said)), weight=weight)
            bars.append([(start, top), (end, top), (end, bottom), (start, bottom)])
            colours.append(_COLOUR_OF.get(step.kind) or _COLOUR_OF["up" if end > start else "down"])
            links.append([(end, top), (end, top + _ROW_IN)])
            self.top_in += _ROW_IN
        self._axes.add_collection(PolyCollection(bars, facecolors=colours, linewidths=0))
        self._axes.add_collection(PolyCollection(links[:-1], edgecolors="black", linewidths=0.3))

    def finished(self) -> Any:
        height_in = self.top_in + 0.1
        self._axes.set(xlim=(0, 1), ylim=(height_in, 0))
        self.figure.set_size_inches(PAGE_WIDTH_IN, height_in)
        return self.figure


def waterfall_chart(table: ChangeTable, provenance: Provenance) -> Any:
    """A waterfall for the region, and one for each of the zones whose food changes most."""
    frame = table.frame
    log = provenance.feedback
    names = {species.key: log.name(species.key) for species in table.run.species}
    rows_each = len(names) + 1
    changes = frame["change"].to_numpy()[rows_each - 1 :: rows_each]
    zones = pd.Series(changes).drop(0).abs().dropna()
    sheet = _Sheet()
    title = provenance.marked(f"{table.run.info.quantity.title}: the parts of its change")
    sheet.paragraph(title, _TITLE_LETTERS - 15, 0.2, fontsize=11, weight="bold")
    sheet.paragraph(f"In {table.unit}.", _NOTE_LETTERS, _LINE_IN)
    for place in [0, *sorted(zones.nlargest(MOST_ZONES).index)]:
        log.check_cancelled()
        rows = frame[place * rows_each : (place + 1) * rows_each].set_index("species")
        sheet.top_in += 0.12
        sheet.paragraph(rows.loc[ALL, "zone"], _TITLE_LETTERS, 0.17, fontsize=9, weight="bold")
        sheet.paragraph(rows.loc[ALL, "note"], _NOTE_LETTERS, _LINE_IN, fontsize=7)
        sheet.waterfall(_steps(rows, names))
    sheet.top_in += 0.12
    warnings = [notice for notice in log.for_readers if not notice.is_minor]
    notes = sentences(
        f"The table has all {len(zones)} zones; these {MOST_ZONES} change most."
        * (len(zones) > MOST_ZONES),
        MEANING,
        "A movement within that error is too unsure to call."
        * frame["movement"].notna().any().item(),
        *statements.stocks(log.facts),
        statements.sources(log.facts),
        statements.evidence(log.facts),
        statements.unmapped(log.facts),
        f"The run has {counted(len(warnings), 'warning')} on its numbers, which its log and its "
        "table's metadata give." * bool(warnings),
        provenance.sources_line,
    )
    sheet.paragraph(notes, _NOTE_LETTERS, _LINE_IN, fontsize=7, color="#444444")
    return sheet.finished()
