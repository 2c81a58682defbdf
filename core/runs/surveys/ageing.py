"""From numbers at length, or at age, to the young ages and the mature biomass in each haul."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...model import growth
from ...model.species import Species
from .catches import ALL_LENGTHS, MATURE, Catch, Layout, aged

YEAR_DAYS = 365.25
# Age records are matched as closely as they allow.
_KEYS = (["survey", "year", "quarter", "cm"], ["survey", "quarter", "cm"], ["quarter", "cm"])


def young_ages(species: Species) -> range:
    """The young ages in years: 0 and 1, and any more up to recruitment."""
    return range(max(species.recruit_age, 1) + 1)


def hatch_day_of_year(species: Species) -> int:
    """The day of the year on which a species hatches, in a year that is not a leap year."""
    return species.hatch_date(2001).timetuple().tm_yday


def age_days(species: Species, age_years: Any, day_of_year: Any) -> Any:
    """Days since hatching, of fish that a survey on `day_of_year` ages as `age_years`."""
    years = age_years + species.winter_rings
    return years * YEAR_DAYS + day_of_year - hatch_day_of_year(species)


def _length_cm(species: Species, days: Any) -> Any:
    return growth.length_cm(
        np.maximum(days, 0) / YEAR_DAYS,
        species.hatch_length_cm,
        species.linf_cm,
        species.k_per_year,
    )


def _mature_share(species: Species, age_years: Any) -> Any:
    """Ages whose maturity the assessment supplies lie on a line between the fixed ones."""
    ages, shares = zip(
        *((age, share) for age, share in enumerate(species.maturity_at_age) if share is not None),
        (len(species.maturity_at_age), species.maturity_at_age[-1] or 1.0),
    )
    return np.interp(age_years, ages, shares, left=0)


def _age_by_length(species: Species, length_cm: np.ndarray, day_of_year: np.ndarray) -> np.ndarray:
    """The length rule: the age at which the growth curve is nearest in time to that length."""
    grown = np.clip((length_cm - species.hatch_length_cm) / species.linf_cm, 0, 1 - 1e-9)
    days = -np.log1p(-grown) / species.k_per_year * YEAR_DAYS
    age_years = np.round((days - age_days(species, 0, day_of_year)) / YEAR_DAYS)
    # Trawls do not catch age 0 in the first half of the year.
    return np.maximum(age_years, day_of_year < YEAR_DAYS / 2)


def _recorded_share(rows: pd.DataFrame, records: pd.DataFrame, is_so: pd.Series) -> np.ndarray:
    """For each row, the share of recorded fish of its length for which `is_so` holds; or NaN."""
    shares = np.full(len(rows), np.nan)
    counts = records.assign(so=records["number"] * is_so)
    for keys in _KEYS if len(records) else ():
        sums = counts.groupby(keys)[["so", "number"]].sum()
        found = (sums["so"] / sums["number"]).reindex(pd.MultiIndex.from_frame(rows[keys]))
        shares = np.where(np.isnan(shares), found.to_numpy(), shares)
    return shares


def from_lengths(
    species: Species, layout: Layout, hauls: pd.DataFrame, rows: pd.DataFrame, records: pd.DataFrame
) -> list[Catch]:
    """Catches of the young ages and of mature fish, from numbers at length.

    `rows` has haul, length_cm and rate. `records` has survey, year, quarter, length_cm, number, age
    and is_mature. A length is the lower end of its class. A haul with a missing rate or length is
    left out of each catch that needs the value.
    """
    uncounted = rows["haul"][rows["rate"].isna()]
    unmeasured = rows["haul"][rows["length_cm"].isna() & (rows["rate"] != 0)]
    rows = rows.join(hauls[["survey", "year", "quarter", "day"]], on="haul")
    rows["cm"] = np.floor(rows["length_cm"])
    records = records.assign(cm=np.floor(records["length_cm"]))
    middle_cm = rows["cm"].to_numpy() + 0.5
    ruled_age = _age_by_length(species, middle_cm, rows["day"].to_numpy())

    def catch(
        fish: str, per_fish: Any, method: str = "", age: int | None = None, ruled: float = np.nan
    ) -> Catch:
        rates = (rows["rate"] * per_fish).groupby(rows["haul"]).sum()
        with_zeros = hauls.assign(rate=rates.reindex(hauls.index, fill_value=0.0))
        is_unknown = hauls.index.isin(uncounted) | (
            hauls.index.isin(unmeasured) & (fish != ALL_LENGTHS)
        )
        return Catch(species, fish, layout, with_zeros[~is_unknown], method, age, ruled_share=ruled)

    def shares(
        known: pd.DataFrame, is_so: pd.Series, ruled: np.ndarray
    ) -> tuple[np.ndarray, float]:
        recorded = _recorded_share(rows, known, is_so)
        has_record = ~np.isnan(recorded)
        found = np.where(has_record, recorded, ruled)
        fish = np.nan_to_num(found * rows["rate"].to_numpy())
        return found, 1 - fish[has_record].sum() / (fish.sum() or 1)

    catches = [catch(ALL_LENGTHS, 1.0)]
    with_age = records.dropna(subset=["age"])
    for age in young_ages(species):
        found, ruled_share = shares(with_age, with_age["age"] == age, ruled_age == age)
        catches.append(catch(aged(age), found, "ages from lengths", age, ruled_share))
    staged = records.dropna(subset=["is_mature"])
    mature, ruled_share = shares(
        staged, staged["is_mature"] == 1, _mature_share(species, ruled_age)
    )
    weight_kg = growth.weight_g(species, middle_cm) / 1000
    return [*catches, catch(MATURE, mature * weight_kg, "maturity from lengths", None, ruled_share)]


def from_ages(
    species: Species, layout: Layout, hauls: pd.DataFrame, by_age: pd.DataFrame
) -> list[Catch]:
    """`by_age` has a row for each haul, and a column for each age."""

    def catch(fish: str, rates: Any, method: str = "", age: int | None = None) -> Catch:
        known = hauls.assign(rate=rates).dropna(subset=["rate"])
        return Catch(species, fish, layout, known, method, age)

    ages = by_age.columns.to_numpy(dtype=float)
    length_cm = _length_cm(species, age_days(species, ages, hauls[["day"]].to_numpy()))
    mature_kg = _mature_share(species, ages) * growth.weight_g(species, length_cm) / 1000
    catches = [
        catch(aged(age), by_age[age], "ages as given", age)
        for age in young_ages(species)
        if age in by_age
    ]
    # A table that was cut down to the young ages says nothing of the others.
    if _mature_share(species, ages.max()) > 0.5:
        method = "maturity and weight at age from the species table"
        # Ages above the plus group are empty. One that is empty between two others is unknown.
        is_whole = (by_age.notna() | by_age.ffill(axis=1).isna() | by_age.bfill(axis=1).isna()).all(
            axis=1
        )
        catches.append(catch(ALL_LENGTHS, by_age.sum(axis=1).where(is_whole)))
        catches.append(catch(MATURE, (by_age * mature_kg).sum(axis=1).where(is_whole), method))
    return catches
