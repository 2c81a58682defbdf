"""Inputs that need no file."""

from dataclasses import replace

import numpy as np

from prerecruit.core.builtin.resource_tables import builtin_species, default_settings, resource_rows
from prerecruit.core.facts import Facts
from prerecruit.core.feedback import Feedback
from prerecruit.core.runs.eggs.egg_temperature import EggTemperatures
from prerecruit.core.runs.food.cohorts import GriddedCohorts
from prerecruit.core.runs.inputs import example
from prerecruit.core.runs.placing.distribution import Distribution
from prerecruit.core.runs.stocks.study import Study
from prerecruit.core.runs.years import YearRange
from prerecruit.core.space.stages import Grounds

SPECIES = builtin_species()
SETTINGS = default_settings()
STOCKS = {
    row["species"]: example.stock(SPECIES[row["species"]], row, 1.0, example.ASSESSED_YEARS)
    for row in resource_rows("example_stocks.csv")
}


def study(keys, first=2003, last=2004, stocks=STOCKS, **settings):
    return Study(
        [SPECIES[key] for key in keys],
        stocks,
        replace(SETTINGS, **settings),
        YearRange(first, last),
    )


class SteadyTemperature:
    """The same field in every month and layer."""

    name = "steady"
    years = None
    has_deep_layer = True
    can_read_ahead = True

    def __init__(self, grid, values):
        self.grid = grid
        self._values = np.broadcast_to(values, grid.shape)

    def has_month(self, year, month, layer):
        return True

    def levels(self, layer):
        return None

    def season_samples(self):
        return []

    def read_years(self, years, wanted):
        return (dict.fromkeys(wanted, self._values) for _ in years)


def gridded(study, region, grid, values, spawning=None, nursery=None):
    feedback = Feedback()
    temperatures = EggTemperatures(SteadyTemperature(grid, values), region, 0, feedback)
    distribution = Distribution("uniform", spawning or Grounds(), nursery or Grounds())
    return GriddedCohorts(study, temperatures, distribution, feedback)


class MapInMemory:
    """A finished map, as comparisons and zonal summaries read it."""

    name = "map"
    facts = Facts()

    def __init__(self, info, grid, region, bands):
        self.info = info
        self.grid = grid
        self.region = region
        self.bands = bands

    def band(self, index):
        return np.array(self.bands[index], dtype=float)
