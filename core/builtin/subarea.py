"""The built-in region, as scripts/make_region.py made it."""

from __future__ import annotations

import json
from collections.abc import Mapping
from functools import cache
from types import MappingProxyType

from ..runs.zonal import Zone, rectangle_zones
from ..space.shapes import Overlay, Region, Shape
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


def builtin_zones(zone_set: str, region: Region, overlay: Overlay) -> list[Zone]:
    """ICES rectangles; or divisions 4.a-c, which for another region are that region whole."""
    if zone_set == "ices_rectangles":
        return rectangle_zones(region, overlay)
    parts = (
        subarea_4_divisions() if region.name == subarea_4().name else {region.name: region.shape}
    )
    return [Zone(name, shape) for name, shape in parts.items()]
