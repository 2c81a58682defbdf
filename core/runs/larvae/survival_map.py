"""Expected larval survival in each cell, from predator densities and larval growth."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Union

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...model.predation import MeanPredator, expected_survival
from ...model.predators import Larvae, Predator
from ...space.allocation import Predation
from ...space.density import Surface, cell_means
from ...space.sea import Sea
from ...wording import counted, percent
from ..meaning.maps import MapInfo
from ..meaning.measures import MEASURES
from ..meaning.quantities import Quantity, Subject

ConstantOrSurface = Union[float, Surface]
MAX_GROWTH_MM_D = 5.0
# Survival is worked out at growth rates this far apart, and is log-linear between them.
GROWTH_STEP_MM_D = 0.005
_CELLS_AT_ONCE = 5000
_MOSTLY_REACHED = 0.5


def survival_info(days: int) -> MapInfo:
    """The meaning of a map of survival over that many days."""
    quantity = Quantity(MEASURES["larval_survival"], Subject(days=days))
    return MapInfo(quantity, (), {"days": str(days)}, (f"Days 1-{days}",))


def _by_cell(value: ConstantOrSurface, sea: Sea) -> np.ndarray:
    return cell_means(value, sea) if isinstance(value, Surface) else np.full(len(sea.cells), value)


def survival_map(
    densities_per_m3: Mapping[Predator, ConstantOrSurface],
    growth_mm_d: ConstantOrSurface,
    larvae_at: Callable[[float], Larvae],
    days: int,
    sea: Sea,
    feedback: Feedback,
) -> np.ndarray:
    """The share of larvae that survive, by sea cell. NaN where any input has no value."""
    densities = np.column_stack([_by_cell(value, sea) for value in densities_per_m3.values()])
    growth = _by_cell(growth_mm_d, sea)
    known = ~np.isnan(growth + densities.sum(axis=1))
    if not known.any():
        raise InputError("No sea cell has a value in all of the rasters. Check that they overlap.")
    if not known.all():
        feedback.warn(
            f"Some raster lacks a value in {np.sum(~known):,} of {len(known):,} cells.",
            effect="Those get none.",
        )
    if isinstance(growth_mm_d, Surface) and np.nanmax(growth) > MAX_GROWTH_MM_D:
        raise InputError(
            f"{growth_mm_d.origin} has growth up to {np.nanmax(growth):g}. Give it in mm per day."
        )
    # A constant is its own only node.
    origin = 0.0 if isinstance(growth_mm_d, Surface) else growth_mm_d
    node, fraction = np.divmod((growth - origin) / GROWTH_STEP_MM_D, 1)
    predators = [MeanPredator(predator, larvae_at(0)) for predator in densities_per_m3]
    survival = np.full(len(known), np.nan)
    done = 0
    for lower in np.unique(node[known]):
        members = np.flatnonzero(known & (node == lower))
        for cells in np.array_split(members, -(-len(members) // _CELLS_AT_ONCE)):
            feedback.progress(done / known.sum())
            survival[cells] = 1
            for step, weight in ((lower, 1 - fraction[cells]), (lower + 1, fraction[cells])):
                if weight.any():
                    larvae = larvae_at(origin + step * GROWTH_STEP_MM_D)
                    survival[cells] *= (
                        expected_survival(predators, densities[cells], larvae, days) ** weight
                    )
            done += len(cells)
    return survival


def predation_on(survival: Surface, days: int, sea: Sea, feedback: Feedback) -> Predation:
    """A survival raster, laid over the cells of a consumption map."""
    if np.any(survival.values > 1.000001):
        raise InputError(
            f"{survival.origin} has values above 1. Give survival as a share from 0 to 1."
        )
    by_cell = cell_means(survival, sea)
    if missing := int(np.isnan(by_cell).sum()):
        feedback.warn(
            f"{survival.origin} has no value in {counted(missing, 'cell')}.",
            effect="Such cells take the mean survival.",
        )
    feedback.info(
        f"{survival.origin} shifts larvae among cells over their first {days} days. Totals do not "
        "change."
    )
    return Predation(by_cell, days)


def report_shift(moved_share: float, reached_share: float, feedback: Feedback) -> None:
    """Records the share of food that a survival raster moves, and warns if it can reach little."""
    feedback.learn(shifted_share=float(moved_share))
    if reached_share >= _MOSTLY_REACHED:
        return
    feedback.warn(
        f"The map of larval survival moves only {percent(moved_share)} of the food.",
        effect=f"It acts only on the {percent(reached_share)} that is eaten where the eggs "
        "hatched. The later stages place the rest, whatever became of the larvae.",
        remedy="To see its effect, set STAGE to larval; or DISTRIBUTION to uniform, with no "
        "NURSERY.",
    )
