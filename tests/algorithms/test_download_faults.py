"""Each way in which a download fails, against an imitation of the services."""

import re
import time
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest
from qgis.core import QgsNetworkAccessManager, QgsProcessingException

from support.downloading import proxy_at, quicken, set_addresses
from support.imitation import WEB_PAGE, Imitation
from support.running import Log

SOLE = {"FIRST_YEAR": 2005, "LAST_YEAR": 2005, "SPECIES": ["sole"]}
BY_HAND = re.compile(r"open (\S+) in a browser, and save the reply as (\S+)")


@pytest.fixture
def download(run, server, tmp_path):
    return lambda **changes: run("downloadinputs", SOLE, OUTPUT=tmp_path / "in", **changes)


@pytest.fixture
def failure(download, tmp_path):
    def message(**changes):
        with pytest.raises(QgsProcessingException) as raised:
            download(**changes)
        assert "Traceback" not in str(raised.value)
        assert BY_HAND.search(str(raised.value))
        # Whole replies are kept, in their subfolders. No output is, and nothing half written.
        assert [path for path in tmp_path.glob("in/*") if path.is_file()] == []
        assert list(tmp_path.rglob(".prerecruit*")) == []
        return str(raised.value)

    return message


def status(code, headers=()):
    return lambda handler, body: handler.answer(WEB_PAGE, code, headers)


def hang(handler, body):
    handler.server.imitation.closing.wait(20)


def trickle(handler, body):
    handler.answer(b"[", headers={"Content-Length": None})
    while not handler.server.imitation.closing.wait(0.02):
        handler.wfile.write(b" " * 10_000)


def cut(is_declared):
    return lambda handler, body: handler.answer(
        body[: len(body) // 2], headers={"Content-Length": len(body) if is_declared else None}
    )


# What is done, what is said, and how often it is asked for.
FAULTS = {
    "web page": (status(200), "a web page (HTML)", 1),
    "cut": (cut(True), "cut short", 3),
    "cut with no length": (cut(False), "cut short", 3),
    "refusal": (status(403), "refused the request (HTTP 403)", 1),
    "too many": (status(429), "too many", 1),
    "outage": (status(502), "failed (HTTP 502)", 3),
    "long outage": (status(503, {"Retry-After": 3600}), "failed (HTTP 503)", 1),
    "other data": (lambda handler, body: handler.answer(b"hello"), "the reply is not", 1),
}
# Each format has a reader of its own, which must notice these.
IN_THE_BODY = ("web page", "cut with no length", "other data")


@pytest.mark.parametrize(
    ("part", "kind"),
    [
        *(("StockDownload", kind) for kind in FAULTS),
        *((part, kind) for part in ("StockList", ".nc?", "getCPUEAge") for kind in IN_THE_BODY),
        (".nc?", "refusal"),
    ],
)
def test_each_fault_is_named(failure, server, tmp_path, part, kind):
    server.faults[part], said, tries = FAULTS[kind]
    message = failure(SURVEYS=True)
    assert said in message
    assert len(server.asked(part)) == tries
    assert not Path(BY_HAND.search(message)[2]).exists()


@pytest.mark.parametrize(
    ("part", "said"),
    [
        ("StockList", "an empty list"),
        ("StockDownload", "an empty reply for assessment 115"),
        (".nc?", "the reply was empty"),
    ],
)
def test_an_empty_reply(failure, server, part, said):
    server.faults[part] = lambda handler, body: handler.answer(b"", 204)
    assert said in failure()


def test_an_empty_reply_never_replaces_a_saved_one(download, server):
    table = Path(download()["OUTPUT_ASSESSMENT"])
    first = table.read_bytes()
    server.entries[115] = {"SAGStamp": "revised"}
    for part in ("StockDownload", "StockList"):
        server.faults[part] = lambda handler, body: handler.answer(b"", 204)
        assert "gave an empty reply" in download().warnings
        assert table.read_bytes() == first


@pytest.mark.parametrize(
    ("part", "field"),
    [
        ("StockList", "AssessmentComponent"),
        ("StockDownload", "UnitOfRecruitment"),
        ("StockDownload", "Low_Recruitment"),
        ("getCPUEAge", "ShootLon"),
    ],
)
def test_a_renamed_field_is_named_but_other_capitals_do_no_harm(
    download, failure, server, part, field
):
    def renamed(name):
        return lambda handler, body: handler.answer(body.replace(field.encode(), name.encode()))

    server.faults[part] = renamed("Other")
    assert f"lacks the field {field}" in failure(SURVEYS=True)
    server.faults[part] = renamed(field.lower())
    assert download(SURVEYS=True).warnings == ""


def test_a_reply_of_something_else(failure, server):
    server.faults[".nc?"] = lambda handler, body: handler.answer(
        server.body(handler.path.replace("2005", "2004"))
    )
    assert "no daily values of 2005" in failure()


def test_a_moved_service_names_its_setting(failure, server):
    server.faults["StockList"] = status(404)
    assert "PRERECRUIT_SAG_URL" in failure()


def test_a_redirect_is_followed_but_not_for_ever(download, failure, server):
    def redirect(old, new):
        return lambda handler, body: handler.answer(
            b"", 302, {"Location": handler.path.replace(old, new)}
        )

    server.faults["/sag/"] = redirect("", "")
    assert "redirected too often" in failure()
    server.faults["/sag/"] = redirect("/sag/", "/new/")
    assert download().warnings == ""


def test_no_network_and_no_proxy(failure, server):
    server.close()
    assert "no network connection" in failure()
    set_addresses({"PRERECRUIT_SAG_URL": f"https://127.0.0.1:{server.port}/"})
    with proxy_at(server.port):
        assert "the proxy did not pass the request on" in failure()


def test_a_proxy_that_wants_a_login(failure, server):
    server.proxy_login = "unknown"
    with proxy_at(server.port):
        assert "proxy and its login" in failure()


def test_a_reply_beyond_the_limit(failure, server, monkeypatch):
    quicken(monkeypatch, most_bytes=50_000)
    server.faults["StockList"] = trickle
    assert "larger than the limit of 0.05 MB" in failure()
    server.faults.clear()
    assert re.search("temperature of 2005 .* larger than the limit", failure())


def test_silence_and_a_reply_that_never_ends(failure, server, monkeypatch):
    server.faults["StockList"] = hang
    usual_ms = QgsNetworkAccessManager.timeout()
    QgsNetworkAccessManager.setTimeout(100)
    try:
        assert "the request timed out" in failure()
    finally:
        QgsNetworkAccessManager.setTimeout(usual_ms)
    server.faults["StockList"] = trickle
    quicken(monkeypatch, most_s=0.2)
    assert "the reply timed out" in failure()


def test_retries_and_requests_are_spaced(download, server, monkeypatch):
    quicken(monkeypatch, pause_s=0.2, retry_waits_s=(0.4, 0))
    times_s = []

    def fails_once(handler, body):
        times_s.append(time.monotonic())
        handler.answer(body, 200 if times_s[1:] else 500)

    server.faults["/erddap/"] = fails_once
    assert download().warnings == ""
    # Only the least waits are held to, so a busy machine cannot fail this.
    assert times_s[1] - times_s[0] >= 0.4
    assert times_s[2] - times_s[1] >= 0.2


def test_cancelling_in_a_request_keeps_only_whole_replies(download, server, tmp_path):
    log = Log()

    def cancel(handler, body):
        log.cancel()
        trickle(handler, body)

    server.faults["2006-01-01"] = cancel
    download(LAST_YEAR=2006, log=log)
    kept = {path.name for path in tmp_path.rglob("*.*") if path.suffix != ".json"}
    assert kept == {"oisst_2005.nc"}


def test_following_the_messages_by_hand_gives_the_same_numbers(run, download, server, tmp_path):
    expected = run("downloadinputs", SOLE)
    blocked = Imitation()
    blocked.faults[""] = status(403)
    set_addresses(blocked.settings())
    browser = build_opener(ProxyHandler({}))
    for _ in ("list", "assessment", "temperature"):
        with pytest.raises(QgsProcessingException) as raised:
            download()
        address, path = BY_HAND.search(str(raised.value)).groups()
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        with browser.open(address.replace(str(blocked.port), str(server.port), 1)) as reply:
            Path(path).write_bytes(reply.read())
    found = download()
    blocked.close()
    assert "Saved by hand" in Path(found["OUTPUT_ASSESSMENT"]).read_text()
    sums = [
        run(
            "consumption",
            TEMPERATURE=own["OUTPUT_TEMPERATURE"],
            ASSESSMENT=own["OUTPUT_ASSESSMENT"],
        )
        .raster()
        .sums.tolist()
        for own in (expected, found)
    ]
    assert sums[0] == sums[1]
