"""Where one species' eggs are, to limit its egg maps and to weight their means."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...model.species import Species
from ...space.allocation import weighted_mean
from ...space.density import Shares
from ...space.sea import Sea
from ..placing.distribution import Distribution, Placing

# A survey surface is nowhere 0, so its spawning area is the densest sea with this share of eggs.
CORE_SHARE = 0.95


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
        if stage or distribution.name == "surveys" or distribution.spawning.stages:
            placing.report_eggs()
        self.egg_shares = placing.shares(stage).cells
        if not self.egg_shares.any():
            raise InputError(
                f"The spawning grounds of {species.key} lie off the temperature grid. Choose a "
                "file that covers them."
            )
        is_surveyed = bool(stage and stage.density and stage.evidence)
        self.is_in_area = _core(self.egg_shares, sea) if is_surveyed else self.egg_shares > 0
        is_limited = limits_map and not self.is_in_area.all()
        self.is_mapped = self.is_in_area if is_limited else None
        self.place = "the spawning area" if is_limited else ""
        self.attributes = {"species": species.key, "spawning": placing.spawning_note}
        if evidence := placing.evidence_note({species.key: 0}):
            self.attributes["evidence"] = evidence

    def limited(self, values: np.ndarray) -> np.ndarray:
        """Values by sea cell, with NaN in the cells that are not mapped."""
        return values if self.is_mapped is None else np.where(self.is_mapped, values, np.nan)

    def summary(self, values: Mapping[str, np.ndarray]) -> dict[str, float]:
        """One period's egg-weighted means over the spawning area, and its range of egg time."""
        shares = Shares(self.egg_shares * self.is_in_area, 0.0)
        days = values["egg_days"][self.is_in_area]
        return {
            "egg_days_mean": weighted_mean(shares, values["egg_days"]),
            "egg_days_min": np.fmin.reduce(days),
            "egg_days_max": np.fmax.reduce(days),
            **{
                f"{key}_mean": weighted_mean(shares, values[key])
                for key in ("temperature_c", "egg_mortality", "egg_survival", "hatch_day")
                if key in values
            },
            "egg_share": self.egg_shares[self.is_in_area][~np.isnan(days)].sum(),
        }


def _core(egg_shares: np.ndarray, sea: Sea) -> np.ndarray:
    density = egg_shares / sea.area_m2
    order = np.argsort(-density)
    last = np.searchsorted(np.cumsum(egg_shares[order]), CORE_SHARE * egg_shares.sum())
    # Cells as dense as the last, but for rounding, belong with it.
    return density >= density[order[last]] * (1 - 1e-6)
