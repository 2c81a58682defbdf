"""Fits the seabed's temperature to trawl hauls, writes it to resources/, and prints its skill.

Usage: .venv/bin/python scripts/make_seabed.py [DATA_FOLDER]     (default: ../shared/data)
"""

from __future__ import annotations

import calendar
import csv
import sys
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pandas as pd
import qgis_session
from comparing import print_table
from osgeo import gdal
from scipy.optimize import least_squares

qgis_session.load_package()

from prerecruit.core.builtin import seabed_tables  # noqa: E402
from prerecruit.core.builtin.resource_tables import RESOURCES  # noqa: E402
from prerecruit.core.builtin.subarea import subarea_4  # noqa: E402
from prerecruit.core.model import seabed  # noqa: E402
from prerecruit.core.model.seabed import WINTER_MONTH, SeabedFit  # noqa: E402
from prerecruit.core.space.depth_layers import LAYER_BOUNDARY_M  # noqa: E402

HAUL_MONTHS = (7, 8)
ATLAS_MONTHS = [month for month in range(WINTER_MONTH + 1, 13) if month not in HAUL_MONTHS]
# In °C of one haul's error for each unit of a parameter. It only steadies the fit.
_RIDGE = 0.1
# With 20 cells a month, most of them deep, the atlas hardly fixes a shift.
_ATLAS_RIDGE = 0.5
_HAULS = "Fitted to NS-IBTS hauls of 2002-2012 (ICES DATRAS), on the surface temperatures of AHOI"
_ATLAS = "Fitted to NOAA's World Ocean Atlas, as no haul is of that month"
# Each has a value or a fit's start, its meaning, and its source.
FIELDS = {
    "deepest_m": (
        500,
        "There is no estimate below it, where the Norwegian Sea's cold water lies",
        "Beyond the deepest haul",
    ),
    "mixed_above_m": (20, "Shallower water is mixed in all seasons", "Assumed"),
    "layered_below_m": (30, "From here on depth alone does not mix it", "Heath's (2007) layers"),
    "mixed_south_of_deg": (53, "South of it the tides mix the water in all seasons", "Assumed"),
    "layered_north_of_deg": (53.75, "From here on they need not", "The southmost summer hauls"),
    "most_excess_c": (
        2,
        "In winter, the deepest seabed over the surface",
        "World Ocean Atlas, in the Norwegian Trench",
    ),
    "half_excess_depth_m": (150, "The depth that has half of that", _HAULS),
    "excess_steepness": (3, "How fast that rises with the log of depth", _HAULS),
    "intercept": (0, "The logit of the kept winter water at 40 m, 55°N, 5°E", _HAULS),
    "per_log_depth": (4, "Its slope with the log of depth", _HAULS),
    "per_degree_north": (0, "Its slope with latitude", _HAULS),
    "per_degree_east": (0, "Its slope with longitude", _HAULS),
    "north_deg": (56, "That latitude is no further north than this", "The southern summer hauls"),
    "west_deg": (4, "That longitude is no further west than this", "The southern summer hauls"),
    "east_deg": (8, "And no further east than this", "The southern summer hauls"),
}
START = SeabedFit(
    **{name: start for name, (start, _, _) in FIELDS.items()},
    most_kept=dict.fromkeys(range(WINTER_MONTH + 1, 13), 0.8),
    shift=dict.fromkeys(range(WINTER_MONTH + 1, 13), 0.0),
)


def arrays(path: Path, *names: str) -> list[np.ndarray]:
    """With NaN for a missing value."""
    group = gdal.OpenEx(str(path), gdal.OF_MULTIDIM_RASTER).GetRootGroup()
    found = (group.OpenMDArray(name).ReadAsArray().astype(float) for name in names)
    return [np.where((np.abs(own) > 1e20) | (own == -9999), np.nan, own) for own in found]


def write_depths(data: Path) -> None:
    lon, lat, height_m = arrays(
        data / "ocean/areas/etopo5_northsea.nc", "ETOPO05_X", "ETOPO05_Y", "ROSE"
    )
    depth_m = np.maximum(-height_m, 0).round().astype(np.int16)
    np.savez_compressed(RESOURCES / seabed_tables.DEPTHS_FILE, lon=lon, lat=lat, depth_m=depth_m)


def with_surface(hauls: pd.DataFrame, path: Path, variable: str, first_year: int) -> pd.DataFrame:
    """Those that the file covers, with its nearest cell's mean in their month and in March."""
    lon, lat, by_month = arrays(path, "lon", "lat", variable)
    hauls = hauls[hauls["year"].between(first_year, first_year + len(by_month) // 12 - 1)]
    row = np.abs(lat - hauls[["lat"]].to_numpy()).argmin(axis=1)
    column = np.abs(lon - hauls[["lon"]].to_numpy()).argmin(axis=1)
    december = 12 * (hauls["year"].to_numpy() - first_year) - 1
    return hauls.assign(
        surface_c=by_month[december + hauls["month"].to_numpy(), row, column],
        march_c=by_month[december + WINTER_MONTH, row, column],
    ).dropna()


def read_hauls(data: Path) -> pd.DataFrame:
    names = {"Year": "year", "Month": "month", "ShootLong": "lon", "ShootLat": "lat"}
    names.update(Depth="haul_m", BotTemp="seabed_c")
    hauls = pd.read_csv(data / "ocean/points/ibts_haul_temperatures_to_2012.csv")
    hauls = hauls.filter(list(names)).rename(columns=names).dropna()
    hauls = hauls[hauls["lat"] > subarea_4().shape.bounds.south]
    depth_m = seabed_tables.depth_at_m(hauls["lon"].to_numpy(), hauls["lat"].to_numpy())
    return hauls.assign(depth_m=depth_m)


def read_atlas(data: Path) -> pd.DataFrame:
    """As hauls: each North Sea cell's deepest level, in each month."""
    path = data / "ocean/grids/woa_subset_temp_3d_monthly_climatology.nc"
    lon, lat, levels_m, by_month = arrays(path, "XAX_SUBSET", "YAX_SUBSET", "ZAXLEVIT19", "TEMP")
    lon = (lon + 180) % 360 - 180
    west, south, east, north = subarea_4().shape.bounds
    rows = []
    for row in np.flatnonzero((lat > south) & (lat < north)):
        for column in np.flatnonzero((lon > west) & (lon < east)):
            profiles = by_month[:, :, row, column]
            if count := np.isfinite(profiles).all(axis=0).sum():
                place = lon[column], lat[row], levels_m[count - 1], profiles[WINTER_MONTH - 1, 0]
                rows += [
                    (*place, month, own[0], own[count - 1]) for month, own in enumerate(profiles, 1)
                ]
    columns = ["lon", "lat", "depth_m", "march_c", "month", "surface_c", "seabed_c"]
    return pd.DataFrame(rows, columns=columns)


def errors_c(hauls: pd.DataFrame, fit: SeabedFit) -> pd.Series:
    errors = []
    for month, own in hauls.groupby("month"):
        kept = seabed.kept_share(own["depth_m"], own["lon"], own["lat"], month, fit)
        excess_c = seabed.winter_excess_c(own["depth_m"], own["lat"], fit)
        estimate_c = seabed.seabed_c(own["surface_c"], own["march_c"], kept, excess_c)
        errors.append(estimate_c - own["seabed_c"])
    return pd.concat(errors)


def best(
    hauls: pd.DataFrame,
    changed: Callable[[np.ndarray], SeabedFit],
    start: Sequence[float],
    bounds: tuple = (-np.inf, np.inf),
    ridge: float = _RIDGE,
) -> SeabedFit:
    def misfit(values: np.ndarray) -> np.ndarray:
        return np.append(errors_c(hauls, changed(values)), ridge * (values - start))

    return changed(least_squares(misfit, start, bounds=bounds).x)


def fit_to_hauls(hauls: pd.DataFrame) -> SeabedFit:
    winter = best(
        hauls[hauls["month"] <= WINTER_MONTH],
        lambda own: replace(START, half_excess_depth_m=np.exp(own[0]), excess_steepness=own[1]),
        [np.log(START.half_excess_depth_m), START.excess_steepness],
    )
    slopes = ("intercept", "per_log_depth", "per_degree_north", "per_degree_east")

    def in_summer(values: np.ndarray) -> SeabedFit:
        most_kept = dict.fromkeys(START.most_kept, values[0])
        return replace(winter, most_kept=most_kept, **dict(zip(slopes, values[1:])))

    start = [START.most_kept[HAUL_MONTHS[0]], *(getattr(START, name) for name in slopes)]
    return best(hauls[hauls["month"].isin(HAUL_MONTHS)], in_summer, start)


def with_other_months(fit: SeabedFit, atlas: pd.DataFrame) -> SeabedFit:
    """The atlas is coarse, so it gives only how each month differs from its own July and August."""

    def in_months(months: Sequence[int], fixed_shift: float | None = None) -> np.ndarray:
        def changed(values: np.ndarray) -> SeabedFit:
            most_kept = dict.fromkeys(months, values[0])
            shift = dict.fromkeys(months, values[1] if fixed_shift is None else fixed_shift)
            return replace(fit, most_kept=most_kept, shift=shift)

        cells = atlas[atlas["month"].isin(months)]
        start = [fit.most_kept[HAUL_MONTHS[0]], 0]
        bounds = [0, -np.inf], [1, np.inf]
        own = best(cells, changed, start, bounds, _ATLAS_RIDGE * len(months) ** 0.5)
        return np.array([own.most_kept[months[0]], own.shift[months[0]]])

    summer_kept, summer_shift = in_months(HAUL_MONTHS)
    most_kept = dict(fit.most_kept)
    shift = dict(fit.shift)
    for month in ATLAS_MONTHS:
        # Layers form at all depths at once in spring. In autumn they break up from the shallows.
        kept, own_shift = in_months([month], summer_shift if month < HAUL_MONTHS[0] else None)
        most_kept[month] = min(most_kept[month] * kept / summer_kept, 1)
        shift[month] = own_shift - summer_shift
    return replace(fit, most_kept=most_kept, shift=shift)


def unseen_errors_c(hauls: pd.DataFrame, scored: pd.DataFrame, groups: pd.Series) -> pd.Series:
    """Of the scored hauls, each from a fit that lacks its whole group."""
    scored_groups = groups.reindex(scored.index)
    return pd.concat(
        errors_c(scored[scored_groups == group], fit_to_hauls(hauls[groups != group]))
        for group in scored_groups.dropna().unique()
    )


def by_season_c(errors: pd.Series, hauls: pd.DataFrame) -> tuple[float, float]:
    """The root mean square in summer and in winter, of the hauls in the deep layer."""
    deep = hauls[hauls["haul_m"] > LAYER_BOUNDARY_M]
    squares = (errors**2).reindex(deep.index).groupby(deep["month"] > WINTER_MONTH).mean()
    return float(np.sqrt(squares[True])), float(np.sqrt(squares[False]))


def write_fit(fit: SeabedFit, summer_error_c: float, winter_error_c: float) -> None:
    values = asdict(fit)
    rows = [(name, values[name], meaning, source) for name, (_, meaning, source) in FIELDS.items()]
    meanings = {"most_kept": "The most that is kept in", "shift": "Added to that logit in"}
    rows += [
        (
            f"{name}_{month}",
            value,
            f"{meaning} {calendar.month_name[month]}",
            _HAULS if month in HAUL_MONTHS else _ATLAS,
        )
        for name, meaning in meanings.items()
        for month, value in values[name].items()
    ]
    tested = "Hauls deeper than 30 m, each year left out in turn, from AHOI's surface"
    rows += [
        ("summer_error_c", summer_error_c, "Root mean square error in July and August", tested),
        ("winter_error_c", winter_error_c, "The same in January and February", tested),
    ]
    with (RESOURCES / seabed_tables.FIT_FILE).open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["name", "value", "meaning", "source"])
        writer.writerows((name, f"{round(value, 3):g}", *rest) for name, value, *rest in rows)


def main(data: Path) -> None:
    write_depths(data)
    grids = data / "ocean/grids"
    every_haul = read_hauls(data)
    hauls = with_surface(every_haul, grids / "ahoi_temp_0-10m_monthly_1990-2014.nc", "temp", 1990)
    on_cobe = with_surface(every_haul, grids / "cobe2_sst_monthly_1950-2009.nc", "sst", 1950)
    blocks = hauls["lat"] // 1.5 * 100 + hauls["lon"] // 3
    rows = {}
    for name, scored in (("AHOI", hauls), ("COBE-SST2, to 2009", on_cobe)):
        tried = {
            "The surface itself": scored["surface_c"] - scored["seabed_c"],
            "The estimate, each year left out": unseen_errors_c(hauls, scored, hauls["year"]),
            "The estimate, each block left out": unseen_errors_c(hauls, scored, blocks),
        }
        rows.update({(name, how): by_season_c(own, scored) for how, own in tried.items()})
    print_table(
        "Root mean square error against hauls deeper than 30 m (°C)",
        ["Surface from", "Seabed from", "Summer", "Winter"],
        [[*names, *(f"{own:.2f}" for own in errors)] for names, errors in rows.items()],
    )
    atlas = read_atlas(data)
    fit = with_other_months(fit_to_hauls(hauls), atlas)
    squares = pd.DataFrame(
        {"Surface": atlas["surface_c"] - atlas["seabed_c"], "Estimate": errors_c(atlas, fit)}
    )
    by_month = np.sqrt((squares**2).groupby(atlas["month"]).mean()).T
    print_table(
        "The same against the atlas's deepest levels, which the fit has seen in some months",
        ["", *calendar.month_abbr[1:]],
        [[name, *(f"{own:.1f}" for own in row)] for name, row in by_month.iterrows()],
    )
    write_fit(fit, *rows["AHOI", "The estimate, each year left out"])


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute() if sys.argv[1:] else qgis_session.ROOT.parent / "shared/data")
