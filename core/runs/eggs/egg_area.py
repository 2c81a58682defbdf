"""Where one species' eggs are, to limit its egg maps and to weight their means."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ... import egg_statements, statements
from ...errors import InputError
from ...feedback import Feedback, spans
from ...model.species import Species
from ...space.allocation import weighted_mean
from ...space.density import DensitySharing, Shares, Surface
from ...space.grid import Grid
from ...space.periods import Period
from ...space.sea import Sea
from ...wording import percent
from ..placing.distribution import Distribution, Placing
from ..placing.placed_food import placed_part

# A survey surface is nowhere 0, so its spawning area is the densest sea with this share of eggs.
CORE_SHARE = 0.95
# Coarse grids lack a temperature in a few coastal cells.
_WHOLE_SHARE = 0.95


class SpawningArea:
    def __init__(
        self,
        species: Species,
        distribution: Distribution,
        limits_map: bool,
        sea: Sea,
        feedback: Feedback,
    ) -> None:
        self.species = species
        placing = Placing(distribution, [species], sea, feedback)
        stage = placing.eggs[species.key]
        # An even spread misleads nobody here, as each cell's egg time is its own.
        if stage or placing.name != "uniform" or distribution.spawning.stages:
            placing.report_eggs()
        self.egg_shares = placing.shares(stage).cells
        if not self.egg_shares.any():
            raise InputError(
                f"The spawning grounds of {species.key} lie off the temperature grid. Choose a "
                "file that covers them."
            )
        self.own_years = placing.own_years(species.key, stage)
        self.is_in_area = self.egg_shares > 0
        if stage and stage.evidence and isinstance(stage.density, Surface):
            least = _least_core_density(stage.density, self.egg_shares, sea, feedback)
            # Cells as dense as the last, but for rounding, belong with it.
            self.is_in_area = self.egg_shares / sea.area_m2 >= least * (1 - 1e-6)
        if stage:
            part = placed_part(placing, species.key, stage, 1.0, feedback)
            feedback.learn(amount="eggs", placed=(part,), is_by_year=bool(self.own_years))
            for sentence in statements.pattern(feedback.facts):
                feedback.info(sentence)
        self._placing = placing
        self._sea = sea
        self._feedback = feedback
        self._has_grounds = bool(stage and stage.density)
        is_limited = limits_map and not self.is_in_area.all()
        self.is_mapped = self.is_in_area if is_limited else None
        self.place = "the spawning area" if is_limited else ""
        self.attributes = {"species": species.key, "spawning": placing.spawning_note}
        if evidence := placing.evidence_note({species.key: 0}):
            self.attributes["evidence"] = evidence

    def report_cover(self, has_temperature: np.ndarray | bool) -> None:
        """Warns if many eggs lie off the grid, or in cells that never have a temperature."""
        sea = self._sea
        unknown = self.egg_shares[self.is_in_area & np.logical_not(has_temperature)].sum()
        share = float(self.egg_shares.sum() - unknown)
        if share > _WHOLE_SHARE:
            return
        name = self._feedback.name(self.species.key)
        whose = f"the eggs of {name} in {sea.region.name}" if self._has_grounds else sea.region.name
        effect = "The map, its means and its range are of that part alone."
        if not self.is_in_area.any():
            effect = "None of the spawning area is there, so there are no means."
        self._feedback.warn(
            f"The cells that have a temperature hold {percent(share)} of {whose}.",
            effect=effect,
            remedy="For the whole, give temperatures that cover the region. To map cells beyond "
            "the spawning area, turn off SPAWNING_AREA_ONLY.",
        )

    def limited(self, values: np.ndarray) -> np.ndarray:
        """Values by sea cell, with NaN in the cells that are not mapped."""
        return values if self.is_mapped is None else np.where(self.is_mapped, values, np.nan)

    def shares_in(self, year: int) -> np.ndarray:
        """Each sea cell's share of one year's eggs. The spawning area stays the long-term one."""
        key = self.species.key
        return self._placing.class_shares(key, self._placing.eggs[key], year).cells

    def note_own_years(self, periods: Sequence[Period]) -> None:
        """Says which periods have their eggs weighted by that year's own survey."""
        if years := {period.start.year for period in periods} & set(self.own_years):
            self._feedback.assume(
                f"The means of {spans(years)} are weighted by the eggs of that year's own survey, "
                "and any others by the long-term pattern."
            )

    def summary(self, period: Period, values: Mapping[str, np.ndarray]) -> dict[str, Any]:
        """One period's egg-weighted means over the spawning area, and its range of egg time."""
        egg_shares = self.shares_in(period.start.year)
        shares = Shares(egg_shares * self.is_in_area, 0.0)
        days = values["egg_days"][self.is_in_area]
        mean_days = weighted_mean(shares, values["egg_days"])
        return {
            "egg_days_mean": mean_days,
            "egg_days_min": np.fmin.reduce(days, initial=np.nan),
            "egg_days_max": np.fmax.reduce(days, initial=np.nan),
            **{
                f"{key}_mean": weighted_mean(shares, values[key])
                for key in ("temperature_c", "egg_mortality", "egg_survival", "hatch_day")
                if key in values
            },
            "egg_share": egg_shares[self.is_in_area][~np.isnan(days)].sum(),
            **{name: mean_days * factor for name, factor in self.interval_factors.items()},
            "interval_note": egg_statements.of_interval(self._feedback.facts),
        }

    @property
    def interval_factors(self) -> dict[str, float]:
        """By column: the factor from a mean egg time to one end of its interval, or NaN."""
        checks = self._feedback.facts.egg_checks
        return dict(
            zip(
                ("egg_days_low", "egg_days_high"), checks[0].factors if checks else (np.nan, np.nan)
            )
        )


def _least_core_density(
    surface: Surface, egg_shares: np.ndarray, sea: Sea, feedback: Feedback
) -> float:
    """The least density within the spawning area, in shares of the eggs per m².

    The spawning area is the whole region's, whatever the grid.
    """
    if sea.outside_m2:
        sea = Sea.on_grid(sea.region, _whole_grid(sea, surface), surface.origin)
        egg_shares = DensitySharing(sea, feedback.check_cancelled).shares(surface).cells
    density = egg_shares / sea.area_m2
    order = np.argsort(-density)
    last = np.searchsorted(np.cumsum(egg_shares[order]), CORE_SHARE * egg_shares.sum())
    return float(density[order[last]])


def _whole_grid(sea: Sea, surface: Surface) -> Grid:
    """The run's grid, carried on over the region; or the surface's, if that has fewer cells."""
    grid = sea.grid
    width, height = grid.cell_size
    x, y = grid.points_within(sea.region.shape.bounds)
    west = x.min() - (x.min() - grid.x_edges[0]) % width
    north = y.max() + (grid.y_edges[0] - y.max()) % height
    shape = math.ceil((north - y.min()) / height), math.ceil((x.max() - west) / width)
    if math.prod(shape) > surface.grid.size:
        return surface.grid
    return Grid.regular(west, north, width, height, shape, grid.projection)
