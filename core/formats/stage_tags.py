"""The bands of a raster of grounds: each one's species, age and evidence, as text and back."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from ..space.stages import Evidence, Stage

STAGES = "stages"


def band_name(key: str, stage: Stage) -> str:
    age = "" if stage.age_days is None else f", day {stage.age_days:.0f}"
    return f"{key}{age}" + (f" ({stage.evidence})" if stage.evidence else "")


def parse_band_name(name: str) -> tuple[str, float | None]:
    """The species and any age of 'cod', 'cod, day 135' or 'cod 135 d'."""
    name = re.sub(r" \(.*: \w+\)$", "", name)
    match = re.fullmatch(r"(.*?)[\s,:_]*(?:day[ _]?(\d+)|(\d+)[ _]?d(?:ays)?)", name, re.IGNORECASE)
    return (match[1], float(match[2] or match[3])) if match else (name, None)


def stages_text(stages: Sequence[tuple[str, Stage]]) -> str:
    """What the bands' names do not hold."""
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
