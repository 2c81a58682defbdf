"""Adults as a stand-in for eggs: the check against drawn grounds, and the grade that it allows."""

import numpy as np
import pandas as pd
import pytest

from prerecruit.core.builtin.resource_tables import RESOURCES, resource_rows
from prerecruit.core.builtin.survey_maps import survey_grounds
from prerecruit.core.feedback import Feedback
from prerecruit.core.runs.surveys.drawn_grounds import EggCheck
from prerecruit.core.runs.surveys.observed_stages import ObservedStage
from prerecruit.core.runs.surveys.survey_fit import fit_stages
from prerecruit.core.space.grid import Bounds
from prerecruit.core.space.sea import Sea
from prerecruit.core.space.sea_paths import working_grid
from prerecruit.core.space.shapes import Region, Shape
from support.memory import SPECIES

UNCHECKED = "has not been checked against eggs or spawning grounds"
NORTH_SEA, ATLANTIC = 1, -30


def fit(key, west=NORTH_SEA, stand_in="Adults", years=(2001, 2002, 2003)):
    """Of a dense survey, whose catches rise eastward alike in every year."""
    region = Region("the sea", Shape.box(Bounds(west, 55, west + 4, 56)))
    sea = Sea.on_grid(region, working_grid(region), "")
    east, lat, year = map(
        np.ravel, np.meshgrid(np.arange(0.1, 4, 0.2), [55.1, 55.4, 55.6, 55.9], years)
    )
    hauls = pd.DataFrame({"lon": west + east, "lat": lat, "year": year, "rate": east})
    hauls = hauls.assign(survey="Synthetic", gear="A", is_point=True)
    stage = ObservedStage(SPECIES[key], "eggs", hauls, 0, "", stand_in=stand_in)
    return fit_stages([stage], sea, None, Feedback())[0]


@pytest.mark.parametrize(
    ("key", "details", "grade", "words"),
    [
        ("cod", {}, "weak", "no better than an even spread"),
        ("cod", {"years": [2001]}, "weak", "The built-in map of adults puts"),
        ("whiting", {}, "weak", "little better than an even spread"),
        ("haddock", {}, "fair", "drawn by Sundby (2016)"),
        ("plaice", {}, "fair", UNCHECKED),
        ("cod", {"west": ATLANTIC}, "fair", UNCHECKED),
    ],
)
def test_the_check_bounds_any_survey_of_adults_in_its_own_sea(key, details, grade, words):
    fitted = fit(key, **details)
    assert (fitted.stage.evidence.grade, fitted.row["grade"]) == (grade, grade)
    assert words in fitted.stage.evidence.source


def test_a_survey_of_real_eggs_is_not_bounded_and_the_bound_moves_no_egg():
    eggs = fit("cod", stand_in="")
    assert eggs.stage.evidence.grade == "good"
    assert eggs.stage.evidence.source == "Synthetic 2001-2003."
    np.testing.assert_array_equal(fit("cod").values, eggs.values)


@pytest.mark.parametrize(("eggs", "is_met"), [(0.375, True), (0.374, False)])
def test_fair_needs_half_as_many_eggs_again_as_an_even_spread(eggs, is_met):
    assert EggCheck("", eggs, 0.25, 0.2, 0.01).is_met == is_met


def test_each_builtin_stage_of_adults_says_what_the_check_found_or_that_there_is_none():
    checks = {
        row["latin_name"]: EggCheck(row["drawing"], *map(float, list(row.values())[2:6]))
        for row in resource_rows("drawn_ground_checks.csv")
    }
    seen = {key: survey_grounds().eggs(key).evidence for key in survey_grounds().stages}
    seen = {key: own for key, own in seen.items() if "Adults stand in" in own.source}
    for key, evidence in seen.items():
        check = checks.get(SPECIES[key].latin_name)
        assert (check.finding if check else UNCHECKED) in evidence.source
    fair = {key for key, own in seen.items() if own.grade == "fair"}
    assert fair == {"norway_pout", "haddock", "plaice", "sole"}
    assert {seen[key].grade for key in seen.keys() - fair} == {"weak"}


def test_the_shipped_shares_are_those_of_the_drawing_burnt_into_a_fine_raster(shared):
    gdal = pytest.importorskip("osgeo.gdal")
    folder = shared / "data/surveys/kino_spawning_grounds"

    surface = survey_grounds().eggs("cod").density
    x, y = surface.grid.x_edges, surface.grid.y_edges
    height, width = np.multiply(surface.grid.shape, 5).tolist()

    def burnt(path, **options):
        bounds = [x[0], y[-1], x[-1], y[0]]
        size = {"outputBounds": bounds, "width": width, "height": height}
        return gdal.Rasterize(
            "", str(path), format="MEM", burnValues=1, **size, **options
        ).ReadAsArray()

    lat = np.linspace(y[0], y[-1], height)[:, None]
    sea = burnt(RESOURCES / "ices_subarea_4.geojson") * np.cos(np.radians(lat))
    shipped = {row["latin_name"]: row for row in resource_rows("drawn_ground_checks.csv")}
    files = {"cod": "Torsk", "haddock": "Hyse", "norway_pout": "Oye", "saithe": "Sei"}
    for key, start in {**files, "whiting": "Whiting"}.items():
        [path] = folder.glob(f"{start}*.shp")
        field = {"cod": "Gyteområd", "whiting": "Spawning_1"}.get(key, "Spawning")
        density = np.nan_to_num(survey_grounds().eggs(key).density.values)
        eggs = sea * np.kron(density, np.ones((5, 5)))
        parts = burnt(path), burnt(path, where=f"\"{field}\" LIKE 'High%'")
        expected = [np.average(part, weights=own) for part in parts for own in (eggs, sea)]
        found = list(map(float, list(shipped[SPECIES[key].latin_name].values())[2:6]))
        assert found == pytest.approx(expected, abs=0.003)
