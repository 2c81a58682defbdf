"""The parameters that both predation algorithms have."""

from __future__ import annotations

from dataclasses import replace

from ...core.builtin.predator_tables import LarvaeFactory, larval_defaults, predator_kinds
from ...core.model.predators import Predator
from ..framework import declare as p
from ..framework.parameter_values import ParameterValues

CAUTION = (
    "The parameters come from Chesapeake Bay mesocosms, with goby larvae of 2-10 mm, and not "
    "from the North Sea. The paper omits the ctenophore's diameter and the limits on growth "
    "rate; both were fitted to its Table 3."
)


def growth_and_days() -> list[p.Parameter]:
    paper = larval_defaults()
    return [
        p.number(
            "GROWTH_MEAN",
            "Mean growth rate (mm per day)",
            "The paper uses 0.3 (slow) and 0.5 (fast).",
            paper["growth_mean_mm_d"],
            (0, 5),
            3,
        ),
        p.number(
            "GROWTH_SD",
            "Its s.d. among larvae",
            "The paper uses 0.2, and 1 for its variable cohort.",
            paper["growth_sd_mm_d"],
            (0, 5),
            3,
        ),
        p.integer(
            "DAYS",
            "Days",
            "Larvae grow, and then meet predators, once a day.",
            paper["days"],
            (1, 455),
        ),
        *p.advanced(
            p.number(
                "HATCH_LENGTH",
                "Mean length at the start (mm)",
                "Larvae lie within 10% of it.",
                paper["hatch_mean_mm"],
                (0.5, 30),
                2,
            ),
            p.number(
                "CTENOPHORE_DIAMETER",
                "Ctenophore diameter over length",
                "The paper omits it. The default was fitted to its Table 3.",
                2 * predator_kinds()["ctenophore"].radius_per_size,
                (0.01, 2),
                3,
            ),
        ),
    ]


def larvae_factory(values: ParameterValues) -> LarvaeFactory:
    return LarvaeFactory(values.number("GROWTH_SD"), values.number("HATCH_LENGTH"))


def adjusted(predator: Predator, values: ParameterValues) -> Predator:
    if predator.kind.name != "ctenophore":
        return predator
    return replace(
        predator,
        kind=replace(predator.kind, radius_per_size=values.number("CTENOPHORE_DIAMETER") / 2),
    )
