"""The inputs that several algorithms share. `shared_inputs` reads them."""

from __future__ import annotations

from ...core.builtin.resource_tables import builtin_species, default_settings
from ...core.runs import options
from ..framework import declare as p
from ..framework.declare import Parameter
from .settings_input import cohort_choices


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
            p.shared_number(
                "TEMPERATURE_OFFSET",
                "Temperature offset (°C)",
                "Added to every temperature, for warming scenarios. Recruits stay fixed by the "
                "assessment, so warming moves egg times and where food is eaten, and hardly the "
                "total.",
                0.0,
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
        p.shared_number(
            f"{end.upper()}_YEAR",
            f"{end} {what}",
            "Empty means as far as the inputs allow.",
            None,
            decimals=0,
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
            p.shared_number(
                "SETTLING_AGE",
                "Settling age (days)",
                "The age at which a cohort has reached its nursery grounds.",
                default_settings().settling_age_days,
                decimals=0,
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
        options.EGG_SURVIVAL_MODES,
    )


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
    value = p.shared_number(
        "TEMPERATURE_VALUE",
        "Or one temperature (°C)",
        "Runs every species and year at this egg temperature, in place of a grid.",
        None,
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
            options.ZONE_SETS,
        ),
    ]


def stored_variable() -> list[Parameter]:
    return p.advanced(
        p.text(
            "VARIABLE",
            "Variable",
            "For a NetCDF file from the Python API, which holds several maps. Empty means the "
            "main one.",
        )
    )
