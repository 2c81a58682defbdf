import pytest

from prerecruit.core.builtin.resource_tables import RESOURCES, builtin_species, resource_rows
from prerecruit.core.model.species import find_species

SPECIES = builtin_species()


@pytest.mark.parametrize(
    ("key", "count_day", "recruit_year", "weight_months"),
    [
        ("herring", 273, 2001, (12, 21)),
        ("sandeel", 91, 2000, (6, 15)),
        ("haddock", 91, 2000, (6, 15)),
        ("cod", 273, 2001, (6, 15)),
        ("mackerel", 273, 2001, (6, 15)),
    ],
)
def test_calendar_follows_table_1(key, count_day, recruit_year, weight_months):
    species = SPECIES[key]
    assert species.recruit_count_day(species.recruit_age) == count_day
    assert species.year_at_age(2000, species.recruit_age) == recruit_year
    assert (species.weight_age_months(0), species.weight_age_months(1)) == weight_months


@pytest.mark.parametrize(
    "name", ["norway_pout", "Norway Pout", "TRISOPTERUS ESMARKII", "nop", "NOP.27.3a4"]
)
def test_species_is_found_by_any_name(name):
    assert find_species(name, SPECIES).key == "norway_pout"


@pytest.mark.parametrize("name", ["", "sprat", "cod.27.22-24"])
def test_other_names_find_nothing(name):
    assert find_species(name, SPECIES) is None


@pytest.mark.parametrize("table", sorted(path.name for path in RESOURCES.glob("*.csv")))
def test_every_parameter_row_has_a_source(table):
    assert all(row["source"].strip() for row in resource_rows(table))


def test_diets_are_those_of_table_7():
    """Each of the paper's 25 values for a species, times the square of its place, summed."""
    from_the_paper = {
        "herring": 90861,
        "sandeel": 85500,
        "norway_pout": 92891,
        "cod": 118751,
        "haddock": 103100,
        "whiting": 113767,
        "saithe": 118614,
        "plaice": 108700,
        "sole": 108700,
        "mackerel": 109312,
    }
    assert {
        key: sum(value * place**2 for place, value in enumerate(sum(species.diet_pct, ()), 1))
        for key, species in SPECIES.items()
    } == from_the_paper
