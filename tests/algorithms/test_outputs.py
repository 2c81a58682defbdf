"""What every algorithm promises about its inputs and its outputs."""

import gc
import os
import shutil
import sys
import weakref

import numpy as np
import pytest
from qgis.core import QgsProcessingContext, QgsVectorLayer

from prerecruit.core.write import geopackage
from support.running import read_table


def test_empty_optional_inputs_are_all_the_same(run, small, provider):
    definitions = provider.algorithm("consumption").parameterDefinitions()
    base = {name: small[name] for name in ("TEMPERATURE", "ASSESSMENT")}
    optional = [
        definition.name()
        for definition in definitions
        if definition.name() not in (*base, "OUTPUT")
    ]
    expected = run("consumption", base).raster().values
    for empty in ("", None, [""]):
        result = run("consumption", base, **dict.fromkeys(optional, empty))
        np.testing.assert_array_equal(result.raster().values, expected)
        assert list(result.outputs) == ["OUTPUT"]


@pytest.mark.parametrize(
    "name",
    [
        "BOTTOM_TEMPERATURE",
        "REGION",
        "SPAWNING",
        "NURSERY",
        "SPECIES_TABLE",
        "LANDINGS_SHARE",
        "LARVAL_SURVIVAL",
    ],
)
@pytest.mark.parametrize("file_name", ["broken.tif", "broken.gpkg", "broken.csv", "missing.tif"])
def test_an_unreadable_optional_input_is_an_error(run, small, tmp_path, name, file_name):
    if "broken" in file_name:
        (tmp_path / file_name).write_bytes(bytes(range(256)))
    assert file_name in run.refusal("consumption", small, **{name: tmp_path / file_name})


def test_qgis_process_writes_nothing_beside_a_raster(installed, example, tmp_path):
    (tmp_path / "in").mkdir()
    source = shutil.copy(example["temperature"], tmp_path / "in")
    installed("eggdevelopment", {"TEMPERATURE": source, "OUTPUT": tmp_path / "eggs.tif"})
    assert [path.name for path in (tmp_path / "in").iterdir()] == [example["temperature"].name]


@pytest.mark.parametrize(
    "algorithm",
    ["consumption", "cohort", "eggdevelopment", "report", "checkinputs", "sizemortality"],
)
def test_a_run_lets_go_of_its_context(provider, small, algorithm):
    import processing

    context = QgsProcessingContext()
    is_alive = weakref.ref(context)
    given = {**{name: str(value) for name, value in small.items()}, "SPECIES": "cod"}
    given["OUTPUT_PLOT"] = "TEMPORARY_OUTPUT"
    gc.disable()
    try:
        processing.run(
            f"prerecruit:{algorithm}", {**given, "OUTPUT": "TEMPORARY_OUTPUT"}, context=context
        )
        del context
        assert is_alive() is None
    finally:
        gc.enable()


def test_odd_paths_read_only_inputs_and_running_again(run, small, example, tmp_path):
    inputs = tmp_path / "Målinger [été] 2003"
    outputs = tmp_path / "résultat's ø"
    shutil.copytree(example["temperature"].parent, inputs)
    inputs.chmod(0o555)
    before = {path: path.stat().st_mtime_ns for path in (inputs, *inputs.iterdir())}
    given = {
        name: inputs / example[key].name
        for name, key in (
            ("TEMPERATURE", "temperature"),
            ("ASSESSMENT", "assessments"),
            ("SPAWNING", "spawning"),
        )
    }
    for last_year, count in ((2005, 3), (2004, 2)):
        result = run(
            "consumption",
            small,
            **given,
            LAST_YEAR=last_year,
            OUTPUT=outputs / "føde.nc",
            OUTPUT_CELLS=outputs / "celler å.gpkg",
        )
        assert (len(result.raster().values), result.table("OUTPUT_CELLS").period.nunique()) == (
            count,
            count,
        )
    assert {path: path.stat().st_mtime_ns for path in (inputs, *inputs.iterdir())} == before
    assert sorted(os.listdir(outputs)) == ["celler å.gpkg", "føde.nc", "føde.qmd", "føde.qml"]


def test_a_geopackage_keeps_its_other_layers(run, small, tmp_path):
    path = tmp_path / "project.gpkg"
    run("speciestable", OUTPUT=f"{path}|layername=species")
    loaded = QgsVectorLayer(f"{path}|layername=species")
    for last_year in (2005, 2003):
        result = run(
            "consumption",
            small,
            LAST_YEAR=last_year,
            OUTPUT_CELLS=f"ogr:dbname='{path}' table=\"my cells\" (geom)",
            OUTPUT_TOTALS=path,
        )
    assert sorted(geopackage.layer_names(path)) == ["my cells", "project", "species"]
    assert (len(result.table("OUTPUT_TOTALS")), result.table("OUTPUT_CELLS").period.nunique()) == (
        2,
        1,
    )
    assert len(read_table(f"{path}|layername=species")) == loaded.featureCount() == 10
    assert QgsVectorLayer(result["OUTPUT_CELLS"]).renderer().type() == "graduatedSymbol"


def test_two_outputs_in_one_new_geopackage(run, small, tmp_path):
    path = tmp_path / "new.gpkg"
    result = run("cohort", small, OUTPUT=f"{path}|layername=a", OUTPUT_DIET=f"{path}|layername=b")
    assert (len(result.table()), len(result.table("OUTPUT_DIET"))) == (6, 150)


def test_outputs_that_would_do_harm_are_refused(run, small, tmp_path):
    stock = shutil.copy(small["ASSESSMENT"], tmp_path)
    other = tmp_path / "notes.gpkg"
    other.write_text("not a GeoPackage")
    assert "would overwrite" in run.refusal("cohort", small, ASSESSMENT=stock, OUTPUT=stock)
    assert "Give each its own name" in run.refusal(
        "cohort", small, OUTPUT=tmp_path / "a.csv", OUTPUT_DIET=tmp_path / "a.csv"
    )
    assert "notes.gpkg" in run.refusal("cohort", small, OUTPUT=other)
    assert "Use one of" in run.refusal("consumption", small, OUTPUT=tmp_path / "map.png")
    assert "Cannot write in" in run.refusal("cohort", small, OUTPUT=other / "below" / "a.csv")


@pytest.mark.parametrize(
    "suffix", [".gpkg", ".geojson", ".shp", ".fgb", ".sqlite", ".xlsx", ".ods"]
)
def test_cells_in_every_format(run, small, tmp_path, suffix):
    inputs = {**small, "LAST_YEAR": 2003, "UNITS": "tonnes"}
    result = run("consumption", inputs, OUTPUT_CELLS=tmp_path / f"cells{suffix}")
    assert result.table("OUTPUT_CELLS").total.sum() == pytest.approx(
        result.raster().sums[0], rel=1e-6
    )


def test_a_temporary_output_is_a_layer_for_the_next_step(run, small, example):
    imported = run("importassessment", INPUT=example["assessments"], OUTPUT="TEMPORARY_OUTPUT")[
        "OUTPUT"
    ]
    assert imported.fields().names()[:3] == ["species", "year", "age"]
    np.testing.assert_allclose(
        run("cohort", small, ASSESSMENT=imported).table().prerecruit_t,
        run("cohort", small).table().prerecruit_t,
    )


def test_a_missing_library_is_explained(run, example, monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy.optimize", None)
    assert "needs the Python package scipy" in run.refusal(
        "fitgrowth", ASSESSMENT=example["assessments"]
    )


def test_the_example_is_the_same_every_time_and_says_that_it_is_synthetic(run, example):
    folder = run.folder / "again"
    run("exampledata", OUTPUT=folder)
    for path in example.values():
        assert (folder / path.name).read_bytes() == path.read_bytes()
        assert b"ynthetic" in path.read_bytes()
    result = run("cohort", TEMPERATURE=example["temperature"], ASSESSMENT=example["assessments"])
    totals = result.table().groupby("year").prerecruit_gc_m2.agg(["sum", "count"])
    assert (len(totals), set(totals["count"])) == (20, {10})
    assert totals["sum"].between(0.7, 3).all()
    assert set(result.table().source) == {"synthetic data"}
