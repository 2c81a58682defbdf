"""Grounds as agencies publish them: a file for each species, with ranks in phrases."""

import shutil

import numpy as np
import pytest
from qgis.core import QgsVectorLayer

from prerecruit.core.builtin.subarea import subarea_4
from prerecruit.core.errors import InputError
from prerecruit.core.feedback import Feedback
from prerecruit.core.formats.ogr_shapes import OgrOverlay
from prerecruit.core.read.areas.grounds import GroundsReader
from prerecruit.core.read.tables.sheet import Sheet
from prerecruit.core.read.tables.table import Table
from prerecruit.core.space.grid import Bounds
from prerecruit.core.space.shapes import Shape
from support.files import box, write_features, write_geotiff, write_rows
from support.memory import SPECIES

HIGH, PLAIN = "High concentration spawning area", "Spawning area"
INNER, OUTER = (1, 55, 2, 56), (1, 55, 4, 56)
FOR_ALL = "serve every species of this run"


def reader(*chosen):
    species = [SPECIES[key] for key in chosen]
    return GroundsReader("SPAWNING", SPECIES, subarea_4(), OgrOverlay(), Feedback(), species)


def read(name="own.shp", header="kind", cells=("", ""), field="", chosen=(), boxes=(INNER, OUTER)):
    """Two polygons, the first on top of the second. Gives the grounds and the feedback."""
    table = Table.whole(Sheet.from_records(name, [header], ([cell] for cell in cells)))
    own = reader(*chosen)
    shapes = [Shape.box(Bounds(*bounds)) for bounds in boxes]
    return own.from_polygons(table, shapes, field), own.feedback


@pytest.mark.parametrize(
    ("name", "species"),
    [
        ("Torsk_28102016_wgs84.shp", "cod"),
        ("Oyepaal2016", "norway_pout"),
        ("NorwayPoutGrounds.gpkg", "norway_pout"),
        ("all.gpkg (gyteområder sei)", "saithe"),
        ("HAD_spawning.shp", "haddock"),
    ],
)
def test_a_name_that_suggests_a_species_is_warned_of_and_changes_nothing(name, species):
    grounds, feedback = read(name)
    [warning] = feedback.warnings
    assert FOR_ALL in warning
    assert f"Add a text field 'species' with each row's species, such as '{species}'" in warning
    assert list(grounds.stages) == [None]
    assert not read(name, chosen=[species])[1].warnings
    assert read(name, chosen=[species, "sole"])[1].warnings
    assert not read(name, "species", ["all", "all"])[1].warnings


@pytest.mark.parametrize("name", ["what_we_had.shp", "codes.shp", "layer"])
def test_grounds_of_no_species_are_said_to_serve_all(name):
    feedback = read(name, chosen=["cod", "sole"])[1]
    [warning] = feedback.warnings
    assert FOR_ALL in warning
    assert "suggests" not in warning
    assert not feedback.for_readers
    assert not read(name, chosen=["sole"])[1].warnings


def test_species_in_another_field_are_pointed_out_and_in_their_own_are_used():
    merged = read("merged", "layer", ["Torsk_2016", "Hyse_2016"], chosen=["cod"])[1]
    assert "its field 'layer' suggests cod and haddock" in merged.warnings[0]
    grounds, feedback = read("cod.shp", "species", ["Torsk", "ØYEPÅL"])
    assert (list(grounds.stages), feedback.warnings) == (["cod", "norway_pout"], [])


def test_a_table_by_rectangle_is_held_to_the_same(tmp_path):
    own = reader()
    rows = [["rectangle", "kind"], ["39F1", HIGH], ["39F2", PLAIN]]
    own.from_rectangles(write_rows(tmp_path / "kabeljauw.csv", rows), "")
    warnings = " ".join(own.feedback.warnings)
    assert "its name suggests cod" in warnings
    assert "set SPAWNING_FIELD to 'kind'" in warnings


@pytest.mark.parametrize(
    ("cells", "is_rank"),
    [
        (["Gyteområde med høy konsentrasjon", "Gyteområde"], True),
        (["HIGH_DENSITY", "low density"], True),
        ([PLAIN, PLAIN], False),
        (["M", ""], False),
        (["High Bank", "Low"], False),
    ],
)
def test_only_a_field_of_ranks_is_offered_as_one(cells, is_rank):
    assert bool(read(cells=cells, chosen=["cod"])[1].warnings) == is_rank


def test_a_phrase_with_more_than_a_rank_is_refused():
    with pytest.raises(InputError, match="'Not a spawning area' is not an intensity"):
        read(cells=[HIGH, "Not a spawning area"], field="kind")


def test_numbers_are_said_to_add_up_only_where_polygons_overlap():
    def notes(*boxes):
        return " ".join(read(cells=[2, 1], field="kind", boxes=boxes)[1].assumptions)

    assert "densities are added up" in notes(INNER, OUTER)
    assert "densities are added up" not in notes(INNER, (2, 55, 4, 56))


@pytest.fixture
def cod(small):
    return {**small, "SPECIES": "cod", "LAST_YEAR": 2003, "EGG_SURVIVAL": "uniform"}


@pytest.mark.parametrize(("field", "ratio"), [(None, 1), ("Gyteområd", 3)])
def test_a_ground_on_top_of_another_counts_once_by_its_rank(run, cod, tmp_path, field, ratio):
    rows = [(box(*INNER), HIGH), (box(*INNER), HIGH), (box(*OUTER), PLAIN), (None, PLAIN)]
    path = write_features(tmp_path / "a.geojson", *((at, {"Gyteområd": own}) for at, own in rows))
    result = run("consumption", cod, SPAWNING=path, SPAWNING_FIELD=field)
    high, plain, none = (result.raster().at(lon, 55.6)[0] for lon in (1.6, 3.6, 5.6))
    assert (high / plain, none) == pytest.approx((ratio, 0))
    assert ("set SPAWNING_FIELD to 'Gyteområd'" in result.warnings) == (not field)


@pytest.mark.parametrize(("names", "is_warned"), [((), True), (["cod"], False)])
def test_a_raster_of_one_species_needs_its_band_named(run, cod, tmp_path, names, is_warned):
    path = write_geotiff(tmp_path / "torsk.tif", np.ones((1, 11, 15)), names=names)
    result = run("consumption", cod, SPECIES=["cod", "herring"], SPAWNING=path)
    assert ("name its band, as 'cod'" in result.warnings) == is_warned


def test_the_drawn_grounds_of_cod_work_by_path_and_as_a_layer(run, cod, shared, tmp_path):
    for file in (shared / "data/surveys/kino_spawning_grounds").glob("Torsk*"):
        shutil.copyfile(file, tmp_path / file.name)
    [path] = tmp_path.glob("*.shp")
    given = {**cod, "SPECIES": ["cod", "herring"], "SPAWNING_FIELD": "Gyteområd"}
    layer = QgsVectorLayer(str(path), path.stem)
    results = [run("consumption", given, SPAWNING=own) for own in (path, layer)]
    np.testing.assert_allclose(*(own.raster().values for own in results), rtol=1e-6)
    for result in results:
        assert "its name suggests cod" in result.warnings
        assert "1 row with no geometry" in result.warnings
        assert "high concentration spawning area 3, spawning area 1" in result.notes
