"""Rasters of densities, growth rates or survival, from a file or an array alike."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...formats.stage_tags import (
    parse_band_name,
    parse_year_band_name,
    read_stages,
    read_year_classes,
)
from ...model.species import Species, find_species
from ...space.density import Surface
from ...space.grid import Grid
from ...space.sea import Sea
from ...space.shapes import Region
from ...space.stages import Grounds, OwnYear, Stage
from ..areas.ground_columns import species_keys

# Warping loses a little sea along the coasts.
_LEAST_COVERED = 0.95


@dataclass(frozen=True, eq=False)
class Raster:
    """Bands cut to the region."""

    name: str
    grid: Grid
    band_names: Sequence[str]
    # A band's values on the grid. Bands count from 0.
    read: Callable[[int], np.ndarray]
    # The file says that its bands are species, even if it has only one.
    is_by_species: bool = False
    is_synthetic: bool = False
    # Where it came from 'Larval survival map'.
    survival_days: int | None = None
    # Those of a map that this project wrote.
    attributes: Mapping[str, str] = field(default_factory=dict)

    def _values(self, band: int) -> np.ndarray:
        values = self.read(band)
        if np.any(values < 0) or np.isinf(values).any():
            raise InputError(
                f"{self.name}, band {band + 1}, has negative or infinite values (down to "
                f"{np.nanmin(values):g}). If they mark missing data, make them nodata."
            )
        return values

    def surface(self, band: int, feedback: Feedback) -> Surface:
        if self.is_synthetic:
            feedback.note_synthetic(self.name)
        return Surface(self.name, self.grid, self._values(band))

    def only_surface(self, feedback: Feedback) -> Surface:
        if len(self.band_names) > 1:
            raise InputError(
                f"{self.name} has {len(self.band_names)} bands. Give a raster with one."
            )
        return self.surface(0, feedback)

    def days_covered(self, stated: int | None, feedback: Feedback) -> int:
        """The days that a larval survival map covers. The user's word outranks the file's."""
        days = stated or self.survival_days
        if days is None:
            raise InputError(
                f"{self.name} is not from 'Larval survival map', so the days that it covers are "
                "not known. Give LARVAL_SURVIVAL_DAYS."
            )
        if self.survival_days not in (None, days):
            feedback.warn(
                f"{self.name} says that it covers {self.survival_days} days.",
                effect=f"It is taken to cover {days}, as asked.",
                remedy="To go by the file's word, empty LARVAL_SURVIVAL_DAYS.",
            )
        return days

    def warn_of_cut_surveys(self, region: Region, feedback: Feedback) -> None:
        """Warns of a survey raster that covers only part of the region.

        Survey surfaces fill their region, so sea with no value is unknown, and not empty.
        """
        if not read_stages(self.attributes):
            return
        sea = Sea.on_grid(region, self.grid, self.name)
        covered = sea.area_m2 @ ~np.isnan(sea.gather(self.read(0))) / sea.region_m2
        if covered < _LEAST_COVERED:
            feedback.warn(
                f"{self.name} has values for only {covered:.0%} of {region.name}.",
                effect="Whole stocks are put in that part.",
                remedy="Give it as 'Grounds from surveys' wrote it for this region, and sum the "
                "result by zone.",
            )

    def with_band(self, name: str, parameter: str, feedback: Feedback) -> Raster:
        """The raster with only the named band, which serves all species unless named after one."""
        names = [own.casefold() for own in self.band_names]
        if name.casefold() not in names:
            feedback.warn(
                f"{self.name} has no band '{name}'.",
                effect=f"{parameter} is not used.",
                remedy=f"Its bands are: {'; '.join(map(repr, self.band_names[:20]))}.",
            )
            return self
        band = names.index(name.casefold())
        return replace(self, band_names=[self.band_names[band]], read=lambda _: self.read(band))

    def grounds(self, known: Mapping[str, Species], feedback: Feedback) -> Grounds:
        """The raster as grounds. Several bands must each be named after a species.

        A single band serves every species, unless it is named after one.
        """
        by_year: dict[str, dict[int, int]] = {}
        long_term = []
        for band, band_name in enumerate(self.band_names):
            label, year = parse_year_band_name(band_name)
            if year is None:
                long_term.append((band, label))
            else:
                by_year.setdefault(label, {})[year] = band
        if alone := set(by_year) - {label for _, label in long_term}:
            raise InputError(
                f"{self.name} has year classes of '{min(alone)}', and not that long-term band "
                "itself. Give the raster as 'Grounds from surveys' wrote it."
            )
        named = [parse_band_name(label) for _, label in long_term]
        if len(named) == 1 and not self.is_by_species and not find_species(named[0][0], known):
            named = [("", named[0][1])]
        elif len(named) > 1 and ("", None) in named:
            raise InputError(
                f"{self.name} has {len(named)} bands that are not each named after a species. "
                "Name them, as in 'cod' or 'cod, day 135', or choose one by its name in "
                "SPAWNING_FIELD or NURSERY_FIELD."
            )
        names = list(dict.fromkeys(name for name, _ in named))
        keys = species_keys(names, self.name, known, feedback)
        tagged = read_stages(self.attributes)
        year_tags = read_year_classes(self.attributes)
        stages = []
        for (band, label), (name, age_days) in zip(long_term, named):
            if name not in keys:
                continue
            stage = Stage(self.surface(band, feedback), age_days, *tagged.get(label, ()))
            doubt, fished = year_tags.get(label, (None, {}))
            own_years = {
                year: OwnYear(partial(self._values, own), fished.get(year, np.zeros(0)))
                for year, own in by_year.get(label, {}).items()
            }
            stages.append((keys[name], replace(stage, doubt=doubt, by_year_class=own_years)))
        return Grounds.from_stages(stages, self.name)
