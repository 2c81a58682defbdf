"""Zones, regions and grounds in the files and layers that agencies hold."""

import gzip
import re
import tarfile
import zipfile

import numpy as np
import pytest
from osgeo import gdal, ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)

from support.files import box, write_features, write_text
from support.printing import words_of
from support.running import Log, Runner, read_table

# Of a degree by half a degree at 55-55.5°N, on WGS 84.
BOX_KM2 = 3539.98
WEST, EAST = box(2, 55, 3, 55.5), box(4, 55, 5, 55.5)
KATTEGAT = box(11, 56.5, 11.5, 57)
POINT = {"type": "Point", "coordinates": [3, 56]}


@pytest.fixture(scope="module")
def even(steady):
    """One year class, with the same food on every km²."""
    return {
        **steady,
        "FIRST_YEAR": 2003,
        "LAST_YEAR": 2003,
        "DISTRIBUTION": "uniform",
        "EGG_SURVIVAL": "uniform",
    }


@pytest.fixture(scope="module")
def food(provider, even, tmp_path_factory):
    return Runner(tmp_path_factory.mktemp("food"))("consumption", even, UNITS="tonnes")["OUTPUT"]


@pytest.fixture
def summed(run, food):
    return lambda zones, **more: run("zonalsummary", INPUT=food, ZONES=zones, **more)


@pytest.fixture
def layer(tmp_path):
    def layer(*rows, field="name"):
        features = ((shape, {field: name}) for shape, name in rows)
        return write_features(tmp_path / "sites.geojson", *features)

    return layer


@pytest.fixture
def load():
    yield lambda path: QgsProject.instance().addMapLayer(QgsVectorLayer(str(path), "sites"))
    QgsProject.instance().removeAllMapLayers()


def converted(source, target, **options):
    gdal.VectorTranslate(str(target), str(source), **options)
    return target


def zipped(target, folder):
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in folder.rglob("*"):
            archive.write(file, file.relative_to(folder.parent))
        archive.writestr("codes.csv", "code,meaning\n1,planned\n")
        archive.writestr("__MACOSX/._sites.shp", "")
    return target


@pytest.mark.parametrize(
    ("suffix", "driver", "form"),
    [
        ("shp", "ESRI Shapefile", "{zip}"),
        ("shp", "ESRI Shapefile", "/vsizip/{zip}/data/sites.shp|layername=sites"),
        ("gpkg", "GPKG", "/vsizip/{zip}"),
        ("gdb", "OpenFileGDB", "{zip}"),
        ("kmz", "LIBKML", "{file}"),
        ("mif", "MapInfo File", "{file}"),
        ("csv", "CSV", "{file}"),
    ],
)
def test_any_format_serves_as_zones_and_grounds(
    run, even, summed, layer, tmp_path, suffix, driver, form
):
    (tmp_path / "data").mkdir()
    file = converted(
        layer((WEST, "Thyborøn")),
        tmp_path / f"data/sites.{suffix}",
        format=driver,
        geometryType="MULTIPOLYGON",
        layerCreationOptions=["GEOMETRY=AS_WKT"] * (suffix == "csv"),
    )
    path = form.format(file=file, zip=zipped(tmp_path / "sites.zip", file.parent))
    result = summed(path)
    assert result.table().site.tolist() == ["Thyborøn"]
    assert result.table().sea_km2[0] == pytest.approx(BOX_KM2, rel=1e-4)
    assert ("has no CRS" in result.warnings) if suffix == "csv" else not result.warnings
    raster = run("consumption", even, SPAWNING=path).raster()
    assert raster.at(2.5, 55.2) == pytest.approx(raster.sums, rel=1e-4)


def test_a_tables_outlines_come_before_its_centres(run, even, summed, tmp_path):
    text = "lon;lat;name;geom\n2.5;55.2;A;POLYGON((2 55, 3 55, 3 55.5, 2 55.5, 2 55))\n"
    path = write_text(tmp_path / "sites.csv", text)
    assert summed(path).table().sea_km2[0] == pytest.approx(BOX_KM2)
    assert "polygons of sites.csv" in run("consumption", even, SPAWNING=path).notes


def test_title_rows_above_a_column_of_wkt(run, even, summed, tmp_path):
    text = 'Leases, 2024\n\nname,WKT\nØst,"POLYGON((2 55, 3 55, 3 55.5, 2 55.5, 2 55))"\n'
    path = write_text(tmp_path / "sites.csv", text)
    table = summed(path).table()
    assert (table.site[0], table.sea_km2[0]) == ("Øst", pytest.approx(BOX_KM2))
    assert "polygons of sites.csv" in run("consumption", even, SPAWNING=path).notes


def test_gzip_and_tar(run, even, food, summed, layer, tmp_path, monkeypatch):
    source = layer((WEST, "A"))
    packed, tar = tmp_path / "a.geojson.gz", tmp_path / "a.tar.gz"
    packed.write_bytes(gzip.compress(source.read_bytes()))
    (tmp_path / "data").mkdir()
    with tarfile.open(tar, "w:gz") as archive:
        archive.add(converted(source, tmp_path / "data/a.shp").parent, "./data")
    paths = packed, f"/vsigzip/{packed}", tar, f"/vsitar/{tar}/data/a.shp|layername=a"
    for path in paths:
        assert summed(path).table().sea_km2.tolist() == pytest.approx([BOX_KM2])
    assert "polygons of a.tar.gz" in run("consumption", even, SPAWNING=tar).notes
    cut = tmp_path / "cut.geojson.gz"
    cut.write_bytes(packed.read_bytes()[:-20])
    assert "cannot be unpacked" in run.refusal("zonalsummary", INPUT=food, ZONES=cut)
    monkeypatch.setattr("prerecruit.core.read.areas.vector_files.MAX_TABLE_BYTES", 10)
    for path in paths:
        assert "The limit is" in run.refusal("zonalsummary", INPUT=food, ZONES=path)


def test_a_zip_that_is_too_large_is_not_opened(run, food, tmp_path, monkeypatch):
    monkeypatch.setattr("prerecruit.core.read.areas.vector_files.MAX_TABLE_BYTES", 10)
    path = zipped(tmp_path / "sites.zip", tmp_path / "none")
    for given in (path, f"/vsizip/{path}/sites.shp"):
        assert "The limit is" in run.refusal("zonalsummary", INPUT=food, ZONES=given)


def test_the_folders_of_kml_are_one_layer_but_a_geopackages_layers_are_not(
    run, food, summed, tmp_path
):
    package = tmp_path / "sites.gpkg"
    for name, shape in (("West", WEST), ("East", EAST)):
        source = write_features(tmp_path / f"{name}.geojson", (shape, {"name": name}))
        converted(source, package, layerName=name, accessMode="update" * package.exists() or None)
    kml = converted(package, tmp_path / "sites.kml", format="KML")
    assert summed(kml).table().site.tolist() == ["West", "East"]
    assert summed(f"{package}|layerid=1").table().site.tolist() == ["East"]
    assert "several layers: West, East" in run.refusal("zonalsummary", INPUT=food, ZONES=package)


@pytest.mark.parametrize("is_decoding_off", [False, True], ids=["", "as QGIS leaves GDAL"])
@pytest.mark.parametrize(
    ("name", "encoding", "stated"),
    [
        ("Øst – Außen", "cp1252", ""),
        ("Øst – Außen", "cp1252", "UTF-8"),
        ("Øst – Außen", "cp1252", "88591"),
        ("Øst – Außen", "utf-8", "1252"),
        ("Bałtyk", "cp1250", "1250"),
    ],
)
def test_a_shapefiles_encoding(summed, layer, tmp_path, name, encoding, stated, is_decoding_off):
    path = converted(layer((WEST, "x" * 20), field="y" * 10), tmp_path / "sites.shp")
    table = path.with_suffix(".dbf").read_bytes()
    table = table.replace(b"x" * 20, name.encode(encoding).ljust(20))
    table = table.replace(b"y" * 10, "Größe".encode(encoding).ljust(10, b"\0"))
    # Byte 29 may state an encoding too.
    path.with_suffix(".dbf").write_bytes(table[:29] + b"\0" + table[30:])
    if stated:
        write_text(path.with_suffix(".cpg"), stated)
    before = gdal.GetConfigOption("SHAPE_ENCODING")
    gdal.SetConfigOption("SHAPE_ENCODING", "" if is_decoding_off else None)
    try:
        assert summed(path, ZONE_FIELD="Größe").table().zone.tolist() == [name]
    finally:
        gdal.SetConfigOption("SHAPE_ENCODING", before)


def test_a_path_takes_the_crs_that_is_set_on_its_layer(summed, layer, load, tmp_path):
    utm = converted(layer((WEST, "A")), tmp_path / "utm.gpkg", dstSRS="EPSG:25831")
    wrong = converted(utm, tmp_path / "wrong.shp", dstSRS="EPSG:25832", reproject=False)
    load(wrong).setCrs(QgsCoordinateReferenceSystem("EPSG:25831"))
    outline = ogr.CreateGeometryFromWkt(summed(wrong).table().WKT[0])
    assert outline.GetEnvelope() == pytest.approx((2, 3, 55, 55.5), abs=0.01)


def test_a_row_keeps_its_number_and_takes_no_others(summed, layer, load):
    path = layer((WEST, 2), (EAST, None), (WEST, None), field="code")
    expected = ["2", "Unnamed (row 2)", "3"]
    assert summed(path, ZONE_FIELD="code").table().zone.tolist() == expected
    loaded = load(path)
    loaded.selectByIds([2, 1])
    selected = QgsProcessingFeatureSourceDefinition(loaded.id(), True)
    assert summed(selected, ZONE_FIELD="code").table().zone.tolist() == expected[1:]
    loaded.setSubsetString("code IS NULL")
    assert summed(loaded, ZONE_FIELD="code").table().zone.tolist() == expected[1:]


def test_the_column_zone_stays_as_it_was_typed(summed, tmp_path):
    rows = (WEST, {"ZONE": "n/a", "SITENAME": "Dogger"}), (EAST, {"ZONE": "Core", "SITENAME": "-"})
    table = summed(
        write_features(tmp_path / "a.geojson", *rows), OUTPUT=tmp_path / "a.gpkg"
    ).table()
    assert table.zone.tolist() == ["n/a", "Core"]
    assert table.site.tolist() == ["Dogger", "Unnamed (row 2)"]


def test_loaded_geometry_collections_keep_their_crs(summed, layer, load):
    collection = {"type": "GeometryCollection", "geometries": [WEST, box(2.5, 55, 3.5, 55.5)]}
    result = summed(load(layer((collection, "A"))))
    assert (result.table().sea_km2[0], result.warnings) == (pytest.approx(1.5 * BOX_KM2), "")
    assert "A (row 1). Each is taken as the union of its parts" in result.notes


def test_a_part_that_a_shapefile_has_made_a_hole(summed, layer, tmp_path):
    nested = [box(1, 54.5, 3.5, 56), WEST, box(3.2, 55, 4, 55.5)]
    # As the writer of QGIS's 'Collect geometries' winds them.
    outer, inner, beside = (own["coordinates"][0] for own in nested)
    parts = {"type": "MultiPolygon", "coordinates": [[outer, inner[::-1]], [beside]]}
    result = summed(converted(layer((parts, "A")), tmp_path / "a.shp", dstSRS="EPSG:25831"))
    assert re.search("leaves out 3,540 km² as holes.*shapefile.*Dissolve", result.warnings)
    assert "union of its parts" not in result.notes


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "csv"])
def test_a_row_with_no_shape_is_written_and_named(summed, layer, tmp_path, suffix):
    path = layer((None, "Planned"), (WEST, "Array"), (POINT, "Mast"), field="SITENAME")
    result = summed(path, OUTPUT=tmp_path / f"sums.{suffix}")
    table = result.table()
    assert table.zone.tolist() == ["1", "2", "3"]
    assert table.site.tolist() == ["Planned", "Array", "Mast"]
    assert table.value.isna().tolist() == [True, False, True]
    assert "Planned (row 1)" in result.warnings
    assert "Mast (row 3)" in result.warnings
    assert "BUFFER_KM" not in result.warnings


def test_flatgeobuf_may_lose_a_row_with_no_shape(summed, layer, tmp_path):
    result = summed(layer((None, "Planned"), (WEST, "Array")), OUTPUT=tmp_path / "sums.fgb")
    assert "Array" in result.table().site.tolist()
    assert "may leave out the zones that have no shape" in result.warnings


def test_iterating_goes_on_past_a_site_with_no_value(food, layer, load, tmp_path):
    from processing.gui.AlgorithmExecutor import executeIterating
    from qgis.core import QgsApplication

    loaded = load(layer((WEST, "A"), (KATTEGAT, "Kattegat"), (None, "Planned"), (EAST, "B")))
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("prerecruit:zonalsummary")
    given = {"INPUT": food, "ZONES": loaded, "OUTPUT": str(tmp_path / "sums.csv")}
    log = Log()
    assert executeIterating(algorithm, given, "ZONES", QgsProcessingContext(), log)
    tables = map(read_table, sorted(tmp_path.glob("sums*.csv")))
    assert [table.value.isna().item() for table in tables] == [False, True, True, False]
    assert "no mapped sea in 1 zone: Kattegat" in "".join(log.warnings)


def test_a_site_across_the_border(summed, layer):
    # The region ends at 4°W.
    result = summed(layer((box(-4.9, 58.9, -3.9, 59.1), "A")))
    assert result.table().eval("sea_km2 / whole_km2")[0] == pytest.approx(0.1)
    assert "lies in ICES Subarea 4: A (10%)" in result.warnings


def test_overlapping_rows_are_whole_and_their_union_is_given(summed, layer):
    result = summed(
        layer((WEST, "A"), (box(2.5, 55, 3.5, 55.5), "A"), (box(2, 55, 2.5, 55.5), "B"))
    )
    table = result.table()
    box_t = table.value[0]
    np.testing.assert_allclose(table.value / box_t, [1, 1, 0.5], rtol=1e-5)
    np.testing.assert_allclose(table.site_value / box_t, [1.5, 1.5, 0.5], rtol=1e-5)
    figures = re.search(r"add up to ([\d,.]+) t .* union holds ([\d,.]+) t", result.warnings)
    added, union = (float(own.replace(",", "")) / box_t for own in figures.groups())
    assert (added, union) == pytest.approx((2.5, 1.5), rel=1e-3)
    assert not summed(layer((WEST, "A"), (box(3, 55, 4, 55.5), "B"))).warnings


def test_the_atlas_joins_a_sites_rows_and_frames_those_with_values(run, summed, layer, tmp_path):
    rows = (WEST, "Split"), (box(2.5, 55, 3.5, 55.5), "Split"), (box(-16, 28, -15, 29), "Abroad")
    sums = summed(layer(*rows, field="NAVN"), OUTPUT=tmp_path / "sums.gpkg")
    text = words_of(run("atlas", INPUT=sums["OUTPUT"])["OUTPUT"])
    labels = [float(own.replace(",", "")) for own in re.findall(r"Split ([\d,.]+)", text)]
    assert labels == pytest.approx([1.5 * sums.table().value[0]], rel=5e-3)
    assert "their union: Split" in text
    assert "overlap" not in text
    # Its scale bar.
    assert int(re.search(r"(\d+) km", text)[1]) <= 50


def test_the_atlas_leads_with_overlaps_and_parts_and_counts_the_rest(run, summed, layer, tmp_path):
    edge = "A name that fills the room for cautions " * 45 + "Edge"
    rows = (WEST, "A"), (box(2.5, 55, 3.5, 55.5), "B"), (box(-4.9, 58.9, -3.9, 59.1), edge)
    sums = summed(layer(*rows, (KATTEGAT, "Anholt")), OUTPUT=tmp_path / "sums.gpkg")
    caution = words_of(run("atlas", INPUT=sums["OUTPUT"])["OUTPUT"]).partition("Caution: ")[2]
    assert re.match(r"Some zones overlap.* Edge \(10%\).* no value, in 1 zone\.", caution)
    assert "Anholt" not in caution
    assert "Shares are of the whole run." in caution


def test_the_report_ranks_sites_and_draws_the_leading_ones(run, even, layer, tmp_path):
    small = [(box(n / 4, 56, n / 4 + n / 100, 56.01), f"Farm {n}") for n in range(1, 10)]
    halves = [(box(2, 55, 2.5, 55.5), "Split"), (box(2.5, 55, 3, 55.5), "Split")]
    rows = *small, *halves, (box(4, 55, 4.7, 55.5), "Whole"), (KATTEGAT, "Kattegat")
    result = run("report", even, ZONES=layer(*rows, field="SITE_NAME"))
    with open(result["OUTPUT"], encoding="utf-8") as file:
        html = file.read()
    # 3,540 km² of 610,000.
    assert "the main zone Split (0.58%, as the union of its 2 rows)" in html
    assert "the 8 zones with the most food, of 11" in html
    assert "no value, in 1 zone: Kattegat" in html
    table = html.partition("<h2>Zones")[2].partition("</table>")[0]
    cells = [re.findall(r">([^<]+)</td>", row) for row in table.split("<tr>")[2:]]
    assert [row[0] for row in cells[:4]] == ["Split", "Whole", "Farm 9", "Farm 8"]
    assert len({row[4] for row in cells}) == 11


def test_intervals_name_each_rows_site(run, even, layer):
    path = layer((WEST, "Array"), (POINT, "Mast"), field="NAAM")
    table = run("uncertainty", even, ZONES=path, DRAWS=10, OUTPUT_ZONES=True).table("OUTPUT_ZONES")
    rows = table.drop_duplicates(["zone", "site"])
    assert (rows.zone.tolist(), rows.site.tolist()) == (["1", "2"], ["Array", "Mast"])
    assert rows.note.iloc[1] == "It has only points, which have no area."


def test_a_region_or_grounds_lose_no_polygon_in_silence(run, even, layer):
    path = layer((WEST, "A"), (box(4e5, 6e6, 5e5, 7e6), "B"))
    for name in ("REGION", "SPAWNING"):
        assert "latitude: row 2" in run.refusal("consumption", even, **{name: path})


def test_a_part_of_the_sea_as_the_region(run, even, layer):
    warnings = run("consumption", even, REGION=layer((box(6, 54, 8, 55), "A"))).warnings
    assert re.search("far too high for that sea.*as zones", warnings)
    across = layer((box(-6, 58.9, -3, 59.1), "A"))
    assert "as zones" in run.refusal("consumption", even, REGION=across, DISTRIBUTION="surveys")


def test_a_number_field_of_grounds_that_is_not_used_is_named(run, even, tmp_path):
    rows = (WEST, {"eggs_m2": 100, "Shape_Area": 1}), (EAST, {"eggs_m2": 1, "Shape_Area": 2})
    result = run("consumption", even, SPAWNING=write_features(tmp_path / "eggs.geojson", *rows))
    assert result.raster().at(2.5, 55.2) == pytest.approx(result.raster().at(4.5, 55.2))
    assert re.search("in 'eggs_m2' are not used.* SPAWNING_FIELD", result.warnings)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([(WEST, 1, 10), (WEST, 2, 0), (WEST, 3, 20), (WEST, 4, None), (EAST, 1, 5)], [10, 0, 5]),
        ([(box(2, 55, 4, 55.5), 1, 2), (box(3, 55, 5, 55.5), 2, 6), (EAST, 2, 1)], [2, 4, 7]),
    ],
    ids=["cells", "other outlines"],
)
def test_years_of_grounds_are_averaged(run, even, tmp_path, rows, expected):
    features = ((shape, {"year": 2000 + year, "density": own}) for shape, year, own in rows)
    path = write_features(tmp_path / "eggs.geojson", *features)
    raster = run("consumption", even, SPAWNING=path).raster()
    found = np.concatenate([raster.at(lon, 55.2) for lon in (2.5, 3.5, 4.5)])
    np.testing.assert_allclose(found / found[0] * expected[0], expected, atol=1e-4)


@pytest.mark.parametrize(
    ("field", "form", "ratio"),
    [
        ("Jahr", "200{}", 1),
        ("year_class", "200{}", 1),
        ("Survey date", "200{}-02-01", 1),
        ("cruise", "C{}", 3),
    ],
)
def test_repeated_grounds_are_averaged_or_warned_of(run, even, tmp_path, field, form, ratio):
    rows = (WEST, 1), (WEST, 2), (WEST, 3), (EAST, 1)
    features = ((shape, {field: form.format(time), "density": 5}) for shape, time in rows)
    result = run("consumption", even, SPAWNING=write_features(tmp_path / "e.geojson", *features))
    raster = result.raster()
    assert raster.at(2.5, 55.2) == pytest.approx(ratio * raster.at(4.5, 55.2))
    assert ("2 rows with the same polygon as another" in result.warnings) == (ratio == 3)


def test_the_real_wind_farms(summed, shared):
    result = summed(next((shared / "data/sites").glob("*.shp")))
    table = result.table()
    assert (len(table), table.site.str.startswith("Unnamed").sum()) == (531, 54)
    assert table.value.notna().sum() == 292
    assert "Some zones overlap" in result.warnings
