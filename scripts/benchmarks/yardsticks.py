"""What the plugin is measured against: bare I/O, and the obvious way to write each model."""

from __future__ import annotations

import time
from pathlib import Path

import numpy as np
from osgeo import gdal

from prerecruit.core.builtin.resource_tables import builtin_species, default_settings
from prerecruit.core.builtin.subarea import subarea_4
from prerecruit.core.feedback import Feedback
from prerecruit.core.model import eggs, encounters, growth, mortality
from prerecruit.core.model.cohort import YearClass
from prerecruit.core.model.predation import Experiment
from prerecruit.core.read.assessments.assessment_reader import read_assessment
from prerecruit.core.read.assessments.request import AssessmentRequest
from prerecruit.core.runs.study import Study
from prerecruit.core.space.coverage import covered_areas_m2
from prerecruit.core.write.raster_writer import GEOTIFF_OPTIONS, NODATA

from . import data


def _read_months(source: gdal.Dataset, year: int) -> dict[int, np.ndarray]:
    array = source.GetRootGroup().OpenMDArray("thetao")
    shape = [dimension.GetSize() for dimension in array.GetDimensions()[1:]]
    return {
        month: array.ReadAsArray(
            array_start_idx=[12 * (year - data.YEARS.start) + month - 1, 0, 0], count=[1, *shape]
        )[0]
        for month in data.MONTHS_NEEDED
    }


def io_floor_s(temperature: Path, model_output: Path, target: Path) -> float:
    """GDAL reads the months needed, and writes the model's own bands with the same compression."""
    bands = gdal.Open(str(model_output)).ReadAsArray()
    start = time.perf_counter()
    source = gdal.OpenEx(str(temperature), gdal.OF_MULTIDIM_RASTER)
    for year in data.YEARS:
        _read_months(source, year)
    count, rows, columns = bands.shape
    output = gdal.GetDriverByName("GTiff").Create(
        str(target), columns, rows, count, gdal.GDT_Float32, GEOTIFF_OPTIONS
    )
    for number, values in enumerate(bands, 1):
        output.GetRasterBand(number).WriteArray(values)
        output.GetRasterBand(number).FlushCache()
    del output
    return time.perf_counter() - start


def daily_loop(temperature: Path, assessment: Path, shape: tuple[int, int]) -> np.ndarray:
    """gC/m² by year class, with the numbers in every cell stepped through all 455 days."""
    stocks = read_assessment(AssessmentRequest(assessment), builtin_species(), Feedback())
    plan = Study(list(builtin_species().values()), stocks, default_settings()).year_classes(
        lambda *_: None, True, Feedback()
    )
    area_m2 = covered_areas_m2(subarea_4().shape, data.sea_grid(shape).grid)
    source = gdal.OpenEx(str(temperature), gdal.OF_MULTIDIM_RASTER)
    maps = []
    for year in data.YEARS:
        months = _read_months(source, year)
        carbon_g = sum(_cohort_carbon_g(year_class, months, area_m2) for year_class in plan[year])
        maps.append(carbon_g / np.where(area_m2 > 0, area_m2, np.nan))
    return np.array(maps)


def _cohort_carbon_g(
    year_class: YearClass, months: dict[int, np.ndarray], area_m2: np.ndarray
) -> np.ndarray:
    species = year_class.species
    settings = default_settings()
    cell_c = np.mean([months[month] for month in species.spawning_months], axis=0, dtype=float)
    mean_c = np.average(cell_c, weights=area_m2)
    egg_loss = eggs.fast_egg_stage_mortality(species, mean_c, settings)
    weights_g = growth.weight_g(species, year_class.lengths_cm)
    rates = mortality.base_mortality_per_day(weights_g, mortality.houde_law(settings))
    scaling = np.log(year_class.eggs / year_class.recruits) / (
        egg_loss + rates[1 : year_class.count_day + 1].sum()
    )
    cell_loss = eggs.fast_egg_stage_mortality(
        species, np.where(area_m2 > 0, cell_c, mean_c), settings
    )
    numbers = area_m2 * np.exp(-np.where(np.isnan(cell_loss), egg_loss, cell_loss))
    numbers *= year_class.eggs * np.exp(-scaling * egg_loss) / numbers.sum()
    food_g = np.zeros_like(numbers)
    for day in range(1, 456):
        survivors = numbers * np.exp(-scaling * rates[day])
        eaten_g = (
            3.23
            * (weights_g[day] - weights_g[day - 1])
            / (scaling * rates[day])
            * (numbers - survivors)
        )
        if day <= species.prerecruit_days:
            food_g += eaten_g
        numbers = survivors
    return food_g * species.carbon_per_wet_weight


def gdal_calc_s(temperature: Path, folder: Path) -> float:
    """Cod's egg time for each year, without the cost of starting a process for each."""
    from osgeo_utils.gdal_calc import Calc

    start = time.perf_counter()
    for index, year in enumerate(data.YEARS):
        bands = {
            "A": str(temperature),
            "A_band": 12 * index + 3,
            "B": str(temperature),
            "B_band": 12 * index + 4,
        }
        target = str(folder / f"calc_{year}.tif")
        with np.errstate(invalid="ignore"):
            Calc(
                "10**1.871*((A+B)/2+2)**-0.79",
                target,
                NODATA,
                creation_options=GEOTIFF_OPTIONS,
                overwrite=True,
                quiet=True,
                **bands,
            )
    return time.perf_counter() - start


def literal_predation(
    experiment: Experiment, generator: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The paper's own procedure: a Poisson and a binomial draw for every larva and predator.

    Returns the day on which each larva was eaten (0 if never), and the group that ate it.
    """
    larvae = experiment.larvae
    count = experiment.larva_count
    groups = [
        (predator.kind, encounters.draw(predator.size_mm, n, generator))
        for predator, n in experiment.predators.items()
    ]
    hatch_mm, growth_mm_d = (
        encounters.draw(spread, count, generator)
        for spread in (larvae.hatch_mm, larvae.growth_mm_d)
    )
    died_on, eaten_by = np.zeros((2, count), dtype=int)
    for day in range(1, experiment.days + 1):
        alive = np.flatnonzero(died_on == 0)
        length_mm = (hatch_mm + day * growth_mm_d)[alive, None]
        captures = []
        for kind, sizes_mm in groups:
            met = generator.poisson(
                encounters.encounters_per_day(
                    kind, sizes_mm, larvae, length_mm, experiment.volume_m3
                )
            )
            chance = encounters.susceptibility(kind, length_mm) * encounters.fits_gape(
                kind, sizes_mm, length_mm
            )
            captures.append(generator.binomial(met, chance).sum(axis=1))
        # Of several captures in a day, any one is as likely to have come first.
        running = np.cumsum(captures, axis=0)
        eaten = running[-1] > 0
        died_on[alive[eaten]] = day
        eaten_by[alive[eaten]] = np.sum(
            running[:, eaten] <= generator.integers(running[-1, eaten]), axis=0
        )
    return died_on, eaten_by
