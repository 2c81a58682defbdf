"""The parameters of one species. The fields are the columns of the species table."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from difflib import SequenceMatcher
from functools import lru_cache

from ..errors import InputError

DAYS_PER_YEAR = 365
QUARTER_DAYS = 91
QUARTERS = 5
SIMULATED_DAYS = QUARTERS * QUARTER_DAYS
PREY_GROUPS = (
    "mesozooplankton",
    "carnivorous_zooplankton",
    "benthic_filter_deposit",
    "benthic_carnivores",
    "fish",
)


@dataclass(frozen=True)
class Species:
    """One row of Heath (2007) Tables 1-4 and 7. Unused coefficients are None."""

    # The column `species` of the table.
    key: str
    name: str
    latin_name: str
    fao_code: str
    # Other spellings, and the ICES codes of the region's stock.
    other_names: tuple[str, ...]
    # Names of parts that are assessed apart, and are summed.
    sub_stocks: tuple[str, ...]
    guild: str
    carbon_per_wet_weight: float

    egg_formula: str
    egg_a: float | None
    egg_b: float | None
    egg_c: float | None
    egg_diameter_mm: float | None
    spawning_first_month: int
    spawning_last_month: int
    egg_layer: str

    fecundity_formula: str
    fecundity_a: float
    fecundity_b: float | None
    fecundity_c: float | None
    young_fecundity_a: float | None
    young_until_age: int | None
    # From age 0; the last value holds for older fish. None where it varies between years.
    maturity_at_age: tuple[float | None, ...]

    weight_a: float
    weight_b: float
    hatch_length_cm: float
    linf_cm: float
    k_per_year: float

    hatch_month: int
    hatch_day: int
    # Ages are counted in winter rings: a fish is age 0 in the calendar year after it hatched.
    winter_rings: bool
    recruit_age: int
    # None means the date on which assessments count that age; see `recruit_count_day`.
    count_day: int | None
    prerecruit_days: int
    # Assessed ages below this are left out of post-recruit food.
    postrecruit_from_age: int
    # Assessed over more than the region, so that a landings share applies.
    wider_stock: bool
    # Only its order of magnitude matters: it exposes numbers given in the wrong unit.
    typical_ssb_t: float | None

    # Percent by weight: a row for each quarter, a value for each of PREY_GROUPS.
    diet_pct: tuple[tuple[float, ...], ...]
    source: str

    @property
    def spawning_months(self) -> range:
        return range(self.spawning_first_month, self.spawning_last_month + 1)

    @property
    def egg_curve(self) -> tuple:
        """Equal for species whose eggs take the same time."""
        return self.egg_formula, self.egg_a, self.egg_b, self.egg_c, self.egg_diameter_mm

    def hatch_date(self, year_class: int) -> date:
        return date(year_class, self.hatch_month, self.hatch_day)

    def year_at_age(self, year_class: int, age: int) -> int:
        """The assessment year in which a year class has that age."""
        return year_class + age + self.winter_rings

    def recruit_count_day(self, age: int) -> int:
        """Days from hatching to the count of that age (Heath 2007, Table 1).

        Age 0 is counted on 1 July and older fish on 1 January, in the paper's 91-day quarters.
        """
        if age == self.recruit_age and self.count_day is not None:
            return self.count_day
        count_month = 12 * self.year_at_age(0, age) + (7 if age == 0 else 1)
        return round((count_month - self.hatch_month) * QUARTER_DAYS / 3) - (self.hatch_day - 1)

    def weight_age_months(self, age: int) -> float:
        """Months from hatching that a weight at age stands for (Heath 2007, Table 1).

        That is mid-year, or for age 0 the middle of the second half-year.
        """
        weigh_month = 12 * self.year_at_age(0, age) + (10 if age == 0 else 7)
        return weigh_month - self.hatch_month - (self.hatch_day - 1) * 3 / QUARTER_DAYS


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


def find_species(name: str, known: Mapping[str, Species]) -> Species | None:
    """The species with that key, English or Latin name, FAO or ICES stock code, in any case."""
    wanted = folded(name)
    if not wanted:
        return None
    # Keys come first, so that a user's own stock is not taken for the species that it copies.
    for species in known.values():
        if folded(species.key) == wanted:
            return species
    for species in known.values():
        names = (species.name, species.latin_name, species.fao_code, *species.other_names)
        if wanted in map(folded, names + species.sub_stocks):
            return species
    return None


def is_misspelt(name: str, known: Mapping[str, Species]) -> bool:
    """Whether one typing slip, or two in a long name, would turn `name` into a known species'."""
    wanted = folded(name)
    for species in known.values():
        for other in map(folded, (species.key, species.name, species.latin_name)):
            shared = sum(
                block.size for block in SequenceMatcher(None, wanted, other).get_matching_blocks()
            )
            if other and max(len(wanted), len(other)) - shared <= 1 + (len(other) > 8):
                return True
    return False


def new_key(name: str) -> str:
    """The key of a species that a user adds."""
    return re.sub(r"\s+", "_", name.strip().casefold())


def unknown_species(name: str, where: str, known: Mapping[str, Species]) -> InputError:
    return InputError(
        f"{where}: '{name}' is an unknown species. Use one of {', '.join(known)} (or its English "
        "or Latin name, FAO code or ICES stock code), or add it in a SPECIES_TABLE."
    )


def require_species(name: str, where: str, known: Mapping[str, Species]) -> Species:
    species = find_species(name, known)
    if species is None:
        raise unknown_species(name, where, known)
    return species
