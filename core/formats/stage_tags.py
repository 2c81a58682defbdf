"""The bands of a raster of grounds: each one's species, age and evidence, as text and back."""

from __future__ import annotations

import base64
import json
import re
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from ..space.stages import Doubt, Evidence, Stage

STAGES = "stages"
YEAR_CLASSES = "year_classes"


def band_name(key: str, stage: Stage) -> str:
    age = "" if stage.age_days is None else f", day {stage.age_days:.0f}"
    return f"{key}{age}" + (f" ({stage.evidence})" if stage.evidence else "")


def year_band_name(long_term_name: str, year_class: int) -> str:
    return f"{long_term_name}, year class {year_class}"


def parse_year_band_name(name: str) -> tuple[str, int | None]:
    """A year band's long-term band name and year class; for any other, its name and None."""
    match = re.fullmatch(r"(.*\)), year class (\d+)", name)
    return (match[1], int(match[2])) if match else (name, None)


def parse_band_name(name: str) -> tuple[str, float | None]:
    """The species and any age of 'cod', 'cod, day 135' or 'cod 135 d'."""
    name = re.sub(r" \(.*: \w+\)$", "", name)
    match = re.fullmatch(r"(.*?)[\s,:_]*(?:day[ _]?(\d+)|(\d+)[ _]?d(?:ays)?)", name, re.IGNORECASE)
    return (match[1], float(match[2] or match[3])) if match else (name, None)


def stages_text(stages: Sequence[tuple[str, Stage]]) -> str:
    """As JSON, what the bands' names do not hold: whether fish have settled, and the evidence."""
    return json.dumps(
        {
            band_name(key, stage): [stage.is_settled, stage.evidence and asdict(stage.evidence)]
            for key, stage in stages
        }
    )


def read_stages(attributes: Mapping[str, Any]) -> dict[str, tuple[bool, Evidence | None]]:
    """By band name: whether the fish have settled, and the evidence."""
    return {
        name: (is_settled, evidence and Evidence(**evidence))
        for name, (is_settled, evidence) in json.loads(attributes.get(STAGES, "{}")).items()
    }


# A long-term band's doubt, and by year class the numbers of the rectangles that were fished.
YearClassTags = tuple[Doubt, Mapping[int, np.ndarray]]


def year_classes_text(by_band: Mapping[str, YearClassTags]) -> str:
    """The year classes' tags as text, compressed since they list each year's rectangles."""
    fields = {
        name: [asdict(doubt), {year: own.astype(np.int64).tolist() for year, own in fished.items()}]
        for name, (doubt, fished) in by_band.items()
    }
    return base64.b64encode(zlib.compress(json.dumps(fields).encode())).decode()


def read_year_classes(attributes: Mapping[str, Any]) -> dict[str, YearClassTags]:
    text = attributes.get(YEAR_CLASSES)
    fields = json.loads(zlib.decompress(base64.b64decode(text))) if text else {}
    return {
        name: (Doubt(**doubt), {int(year): np.array(own) for year, own in fished.items()})
        for name, (doubt, fished) in fields.items()
    }
