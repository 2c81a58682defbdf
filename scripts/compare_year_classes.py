"""Prints the skill of the year classes' own maps, on rectangles left out of their fit.

Usage: .venv/bin/python scripts/compare_year_classes.py [DATA_FOLDER]     (default: ../shared/data)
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
from compare_surveys import FIRST_YEAR_DAYS, MAIN, skill, write_bands
from comparing import print_table, run_for_table

from prerecruit.core.feedback import Feedback
from prerecruit.core.read.surveys.survey_inputs import fit_surveys, read_surveys
from prerecruit.core.runs.surveys.observed_stages import ObservedStage, observed_stages
from prerecruit.core.runs.surveys.year_class_fit import year_class_offset
from prerecruit.core.space.sea import Sea

SPECIES = "herring, norway_pout, cod, haddock, whiting"
FOLDS = 3


def read_catches(data: Path) -> list[Any]:
    surveys = data / "surveys"
    files = {
        "ibts_cpue_age_haul_2004-2012.zip": SPECIES,
        "mik_hauls_and_lengths_1992-2020.zip": "herring",
    }
    return [
        catch
        for name, species in files.items()
        for catch in read_surveys([surveys / name], builtin.fit_inputs(data, species))
        if catch.fish in ("age 0", "age 1", "larvae")
    ]


def folds_of(hauls: pd.DataFrame) -> np.ndarray:
    """A third of the rectangles of each year and quarter, at random."""
    keys = hauls["year"].astype(str) + hauls["quarter"].astype(str) + hauls["rectangle"]
    return pd.util.hash_array(keys.to_numpy()) % FOLDS


def fitted_without(data: Path, catches: list[Any], is_left_out: Any) -> tuple[Sea, list[Any]]:
    kept = [replace(catch, hauls=catch.hauls[~is_left_out(catch.hauls)]) for catch in catches]
    return fit_surveys(kept, builtin.fit_inputs(data))


def monthly_food(data: Path, key: str, grounds: Path) -> pd.DataFrame:
    """gC/m² by month and rectangle, over that month's mean."""
    food = grounds.with_name("food.tif")
    qgis_session.run(
        "consumption",
        TEMPERATURE=data / "ocean/grids/ahoi_temp_0-10m_monthly_1990-2014.nc",
        ASSESSMENT=data / "assessments/recent_at_age.csv",
        SPECIES=key,
        FIRST_YEAR=builtin.YEARS[0] - 1,
        LAST_YEAR=builtin.YEARS[-1],
        PERIOD="month",
        STAGE="first_year",
        DISTRIBUTION="surveys",
        NURSERY=grounds,
        OUTPUT=food,
    )
    table = run_for_table("zonalsummary", INPUT=food, ZONE_SET="ices_rectangles").dropna(
        subset=["value"]
    )
    table["value"] /= table.groupby("start")["total"].transform("sum")
    return table.set_index(["start", "zone"])


def predictions(
    data: Path, catches: list[Any], stages: list[ObservedStage], folder: Path
) -> Iterator[pd.DataFrame]:
    """For each stage, year and left-out rectangle: the catch rate, and the food in both maps."""
    for fold in range(FOLDS):
        sea, fitted = fitted_without(data, catches, lambda hauls, own=fold: folds_of(hauls) == own)
        write_bands(sea, fitted, folder / "own.tif")
        write_bands(
            sea, [replace(band, year_classes=None) for band in fitted], folder / "long_term.tif"
        )
        for key in dict.fromkeys(stage.species.key for stage in stages):
            maps = {
                name: monthly_food(data, key, folder / f"{name}.tif")
                for name in ("own", "long_term")
            }
            for stage in (own for own in stages if own.species.key == key):
                for year, hauls in stage.hauls[folds_of(stage.hauls) == fold].groupby("year"):
                    hatching = stage.species.hatch_date(year - year_class_offset(stage))
                    month = f"{hatching + timedelta(stage.age_days or 0):%Y-%m}-01"
                    columns = {name: food.loc[month, "value"] for name, food in maps.items()}
                    columns["area_km2"] = maps["own"].loc[month, "area_km2"]
                    columns["rate"] = hauls.groupby("rectangle")["rate"].mean()
                    yield (
                        pd.DataFrame(columns).dropna().assign(key=key, stage=stage.name, year=year)
                    )


def print_skill(found: pd.DataFrame) -> None:
    scores = [
        [
            *index[:2],
            *np.ravel(
                [skill(own[name], own["rate"], own["area_km2"]) for name in ("own", "long_term")]
            ),
        ]
        for index, own in found.groupby(["key", "stage", "year"], sort=False)
    ]
    means = pd.DataFrame(scores).groupby([0, 1], sort=False).mean()
    means.loc[("Mean of †", ""), :] = means[means.index.isin(MAIN)].mean()
    print_table(
        "Rank correlation / overlap on left-out rectangles, each year alone",
        ["Species", "Stage", "Year class's own", "Long-term"],
        [
            [key, name + "†" * ((key, name) in MAIN)]
            + [f"{rank:.2f} / {overlap:.2f}" for rank, overlap in row.to_numpy().reshape(2, 2)]
            for (key, name), row in means.iterrows()
        ],
    )


def main(data: Path) -> None:
    qgis_session.start_qgis()
    qgis_session.load_plugin()
    catches = read_catches(data)
    stages = [
        stage
        for stage in observed_stages(catches, Feedback())
        if 0 < (stage.age_days or 0) <= FIRST_YEAR_DAYS
    ]
    with tempfile.TemporaryDirectory() as folder:
        print_skill(pd.concat(predictions(data, catches, stages, Path(folder))))
    qgis_session.finish()


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute() if sys.argv[1:] else qgis_session.ROOT.parent / "shared/data")
