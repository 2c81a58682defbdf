"""Egg development time, mortality and survival in each cell, by spawning season or by month."""

from __future__ import annotations

from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...model import egg_time, eggs
from ...model.settings import Settings
from ...space.periods import Period, month_period, month_start
from ...wording import counted
from ..meaning.maps import MapInfo
from ..meaning.measures import MEASURES
from ..meaning.quantities import Quantity, Subject
from ..years import YearRange
from .egg_area import SpawningArea
from .egg_temperature import EggTemperatures, Season, TemperatureAudit

# The year given to a climatology's bands when the user names none.
NOMINAL_YEAR = 2000


class EggMap(NamedTuple):
    """One period's values by sea cell, named as in `egg_quantities` and the cell table."""

    period: Period
    values: dict[str, np.ndarray]


def egg_quantities(
    area: SpawningArea, temperatures: EggTemperatures, period: str
) -> dict[str, Quantity]:
    """The meaning of each map that an egg run gives, by its key."""
    keys = ["egg_days", "egg_mortality", "egg_survival"]
    if period == "spawning_date":
        keys += ["hatch_day", "hatched"]
    subject = replace(Subject.of([area.species], temperatures.offset_c), place=area.place)
    return {key: Quantity(MEASURES[key], subject, period) for key in (*keys, "temperature_c")}


def choose_years(
    temperatures: EggTemperatures,
    asked: YearRange,
    gap_in: Callable[[int], str | None],
    feedback: Feedback,
) -> list[int]:
    """The years to map. A climatology gives one, unless more are asked for."""
    years = temperatures.source.years
    if years is None:
        years = range(only := asked.first or asked.last or NOMINAL_YEAR, only + 1)
        if asked == YearRange():
            feedback.info(f"The climatology has no year, so the bands are dated {NOMINAL_YEAR}.")
    return asked.choose(years, gap_in, feedback)


class EggRun:
    def __init__(
        self,
        area: SpawningArea,
        temperatures: EggTemperatures,
        period: str,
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
        spawning = temperatures.season(species)
        seasons = (
            [spawning]
            if period == "season"
            else [Season((month,), spawning.layer) for month in range(1, 13)]
        )

        def gap_in(year: int) -> str | None:
            gaps = [temperatures.gap(season, year) for season in seasons]
            return gaps[0] if all(gaps) else None

        chosen = choose_years(temperatures, years, gap_in, feedback)
        self.wanted = [
            (year, [season for season in seasons if not temperatures.gap(season, year)])
            for year in chosen
        ]
        periods = [
            month_period(year, season.months[0])
            if period == "month"
            else Period(
                str(year),
                month_start(year, season.months[0]),
                month_start(year, season.months[-1] + 1),
            )
            for year, held in self.wanted
            for season in held
        ]
        if len(periods) < len(chosen) * len(seasons):
            feedback.warn(
                f"{temperatures.source.name} lacks "
                f"{counted(len(chosen) * len(seasons) - len(periods), 'month')} of those years.",
                effect="Such months get no band.",
            )
        area.note_own_years(periods)
        self.quantities = egg_quantities(area, temperatures, period)
        attributes = {"period": period, **area.attributes}
        self._info = MapInfo(self.quantities["egg_days"], tuple(periods), attributes)

    def info(self, key: str) -> MapInfo:
        """The meaning and periods of the map with that key."""
        return replace(self._info, quantity=self.quantities[key])

    def new_audit(self) -> TemperatureAudit:
        """A TemperatureAudit that counts only the cells that are mapped."""
        return TemperatureAudit(self.settings, self.area.is_mapped)

    def maps(self, days_only: bool = False) -> Generator[EggMap, None, None]:
        """Yields each period's maps in turn, and then gives the warnings."""
        audit = self.new_audit()
        periods = self._info.periods
        any_value = False
        with closing(self.temperatures.read(self.wanted)) as years:
            maps_c = (
                by_season[season]
                for (_, seasons), by_season in zip(self.wanted, years)
                for season in seasons
            )
            for done, (period, temperature_c) in enumerate(zip(periods, maps_c)):
                self.feedback.progress(done / len(periods))
                any_value = any_value or not np.isnan(self.area.limited(temperature_c)).all()
                yield EggMap(period, self.values(temperature_c, audit, days_only))
        if not any_value and self.area.is_in_area.any():
            raise no_values(self.temperatures)
        self.report(audit)

    def values(
        self, temperature_c: np.ndarray, audit: TemperatureAudit, days_only: bool = False
    ) -> dict[str, np.ndarray]:
        """The maps for one field of temperatures, by key and sea cell."""
        temperature_c = self.area.limited(temperature_c)
        days = egg_time.fast_development_days(self.species, temperature_c, self.settings)
        audit.count([self.species.key], temperature_c, days)
        values = {"temperature_c": temperature_c, "egg_days": days}
        if not days_only:
            per_day = eggs.fast_egg_mortality_per_day(temperature_c, self.settings)
            values["egg_mortality"] = np.where(np.isnan(days), np.nan, per_day)
            values["egg_survival"] = eggs.egg_survival(eggs.egg_stage_mortality(days, per_day))
        return values

    def report(self, audit: TemperatureAudit) -> None:
        """Warns of the cells that had no usable temperature."""
        self.area.report_cover(audit.ever_known)
        audit.report(self.sea, "They have no value there.", self.feedback)


def no_values(temperatures: EggTemperatures) -> InputError:
    """The error for an input that is empty within the region."""
    return InputError(
        f"{temperatures.source.name} has no temperature inside {temperatures.sea.region.name} in "
        "the months needed. Choose a file that covers the region, or give the right REGION."
    )
