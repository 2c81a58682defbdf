"""What the survey readers give: hauls, with the catch rate of one kind of fish in each."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import pandas as pd

from ...model.species import Species

# Kinds of fish, beside those of one age.
ALL_LENGTHS = "all lengths"
MATURE = "mature biomass"
EGGS = "eggs"
LARVAE = "larvae"
UNDATED = "no age given"


def aged(age_years: int) -> str:
    """The name of an age as a kind of fish, as in 'age 1'."""
    return f"age {age_years}"


class Layout(IntEnum):
    """The layouts of survey files. Where files overlap, the layout listed first is used."""

    AGE_BY_HAUL = 1
    EXCHANGE = 2
    LENGTH_BY_HAUL = 3
    AGE_BY_RECTANGLE = 4
    LENGTH_BY_RECTANGLE = 5
    PLANKTON = 6
    POINTS = 7

    @property
    def is_trawl(self) -> bool:
        """Whether this is one of DATRAS's layouts."""
        return self < Layout.PLANKTON


@dataclass(frozen=True, eq=False)
class Catch:
    """The hauls of one species and kind of fish. A haul that caught none has a row too.

    `hauls` has the columns survey, gear, year (0: not known), quarter, day (of the year), lon, lat,
    rectangle, is_point (or else the haul stands for its rectangle) and rate.
    """

    species: Species
    fish: str
    layout: Layout
    hauls: pd.DataFrame
    # How those fish were told from the others, as in "ages as given".
    method: str = ""
    age_years: int | None = None
    age_days: float | None = None
    # Where the method is from lengths: the share of the fish that no age record covers.
    ruled_share: float = float("nan")


def preferred(catches: list[Catch]) -> list[Catch]:
    """The catches without any hauls that a preferred layout gives as well."""
    seen: dict[tuple[str, str], set[tuple]] = {}
    kept = []
    for catch in sorted(catches, key=lambda catch: catch.layout):
        taken = seen.setdefault((catch.species.key, catch.fish), set())
        seasons = pd.MultiIndex.from_frame(catch.hauls[["survey", "year", "quarter"]])
        hauls = catch.hauls[~seasons.isin(taken)] if taken else catch.hauls
        if catch.layout.is_trawl:
            taken.update(seasons.unique())
        if len(hauls):
            kept.append(Catch(**{**vars(catch), "hauls": hauls}))
    return kept


def rectangle_rates(catches: list[Catch]) -> pd.DataFrame:
    """Mean catch rates as ICES gives them: by year, quarter and rectangle, with zeros counted."""
    keys = ["species", "fish", "survey", "gear", "year", "quarter", "rectangle"]
    hauls = pd.concat(
        catch.hauls.assign(species=catch.species.key, fish=catch.fish, unit=_unit(catch))
        for catch in catches
    )
    rates = (
        hauls.groupby([*keys, "unit"])["rate"].agg(hauls="size", catch_rate="mean").reset_index()
    )
    for column in ("year", "quarter"):
        rates[column] = rates[column].astype("Int64").mask(rates[column] == 0)
    return rates[[*keys, "hauls", "catch_rate", "unit"]].rename(
        columns={"rectangle": "ices_rectangle"}
    )


def _unit(catch: Catch) -> str:
    if catch.layout.is_trawl:
        return "kg per hour" if catch.fish == MATURE else "number per hour"
    return "number per m²" if catch.layout == Layout.PLANKTON else "as given"
