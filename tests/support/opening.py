"""Opens a temperature as the toolbox does, to hold it to the plain file."""

from contextlib import closing
from datetime import date

import numpy as np
import pytest

from prerecruit.core.builtin.subarea import subarea_4
from prerecruit.core.errors import InputError
from prerecruit.core.feedback import Feedback
from prerecruit.core.read.cf.stated import Stated
from prerecruit.core.read.temperature.series_files import GridFiles, open_temperature
from prerecruit.core.runs.eggs.egg_temperature import EggTemperatures, Season
from prerecruit.core.space.grid import Grid
from support.files import MONTHS, field

PLAIN = field()
NORTH_UP = PLAIN[:, ::-1]
LABELS = [f"{year}-{month:02d}" for year, month in MONTHS]
CELSIUS = {"units": "degC"}
DAYS = {"units": "days since 2000-01-01"}
EDGES = np.array([(date(y, m, 1) - date(2000, 1, 1)).days for y, m in [*MONTHS, (2005, 1)]], float)
BOUNDS = np.column_stack([EDGES[:-1], EDGES[1:]])


class Opened:
    def __init__(self, path, bottom=None, **options):
        self.log = Feedback()
        files = {key: options.pop(key, "") for key in ("pattern", "assigned_crs")}
        bottom_variable = options.pop("bottom_variable", "")
        self.source = open_temperature(
            GridFiles(str(path), **files, stated=Stated(**options)),
            bottom and GridFiles(str(bottom), stated=Stated(is_bottom=True)),
            subarea_4(),
            self.log,
            bottom_variable,
        )

    def month(self, year=2004, month=3, layer="upper"):
        with closing(self.source):
            return next(self.source.read_years([year], [(month, layer)]))[month, layer]

    def against_the_sea(self, layer="upper", year=2004):
        """The warnings of a run that reads that layer."""
        temperatures = EggTemperatures(self.source, subarea_4(), 0, self.log)
        temperatures.checks.check_levels(layer)
        with closing(self.source):
            list(temperatures.read([(year, [Season((3,), layer)])]))
        return " ".join(self.log.warnings)

    @property
    def said(self):
        return " ".join(self.log.notes + self.log.warnings)

    def assert_is_plain(self, atol=1e-4):
        assert self.source.grid.matches(Grid.regular(-5, 62, 1, 1, (11, 15)))
        np.testing.assert_allclose(self.month(), NORTH_UP[14], atol=atol)


def sst(values, dimensions="time lat lon", **attributes):
    return dimensions, values, attributes


def time(values, **attributes):
    return "time", values, {**DAYS, **attributes}


def refusal(path, **options):
    with pytest.raises(InputError) as raised:
        Opened(path, **options).month()
    return str(raised.value)


def at_levels(depths, values_c, **attributes):
    """The changes that give the plain file those levels, each of one temperature."""
    values = PLAIN[:, None] * 0 + np.array(values_c)[:, None, None]
    return {
        "sst": sst(values, "time depth lat lon", **CELSIUS),
        "depth": ("depth", np.array(depths, float), {"units": "m", **attributes}),
    }
