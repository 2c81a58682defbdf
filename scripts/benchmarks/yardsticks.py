"""What the plugin is measured against: bare I/O, and the obvious way to write each model."""

from __future__ import annotations

import sqlite3
import time
from collections.abc import Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
from osgeo import gdal

from prerecruit.core.builtin.resource_tables import builtin_species, default_settings
from prerecruit.core.feedback import Feedback
from prerecruit.core.formats.map_tags import NODATA
from prerecruit.core.model import eggs, encounters, growth, mortality
from prerecruit.core.model.cohort import YearClass
from prerecruit.core.model.predation import Experiment
from prerecruit.core.read.assessments.assessment_reader import read_assessment
from prerecruit.core.read.assessments.request import AssessmentRequest
from prerecruit.core.runs.prefetch import prefetched
from prerecruit.core.runs.stocks.study import Study
from prerecruit.core.write.raster_writer import GEOTIFF_OPTIONS

from . import data


def _monthly_maps(temperature: Path, years: range) -> Generator[dict[int, np.ndarray], None, None]:
    """Each year's spawning months. The file is opened now, on this thread."""
    source = gdal.OpenEx(str(temperature), gdal.OF_MULTIDIM_RASTER)
    array = source.GetRootGroup().OpenMDArray("thetao")
    shape = [dimension.GetSize() for dimension in array.GetDimensions()[1:]]

    def read(step: int) -> np.ndarray:
        return array.ReadAsArray(array_start_idx=[step, 0, 0], count=[1, *shape])[0]

    return (
        {month: read(12 * index + month - 1) for month in data.MONTHS_NEEDED}
        for index in range(len(years))
    )


class BareIo:
    """GDAL reads the months needed, and writes the model's own bands with the same compression."""

    def __init__(self, temperature: Path, years: range, model_output: Path, target: Path) -> None:
        self._temperature = temperature
        self._years = years
        self._bands = gdal.Open(str(model_output)).ReadAsArray()
        self._target = target

    def _create(self) -> gdal.Dataset:
        count, rows, columns = self._bands.shape
        return gdal.GetDriverByName("GTiff").Create(
            str(self._target), columns, rows, count, gdal.GDT_Float32, GEOTIFF_OPTIONS
        )

    def _write(self, output: gdal.Dataset, indices: Iterable[int]) -> None:
        for index in indices:
            band = output.GetRasterBand(int(index) + 1)
            band.WriteArray(self._bands[index])
            band.FlushCache()

    def sequential_s(self) -> float:
        """It reads all, and then writes all."""
        self._target.unlink(missing_ok=True)
        start = time.perf_counter()
        for _ in _monthly_maps(self._temperature, self._years):
            pass
        self._write(self._create(), range(len(self._bands)))
        return time.perf_counter() - start

    def overlapped_s(self) -> float:
        """As in the plugin, one thread reads a year ahead, and another writes a year behind."""
        self._target.unlink(missing_ok=True)
        start = time.perf_counter()
        output = self._create()
        by_year = np.array_split(np.arange(len(self._bands)), len(self._years))
        with ThreadPoolExecutor(max_workers=1) as writer:
            read = prefetched(_monthly_maps(self._temperature, self._years))
            writing = [writer.submit(self._write, output, own) for _, own in zip(read, by_year)]
        for written in writing:
            written.result()
        del output
        return time.perf_counter() - start


def executemany_s(geopackage: Path, target: Path) -> float:
    """sqlite3 inserts that layer's rows, outlines and all, into a bare table, and commits."""
    target.unlink(missing_ok=True)
    with closing(sqlite3.connect(geopackage)) as source:
        cursor = source.execute(f"SELECT * FROM {geopackage.stem}")  # noqa: S608
        names = [f'"{column[0]}"' for column in cursor.description]
        rows = cursor.fetchall()
    start = time.perf_counter()
    with closing(sqlite3.connect(target)) as plain:
        plain.execute(f"CREATE TABLE plain ({', '.join(names)})")
        plain.executemany(f"INSERT INTO plain VALUES ({', '.join('?' * len(names))})", rows)  # noqa: S608
        plain.commit()
    taken_s = time.perf_counter() - start
    target.unlink()
    return taken_s


def daily_loop(
    temperature: Path, assessment: Path, shape: tuple[int, int], years: range
) -> np.ndarray:
    """gC/m² by year class, with the numbers in every cell stepped through all 455 days.

    It calls the plugin's own readers and equations, so it checks only how food is shared out.
    """
    stocks = read_assessment(AssessmentRequest(assessment), builtin_species(), Feedback())
    plan = Study(list(builtin_species().values()), stocks, default_settings()).year_classes(
        lambda *_: None, True, Feedback()
    )
    sea = data.sea_grid(shape)
    area_m2 = np.nan_to_num(sea.scatter(sea.area_m2, float))
    maps = []
    for year, months in zip(years, _monthly_maps(temperature, years)):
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


def gdal_calc_s(temperature: Path, years: range, folder: Path) -> float:
    """Cod's egg time for each year, in one process that opens the file once."""
    from osgeo_utils.gdal_calc import Calc

    start = time.perf_counter()
    source = gdal.Open(str(temperature))
    for index, year in enumerate(years):
        bands = {"A": source, "A_band": 12 * index + 3, "B": source, "B_band": 12 * index + 4}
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
