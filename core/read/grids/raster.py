"""Rasters of densities, growth rates or survival, from a file or an array alike."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...model.species import Species, find_species
from ...runs.cohorts import Grounds
from ...space.density import Surface
from ...space.grid import Grid
from ..areas.grounds import species_keys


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

    def surface(self, band: int, feedback: Feedback) -> Surface:
        values = self.read(band)
        if np.any(values < 0) or np.isinf(values).any():
            raise InputError(
                f"{self.name}, band {band + 1}, has negative or infinite values (down to "
                f"{np.nanmin(values):g}). If they mark missing data, make them nodata."
            )
        if self.is_synthetic:
            feedback.note_synthetic(self.name)
        return Surface(self.name, self.grid, values)

    def only_surface(self, feedback: Feedback) -> Surface:
        if len(self.band_names) > 1:
            raise InputError(
                f"{self.name} has {len(self.band_names)} bands. Give a raster with one."
            )
        return self.surface(0, feedback)

    def days_covered(self, stated: int | None, feedback: Feedback) -> int:
        """Of a larval survival. The user's word outranks the file's."""
        days = stated or self.survival_days
        if days is None:
            raise InputError(
                f"{self.name} is not from 'Larval survival map', so the days that it covers are "
                "not known. Give LARVAL_SURVIVAL_DAYS."
            )
        if self.survival_days not in (None, days):
            feedback.warn(
                f"{self.name} says that it covers {self.survival_days} days, but "
                f"LARVAL_SURVIVAL_DAYS is {days}, and that is used."
            )
        return days

    def grounds(self, known: Mapping[str, Species], feedback: Feedback) -> Grounds:
        """One band serves every species, unless named after one. Several must all be named."""
        names = list(self.band_names)
        if len(names) == 1 and not self.is_by_species:
            names = names if find_species(names[0], known) else [""]
        elif "" in names or len(set(names)) < len(names):
            raise InputError(
                f"{self.name} has {len(names)} bands that are not each named after a species. "
                "Name them, or give one band."
            )
        keys = species_keys(names, self.name, known, feedback)
        if len(set(keys.values())) < len(keys):
            raise InputError(
                f"{self.name} has two bands for one species, among {', '.join(keys)}. Keep one."
            )
        return Grounds(
            {key: self.surface(names.index(name), feedback) for name, key in keys.items()}
        )
