"""Surfaces from synthetic hauls, whose true pattern is known."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from prerecruit.core.builtin.survey_maps import survey_grounds
from prerecruit.core.feedback import Feedback
from prerecruit.core.runs.surveys.gears import on_one_scale
from prerecruit.core.runs.surveys.observed_stages import ObservedStage
from prerecruit.core.runs.surveys.skill import Rectangles, Skill
from prerecruit.core.runs.surveys.survey_fit import fit_stages, grade
from prerecruit.core.runs.surveys.year_scales import year_strengths
from prerecruit.core.space.grid import Bounds, Grid
from prerecruit.core.space.sea import Sea
from prerecruit.core.space.sea_paths import Seabed, working_grid
from prerecruit.core.space.shapes import Region, Shape
from support.memory import SPECIES


def sea_of(*boxes):
    shape = Shape(tuple(Shape.box(Bounds(*box)).polygons[0] for box in boxes))
    region = Region("the sea", shape)
    return Sea.on_grid(region, working_grid(region), "")


OPEN = sea_of((0, 55, 6, 56))


def hauls(rate, west=0, east=6, years=(2001, 2002, 2003), gear="A"):
    lon, lat, year = map(
        np.ravel, np.meshgrid(np.arange(west + 0.125, east, 0.25), [55.1, 55.4, 55.6, 55.9], years)
    )
    columns = {"lon": lon, "lat": lat, "year": year, "rate": rate(lon, year) * 1.0}
    return pd.DataFrame(columns).assign(survey="Synthetic", gear=gear, is_point=True)


def stage_of(frame, **details):
    return ObservedStage(SPECIES["cod"], "young", frame, 100.0, "", **details)


def fit(*frames, sea=OPEN, seabed=None, feedback=None):
    stage = stage_of(pd.concat(frames, ignore_index=True))
    [fitted] = fit_stages([stage], sea, seabed, feedback or Feedback())
    return fitted


def at(values, lon, sea=OPEN):
    return sea.scatter(values).ravel()[sea.grid.locate(np.array(lon), np.full(len(lon), 55.45))]


def test_the_surface_is_the_mean_catch_and_each_year_counts_alike():
    fitted = fit(hauls(lambda lon, year: np.where(lon < 3, 9, 1) * 10.0 ** (year - 2000)))
    assert at(fitted.values, [0.7, 5.3]) == pytest.approx([1.8, 0.2], abs=0.03)
    assert fitted.row["overlap"] > 0.9
    assert fitted.row["uniform_overlap"] == pytest.approx(0.6)
    moving = hauls(
        lambda lon, year: np.where(year == 2001, 1000 * (lon < 3), lon > 3), years=(2001, 2002)
    )
    assert at(fit(moving).values, [0.7, 5.3]) == pytest.approx([1, 1], rel=0.02)


@pytest.mark.parametrize(("west", "east"), [(3, 6), (0, 3), (2, 6)])
@pytest.mark.parametrize("strength", [1, 40])
def test_a_year_that_was_fished_in_part_changes_nothing(west, east, strength):
    def rate(lon, _):
        return np.where(lon < 3, 30, 1)

    whole = hauls(rate)
    part = hauls(lambda lon, year: strength * rate(lon, year), west, east, years=[2004])
    before, after = fit(whole), fit(whole, part)
    # Scaled by its own mean, the poor half's year would make that half five times as rich.
    assert at(after.values, [0.7, 5.3]) == pytest.approx(at(before.values, [0.7, 5.3]), rel=0.1)
    assert after.row["overlap"] == pytest.approx(before.row["overlap"], abs=0.03)


def test_years_that_do_not_meet_are_taken_as_equally_strong_with_a_warning():
    feedback = Feedback()
    west = hauls(lambda lon, _: 9 + 0 * lon, east=3, years=[2001])
    east = hauls(lambda lon, _: 1 + 0 * lon, west=3, years=[2002])
    scaled = on_one_scale(pd.concat([west, east], ignore_index=True), None).hauls
    assert scaled.groupby("year").rate.mean().tolist() == pytest.approx([1.8, 0.2])
    fit(west, east, feedback=feedback)
    assert "hauls of 2001-2002 share too few catches" in " ".join(feedback.warnings)


@given(arrays(float, 4, elements=st.floats(0.01, 100)), st.integers(1, 3))
def test_a_years_strength_is_found_whatever_part_was_fished(strengths, west):
    years = [
        hauls(lambda lon, _, own=own: own * np.exp(lon // 1), west * (year == 3), years=[year])
        for year, own in enumerate(strengths)
    ]
    found, _ = year_strengths(pd.concat(years))
    np.testing.assert_allclose(found / found[0], strengths / strengths[0], rtol=1e-3)


def test_fish_do_not_cross_land_one_cell_wide():
    grid = Grid.regular(0, 56, 0.125, 0.0625, (16, 48))
    boxes = Shape.box(Bounds(0, 55, 3, 56)), Shape.box(Bounds(3.125, 55, 6, 56))
    sea = Sea.on_grid(Region("the sea", Shape(tuple(box.polygons[0] for box in boxes))), grid, "")
    fitted = fit(hauls(lambda lon, _: lon, east=3), hauls(lambda lon, _: 0 * lon, west=5), sea=sea)
    west, east = at(fitted.values, [2.9, 3.2], sea)
    assert east < 0.01 * west


def test_skill_is_measured_on_years_that_the_fit_never_saw():
    fitted = fit(hauls(lambda lon, year: lon // 2 == year - 2001))
    assert fitted.row["overlap"] < 0.2
    assert (fitted.stage.evidence.grade, np.ptp(fitted.values)) == ("none", 0)
    assert fit(hauls(lambda lon, _: lon, years=[2001])).stage.evidence.grade == "untested"


def test_fish_do_not_cross_land():
    # Two arms of one sea, 20 km apart, which meet far to the north.
    sea = sea_of((0, 55, 3, 58), (3.34, 55, 6, 58), (0, 58, 6, 58.5))
    fitted = fit(hauls(lambda lon, _: lon, east=3), hauls(lambda lon, _: 0 * lon, west=5), sea=sea)
    west, east = at(fitted.values, [2.9, 3.4], sea)
    assert east < 0.01 * west


def test_unsurveyed_sea_is_marked_and_filled_from_hauls_of_like_depth():
    lon = OPEN.grid.centres_lonlat()[0].ravel()
    is_deep = (lon < 2.5) | (lon > 3)
    seabed = Seabed(np.where(is_deep, 200.0, 20.0), np.zeros(len(lon), dtype=bool))
    surveyed = hauls(lambda lon, _: lon > 2.5, east=3, years=[2001])
    with_depth = fit(surveyed, seabed=seabed)
    assert at(with_depth.is_unsurveyed, [1, 2.8, 3.1, 5]).tolist() == [0, 0, 1, 1]
    assert at(with_depth.values, [3.5]) < 0.15 * at(with_depth.values, [2.8])
    without = fit(surveyed)
    assert at(without.values, [3.5]) > 0.8 * at(without.values, [2.8])
    assert without.stage.evidence.unsurveyed_share > 0.6


def test_gears_are_scaled_to_agree_where_they_meet():
    def rate(lon, _):
        return np.where(lon < 1, 5, 1)

    coastal = hauls(lambda lon, year: 300 * rate(lon, year), east=4, gear="B")
    fitted = fit(hauls(rate, west=2), coastal)
    assert at(fitted.values, [0.1, 3, 5.5]) == pytest.approx([3, 0.6, 0.6], rel=0.08)
    feedback = Feedback()
    fit(hauls(rate, west=3), hauls(rate, east=1, gear="B"), feedback=feedback)
    assert "compare B with A. Such a gear is left out" in feedback.warnings[-1]


def test_hauls_beyond_the_region_are_reported():
    # The sea beyond reaches 35 km around its hauls, so it is wider than the region's two degrees.
    fitted = fit(hauls(lambda lon, _: 1 + lon / 99, east=8))
    assert 0.25 < fitted.row["outside_share"] < 0.45
    assert fit(hauls(lambda lon, _: lon)).row["outside_share"] == 0


@given(arrays(float, (2, 6), elements=st.integers(0, 5).map(float)))
def test_skill_is_spearmans_rank_and_the_sum_of_the_smaller_shares(pair):
    pair[:, :2] = [[0, 1], [2, 0]]
    region = Region("", Shape.box(Bounds(0, 55, 5.5, 55.5)))
    rectangles = Rectangles(Sea.on_grid(region, Grid.regular(0, 55.5, 0.5, 0.5, (1, 12)), ""))
    shares = [row * [2, 2, 2, 2, 2, 1] / (row @ [2, 2, 2, 2, 2, 1]) for row in pair]
    ranks = pd.DataFrame(pair.T).rank()
    assert rectangles.skill(*pair) == pytest.approx(
        (ranks[0].corr(ranks[1]), np.minimum(*shares).sum()), abs=1e-9
    )


@pytest.mark.parametrize(
    ("rank", "catches", "unsurveyed", "details", "expected"),
    [
        (0.6, 200, 0.24, {}, "good"),
        (0.59, 200, 0.24, {}, "fair"),
        (0.9, 199, 0.24, {}, "fair"),
        (0.9, 999, 0.25, {}, "fair"),
        (0.9, 999, 0.0, {"stand_in": "Adults"}, "fair"),
        (0.39, 999, 0.0, {}, "weak"),
        (0.9, 99, 0.0, {}, "weak"),
        (0.9, 999, 0.5, {}, "weak"),
        (0.9, 999, 0.0, {"caveat": "Inshore."}, "weak"),
        (0.0, 999, 0.0, {}, "none"),
    ],
)
def test_grades(rank, catches, unsurveyed, details, expected):
    skills = {"surface": Skill(rank, 0.5), "uniform": Skill(0, 0.4)}
    assert grade(skills, catches, unsurveyed, stage_of(None, **details)) == expected


@pytest.mark.parametrize(
    ("key", "stage", "box", "least", "most"),
    [
        ("herring", "eggs", (-4, 53, 2, 61), 0.95, 1),
        ("herring", "age 0 in quarter 3", (3, 52, 10, 57), 0.85, 1),
        ("plaice", "age 0 in quarter 3", (3, 51, 10, 57), 0.9, 1),
        ("sole", "age 0 in quarter 3", (-4, 51, 10, 56), 0.9, 1),
        ("norway_pout", "age 0 in quarter 3", (-4, 57, 10, 62), 0.85, 1),
        ("haddock", "age 0 in quarter 3", (-4, 55, 10, 62), 0.9, 1),
        # The Norwegian Trench and the fjords, which are a tenth of the sea.
        *(
            (key, "age 0 in quarter 3", (3.5, 58.3, 9, 62), 0, 0.03)
            for key in ("herring", "plaice", "cod")
        ),
        ("sandeel", "all ages", (3.5, 58.3, 9, 62), 0, 0.02),
    ],
)
def test_the_builtin_fish_are_where_they_are_known_to_be(key, stage, box, least, most):
    [surface] = [own.density for own in survey_grounds().stages[key] if own.evidence.stage == stage]
    lon, lat = surface.grid.centres_lonlat()
    fish = np.nan_to_num(surface.values) * np.cos(np.radians(lat))
    is_inside = (lon > box[0]) & (lat > box[1]) & (lon < box[2]) & (lat < box[3])
    assert least <= fish[is_inside].sum() / fish.sum() <= most + 1e-9
