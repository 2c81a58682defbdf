"""A small made-up cod stock, in each of the forms that assessments take."""

import numpy as np

from prerecruit.core.builtin.resource_tables import builtin_species
from prerecruit.core.feedback import Feedback
from prerecruit.core.read.assessments.assessment_reader import read_assessment
from prerecruit.core.read.assessments.request import AssessmentRequest

YEARS = range(2003, 2008)
AGES = range(1, 5)
NUMBERS = np.outer([1.0, 1.25, 0.75, 1.5, 1.125], [412_344, 150_808, 41_200, 15_616])
WEIGHTS = np.array([0.315, 0.925, 2.125, 5.5]) + np.arange(5)[:, None] / 8
MATURITY = np.tile([0, 0.25, 0.625, 1], (5, 1))
HEADER = ["species", "year", "age", "numbers_thousands", "weight_kg", "maturity"]


def tidy_rows(species="cod"):
    return [
        [species, year, age, *(f"{table[y, a]:.10g}" for table in (NUMBERS, WEIGHTS, MATURITY))]
        for y, year in enumerate(YEARS)
        for a, age in enumerate(AGES)
    ]


def wide_rows(table, corner="Year", ages=("1", "2", "3", "4+"), years=YEARS):
    return [
        [corner, *ages],
        *([year, *(f"{value:.10g}" for value in row)] for year, row in zip(years, table)),
    ]


def lowestoft(title, type_code, layout_code, rows):
    body = "\r\n".join("\t".join(f"{value:.10g}" for value in row) for row in rows)
    return f"{title}\r\n1\t{type_code}\t\r\n2003\t2007\r\n1\t4\r\n{layout_code} \r\n{body}\r\n"


def read(source, feedback=None, **request):
    return read_assessment(
        AssessmentRequest(source, **request), builtin_species(), feedback or Feedback()
    )


def assert_is_the_stock(stock):
    assert (stock.years, stock.ages) == (YEARS, AGES)
    np.testing.assert_allclose(stock.numbers, 1000 * NUMBERS, rtol=1e-12)
    np.testing.assert_allclose(stock.weight_kg, WEIGHTS, rtol=1e-12)
    np.testing.assert_allclose(stock.maturity, MATURITY, rtol=1e-12)
