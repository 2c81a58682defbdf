"""What downloadinputs writes, and what it asks for, against an imitation of the services."""

import base64
import json
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from qgis.core import QgsProcessingException

from support.downloading import proxy_at, quicken, set_addresses
from support.imitation import STOCKS, THIS_YEAR, Imitation, recruits, sst_c
from support.running import Raster

COD = {"FIRST_YEAR": 2004, "LAST_YEAR": 2005, "SPECIES": ["cod"]}


@pytest.fixture
def download(run, server, tmp_path):
    return lambda **changes: run("downloadinputs", COD, OUTPUT=tmp_path / "in", **changes)


def chained(result):
    return {name: result[f"OUTPUT_{name}"] for name in ("TEMPERATURE", "ASSESSMENT")}


def contents(folder):
    return {p: (p.read_bytes(), p.stat().st_mtime_ns) for p in folder.rglob("*") if p.is_file()}


def test_the_temperature_is_the_mean_of_each_months_days(download, server):
    raster = Raster(download()["OUTPUT_TEMPERATURE"])
    march = [date(2005, 3, 1) + timedelta(step) for step in range(31)]
    found = raster.at(3.1, 56.1)
    assert len(found) == 24
    assert found[14] == pytest.approx(np.mean([sst_c(day, 3.125, 56.125) for day in march]), 1e-5)
    assert server.asked(".nc?")[1] == (
        "/erddap/griddap/ncdcOisst21Agg_LonPM180.nc?sst%5B(2005-01-01T12:00:00Z):1:"
        "(2005-12-31T12:00:00Z)%5D%5B(0.0)%5D%5B(50):1:(63)%5D%5B(-5):1:(10)%5D"
    )


def test_all_species_run_and_sub_stocks_are_summed(run, download):
    result = download(SPECIES=[])
    assert result.warnings == ""
    assert "--start-datetime 2004-01-01 --end-datetime 2005-12-31" in result.notes
    totals = run("consumption", chained(result), OUTPUT_TOTALS=True).table("OUTPUT_TOTALS")
    assert totals["species"].nunique() == 10
    totals = totals.set_index(["species", "year"])["recruits"]
    assert totals["cod", 2004] == 1000 * sum(recruits(key, 2005) for key in (107, 108, 109))
    assert totals["sandeel", 2004] == 1000 * sum(recruits(key, 2004) for key in range(102, 106))


def test_the_monthly_file_gives_the_daily_files_numbers(run, download, tmp_path):
    inputs = chained(download())
    monthly = run("consumption", inputs).raster().values
    daily = run("consumption", inputs, TEMPERATURE=tmp_path / "in/oisst").raster().values
    np.testing.assert_allclose(monthly, daily, rtol=1e-5)


def test_the_report_cites_each_download_that_it_used(run, download, server):
    inputs = chained(download(SPECIES=["cod", "sole"]))
    page = Path(run("report", inputs, SPECIES=["cod"])["OUTPUT"]).read_text()
    for cited in (
        "Viking Substock, assessment key 109, stamp cod.27.46a7d20_109_first",
        "doi-of-cod.27.46a7d20",
        f"Downloaded on {date.today()} (http://127.0.0.1:{server.port}/sag/StockDownload?",
        "imply no endorsement",
        "10.25921/RE9P-PT57",
        f"2004-2005: Downloaded on {date.today()}",
        "inputs are synthetic",
    ):
        assert cited in page
    assert "sol.27.4" not in page


def test_only_the_newest_published_advice_is_fetched(download, server, monkeypatch):
    sole = {201: {"Purpose": "InitAdvice"}, 202: {"Status": "Not Published"}}
    sole[203] = {"AssessmentYear": THIS_YEAR - 2}
    for key, changes in sole.items():
        monkeypatch.setitem(STOCKS, key, STOCKS[115])
        server.entries[key] = changes
    server.entries[115] = {"AssessmentYear": THIS_YEAR - 1}
    download(SPECIES=["sole"])
    assert server.asked("StockDownload") == ["/sag/StockDownload?assessmentKey=115"]


def test_a_stock_that_is_not_found_is_named_here_and_in_the_report(run, download, server):
    del server.entries[115], server.entries[103]
    server.faults["assessmentKey=108"] = lambda handler, body: handler.answer(b"", 204)
    result = download(SPECIES=["cod", "sole", "sandeel", "plaice"])
    assert "no published advice for sol.27.4" in result.warnings
    assert "no published advice for san.sa.2r" in result.warnings
    assert "Older assessments" not in result.warnings
    assert "empty reply for assessment 108 of cod" in result.warnings
    page = Path(run("report", chained(result))["OUTPUT"]).read_text()
    assert "The totals leave out cod and sole" in page
    assert "without san.sa.2r" in page
    server.close()
    assert "empty reply" in download(SPECIES=["cod", "sole", "sandeel", "plaice"]).warnings


def test_a_second_run_fetches_only_what_is_missing_or_revised(download, server, tmp_path):
    download()
    before = contents(tmp_path / "in")
    server.requests.clear()
    download()
    assert server.requests == [f"/sag/StockList?year={THIS_YEAR}"]
    after = contents(tmp_path / "in")
    assert {path.stem for path in after if after[path] != before[path]} <= {
        f"list_{THIS_YEAR}",
        f"list_{THIS_YEAR}.json.source",
    }
    server.entries[108] = {"SAGStamp": "revised"}
    table = pd.read_csv(download(LAST_YEAR=2006)["OUTPUT_ASSESSMENT"])
    assert server.asked("StockDownload") == ["/sag/StockDownload?assessmentKey=108"]
    assert ["2006-01-01" in address for address in server.asked(".nc?")] == [True]
    assert set(table["SAGStamp"][table["AssessmentKey"] == 108]) == {"revised"}


def test_a_damaged_file_is_fetched_again(download, server, tmp_path):
    first = Raster(download()["OUTPUT_TEMPERATURE"]).values
    path = tmp_path / "in/oisst/oisst_2005.nc"
    path.write_bytes(path.read_bytes()[:2_000_000])
    np.testing.assert_array_equal(Raster(download()["OUTPUT_TEMPERATURE"]).values, first)
    assert len(server.asked("2005-01-01")) == 2


def test_a_folder_reruns_with_no_network(download, server, tmp_path):
    download(SURVEYS=True)
    before = contents(tmp_path / "in")
    server.requests.clear()
    assert download(SURVEYS=True, OFFLINE=True).warnings == ""
    assert server.requests == []
    server.close()
    assert "no network connection" in download(SURVEYS=True).warnings
    assert contents(tmp_path / "in") == before


def test_last_years_folder_reruns_and_a_failed_update_does_not_spoil_it(download, server, tmp_path):
    for key in server.entries:
        server.entries[key] = {"AssessmentYear": THIS_YEAR - 1}
    table = Path(download(SPECIES=["sole"])["OUTPUT_ASSESSMENT"])
    first = table.read_bytes()
    (tmp_path / f"in/ices_sag/list_{THIS_YEAR}.json").unlink()
    server.entries[114] = {"StockKeyLabel": "sol.27.4"}
    server.faults["StockDownload"] = lambda handler, body: handler.answer(b"", 500)
    with pytest.raises(QgsProcessingException, match="assessment 114"):
        download(SPECIES=["sole"])
    download(SPECIES=["sole"], OFFLINE=True)
    assert table.read_bytes() == first


def test_the_year_in_progress_grows(download, server):
    years = {"FIRST_YEAR": THIS_YEAR - 1, "LAST_YEAR": THIS_YEAR}
    result = download(**years)
    assert f"temperatures end with May {THIS_YEAR - 1}" in result.warnings
    assert len(Raster(result["OUTPUT_TEMPERATURE"]).values) == 5
    download(**years)
    download(**years, OFFLINE=True)
    assert len(server.asked(".nc?")) == 1
    server.last_day = date(THIS_YEAR - 1, 8, 2)
    assert len(Raster(download(**years)["OUTPUT_TEMPERATURE"]).values) == 7
    with pytest.raises(QgsProcessingException, match=f"ends on {THIS_YEAR - 1}-08-02"):
        download(FIRST_YEAR=THIS_YEAR, LAST_YEAR=THIS_YEAR)


def test_absent_days_are_counted_and_a_month_of_too_few_is_left_out(run, download, server):
    server.absent_days = {date(2005, 1, 1), *(date(2005, 3, day) for day in range(1, 20))}
    result = download()
    assert "lack 1 day. Too few days came for a mean of 2005-03" in result.warnings
    assert "March 2005" in run.refusal("consumption", chained(result), LAST_YEAR=2005)
    server.absent_days = {date(2005, 12, day) for day in range(6, 32)}
    assert "end with November 2005" in download().warnings
    server.absent_days = set()
    assert download().warnings == ""


def test_year_classes_that_a_stock_lacks_are_named(download):
    result = download(SPECIES=["saithe"], FIRST_YEAR=THIS_YEAR - 4, LAST_YEAR=THIS_YEAR - 3)
    assert f"saithe lacks the spawners or recruits of the year classes {THIS_YEAR - 3}." in (
        result.warnings
    )


def test_an_empty_key_that_is_superseded_does_no_harm(download, server, monkeypatch):
    monkeypatch.setitem(STOCKS, 99, STOCKS[115])
    server.entries[99] = {}
    server.faults["assessmentKey=99"] = lambda handler, body: handler.answer(b"", 204)
    assert download(SPECIES=["sole"]).warnings == ""


def test_an_import_keeps_the_citations(run, download):
    table = run("importassessment", INPUT=download()["OUTPUT_ASSESSMENT"]).table()
    assert table["citation"][0].count("doi-of-cod") == 3


def test_catch_rates_go_into_surveygrounds(run, download):
    table = download(SURVEYS=True, LAST_YEAR=2004)["OUTPUT_SURVEYS"]
    assert pd.read_csv(table, dtype=str)["SubArea"][0] == "37E9"
    rates = run("surveygrounds", INPUT=[table], OUTPUT_RATES=True).table("OUTPUT_RATES")
    assert set(rates["year"]) == {2004, 2005}
    one = rates[(rates["ices_rectangle"] == "41F3") & (rates["fish"] == "age 1")]
    assert one["catch_rate"].tolist() == [35] * 4


def test_text_from_a_reply_is_neither_a_path_nor_a_formula(download, server, tmp_path):
    server.entries[115] = {"AssessmentComponent": "=../../x", "SAGStamp": "../y"}
    table = pd.read_csv(download(SPECIES=["sole"])["OUTPUT_ASSESSMENT"])
    assert set(table["AssessmentComponent"]) == {"'=../../x"}
    server.entries[115] = {"AssessmentKey": "../115"}
    assert "not a whole number" in download(SPECIES=["sole"]).warnings
    assert [path.name for path in tmp_path.glob("**/*115.json")] == ["sol.27.4_115.json"]


def test_through_a_proxy_with_a_login_and_nothing_is_sent_but_the_query(download, server):
    proxy = Imitation()
    proxy.proxy_login = "Basic " + base64.b64encode(b"ann:secret").decode()
    try:
        with proxy_at(proxy.port, proxyUser="ann", proxyPassword="secret"):
            download()
    finally:
        proxy.close()
    assert server.requests == []
    assert proxy.requests[0] == f"http://127.0.0.1:{server.port}/sag/StockList?year={THIS_YEAR}"
    usual = {"host", "user-agent", "accept-encoding", "accept-language", "cache-control", "pragma"}
    usual |= {"connection", "proxy-connection", "proxy-authorization"}
    assert {name.lower() for headers in proxy.headers for name in headers} <= usual


def test_the_second_host_is_tried_unless_an_address_is_set(download, server, monkeypatch):
    root = f"http://127.0.0.1:{server.port}"
    quicken(monkeypatch, addresses=(f"{root}/erddap/", f"{root}/second/"))
    server.faults["/erddap/"] = lambda handler, body: handler.answer(b"", 503)
    with pytest.raises(QgsProcessingException, match="HTTP 503"):
        download()
    assert server.asked("/second/") == []
    set_addresses({"PRERECRUIT_ERDDAP_URL": ""})
    server.requests.clear()
    download()
    assert (len(server.asked("/erddap/")), len(server.asked("/second/"))) == (3, 3)


@pytest.mark.parametrize("address", ["file:///data", "127.0.0.1/api", "http://a:b@127.0.0.1:1/"])
def test_a_setting_that_is_no_plain_address(run, server, address):
    set_addresses({"PRERECRUIT_SAG_URL": address})
    assert "PRERECRUIT_SAG_URL must be a plain web address" in run.refusal("downloadinputs", COD)


def test_years_the_wrong_way_round(run, server):
    assert "Swap them" in run.refusal("downloadinputs", COD, FIRST_YEAR=2006)
    assert server.requests == []


def test_the_recorded_replies(run, download, server, shared):
    folder = shared / "data/services"

    def recorded(name, status=200):
        return lambda handler, body: handler.answer((folder / name).read_bytes(), status)

    server.faults = {
        "year=2025": recorded("StockList_19373.json"),
        "StockList": lambda handler, body: handler.answer(b"[]"),
        "assessmentKey=19373": recorded("StockDownload_19373_first5.json"),
        "time%5Blast": recorded("oisst_final_last.json"),
    }
    server.body = lambda address, usual=server.body: b"" if "19373" in address else usual(address)
    table = pd.read_csv(download(SPECIES=["herring"])["OUTPUT_ASSESSMENT"])
    records = json.loads((folder / "StockDownload_19373_first5.json").read_text())
    assert table["Recruitment"].tolist() == [int(own["Recruitment"]) for own in records]
    assert table["doi"][0] == records[0]["Report"]
    for name, status, said in (
        ("no_match.txt", 404, "Your query produced no matching results"),
        ("erddap_griddap_reply.nc", 200, "is not OISST"),
    ):
        server.faults[".nc?"] = recorded(name, status)
        with pytest.raises(QgsProcessingException, match=said):
            download(SPECIES=["herring"], LAST_YEAR=2006)
