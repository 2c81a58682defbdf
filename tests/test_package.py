"""The repository's rules, and the zip as users install it."""

import ast
import configparser
import re
import zipfile
from collections import Counter
from graphlib import TopologicalSorter

import build_zip
import numpy as np
import pytest
from qgis_session import ROOT

from support.running import Raster, read_table

# Each layer may import those before it.
LAYERS = [
    "core",
    "core.model",
    "core.space",
    "core.builtin",
    "core.runs",
    "core.formats",
    "core.read",
    "core.write",
    "core.download",
    "core.report",
    "core.api",
    "algorithms",
    "processing_provider",
]
LIBRARIES = {
    "qgis": ("algorithms", "processing_provider"),
    "osgeo": ("core.formats", "core.read", "core.write", "core.download"),
    **dict.fromkeys(("xarray", "geopandas", "shapely", "pyproj", "pyogrio", "dask"), ("core.api",)),
    **dict.fromkeys(
        ("netCDF4", "h5py", "openpyxl", "multiprocessing", "pickle", "PyQt5", "PyQt6"), ()
    ),
}


def layer_of(module):
    return next(layer for layer in reversed(LAYERS) if f"{module}.".startswith(f"{layer}."))


def imports():
    """Each source module, and each module that it imports, with ours named from the root."""
    for folder in ("core", "algorithms", "processing_provider"):
        for path in (ROOT / folder).rglob("*.py"):
            parts = path.relative_to(ROOT).with_suffix("").parts
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Import):
                    yield from ((".".join(parts), alias.name, False) for alias in node.names)
                elif isinstance(node, ast.ImportFrom):
                    package = [*parts[: -node.level or 0], *filter(None, [node.module])]
                    yield from (
                        (".".join(parts), ".".join([*package, alias.name]), node.level > 0)
                        for alias in node.names
                    )


def test_imports_point_downward_only():
    found = list(imports())
    assert len(found) > 500
    for module, imported, is_ours in found:
        if is_ours:
            assert LAYERS.index(layer_of(imported)) <= LAYERS.index(layer_of(module)), (
                module,
                imported,
            )
        else:
            assert layer_of(module) in LIBRARIES.get(imported.partition(".")[0], LAYERS), (
                module,
                imported,
            )
            assert "pyplot" not in imported


def test_no_modules_import_each_other():
    modules = {module for module, _, _ in imports()}
    graph = {module: set() for module in modules}
    for module, imported, is_ours in imports():
        if is_ours:
            graph[module] |= {imported, imported.rpartition(".")[0]} & modules
    assert sum(map(len, graph.values())) > 500
    TopologicalSorter(graph).prepare()


def test_the_wheel_lists_all_that_the_api_imports_and_nothing_that_needs_gdal():
    """scripts/test_api.sh checks the same on an installed wheel."""
    listed = set(re.findall(r'"prerecruit\.(core[\w.]*)",', (ROOT / "pyproject.toml").read_text()))
    modules = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for path in (ROOT / "core").rglob("*.py")
    }
    assert {name for name in listed if modules.isdisjoint({name, f"{name}.__init__"})} == set()
    shipped = {name for name in modules if {name, name.rpartition(".")[0]} & listed}
    assert {f"{name.rpartition('.')[0]}.__init__" for name in shipped} <= shipped
    assert {name for name in modules if name.startswith("core.api.")} <= shipped
    left_out = set()
    for module, imported, is_ours in imports():
        if module in shipped and is_ours:
            left_out |= ({imported, imported.rpartition(".")[0]} & modules) - shipped
        elif module in shipped:
            assert imported.partition(".")[0] not in ("osgeo", "matplotlib"), module
    # These are imported late, for kinds of file that the API opens in its own way.
    assert left_out == {
        "core.read.grids.band_file",
        "core.read.grids.netcdf_file",
        "core.read.tables.ogr_sheets",
    }


def test_no_file_name_is_used_for_two_things():
    names = Counter(
        path.name
        for folder in ("core", "algorithms", "processing_provider")
        for path in (ROOT / folder).rglob("*.py")
    )
    assert [name for name, count in names.items() if count > 1] == ["__init__.py"]


def test_the_zip(tmp_path):
    build_zip.build(tmp_path / "plugin.zip")
    archive = zipfile.ZipFile(tmp_path / "plugin.zip")
    metadata = configparser.ConfigParser()
    names = archive.namelist()
    assert {name.partition("/")[0] for name in names} == {"prerecruit"}
    assert "prerecruit/LICENSE" in names
    assert not [name for name in names if re.search("tests/|scripts/|pycache", name)]
    assert (tmp_path / "plugin.zip").stat().st_size < 25e6
    metadata.read_string(archive.read("prerecruit/metadata.txt").decode())
    general = dict(metadata["general"])
    assert f"prerecruit/{general['icon']}" in names
    assert f'version = "{general["version"]}"' in (ROOT / "pyproject.toml").read_text()


def test_links_in_the_docs_lead_somewhere():
    links = [
        (page, link)
        for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md"))
        for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8"))
    ]
    assert len(links) > 10
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def test_monthly_maps_of_the_real_data(installed, real, tmp_path):
    outputs = {"OUTPUT": tmp_path / "food.tif", "OUTPUT_TOTALS": tmp_path / "totals.csv"}
    installed(
        "consumption",
        {
            **real,
            "FIRST_YEAR": 1983,
            "LAST_YEAR": 2000,
            "PERIOD": "month",
            "UNITS": "tonnes",
            **outputs,
        },
    )
    raster = Raster(outputs["OUTPUT"])
    totals = read_table(outputs["OUTPUT_TOTALS"])
    assert (len(raster.names), len(totals)) == (222, 180)
    assert raster.sums.sum() == pytest.approx(totals.prerecruit_t.sum(), rel=1e-6)
    assert totals.prerecruit_gc_m2.sum() / 18 == pytest.approx(2, rel=0.1)


def test_ahoi_as_netcdf_and_geotiff_give_equal_results(installed, shared, real, tmp_path):
    for kind in ("nc", "tif"):
        path = shared / f"data/ocean/grids/ahoi_temp_0-10m_monthly_1990-2014.{kind}"
        installed(
            "consumption",
            {**real, "TEMPERATURE": path, "PERIOD": "month", "OUTPUT": tmp_path / f"{kind}.tif"},
        )
    netcdf = Raster(tmp_path / "nc.tif")
    geotiff = Raster(tmp_path / "tif.tif")
    assert netcdf.transform == pytest.approx(geotiff.transform)
    np.testing.assert_allclose(netcdf.values, geotiff.values, rtol=1e-6)


def test_an_error_through_qgis_process_is_one_clear_message(installed, small, tmp_path):
    done = installed(
        "consumption", {**small, "FIRST_YEAR": 1990, "OUTPUT": tmp_path / "food.tif"}, check=False
    )
    assert done.returncode != 0
    assert "The inputs allow 2000-2019" in done.stderr
    assert "Traceback" not in done.stderr
    assert not list(tmp_path.iterdir())


def test_no_integer_type_depends_on_the_platform():
    """numpy's plain int has 32 bits on Windows before numpy 2."""
    found = [
        path.name
        for path in (ROOT / "core").rglob("*.py")
        if re.search(r"astype\(int\)|dtype=int\b", path.read_text(encoding="utf-8"))
    ]
    assert found == []


def test_the_docs_name_files_and_functions_that_exist():
    text = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    paths = re.findall(r"`(\w+/[\w/]*\.(?:py|sh))`", text)
    assert [p for p in paths if not ((ROOT / p).exists() or (ROOT / "core" / p).exists())] == []
    # stock.n and stock.wt are slots of FLR.
    modules = {path.stem: path for path in (ROOT / "core" / "model").glob("*.py")}
    functions = [
        found
        for found in re.findall(r"`(\w+)\.(\w+)`", text)
        if found[0] in modules and found[0] != "stock"
    ]
    assert len(paths) > 10 < len(functions)
    for module, name in functions:
        assert re.search(rf"(def|class) {name}\b", modules[module].read_text(encoding="utf-8"))
