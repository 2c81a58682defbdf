"""The arithmetic and the small parsers of the tools about places."""

import math
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from prerecruit.core.errors import InputError
from prerecruit.core.runs.places.change_parts import shapley_weight
from prerecruit.core.runs.places.site_statements import ShareDigits
from prerecruit.core.runs.places.year_spans import parse_span

_BEFORE_AND_AFTER = st.tuples(st.floats(0, 100), st.floats(0, 100))


@given(st.tuples(*[_BEFORE_AND_AFTER] * 3))
def test_a_factors_part_is_its_mean_effect_over_every_order(factors):
    effects = []
    for order in permutations(range(3)):
        changed = order[: order.index(0)]
        others = math.prod(factors[index][index in changed] for index in (1, 2))
        effects.append((factors[0][1] - factors[0][0]) * others)
    ours = (factors[0][1] - factors[0][0]) * shapley_weight(*factors[1:])
    assert ours == pytest.approx(sum(effects) / 6, abs=1e-6)


@given(
    st.integers(1900, 2100),
    st.integers(0, 40),
    st.sampled_from(["-", " - ", "–", "/", " to ", " TO ", ":", ".."]),
)
def test_a_span_however_it_is_typed(first, more, between):
    years = range(first, first + more + 1)
    for typed in (
        f" {first}{between}{years[-1]} ",
        (first, years[-1]),
        years,
        [*map(float, years)],
    ):
        assert parse_span(typed, "YEARS") == years


@pytest.mark.parametrize(
    "typed",
    ["1990,1995", "95-99", "1999-02", "1990s", [1990, 1992, 1995], [], range(2000, 2005, 4)],
)
def test_an_unclear_span_is_refused(typed):
    with pytest.raises(InputError, match=r"YEARS is .* such as 1983-1990"):
        parse_span(typed, "YEARS")


@pytest.mark.parametrize(
    ("ends", "words"),
    [
        ((0.000056, 0.00084), "0.0056 to 0.084%"),
        ((1e-9, 0.0014), "0 to 0.14%"),
        ((0, 1e-8), "under 0.0001%"),
        ((0.12, 0.999), "12 to over 99%"),
    ],
)
def test_a_small_sites_shares_keep_their_digits(ends, words):
    assert ShareDigits(area_share=0.0002).between(*ends) == words
