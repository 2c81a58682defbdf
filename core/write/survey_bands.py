"""What the rasters of survey surfaces say about their bands."""

from __future__ import annotations

from collections.abc import Mapping

from ..formats.stage_tags import STAGES, band_name, stages_text
from ..model.species import Species
from ..runs.meaning.maps import MapInfo
from ..runs.meaning.measures import MEASURES
from ..runs.meaning.quantities import Quantity, Subject
from ..runs.surveys.survey_fit import FittedStage


def band_infos(fitted: list[FittedStage], known: Mapping[str, Species]) -> tuple[MapInfo, MapInfo]:
    """Of the surfaces, and of the unsurveyed sea."""
    stages = [(band.key, band.stage) for band in fitted]
    labels = tuple(band_name(*stage) for stage in stages)
    subject = Subject.of(map(known.__getitem__, dict.fromkeys(key for key, _ in stages)), 0.0)
    return (
        MapInfo(
            Quantity(MEASURES["fish_density"], subject), (), {STAGES: stages_text(stages)}, labels
        ),
        MapInfo(Quantity(MEASURES["unsurveyed"], subject), (), {}, labels),
    )
