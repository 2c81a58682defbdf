"""Prints the egg formulas' errors, and the effect of the formula and the layer on real runs.

It draws docs/images/egg_times.png and docs/images/seabed_eggs.png too.

Usage: .venv/bin/python scripts/compare_egg_times.py [DATA_FOLDER]     (default: ../shared/data)
"""

from __future__ import annotations

import sys
import tempfile
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import qgis_session
from comparing import print_table, run_for_table
from osgeo import gdal

qgis_session.load_package()

from prerecruit.core.builtin.resource_tables import builtin_species, default_settings  # noqa: E402
from prerecruit.core.builtin.subarea import subarea_4  # noqa: E402
from prerecruit.core.report import egg_plots  # noqa: E402
from prerecruit.core.report.base_map import patch_of  # noqa: E402
from prerecruit.core.report.figures import new_figure, save  # noqa: E402
from prerecruit.core.runs.eggs import egg_checks  # noqa: E402
from prerecruit.core.wording import in_sentence  # noqa: E402

IMAGES = qgis_session.ROOT / "docs/images"
SURFACE = "ocean/grids/cobe2_sst_monthly_1950-2009.nc"
ATLAS = "ocean/grids/woa_subset_temp_3d_monthly_climatology.nc"
YEARS: dict[str, Any] = {"FIRST_YEAR": 1983, "LAST_YEAR": 2000}
FORMULAS = ("paper", "measured")


def print_errors() -> None:
    settings = default_settings()
    papers = list(builtin_species().values())
    fitted = [own for own in map(egg_checks.with_measured_formula, papers) if own not in papers]
    checks = (
        egg_checks.egg_check(own, in_sentence(own.name), settings) for own in (*papers, *fitted)
    )
    print_table("The formulas", egg_plots.TABLE_HEADERS, map(egg_plots.table_row, checks))
    rows = []
    for species in papers:
        times = egg_checks.testing_times(species)
        if len({own.study for own in times}) > 1:
            both = egg_checks.ratios(species, times, settings), egg_checks.left_out_ratios(species)
            errors = (f"{egg_checks.typical_error(own):.0%}" for own in both)
            rows.append([species.name, len(egg_checks.covering_studies(species)), *errors])
    headers = [
        "Species",
        "Studies that cover the range",
        "The paper's",
        "A fit, each study left out",
    ]
    print_table("Typical errors", headers, rows)
    print([(own.key, own.egg_curve) for own in fitted])
    save(egg_plots.curves_among_points(papers, settings), IMAGES / "egg_times.png")


def print_combinations(data: Path) -> None:
    layers: dict[str, dict[str, Any]] = {
        "The surface": {"DEEP_LAYER": "surface"},
        "The estimate": {"DEEP_LAYER": "estimated"},
        "The atlas's deep layer": {"BOTTOM_TEMPERATURE": data / ATLAS},
    }
    rows = []
    for (name, layer), formulas in product(layers.items(), FORMULAS):
        table = run_for_table(
            "cohort",
            TEMPERATURE=data / SURFACE,
            ASSESSMENT=data / "assessments/north_sea_assessments.csv",
            DISTRIBUTION="surveys",
            EGG_FORMULAS=formulas,
            **YEARS,
            **layer,
        )
        means = table.groupby("species")[["temperature_c", "egg_days", "prerecruit_gc_m2"]].mean()
        eggs = (
            f"{own:.1f}" for own in means.loc[["herring", "sandeel"]].iloc[:, :2].to_numpy().ravel()
        )
        food = means["prerecruit_gc_m2"]
        rows.append([name, formulas, *eggs, f"{food['herring']:.4f}", f"{food.sum():.4f}"])
    headers = ["Temperature", "Formula", "Herring: °C", "Days", "Sandeel: °C", "Days"]
    print_table("Egg-weighted means", [*headers, "Herring's food", "All food"], rows)


def egg_map(folder: Path, species: str, **temperature: Any) -> tuple[np.ndarray, list[float]]:
    """The mean of its bands, and its extent."""
    path = folder / "days.tif"
    qgis_session.run("eggdevelopment", SPECIES=species, OUTPUT=path, **temperature)
    raster = gdal.Open(str(path))
    days = raster.ReadAsArray().reshape(-1, raster.RasterYSize, raster.RasterXSize)
    west, width, _, north, _, height = raster.GetGeoTransform()
    extent = [west, west + width * raster.RasterXSize, north + height * raster.RasterYSize, north]
    return np.where(days > 0, days, np.nan).mean(axis=0), extent


def draw_maps(data: Path, folder: Path) -> None:
    atlas = data / ATLAS
    ahoi = data / "ocean/grids/ahoi_temp_0-10m_monthly_1990-2014.nc"
    inputs: dict[str, dict[str, Any]] = {
        "AHOI's surface": {"TEMPERATURE": ahoi, "DEEP_LAYER": "surface"},
        "Estimated from that": {"TEMPERATURE": ahoi, "DEEP_LAYER": "estimated"},
        "The atlas's depths": {"TEMPERATURE": atlas},
    }
    ranges_days = {"herring": (6, 28), "sandeel": (20, 38)}
    figure, axes = new_figure(len(ranges_days), len(inputs), 6.4, sharex=True, sharey=True)
    region = subarea_4().shape
    for panel, (species, name) in zip(axes, product(ranges_days, inputs)):
        days, extent = egg_map(folder, species, **inputs[name])
        image = panel.imshow(
            days, extent=extent, aspect=1.8, cmap="magma_r", interpolation="nearest"
        )
        image.set_clim(*ranges_days[species])
        image.set_clip_path(patch_of(region, transform=panel.transData))
        panel.set(xlim=region.bounds[::2], ylim=region.bounds[1::2])
        panel.set_title(f"{species.capitalize()}\n{name}", fontsize=9)
        if name == list(inputs)[-1]:
            figure.colorbar(image, ax=panel, label="Days, by the paper's formula", extend="both")
    save(figure, IMAGES / "seabed_eggs.png")


def main(data: Path) -> None:
    qgis_session.start_qgis()
    qgis_session.load_plugin()
    print_errors()
    print_combinations(data)
    with tempfile.TemporaryDirectory() as folder:
        draw_maps(data, Path(folder))
    qgis_session.finish()


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute() if sys.argv[1:] else qgis_session.ROOT.parent / "shared/data")
