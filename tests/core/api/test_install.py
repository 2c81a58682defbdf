import ast
import importlib.util
import sys
from pathlib import Path

import pytest

import prerecruit


def test_this_is_a_plain_install():
    assert Path(prerecruit.__file__).is_relative_to(sys.prefix)
    assert [importlib.util.find_spec(name) for name in ("qgis", "osgeo")] == [None, None]


def test_the_main_job(temperature, assessment):
    result = prerecruit.consumption(temperature, assessment, units="tonnes")
    assert result.consumption.dims == ("time", "lat", "lon")
    assert result.consumption.sum(("lat", "lon")).values == pytest.approx(
        result.prerecruit_t.sum("species").values, rel=1e-5
    )
    assert result.prerecruit_t.min() > 1e5


def installed_modules():
    """Each module's dotted name and its file."""
    folder = Path(prerecruit.__file__).parent
    return {
        ".".join(path.relative_to(folder.parent).with_suffix("").parts): path
        for path in folder.rglob("*.py")
    }


def test_every_installed_module_imports():
    names = sorted(name.removesuffix(".__init__") for name in installed_modules())
    assert len(names) > 100
    failures = {}
    for name in names:
        try:
            importlib.import_module(name)
        except ImportError as error:
            failures[name] = str(error)
    assert failures == {}


def test_what_is_imported_inside_a_function_is_installed_too():
    missing = set()
    for name, path in installed_modules().items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if not (isinstance(node, ast.ImportFrom) and node.level):
                continue
            relative = "." * node.level + (node.module or "")
            source = importlib.util.resolve_name(relative, name.rpartition(".")[0])
            try:
                # With a list of names, this loads those that are modules, as the statement would.
                module = __import__(source, fromlist=[alias.name for alias in node.names])
            except ImportError:
                missing.add(source)
                continue
            missing |= {
                f"{source}.{own.name}" for own in node.names if not hasattr(module, own.name)
            }
    assert missing == {
        # QGIS alone calls `classFactory`.
        "prerecruit.processing_provider.plugin",
        # The API opens these kinds of file itself, through rasterio, xarray and pyogrio.
        "prerecruit.core.read.grids.band_file",
        "prerecruit.core.read.grids.netcdf_file",
        "prerecruit.core.read.tables.ogr_sheets",
    }


def test_no_module_is_left_over_from_an_earlier_build(checkout):
    """setuptools packs all that it finds in build/lib, even files that have since been removed."""
    folder = Path(prerecruit.__file__).parent
    files = [path.relative_to(folder) for path in installed_modules().values()]
    assert [file for file in files if not (checkout / file).exists()] == []
