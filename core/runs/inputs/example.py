"""A synthetic North Sea: plausible in size and pattern, and the same on every machine."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...model import growth
from ...model.species import Species
from ...model.stock import AgeStock
from ...space.shapes import Shape

YEARS = range(2000, 2020)
# The last year classes are counted, and weighed, up to two years on.
ASSESSED_YEARS = range(YEARS.start, YEARS.stop + 2)


def _wobble(step: np.ndarray | float, phase: float) -> np.ndarray:
    """Irregular values with an s.d. near 1. Sines, unlike random streams, never change."""
    return (
        np.sin(0.83 * step + phase)
        + np.sin(2.17 * step + 3 * phase)
        + np.sin(1.39 * step - 2 * phase)
    ) / 1.22


def temperature_c(
    lon: np.ndarray, lat: np.ndarray, year: np.ndarray | int, month: np.ndarray | int
) -> np.ndarray:
    """The upper and deep layers, stacked. The shallow south-east has the strongest seasons."""
    shallow = 1 / (1 + np.exp(-(0.22 * lon - 0.62 * (lat - 55.2))))
    channel = np.exp(-((lat - 51) ** 2) / 3)
    anomaly = 0.025 * (year - 2010) + (0.25 + 0.55 * shallow) * _wobble(year + month / 14, 1.0)
    mean = 9.6 + 0.5 * shallow + 1.3 * channel - 0.06 * lon + anomaly
    upper = mean + (2.7 + 3.4 * shallow + 0.1 * lon) * np.cos((month - 8.3) * np.pi / 6)
    stratified = mean - 1.5 + 1.3 * np.cos((month - 10) * np.pi / 6)
    return np.stack([upper, shallow**2 * upper + (1 - shallow**2) * stratified])


def stock(species: Species, row: Mapping[str, str], phase: float, years: range) -> AgeStock:
    """Year classes of varying strength, scaled to the species' typical spawning biomass."""
    ages = range(species.recruit_age, int(row["last_age"]) + 1)
    year, age = np.meshgrid(years, ages, indexing="ij")
    adult_z = float(row["adult_mortality_per_year"])
    z = np.where(age < 2, float(row["young_mortality_per_year"]), adult_z) * np.where(
        age == 0, 0.5, 1
    )
    numbers = np.exp(0.45 * _wobble(year - age, phase) - (np.cumsum(z, axis=1) - z))
    numbers[:, -1] /= 1 - np.exp(-adult_z)
    age_years = np.array([species.weight_age_months(assessed_age) for assessed_age in ages]) / 12
    length_cm = growth.length_cm(
        age_years, species.hatch_length_cm, species.linf_cm, species.k_per_year
    )
    weight_kg = (
        growth.weight_g(species, length_cm) / 1000 * (1 + 0.05 * _wobble(year - age, 2 * phase))
    )
    maturity = np.where(
        age == 0, 0, 1 / (1 + np.exp(-2.5 * (age - float(row["half_mature_age"]))))
    ).round(2)
    ssb_kg = (numbers * weight_kg * maturity).sum(axis=1).mean()
    numbers *= 1000 * (species.typical_ssb_t or 0) / ssb_kg
    return AgeStock("synthetic", years, ages, numbers.round(-3), weight_kg.round(5), maturity)


def ellipse(row: Mapping[str, str]) -> Shape:
    """The polygon of a row of resources/example_areas.csv."""
    angle = np.append(np.arange(48), 0) * np.pi / 24
    lon = float(row["lon"]) + float(row["half_width_deg"]) * np.cos(angle)
    lat = float(row["lat"]) + float(row["half_height_deg"]) * np.sin(angle)
    return Shape(((np.column_stack([lon, lat]).round(4),),))
