"""Loads the checkout as the package `prerecruit`, whatever its folder is called."""

import gc
import os
import subprocess

import pytest
import qgis_session
from hypothesis import HealthCheck, Phase, settings

qgis_session.load_package()
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    # Shrinking a failed run of the model takes minutes.
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and expected values, which is not part of the repository."""
    folder = qgis_session.ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the reference data is not in ../shared")
    return folder


@pytest.fixture(scope="session")
def real(shared):
    """The real surface temperature and assessments, as parameters."""
    return {
        "TEMPERATURE": shared / "data/ocean/grids/cobe2_sst_monthly_1950-2009.nc",
        "ASSESSMENT": shared / "data/assessments/north_sea_assessments.csv",
    }


@pytest.fixture
def nc(tmp_path):
    """Writes the plain temperature file, with any changes."""
    from support.files import write_temperature

    return lambda *values, name="sea.nc", **changes: write_temperature(
        tmp_path / name, *values, **changes
    )


@pytest.fixture(scope="session")
def provider(qgis_app, qgis_processing, qgis_iface):
    from qgis.core import QgsLayerTreeModel, QgsProject
    from qgis.gui import QgsLayerTreeView

    # pytest-qgis has no Layers panel, which both Processing and the plugin use.
    view = QgsLayerTreeView()
    view.setModel(QgsLayerTreeModel(QgsProject.instance().layerTreeRoot(), view))
    qgis_iface.layerTreeView = lambda: view
    from support.downloading import NOWHERE, set_addresses

    loaded = qgis_session.load_plugin()
    set_addresses(NOWHERE)
    yield loaded
    _close_layers()


def _close_layers():
    """A layer that closes after GDAL has shut down crashes the interpreter as it exits.

    Tracebacks keep the frames, and so the layers, of tests that make a run fail.
    """
    from qgis.core import QgsMapLayer, QgsProcessingContext
    from qgis.PyQt import sip

    gc.collect()
    for thing in gc.get_objects():
        is_open = issubclass(
            type(thing), (QgsMapLayer, QgsProcessingContext)
        ) and not sip.isdeleted(thing)
        if is_open and sip.ispyowned(thing):
            sip.delete(thing)


@pytest.fixture
def run(provider, tmp_path):
    from support.running import Runner

    return Runner(tmp_path)


@pytest.fixture
def server(provider, monkeypatch):
    """An imitation of the download services, which the plugin's settings point at."""
    from support.downloading import imitating

    with imitating(monkeypatch) as imitation:
        yield imitation


@pytest.fixture(scope="session")
def example(provider, tmp_path_factory):
    """The synthetic example's files, by their short names."""
    folder = tmp_path_factory.mktemp("example")
    qgis_session.run("exampledata", OUTPUT=folder)
    return {path.stem.removeprefix("synthetic_"): path for path in folder.iterdir()}


@pytest.fixture(scope="session")
def small(example):
    """Parameters for a quick run: two species and three year classes."""
    return {
        "TEMPERATURE": example["temperature"],
        "ASSESSMENT": example["assessments"],
        "SPECIES": ["herring", "cod"],
        "FIRST_YEAR": 2003,
        "LAST_YEAR": 2005,
    }


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """Runs the plugin's zip through qgis_process, in an empty profile, as on a locked-down QGIS."""
    home = tmp_path_factory.mktemp("home")
    for library in ("xarray", "netCDF4", "geopandas"):
        (home / f"{library}.py").write_text("raise ImportError('not in this QGIS')")

    def run(algorithm, parameters, check=True):
        values = (
            f"{name}={','.join(value) if isinstance(value, list) else value}"
            for name, value in parameters.items()
        )
        command = [
            qgis_session.ROOT / "scripts/qgis_process.sh",
            home,
            "run",
            f"prerecruit:{algorithm}" if isinstance(algorithm, str) else algorithm,
            "--",
            *values,
        ]
        done = subprocess.run(
            command,
            cwd=home,
            env={**os.environ, "PYTHONPATH": str(home)},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0 or not check, done.stdout + done.stderr
        return done

    run.settings_file = home / ".local/share/QGIS/QGIS3/profiles/default/QGIS/QGIS3.ini"
    return run


@pytest.fixture(scope="session")
def steady(tmp_path_factory):
    """Parameters for a run in which every year is the same."""
    from support.steady import steady_assessment, steady_temperature

    folder = tmp_path_factory.mktemp("steady")
    return {
        "TEMPERATURE": steady_temperature(folder / "steady.nc"),
        "ASSESSMENT": steady_assessment(folder / "steady.csv"),
        "SPECIES": "cod",
        "FIRST_YEAR": 2000,
        "LAST_YEAR": 2005,
    }
