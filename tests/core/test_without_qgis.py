"""From files to files through core alone, so that these also run on the oldest stack."""

from pathlib import Path, PosixPath

import numpy as np
import pandas as pd
import pytest
from osgeo import ogr

from prerecruit.core.builtin.subarea import subarea_4
from prerecruit.core.feedback import Feedback
from prerecruit.core.formats.map_tags import Provenance
from prerecruit.core.formats.ogr_shapes import OgrOverlay
from prerecruit.core.read.areas.polygons import OgrFiles
from prerecruit.core.read.areas.vector_files import read_features
from prerecruit.core.read.grids.raster_files import read_raster
from prerecruit.core.read.observations.observation_reader import ObservationReader
from prerecruit.core.read.results.stored_files import open_stored_map
from prerecruit.core.read.run_inputs import RunInputs
from prerecruit.core.read.temperature.series_files import GridFiles, open_temperature
from prerecruit.core.report.document import report_page
from prerecruit.core.runs.inputs.gridding import (
    NAMED_CELLS,
    CellLayout,
    Observations,
    grid_observations,
)
from prerecruit.core.runs.options import Options
from prerecruit.core.runs.stocks import cohort_tables
from prerecruit.core.runs.summaries.report_data import gather_report
from prerecruit.core.space.shapes import Shape
from prerecruit.core.write.example_files import write_example
from prerecruit.core.write.raster_writer import RasterWriter
from prerecruit.core.write.side_files import is_same_file
from prerecruit.core.write.vector_writer import VectorWriter
from support.files import write_geotiff, write_text


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    write_example(lambda name: folder / name.removeprefix("synthetic_"), Feedback())
    return folder


class Files(dict):
    overlay = OgrOverlay()
    has = dict.__contains__
    table = dict.__getitem__

    def form(self, name):
        return "raster" if self[name].suffix == ".tif" else "polygons"

    def features(self, name):
        return read_features(self[name], OgrFiles(), Feedback())

    def raster(self, name, region):
        return read_raster(str(self[name]), "", region, Feedback())


@pytest.fixture
def open_run(folder):
    def open_run(**given):
        given = {"SPECIES": "cod", "FIRST_YEAR": 2003, "LAST_YEAR": 2004, **given}
        files = Files({name: path for name, path in given.items() if isinstance(path, Path)})
        files["ASSESSMENT"] = folder / "assessments.csv"
        inputs = RunInputs(files, Options(given.get), Feedback())
        temperature = GridFiles(str(folder / "temperature.nc"))
        return inputs, open_temperature(temperature, None, inputs.region, inputs.feedback)

    return open_run


@pytest.mark.parametrize("suffix", [".tif", ".nc"])
def test_a_map_is_read_back_as_it_was_written(open_run, folder, tmp_path, suffix):
    survival = write_geotiff(tmp_path / "survival.tif", np.linspace(0, 1, 180).reshape(1, 12, 15))
    inputs, source = open_run(
        UNITS="tonnes",
        TEMPERATURE_OFFSET=1,
        NURSERY=folder / "nursery.geojson",
        LARVAL_SURVIVAL=survival,
        LARVAL_SURVIVAL_DAYS=30,
    )
    run = inputs.consumption_run(source)
    writer = RasterWriter(tmp_path / f"food{suffix}", run.sea.grid, run.info, run.sea.region)
    for _, food in run.maps():
        writer.write(run.sea.scatter(food.total))
    writer.finish(Provenance())
    stored = open_stored_map(str(writer.path), "", Feedback())
    assert (stored.info, stored.grid.matches(run.sea.grid)) == (run.info, True)
    totals_t = [np.nansum(stored.band(band)) for band in range(2)]
    assert totals_t == pytest.approx(run.totals().prerecruit_t.tolist(), rel=1e-6)


@pytest.mark.parametrize(
    "transform",
    [(-30, 0.5, 0.2, 62, 0.3, -0.4), (-20, 50, 0, 70, 0, -30), (330, 1, 0, 70, 0, -1)],
    ids=["rotated", "one cell", "beyond 360"],
)
def test_a_constant_raster_of_any_layout_changes_nothing(open_run, tmp_path, transform):
    size = 1 if transform[1] == 50 else 90
    ones = write_geotiff(tmp_path / "ones.tif", np.ones((1, size, size)), transform)
    plain, with_grounds = (
        next(inputs.consumption_run(source).maps())[1].total
        for inputs, source in (open_run(), open_run(SPAWNING=ones))
    )
    np.testing.assert_allclose(with_grounds, plain, rtol=1e-6)


def test_tables_and_the_report(open_run, tmp_path):
    inputs, source = open_run()
    zones = inputs.zones(inputs.region)
    data = gather_report(inputs.consumption_run(source), zones, OgrOverlay())
    html = report_page(data, Shape(()), "", Provenance()).html()
    assert f"a mean of {data.totals.prerecruit_gc_m2.mean():#.3g} gC" in html
    writer = VectorWriter(tmp_path / "daily.gpkg", "daily", None, Feedback())
    writer.append(cohort_tables.daily_table(data.cohorts, 1.0))
    writer.finish()
    dataset = ogr.Open(str(writer.path))
    food_t = sum(row["food_t"] for row in dataset.GetLayer(0))
    assert food_t == pytest.approx(data.totals.prerecruit_t.sum())


def test_observations_with_no_cell_sizes(tmp_path):
    rows = "lon,lat,date,temperature\n3,56.5,2003-03-15,6\n3.5,56.5,2003-03-02,8\n"
    reader = ObservationReader(str(write_text(tmp_path / "casts.csv", rows)), {}, Feedback())
    cells = NAMED_CELLS["paper"]
    result = grid_observations(
        reader.batches(cells), "", subarea_4(), cells, False, True, Feedback()
    )
    assert pd.Series(result.layers["upper"].temperature_c[2]).dropna().tolist() == [7]


def test_gridding_many_cells_with_the_32_bit_integers_of_windows():
    lon = np.array([3.01])
    lat = np.array([56.51])
    month = np.array([2003 * 12 + 2], np.int32)
    batch = Observations(lon, lat, month, np.array([6.0]), np.array([False]), np.array([1]), lon)
    cells = CellLayout(0.025, 0.025)
    result = grid_observations([batch], "", subarea_4(), cells, False, True, Feedback())
    assert int(month[0]) * len(result.sea.cells) > 2**31
    assert result.periods[2].label == "2003-03"
    values = result.sea.scatter(result.layers["upper"].temperature_c[2])
    assert values.flat[result.sea.grid.locate(lon, lat)] == [6]


def test_a_pattern_is_compared_without_being_resolved(tmp_path, monkeypatch):
    def as_on_windows(path, strict=False):
        raise OSError(22, "The filename syntax is incorrect", str(path))

    monkeypatch.setattr(PosixPath, "resolve", as_on_windows, raising=False)
    assert not is_same_file(tmp_path / "*.nc", tmp_path / "food.nc")
    assert is_same_file(tmp_path / "a" / ".." / "food.nc", tmp_path / "food.nc")
