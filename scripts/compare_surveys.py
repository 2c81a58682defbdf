"""Prints the skill of `consumption`'s monthly maps against survey years that their fit never saw.

Usage: .venv/bin/python scripts/compare_surveys.py [DATA_FOLDER]     (default: ../shared/data)
"""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import make_survey_maps as builtin
import numpy as np
import pandas as pd
import qgis_session
from comparing import print_table, run_for_table

from prerecruit.core.builtin.resource_tables import builtin_species
from prerecruit.core.builtin.survey_maps import survey_grounds
from prerecruit.core.feedback import Feedback
from prerecruit.core.formats.map_tags import Provenance
from prerecruit.core.runs.surveys.observed_stages import ObservedStage, observed_stages
from prerecruit.core.write.raster_writer import RasterWriter
from prerecruit.core.write.survey_bands import band_infos, surface_bands

YEAR_CLASS = 1998
FIRST_YEAR_DAYS = 364
# The stages that the gear samples well.
MAIN = {
    (key, "age 0 in quarter 3") for key in ("herring", "norway_pout", "haddock", "whiting", "cod")
}
MAIN |= {(key, "age 1 in quarter 1") for key in ("whiting", "cod")}
MAPS = ("Surveys", "Uniform", "Rectangle means")


def rectangle_means(hauls: pd.DataFrame, rectangles: pd.Index) -> pd.Series:
    means = hauls[hauls.rectangle.isin(rectangles)].groupby(["year", "rectangle"]).rate.mean()
    return (means / means.groupby("year").transform("mean")).groupby("rectangle").mean().dropna()


def skill(predicted: pd.Series, observed: pd.Series, area_km2: pd.Series) -> tuple[float, float]:
    """Written apart from the product's own measure, as a check on it."""
    predicted = predicted.reindex(observed.index).fillna(predicted.mean())
    ours = predicted * area_km2[observed.index]
    theirs = observed * area_km2[observed.index]
    overlap = np.minimum(ours / ours.sum(), theirs / theirs.sum()).sum()
    return predicted.corr(observed, method="spearman"), overlap


def write_bands(sea: Any, fitted: list[Any], path: Path) -> None:
    writer = RasterWriter(path, sea.grid, band_infos(fitted, builtin_species())[0], sea.region)
    for values in surface_bands(fitted, sea):
        writer.write(sea.scatter(values if values.size else np.ones(len(sea.cells))))
    writer.finish(Provenance())


def write_grounds(data: Path, catches: list[Any], years: list[int], path: Path) -> None:
    sea, fitted = builtin.fit_builtin(data, catches, years)
    write_bands(sea, [replace(band, year_classes=None) for band in fitted], path)


def food_by_rectangle(data: Path, key: str, folder: Path, **grounds: Any) -> pd.DataFrame:
    qgis_session.run(
        "consumption",
        TEMPERATURE=data / "ocean/grids/ahoi_temp_0-10m_monthly_1990-2014.nc",
        ASSESSMENT=data / "assessments/north_sea_assessments.csv",
        SPECIES=key,
        FIRST_YEAR=YEAR_CLASS,
        LAST_YEAR=YEAR_CLASS,
        PERIOD="month",
        STAGE="first_year",
        DISTRIBUTION="uniform",
        OUTPUT=folder / "food.tif",
        **grounds,
    )
    table = run_for_table("zonalsummary", INPUT=folder / "food.tif", ZONE_SET="ices_rectangles")
    return table.dropna(subset=["value"]).set_index(["start", "zone"])


def main_gear(stage: ObservedStage) -> pd.DataFrame:
    """Gears catch differently, so the one whose catches span most rectangles is the judge."""
    spans = stage.hauls[stage.hauls.rate > 0].groupby("gear").rectangle.nunique()
    return stage.hauls[stage.hauls.gear == spans.idxmax()]


def scores(data: Path, folder: Path) -> Iterator[list[Any]]:
    catches = builtin.read_catches(data)
    stages = [
        replace(stage, age_days=stage.age_days or 137)
        for stage in observed_stages(catches, Feedback())
        if stage.age_days != 0 and (stage.age_days or 0) <= FIRST_YEAR_DAYS
    ]
    keys = dict.fromkeys(stage.species.key for stage in stages)
    uniform = {key: food_by_rectangle(data, key, folder) for key in keys}
    for left_out in np.array_split(builtin.YEARS, 3):
        grounds = folder / f"without_{left_out[0]}.tif"
        write_grounds(data, catches, [y for y in builtin.YEARS if y not in left_out], grounds)
        given = {"SPAWNING": grounds, "NURSERY": grounds}
        fitted = {key: food_by_rectangle(data, key, folder, **given) for key in keys}
        for stage in stages:
            key = stage.species.key
            day = stage.species.hatch_date(YEAR_CLASS) + timedelta(stage.age_days or 0)
            month = f"{day:%Y-%m}-01"
            food = fitted[key].loc[month]
            hauls = main_gear(stage)
            is_left_out = hauls.year.isin(left_out)
            observed = rectangle_means(hauls[is_left_out], food.index)
            maps = (
                food.value,
                uniform[key].loc[month].value,
                rectangle_means(hauls[~is_left_out], food.index),
            )
            yield [
                key,
                stage.name,
                f"{day:%B}",
                *np.ravel([skill(map_, observed, food.area_km2) for map_ in maps]),
            ]


def main(data: Path) -> None:
    qgis_session.start_qgis()
    qgis_session.load_plugin()
    with tempfile.TemporaryDirectory() as folder:
        means = pd.DataFrame(scores(data, Path(folder))).groupby([0, 1, 2], sort=False).mean()
    grades = {
        (key, stage.evidence.stage): stage.evidence.grade
        for key, stages in survey_grounds().stages.items()
        for stage in stages
        if stage.evidence
    }

    def cells(row: pd.Series) -> list[str]:
        return [f"{rank:.2f} / {overlap:.2f}" for rank, overlap in row.to_numpy().reshape(-1, 2)]

    rows = [
        [
            key,
            name + "†" * ((key, name) in MAIN),
            month,
            grades.get((key, name), "weak"),
            *cells(row),
        ]
        for (key, name, month), row in means.iterrows()
    ]
    main_means = means[[index[:2] in MAIN for index in means.index]].mean()
    print_table(
        "Rank correlation / overlap on left-out years",
        ["Species", "Stage", "Map of", "Grade", *MAPS],
        [*rows, ["Mean of †", "", "", "", *cells(main_means)]],
    )
    qgis_session.finish()


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute() if sys.argv[1:] else qgis_session.ROOT.parent / "shared/data")
