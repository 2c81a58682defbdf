"""Fits the built-in survey surfaces with the code of `surveygrounds`, into resources/.

Usage: make_survey_maps.py [DATA_FOLDER]     (default: ../shared/data)

The fit bounds the eggs' grades by resources/drawn_ground_checks.csv, which compare_egg_grounds.py
writes.
"""

from __future__ import annotations

import csv
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import qgis_session
from scipy import ndimage

qgis_session.load_package()

from prerecruit.core.builtin.resource_tables import RESOURCES, builtin_species  # noqa: E402
from prerecruit.core.builtin.survey_maps import STAGES_FILE, SURFACES_FILE, YEAR_CLASSES_FILE  # noqa: E402
from prerecruit.core.feedback import Feedback, spans  # noqa: E402
from prerecruit.core.read.grids.raster_files import read_raster  # noqa: E402
from prerecruit.core.read.run_inputs import RunInputs  # noqa: E402
from prerecruit.core.read.surveys.survey_inputs import fit_surveys, read_surveys  # noqa: E402
from prerecruit.core.runs.options import Options  # noqa: E402
from prerecruit.core.runs.surveys.catches import Catch  # noqa: E402
from prerecruit.core.runs.surveys.observed_stages import ObservedStage, observed_stages  # noqa: E402
from prerecruit.core.runs.surveys.survey_fit import FittedStage  # noqa: E402
from prerecruit.core.space.grid import Grid  # noqa: E402
from prerecruit.core.space.rectangles import rectangle_numbers  # noqa: E402
from prerecruit.core.space.sea import Sea  # noqa: E402
from prerecruit.core.space.stages import EGG_AGE_DAYS, Evidence, Stage  # noqa: E402

# Those of the long-term surfaces. Later summer surveys are kept for checking the result.
YEARS = range(2004, 2013)
_WINTER_YEARS = range(1977, 2026)
_WINTER_STAGES = ("age 1 in quarter 1", "larvae in quarter 1")
# Cells around the region, for users whose outline of it differs a little.
_BORDER_CELLS = 2
_LEAST_DENSITY = 1e-6
# Herring's autumn components, as the larval surveys name them, by their southern limits.
_COMPONENT_SOUTH_DEG = {"CNS": 53.0, "Buchan": 56.0, "Or/Sh": 58.0}
_AUTUMN_MONTHS = (9, 10)


class Log(Feedback):
    def show(self, message: str, is_warning: bool) -> None:
        if is_warning:
            print(message)


class Bathymetry:
    """The one given input of a fit."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def has(self, name: str) -> bool:
        return name == "BATHYMETRY"

    def raster(self, name: str, region: Any) -> Any:
        return read_raster(str(self._path), "", region, Feedback())


def fit_inputs(data: Path, species: str = "", years: range = YEARS) -> RunInputs:
    given = {"FIRST_YEAR": years[0], "LAST_YEAR": years[-1], "SPECIES": species}
    # Smaller larvae in February are of the winter-spawning Downs herring.
    given.update(SHORTEST_LARVA_MM=19, BY_YEAR_CLASS=True)
    bathymetry: Any = Bathymetry(data / "ocean/areas/etopo5_northsea.nc")
    return RunInputs(bathymetry, Options(given.get), Log())


def read_catches(data: Path) -> list[Catch]:
    surveys = data / "surveys"
    offshore = [
        surveys / "ibts_cpue_age_haul_2004-2012.zip",
        *(surveys / f"ibts_exchange_{year}.zip" for year in YEARS),
    ]
    coastal = [surveys / "sns_exchange_1985-2020.zip", surveys / "bts_sole_cpue_length_haul.zip"]
    return [
        *read_surveys(
            [surveys / "mik_hauls_and_lengths_1992-2020.zip"], fit_inputs(data, "herring")
        ),
        *read_surveys(offshore, fit_inputs(data)),
        *read_surveys(coastal, fit_inputs(data, "plaice, sole")),
    ]


def winter_series(data: Path) -> list[ObservedStage]:
    """The long series of quarter 1, which add year classes before and after YEARS."""
    surveys = data / "surveys"
    gadoids = [
        surveys / "ibts_q1_length_rectangle_cod_haddock_whiting_1977-2019.zip",
        surveys / "ibts_smalk_2004-2012.zip",
    ]
    by_length = read_surveys(gadoids, fit_inputs(data, "cod, haddock, whiting", _WINTER_YEARS))
    mik = [surveys / "mik_hauls_and_lengths_1992-2020.zip"]
    larvae = read_surveys(mik, fit_inputs(data, "herring", _WINTER_YEARS))
    stages = [
        own for own in observed_stages([*by_length, *larvae], Log()) if own.name in _WINTER_STAGES
    ]
    by_key = {stage.species.key: stage for stage in stages}
    gadoid_keys = ("cod", "haddock", "whiting")
    # That file has no zeros: a rectangle with a row for any of the three was fished.
    fished = pd.concat(by_key[key].hauls[["year", "lon", "lat"]] for key in gadoid_keys)
    for key in gadoid_keys:
        hauls = fished.drop_duplicates().merge(by_key[key].hauls, "left").fillna({"rate": 0})
        by_key[key] = replace(by_key[key], hauls=hauls)
    cod = pd.read_csv(surveys / "ibts_q1_age_rectangle_cod_1982-2021.zip").query("Age == 1")
    cod = cod.rename(columns={"Year": "year", "Lon": "lon", "Lat": "lat", "CPUE": "rate"})
    herring = pd.read_csv(data / "ocean/fish/mik_herring_larvae_per_rectangle.csv")
    herring = herring.rename(columns={"long": "lon", "L.sqm": "rate"})
    # ICES's own ages come before ours, and hauls before rectangles.
    by_key["cod"] = _with_years(by_key["cod"], cod, by_key["cod"].hauls)
    by_key["herring"] = _with_years(by_key["herring"], by_key["herring"].hauls, herring)
    return list(by_key.values())


def _with_years(stage: ObservedStage, first: pd.DataFrame, second: pd.DataFrame) -> ObservedStage:
    """With the years of the first table, and any others of the second."""
    hauls = pd.concat([first, second[~second["year"].isin(first["year"])]])
    return replace(stage, hauls=hauls[["year", "lon", "lat", "rate"]].dropna())


def herring_eggs(data: Path, sea: Sea, years: list[int]) -> FittedStage:
    """The larval surveys give each component's extent and its total, and no catch rates."""
    larvae = pd.read_csv(data / "surveys/herring_larvae_presences_2000-2020.csv")
    larvae = larvae[larvae["year"].isin(years) & larvae["month"].isin(_AUTUMN_MONTHS)]
    index = pd.read_csv(data / "surveys/ihls_larval_index_by_component.txt", sep=r"\s+")
    index = index[(index["Year"] + 1900).isin(years)]
    weights = index.groupby("Area")["L<=9"].mean()
    component = np.searchsorted(list(_COMPONENT_SOUTH_DEG.values()), larvae["Latitude"], "right")
    values = np.zeros(len(sea.cells))
    for number, name in enumerate(_COMPONENT_SOUTH_DEG, 1):
        own = larvae[component == number]
        cells = sea.grid.locate(own["Longitude"].to_numpy(), own["Latitude"].to_numpy())
        found = np.bincount(cells[cells >= 0], minlength=sea.grid.size).reshape(sea.grid.shape)
        # The positions are thinned to one in every few cells.
        extent = sea.gather(ndimage.gaussian_filter(found.astype(float), 2.0))
        values += weights[name] * extent / (extent @ sea.area_m2)
    values /= np.average(values, weights=sea.area_m2)
    source = (
        f"IHLS {spans(years)}; where larvae were found in autumn, weighted by each component's "
        "index. Larvae stand in for eggs."
    )
    stage = Stage(None, EGG_AGE_DAYS, evidence=Evidence("eggs", "untested", source))
    return FittedStage("herring", stage, values, np.zeros(len(values), dtype=bool), {})


def _without_surface(key: str, name: str, age_days: float, source: str) -> FittedStage:
    stage = Stage(None, age_days, age_days > 0, Evidence(name, "none", source))
    return FittedStage(key, stage, np.ones(0), np.ones(0), {})


def _is_used(band: FittedStage) -> bool:
    return band.key != "saithe" or band.stage.age_days == EGG_AGE_DAYS


def _young_saithe(adults: FittedStage) -> FittedStage:
    """The few hauls that catch any would put them all in a few spots."""
    evidence: Any = adults.stage.evidence
    source = (
        "Young saithe live close inshore, where trawl surveys do not go, so they are left where "
        "the adults are."
    )
    stage = Stage(None, evidence=Evidence("young fish", "weak", source, evidence.unsurveyed_share))
    return replace(adults, stage=stage, row={}, year_classes=None)


def fit_builtin(
    data: Path, catches: list[Catch], years: list[int], other_years: Sequence[ObservedStage] = ()
) -> tuple[Sea, list[FittedStage]]:
    """From those years alone, so that the others can test the result."""
    kept = [replace(catch, hauls=catch.hauls[catch.hauls["year"].isin(years)]) for catch in catches]
    kept = [catch for catch in kept if len(catch.hauls)]
    sea, fitted = fit_surveys(kept, fit_inputs(data), other_years)
    stages = [
        herring_eggs(data, sea, years),
        _without_surface(
            "mackerel",
            "eggs",
            EGG_AGE_DAYS,
            "No survey here covers its spawning season, so the spread is even.",
        ),
        *(band for band in fitted if _is_used(band)),
        _young_saithe(next(band for band in fitted if band.key == "saithe")),
    ]
    order = list(builtin_species())
    return sea, sorted(
        stages,
        key=lambda band: (
            order.index(band.key),
            band.stage.age_days != 0,
            band.stage.age_days or 0,
        ),
    )


def _cell(value: Any) -> Any:
    return ("" if np.isnan(value) else f"{value:.3g}") if isinstance(value, float) else value


def _released_eggs() -> dict[str, np.ndarray]:
    """Totals rest on the eggs' mean temperature, and never change, so these are not made again."""
    with np.load(RESOURCES / SURFACES_FILE) as file:
        return {name: file[name] for name in file if name.split()[1:2] == ["eggs"]}


def write_builtin(sea: Sea, stages: list[FittedStage], folder: Path) -> None:
    width, height = sea.grid.cell_size
    grid = Grid.regular(
        sea.grid.x_edges[0] - _BORDER_CELLS * width,
        sea.grid.y_edges[0] + _BORDER_CELLS * height,
        width,
        height,
        (sea.grid.shape[0] + 2 * _BORDER_CELLS, sea.grid.shape[1] + 2 * _BORDER_CELLS),
    )
    is_land = np.pad(np.isnan(sea.scatter(sea.area_m2)), _BORDER_CELLS, constant_values=True)
    cells_away, nearest = ndimage.distance_transform_edt(is_land, return_indices=True)
    cover = cells_away <= 1.5 * _BORDER_CELLS

    def bordered(values: np.ndarray) -> np.ndarray:
        return np.where(cover, np.pad(sea.scatter(values), _BORDER_CELLS)[tuple(nearest)], 0)

    arrays: dict[str, Any] = {"x_edges": grid.x_edges, "y_edges": grid.y_edges, "cover": cover}
    year_arrays: dict[str, Any] = {}
    rows = []
    for band in stages:
        evidence: Any = band.stage.evidence
        name = "" if evidence.grade == "none" else f"{band.key} {evidence.stage}"
        if name:
            arrays[name] = bordered(np.log(np.maximum(band.values, _LEAST_DENSITY))).astype("f2")
            arrays[f"{name} unsurveyed"] = bordered(band.is_unsurveyed).astype(bool)
        if own := band.year_classes if name else None:
            year_arrays.update(lattice_lon=own.lattice.lon, lattice_lat=own.lattice.lat)
            nodes = rectangle_numbers(*np.meshgrid(*own.lattice))
            year_arrays[f"{name} years"] = np.array(list(own.anomalies), np.int16)
            year_arrays[f"{name} anomalies"] = np.array(list(own.anomalies.values()), "f2")
            year_arrays[f"{name} fished"] = np.array(
                [np.isin(nodes, n) for n in own.fished.values()]
            )
        row = {
            "species": band.key,
            "stage": evidence.stage,
            "age_days": band.stage.age_days,
            "is_settled": "yes" if band.stage.is_settled else "no",
            "grade": evidence.grade,
            "surface": name,
            "unsurveyed_share": evidence.unsurveyed_share,
            "year_count": own.doubt.year_count if own else "",
        }
        shown = {
            column: value
            for column, value in band.row.items()
            if column not in ("evidence", "smoothing", "years")
            and (name or column != "year_classes")
        }
        rows.append({**row, **shown, **row, "source": evidence.source})
    np.savez_compressed(folder / SURFACES_FILE, **{**arrays, **_released_eggs()})
    np.savez_compressed(folder / YEAR_CLASSES_FILE, **year_arrays)
    with (folder / STAGES_FILE).open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, max(rows, key=len), lineterminator="\n")
        writer.writeheader()
        writer.writerows({column: _cell(value) for column, value in row.items()} for row in rows)


def main(data: Path) -> None:
    write_builtin(
        *fit_builtin(data, read_catches(data), list(YEARS), winter_series(data)), RESOURCES
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else qgis_session.ROOT.parent / "shared/data")
