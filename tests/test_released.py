"""What users wrote or stored with a release keeps working, with the same numbers.

scripts/record_release.py made tests/released/ from each release and the synthetic example.
"""

import json
import shutil
import zipfile
from ast import literal_eval

import numpy as np
import pandas as pd
import pytest
import record_release
from qgis.core import QgsGeometry, QgsProcessingModelAlgorithm
from qgis_session import ROOT

from support.running import Raster, read_table

RECORDS = ROOT / "tests" / "released"
RELEASES = record_release.RELEASES
INTERFACES = {
    release: json.loads((RECORDS / release / "interface.json").read_text(encoding="utf-8"))
    for release in RELEASES
}
FUNCTIONS = {release: interface.pop("functions") for release, interface in INTERFACES.items()}
# A correction of the survey fit may move this share of the fish, and never a total.
MOST_MOVED = 0.03
FITTED = ("surveyed.tif", "grounds.tif")
OF_THE_FIT = ("unsurveyed_t", "rank_correlation", "overlap")


@pytest.fixture(scope="module")
def records(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    for release in RELEASES:
        shutil.unpack_archive(RECORDS / release / "synthetic_outputs.zip", folder / release)
    return folder


@pytest.fixture(params=RELEASES)
def release(request):
    return request.param


@pytest.fixture
def stored(records, release):
    return records / release


@pytest.fixture(scope="module")
def inputs(example, tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs") / "example"
    shutil.copytree(example["temperature"].parent, folder)
    record_release.write_inputs(folder)
    return folder


@pytest.mark.parametrize(
    ("release", "name"), [(release, name) for release in RELEASES for name in INTERFACES[release]]
)
def test_parameters_and_outputs_stay(provider, release, name):
    released = INTERFACES[release][name]
    now = record_release.describe_algorithms(provider)[name]
    # Later versions of QGIS name a model's outputs in a way of their own.
    assert {output for output in released["outputs"] if ":" not in output} <= set(now["outputs"])
    for parameter, was in released["parameters"].items():
        if ":" in parameter:
            continue
        is_now = now["parameters"].pop(parameter)
        assert (is_now["type"], is_now["default"]) == (was["type"], was["default"]), parameter
        assert is_now["is_optional"] >= was["is_optional"], parameter
        # Scripts may give an option by its number.
        options = was.get("options", [])
        assert is_now.get("options", [])[: len(options)] == options, parameter
        low, high = is_now.get("limits", (0, 0))
        assert all(low <= limit <= high for limit in was.get("limits", ())), parameter
    for parameter, added in now["parameters"].items():
        is_output = added["type"].endswith(("Destination", "sink"))
        assert added["is_optional"] or added["default"] is not None or is_output, parameter


def test_public_functions_keep_their_arguments(release):
    now = record_release.describe_functions(ROOT)
    assert len(FUNCTIONS[release]) == 5
    for name, was in FUNCTIONS[release].items():
        assert now[name]["positional"][: len(was["positional"])] == was["positional"]
        keywords = now[name]["keywords"]
        changed = {key for key, default in was["keywords"].items() if keywords[key] != default}
        # Its default of 20 days overrode what a file said, and was a wrong result.
        assert changed <= {"larval_survival_days"}


@pytest.mark.parametrize(
    ("release", "algorithm", "parameters", "outputs"),
    [
        pytest.param(release, *own, id=f"{release}-{own[2]['OUTPUT']}")
        for release, runs in RELEASES.items()
        for own in runs
    ],
)
def test_a_script_gets_the_same_columns_and_numbers(
    run, inputs, stored, tmp_path, algorithm, parameters, outputs
):
    paths = {name: tmp_path / file_name for name, file_name in outputs.items()}
    run(algorithm, record_release.filled_in(parameters, inputs, stored), **paths)
    for file_name in outputs.values():
        if file_name.endswith((".tif", ".nc")):
            now, was = (Raster(folder / file_name) for folder in (tmp_path, stored))
            assert (now.names, now.transform) == (was.names, was.transform)
            if file_name in FITTED:
                moved = np.nansum(np.abs(now.values - was.values), axis=(1, 2)) / 2
                assert (moved <= MOST_MOVED * was.sums).all()
                np.testing.assert_array_equal(np.isnan(now.values), np.isnan(was.values))
            else:
                np.testing.assert_allclose(now.values, was.values, rtol=1e-6)
            if was.units == "t":
                np.testing.assert_allclose(now.sums, was.sums, rtol=1e-6)
        else:
            now, was = (read_table(folder / file_name) for folder in (tmp_path, stored))
            assert [column for column in now if column in was] == list(was)
            # Newer GEOS starts a ring at another vertex.
            for wkts in set(zip(was.pop("WKT"), now["WKT"])) if "WKT" in was else ():
                before, after = map(QgsGeometry.fromWkt, wkts)
                assert before.symDifference(after).area() < 1e-9 * before.area()
            kept = [column for column in was if column not in OF_THE_FIT]
            pd.testing.assert_frame_equal(now[kept], was[kept], rtol=1e-6)


@pytest.mark.parametrize(
    ("file_name", "title", "units"),
    [
        (
            "monthly.nc",
            "Herring prerecruit consumption by zone, t wet weight per month (+2 °C)",
            "t wet weight",
        ),
        ("fish_prey.tif", "Herring and Cod prerecruit consumption of fish by zone", "gC/m²"),
        ("trend.tif", "consumption, trend by zone", "(gC/m² per year class) per year"),
        ("percent.nc", "percent change by zone", "% (mean of the cells' percent changes)"),
        ("hatch.tif", "Plaice hatch date by zone", "day of the spawning year"),
        ("survival.tif", "Larval survival over 30 days by zone", "share that survive"),
        ("gridded.nc", "Temperature, 0-30 m by zone", "°C"),
    ],
)
def test_a_stored_raster_opens_with_its_whole_meaning(run, stored, file_name, title, units):
    layer = run("zonalsummary", INPUT=stored / file_name, OUTPUT="TEMPORARY_OUTPUT")["OUTPUT"]
    assert title in layer.metadata().title()
    assert {feature["units"] for feature in layer.getFeatures()} == {units}


def test_a_stored_raster_compares_with_a_new_one(run, inputs, stored, release):
    _, parameters, _ = RELEASES[release][0]
    again = run("consumption", record_release.filled_in(parameters, inputs, stored))
    result = run("compare", BASELINE=stored / "food.tif", OTHER=again["OUTPUT"])
    assert np.nanmax(np.abs(result.raster().values)) < 1e-5
    assert not result.warnings


def test_stored_cells_still_print(run, stored):
    with open(run("atlas", INPUT=stored / "cells.gpkg")["OUTPUT"], "rb") as pdf:
        assert pdf.read().count(b"/Type /Page\n") == 3


@pytest.mark.parametrize(
    ("release", "name"),
    [
        (release, name)
        for release in RELEASES
        for name in zipfile.ZipFile(RECORDS / release / "synthetic_outputs.zip").namelist()
        if name.endswith(".model3")
    ],
)
def test_a_saved_model_runs(run, small, example, stored, tmp_path, name):
    import processing

    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(stored / name))
    assert model.validate() == (True, [])
    given = {**small, "INPUT": example["observations"], "SPECIES": "cod", "LAST_YEAR": 2003}
    for number, output in enumerate(model.destinationParameterDefinitions()):
        given[output.name()] = tmp_path / f"{number}.{output.defaultFileExtension()}"
    processing.run(model, {parameter: str(value) for parameter, value in given.items()})
    assert len(list(tmp_path.glob("*.tif"))) >= 1
    assert all(np.isfinite(Raster(path).values).any() for path in tmp_path.glob("*.tif"))


def test_a_saved_batch_file_runs(run, small, stored):
    rows = json.loads((stored / "consumption_ten_species.json").read_text(encoding="utf-8"))
    saved = {name: literal_eval(text) for name, text in rows[3]["PARAMETERS"].items()}
    given = {**small, **{name: value for name, value in saved.items() if value is not None}}
    by_hand = run("consumption", small, SPECIES="cod", DISTRIBUTION=saved.get("DISTRIBUTION"))
    np.testing.assert_array_equal(
        run("consumption", given).raster().values, by_hand.raster().values
    )
