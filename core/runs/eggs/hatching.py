"""Eggs spawned on a given date, developing day by day through changing temperature."""

from __future__ import annotations

import calendar
import re
from collections.abc import Generator
from datetime import date, timedelta

import numpy as np

from ...errors import InputError
from ...model import egg_time, eggs
from ...model.seabed import WINTER_MONTH
from ...model.settings import Settings
from ...space.periods import Period, month_start
from ...wording import counted
from ..meaning.maps import MapInfo
from ..years import YearRange
from .egg_area import SpawningArea
from .egg_maps import EggMap, choose_years, egg_quantities, no_values
from .egg_temperature import ESTIMATED, EggTemperatures, Season, TemperatureAudit
from .seabed_estimate import FOR_ESTIMATE

# Eggs that are still unhatched after a year are reported as not hatched.
LONGEST_DAYS = 365


def parse_spawning_date(text: str) -> tuple[int | None, int, int]:
    """The year (None for every year), month and day of 'YYYY-MM-DD' or 'MM-DD'."""
    match = re.fullmatch(r"(?:(\d{4})-)?(\d\d?)-(\d\d?)(?:[T ][\d:.]+Z?)?", text.strip())
    if match:
        year, month, day = (int(part) if part else None for part in match.groups())
        # Without a year, the date must exist in all of them.
        if month and day and month <= 12 and day <= calendar.monthrange(year or 2001, month)[1]:
            return year, month, day
    raise InputError(
        f"SPAWNING_DATE '{text}' is not a date. Write YYYY-MM-DD for one year, or MM-DD "
        "(such as 03-15) for that day in every year."
    )


class _DailyTemperature:
    """Each day's temperature: the input's own, or else linear between the middles of the months."""

    def __init__(self, temperatures: EggTemperatures, layer: str) -> None:
        self.temperatures = temperatures
        self.layer = layer
        self._months: dict[date, np.ndarray | None] = {}

    def month(self, start: date) -> np.ndarray | None:
        """The mean of the month that starts on that day, if the input holds it."""
        if start not in self._months:
            self._months = dict(list(self._months.items())[-2:])
            season = Season((start.month,), self.layer)
            held = not self.temperatures.gap(season, start.year)
            years_c = list(self.temperatures.read([(start.year, [season])])) if held else None
            self._months[start] = years_c[0][season] if years_c else None
        return self._months[start]

    def gap(self, day: date) -> str | None:
        """What the input lacks for that day, if anything."""
        if self.temperatures.source.has_day(day, self.layer):
            return None
        return self.temperatures.gap(Season((day.month,), self.layer), day.year)

    def on(self, day: date) -> np.ndarray | None:
        if self.temperatures.source.has_day(day, self.layer):
            return self.temperatures.read_day(day, self.layer)
        start = day.replace(day=1)
        this = self.month(start)
        if this is None:
            return None
        length = calendar.monthrange(day.year, day.month)[1]
        from_middle = day.day - 0.5 - length / 2
        other_start = month_start(day.year, day.month + (1 if from_middle > 0 else -1))
        other = self.month(other_start)
        if other is None:
            return this
        between_middles = (length + calendar.monthrange(other_start.year, other_start.month)[1]) / 2
        return this + np.nan_to_num(other - this) * abs(from_middle) / between_middles


class _DailyEstimate:
    """Each day's temperature at the seabed, from that day's and March's at the surface."""

    def __init__(self, temperatures: EggTemperatures) -> None:
        self._estimate = temperatures.estimate
        self._surface = _DailyTemperature(temperatures, "upper")
        # Its own, so that March is not read again for each month.
        self._marches = _DailyTemperature(temperatures, "upper")

    def gap(self, day: date) -> str | None:
        """What the input lacks for that day, if anything."""
        march = self._surface.temperatures.gap(Season((WINTER_MONTH,), "upper"), day.year)
        is_needed = march and day.month > WINTER_MONTH
        return self._surface.gap(day) or (f"{march}{FOR_ESTIMATE}" if is_needed else None)

    def on(self, day: date) -> np.ndarray | None:
        march_c = surface_c = self._surface.on(day)
        if surface_c is None:
            return None
        if day.month > WINTER_MONTH:
            march_c = self._marches.month(date(day.year, WINTER_MONTH, 1))
        if march_c is None:
            raise InputError(f"Cannot follow the eggs to {day}: {self.gap(day)}.")
        return self._estimate.on_day(day, surface_c, march_c)


class HatchingRun:
    """An egg run from a spawning date, with EggRun's methods and a band for each year."""

    def __init__(
        self,
        area: SpawningArea,
        temperatures: EggTemperatures,
        spawning_date: str,
        years: YearRange,
        settings: Settings,
    ) -> None:
        species = area.species
        feedback = temperatures.feedback
        self.area = area
        self.species = species
        self.temperatures = temperatures
        self.settings = settings
        self.feedback = feedback
        self.sea = temperatures.sea
        layer = temperatures.layer(species)
        self._daily = (
            _DailyEstimate(temperatures)
            if layer == ESTIMATED
            else _DailyTemperature(temperatures, layer)
        )
        only_year, month, day = parse_spawning_date(spawning_date)
        if only_year is not None:
            years = YearRange(only_year, only_year)

        def gap_in(year: int) -> str | None:
            return self._daily.gap(date(year, month, min(day, calendar.monthrange(year, month)[1])))

        starts = [
            date(year, month, day) for year in choose_years(temperatures, years, gap_in, feedback)
        ]
        self.periods = tuple(Period(str(day), day, day + timedelta(days=1)) for day in starts)
        area.note_own_years(self.periods)
        self.quantities = egg_quantities(area, temperatures, "spawning_date")

    def info(self, key: str) -> MapInfo:
        """The meaning and periods of the map with that key."""
        attributes = {"period": "spawning_date", **self.area.attributes}
        return MapInfo(self.quantities[key], self.periods, attributes)

    def maps(self, days_only: bool = False) -> Generator[EggMap, None, None]:
        """Yields the maps for each year's spawning date, and then gives the warnings."""
        audit = TemperatureAudit(self.settings, self.area.is_mapped)
        unhatched = 0
        any_value = False
        for done, period in enumerate(self.periods):
            self.feedback.progress(done / len(self.periods))
            values = self._develop(period.start, audit)
            unhatched += int(np.sum(values["hatched"] == 0))
            any_value = any_value or not np.isnan(values["temperature_c"]).all()
            yield EggMap(period, values)
        if not any_value and self.area.is_in_area.any():
            raise no_values(self.temperatures)
        self.area.report_cover(audit.ever_known)
        audit.report(self.sea, "They have no value there.", self.feedback)
        if unhatched:
            self.feedback.warn(
                f"In {counted(unhatched, 'cell')}, over all years, the eggs did not hatch within "
                f"the data (or within {LONGEST_DAYS} days).",
                effect="They have no development time.",
                remedy="Their column hatched is 0.",
            )

    def _develop(self, spawned: date, audit: TemperatureAudit) -> dict[str, np.ndarray]:
        """Develops eggs from a spawning date.

        Each day does 1/D(T); the last counts only in part.
        """
        count = len(self.sea.cells)
        to_do = np.ones(count)
        days, mortality, degree_days = np.zeros((3, count))
        coldest_c = np.full(count, np.inf)
        warmest_c = np.full(count, -np.inf)
        for elapsed in range(LONGEST_DAYS):
            self.feedback.check_cancelled()
            active = np.flatnonzero(to_do > 0)
            today_c = self._daily.on(spawned + timedelta(days=elapsed)) if active.size else None
            if today_c is None:
                break
            temperature_c = self.area.limited(today_c)[active]
            whole_days = egg_time.fast_development_days(self.species, temperature_c, self.settings)
            remaining_days = to_do[active] * whole_days
            # A day beyond the formula ends the count, but its temperature is kept to show why.
            spent = np.fmin(remaining_days, 1)
            to_do[active] = (remaining_days - spent) / whole_days
            days[active] += spent
            degree_days[active] += spent * temperature_c
            mortality[active] += spent * eggs.fast_egg_mortality_per_day(
                temperature_c, self.settings
            )
            coldest_c[active] = np.minimum(coldest_c[active], temperature_c)
            warmest_c[active] = np.maximum(warmest_c[active], temperature_c)
        mean_c = degree_days / np.where(days > 0, days, np.nan)
        audit.count([self.species.key], coldest_c, to_do, warmest_c)
        days[to_do != 0] = np.nan
        return {
            "temperature_c": mean_c,
            "egg_days": days,
            "egg_mortality": mortality / days,
            "egg_survival": np.where(to_do == 0, eggs.egg_survival(mortality), np.nan),
            "hatch_day": spawned.timetuple().tm_yday + np.floor(days),
            "hatched": np.where(np.isnan(to_do), np.nan, to_do == 0),
        }
