from hypothesis import given
from hypothesis import strategies as st

from prerecruit.core.scales import class_breaks, round_breaks


@given(st.floats(-1e6, 1e6, width=32), st.floats(0, 1e6, width=32), st.floats(0, 1), st.booleans())
def test_breaks_rise_and_cover_the_range(low, span, mean_at, diverging):
    breaks = class_breaks(low, low + span, low + span * mean_at, diverging)
    assert breaks == sorted(set(breaks))
    assert 2 <= len(breaks) <= 11
    assert (
        breaks[0] - 1e-9 * abs(low)
        <= low
        <= low + span
        <= breaks[-1] * (1 + 1e-9) + 1e-9 * abs(low)
    )


def test_a_difference_is_centred_on_zero():
    assert round_breaks(-0.3, 1.7, diverging=True) == [-2, -1.5, -1, -0.5, 0, 0.5, 1, 1.5, 2]


def test_a_skewed_map_gets_widening_classes():
    assert class_breaks(0, 13, 1.2, diverging=False) == [0, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20]
