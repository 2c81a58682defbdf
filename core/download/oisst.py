"""NOAA's daily sea surface temperature (OISST), a year to a file, and its monthly means."""

from __future__ import annotations

import calendar
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np

from ..builtin.services import query
from ..builtin.subarea import subarea_4
from ..errors import InputError
from ..feedback import Feedback, spans
from ..formats.gdal_calls import gdal_errors
from ..formats.map_tags import NODATA, Provenance
from ..read.grids.grid_paths import is_netcdf
from ..read.temperature.series_files import GridFiles, open_temperature
from ..space.grid import Grid
from ..space.periods import month_period
from ..wording import counted, sentences
from ..write.netcdf_writer import NetcdfWriter
from . import replies
from .client import Fault
from .fetcher import Fetcher, Held, Wanted

_TITLE = "NOAA OISST 2.1 sea surface temperature, monthly means"
_AUTHORS = (
    "Huang, B., and others. 2020. NOAA 0.25-degree Daily Optimum Interpolation Sea Surface "
    "Temperature (OISST), version 2.1"
)


@dataclass(frozen=True, eq=False)
class _Year:
    grid: Grid
    # By month, from 1. Months with too few days are absent.
    means_c: dict[int, np.ndarray]
    days: frozenset[date]
    is_synthetic: bool

    def __len__(self) -> int:
        return len(self.days)


def _read_year(year: int, path: Path) -> _Year:
    """A year's monthly means, by the tools' own reader, so they match a run on the daily files."""
    if not path.stat().st_size:
        raise replies.empty()
    if not is_netcdf(path):
        raise replies.unlike("NetCDF")
    log = Feedback()
    try:
        with closing(open_temperature(GridFiles(str(path)), None, subarea_4(), log)) as daily:
            wanted = [(m, "upper") for m in range(1, 13) if daily.has_month(year, m, "upper")]
            (means,) = daily.read_years([year], wanted)
            timeline = daily.series["upper"].timeline
    except InputError as error:
        reason = str(error).partition(". ")[0].rstrip(".")
        is_cut = "cut short" in reason or reason.startswith("Cannot")
        raise (replies.cut_short() if is_cut else replies.unlike(f"OISST ({reason})")) from None
    stamps = timeline.stamps
    # ERDDAP gives the nearest day for one that it lacks, even if that is in another year.
    days = {
        date(year, int(month), int(day))
        for own, month, day in zip(stamps.year, stamps.month, stamps.day)
        if own == year
    }
    if not days or timeline.is_monthly:
        raise Fault(f"the reply holds no daily values of {year}")
    means_c = {month: values.astype(np.float32) for (month, _), values in means.items()}
    return _Year(daily.grid, means_c, frozenset(days), log.is_synthetic)


def _read_last_day(path: Path) -> str:
    value = replies.json_value(path.read_bytes())
    if value is None:
        raise replies.empty()
    try:
        return date.fromisoformat(value["table"]["rows"][0][0][:10]).isoformat()
    except (LookupError, TypeError, ValueError):
        raise replies.unlike("a table with a date in its field rows") from None


def _last_day_of(year: int, month: int) -> date:
    return date(year, month, calendar.monthrange(year, month)[1])


def _year_file(year: int, last_day: date | None) -> Wanted[_Year]:
    """The request for one year's file. `last_day` is the end of the series, if known."""
    end = min(date(year, 12, 31), last_day or date.max)
    last = "last" if end >= date.today() and not last_day else f"{end}T12:00:00Z"
    ended = {month for month in range(1, 13) if _last_day_of(year, month) <= end}
    return Wanted(
        f"the temperature of {year}",
        f"oisst_{year}.nc",
        query("daily_sst", first=f"{year}-01-01T12:00:00Z", last=last),
        partial(_read_year, year),
        stamp=str(end),
        is_whole=lambda own: ended <= set(own.means_c),
    )


class TemperatureDownload:
    def __init__(self, fetcher: Fetcher, years: range, feedback: Feedback) -> None:
        self._fetcher = fetcher
        self._years = years
        self._feedback = feedback
        self._has_asked_last_day = False
        self._last_day: date | None = None

    def write(self, path: Path) -> None:
        """Writes one file of monthly means."""
        held = {}
        for done, year in enumerate(self._years):
            self._feedback.progress(done / len(self._years))
            if own := self._year(year):
                held[year] = own
        self._fetcher.finish()
        if not any(own.content.means_c for own in held.values()):
            end = f": it ends on {self._last_day}" if self._last_day else ""
            raise InputError(
                f"OISST has no whole month of {spans(self._years)}{end}. Choose earlier years."
            )
        self._check_one_grid(held)
        with gdal_errors(f"Cannot write {path.name}"):
            _write_means(path, held, self._citation(held))

    def _year(self, year: int) -> Held[_Year] | None:
        saved = self._fetcher.saved(_year_file(year, None))
        if saved and len(saved.content.means_c) == 12:
            return saved
        if not self._has_asked_last_day:
            self._has_asked_last_day = True
            index = Wanted(
                "OISST's last day",
                "last_day.json",
                query("last_day"),
                _read_last_day,
                is_index=True,
            )
            last = self._fetcher.get(index, is_needed=False)
            self._last_day = date.fromisoformat(last.content) if last else None
        if self._last_day and year > self._last_day.year and not saved:
            return None
        return self._fetcher.get(_year_file(year, self._last_day))

    def _check_one_grid(self, held: dict[int, Held[_Year]]) -> None:
        first, *others = held
        for year in others:
            if not held[year].content.grid.matches(held[first].content.grid):
                raise InputError(
                    f"oisst_{year}.nc and oisst_{first}.nc, in {self._fetcher.folder}, are on "
                    "different grids. Delete both, and run this again."
                )

    def _gaps(self, held: dict[int, Held[_Year]]) -> str:
        """Warns of the days and months that are lacking, and words them for the citation."""
        last = max((year, month) for year, own in held.items() for month in own.content.means_c)
        if last < (self._years[-1], 12):
            self._feedback.warn(
                f"The monthly temperatures end with {calendar.month_name[last[1]]} {last[0]}.",
                effect="Eggs that are spawned later cannot be mapped.",
            )
        empty = []
        missing_days = 0
        for year, own in held.items():
            for month in range(1, 13):
                length = _last_day_of(year, month).day
                if month in own.content.means_c:
                    missing_days += length - sum(day.month == month for day in own.content.days)
                elif (year, month) < last:
                    empty.append(f"{year}-{month:02d}")
        said = sentences(
            f"The monthly means lack {counted(missing_days, 'day')}." if missing_days else "",
            f"Too few days came for a mean of {', '.join(empty)}." if empty else "",
        )
        if said:
            remedy = "Each run asks again for a year that lacks a month." * bool(empty)
            self._feedback.warn("OISST came with gaps.", effect=said, remedy=remedy)
        return said

    def _citation(self, held: dict[int, Held[_Year]]) -> str:
        by_origin: dict[str, list[int]] = {}
        for year, own in held.items():
            data_set = replace(own.origin, address=own.origin.address.partition(".nc?")[0])
            by_origin.setdefault(data_set.in_words, []).append(year)
        service = self._fetcher.service
        return sentences(
            f"{_AUTHORS} ({service.doi}).",
            *(f"{spans(years)}: {words}" for words, years in by_origin.items()),
            f"Terms: {service.terms}",
            self._gaps(held),
        )


def _write_means(path: Path, held: dict[int, Held[_Year]], citation: str) -> None:
    years = [own.content for own in held.values()]
    means = {
        month_period(year, month): values
        for year, own in held.items()
        for month, values in own.content.means_c.items()
    }
    log = Feedback()
    log.is_synthetic = any(own.is_synthetic for own in years)
    provenance = Provenance("prerecruit:downloadinputs", {}, log)
    file = NetcdfWriter(path, years[0].grid)
    time = file.add_time([(period.start, period.end) for period in means])
    attributes = {
        "standard_name": "sea_surface_temperature",
        "long_name": "Sea surface temperature",
        "units": "degC",
        "cell_methods": "time: mean",
    }
    field = file.add_field("sst", [time], attributes, NODATA)
    try:
        field.WriteArray(np.nan_to_num(np.array(list(means.values())), nan=NODATA))
        file.set_attributes(
            {"title": provenance.marked(_TITLE), "citation": citation, **provenance.tags()}
        )
    finally:
        del field, time
        file.close()
