"""The paper's predators and larvae, from resources/. No numpy here: this loads when QGIS starts."""

from __future__ import annotations

from ..model.predators import Larvae, Predator, PredatorKind, Truncated, growth_rates
from .resource_tables import resource_numbers, resource_rows


def predator_kinds() -> dict[str, PredatorKind]:
    names = (
        "radius_per_size",
        "base_speed_mm_s",
        "speed_per_size_s",
        "searched_share",
        "gape_per_size",
    )
    return {
        row["kind"]: PredatorKind(
            name=row["kind"],
            coefficients=tuple(float(row[f"s{power}"]) for power in range(4)),
            **{name: float(row[name]) for name in names},
        )
        for row in resource_rows("predator_kinds.csv")
    }


def builtin_predators() -> dict[str, Predator]:
    kinds = predator_kinds()
    return {
        row["predator"]: Predator(
            row["predator"],
            kinds[row["kind"]],
            Truncated(*(float(row[f"{name}_mm"]) for name in ("mean", "sd", "min", "max"))),
        )
        for row in resource_rows("predators.csv")
    }


def scenarios() -> dict[str, dict[Predator, int]]:
    """The number of each predator, in each of the paper's experiments."""
    predators = builtin_predators()
    mixes: dict[str, dict[Predator, int]] = {}
    for row in resource_rows("predator_scenarios.csv"):
        mixes.setdefault(row["scenario"], {})[predators[row["predator"]]] = int(row["count"])
    return mixes


def larval_defaults() -> dict[str, float]:
    return resource_numbers("larvae.csv")


class LarvaeFactory:
    """Larvae as in the paper, but for their growth and, if given, their length at hatching."""

    def __init__(self, growth_sd_mm_d: float, hatch_mm: float | None = None) -> None:
        self._values = larval_defaults()
        self._sd_mm_d = growth_sd_mm_d
        mean_mm = self._values["hatch_mean_mm"] if hatch_mm is None else hatch_mm
        scale = mean_mm / self._values["hatch_mean_mm"]
        half_mm = scale * self._values["hatch_half_range_mm"]
        self._hatch_mm = Truncated(
            mean_mm, scale * self._values["hatch_sd_mm"], mean_mm - half_mm, mean_mm + half_mm
        )

    def __call__(self, growth_mean_mm_d: float) -> Larvae:
        values = self._values
        growth = growth_rates(
            growth_mean_mm_d,
            self._sd_mm_d,
            values["growth_limit_sds"],
            values["slowest_growth_mm_d"],
        )
        return Larvae(
            self._hatch_mm, growth, values["speed_lengths_s"] * values["active_s_per_day"]
        )
