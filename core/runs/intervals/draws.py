"""Seeded draws of the cohort model's least certain inputs, and the food that each gives."""

from __future__ import annotations

import zlib
from collections.abc import Mapping, Sequence

import numpy as np

from ...builtin.resource_tables import resource_rows
from ...errors import InputError
from ...model import diet, eggs, growth, mortality
from ...model.cohort import GRAMS_PER_TONNE, Cohort, simulate
from ...model.settings import PowerLaw, Settings

FACTORS = (
    "growth_efficiency",
    "fecundity",
    "egg_mortality",
    "mortality_exponent",
    "temperature",
    "recruitment",
)
BY_SPECIES = ("fecundity", "recruitment")

Ranges = Mapping[str, Sequence[float]]
# Each factor's values, with shape (draws, 1).
Draws = Mapping[str, np.ndarray]


def check_ranges(ranges: Ranges) -> None:
    """Raises InputError for a range that falls, or a factor that is not above 0."""
    for name, (low, high) in ranges.items():
        if not low <= high or (low <= 0 and name != "temperature"):
            raise InputError(
                f"The range of {name}, {low:g} to {high:g}, must not fall, and a factor must be "
                "above 0."
            )


def _spread(name: str, ranges: Ranges, uniform: np.ndarray) -> np.ndarray:
    """A factor's draws, uniform in the logarithm so that half and double are equally likely.

    The temperature's draws are plainly uniform.
    """
    low, high = ranges[name]
    return low + (high - low) * uniform if name == "temperature" else low * (high / low) ** uniform


def draws_of(
    ranges: Ranges, count: int, seed: int, species_key: str, only: str | None = None
) -> Draws:
    """Seeded draws of each factor. Each species has its own stream, so others change no draw."""
    draws = {}
    for index, name in enumerate(FACTORS):
        stream = [seed, index, zlib.crc32(species_key.encode()) if name in BY_SPECIES else 0]
        generator = np.random.default_rng(stream)
        uniform = (generator.permutation(count) + 0.5) / count if only else generator.random(count)
        unchanged = np.full(count, 0.0 if name == "temperature" else 1.0)
        draws[name] = (_spread(name, ranges, uniform) if only in (None, name) else unchanged)[
            :, None
        ]
    return draws


def drawn_egg_mortality(
    cohort: Cohort, temperature_c: np.ndarray | float, draws: Draws, settings: Settings
) -> np.ndarray:
    """ζ_egg in each draw, at one temperature or at each of several."""
    return draws["egg_mortality"] * eggs.fast_egg_stage_mortality(
        cohort.species, temperature_c + draws["temperature"], settings
    )


def drawn_food(
    cohort: Cohort, draws: Draws, settings: Settings, days: int = 0
) -> tuple[np.ndarray, np.ndarray]:
    """For each draw: wet tonnes on each of the first `days` days, and the mortality scaling.

    With no `days`, the days are the prerecruit ones.
    """
    year_class = cohort.year_class
    species = cohort.species
    days = days or species.prerecruit_days
    last_day = max(year_class.count_day, days)
    weights_g = growth.weight_g(species, year_class.lengths_cm[: last_day + 1])
    law = mortality.larval_law(settings)
    # Turning the curve about hatching keeps the draw free of the law's unit of weight.
    at_hatching = mortality.base_mortality_per_day(weights_g[0], law)
    turned = PowerLaw(at_hatching, law.exponent * draws["mortality_exponent"], 1 / weights_g[0])
    spawned = year_class.eggs * draws["fecundity"]
    recruits = year_class.recruits * draws["recruitment"]
    egg_loss = drawn_egg_mortality(cohort, cohort.temperature_c, draws, settings)
    if np.any(recruits >= spawned) or np.isnan(egg_loss).any():
        raise InputError(
            f"Some draws give {species.key} in {year_class.year} more recruits than eggs, or a "
            "temperature at which its egg formula is undefined. Narrow those ranges."
        )
    food_per_growth = settings.immature_food_per_growth * draws["growth_efficiency"]
    run = simulate(
        spawned, recruits, egg_loss, weights_g, year_class.count_day, turned, food_per_growth
    )
    food_g = run.food_g[:, :days]
    return food_g * year_class.landings_share / GRAMS_PER_TONNE, run.scaling


def default_draws(count: int, species_key: str) -> Draws:
    """A species' draws with the default ranges and seed."""
    rows = resource_rows("uncertainty.csv")
    ranges = {row["factor"]: (float(row["low"]), float(row["high"])) for row in rows}
    return draws_of(ranges, count, 1, species_key)


def total_interval_g(
    cohorts: Sequence[Cohort], stage: str, settings: Settings, count: int
) -> np.ndarray:
    """The 90% interval of the carbon that the cohorts eat, from the default draws."""
    draws = {key: default_draws(count, key) for key in {own.species.key for own in cohorts}}
    total_g = np.zeros(count)
    for cohort in cohorts:
        species = cohort.species
        daily_t, _ = drawn_food(
            cohort, draws[species.key], settings, diet.stage_days(species, stage)
        )
        total_g += diet.carbon_g(species, daily_t.sum(axis=1))
    return np.percentile(total_g, [5, 95])


def part_of(draws: Draws, rows: slice) -> Draws:
    """The given rows of every factor's draws."""
    return {name: values[rows] for name, values in draws.items()}
