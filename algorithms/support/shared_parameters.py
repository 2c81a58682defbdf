"""The inputs that several algorithms share. `shared_inputs` reads them."""

from __future__ import annotations

from ...core import choices
from ...core.io.resources import builtin_species, default_settings
from ...core.model.settings import HOUDE_WEIGHT_UNITS
from . import parameters as p
from .parameters import Parameter

YEAR_LIMITS = (1, 2300)


def temperature(optional: bool = False) -> list[Parameter]:
    return [
        p.raster(
            "TEMPERATURE",
            "Sea temperature",
            "A NetCDF file or multi-band GeoTIFF with a time axis, monthly or finer, in °C or "
            "kelvin. Depth levels give both layers, 0-30 m and below. In scripts, also a folder "
            "or a pattern.",
            optional,
        ),
        p.raster(
            "BOTTOM_TEMPERATURE",
            "Bottom temperature",
            "The deep layer, where it is a separate file. Herring and sandeel eggs lie on the "
            "seabed; without a deep layer they use the surface, with a warning.",
        ),
        *p.advanced(
            p.text(
                "VARIABLE",
                "Temperature variable",
                "The NetCDF variable's name. Needed only where several could be meant.",
            ),
            p.text(
                "BOTTOM_VARIABLE",
                "Bottom temperature variable",
                "The same, for the bottom temperature file.",
            ),
            p.text(
                "TEMPERATURE_PATTERN",
                "Other files of the series (pattern)",
                "For a series split over many files: a pattern such as sst_*.nc, in the chosen "
                "file's folder.",
            ),
            p.text(
                "BOTTOM_PATTERN",
                "Other files of the bottom series (pattern)",
                "The same, for the bottom temperature.",
            ),
            p.text(
                "START_MONTH",
                "Month of the first band (YYYY-MM)",
                "For a raster whose bands are consecutive months but carry no dates.",
            ),
            p.number(
                "TEMPERATURE_OFFSET",
                "Temperature offset (°C)",
                "Added to every temperature, for warming scenarios. Recruits stay fixed by the "
                "assessment, so warming moves egg times and where food is eaten, and hardly the "
                "total.",
                0.0,
                (-15, 15),
                decimals=2,
            ),
        ),
    ]


def assessment(years_are: str = "year class") -> list[Parameter]:
    return [
        p.features(
            "ASSESSMENT",
            "Stock assessment",
            "A table of species, year, age, numbers_thousands, weight_kg and maturity. Also a "
            "Lowestoft index, an SMS summary.out, an FLR table, a workbook, or the ICES Stock "
            "Assessment Graphs table.",
            optional=False,
        ),
        p.choices(
            "SPECIES",
            "Species (none chosen: all)",
            "The species to run. Empty means all that the assessment holds, your own included.",
            list(builtin_species()),
        ),
        *own_species("Your own species to run as well, by key, separated by commas."),
        *years(years_are),
    ]


def own_species(help_text: str) -> list[Parameter]:
    return p.advanced(
        species_table(), p.text("OTHER_SPECIES", "Species from that table", help_text)
    )


def species_table() -> Parameter:
    return p.features(
        "SPECIES_TABLE",
        "Species table",
        "Your rows, which change or add to the built-in parameters. 'Species table' writes one "
        "to edit.",
    )


def years(what: str) -> list[Parameter]:
    return [
        p.integer(
            f"{end.upper()}_YEAR",
            f"{end} {what}",
            "Empty means as far as the inputs allow.",
            None,
            YEAR_LIMITS,
        )
        for end in ("First", "Last")
    ]


def region() -> list[Parameter]:
    return p.advanced(
        p.features(
            "REGION",
            "Region",
            "Polygons of the sea that the stocks live in, without land. Empty means ICES Subarea "
            "4.",
            p.POLYGONS,
        )
    )


def _grounds(name: str, label: str, meaning: str) -> list[Parameter]:
    forms = (
        "Relative density, as polygons, a raster, or a table by ICES rectangle. A 'species' "
        "column, or bands named after species, gives each its own."
    )
    return [
        p.any_layer(name, label, f"{forms} {meaning}"),
        *p.advanced(
            p.text(
                f"{name}_FIELD",
                f"{label}: density field",
                "Empty means a field called density or, in a rectangle table, its only column of "
                "values.",
            )
        ),
    ]


def spawning() -> list[Parameter]:
    return _grounds(
        "SPAWNING", "Spawning grounds", "Without it, spawning is taken as uniform over the region."
    )


def nursery() -> list[Parameter]:
    return [
        *_grounds(
            "NURSERY",
            "Nursery grounds",
            "Fish move there steadily from hatching to the settling age. Without it, they stay "
            "where they hatch.",
        ),
        *p.advanced(
            p.integer(
                "SETTLING_AGE",
                "Settling age (days)",
                "The age at which a cohort has reached its nursery grounds.",
                default_settings().settling_age_days,
                (1, 455),
            )
        ),
    ]


def egg_survival() -> Parameter:
    return p.choice(
        "EGG_SURVIVAL",
        "Egg survival among cells",
        "published: cells differ by the field egg mortality rates. scaled: by those rates times "
        "the cohort's mortality scaling, which gives a much stronger contrast. uniform: not at "
        "all.",
        choices.EGG_SURVIVAL_MODES,
    )


def egg_choices() -> list[Parameter]:
    settings = default_settings()
    return p.advanced(
        p.number(
            "FIXED_EGG_DAYS",
            "Fixed egg time (days)",
            "Replaces the egg formulas. The paper's sensitivity test uses 10.",
            None,
            (0.01, 365),
            2,
        ),
        p.number(
            "FIXED_EGG_MORTALITY",
            "Fixed egg mortality (per day)",
            "Replaces Eq. 10. The paper's sensitivity test uses 0.225.",
            None,
            (0, 10),
        ),
        p.number(
            "WARN_BELOW",
            "Warn below (°C)",
            "Colder values are counted as extrapolating the egg formulas.",
            settings.extrapolates_below_c,
            (-5, 40),
            1,
        ),
        p.number(
            "WARN_ABOVE",
            "Warn above (°C)",
            "Warmer values are counted as extrapolating the egg formulas.",
            settings.extrapolates_above_c,
            (-5, 40),
            1,
        ),
    )


def weight_choices() -> list[Parameter]:
    return p.advanced(
        p.choice(
            "MORTALITY_WEIGHT_UNIT",
            "Unit of weight in Houde's law",
            "The paper gives none. Micrograms of dry weight come closest to its Tables 5 and 6.",
            list(HOUDE_WEIGHT_UNITS),
        ),
        p.number(
            "DRY_WET_RATIO",
            "Dry over wet weight",
            "Used by both mortality laws.",
            default_settings().dry_per_wet_weight,
            (0.01, 1),
            3,
        ),
    )


def cohort_choices() -> list[Parameter]:
    return [
        p.features(
            "LANDINGS_SHARE",
            "Landings share",
            "For stocks assessed beyond the region (saithe, mackerel): species, an optional "
            "year, and either share or both region_landings and total_landings. Without it the "
            "share is 1.",
        ),
        *p.advanced(
            p.choice(
                "MORTALITY_LAW",
                "Larval mortality law",
                "houde is the paper's. peterson_wroblewski raises the ten-species total about "
                "1.4-fold: the choice is a main uncertainty.",
                choices.MORTALITY_LAWS,
            )
        ),
        *weight_choices(),
        *egg_choices(),
        *p.advanced(
            p.switch(
                "WINTER_RING_GROWTH_LAG",
                "Herring growth from the weight two years on",
                "Herring are aged in winter rings, so a year class is age 1 two years after "
                "spawning. Off takes the next year's weight.",
                True,
            ),
            p.switch(
                "SPLIT_PLUS_GROUP",
                "Follow only the fish entering the plus group",
                "For post-recruit food. Off takes the whole plus group as survivors of the age "
                "below.",
                True,
            ),
            p.switch(
                "PLUS_GROUP_GROWS",
                "Count growth within the plus group",
                "For post-recruit food. On counts any rise in the plus group's mean weight.",
                False,
            ),
            p.switch(
                "SIMULATED_POSTRECRUITS",
                "Count mackerel's days 183-455 as post-recruit",
                "They stand in for the assessed age 0, which the paper discards.",
                True,
            ),
        ),
    ]


def gridded_cohorts(temperature_optional: bool = False) -> list[Parameter]:
    return [
        *temperature(temperature_optional),
        *assessment(),
        *region(),
        *spawning(),
        *cohort_choices(),
    ]


def cohorts() -> list[Parameter]:
    """As `gridded_cohorts`, or at one temperature."""
    grid, *rest = gridded_cohorts(temperature_optional=True)
    value = p.number(
        "TEMPERATURE_VALUE",
        "Or one temperature (°C)",
        "Runs every species and year at this egg temperature, in place of a grid.",
        None,
        (-1000, 1000),
        2,
    )
    return [grid, value, *rest]


def zones() -> list[Parameter]:
    return [
        p.features(
            "ZONES",
            "Zones",
            "Polygons in any CRS, such as an EEZ, a protected area or a wind farm.",
            p.POLYGONS,
        ),
        p.field(
            "ZONE_FIELD",
            "Zone name field",
            "Empty means a field called name, or else each feature's number.",
            "ZONES",
        ),
        p.choice(
            "ZONE_SET",
            "Built-in zones",
            "Used where no zones are given: divisions 4.a-c (or the map's own region), or ICES "
            "rectangles.",
            ["divisions", "ices_rectangles"],
        ),
    ]
