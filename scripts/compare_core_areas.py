"""Prints what core areas held of the fish in survey years that their maps were not fitted to.

Usage: .venv/bin/python scripts/compare_core_areas.py [--write] [DATA_FOLDER]
The default folder is ../shared/data. --write saves the first table as resources/core_tests.csv.
"""

from __future__ import annotations

import json
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import make_survey_maps as builtin
import numpy as np
import pandas as pd
import qgis_session
from compare_surveys import MAIN, main_gear, write_bands
from comparing import print_table
from matplotlib.path import Path as Outline
from osgeo import gdal

from prerecruit.core.builtin.resource_tables import RESOURCES, builtin_species
from prerecruit.core.builtin.subarea import subarea_4
from prerecruit.core.builtin.survey_maps import survey_grounds, survey_grounds_by_year
from prerecruit.core.facts import Facts
from prerecruit.core.feedback import Feedback, spans
from prerecruit.core.read.grids.raster_files import read_raster
from prerecruit.core.runs.cores.smallest_sea import RULES, smallest_seas
from prerecruit.core.runs.cores.unseen_years import TESTS_FILE, core_tests
from prerecruit.core.runs.surveys.observed_stages import observed_stages
from prerecruit.core.space.density import DensitySharing
from prerecruit.core.space.grid import Grid
from prerecruit.core.space.sea import Sea
from prerecruit.core.space.shapes import Shape
from prerecruit.core.space.stages import Grounds, Stage

SHARES = (0.25, 0.5, 0.75, 0.9, 0.95)
# Width and height in degrees. The first gives the figures that ship.
GRIDS = {"7 km": (1 / 9, 1 / 15), "ICES rectangles": (1, 0.5), "1°": (1, 1)}
RUNS = ("herring", "norway_pout", "cod", "haddock", "whiting")
# A species' key, and one of its survey stages.
StageName = tuple[str, str]
Hauls = dict[StageName, pd.DataFrame]


class Fold(NamedTuple):
    left_out: list[int]
    # The maps that were fitted without those years, as `surveygrounds` writes them.
    long_term: Path
    by_year_class: Path


def sea_of(width_deg: float, height_deg: float) -> Sea:
    shape = round(12 / height_deg), round(15 / width_deg)
    return Sea.on_grid(subarea_4(), Grid.regular(-5, 62, width_deg, height_deg, shape), "the grid")


RECTANGLES = sea_of(*GRIDS["ICES rectangles"])


def cells_of(hauls: pd.DataFrame, grid: Grid) -> np.ndarray:
    return grid.locate(hauls["lon"].to_numpy(), hauls["lat"].to_numpy())


def is_within(hauls: pd.DataFrame, shape: Shape) -> np.ndarray:
    points = hauls[["lon", "lat"]].to_numpy()
    is_in = np.zeros(len(points), bool)
    for rings in shape.polygons:
        for ring in rings:
            is_in ^= Outline(ring).contains_points(points)
    return is_in


def with_fish(hauls: pd.DataFrame) -> pd.DataFrame:
    """`fish` is a catch rate times the sea that it stands for. Nothing is smoothed.

    That sea is its rectangle's, shared with that year's other hauls there.
    """
    hauls = hauls[np.isin(cells_of(hauls, RECTANGLES.grid), RECTANGLES.cells)]
    cells = cells_of(hauls, RECTANGLES.grid)
    area_m2 = RECTANGLES.area_m2[RECTANGLES.positions(cells)[0]]
    counts = hauls.groupby([hauls["year"], cells])["rate"].transform("size")
    return hauls.assign(fish=hauls["rate"] * area_m2 / counts)


def tested_hauls(catches: list[Any]) -> Hauls:
    """The hauls in the region of each stage of young fish whose evidence is good or fair."""
    trusted = {
        (key, stage.evidence.stage)
        for key, stages in survey_grounds().stages.items()
        for stage in stages
        if stage.evidence and stage.age_days and not stage.evidence.is_doubtful
    }
    found = {}
    for stage in observed_stages(catches, Feedback()):
        if (name := (stage.species.key, stage.name)) in trusted:
            hauls = main_gear(stage)
            found[name] = with_fish(hauls[is_within(hauls, subarea_4().shape)])
    return found


def later_winters(data: Path) -> Hauls:
    """The winter surveys after the years of the built-in long-term maps."""
    return {
        (stage.species.key, stage.name): with_fish(
            stage.hauls[stage.hauls["year"] > builtin.YEARS[-1]].reset_index(drop=True)
        )
        for stage in builtin.winter_series(data)
    }


def held_by_year(hauls: pd.DataFrame, in_core: np.ndarray) -> pd.Series:
    """The share of each year's fish in a core, from the share of each haul's that is."""
    inside = (hauls["fish"] * in_core).groupby(hauls["year"]).sum()
    return (inside / hauls.groupby("year")["fish"].sum()).dropna()


def rectangle_shares(hauls: pd.DataFrame, sea: Sea, is_in: np.ndarray) -> np.ndarray:
    """For catches that are known only by rectangle: the share of its sea that is in the core."""
    rectangles = sea.gather(RECTANGLES.grid.locate(*sea.grid.centres_lonlat()))
    inside, whole = (
        np.bincount(rectangles, area_m2, RECTANGLES.grid.size)
        for area_m2 in (sea.area_m2 * is_in, sea.area_m2)
    )
    return (inside / np.maximum(whole, 1))[cells_of(hauls, RECTANGLES.grid)]


def stage_of(grounds: Grounds, name: StageName) -> Stage:
    stages = grounds.after_hatching(name[0])
    return next(own for own in stages if own.evidence and own.evidence.stage == name[1])


def stage_tests(
    grounds: Grounds, tested: Hauls, sea: Sea, is_by_rectangle: bool = False
) -> pd.DataFrame:
    """A row for each stage, share and year: what the core of its long-term map held."""
    sharing = DensitySharing(sea)
    rows = []
    for (key, name), hauls in tested.items():
        density = sharing.shares(stage_of(grounds, (key, name)).density).cells / sea.area_m2
        for share, core in zip(SHARES, smallest_seas(density, sea.area_m2, SHARES)):
            if core is None:
                raise SystemExit(f"{key}, {name} has no {share:.0%} core.")
            in_core = np.isin(cells_of(hauls, sea.grid), sea.cells[core.is_in])
            if is_by_rectangle:
                in_core = rectangle_shares(hauls, sea, core.is_in)
            sea_share = sea.area_m2[core.is_in].sum() / sea.region_m2
            rows += [
                [key, name, share, year, held, sea_share]
                for year, held in held_by_year(hauls, in_core).items()
            ]
    return pd.DataFrame(rows, columns=["species", "stage", "share", "year", "held", "sea_share"])


def of_years(tested: Hauls, years: list[int]) -> Hauls:
    return {name: hauls[hauls["year"].isin(years)] for name, hauls in tested.items()}


def left_out_tests(folds: list[Fold], tested: Hauls, sea: Sea) -> pd.DataFrame:
    frames = []
    for fold in folds:
        raster = read_raster(str(fold.long_term), "", subarea_4(), Feedback())
        grounds = raster.grounds(builtin_species(), Feedback())
        frames.append(stage_tests(grounds, of_years(tested, fold.left_out), sea))
    return pd.concat(frames)


def fit_folds(data: Path, catches: list[Any], folder: Path) -> Iterator[Fold]:
    for left_out in np.array_split(builtin.YEARS, 3):
        kept = [year for year in builtin.YEARS if year not in left_out]
        sea, fitted = builtin.fit_builtin(data, catches, kept)
        paths = (folder / f"{kind}_{left_out[0]}.tif" for kind in ("long_term", "by_year_class"))
        fold = Fold(left_out.tolist(), *paths)
        write_bands(sea, [replace(band, year_classes=None) for band in fitted], fold.long_term)
        write_bands(sea, fitted, fold.by_year_class)
        yield fold


def summary(left_out: pd.DataFrame, later: pd.DataFrame) -> pd.DataFrame:
    """The table that ships."""
    keys = ["species", "stage", "share"]
    tests = pd.concat([left_out, later])
    table = tests.groupby(keys, sort=False).agg(
        held=("held", "mean"),
        held_low=("held", "min"),
        held_high=("held", "max"),
        sea_share=("sea_share", "mean"),
        survey_years=("year", spans),
    )
    table.insert(3, "held_later", later.groupby(keys)["held"].mean())
    source = "scripts/compare_core_areas.py on the IBTS, MIK and BTS surveys (ICES)"
    return table.round(3).assign(source=source)


def print_stages(left_out: pd.DataFrame, later: pd.DataFrame, table: pd.DataFrame) -> None:
    halves = [
        tests[tests["share"] == 0.5].groupby(["species", "stage"])["held"].mean()
        for tests in (left_out, later)
    ]
    rows = []
    for name, own in table.groupby(["species", "stage"], sort=False):
        cells = [
            text
            for core in (own.loc[(*name, share)] for share in (0.5, 0.9))
            for text in (
                f"{core.sea_share:.0%}",
                f"{core.held:.0%} ({core.held_low:.0%}-{core.held_high:.0%})",
            )
        ]
        parts = [f"{half[name]:.0%}" if name in half else "" for half in halves]
        rows.append([name[0], name[1] + "†" * (name in MAIN), *cells, *parts])
    print_table(
        "The fish in each stage's core, in unseen years: mean (least-most)",
        [
            *("Species", "Stage", "50%: sea", "50%: held", "90%: sea", "90%: held"),
            *("50%: in 2004-2012", "50%: later"),
        ],
        rows,
    )


def print_means(by_grid: dict[str, pd.DataFrame]) -> None:
    rows = []
    for grid, tests in by_grid.items():
        by_stage = tests.groupby(["species", "stage", "share"])[["held", "sea_share"]].mean()
        for words, is_counted in (
            ("all", np.ones(len(by_stage), bool)),
            ("†", by_stage.index.droplevel("share").isin(MAIN)),
        ):
            means = by_stage[is_counted].groupby("share").mean().to_numpy()
            rows.append([grid, words, *(f"{held:.0%} in {sea:.0%}" for held, sea in means)])
    print_table(
        "Mean of the stages in left-out years of 2004-2012: fish held, in share of the sea",
        ["Grid", "Stages", *(f"{share:.0%} core" for share in SHARES)],
        rows,
    )


def tool_tests(data: Path, species: str, grounds: Path, tested: Hauls) -> Iterator[list[float]]:
    """For each core of a whole run of `coreareas`: its share, what it held, and what is stated.

    Such a core mixes stages, so both figures weight each tested stage by the food that it places.
    """
    outputs = qgis_session.run(
        "coreareas",
        TEMPERATURE=data / "ocean/grids/ahoi_temp_0-10m_monthly_1990-2014.nc",
        ASSESSMENT=data / "assessments/recent_at_age.csv",
        SPECIES=species,
        FIRST_YEAR=builtin.YEARS[0],
        LAST_YEAR=builtin.YEARS[-1],
        SPAWNING=grounds,
        NURSERY=grounds,
        DISTRIBUTION="uniform",
        OUTPUT=grounds.with_name("cores.geojson"),
        OUTPUT_PERSISTENCE=grounds.with_name("persistence.tif"),
    )
    tags = gdal.Open(outputs["OUTPUT_PERSISTENCE"]).GetMetadata()
    keys = {own.name.lower(): key for key, own in builtin_species().items()}
    weights = {
        name: part.share or 0.0
        for part in Facts.from_fields(json.loads(tags["prerecruit_facts"])).placed
        if (name := (keys[part.species.lower()], part.stage)) in tested
    }
    for feature in json.loads(Path(outputs["OUTPUT"]).read_text(encoding="utf-8"))["features"]:
        shape = Shape.from_geojson(feature["geometry"])
        share = feature["properties"]["share"]
        by_stage = [
            (
                held_by_year(tested[name], is_within(tested[name], shape)).mean(),
                core_tests()[(*name, share)].mean,
            )
            for name in weights
        ]
        yield [share, *np.average(by_stage, axis=0, weights=list(weights.values()))]


def print_tool(data: Path, folds: list[Fold], tested: Hauls) -> None:
    rows = []
    for species in (*RUNS, ", ".join(RUNS)):
        long_term, by_year_class = (
            pd.DataFrame(
                [
                    row
                    for fold in folds
                    for row in tool_tests(
                        data, species, getattr(fold, kind), of_years(tested, fold.left_out)
                    )
                ],
                columns=["share", "held", "stated"],
            )
            .groupby("share")
            .mean()
            for kind in ("long_term", "by_year_class")
        )
        cells = [
            f"{value[share]:.0%}"
            for share in (0.5, 0.9)
            for value in (long_term["stated"], long_term["held"], by_year_class["held"])
        ]
        rows.append([species if species in RUNS else "all five", *cells])
    print_table(
        "Whole runs of coreareas, against left-out years of 2004-2012",
        [
            "Species",
            *(
                f"{share}: {words}"
                for share in ("50%", "90%")
                for words in ("stated", "long-term", "by year class")
            ),
        ],
        rows,
    )


def persistent_share(densities: list[np.ndarray], is_in: np.ndarray, area_m2: np.ndarray) -> float:
    """Of a core's area, that which is in the 50% cores of most of those years' densities."""
    cores = [smallest_seas(density, area_m2, [0.5])[0] for density in densities]
    is_persistent = np.mean([core.is_in for core in cores if core], axis=0) >= RULES["persistent"]
    return float(area_m2[is_in & is_persistent].sum() / area_m2[is_in].sum())


def print_persistence(tested: Hauls) -> None:
    """The year classes' built-in maps beside their raw catches. Neither is unseen here."""
    sharing = DensitySharing(RECTANGLES)
    area_m2 = RECTANGLES.area_m2
    stages = {stage_of(survey_grounds_by_year(), name): name for name in tested if name in MAIN}
    rows = []
    for stage, name in stages.items():
        hauls = tested[name]
        by_year = hauls.groupby(["year", cells_of(hauls, RECTANGLES.grid)])["rate"].mean().unstack()
        # A class is of the year before its winter survey, and herring of that before any.
        by_year.index -= int(name[0] == "herring" or "quarter 1" in name[1])
        years = [year for year in by_year.index if year in stage.by_year_class]
        caught = by_year.loc[years].reindex(columns=RECTANGLES.cells).fillna(0).to_numpy()
        long_term: Any = stage.density
        surfaces = (replace(long_term, values=stage.by_year_class[y].read_values()) for y in years)
        mapped = [sharing.shares(surface).cells / area_m2 for surface in surfaces]
        core: Any = smallest_seas(sharing.shares(long_term).cells / area_m2, area_m2, [0.5])[0]
        shares = [persistent_share(list(own), core.is_in, area_m2) for own in (mapped, caught)]
        rows.append([*name, len(years), *(f"{share:.0%}" for share in shares)])
    print_table(
        "Persistent part of the long-term 50% core, by ICES rectangle, in the surveys of 2004-2012",
        ["Species", "Stage", "Year classes", "In their maps", "In their raw catches"],
        rows,
    )


def compare(data: Path, catches: list[Any], folds: list[Fold], is_written: bool) -> None:
    tested = tested_hauls(catches)
    seas = {grid: sea_of(*size_deg) for grid, size_deg in GRIDS.items()}
    by_grid = {grid: left_out_tests(folds, tested, sea) for grid, sea in seas.items()}
    later = stage_tests(survey_grounds(), later_winters(data), seas["7 km"], is_by_rectangle=True)
    table = summary(by_grid["7 km"], later)
    if is_written:
        table.to_csv(RESOURCES / TESTS_FILE)
    print_stages(by_grid["7 km"], later, table)
    print_means(by_grid)
    print_tool(data, folds, tested)
    print_persistence(tested)


def main(data: Path, is_written: bool) -> None:
    qgis_session.start_qgis()
    qgis_session.load_plugin()
    catches = builtin.read_catches(data)
    with tempfile.TemporaryDirectory() as folder:
        compare(data, catches, list(fit_folds(data, catches, Path(folder))), is_written)
    qgis_session.finish()


if __name__ == "__main__":
    folders = [Path(word).absolute() for word in sys.argv[1:] if word != "--write"]
    main(folders[0] if folders else qgis_session.ROOT.parent / "shared/data", "--write" in sys.argv)
