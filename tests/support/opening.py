"""Opens a temperature as the toolbox does, to hold it to the plain file."""

from contextlib import closing

import numpy as np

from prerecruit.core.builtin.subarea import subarea_4
from prerecruit.core.feedback import Feedback
from prerecruit.core.read.cf.stated import Stated
from prerecruit.core.read.temperature.series_files import GridFiles, open_temperature
from prerecruit.core.space.grid import Grid
from support.files import MONTHS, field

PLAIN = field()
NORTH_UP = PLAIN[:, ::-1]
LABELS = [f"{year}-{month:02d}" for year, month in MONTHS]
CELSIUS = {"units": "degC"}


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

    @property
    def said(self):
        return " ".join(self.log.notes + self.log.warnings)

    def assert_is_plain(self, atol=1e-4):
        assert self.source.grid.matches(Grid.regular(-5, 62, 1, 1, (11, 15)))
        np.testing.assert_allclose(self.month(), NORTH_UP[14], atol=atol)


def sst(values, dimensions="time lat lon", **attributes):
    return dimensions, values, attributes
