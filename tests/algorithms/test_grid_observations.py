import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsVectorLayer

from support.files import box, write_features, write_rows, write_text, write_workbook

BOTH = {"OUTPUT_BOTTOM": True, "OUTPUT_COUNT": True}
ICES_HEADER = [
    "Cruise",
    "Station",
    "Type",
    "yyyy-mm-ddThh:mm",
    "Latitude [degrees_north]",
    "Longitude [degrees_east]",
    "Bot. Depth [m]",
    "PRES [db]",
    "TEMP [deg C]",
]
# Station 1 is 8 above 30 m and 5 below. Station 2, one bottle in the same cell, is 6.
CASTS = [
    *(
        ["A", 1, "C", "2003-03-14T10:00", 56.25, 2.5, 80, depth, value]
        for depth, value in ((2, 9.5), (10, 7.5), (30, 7), (40, 5.5), (70, 4.5))
    ),
    ["A", 2, "B", "2003-03-20T23:30", 56.75, 3.5, "", 5, 6],
    ["A", 3, "B", "2003-03-21T01:00", 45.5, -8.5, "", 5, 12],
]


def assert_is_the_casts(result):
    assert [result.raster(name).at(3, 56.5)[2] for name in ("OUTPUT", *BOTH)] == [7, 5, 2]
    assert np.sum(~np.isnan(result.raster().values)) == 1


def test_ices_csv_on_the_papers_cells(run, tmp_path):
    result = run(
        "gridobservations", INPUT=write_rows(tmp_path / "ices.csv", [ICES_HEADER, *CASTS]), **BOTH
    )
    assert_is_the_casts(result)
    assert result.raster().transform == (-6, 2, 0, 62, 0, -1)
    assert "1 lie in cells outside the region" in result.notes


def test_the_same_from_a_european_export_and_a_workbook(run, tmp_path):
    rows = [
        [*row[:3], "14.03.2003 10:00", *(str(cell).replace(".", ",") for cell in row[4:])]
        for row in CASTS
    ]
    text = "\r\n".join(";".join(map(str, row)) for row in (["Målinger"], [], ICES_HEADER, *rows))
    for source in (
        write_text(tmp_path / "dk.csv", text, "utf-16"),
        write_workbook(tmp_path / "casts.xlsx", {"casts": [ICES_HEADER, *CASTS]}),
    ):
        assert_is_the_casts(run("gridobservations", INPUT=source, **BOTH))


@pytest.mark.parametrize(
    ("flag", "good", "bad"),
    [("QV:ODV:Temperature [degC]", 0, 4), ("QV:ODV", 1, 8), ("QV:SEADATANET", 2, 3), ("QF", 0, 8)],
)
def test_odv_flags_and_stations_over_several_rows(run, tmp_path, monkeypatch, flag, good, bad):
    monkeypatch.setattr("prerecruit.core.read.observations.chunks.CHUNK_ROWS", 3)
    rows = [
        [*(row[:7] if index in (0, 5, 6) else [""] * 7), *row[7:], good]
        for index, row in enumerate(CASTS)
    ]
    rows.insert(2, [*[""] * 7, 12, 19.5, bad])
    header = [
        *ICES_HEADER[:6],
        "Bot. Depth [m]:METAVAR:FLOAT",
        "Depth (ADEPZZ01_ULAA) [m]",
        "Temperature [degC]",
        flag,
    ]
    result = run(
        "gridobservations",
        INPUT=write_rows(tmp_path / "odv.txt", [["//<Version>ODV</Version>"], header, *rows], "\t"),
        **BOTH,
    )
    assert_is_the_casts(result)
    assert "1 temperature flagged" in result.warnings


def test_datras_hauls(run, tmp_path):
    header = [
        "RecordType",
        "Ship",
        "HaulNo",
        "Year",
        "Month",
        "Day",
        "ShootLat",
        "ShootLong",
        "Depth",
        "SurTemp",
        "BotTemp",
    ]
    hauls = [
        ["HH", "A", 1, 2003, 3, 1, 56.25, 2.5, 80, 8, 5],
        ["HH", "A", 2, 2003, 3, 2, 56.75, 3.5, 60, 6, "-9.0"],
        ["HH", "A", 3, 2003, 3, 2, 56.75, 3.5, 60, -9, -9],
        ["HH", "A", 4, 2003, 3, 2, 53.5, 4.5, 22, 4, 5],
        ["RecordType", "Ship", "HaulNo", "Year", "SpecCode"],
        ["HL", "A", 1, 2003, 126417, 1, 56.25, 2.5, 80, 20, 20, 1, 1],
    ]
    result = run(
        "gridobservations", INPUT=write_rows(tmp_path / "hh.csv", [header, *hauls]), **BOTH
    )
    assert [result.raster(name).at(3, 56.5)[2] for name in ("OUTPUT", *BOTH)] == [7, 5, 2]
    # Water shallower than 30 m is one layer.
    assert [result.raster(name).at(5, 53.5)[2] for name in ("OUTPUT", "OUTPUT_BOTTOM")] == [
        4.5,
        4.5,
    ]


def test_a_projected_point_layer_with_chosen_fields(run, tmp_path):
    points = [
        (
            {"type": "Point", "coordinates": [row[5], row[4]]},
            {"tid": row[3][:10], "dyp": row[7], "verdi": row[8] + 273.15},
        )
        for row in CASTS
    ]
    path = tmp_path / "points.gpkg"
    gdal.VectorTranslate(
        str(path), str(write_features(tmp_path / "points.geojson", *points)), dstSRS="EPSG:32631"
    )
    assert "TEMPERATURE_FIELD" in run.refusal("gridobservations", INPUT=path)
    for source in (path, QgsVectorLayer(str(path), "points")):
        assert_is_the_casts(
            run(
                "gridobservations",
                INPUT=source,
                TEMPERATURE_FIELD="verdi",
                DEPTH_FIELD="dyp",
                DATE_FIELD="tid",
                **BOTH,
            )
        )


def test_tables_and_polygons_that_are_already_gridded(run, tmp_path):
    cells = [(2.5, 56.25, "41F2", 6), (3.5, 56.25, "41F3", 7), (3.5, 56.75, "42F3", 8)]
    when = {"year": 2003, "month": "March"}
    sources = (
        write_rows(
            tmp_path / "named.csv",
            [
                ["ices_rectangle", *when, "sst"],
                *([name, *when.values(), value] for _, _, name, value in cells),
            ],
        ),
        write_rows(
            tmp_path / "centres.csv",
            [
                ["lon", "lat", *when, "sst"],
                *([x, y, *when.values(), value] for x, y, _, value in cells),
            ],
        ),
        write_features(
            tmp_path / "cells.geojson",
            *(
                (box(x - 0.5, y - 0.25, x + 0.5, y + 0.25), {**when, "sst": value})
                for x, y, _, value in cells
            ),
        ),
    )
    for source in sources:
        for kind in ("as_input", "ices_rectangles"):
            raster = run("gridobservations", INPUT=source, CELLS=kind).raster()
            assert (raster.transform[1], raster.transform[5]) == (1, -0.5)
            assert [raster.at(x, y)[2] for x, y, _, _ in cells] == [6, 7, 8]
    assert (
        "as_input"
        in run("gridobservations", INPUT=sources[0], CELLS="custom", CELL_WIDTH=0.25).warnings
    )


def test_filled_bins_are_flagged(run, tmp_path):
    rows = [
        ["lon", "lat", "date", "temp"],
        *(
            [2.5, 56.5, day, value]
            for day, value in (("2003-03-01", 5), ("2003-04-01", 6), ("2004-03-01", 7))
        ),
    ]
    result = run(
        "gridobservations", INPUT=write_rows(tmp_path / "few.csv", rows), OUTPUT_CELLS=True, **BOTH
    )
    assert (result.raster().at(3, 56.5)[15], result.raster("OUTPUT_COUNT").at(3, 56.5)[15]) == (
        7,
        0,
    )
    cells = result.table("OUTPUT_CELLS").dropna(subset=["temperature_c"])
    assert cells[["count", "filled"]].to_numpy().tolist() == [[1, 0], [1, 0], [1, 0], [0, 1]]
    # The empty deep layer and the unsampled months feed the next tool without harm.
    eggs = run(
        "eggdevelopment",
        TEMPERATURE=result["OUTPUT"],
        BOTTOM_TEMPERATURE=result["OUTPUT_BOTTOM"],
        SPECIES="cod",
        PERIOD="month",
    )
    assert eggs.raster().names == ["2003-03", "2003-04", "2004-03", "2004-04"]


def test_gridded_example_observations_give_the_examples_food(run, small, example):
    grids = run("gridobservations", INPUT=example["observations"], **BOTH)
    ours = run(
        "cohort", small, TEMPERATURE=grids["OUTPUT"], BOTTOM_TEMPERATURE=grids["OUTPUT_BOTTOM"]
    ).table()
    np.testing.assert_allclose(
        ours.temperature_c, run("cohort", small).table().temperature_c, atol=0.25
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            [[2.5, 56.5, "03/04/2003", 6]],
            "line 2, column 'date': '03/04/2003' could be day/month or month/day",
        ),
        (
            [[2.5, 56.5, "2003-03-01", 6], [2.5, 56.5, "2003-03-01", "warm"]],
            "line 3, column 'temp': 'warm' is not a number",
        ),
        ([[2.5, 56.5, "2003-03-01", 6], [2.5, 56.5, "2003-03-01", 6, 5]], "line 3 has more cells"),
        ([[56.5, 2.5, "2003-03-01", 6]], "outside the region"),
        ([[2.5, 56.5, "2003-03-01", ""]], "holds no temperatures"),
        ([[2.5, 56.5, "2003-03-01", 65]], "impossible"),
        ([[5e5, 6e6, "2003-03-01", 6]], "line 2: the position is not in degrees"),
    ],
)
def test_refusals(run, tmp_path, rows, message):
    assert message in run.refusal(
        "gridobservations",
        INPUT=write_rows(tmp_path / "bad.csv", [["lon", "lat", "date", "temp"], *rows]),
    )


def test_cells_beyond_the_limit(run, example):
    assert "Choose larger cells" in run.refusal(
        "gridobservations", INPUT=example["observations"], CELL_WIDTH=0.001
    )


LEVELS = {0.5: 16, 9.6: 16, 47: 9, 66: 9}


def toolbox_rows(header, depths, sign=1):
    """As the Copernicus toolbox saves a subset. The bottom temperature is 8."""
    return [["time", "latitude", "longitude", *header]] + [
        ["2003-08-01", 56.5, lon, sign * depth, LEVELS[depth], 8][: 3 + len(header)]
        for depth in depths
        for lon in (2.5, 3)
    ]


@pytest.mark.parametrize(
    ("rows", "deep_c"),
    [
        (toolbox_rows(["elevation", "thetao"], LEVELS, -1), 9),
        (toolbox_rows(["depth", "thetao", "bottomT"], [0.5]), 8),
        (toolbox_rows(["depth", "temperature", "bottomT"], [0.5, 9.6]), 8),
    ],
)
def test_a_samples_depth_is_not_the_seabeds(run, tmp_path, rows, deep_c):
    result = run("gridobservations", INPUT=write_rows(tmp_path / "subset.csv", rows), **BOTH)
    found = [result.raster(name).at(3, 56.5)[7] for name in ("OUTPUT", "OUTPUT_BOTTOM")]
    assert found == [16, deep_c]
    assert "could be the seabed's" not in result.warnings


def test_a_depth_that_could_be_either_is_settled_by_following_the_warning(run, tmp_path):
    path = write_rows(tmp_path / "own.csv", toolbox_rows(["depth", "temp", "bottom_temp"], [0.5]))
    assert "name it in DEPTH_FIELD" in run("gridobservations", INPUT=path).warnings
    assert run("gridobservations", INPUT=path, DEPTH_FIELD="depth").raster().at(3, 56.5)[7] == 16


@pytest.mark.parametrize("label", ["Total", "Grand Total", "2003 total"])
def test_a_row_of_totals_is_no_observation(run, tmp_path, label):
    rows = [ICES_HEADER, *CASTS, ["", "", "", label, "", "", "", "", 52]]
    assert_is_the_casts(run("gridobservations", INPUT=write_rows(tmp_path / "t.csv", rows), **BOTH))
