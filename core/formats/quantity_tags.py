"""A variable's Quantity as text, and back. Files that lack that tag are read from the others."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import reduce
from typing import Any

from ..builtin.resource_tables import builtin_species
from ..errors import InputError
from ..model.species import PREY_GROUPS
from ..runs.meaning.measures import MEASURES, Measure
from ..runs.meaning.quantities import Quantity, Subject

MEANING = "prerecruit_meaning"


def variable_tags(quantity: Quantity) -> dict[str, str]:
    """The CF attributes of a variable or band, and its whole meaning."""
    tags = {
        "long_name": quantity.caption(),
        "units": quantity.cf_units,
        "standard_name": quantity.standard_name,
        MEANING: json.dumps(asdict(quantity)),
    }
    return {name: text for name, text in tags.items() if text}


def summary_fields(quantity: Quantity) -> dict[str, Any]:
    """The tag prerecruit_quantity, which scripts and earlier releases read."""
    return {
        "key": quantity.key,
        "title": quantity.title,
        "units": quantity.cf_units,
        "label": quantity.unit,
        "kind": quantity.summing,
        "diverging": quantity.is_signed,
        "standard_name": quantity.standard_name,
    }


def parse_meaning(text: str) -> Quantity:
    try:
        return _quantity(json.loads(text))
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"A map's tag {MEANING} cannot be read. Update the plugin, or make the map again."
        ) from None


def _quantity(fields: Mapping[str, Any]) -> Quantity:
    subject = fields["subject"]
    return Quantity(
        measure=Measure(**fields["measure"]),
        subject=Subject(**{**subject, "species": tuple(subject["species"])}),
        period=fields["period"],
        trend_years=fields.get("trend_years", ""),
        is_percentile=fields["is_percentile"],
        statistics=tuple(fields["statistics"]),
        baselines=tuple(baseline and _quantity(baseline) for baseline in fields["baselines"]),
    )


def quantity_from_summary(
    summary: Mapping[str, Any], attributes: Mapping[str, str], parameters: Mapping[str, Any]
) -> Quantity:
    """The Quantity of a file with no prerecruit_meaning, pieced together from its other tags."""
    statistics = re.findall(r"_(difference|change|trend)", summary["key"])
    key = re.sub(r"_(difference|change|trend)", "", summary["key"])
    title = summary["title"]
    prey = [group for group in PREY_GROUPS if f"consumption of {group.replace('_', ' ')}" in title]
    offset_c = parameters.get("TEMPERATURE_OFFSET", parameters.get("temperature_offset"))
    subject = Subject(
        species=tuple(map(species_name, filter(None, attributes.get("species", "").split(", ")))),
        prey=prey[0] if prey else "all",
        offset_c=_number_or_zero(offset_c),
        days=int(attributes["days"]) if "days" in attributes else None,
        depths={"upper": "0-30 m", "deep": "30 m to the seabed"}.get(
            attributes.get("layer", ""), ""
        ),
    )
    period = attributes.get("period", "")
    measure = MEASURES.get(key) or foreign_measure(key, summary["units"])
    quantity = Quantity(measure, subject, period, is_percentile=period == "mean year class")
    return reduce(Quantity.then, statistics, quantity)


def species_name(key: str) -> str:
    species = builtin_species().get(key)
    return species.name if species else key


def _number_or_zero(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return 0.0


def foreign_measure(name: str, units: str) -> Measure:
    """The Measure of a variable that a user has added or converted, known only by its unit."""
    return Measure(name, name.replace("_", " "), units, units or "no stated unit")


def quantity_of_variable(name: str, tags: Mapping[str, Any], of_file: Quantity) -> Quantity:
    """The Quantity of one variable, in a file whose main variable is `of_file`."""
    if MEANING in tags:
        quantity = parse_meaning(tags[MEANING])
    elif name in ("", of_file.key, "consumption", "consumption_by_species"):
        quantity = of_file
    elif name in MEASURES:
        quantity = replace(of_file, measure=MEASURES[name])
    else:
        # A renamed variable still has its long name.
        long_name = str(tags.get("long_name", ""))
        known = [
            measure
            for measure in (of_file.measure, *MEASURES.values())
            if measure.noun in long_name.lower() and long_name.endswith(measure.unit)
        ]
        units = str(tags.get("units", ""))
        quantity = replace(of_file, measure=known[0] if known else foreign_measure(name, units))
    units = str(tags.get("units", quantity.cf_units))
    if units != quantity.cf_units and (MEANING in tags or not quantity.statistics):
        converted = foreign_measure(name, units)
        if quantity.summing == "total":
            converted = replace(converted, summing="total", total_unit=units)
        return replace(quantity, measure=converted, statistics=(), baselines=())
    return quantity


def survival_days(tags: Mapping[str, Any]) -> int | None:
    """The days that a variable or band from 'Larval survival map' covers."""
    if MEANING in tags:
        quantity = parse_meaning(tags[MEANING])
        return None if quantity.statistics else quantity.subject.days
    # Earlier releases put them on the variable only in its name.
    match = re.match(r"Larval survival over (\d+) days, share", str(tags.get("long_name", "")))
    return int(match[1]) if match else None
