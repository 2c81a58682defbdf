"""What this plugin's rasters say about themselves, as the same text tags in every format."""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date
from typing import Any

from ..builtin.resource_tables import plugin_version
from ..errors import InputError
from ..feedback import Feedback
from ..runs.maps import MapInfo
from ..space.grid import Grid
from ..space.periods import Period
from ..space.shapes import Region, Shape
from . import quantity_tags

# Raise this, and keep reading the older forms, whenever a tag changes its meaning.
FORMAT_VERSION = 1
_PREFIX = "prerecruit_"


@dataclass(frozen=True)
class Provenance:
    """What made an output."""

    algorithm: str = ""
    # Every parameter's value. Inputs are given by name, without their folders.
    parameters: Mapping[str, Any] = field(default_factory=dict)
    feedback: Feedback = field(default_factory=Feedback)
    # For print: by label, and only those that are not at their defaults.
    settings_in_words: Mapping[str, str] = field(default_factory=dict)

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
        if self.parameters.get("DISTRIBUTION") == "surveys":
            sources["Distributions"] = "ICES surveys of 2004-2012"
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
        return {
            "history": self.made_by,
            f"{_PREFIX}version": plugin_version(),
            f"{_PREFIX}algorithm": self.algorithm,
            f"{_PREFIX}parameters": _json(self.parameters),
            f"{_PREFIX}sources": self.sources_line,
            f"{_PREFIX}notes": _json(self.feedback.notes),
            f"{_PREFIX}warnings": _json(self.feedback.warnings),
            f"{_PREFIX}synthetic": "yes" if self.feedback.is_synthetic else "no",
        }


def _json(value: Any) -> str:
    return json.dumps(value, default=str)


def describing_tags(
    info: MapInfo, grid: Grid, region: Region, empty: Sequence[int]
) -> dict[str, str]:
    tags = {
        "format": str(FORMAT_VERSION),
        "quantity": _json(quantity_tags.summary_fields(info.quantity)),
        "meaning": _json(asdict(info.quantity)),
        "periods": _json([[p.label, p.start, p.end, p.complete] for p in info.periods]),
        "band_labels": _json(info.band_labels),
        "attributes": _json(dict(info.attributes)),
        "cell_size": _json(grid.cell_size),
        "empty_bands": _json(empty),
    }
    # The outline travels with the map, so that zones can be split by sea area later.
    outline = zlib.compress(_json(region.shape.to_geojson()).encode())
    tags.update(region=region.name, region_outline=base64.b64encode(outline).decode())
    return {_PREFIX + name: value for name, value in tags.items()}


def tag(tags: Mapping[str, Any], name: str, default: str = "") -> str:
    """GDAL's band view of a NetCDF file puts NC_GLOBAL# before each name."""
    return str(tags.get(_PREFIX + name, tags.get(f"NC_GLOBAL#{_PREFIX}{name}", default)))


def empty_bands(tags: Mapping[str, Any]) -> frozenset[int]:
    return frozenset(json.loads(tag(tags, "empty_bands", "[]")))


def is_synthetic(tags: Mapping[str, Any]) -> bool:
    return tag(tags, "synthetic") == "yes"


def check_format(tags: Mapping[str, Any], name: str) -> None:
    version = tag(tags, "format")
    if not version:
        raise InputError(
            f"{name} was not made by Prerecruit, or has lost its metadata, so its units and "
            "periods are not known. Use a result as it was made; in xarray, use keep_attrs=True."
        )
    if int(version) > FORMAT_VERSION:
        raise InputError(f"{name} was made by a newer Prerecruit. Update the plugin.")


def read_info(
    tags: Mapping[str, Any], variable: str = "", variable_tags: Mapping[str, Any] | None = None
) -> MapInfo:
    """Of the file's main variable, or of the one whose name and own tags are given."""
    periods = tuple(
        Period(label, date.fromisoformat(start), date.fromisoformat(end), complete)
        for label, start, end, complete in json.loads(tag(tags, "periods"))
    )
    attributes = read_attributes(tags)
    if meaning := tag(tags, "meaning"):
        main = quantity_tags.parse_meaning(meaning)
    else:
        main = quantity_tags.quantity_from_summary(
            json.loads(tag(tags, "quantity")), attributes, json.loads(tag(tags, "parameters", "{}"))
        )
    return MapInfo(
        quantity_tags.quantity_of_variable(variable, variable_tags or {}, main),
        periods,
        attributes,
        tuple(read_band_labels(tags)),
    )


def read_credits(tags: Mapping[str, Any]) -> dict[str, str]:
    """A map's sources and its main warning, for what is made from it."""
    caveat = "".join(json.loads(tag(tags, "warnings", "[]"))[:1])
    own = {"sources": tag(tags, "sources"), "caveat": caveat}
    return {name: text or read_attributes(tags).get(name, "") for name, text in own.items()}


def joined_credits(all_credits: list[Mapping[str, str]]) -> dict[str, str]:
    """Those of several maps, with nothing said twice."""
    return {
        name: joiner.join(dict.fromkeys(own[name] for own in all_credits if own.get(name)))
        for name, joiner in (("sources", " "), ("caveat", "\n"))
    }


def read_attributes(tags: Mapping[str, Any]) -> dict[str, str]:
    return json.loads(tag(tags, "attributes", "{}"))


def read_band_labels(tags: Mapping[str, Any]) -> list[str]:
    return json.loads(tag(tags, "band_labels", "[]"))


def read_cell_size(tags: Mapping[str, Any]) -> list[float]:
    return json.loads(tag(tags, "cell_size"))


def read_region(tags: Mapping[str, Any]) -> Region:
    geometry = json.loads(zlib.decompress(base64.b64decode(tag(tags, "region_outline"))))
    return Region(tag(tags, "region"), Shape.from_geojson(geometry))
