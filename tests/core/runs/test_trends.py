"""The report's trend, and the trend of a map."""

import numpy as np
import pandas as pd
import pytest

from prerecruit.core.feedback import Feedback
from prerecruit.core.runs.meaning.maps import MapInfo
from prerecruit.core.runs.meaning.measures import MEASURES
from prerecruit.core.runs.meaning.quantities import Quantity
from prerecruit.core.runs.summaries.comparison import Comparison
from prerecruit.core.runs.summaries.report_findings import trend
from prerecruit.core.space.grid import Bounds, Grid
from prerecruit.core.space.periods import month_period
from prerecruit.core.space.shapes import Region, Shape
from support.memory import MapInMemory


def test_the_margin_is_that_of_90_percent():
    # A slope of -2, and residuals 1, -2, 2, -2, 1 that alternate, so all five years count.
    line = trend(pd.Series([105.0, 100, 102, 96, 97], range(2000, 2005)))
    # Student's t at 95%, with 3 degrees of freedom, is 2.353.
    assert (line.pct_per_year, line.margin_pct) == pytest.approx(
        (-2, 2.353 * np.sqrt(14 / 3 / 10)), rel=1e-3
    )


@pytest.mark.parametrize("years", [18, 40])
def test_one_in_ten_trendless_series_with_runs_of_good_years_has_a_trend(years):
    noise = np.random.default_rng(1).normal(size=(1000, years))
    for year in range(1, years):
        noise[:, year] = 0.57 * noise[:, year - 1] + np.sqrt(1 - 0.57**2) * noise[:, year]
    lines = [trend(pd.Series(np.exp(0.4 * own))) for own in noise]
    assert 0.07 < np.mean([abs(own.pct_per_year) > own.margin_pct for own in lines]) < 0.14


def test_a_month_that_a_cell_lacks_is_no_trend_of_zero():
    periods = tuple(month_period(year, month) for year in (2000, 2001, 2002) for month in (1, 2))
    rising = [3.0 * (period.start.year - 2000) for period in periods]
    bands = [[[own, np.nan if index % 2 else own]] for index, own in enumerate(rising)]
    stored = MapInMemory(
        MapInfo(Quantity(MEASURES["egg_days"], period="month"), periods),
        Grid.regular(0, 56, 1, 1, (1, 2)),
        Region("box", Shape.box(Bounds(0, 55, 2, 56))),
        bands,
    )
    assert Comparison(stored, None, "", "", Feedback()).trend().tolist() == [[3, 3]]
