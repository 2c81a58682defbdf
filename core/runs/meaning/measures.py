"""The things that maps measure: each one's name, unit, and the statistics that suit it."""

from __future__ import annotations

from dataclasses import dataclass

# A title puts the stage of life before it.
FOOD = "consumption"


@dataclass(frozen=True)
class Measure:
    # The variable's name in NetCDF.
    key: str
    noun: str
    # UDUNITS spelling, as CF asks.
    cf_units: str
    # The same for people.
    unit: str
    # How cells combine over an area: "total" (per cell), "density" (per m² of sea) or "mean".
    summing: str = "mean"
    # Of a zone's value and of its total, where they are not those of a cell.
    zone_unit: str = ""
    total_unit: str = ""
    # An amount that builds up over its period, so that a year holds more than a month.
    accrues: bool = False
    # Without one, a percent change depends on where the scale happens to start.
    has_true_zero: bool = True
    standard_name: str = ""
    # In a layer of cells, where it is not the key.
    column: str = ""


def _food(units: str, cf_units: str, unit: str, total_unit: str) -> Measure:
    is_per_cell = cf_units == "t"
    return Measure(
        f"consumption_{units}",
        FOOD,
        cf_units,
        unit,
        "total" if is_per_cell else "density",
        zone_unit=total_unit if is_per_cell else "",
        total_unit=total_unit,
        accrues=True,
        column="total",
    )


def _temperature(key: str, noun: str, column: str) -> Measure:
    return Measure(
        key,
        noun,
        "degC",
        "°C",
        has_true_zero=False,
        standard_name="sea_water_temperature",
        column=column,
    )


MEASURES = {
    measure.key: measure
    for measure in (
        _food("gc_m2", "g m-2", "gC/m²", "tC"),
        _food("wet_g_m2", "g m-2", "g wet weight/m²", "t wet weight"),
        _food("tonnes", "t", "t wet weight per cell", "t wet weight"),
        Measure("egg_days", "egg development time", "d", "days"),
        Measure("egg_mortality", "egg mortality", "d-1", "per day"),
        Measure("egg_survival", "egg survival", "1", "share that hatch"),
        Measure("hatch_day", "hatch date", "1", "day of the spawning year", has_true_zero=False),
        Measure(
            "hatched",
            "eggs hatched within the data",
            "1",
            "1 yes, 0 no",
            zone_unit="share of the sea area",
            has_true_zero=False,
        ),
        _temperature("temperature_c", "egg temperature", ""),
        _temperature("temperature", "temperature", "temperature_c"),
        _temperature("bottom_temperature", "temperature", "bottom_temperature_c"),
        Measure(
            "stations",
            "stations",
            "1",
            "stations (0: filled)",
            "total",
            zone_unit="stations",
            total_unit="stations",
            column="count",
        ),
        Measure("fish_density", "distribution", "1", "times the region's mean"),
        Measure(
            "unsurveyed",
            "unsurveyed sea",
            "1",
            "1 unsurveyed, 0 surveyed",
            zone_unit="share of the sea area",
            has_true_zero=False,
        ),
        Measure("larval_survival", "larval survival", "1", "share that survive"),
        Measure("core_share", "core areas", "1", "share of the food"),
        Measure(
            "core_persistence",
            "persistence in the cores",
            "1",
            "share of the surveyed year classes",
            has_true_zero=False,
        ),
    )
}
