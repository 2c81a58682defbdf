"""The rows of the layer of cores, and what that layer and the map of persistence mean."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...facts import OWN_SHARE
from ...feedback import spans
from ..meaning.maps import MapInfo
from ..meaning.measures import MEASURES
from ..meaning.quantities import Quantity
from . import core_sentences
from .core_results import Core, CoreAreas, good_or_fair_share

# Each with its type, which a layer with no rows needs too.
_COLUMNS = {
    "name": object,
    "species": object,
    "share": float,
    "share_held": float,
    "area_km2": float,
    "sea_share": float,
    "food_tc": float,
    "unseen_held": float,
    "unseen_low": float,
    "unseen_high": float,
    "persistent_share": float,
    "surveyed_classes": np.int64,
    "good_or_fair_share": float,
    "unsurveyed_share": float,
    "unmapped_share": float,
    OWN_SHARE: float,
    "months": object,
    "stage": object,
    "year_classes": object,
    "trust": object,
}


def in_drawing_order(areas: CoreAreas) -> list[Core]:
    """Each food's largest core first, so that in any program the smaller lie on top of it."""
    return [core for food in areas.foods for core in reversed(areas.cores_of(food))]


def _row(core: Core, areas: CoreAreas) -> dict[str, Any]:
    facts = core.food.facts
    held = core.unseen.held or (np.nan,) * 3
    return {
        "name": core_sentences.core_name(core.food, core.share),
        "species": core.food.key,
        "share": core.share,
        "share_held": core.cells.share_held,
        "area_km2": core.area_km2,
        "sea_share": core.sea_share,
        "food_tc": core.carbon_t,
        **dict(zip(("unseen_held", "unseen_low", "unseen_high"), np.round(held, 2))),
        "persistent_share": core.persistent_share,
        "surveyed_classes": len(core.persistence.years),
        "good_or_fair_share": good_or_fair_share(facts),
        "unsurveyed_share": core.unsurveyed_share,
        "unmapped_share": facts.unmapped_share,
        OWN_SHARE: facts.own_share,
        "months": spans(areas.choices.months),
        "stage": areas.subject.stage,
        "year_classes": spans(areas.years),
        "trust": core_sentences.trust(core, areas),
    }


def core_frame(cores: Sequence[Core], areas: CoreAreas) -> pd.DataFrame:
    """A table with a row for each core."""
    rows = [_row(core, areas) for core in cores]
    return pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)


def _info(measure_key: str, areas: CoreAreas, band_labels: Sequence[str] = ()) -> MapInfo:
    measure = MEASURES[measure_key]
    stage = areas.subject.stage.replace("_", "-")
    measure = replace(measure, noun=f"{measure.noun} of {stage} consumption")
    attributes = {
        "stage": areas.subject.stage,
        "months": spans(areas.choices.months),
        "year_classes": spans(areas.years),
    }
    return MapInfo(Quantity(measure, areas.subject), (), attributes, tuple(band_labels))


def cores_info(areas: CoreAreas) -> MapInfo:
    """The meaning of the layer of cores."""
    return _info("core_share", areas)


def persistence_info(areas: CoreAreas) -> MapInfo:
    """The meaning of the map of persistence, with a band for each of `persistence_maps`."""
    labels = [
        core_sentences.core_name(food, share) + " (not known)" * bool(np.isnan(values).all())
        for food, share, values in areas.persistence_maps()
    ]
    return _info("core_persistence", areas, labels)
