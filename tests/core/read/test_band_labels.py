"""A raster's bands may differ in date, depth, variable or anything else. Only dates make months."""

import json

import numpy as np
import pytest
from osgeo import gdal

from support.files import MONTHS, write_geotiff
from support.opening import CELSIUS, LABELS, NORTH_UP, PLAIN, Opened, refusal, sst

FROM_2003 = {"start_month": "2003-01"}


@pytest.fixture
def tif(tmp_path):
    def write(values, names, **tags):
        path = write_geotiff(tmp_path / "sea.tif", values, names=names)
        dataset = gdal.Open(str(path), gdal.GA_Update)
        for band in range(len(values)):
            dataset.GetRasterBand(band + 1).SetMetadata(
                {key: own[band] for key, own in tags.items()}
            )
        return path

    return write


def numbered(name, count=24):
    return [name.format(step) for step in range(1, count + 1)]


@pytest.mark.parametrize("ending", ["-01", "-00", "-15T00:00:00zUTC"])
def test_terras_dates(tif, ending):
    dates = [label + ending for label in LABELS[6:18]]
    opened = Opened(
        tif(NORTH_UP[6:18], numbered("sst_{}", 12), DATE_TIME=dates, UNIT=["degC"] * 12)
    )
    opened.assert_is_plain()
    assert (opened.source.years, opened.log.warnings) == (range(2003, 2005), [])


def test_terras_months_of_any_year_and_its_annual_means(tif):
    dates = [f"0000{label[4:]}-00" for label in LABELS[6:18]]
    Opened(tif(NORTH_UP[6:18], numbered("m_{}", 12), DATE_TIME=dates)).assert_is_plain()
    years = tif(NORTH_UP[:12], numbered("y_{}", 12), DATE_TIME=numbered("20{:02d}-00-00", 12))
    for options in ({}, FROM_2003):
        assert "means over about 365 days" in refusal(years, **options)


def test_older_terra_keeps_its_dates_beside_the_file(tif):
    path = tif(NORTH_UP[6:18], numbered("lyr.{}", 12))
    dates = [f"{year}-{month}-15" for year, month in MONTHS[6:18]]
    path.with_name("sea.tif.aux.json").write_text(json.dumps({"time": dates, "timestep": "days"}))
    Opened(path).assert_is_plain()


def test_a_depth_that_looks_like_a_year(tif):
    names = [f"thetao_depth={depth}_{step}" for step in range(1, 25) for depth in (0, 50, 2000)]
    values = np.stack([NORTH_UP, NORTH_UP - 2, NORTH_UP * np.nan], axis=1).reshape(72, 11, 15)
    path = tif(values, names)
    Opened(path, **FROM_2003).assert_is_plain()
    assert Opened(path, **FROM_2003).source.years == range(2003, 2005)


@pytest.mark.parametrize("name", ["temp_{1}_{2}m_{0}", "temp_{0}_{1}-{2}m", "{1} to {2} m, {0}"])
def test_layers_in_names(tif, name):
    names = [name.format(label, *ends) for label in LABELS for ends in ((0, 30), (35, 200))]
    path = tif(np.stack([NORTH_UP, NORTH_UP - 2], axis=1).reshape(48, 11, 15), names)
    Opened(path).assert_is_plain()
    np.testing.assert_allclose(Opened(path).month(layer="deep"), NORTH_UP[14] - 2, atol=1e-5)


def test_a_step_before_a_depth_is_no_layer(tif):
    opened = Opened(tif(NORTH_UP, numbered("temp_{}_25m")), **FROM_2003)
    opened.assert_is_plain()


@pytest.mark.parametrize("other", ["bottomT", "so"])
def test_a_second_variable_is_not_further_years(tif, other):
    path = tif([*(NORTH_UP - 2), *NORTH_UP], numbered(other + "_{}") + numbered("thetao_{}"))
    opened = Opened(path, **FROM_2003)
    opened.assert_is_plain()
    assert opened.source.years == range(2003, 2005)
    assert opened.source.has_deep_layer == (other == "bottomT")
    deep = Opened(path, bottom_variable=other, **FROM_2003).month(layer="deep")
    np.testing.assert_allclose(deep, NORTH_UP[14] - 2, atol=1e-5)


def test_two_variables_that_could_be_meant_are_read_by_following_the_message(tif):
    path = tif([*(NORTH_UP - 2), *NORTH_UP], numbered("first_{}") + numbered("second_{}"))
    assert "Name it in VARIABLE" in refusal(path, **FROM_2003)
    Opened(path, variable="second", **FROM_2003).assert_is_plain()


def test_dated_bands_are_one_series_whatever_their_words(tif):
    names = [f"{'final' if label < '2004' else 'interim'}_{label}" for label in LABELS]
    Opened(tif(NORTH_UP, names)).assert_is_plain()


@pytest.mark.parametrize(
    ("names", "words"),
    [
        (numbered("sst_member=1_{}", 12) + numbered("sst_member=2_{}", 12), "along 'member'"),
        (numbered("sst_run1_{}", 12) + numbered("sst_run2_{}", 12), "along 'run'"),
        (numbered("temp_0_{}", 12) + numbered("temp_50_{}", 12), "do not count steps"),
        (sorted(numbered("sst_{}")), "do not count steps"),
    ],
)
def test_start_month_makes_no_months_of_other_things(tif, names, words):
    assert words in refusal(tif(NORTH_UP, names), **FROM_2003)


@pytest.mark.parametrize(
    "names",
    [
        numbered("sst_{}", 12) * 2,
        [f"sst_{year % 100:02d}_{month:02d}" for year, month in MONTHS],
        [f"day{round(15 + 30.4 * step)}" for step in range(24)],
    ],
)
def test_start_month_takes_names_that_count_steps(tif, names):
    Opened(tif(NORTH_UP, names), **FROM_2003).assert_is_plain()


def test_another_dimension_of_a_translated_netcdf(nc, tmp_path):
    field = sst(np.stack([PLAIN, PLAIN], axis=1), "time number lat lon", **CELSIUS)
    source = nc(sst=field, number=("number", np.array([1.0, 2]), {}))
    gdal.Translate(str(tmp_path / "members.tif"), str(source))
    assert "along 'number'" in refusal(tmp_path / "members.tif")


@pytest.mark.parametrize(("statistic", "words"), [(0, ""), (2, "grib_statistic as 'maximum'")])
def test_a_grib_mean_is_of_the_period_before_its_valid_time(tmp_path, statistic, words):
    source = gdal.Open(str(write_geotiff(tmp_path / "source.tif", NORTH_UP[6:18])))
    options = ["DISCIPLINE=10", "PDS_PDTN=8"]
    for band, (label, (year, month)) in enumerate(zip(LABELS[6:18], MONTHS[7:19]), 1):
        hours = np.diff(np.array([label, f"{year}-{month:02d}"], "M8[h]")).astype(int)[0]
        period = f"{year} {month} 1 0 0 0 1 0 {statistic} 2 1 {hours} 255 0"
        options += [
            f"BAND_{band}_IDS=REF_TIME={label}-01T00:00:00Z",
            f"BAND_{band}_PDS_TEMPLATE_ASSEMBLED_VALUES=3 0 0 0 0 0 0 1 0 1 0 0 255 0 0 {period}",
        ]
    gdal.GetDriverByName("GRIB").CreateCopy(str(tmp_path / "sea.grb2"), source, options=options)
    opened = Opened(tmp_path / "sea.grb2")
    opened.assert_is_plain(atol=0.01)
    assert words in opened.said
    assert ("statistic" in opened.said) == bool(words)


def test_bands_that_are_named_as_extremes(tif):
    opened = Opened(tif(PLAIN, [f"sst_max_{label}" for label in LABELS]))
    assert "may be extremes" in " ".join(opened.log.warnings)
