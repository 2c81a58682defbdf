"""The built-in region, as scripts/make_region.py made it."""

from __future__ import annotations

import json
from collections.abc import Mapping
from functools import cache
from types import MappingProxyType

from ..space.shapes import Region, Shape
from .resource_tables import RESOURCES


@cache
def subarea_4_divisions() -> Mapping[str, Shape]:
    collection = json.loads((RESOURCES / "ices_subarea_4.geojson").read_text(encoding="utf-8"))
    return MappingProxyType(
        {
            feature["properties"]["division"]: Shape.from_geojson(feature["geometry"])
            for feature in collection["features"]
        }
    )


@cache
def subarea_4() -> Region:
    polygons = (shape.polygons for shape in subarea_4_divisions().values())
    return Region("ICES Subarea 4", Shape(sum(polygons, ())))


def is_subarea_4(region: Region) -> bool:
    """Whether the region is the built-in one. Names are compared, as a stored map holds a copy."""
    return region.name == subarea_4().name
