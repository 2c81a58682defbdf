"""An imitation of ICES's and NOAA's services on the loopback address. All its data are synthetic.

It also acts as an HTTP proxy for itself, whatever host a request names.
"""

import io
import json
import re
import threading
from datetime import date, timedelta
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlsplit

import numpy as np
from scipy.io import netcdf_file

from prerecruit.core.builtin.subarea import subarea_4
from prerecruit.core.space.grid import Grid
from prerecruit.core.space.sea import Sea

THIS_YEAR = date.today().year
# Code, component, SSB in tonnes, recruits in thousands, and their age.
STOCKS = {
    101: ("her.27.3a47d", "", 1.6e6, 2.6e7, 0),
    102: ("san.sa.1r", "", 2e5, 1.4e8, 0),
    103: ("san.sa.2r", "", 6e4, 3e7, 0),
    104: ("san.sa.3r", "", 2.5e5, 1e8, 0),
    105: ("san.sa.4", "", 9e4, 5e7, 0),
    106: ("nop.27.3a4", "", 1.5e5, 5e7, 0),
    107: ("cod.27.46a7d20", "Northwestern Substock", 5e4, 1.6e5, 1),
    108: ("cod.27.46a7d20", "Southern Substock", 1.5e4, 4e4, 1),
    109: ("cod.27.46a7d20", "Viking Substock", 1.2e4, 5e4, 1),
    110: ("cod.27.46a7d20", "", None, None, 1),
    111: ("had.27.46a20", "", 2e5, 4e6, 0),
    112: ("whg.27.47d", "", 2e5, 1.5e7, 0),
    113: ("pok.27.3a46", "", 2e5, 9e4, 3),
    114: ("ple.27.420", "", 6e5, 2e6, 1),
    115: ("sol.27.4", "", 5e4, 1.5e5, 1),
    116: ("mac.27.nea", "", 3.5e6, 5e6, 2),
}
LON = np.arange(-4.875, 10.2, 0.25)
LAT = np.arange(50.125, 63.2, 0.25)
FILL = np.float32(-9.99)
WEB_PAGE = b"<!DOCTYPE html>\n<html><body><h1>Sign in to use the internet</h1></body></html>"


def sst_c(day, lon, lat):
    season = np.cos(2 * np.pi * (day.timetuple().tm_yday - 228) / 365)
    return 10.5 + 0.03 * (day.year - 2000) - 0.25 * (lat - 56) + (4.2 + 0.12 * lon) * season


def recruits(key, year):
    return round(STOCKS[key][3] * (1 + 0.3 * np.sin(year + key)))


@cache
def _is_sea():
    grid = Grid(
        np.append(LON, LON[-1] + 0.25) - 0.125, np.append(LAT[-1] + 0.25, LAT[::-1]) - 0.125
    )
    sea = Sea.on_grid(subarea_4(), grid, "The imitation")
    return ~np.isnan(sea.scatter(np.ones(len(sea.cells))))[::-1]


def daily_netcdf(days):
    buffer = io.BytesIO()
    file = netcdf_file(buffer, "w")
    file.title = "Synthetic imitation of daily OISST"
    file.prerecruit_synthetic = "yes"
    seconds = [(day - date(1970, 1, 1)).days * 86400 + 43200 for day in days]
    axes = {
        "time": (seconds, "d", "seconds since 1970-01-01T00:00:00Z"),
        "zlev": ([0], "f", "m"),
        "latitude": (LAT, "f", "degrees_north"),
        "longitude": (LON, "f", "degrees_east"),
    }
    for name, (values, kind, units) in axes.items():
        file.createDimension(name, len(values))
        axis = file.createVariable(name, kind, (name,))
        axis[:] = values
        axis.units = units
    file.variables["zlev"].positive = "down"
    sst = file.createVariable("sst", "f", tuple(axes))
    sst.units = "degree_C"
    sst.long_name = "Daily sea surface temperature"
    sst._FillValue = FILL
    fields = np.array([sst_c(day, LON, LAT[:, None]) for day in days])
    sst[:] = np.where(_is_sea(), fields, FILL)[:, None]
    file.flush()
    return buffer.getvalue()


def xml(kind, records):
    def element(name, value):
        return f'<{name} xsi:nil="true" />' if value is None else f"<{name}>{value}</{name}>"

    rows = "".join(
        f"<{kind}>{''.join(element(*pair) for pair in record.items())}</{kind}>\r\n"
        for record in records
    )
    return (
        f'<?xml version="1.0" encoding="utf-8"?>\r\n<ArrayOf{kind} xmlns:xsi="http://www.w3.org/'
        f'2001/XMLSchema-instance" xmlns="ices.dk.local/DATRAS">\r\n{rows}</ArrayOf{kind}>'
    ).encode()


def hauls(year, quarter):
    places = [(lon, lat) for lon in np.arange(-0.5, 7) for lat in np.arange(54.25, 58, 0.5)]
    for number, (lon, lat) in enumerate(places):
        yield {
            "Survey": "NS-IBTS   ",
            "Year": year,
            "Quarter": quarter,
            "Ship": "XX01 ",
            "Gear": "GOV ",
            "HaulNo": number + 1,
            "ShootLat": lat,
            "ShootLon": lon,
            "DateTime": f"05-{3 * quarter - 1:02d}-{year} 14:21:00",
            "Depth": -9,
            "SubArea": f"{int(2 * (lat - 36)) + 1}{'E9' if lon < 0 else f'F{int(lon)}'}",
            "AphiaID": 126436,
            "Species": "Gadus morhua    ",
            "Sex": None,
            "Age_0": 0,
            "Age_1": 10 * abs(lon),
            "Age_2": 3,
            "Age_3": None,
            "Source": "synthetic",
        }


class Imitation:
    def __init__(self):
        self.requests = []
        self.headers = []
        # By a part of the address: a function of the handler and the right body, which answers.
        self.faults = {}
        self.last_day = date(THIS_YEAR - 1, 6, 20)
        self.absent_days = set()
        # By key: changes to its entry in the stock list.
        self.entries = {key: {} for key in STOCKS}
        self.proxy_login = ""
        self.closing = threading.Event()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.imitation = self
        self._server.handle_error = lambda *request: None
        self.port = self._server.server_port
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()

    def settings(self):
        root = f"http://127.0.0.1:{self.port}"
        return {
            f"PRERECRUIT_{name.upper()}_URL": f"{root}/{name}"
            for name in ("sag", "datras", "erddap")
        }

    def close(self):
        self.closing.set()
        self._server.shutdown()
        self._server.server_close()

    def asked(self, part):
        return [address for address in self.requests if part in address]

    def body(self, address):
        parts = urlsplit(address)
        name = parts.path.rpartition("/")[2]
        if name.endswith(".json"):
            return json.dumps({"table": {"rows": [[f"{self.last_day}T12:00:00Z"]]}}).encode()
        if name.endswith(".nc"):
            return self._temperature(unquote(parts.query))
        values = {k: int(v) for k, v in parse_qsl(parts.query) if v.isdigit()}
        return getattr(self, f"_{name}")(**values)

    def _temperature(self, query):
        asked = re.fullmatch(r"sst\[\((\S+?)\):1:\((\S+?)\)\]\[\(0\.0\)\]\[.*\]\[.*\]", query)
        first, last = (
            self.last_day if end == "last" else date.fromisoformat(end[:10])
            for end in asked.groups()
        )
        assert last <= self.last_day
        days = [first + timedelta(step) for step in range((last - first).days + 1)]
        # The real one snaps an absent first day to the nearest.
        before = [first - timedelta(1)] * (first in self.absent_days)
        return daily_netcdf(before + [day for day in days if day not in self.absent_days])

    def _entry(self, key):
        code, component = STOCKS[key][:2]
        return {
            "AssessmentKey": key,
            "StockKeyLabel": code,
            "Purpose": "Advice",
            "Status": " Published ",
            "AssessmentYear": THIS_YEAR,
            "SAGStamp": f"{code}_{key}_first",
            "LinkToAdvice": f"doi-of-{code}",
            "AssessmentComponent": component,
            **self.entries[key],
        }

    def _StockList(self, year):
        entries = map(self._entry, self.entries)
        return json.dumps([own for own in entries if own["AssessmentYear"] == year]).encode()

    def _StockDownload(self, assessmentKey):
        key = assessmentKey
        _, _, ssb_t, _, age = STOCKS[key]
        records = [
            {
                "AssessmentKey": str(key),
                "Year": str(year),
                "StockDescription": "A synthetic stock",
                "Report": self._entry(key)["LinkToAdvice"],
                "Recruitment": str(recruits(key, year)) if ssb_t else "",
                "Low_Recruitment": str(recruits(key, year) // 2) if ssb_t else "NA",
                "UnitOfRecruitment": "thousands",
                "RecruitmentAge": str(age),
                "StockSize": f"{ssb_t / 1e6:g}e+006" if ssb_t else " ",
                "StockSizeDescription": "SSB",
                "StockSizeUnits": "tonnes",
                "ModelName": None,
            }
            for year in range(1983, THIS_YEAR)
        ]
        return json.dumps(records).encode()

    def _getSurveyYearList(self):
        return xml("Cls_DatrasSurveyYears", [{"Year": year} for year in range(2000, THIS_YEAR)])

    def _getSurveyYearQuarterList(self, year):
        return xml("Cls_DatrasSurveyYearQuarters", [{"Quarter": 1}, {"Quarter": 3}])

    def _getCPUEAge(self, year, quarter):
        return xml("Cls_Datras_CPUE_Age", hauls(year, quarter))


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        own = self.server.imitation
        if own.proxy_login and self.headers["Proxy-Authorization"] != own.proxy_login:
            return self.answer(b"", 407, {"Proxy-Authenticate": 'Basic realm="agency"'})
        own.requests.append(self.path)
        own.headers.append(dict(self.headers))
        body = own.body(self.path)
        fault = next((act for part, act in own.faults.items() if part in self.path), None)
        return fault(self, body) if fault else self.answer(body)

    def answer(self, body, status=200, headers=()):
        self.send_response(status)
        all_headers = {"Content-Length": len(body), "Connection": "close", **dict(headers)}
        for name, value in all_headers.items():
            if value is not None:
                self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *message):
        pass
