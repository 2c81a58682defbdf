"""The choice of cells, and the reading of SHARES and MONTHS."""

import calendar
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prerecruit.core.errors import InputError
from prerecruit.core.formats.ogr_shapes import OgrOverlay, to_ogr
from prerecruit.core.runs.cores.core_choices import months_in_words, parse_months, parse_shares
from prerecruit.core.runs.cores.core_outlines import outlines_of
from prerecruit.core.runs.cores.smallest_sea import smallest_seas
from prerecruit.core.space.coverage import covered_areas_m2
from prerecruit.core.space.grid import Bounds, Grid
from prerecruit.core.space.sea import Sea
from prerecruit.core.space.shapes import Region, Shape


def cells_of(density, area, share, is_even=None):
    (core,) = smallest_seas(np.array(density, float), np.array(area, float), [share], is_even)
    return core and np.flatnonzero(core.is_in).tolist()


def test_cells_are_ranked_by_food_per_area_and_not_by_food():
    # The first holds most food, 10 of 19, but the next two hold 9 in a fifth of its area.
    assert cells_of([1, 5, 4], [10, 1, 1], 0.45) == [1, 2]


def test_a_share_that_is_met_exactly_takes_no_further_cell():
    assert cells_of([0.4, 0.3, 0.2, 0.1], [1, 1, 1, 1], 0.7) == [0, 1]
    assert cells_of([0.4, 0.3, 0.2, 0.1], [1, 1, 1, 1], 0.701) == [0, 1, 2]


def test_cells_that_tie_come_in_together():
    assert cells_of([3, 3 + 1e-9, 3, 1], [1, 1, 1, 1], 0.2) == [0, 1, 2]


@pytest.mark.parametrize("density", [[2, 2, 2], [2, 2.02, 2.04], [0, 0, 0]])
def test_an_even_or_empty_map_has_no_core(density):
    assert cells_of(density, [1, 2, 3], 0.3) is None


def test_a_core_never_picks_among_cells_of_evenly_spread_food():
    density = [10, 2, 1.5, 1, 0.1]
    is_even = np.array([False, True, True, True, False])
    assert cells_of(density, [1] * 5, 0.75) == [0, 1]
    assert cells_of(density, [1] * 5, 0.75, is_even) is None
    assert cells_of(density, [1] * 5, 0.5, is_even) == [0]


@given(
    st.lists(st.tuples(st.integers(0, 40), st.integers(1, 9)), min_size=2, max_size=8),
    st.lists(st.integers(1, 99), min_size=1, max_size=4, unique=True),
)
def test_cores_are_nested_hold_their_shares_and_no_smaller_sea_holds_as_much(cells, percents):
    # A last cell with no food keeps any core short of the whole sea.
    density, area = np.array([(41, 1), *cells, (0, 5)], float).T
    food = density * area
    shares = np.sort(percents) / 100
    subsets = np.array(list(product([0, 1], repeat=len(area))))
    smaller = np.zeros(len(area), bool)
    for share, core in zip(shares, smallest_seas(density, area, shares)):
        held = food[core.is_in].sum()
        assert core.share_held == pytest.approx(held / food.sum())
        assert core.share_held >= share - 1e-9
        assert food[density > density[core.is_in].min()].sum() < share * food.sum()
        assert (subsets @ area)[subsets @ food >= held].min() == area[core.is_in].sum()
        assert core.is_in[smaller].all()
        smaller = core.is_in


TRIANGLE = Shape(((np.array([(0.2, 54.1), (3.9, 54.3), (1.5, 57.8), (0.2, 54.1)]),),))


@given(st.lists(st.booleans(), min_size=16, max_size=16), st.booleans())
def test_an_outline_is_valid_and_holds_the_sea_of_its_cells_alone(marks, is_triangle):
    shape = TRIANGLE if is_triangle else Shape.box(Bounds(0, 54, 4, 58))
    sea = Sea.on_grid(Region("sea", shape), Grid.regular(0, 58, 1, 1, (4, 4)), "grid")
    is_in = np.array([True, *marks[1:]])[: len(sea.cells)]
    (outline,) = outlines_of([is_in], sea, OgrOverlay(), lambda: None)
    assert to_ogr(outline).IsValid()
    covered_m2 = sea.gather(covered_areas_m2(outline, sea.grid))
    np.testing.assert_allclose(covered_m2, sea.area_m2 * is_in, rtol=1e-6, atol=100)


@pytest.mark.parametrize(
    "typed",
    [
        *(None, "", "50,90", "90; 50", "50 90", "50% and 90 %", "50, 90%", "50 percent, 90"),
        *("0.5,0.9", ".5 .9", "0,5; 0,9", "0,5, 0,9", "[50, 90]", "50, 50, 90"),
        *([50, 90], (0.5, 0.9), ["50%", "90"], np.array([0.5, 0.9])),
    ],
    ids=repr,
)
def test_shares_as_people_type_them(typed):
    assert parse_shares(typed) == (0.5, 0.9)


@pytest.mark.parametrize(
    ("typed", "shares"),
    [("0.5%", (0.005,)), ("1%", (0.01,)), ("1, 50", (0.01, 0.5)), (75, (0.75,))],
)
def test_small_and_single_shares(typed, shares):
    assert parse_shares(typed) == shares


@pytest.mark.parametrize(
    ("typed", "problem"),
    [
        *((typed, "decimal one") for typed in ("97,5", "50; 97,5%", "0,5,0,9")),
        *((typed, "1% or all") for typed in ("1", "0.5, 1")),
        *((typed, "mix proportions") for typed in ("0.5, 90", "0.5, 90%")),
        *((typed, "less than all") for typed in ("0", "100", "50, 150", "99.99999999")),
        *((typed, "not a list") for typed in ("half", "50-90", "-5", "nan", ",", True, "1/2")),
        (list(range(10, 21)), "at most 10"),
    ],
)
def test_ambiguous_or_impossible_shares_are_refused(typed, problem):
    with pytest.raises(InputError, match=f"SHARES is .*{problem}.*Give percentages"):
        parse_shares(typed)


@given(
    st.sets(st.integers(11, 999), min_size=1, max_size=5),
    st.sampled_from([", ", ";", " ", " and "]),
    st.sampled_from([(10, ""), (10, "%"), (10, " %"), (1000, "")]),
)
def test_any_list_of_shares_is_read_back(thousandths, separator, form):
    typed = separator.join(f"{own / form[0]:g}{form[1]}" for own in thousandths)
    assert parse_shares(typed) == pytest.approx([own / 1000 for own in sorted(thousandths)])


@pytest.mark.parametrize(
    ("typed", "months"),
    [
        *((typed, {6, 7, 8}) for typed in ("6-8", "06, 07, 08", "Jun – Aug", "june to AUGUST")),
        *((typed, {11, 12, 1, 2}) for typed in ("11-2", "Nov-Feb", [1, 2, "11-12"])),
        *((typed, {7, 8, 9}) for typed in ("Q3", "jul aug sept.", range(7, 10))),
        *((typed, set(range(1, 13))) for typed in (None, "", [], "All", "1-12", "4-3")),
        *((typed, {6}) for typed in (6, 6.0, "6-6")),
    ],
    ids=repr,
)
def test_months_as_people_type_them(typed, months):
    assert parse_months(typed) == months


@pytest.mark.parametrize(
    "typed", [0, "13", "ma", "ju.", "summer", "6-", "1-2-3", "2004-06", 6.5, ","]
)
def test_what_is_no_month_is_refused(typed):
    with pytest.raises(InputError, match=r"MONTHS has .*1 \(January\) to 12"):
        parse_months(typed)


@given(st.sets(st.integers(1, 12), min_size=1, max_size=11))
def test_any_months_are_read_back_from_numbers_names_and_our_own_words(months):
    names = [calendar.month_abbr[month] for month in months]
    assert parse_months(months) == parse_months(names) == months
    assert parse_months(months_in_words(months)) == months
