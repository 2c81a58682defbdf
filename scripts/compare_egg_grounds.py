"""Holds the built-in egg surfaces against an expert's drawing of the spawning grounds, and fish
that were recorded as spawning against all mature fish.

Usage: .venv/bin/python scripts/compare_egg_grounds.py [--write] [DATA_FOLDER]

--write puts the first table into resources/, where it bounds the eggs' grades; then run
make_survey_maps.py. The drawing has no licence, so only these shares ship, and nothing is fitted
to it.
"""

from __future__ import annotations

import io
import re
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import make_survey_maps as builtin
import numpy as np
import pandas as pd
import qgis_session
from comparing import print_table

from prerecruit.core.builtin.resource_tables import RESOURCES, builtin_species, resource_rows
from prerecruit.core.builtin.subarea import subarea_4
from prerecruit.core.builtin.survey_maps import survey_cover, survey_grounds
from prerecruit.core.feedback import Feedback
from prerecruit.core.formats.ogr_shapes import OgrOverlay
from prerecruit.core.read.areas.polygons import OgrFiles
from prerecruit.core.read.areas.rectangle_names import parse_rectangle
from prerecruit.core.read.areas.row_shapes import RowShapes
from prerecruit.core.read.areas.vector_files import read_features
from prerecruit.core.read.surveys.survey_inputs import read_surveys
from prerecruit.core.runs.surveys.catches import MATURE
from prerecruit.core.runs.surveys.drawn_grounds import CHECKS_FILE, EggCheck
from prerecruit.core.runs.surveys.skill import Rectangles
from prerecruit.core.space.coverage import covered_areas_m2
from prerecruit.core.space.density import DensitySharing
from prerecruit.core.space.rectangles import rectangle_numbers
from prerecruit.core.space.sea import Sea
from prerecruit.core.wording import percent

# How each species' file begins.
FILES = {
    "norway_pout": "Oyepaal",
    "cod": "Torsk",
    "haddock": "Hyse",
    "whiting": "Whiting",
    "saithe": "Sei",
}
DRAWING = "Sundby (2016)"
SOURCE = (
    "scripts/compare_egg_grounds.py, against the grounds that Svein Sundby drew in 2016 "
    "(github.com/trondkr/KINO-ROMS)"
)
# On ICES's two scales: maturing, spawning, spent and resting. 1 and 61 are immature, and 6 and 66
# abnormal.
MATURE_CODES = ("2", "3", "4", "5", "62", "63", "64", "65")
SPAWNING_CODES = ("3", "63")
# Mature fish that a rectangle, or a country's part of one, needs for a share of spawners.
LEAST_STAGED = 10


class Drawn(NamedTuple):
    """By cell, the share of its sea in any ground, and in those of high concentration."""

    grounds: np.ndarray
    high: np.ndarray


def surveys_sea() -> Sea:
    return Sea.on_grid(subarea_4(), survey_cover().grid, "The surveys' grid")


def drawn_grounds(data: Path, key: str, sea: Sea) -> Drawn:
    [path] = (data / "surveys/kino_spawning_grounds").glob(f"{FILES[key]}_*.shp")
    overlay = OgrOverlay()
    features = read_features(path, OgrFiles(), Feedback())
    shapes = RowShapes(features, overlay, Feedback()).for_sea()
    # Each file has its own name for the field that says so.
    is_high = [any(cell.startswith("High") for cell in row) for row in features.sheet.rows[1:]]
    high = [shape for shape, own in zip(shapes, is_high) if own]
    unions = overlay.clip([overlay.union(shapes), overlay.union(high)], sea.region.shape)
    return Drawn(*(sea.gather(covered_areas_m2(own, sea.grid)) / sea.area_m2 for own in unions))


def egg_check(key: str, drawn: Drawn, sea: Sea) -> EggCheck:
    eggs: Any = survey_grounds().eggs(key)
    weights = DensitySharing(sea).shares(eggs.density).cells, sea.area_m2
    shares = (round(float(np.average(part, weights=own)), 3) for part in drawn for own in weights)
    return EggCheck(DRAWING, *shares)


def staged_fish(data: Path) -> pd.DataFrame:
    """The mature fish in the exchange files' CA tables, each with the number of its rectangle."""
    tables = []
    for year in builtin.YEARS:
        with zipfile.ZipFile(data / f"surveys/ibts_exchange_{year}.zip") as archive:
            [name] = [name for name in archive.namelist() if name.endswith(".csv")]
            text = archive.read(name).decode("latin-1")
        table = re.split(r"(?m)^(?=RecordType)", text)[-1]
        tables.append(pd.read_csv(io.StringIO(table), dtype=str))
    fish = pd.concat(tables, ignore_index=True)
    fish = fish[fish["Maturity"].isin(MATURE_CODES)]
    # The few that are recorded by roundfish area have no rectangle.
    numbers = {
        code: int(rectangle_numbers(np.array(box.west + 0.5), np.array(box.south + 0.25)))
        for code in fish["AreaCode"].dropna().unique()
        if (box := parse_rectangle(code))
    }
    latin_names = {row["aphia_id"]: row["latin_name"] for row in resource_rows("species_codes.csv")}
    keys = {species.latin_name: key for key, species in builtin_species().items()}
    mature = fish["CANoAtLngt"].astype(float).clip(lower=0)
    return fish.assign(
        key=fish["ValidAphiaID"].map(latin_names).map(keys),
        number=fish["AreaCode"].map(numbers),
        mature=mature,
        spawning=mature * fish["Maturity"].isin(SPAWNING_CODES),
    )


def spawning_share(fish: pd.DataFrame, by: Any, least: int = LEAST_STAGED) -> pd.Series:
    sums = fish.groupby(by)[["spawning", "mature"]].sum()
    return (sums["spawning"] / sums["mature"])[sums["mature"] >= least]


def spawner_rows(data: Path, drawn: dict[str, Drawn], sea: Sea) -> Iterator[list[str]]:
    """A rectangle's spawners are its mature biomass times their share of its staged mature fish."""
    rectangles = Rectangles(sea)
    staged = staged_fish(data)
    staged = staged[(staged["Quarter"] == "1") & staged["number"].isin(rectangles.numbers)]
    inputs = builtin.fit_inputs(data, ", ".join(FILES))
    catches = read_surveys([data / "surveys/ibts_cpue_age_haul_2004-2012.zip"], inputs)
    hauls = {catch.species.key: catch.hauls for catch in catches if catch.fish == MATURE}
    for key in FILES:
        fish = staged[staged["key"] == key]
        mature = rectangles.observed(hauls[key][hauls[key]["quarter"] == 1])
        spawners = mature * spawning_share(fish, "number").reindex(rectangles.numbers).to_numpy()
        is_known = ~np.isnan(spawners)
        agreement = rectangles.skill(mature, spawners)
        weights = [
            (rectangles.area_m2 * own)[is_known] for own in (spawners, mature, np.ones(len(mature)))
        ]
        inside = [rectangles.means(part)[is_known] for part in drawn[key]]
        by_country = spawning_share(fish, "Country", 10 * LEAST_STAGED)
        yield [
            builtin_species()[key].name,
            f"{fish['mature'].sum():,.0f}",
            f"{fish['spawning'].sum() / fish['mature'].sum():.0%}",
            f"{by_country.min():.0%}-{by_country.max():.0%}",
            str(is_known.sum()),
            f"{agreement.rank_correlation:.2f} / {agreement.overlap:.2f}",
            *(
                " / ".join(f"{np.average(part, weights=own):.0%}" for own in weights)
                for part in inside
            ),
        ]


def in_surveyed_sea(key: str, drawn: Drawn, sea: Sea) -> str:
    """The eggs' and the sea's shares in the grounds, without the sea that no haul was near."""
    stage: Any = survey_grounds().eggs(key)
    eggs, unsurveyed = (
        DensitySharing(sea).amounts(own)[0] for own in (stage.density, stage.unsurveyed)
    )
    is_surveyed = unsurveyed < eggs / 2
    shares = (np.average(drawn.grounds, weights=own * is_surveyed) for own in (eggs, sea.area_m2))
    return " / ".join(percent(float(share)) for share in shares)


def check_row(key: str, check: EggCheck) -> list[str]:
    pairs = (check.egg_share, check.sea_share), (check.high_egg_share, check.high_sea_share)
    cells = [[f"{percent(eggs)} / {percent(sea)}", f"{eggs / sea:.1f}"] for eggs, sea in pairs]
    return [builtin_species()[key].name, *cells[0], "fair" if check.is_met else "weak", *cells[1]]


def write_checks(checks: dict[str, EggCheck]) -> None:
    rows = [
        {"latin_name": builtin_species()[key].latin_name, **check._asdict(), "source": SOURCE}
        for key, check in checks.items()
    ]
    text = pd.DataFrame(rows).to_csv(index=False)
    (RESOURCES / CHECKS_FILE).write_text(text, encoding="utf-8")


def main(data: Path, is_written: bool) -> None:
    sea = surveys_sea()
    drawn = {key: drawn_grounds(data, key, sea) for key in FILES}
    checks = {key: egg_check(key, own, sea) for key, own in drawn.items()}
    if is_written:
        write_checks(checks)
    print_table(
        "The built-in eggs in the drawn grounds",
        [
            "Species",
            *("In the grounds: eggs / sea", "Ratio", "Grade at best"),
            *("In high concentration", "Ratio"),
            "In the grounds, of surveyed sea alone",
        ],
        ([*check_row(key, checks[key]), in_surveyed_sea(key, drawn[key], sea)] for key in FILES),
    )
    print_table(
        "Fish recorded as spawning in quarter 1",
        [
            *("Species", "Mature fish staged", "Spawning", "By country", "Rectangles"),
            "Against all mature",
            "In the grounds: spawning / mature / sea",
            "In high concentration",
        ],
        spawner_rows(data, drawn, sea),
    )


if __name__ == "__main__":
    folders = [Path(word) for word in sys.argv[1:] if word != "--write"]
    main(folders[0] if folders else qgis_session.ROOT.parent / "shared/data", "--write" in sys.argv)
