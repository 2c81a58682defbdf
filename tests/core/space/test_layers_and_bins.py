import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prerecruit.core.space.binning import StationMeans, fill_gaps
from prerecruit.core.space.depth_layers import Levels, layer_mean

NAN = np.nan


@pytest.mark.parametrize(
    ("depths", "bounds", "values", "upper", "deep"),
    [
        # The trapezoid rule, to the last valid level.
        (
            [0, 10, 20, 30, 50, 75],
            None,
            [12, 11, 10, 8, 7, 6],
            (60 + 110 + 100 + 40) / 30,
            (7.5 * 20 + 6.5 * 25) / 45,
        ),
        ([0, 10, 20, 30, 50, 75], None, [12, 11, 10, 8, 7, NAN], 310 / 30, 7.5),
        ([0, 10, 20, 30, 50, 75], None, [12, 11, 10, NAN, NAN, NAN], 11, 11),
        ([0, 10, 50], None, [12, NAN, NAN], 12, 12),
        ([15, 60], None, [12, 7], 12, 7),
        ([10, 30, 70], [[0, 20], [20, 40], [40, 100]], [12, 9, 6], 11, (90 + 360) / 70),
        ([0, 50], None, [NAN, NAN], NAN, NAN),
    ],
)
def test_layers_by_hand(depths, bounds, values, upper, deep):
    levels = Levels(np.array(depths, dtype=float), bounds and np.array(bounds, dtype=float))
    column = np.array(values, dtype=float)[:, None]
    means = [
        layer_mean(column[: levels.count_needed(layer)], levels, layer)[0]
        for layer in ("upper", "deep")
    ]
    np.testing.assert_allclose(means, [upper, deep], rtol=1e-6)


@given(st.lists(st.integers(0, 400), min_size=2, max_size=12, unique=True).map(sorted), st.data())
def test_a_layer_lies_within_its_levels(depths, data):
    values = np.array([data.draw(st.floats(0, 20)) for _ in depths])[:, None]
    levels = Levels(np.array(depths, dtype=float))
    for layer in ("upper", "deep") if levels.has_upper else ("deep",):
        assert values.min() - 1e-9 <= layer_mean(values, levels, layer)[0] <= values.max() + 1e-9


def test_a_dense_profile_counts_once_even_across_batches():
    means = StationMeans()
    means.add(np.array([1, 1, 2]), np.array([7, 7, 7]), np.array([10.0, 11, 5]))
    means.add(np.array([1, 1]), np.array([7, 8]), np.array([12.0, 3]))
    assert [column.tolist() for column in means.bin_means()] == [[7, 8], [8, 3], [2, 1]]


def test_gaps_take_the_long_term_mean_and_an_interpolated_anomaly():
    sampled = np.full((24, 1), NAN)
    sampled[[0, 1, 3, 12, 15], 0] = 4, 5, 6, 6, 12
    filled = fill_gaps(sampled)[:, 0]
    # The second February lies a third of the way from an anomaly of +1 to one of +3.
    assert filled[13] == pytest.approx(5 + 1 + 2 / 3)
    assert filled[[0, 1, 3, 12, 15]].tolist() == [4, 5, 6, 6, 12]
    assert np.isnan(filled[[2, 14]]).all()
