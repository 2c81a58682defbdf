import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import make_reference
import pytest
import qgis_session
from qgis.PyQt.QtCore import QUrl

from prerecruit.algorithms.framework import declare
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


def test_the_page_of_declarations_is_current():
    assert make_reference.DECLARATIONS.read_text(encoding="utf-8") == make_reference.declarations()


def test_each_tool_has_its_page_of_the_manual(provider):
    pages = set()
    for tool in provider.algorithms():
        page = Path(QUrl(tool.create().helpUrl()).toLocalFile())
        text = page.read_text(encoding="utf-8")
        assert text == make_reference.help_page(tool), "run scripts/make_reference.py"
        assert f"<h1>{tool.displayName()}</h1>" in text
        assert all((page.parent / link).is_file() for link in re.findall('href="(.*?)"', text))
        pages.add(page)
    assert pages == set((qgis_session.ROOT / "docs" / "help").iterdir())


@pytest.mark.parametrize(("version", "has_widget"), [(34400, True), (40200, True), (40400, False)])
def test_our_widget_is_named_only_where_qgis_can_show_it(
    provider, monkeypatch, version, has_widget
):
    monkeypatch.setattr(declare, "Qgis", SimpleNamespace(versionInt=lambda: version))
    for name in ("consumption", "annual_report"):
        tool = provider.algorithm(name).create()
        metadata = tool.parameterDefinition("DISTRIBUTION").metadata()
        assert ("ChoicesWrapper" in str(metadata)) == has_widget


def test_models_survive_a_refresh(provider):
    provider.refreshAlgorithms()
    assert len(provider.algorithms()) == len(ALGORITHMS) + 5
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
