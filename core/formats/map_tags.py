"""What this plugin's rasters say about themselves, as the same text tags in every format."""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import date
from typing import Any, Optional

import numpy as np

from .. import egg_statements, statements
from ..builtin.resource_tables import plugin_version
from ..errors import InputError
from ..facts import BUILT_IN, Facts
from ..feedback import Feedback, Notice
from ..runs.meaning.maps import MapInfo
from ..space.grid import EDGE_TOLERANCE, Grid
from ..space.periods import Period
from ..space.shapes import Region, Shape
from ..wording import sentences
from . import quantity_tags

# Raise this, and keep reading the older forms, whenever a tag changes its meaning.
FORMAT_VERSION = 1
_PREFIX = "prerecruit_"
_JSON_TAGS = (
    "quantity",
    "meaning",
    "periods",
    "assumed_periods",
    "band_labels",
    "attributes",
    "cell_size",
    "warnings",
    "notices",
    "facts",
)
_PLACING_INPUTS = ("DISTRIBUTION", "SPAWNING", "NURSERY", "LARVAL_SURVIVAL")
NODATA = -9999.0
# A band's lowest and highest value, or None if it has no value.
Extremes = Optional[tuple[float, float]]


@dataclass(frozen=True)
class Provenance:
    """What made an output."""

    algorithm: str = ""
    # Every parameter's value. Inputs are given by name, without their folders.
    parameters: Mapping[str, Any] = field(default_factory=dict)
    feedback: Feedback = field(default_factory=Feedback)
    # For print: by label, and only those that are not at their defaults.
    settings_in_words: Mapping[str, str] = field(default_factory=dict)
    # That of one output alone.
    switch: Notice | None = None

    @property
    def facts(self) -> Facts:
        facts = self.feedback.facts
        return replace(facts, has_switch=True) if self.switch else facts

    @property
    def for_readers(self) -> list[Notice]:
        return [*filter(None, [self.switch]), *self.feedback.for_readers]

    @property
    def sources(self) -> dict[str, str]:
        """The main inputs, by their own titles where their files give them."""
        uses = {
            "TEMPERATURE": "Temperature",
            "BOTTOM_TEMPERATURE": "Bottom temperature",
            "ASSESSMENT": "Stocks",
        }
        files = {
            use: self.parameters[name] for name, use in uses.items() if name in self.parameters
        }
        titles = self.feedback.titles
        sources = {
            use: f"{titles[file]} ({file})" if file in titles else str(file)
            for use, file in files.items()
        }
        if BUILT_IN in self.feedback.facts.sources:
            sources["Distributions"] = "ICES surveys of 2004-2012"
            if self.parameters.get("DISTRIBUTION") == "surveys_by_year":
                sources["Distributions"] += ", and their winter series of 1977-2025"
        return sources

    @property
    def sources_line(self) -> str:
        return " ".join(f"{use}: {source}." for use, source in self.sources.items())

    def marked(self, title: str) -> str:
        """A title as it is shown, which says so if the data are synthetic."""
        is_due = self.feedback.is_synthetic and "(synthetic)" not in title
        return f"{title} (synthetic)" if is_due else title

    @property
    def made_by(self) -> str:
        return f"Made by Prerecruit {plugin_version()}, {self.algorithm}"

    def tags(self) -> dict[str, str]:
        facts = self.facts
        in_words = {
            "pattern": statements.pattern(facts),
            "stocks": statements.stocks(facts),
            "egg_times": egg_statements.egg_times(facts),
        }
        return {
            "history": self.made_by,
            **{name: sentences(*said) for name, said in in_words.items() if said},
            f"{_PREFIX}facts": _json(asdict(facts)),
            f"{_PREFIX}version": plugin_version(),
            f"{_PREFIX}algorithm": self.algorithm,
            f"{_PREFIX}parameters": _json(self.parameters),
            f"{_PREFIX}sources": self.sources_line,
            f"{_PREFIX}notes": _json(self.feedback.notes),
            f"{_PREFIX}warnings": _json(self.feedback.warnings),
            f"{_PREFIX}notices": _json(list(map(asdict, self.for_readers))),
            f"{_PREFIX}synthetic": "yes" if self.feedback.is_synthetic else "no",
        }


def nodata_of(info: MapInfo) -> float:
    """A map's nodata value. A signed difference in tonnes could really be -9999."""
    return float(np.finfo(np.float32).min) if info.quantity.is_signed else NODATA


def _json(value: Any) -> str:
    return json.dumps(value, default=str)


def describing_tags(
    info: MapInfo,
    grid: Grid,
    region: Region,
    extremes: Sequence[Extremes] = (),
    counts: Sequence[int] = (),
) -> dict[str, str]:
    """The tags that describe a map, with each band's extremes and count of values if known."""
    tags = {
        "format": str(FORMAT_VERSION),
        "quantity": _json(quantity_tags.summary_fields(info.quantity)),
        "meaning": _json(asdict(info.quantity)),
        "periods": _json([[p.label, p.start, p.end, p.complete] for p in info.periods]),
        "assumed_periods": _json([period.label for period in info.periods if period.is_assumed]),
        "band_labels": _json(info.band_labels),
        "attributes": _json(dict(info.attributes)),
        "cell_size": _json(grid.cell_size),
        "corner": _json(_corner(grid, grid.x_edges[0], grid.y_edges[0])),
        "empty_bands": _json([band for band, own in enumerate(extremes) if own is None]),
        "extremes": _json(extremes),
        "counts": _json(counts),
    }
    # The outline travels with the map, so that zones can be split by sea area later.
    outline = zlib.compress(_json(region.shape.to_geojson()).encode())
    tags.update(region=region.name, region_outline=base64.b64encode(outline).decode())
    return {_PREFIX + name: value for name, value in tags.items()}


def _corner(grid: Grid, x: float, y: float) -> list[float]:
    """A point in the grid's own units, and then in degrees, which tells one CRS from another."""
    lon, lat = grid.to_lonlat(np.array([x]), np.array([y]))
    return [float(x), float(y), float(lon[0]), float(lat[0])]


def is_resampled(tags: Mapping[str, Any], grid: Grid) -> bool:
    """Whether the grid differs from the one written. Earlier files record only the cell size."""
    if not np.allclose(grid.cell_size, read_cell_size(tags), rtol=1e-4):
        return True
    corner = json.loads(tag(tags, "corner", "[]"))
    if not corner:
        return False
    cells = (np.array([grid.x_edges[0], grid.y_edges[0]]) - corner[:2]) / grid.cell_size
    is_aligned = np.allclose(cells, cells.round(), rtol=0, atol=10 * EDGE_TOLERANCE)
    return not (is_aligned and np.allclose(_corner(grid, *corner[:2]), corner, rtol=0, atol=0.01))


def tag(tags: Mapping[str, Any], name: str, default: str = "") -> str:
    """One of our tags. GDAL's band view of a NetCDF file puts NC_GLOBAL# before each name."""
    return str(tags.get(_PREFIX + name, tags.get(f"NC_GLOBAL#{_PREFIX}{name}", default)))


def empty_months(tags: Mapping[str, Any]) -> frozenset[tuple[int, int]]:
    """The year and month of each band that was written with no value, wherever it now stands."""
    bands = json.loads(tag(tags, "empty_bands", "[]"))
    starts = [period.start for period in _read_periods(tags)] if bands else []
    return frozenset((starts[band].year, starts[band].month) for band in bands if starts)


def read_extremes(tags: Mapping[str, Any]) -> list[Extremes]:
    """Each band's extremes as written. Earlier releases and the Python API record none."""
    return json.loads(tag(tags, "extremes", "[]"))


def read_counts(tags: Mapping[str, Any]) -> list[int]:
    """Each band's count of cells that had a value when it was written."""
    return json.loads(tag(tags, "counts", "[]"))


def is_synthetic(tags: Mapping[str, Any]) -> bool:
    return tag(tags, "synthetic") == "yes"


def check_intact(tags: Mapping[str, Any], name: str) -> None:
    """Raises InputError for damaged tags. GDAL 3.6 drops their quotes as it copies NetCDF."""
    try:
        for own in _JSON_TAGS:
            json.loads(tag(tags, own, "[]"))
    except ValueError:
        raise InputError(
            f"Another tool has damaged the tags of {name}, which give its units and periods. Have "
            "that tool write GeoTIFF."
        ) from None


def check_format(tags: Mapping[str, Any], name: str, remedy: str) -> None:
    """Raises InputError for a map that is not ours, with `remedy`, or is of a newer format."""
    version = tag(tags, "format")
    if not version:
        raise InputError(
            f"{name} was not made by Prerecruit, or has lost its tags, so its units and periods "
            f"are not known. {remedy}"
        )
    if int(version) > FORMAT_VERSION:
        raise InputError(f"{name} was made by a newer Prerecruit. Update the plugin.")
    check_intact(tags, name)


def _read_periods(tags: Mapping[str, Any]) -> tuple[Period, ...]:
    assumed = json.loads(tag(tags, "assumed_periods", "[]"))
    own = json.loads(tag(tags, "facts", "{}")).get("own_by_period", {})
    return tuple(
        Period(
            label,
            date.fromisoformat(start),
            date.fromisoformat(end),
            complete,
            label in assumed,
            round(sum(own[label].values(), 0.0), 4) if label in own else None,
        )
        for label, start, end, complete in json.loads(tag(tags, "periods"))
    )


def read_info(
    tags: Mapping[str, Any], variable: str = "", variable_tags: Mapping[str, Any] | None = None
) -> MapInfo:
    """The meaning and periods of a file's main variable, or of the variable that is given."""
    attributes = read_attributes(tags)
    # Earlier releases kept these here. They are now worded from the facts and the notices.
    for name in ("pattern", "caveat"):
        attributes.pop(name, None)
    if meaning := tag(tags, "meaning"):
        main = quantity_tags.parse_meaning(meaning)
    else:
        main = quantity_tags.quantity_from_summary(
            json.loads(tag(tags, "quantity")), attributes, json.loads(tag(tags, "parameters", "{}"))
        )
    return MapInfo(
        quantity_tags.quantity_of_variable(variable, variable_tags or {}, main),
        _read_periods(tags),
        attributes,
        tuple(read_band_labels(tags)),
    )


def read_sources(tags: Mapping[str, Any]) -> str:
    """A map's line of credit, for what is made from it."""
    return read_attributes(tags).get("sources") or tag(tags, "sources")


def read_notices(tags: Mapping[str, Any]) -> list[Notice]:
    """The warnings stored with a map. Earlier releases' warnings are reported as one notice."""
    if text := tag(tags, "notices"):
        return [Notice(**fields) for fields in json.loads(text)]
    if json.loads(tag(tags, "warnings", "[]")) or read_attributes(tags).get("caveat"):
        return [Notice("The map that this is made from came with warnings, not repeated here.")]
    return []


def read_facts(tags: Mapping[str, Any]) -> Facts:
    """The facts stored with a map.

    Earlier releases kept only a sentence, and chose it wrongly where grounds were given.
    """
    parameters = json.loads(tag(tags, "parameters", "{}"))
    given = {"DISTRIBUTION": "uniform", **{name.upper(): own for name, own in parameters.items()}}
    inputs = _json([given.get(name) for name in _PLACING_INPUTS])
    if text := tag(tags, "facts"):
        return replace(Facts.from_fields(json.loads(text)), placed_by_inputs=inputs)
    pattern = read_attributes(tags).get("pattern", "")
    if pattern and {"SPAWNING", "NURSERY"} & set(given):
        pattern = "Given grounds place some of the food; the map does not record how much."
    return Facts(placed_by_inputs=inputs, earlier_pattern=pattern)


def read_attributes(tags: Mapping[str, Any]) -> dict[str, str]:
    return json.loads(tag(tags, "attributes", "{}"))


def read_band_labels(tags: Mapping[str, Any]) -> list[str]:
    return json.loads(tag(tags, "band_labels", "[]"))


def read_cell_size(tags: Mapping[str, Any]) -> list[float]:
    return json.loads(tag(tags, "cell_size"))


def read_region(tags: Mapping[str, Any]) -> Region:
    geometry = json.loads(zlib.decompress(base64.b64decode(tag(tags, "region_outline"))))
    return Region(tag(tags, "region"), Shape.from_geojson(geometry))
