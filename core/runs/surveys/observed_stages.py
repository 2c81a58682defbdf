"""Sorts catches into the stages of life that they observe, each with its age in days."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...builtin.resource_tables import resource_numbers, resource_rows
from ...feedback import Feedback, spans
from ...model.species import Species, folded
from ...space.stages import EGG_AGE_DAYS
from ...wording import in_words
from .ageing import YEAR_DAYS, age_days, hatch_day_of_year
from .catches import ALL_LENGTHS, EGGS, LARVAE, MATURE, Catch

RULES = resource_numbers("survey_rules.csv")
# Larvae that are caught up to this long before the model's hatch date are of that year class.
_EARLY_LARVAE_DAYS = 120
_NEWLY_HATCHED_DAYS = 14
_MONTH_DAYS = YEAR_DAYS / 12
# Trawls catch no younger fish in proportion.
_LEAST_TRAWLED_DAYS = 91


@dataclass(frozen=True, eq=False)
class ObservedStage:
    species: Species
    # As in "age 0 in quarter 3".
    name: str
    hauls: pd.DataFrame
    age_days: float | None
    method: str
    is_settled: bool = False
    # Adults or larvae that stand for eggs.
    stand_in: str = ""
    # Why this survey is known to miss these fish.
    caveat: str = ""
    # Its catches are of all ages, and so show no year class.
    is_pooled: bool = False

    def source(self, check: str = "") -> str:
        """Where the stage's data come from, in sentences. `check` rates its stand-in for eggs."""
        surveys = in_words(self.hauls["survey"].unique())
        years = spans(sorted(set(self.hauls["year"]) - {0}))
        origin = "; ".join(filter(None, [f"{surveys} {years}".strip(), self.method]))
        stand_in = f"{self.stand_in} stand in for eggs." if self.stand_in else ""
        return " ".join(filter(None, [f"{origin}.", stand_in, check, self.caveat]))


def _caveat_row(catch: Catch) -> dict[str, str]:
    for row in resource_rows("survey_caveats.csv") if catch.layout.is_trawl else ():
        is_ours = folded(row["latin_name"]) == folded(catch.species.latin_name)
        if is_ours and {"any", catch.fish} & set(row["fish"].split("; ")):
            return row
    return {"is_bycatch": "no", "caveat": ""}


def observed_stages(catches: list[Catch], feedback: Feedback) -> list[ObservedStage]:
    """The stages that the catches observe, species by species, youngest first."""
    by_species: dict[str, dict[str, list[Catch]]] = {}
    for catch in catches:
        by_species.setdefault(catch.species.key, {}).setdefault(catch.fish, []).append(catch)
    stages: list[ObservedStage] = []
    for by_fish in by_species.values():
        found = [stage for alike in by_fish.values() for stage in _stages(alike, feedback)]
        # Real eggs come before larvae, and larvae before adults.
        found.sort(
            key=lambda stage: (
                stage.age_days != EGG_AGE_DAYS,
                stage.age_days or 0,
                ("", "Larvae", "Adults").index(stage.stand_in),
            )
        )
        by_age: dict[float | None, ObservedStage] = {}
        for stage in found:
            if by_age.setdefault(stage.age_days, stage) is not stage:
                feedback.info(
                    f"Not used for {stage.species.key}: {stage.name}, as "
                    f"{by_age[stage.age_days].name} has the same age."
                )
        stages += by_age.values()
    return stages


def _stages(alike: list[Catch], feedback: Feedback) -> Iterator[ObservedStage]:
    """The stages that the catches of one species and kind of fish observe."""
    catch = alike[0]
    species = catch.species
    row = _caveat_row(catch)
    whole = ObservedStage(
        species,
        catch.fish,
        pd.concat(
            [
                catch.hauls.assign(method=catch.method, ruled_share=catch.ruled_share)
                for catch in alike
            ],
            ignore_index=True,
        ),
        catch.age_days,
        "",
        caveat=row["caveat"],
    )
    if row["is_bycatch"] == "yes":
        stages = _bycatch(whole) if catch.fish == ALL_LENGTHS else []
    elif catch.fish == ALL_LENGTHS:
        stages = []
    elif catch.fish == MATURE:
        stages = _spawning_adults(whole, feedback)
    elif catch.fish == LARVAE:
        stages = _larvae(whole, feedback)
    elif catch.age_years is not None:
        stages = _young(whole, catch.age_years, catch.layout.is_trawl, feedback)
    else:
        stages = [replace(whole, age_days=EGG_AGE_DAYS) if catch.fish == EGGS else whole]
    for stage in stages:
        caught = int((stage.hauls["rate"] > 0).sum())
        if caught >= (RULES["least_catches"] if catch.layout.is_trawl else 1):
            stage = _marked_if_guessed(stage, feedback) if catch.age_years is not None else stage
            yield replace(stage, method=stage.method or _method(stage.hauls))
        else:
            feedback.info(
                f"No surface for {species.key}, {stage.name}: {caught} haul(s) caught any."
            )


def _marked_if_guessed(stage: ObservedStage, feedback: Feedback) -> ObservedStage:
    """The stage, with a caveat that makes it weak if the length rule aged most of its fish."""
    share = np.average(stage.hauls["ruled_share"].fillna(0), weights=stage.hauls["rate"])
    if share <= RULES["most_ruled_share"]:
        return stage
    feedback.warn(
        f"For {feedback.name(stage.species.key)}, {stage.name}, the ages of {share:.0%} of the "
        "fish are guessed from their lengths, as no age record covers them.",
        effect="Older fish may be mapped as young ones, so the evidence is at best weak.",
        remedy="Add the survey's age records (CA or SMALK), or give its catch rates by age.",
    )
    return replace(stage, caveat=f"The ages are guessed from lengths. {stage.caveat}".strip())


def _method(hauls: pd.DataFrame) -> str:
    """Each way in which the hauls' fish were told from other ages, named once."""
    methods = []
    for method, own in hauls.groupby("method", sort=False):
        ruled = np.average(own["ruled_share"], weights=own["rate"] if own["rate"].any() else None)
        if ruled > 0.995:
            method += ", by the length rule"
        elif ruled >= 0:
            rest = f" ({ruled:.0%} by the length rule)" * bool(ruled >= 0.005)
            method += f", by the age records{rest}"
        methods.append(method)
    return ", or ".join(filter(None, methods))


def _bycatch(whole: ObservedStage) -> list[ObservedStage]:
    """Stages from the logarithm of catches, as one shoal would outweigh years of other hauls."""
    hauls = whole.hauls.assign(rate=np.log1p(whole.hauls["rate"]))
    pooled = replace(whole, hauls=hauls, method="the log of 1 + the catch", is_pooled=True)
    return [
        replace(pooled, name="eggs", age_days=EGG_AGE_DAYS, stand_in="Adults"),
        replace(pooled, name="all ages", age_days=None),
    ]


def _spawning_adults(whole: ObservedStage, feedback: Feedback) -> list[ObservedStage]:
    """Adults as a stand-in for eggs: only in season, and if the eggs are shed in open water."""
    species = whole.species
    if species.egg_layer == "deep":
        feedback.info(
            f"No surface for the eggs of {species.key}: they are laid on certain seabeds, and "
            "trawled adults may be feeding far from those."
        )
        return []
    first, last = (species.spawning_months[index] for index in (0, -1))
    margin = RULES["spawning_margin_days"]
    first_day, last_day = (first - 1) * _MONTH_DAYS - margin, last * _MONTH_DAYS + margin
    counts = whole.hauls["quarter"].value_counts()
    for quarter in dict.fromkeys((month + 2) // 3 for month in whole.species.spawning_months):
        hauls = whole.hauls[whole.hauls["quarter"] == quarter]
        is_main = len(hauls) >= RULES["stray_share"] * counts.max()
        if is_main and first_day <= hauls["day"].median() <= last_day:
            method = f"mature biomass in quarter {quarter}, with {_method(hauls)}"
            return [
                replace(
                    whole,
                    name="eggs",
                    hauls=hauls,
                    age_days=EGG_AGE_DAYS,
                    method=method,
                    stand_in="Adults",
                )
            ]
    feedback.info(f"No surface for the eggs of {species.key}: no adults were caught in its season.")
    return []


def _larvae(whole: ObservedStage, feedback: Feedback) -> list[ObservedStage]:
    since_hatching = whole.hauls["day"] - hatch_day_of_year(whole.species)
    days = (since_hatching + _EARLY_LARVAE_DAYS) % YEAR_DAYS - _EARLY_LARVAE_DAYS
    return [
        stage
        if (stage.age_days or 0) > _NEWLY_HATCHED_DAYS
        else replace(stage, name="eggs", age_days=EGG_AGE_DAYS, stand_in="Larvae")
        for stage in _seasons(whole, days, feedback)
    ]


def _young(
    whole: ObservedStage, age_years: int, is_trawl: bool, feedback: Feedback
) -> list[ObservedStage]:
    days = age_days(whole.species, age_years, whole.hauls["day"])
    is_seen = days > 0
    if is_trawl:
        is_seen = (days >= _LEAST_TRAWLED_DAYS) & ((age_years > 0) | (whole.hauls["quarter"] > 2))
    stages = _seasons(replace(whole, hauls=whole.hauls[is_seen]), days[is_seen], feedback)
    # Fish of the year that a bottom trawl catches have settled. Herring hatched the year before.
    is_settled = is_trawl and age_years == 0 and not whole.species.winter_rings
    return [replace(stage, is_settled=is_settled) for stage in stages]


def _seasons(whole: ObservedStage, days: pd.Series, feedback: Feedback) -> list[ObservedStage]:
    """A stage for each time of year. A survey that runs over a quarter's end stays one."""
    if days.empty:
        return []
    hauls = whole.hauls
    usual_days = days.groupby([hauls["survey"], hauls["quarter"]]).transform("median")
    distinct = np.unique(usual_days)
    starts = distinct[1:][np.diff(distinct) >= RULES["one_stage_days"]]
    season = np.searchsorted(starts, usual_days, side="right")
    counts = np.bincount(season)
    stages = []
    for index, count in enumerate(counts):
        own = hauls[season == index]
        quarter = own["quarter"].mode()[0]
        name = f"{whole.name} in quarter {quarter}"
        if count < RULES["stray_share"] * counts.max():
            feedback.info(f"Left out: the few stray hauls of quarter {quarter}.")
        else:
            median_days = float(round(days[season == index].median()))
            stages.append(replace(whole, name=name, hauls=own, age_days=median_days))
    return stages
