"""The bands of the rasters of survey surfaces, and what those say about them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from ..formats import stage_tags
from ..model.species import Species
from ..runs.meaning.maps import MapInfo
from ..runs.meaning.measures import MEASURES
from ..runs.meaning.quantities import Quantity, Subject
from ..runs.surveys.survey_fit import FittedStage
from ..space.sea import Sea


def band_infos(fitted: list[FittedStage], known: Mapping[str, Species]) -> tuple[MapInfo, MapInfo]:
    """The meanings of two rasters: the surfaces, long-term ones first; and the unsurveyed sea."""
    stages = [(band.key, band.stage) for band in fitted]
    labels = tuple(stage_tags.band_name(*stage) for stage in stages)
    attributes = {stage_tags.STAGES: stage_tags.stages_text(stages)}
    by_year = {name: band.year_classes for name, band in zip(labels, fitted) if band.year_classes}
    if by_year:
        attributes[stage_tags.YEAR_CLASSES] = stage_tags.year_classes_text(
            {name: (own.doubt, own.fished) for name, own in by_year.items()}
        )
    year_labels = (
        stage_tags.year_band_name(name, year)
        for name, own in by_year.items()
        for year in own.anomalies
    )
    subject = Subject.of(map(known.__getitem__, dict.fromkeys(key for key, _ in stages)), 0.0)
    return (
        MapInfo(
            Quantity(MEASURES["fish_density"], subject), (), attributes, (*labels, *year_labels)
        ),
        MapInfo(Quantity(MEASURES["unsurveyed"], subject), (), {}, labels),
    )


def surface_bands(fitted: list[FittedStage], sea: Sea) -> Iterator[np.ndarray]:
    """Each surface by sea cell, in the order of `band_infos`, with a mean of 1."""
    yield from (band.values for band in fitted)
    for band in fitted:
        if own := band.year_classes:
            left, right = own.lattice.interpolation(sea.grid.x_centres, sea.grid.y_centres)
            for anomaly in own.anomalies.values():
                values = band.values * np.exp(sea.gather(left @ anomaly @ right))
                yield values / np.average(values, weights=sea.area_m2)
