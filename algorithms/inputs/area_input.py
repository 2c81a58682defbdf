"""The region that the stocks live in, and zones to sum by."""

from __future__ import annotations

from qgis.core import QgsProcessing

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
    """The parameters of zones. `is_added` is for a tool whose saved models may lack them."""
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
            "Empty means a usual name field, such as name, SITENAME or NAVN. A table's column "
            "'zone' takes only name, zone or zone_name, or else each feature's number.",
            "ZONES",
        ),
        _zone_set(is_added),
    ]


def sites() -> list[Parameter]:
    """The parameters of zones, for a tool that reads `RunInputs.sites`."""
    layer = p.features(
        "ZONES",
        "Zones",
        "Polygons in any CRS, such as leases or closed areas; or points and lines, with a buffer "
        "distance. Rows of one name are one site, their union, and each unnamed row is its own.",
    )
    kinds = QgsProcessing.SourceType
    layer.setDataTypes([p.POLYGONS, kinds.TypeVectorLine, kinds.TypeVectorPoint])
    return [
        layer,
        p.field(
            "ZONE_FIELD",
            "Zone name field",
            "Empty means a usual name field, such as name, SITENAME or NAVN. A row with no name "
            "goes by its number.",
            "ZONES",
        ),
        _zone_set(is_added=False),
        p.shared_number(
            "BUFFER_KM",
            "Buffer around points and lines (km)",
            "A distance on the ground, whatever the layer's CRS. Polygons stay as they are. "
            "Without it, a point or a line gets no figures.",
            None,
            decimals=3,
        ),
    ]


def _zone_set(is_added: bool) -> Parameter:
    return (p.added_choice if is_added else p.choice)(
        "ZONE_SET",
        "Built-in zones",
        "Used where no zones are given: divisions 4.a-c (or the map's own region), or ICES "
        "rectangles.",
        options.ZONE_SETS,
    )
