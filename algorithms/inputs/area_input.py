"""The region that the stocks live in, and zones to sum by."""

from __future__ import annotations

from ...core.runs import options
from ..framework import declare as p
from ..framework.declare import Parameter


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


def zones(is_added: bool = False) -> list[Parameter]:
    """`is_added` is for a tool whose saved models may lack them."""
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
        (p.added_choice if is_added else p.choice)(
            "ZONE_SET",
            "Built-in zones",
            "Used where no zones are given: divisions 4.a-c (or the map's own region), or ICES "
            "rectangles.",
            options.ZONE_SETS,
        ),
    ]
