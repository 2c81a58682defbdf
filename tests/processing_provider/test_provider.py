import subprocess
import sys

import make_reference
import pytest
import qgis_session

from prerecruit.processing_provider.provider import ALGORITHMS


@pytest.mark.parametrize("name", [algorithm.ID for algorithm in ALGORITHMS])
def test_everything_has_help(provider, name):
    algorithm = provider.algorithm(name)
    parameters = algorithm.parameterDefinitions()
    assert all(len(definition.help()) > 10 for definition in parameters)
    assert len(algorithm.shortHelpString()) > 100


def test_the_reference_is_current(provider):
    assert make_reference.TARGET.read_text(encoding="utf-8") == make_reference.reference(
        provider
    ), "run scripts/make_reference.py"


def test_models_survive_a_refresh(provider):
    provider.refreshAlgorithms()
    assert len(provider.algorithms()) == len(ALGORITHMS) + 3
    assert provider.algorithm("annual_report").destinationParameterDefinitions()


def test_it_loads_light_and_explains_a_missing_pandas():
    script = """
import sys
import qgis_session
qgis_session.start_qgis()
sys.modules["pandas"] = None
before = set(sys.modules)
qgis_session.load_plugin()
loaded = {name.partition(".")[0] for name in set(sys.modules) - before}
print(sorted(loaded & {"numpy", "scipy", "matplotlib", "osgeo"}))
try:
    qgis_session.run("speciestable", OUTPUT="TEMPORARY_OUTPUT")
except Exception as error:
    print(error)
qgis_session.finish()
"""
    printed = subprocess.check_output(
        [sys.executable, "-c", script], cwd=qgis_session.ROOT / "scripts", text=True
    )
    assert printed.startswith("[]\nThis tool needs the Python package pandas")
