"""Year classes' own surfaces, from synthetic hauls whose true patterns are known."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prerecruit.core.feedback import Feedback
from prerecruit.core.runs.surveys.observed_stages import ObservedStage
from prerecruit.core.runs.surveys.survey_fit import fit_stages
from prerecruit.core.space.grid import Bounds
from prerecruit.core.space.members import Members
from prerecruit.core.space.rectangles import rectangle_centres, rectangle_numbers
from prerecruit.core.space.sea import Sea
from prerecruit.core.space.sea_paths import working_grid
from prerecruit.core.space.shapes import Region, Shape
from prerecruit.core.write.survey_bands import surface_bands
from support.memory import SPECIES

REGION = Region("the sea", Shape.box(Bounds(0, 55, 16, 57)))
SEA = Sea.on_grid(REGION, working_grid(REGION), "")
YEARS = range(2001, 2007)


def fitted(rate, species="cod", age_days=137.0, is_fished=lambda lon, year: lon > 0):
    lon, lat, year = map(
        np.ravel, np.meshgrid(np.arange(0.25, 16, 0.5), np.arange(55.25, 57, 0.5), YEARS)
    )
    hauls = pd.DataFrame({"lon": lon, "lat": lat, "year": year, "rate": rate(lon, lat, year)})
    hauls = hauls[is_fished(lon, year)].assign(survey="Synthetic", gear="A", is_point=True)
    stage = ObservedStage(SPECIES[species], "young", hauls, age_days, "")
    return fit_stages([stage], SEA, None, Feedback(), by_year_class=True)[0]


def surfaces(band):
    """By year class, as a function of longitude at 56°N; and the long-term one."""
    return {
        year: lambda lon, own=values: SEA.scatter(own).ravel()[SEA.grid.locate(lon, 56.0)]
        for year, values in zip([None, *band.year_classes.anomalies], surface_bands([band], SEA))
    }


def swinging(lon, lat, year):
    """Odd years are five times as dense in the west, and even years in the east."""
    return np.where((lon < 8) == (year % 2 == 1), 5.0, 1.0) * (lat - 54.9)


def test_each_year_class_lies_where_its_own_hauls_found_it():
    band = fitted(swinging)
    by_year = surfaces(band)
    assert by_year[None](3) / by_year[None](13) == pytest.approx(1, abs=0.1)
    assert by_year[2003](3) / by_year[2003](13) == pytest.approx(5, rel=0.25)
    assert by_year[2004](13) / by_year[2004](3) == pytest.approx(5, rel=0.25)
    assert band.row["year_class_overlap"] > band.row["long_term_overlap"] + 0.15


@pytest.mark.parametrize(
    ("species", "age_days", "first"), [("cod", 0, 2001), ("cod", 311, 2000), ("herring", 127, 2000)]
)
def test_a_year_class_is_the_year_of_spawning(species, age_days, first):
    assert min(fitted(swinging, species, age_days).year_classes.anomalies) == first


def test_noise_is_shrunk_away():
    def rate(lon, lat, year):
        return np.exp(lon / 4) * np.random.default_rng(1).lognormal(0, 0.3, len(lon))

    anomalies = fitted(rate).year_classes.anomalies
    assert all(np.abs(own).max() < 0.25 for own in anomalies.values())


def test_an_anomaly_reaches_unfished_sea_and_fades():
    def rate(lon, lat, year):
        return np.where(year == 2006, 1 + 7 * (lon > 4), swinging(lon, 56, year) ** 0.3) * (
            lat - 54.9
        )

    band = fitted(rate, is_fished=lambda lon, year: (year < 2006) | (lon < 6))
    by_year = surfaces(band)
    poor, rich, near, far = (by_year[2006](lon) / by_year[None](lon) for lon in (1, 5, 6.5, 15.5))
    assert rich > near > 1.2 * far > poor
    assert len(band.year_classes.fished[2006]) == 24


NUMBERS = np.unique(rectangle_numbers(*np.meshgrid(np.arange(-3.5, 4), np.arange(55.25, 58, 0.5))))


@given(st.floats(-179.9, 179.9), st.floats(-80, 80))
def test_a_rectangles_number_gives_back_its_centre(lon, lat):
    centre = rectangle_centres(rectangle_numbers(np.array(lon), np.array(lat)))
    assert abs(centre[0] - lon) <= 0.5 + 1e-6
    assert abs(centre[1] - lat) <= 0.25 + 1e-6


@settings(max_examples=15)
@given(st.integers(0, 99), st.floats(0.1, 4), st.floats(0, 12))
def test_every_member_keeps_the_total(seed, variance, steepness):
    generator = np.random.default_rng(seed)
    area = generator.uniform(1, 9, len(NUMBERS))
    density = generator.random(len(NUMBERS)) ** steepness
    members = Members(NUMBERS, area, 20, [seed])
    for factors in (
        members.of_any_year(density, variance),
        members.of_surveyed_year(density, variance, generator.random(len(NUMBERS)) < 0.5),
        members.of_long_term_error(density, variance, 3),
    ):
        assert factors.min() >= 0
        np.testing.assert_allclose(factors @ (density * area), density @ area)


def test_a_survey_narrows_the_members_only_where_it_fished():
    even = np.ones(len(NUMBERS))
    members = Members(NUMBERS, even, 2000, [1])
    is_west = rectangle_centres(NUMBERS)[0] < 0
    is_north = rectangle_centres(NUMBERS)[1] > 56.5

    def spread(factors, half):
        """Of the northern share of that half's fish."""
        return np.std(factors[:, half & is_north].sum(axis=1) / factors[:, half].sum(axis=1))

    any_year = members.of_any_year(even, 3.5)
    surveyed = members.of_surveyed_year(even, 3.5, is_west)
    assert spread(surveyed, is_west) < 0.85 * spread(any_year, is_west)
    assert spread(surveyed, ~is_west) > 0.88 * spread(any_year, ~is_west)
