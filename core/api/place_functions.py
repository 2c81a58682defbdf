"""`sites` and `explain_change`, as the toolbox's `sites` and `explainchange`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import geopandas as gpd
import pandas as pd
import xarray as xr

from ..read.run_inputs import RunInputs
from ..runs.food.food_maps import ConsumptionRun
from ..runs.places.change_table import ChangeTable
from ..runs.places.site_answers import SiteAnswers
from ..runs.places.year_spans import TwoSpans
from ..runs.summaries.zonal import ZonalSums
from .arguments import described, run_inputs, zones_or_set
from .ensemble import Ensemble
from .food_keywords import taking_food_keywords
from .geo import to_shapely

Answer = TypeVar("Answer")


class SiteFrames(NamedTuple):
    """The tables of `sites`, as the toolbox's OUTPUT_ZONES, OUTPUT_MONTHS and OUTPUT_SPECIES."""

    zones: gpd.GeoDataFrame
    months: pd.DataFrame
    species: pd.DataFrame


@taking_food_keywords()
def sites(
    temperature: xr.Dataset | xr.DataArray,
    assessment: Any,
    zones: Any = None,
    *,
    zone_field: str | None = None,
    zone_set: str | None = None,
    buffer_km: float | None = None,
    **keywords: Any,
) -> SiteFrames:
    """What is eaten in each zone, by species and month, with the range of its share; and its eggs.

    `zones` is a GeoDataFrame or its file, "divisions" (the default) or "ices_rectangles". The other
    keywords are those of `consumption`, but `distribution` defaults to "surveys_by_year". Any other
    dimensions of the temperature become leading columns.
    """
    inputs, ensemble = _opened({**locals(), **keywords})
    answers = _by_member(inputs, ensemble, SiteAnswers, is_for_means=True)
    outlines = gpd.GeoSeries(
        [None if own.is_empty else to_shapely(own) for own in answers[0].zones.shapes]
    )
    by_zone = [own.zone_table().assign(geometry=outlines) for own in answers]
    return SiteFrames(
        described(gpd.GeoDataFrame(ensemble.stacked(by_zone), crs=4326), inputs.feedback),
        described(ensemble.stacked([own.tables.months() for own in answers]), inputs.feedback),
        described(ensemble.stacked([own.tables.species() for own in answers]), inputs.feedback),
    )


@taking_food_keywords(without=("first_year", "last_year"))
def explain_change(
    temperature: xr.Dataset | xr.DataArray,
    assessment: Any,
    zones: Any = None,
    *,
    baseline_years: str | int | Sequence[int],
    other_years: str | int | Sequence[int],
    zone_field: str | None = None,
    zone_set: str | None = None,
    buffer_km: float | None = None,
    units: str = "gc_m2",
    **keywords: Any,
) -> pd.DataFrame:
    """The change in food between two spans, split into recruitment, food per recruit and movement.

    A span is a year, a text such as "2004-2007", a pair of the first and last year, or a range.
    `zones` and the other keywords are as in `sites`.
    """
    inputs, ensemble = _opened({**locals(), **keywords})
    spans = TwoSpans.given(baseline_years, other_years, inputs.options.spelt)
    tables = _by_member(
        inputs, ensemble, lambda run, sums: ChangeTable(run, sums, spans).frame, years=spans
    )
    return described(ensemble.stacked(tables), inputs.feedback)


def _opened(arguments: dict[str, Any]) -> tuple[RunInputs, Ensemble]:
    inputs = run_inputs({**arguments, **zones_or_set(arguments["zones"], arguments["zone_set"])})
    return inputs, Ensemble(arguments["temperature"], arguments["bottom_temperature"], inputs)


def _by_member(
    inputs: RunInputs,
    ensemble: Ensemble,
    answer: Callable[[ConsumptionRun, ZonalSums], Answer],
    **of_run: Any,
) -> list[Answer]:
    zones = inputs.sites(inputs.region)
    found = []
    for member in ensemble.members():
        source = ensemble.open(member, inputs.region, inputs.feedback)
        run = inputs.consumption_run(source, **of_run)
        found.append(answer(run, ZonalSums(zones, run.sea, inputs.data.overlay, inputs.feedback)))
        source.close()
    return found
