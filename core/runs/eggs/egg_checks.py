"""Holds each egg formula against published times, and fits one to them where they allow it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ... import egg_statements
from ...builtin.egg_times import FORMULA_SOURCE, MEASURED, EggTime, published_egg_times
from ...builtin.resource_tables import builtin_species, default_settings, species_caveats
from ...facts import EggCheck
from ...feedback import Feedback
from ...model.egg_time import development_days
from ...model.settings import Settings
from ...model.species import Species
from ...wording import in_words, sentences

# Where most North Sea eggs develop. A study covers that range if its times span half of it.
NORTH_SEA_C = (4.0, 12.0)
_LEAST_STUDIES = 2


def _has_paper_formula(species: Species) -> bool:
    return any(
        (own.latin_name, own.egg_curve) == (species.latin_name, species.egg_curve)
        for own in builtin_species().values()
    )


def testing_times(species: Species) -> list[EggTime]:
    """The measured egg times that can test a species' formula.

    They are not the source of the paper's formula, and lie in the range of temperatures in which a
    formula is used with no warning.
    """
    settings = default_settings()
    return [
        own
        for own in published_egg_times(species)
        if own.kind == MEASURED
        and settings.extrapolates_below_c <= own.temperature_c <= settings.extrapolates_above_c
    ]


def ratios(species: Species, times: Sequence[EggTime], settings: Settings) -> np.ndarray:
    """The formula's days over each measurement's."""
    temperatures_c = [own.temperature_c for own in times]
    return development_days(species, temperatures_c, settings) / [own.days for own in times]


def _fitted(species: Species, times: Sequence[EggTime]) -> Species:
    """The species with D = e^a · T^b fitted to the times, by least squares in the logarithms."""
    logs = np.log([(own.temperature_c, own.days) for own in times])
    b, a = np.polyfit(logs[:, 0], logs[:, 1], 1).round(3).tolist()
    return replace(species, egg_formula="exp_power", egg_a=a, egg_b=b, egg_c=1.0)


def left_out_ratios(species: Species) -> np.ndarray:
    """As `ratios`, each from a fit that lacks that measurement's whole study."""
    times = testing_times(species)
    fits = (_fitted(species, [own for own in times if own.study != time.study]) for time in times)
    return np.concatenate([ratios(fit, [own], default_settings()) for fit, own in zip(fits, times)])


def typical_error(by_time: np.ndarray) -> float:
    """The root mean square of the logarithms of `ratios`, as a share."""
    return float(np.expm1(np.sqrt(np.mean(np.log(by_time) ** 2))))


def covering_studies(species: Species) -> list[str]:
    """The studies whose measurements span at least half of NORTH_SEA_C."""
    by_study: dict[str, list[float]] = {}
    for own in testing_times(species):
        by_study.setdefault(own.study, []).append(own.temperature_c)
    return [
        study
        for study, temperatures_c in by_study.items()
        if np.ptp(np.clip(temperatures_c, *NORTH_SEA_C)) >= np.ptp(NORTH_SEA_C) / 2
    ]


def with_measured_formula(species: Species) -> Species:
    """The species with an egg formula fitted to measurements, where the evidence allows one.

    That needs the paper's formula, two studies that cover the North Sea's range, and a fit that
    beats the formula on a study that the fit has not seen.
    """
    if not _has_paper_formula(species) or len(covering_studies(species)) < _LEAST_STUDIES:
        return species
    times = testing_times(species)
    paper_error = typical_error(ratios(species, times, default_settings()))
    if typical_error(left_out_ratios(species)) >= paper_error:
        return species
    studies = in_words(dict.fromkeys(own.study for own in times))
    return replace(
        _fitted(species, times), source=f"{species.source}; egg time fitted to {studies} instead"
    )


def state_egg_checks(
    all_species: Sequence[Species], settings: Settings, formulas: str, feedback: Feedback
) -> None:
    """Records and logs each species' egg check. `formulas` is EGG_FORMULAS."""
    if settings.fixed_egg_days is not None:
        return
    checks = tuple(
        egg_check(species, feedback.name(species.key), settings) for species in all_species
    )
    feedback.learn(egg_checks=checks)
    kept = [own for own in checks if own.formula != "measured"]
    if formulas == "measured" and kept:
        feedback.assume(egg_statements.kept_formulas(kept))
    for statement in egg_statements.formula_errors(feedback.facts):
        feedback.assume(statement)


def egg_check(species: Species, name: str, settings: Settings) -> EggCheck:
    """A formula that is fitted to the measurements is scored with each study left out."""
    times = testing_times(species)
    is_fitted = len(covering_studies(species)) >= _LEAST_STUDIES and (
        species.egg_curve == _fitted(species, times).egg_curve
    )
    by_time = left_out_ratios(species) if is_fitted else ratios(species, times, settings)
    # A user's own formula may be undefined at some.
    times = [own for own, ratio in zip(times, by_time) if ratio > 0]
    kinds = {own.kind for own in published_egg_times(species)}
    return EggCheck(
        name,
        "measured" if is_fitted else "paper" if _has_paper_formula(species) else "given",
        tuple(own.temperature_c for own in times),
        tuple(by_time[by_time > 0].round(4).tolist()),
        len({own.study for own in times}),
        has_only_source=kinds == {FORMULA_SOURCE} and _has_paper_formula(species),
        caveat=sentences(*species_caveats("egg_time_caveats.csv", [species])),
    )
