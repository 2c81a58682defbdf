"""Builds resources/ices_subarea_4.geojson: divisions 4.a-c, sea only.

Usage: python scripts/make_region.py [world_map.gpkg]

The limits at sea are those of the Schedule to UK Statutory Instrument 1989/2096. The coast is the
public-domain Natural Earth one in the world map that QGIS ships.
"""

from __future__ import annotations

import json
import sys
from pathlib import Path

from osgeo import ogr

TARGET = Path(__file__).resolve().parents[1] / "resources" / "ices_subarea_4.geojson"
WORLD_MAP = "/usr/share/qgis/resources/data/world_map.gpkg"

# Longitude and latitude. Where the boundary follows a coast, these points run inland of it.
# fmt: off
OUTLINE = [
    (8.5, 62), (-4, 62), (-4, 58.4),  # Norway, west along 62°N, south to Scotland
    (-4.9, 57.9), (-4.7, 57.2), (-4.1, 56.05), (-2.5, 55), (-1.3, 53), (-0.8, 51.3),  # Britain
    (0.5, 51), (2.4, 51),  # east along 51°N to France
    (4.6, 51), (6.5, 52.4), (10.3, 53.2), (9.2, 54.6), (9.4, 56.3),  # the continent
    (9.7, 56.85), (10.25, 56.85), (10.25, 57.12), (9.5, 57.11), (8.6, 57),  # the Limfjord
    (8, 57), (8, 57.5), (7, 57.5), (7, 58.3),  # the steps across the Skagerrak
    (8.5, 60), (8.5, 62),  # Norway
]
# fmt: on
DIVISION_LATITUDES = {"4.a": (57.5, 62), "4.b": (53.5, 57.5), "4.c": (51, 53.5)}


def polygon(points: list[tuple[float, float]]) -> ogr.Geometry:
    return ogr.CreateGeometryFromJson(json.dumps({"type": "Polygon", "coordinates": [points]}))


def main(world_map: str) -> None:
    ogr.UseExceptions()
    sea = polygon(OUTLINE)
    world = ogr.Open(world_map)
    countries = world.GetLayerByName("countries")
    countries.SetSpatialFilter(sea)
    for country in countries:
        sea = sea.Difference(country.GetGeometryRef().MakeValid())
    # The inland points also cut off heads of fjords that open into other seas.
    north_sea = max(sea, key=lambda part: part.GetArea())
    features = []
    for name, (south, north) in DIVISION_LATITUDES.items():
        band = polygon([(-9, south), (12, south), (12, north), (-9, north), (-9, south)])
        geometry = north_sea.Intersection(band).ExportToJson(["COORDINATE_PRECISION=5"])
        features.append(
            {"type": "Feature", "properties": {"division": name}, "geometry": json.loads(geometry)}
        )
    collection = {
        "type": "FeatureCollection",
        "source": (
            "Limits: UK Statutory Instrument 1989/2096. Coast: Natural Earth (public domain)."
        ),
        "features": features,
    }
    TARGET.write_text(json.dumps(collection, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else WORLD_MAP)
