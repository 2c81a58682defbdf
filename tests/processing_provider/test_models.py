"""The shipped graphical models and batch file, in Processing and through qgis_process."""

import json
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingModelAlgorithm
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QSettings

from prerecruit.core.builtin.resource_tables import RESOURCES
from support.files import field, write_temperature
from support.running import Raster, read_table

BATCH = RESOURCES / "batch" / "consumption_ten_species.json"


@pytest.fixture(params=["processing", "qgis_process"])
def run_model(request, run, provider, tmp_path):
    def run_model(name, inputs, outputs):
        """Outputs are named as in the model. QGIS versions build their ids differently."""
        ids = {
            definition.description(): definition.name()
            for definition in provider.algorithm(name).destinationParameterDefinitions()
        }
        assert sorted(ids) == sorted(outputs)
        paths = {label: tmp_path / file_name for label, file_name in outputs.items()}
        parameters = {**inputs, **{ids[label]: path for label, path in paths.items()}}
        (run if request.param == "processing" else request.getfixturevalue("installed"))(
            name, parameters
        )
        return paths

    return run_model


@pytest.fixture
def years(small):
    return {name: small[name] for name in ("ASSESSMENT", "FIRST_YEAR", "LAST_YEAR")}


def test_observations_to_zones(run_model, run, years, example):
    paths = run_model(
        "observations_to_zones",
        {**years, "INPUT": example["observations"]},
        {"Food": "food.tif", "Food by zone": "zones.gpkg"},
    )
    grids = run("gridobservations", INPUT=example["observations"], OUTPUT_BOTTOM=True)
    by_hand = run(
        "consumption", years, TEMPERATURE=grids["OUTPUT"], BOTTOM_TEMPERATURE=grids["OUTPUT_BOTTOM"]
    )
    np.testing.assert_array_equal(Raster(paths["Food"]).values, by_hand.raster().values)
    assert read_table(paths["Food by zone"]).zone.tolist() == ["4.a", "4.b", "4.c"] * 3


def test_north_sea_report(run_model, run, server, installed):
    settings = QSettings(str(installed.settings_file), QSettings.Format.IniFormat)
    for name, address in server.settings().items():
        settings.setValue(f"Processing/Configuration/{name}", address)
    settings.sync()
    years = {"FIRST_YEAR": 2004, "LAST_YEAR": 2004}
    outputs = {
        "Downloads": "downloads",
        "Report": "report.html",
        "Food by year class": "classes.tif",
        "Food by month": "months.tif",
    }
    inputs = {**years, "TITLE": "Eggs & larvae", "SPECIES": ["herring", "cod"]}
    paths = run_model("north_sea_report", inputs, outputs)
    page = paths["Report"].read_text()
    assert "Eggs &amp; larvae" in page
    assert page.count("Stock Assessment Graphs: ") == 4
    by_hand = run(
        "consumption",
        years,
        TEMPERATURE=paths["Downloads"] / "oisst",
        ASSESSMENT=paths["Downloads"] / "ices_assessments.csv",
        DISTRIBUTION="surveys_by_year",
        DEEP_LAYER="estimated",
    ).raster()
    np.testing.assert_allclose(Raster(paths["Food by year class"]).values, by_hand.values, 1e-5)
    assert Raster(paths["Food by month"]).sums.sum() == pytest.approx(by_hand.sums.sum(), 1e-4)


def test_baseline_against_warming(run_model, years, example):
    outputs = {
        "Food difference": "food.tif",
        "Food percent change": "percent.tif",
        "Egg time difference": "eggs.tif",
    }
    paths = run_model(
        "baseline_against_warming", {**years, "TEMPERATURE": example["temperature"]}, outputs
    )
    assert -6 < np.nanmean(Raster(paths["Egg time difference"]).values) < -1
    assert 0 < np.nanmax(np.abs(Raster(paths["Food percent change"]).values)) < 50


def test_a_model_takes_a_file_with_two_variables(run_model, years, tmp_path):
    path = write_temperature(
        tmp_path / "two.nc", bottomT=("time lat lon", field() - 3, {"units": "degC"})
    )
    paths = run_model(
        "baseline_against_warming",
        {**years, "LAST_YEAR": 2004, "TEMPERATURE": path},
        {
            "Food difference": "a.tif",
            "Food percent change": "b.tif",
            "Egg time difference": "c.tif",
        },
    )
    # Herring's season on the seabed is near 6.2 °C here, and 9.2 °C at the surface.
    assert np.nanmean(Raster(paths["Egg time difference"]).values) < -8


def test_annual_report(run_model, years, example):
    inputs = {
        **years,
        "TEMPERATURE": example["temperature"],
        "ZONES": example["zones"],
        "TITLE": "Ours",
    }
    paths = run_model(
        "annual_report",
        inputs,
        {
            "Report": "report.html",
            "Food": "food.tif",
            "Totals": "totals.csv",
            "Food by zone": "zones.csv",
        },
    )
    mean_gc_m2 = read_table(paths["Totals"]).prerecruit_gc_m2.sum() / 3
    assert f"a mean of {mean_gc_m2:#.3g} gC" in paths["Report"].read_text(encoding="utf-8")
    assert "Example wind farm" in read_table(paths["Food by zone"]).zone.tolist()


def test_leases_to_pages(run_model, run, years, example):
    inputs = {**years, "TEMPERATURE": example["temperature"], "ZONES": example["zones"]}
    inputs.update(FIRST_YEAR=2005, SPECIES=["cod", "haddock"])
    outputs = {"Pages": "a.html", "Sites": "b.gpkg", "By month": "c.csv", "Core areas": "d.gpkg"}
    paths = run_model("leases_to_pages", inputs, outputs)
    assert "Example wind farm (synthetic data)</h2>" in paths["Pages"].read_text(encoding="utf-8")
    # No DISTRIBUTION is given, and yet the year class's own surveys are used.
    assert read_table(paths["Sites"]).own_survey_share.min() > 0.1
    assert set(read_table(paths["By month"]).species) == {"cod", "haddock"}
    assert sorted(read_table(paths["Core areas"]).share) == [0.5, 0.9]


def test_the_batch_file_through_the_batch_dialog(
    run, provider, small, tmp_path, monkeypatch, qgis_iface
):
    from processing.gui import BatchPanel
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    dialog = BatchAlgorithmDialog(
        provider.algorithm("consumption").create(), qgis_iface.mainWindow()
    )
    panel = dialog.mainWidget()
    path = BATCH.with_suffix(".batch") if hasattr(panel, "CURRENT_FORMAT") else BATCH
    monkeypatch.setattr(BatchPanel.QFileDialog, "getOpenFileName", lambda *_, **__: (str(path), ""))
    panel.load()
    species = [
        wrapper.parameterValue()
        for row in panel.wrappers
        for wrapper in row
        if wrapper and wrapper.parameterDefinition().name() == "SPECIES"
    ]
    # Left alive, it would answer the project's closing after the canvas has gone.
    sip.delete(dialog)
    assert len(species) == 10
    total = sum(run("consumption", small, SPECIES=fish).raster().values for fish in species)
    np.testing.assert_allclose(
        total, run("consumption", small, SPECIES=None).raster().values, rtol=1e-6
    )


def test_the_batch_file_is_current_and_runs_through_qgis_process(
    provider, installed, small, tmp_path
):
    from ast import literal_eval

    rows = json.loads(BATCH.read_text())
    names = {
        definition.name() for definition in provider.algorithm("consumption").parameterDefinitions()
    }
    assert all({*row["PARAMETERS"], *row["OUTPUTS"]} == names for row in rows)
    given = {
        name: value
        for name, text in rows[3]["PARAMETERS"].items()
        if (value := literal_eval(text)) is not None
    }
    target = tmp_path / Path(rows[3]["OUTPUTS"]["OUTPUT"])
    installed("consumption", {**small, **given, "OUTPUT": target})
    assert Raster(target).tags["species"] == "cod"
    # Ten layers load at once, so each must say whose it is.
    assert "Cod prerecruit consumption" in target.with_suffix(".qmd").read_text()


@pytest.mark.parametrize(
    "path", sorted(RESOURCES.glob("models/*.model3")), ids=lambda path: path.stem
)
def test_the_designer_finds_no_fault_in_a_model(provider, path):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(path))
    assert model.validate() == (True, [])
