"""The rows of one site as one feature, with the figure that 'Summary by zone' gave their union."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsFeatureRequest, QgsGeometry, QgsVectorLayer
from qgis.PyQt.QtXml import QDomDocument

from ...core.runs.summaries.zone_words import (
    WHOLE_SHARE,
    partial_shares,
    partly_outside,
    some_in_words,
)
from ..framework.given_layers import plain

JOINED_PROPERTY = "prerecruit/joined_sites"
OUTSIDE_PROPERTY = "prerecruit/partly_outside"
_MOST_NAMED = 3
_OF_SITE = ("site", "site_value", "site_km2", "site_cover")


def name_column(layer: QgsVectorLayer) -> str:
    """The column of names: `site`, or `zone` in a layer from an older release."""
    return "site" if "site" in layer.fields().names() else "zone"


def has_value(row: Any) -> bool:
    return plain(row["value"]) not in (None, "")


def sites_partly_outside(layer: QgsVectorLayer) -> str:
    """A statement of the sites that lie partly outside the region, from rows not yet joined.

    A site of several rows is given no share, as its rows may overlap.
    """
    if not {"site", "sea_km2", "whole_km2"} <= set(layer.fields().names()):
        return ""
    areas: dict[str, set[tuple[float, float]]] = {}
    for row in layer.getFeatures():
        sea_km2, whole_km2 = (float(plain(row[own]) or 0) for own in ("sea_km2", "whole_km2"))
        if whole_km2:
            areas.setdefault(str(plain(row["site"])), set()).add((sea_km2, whole_km2))
    shares = {name: [sea / whole for sea, whole in own] for name, own in areas.items()}
    inside = {name: own for name, own in shares.items() if max(own) > 0}
    labels = [
        *partial_shares((name, own[0]) for name, own in inside.items() if not own[1:]),
        *(name for name, own in inside.items() if own[1:] and min(own) < WHOLE_SHARE),
    ]
    return partly_outside(labels, "the region", _MOST_NAMED).for_reader if labels else ""


def _rows_by_site(layer: QgsVectorLayer) -> list[list[Any]]:
    """The rows of each site and period. Rows of one name from separate runs stay apart."""
    rows: dict[tuple[Any, ...], list[Any]] = {}
    for row in layer.getFeatures():
        rows.setdefault(tuple(plain(row[name]) for name in ("period", *_OF_SITE)), []).append(row)
    return list(rows.values())


def _joined(rows: list[Any]) -> Any:
    valued = list(filter(has_value, rows))
    if len(valued) < 2:
        return (valued or rows)[0]
    site = valued[0]
    value, area_km2, covered = (float(site[name]) for name in _OF_SITE[1:])
    figures = {"value": value, "area_km2": area_km2, "sea_km2": area_km2 / covered}
    columns = site.fields().names()
    if "total" in columns and plain(site["total"]) not in (None, ""):
        # Grams on each m² are tonnes on each km².
        figures["total"] = value if site["total"] == site["value"] else value * area_km2
    for name, figure in {**figures, "covered_share": covered}.items():
        if name in columns:
            site[name] = figure
    outline = QgsGeometry.unaryUnion([row.geometry() for row in valued])
    outline.convertToMultiType()
    site.setGeometry(outline)
    return site


def with_sites_joined(layer: QgsVectorLayer) -> QgsVectorLayer | None:
    """A copy in the same style; or None if every site is one row."""
    if not set(_OF_SITE) <= set(layer.fields().names()):
        return None
    sites = _rows_by_site(layer)
    names = [str(rows[0]["site"]) for rows in sites if sum(map(has_value, rows)) > 1]
    if not names:
        return None
    joined = layer.materialize(QgsFeatureRequest().setFilterFids([]))
    joined.dataProvider().addFeatures(list(map(_joined, sites)))
    joined.updateExtents()
    style = QDomDocument()
    layer.exportNamedStyle(style)
    joined.importNamedStyle(style)
    joined.setMetadata(layer.metadata())
    joined.setCustomProperty(
        JOINED_PROPERTY,
        "Rows of one name are one site, their union: "
        f"{some_in_words(list(dict.fromkeys(names)), _MOST_NAMED)}.",
    )
    return joined


class ValuedZones:
    """The zones that have a value on any page. Others, as in another sea, would set the frame."""

    def __init__(self, layer: QgsVectorLayer) -> None:
        column = name_column(layer)
        self.extent: Any = None
        self._by_period: dict[Any, int] = {}
        # By name, in the layer's units.
        self._areas: dict[Any, float] = {}
        for row in layer.getFeatures():
            period = row["period"]
            if not (has_value(row) and row.hasGeometry()):
                continue
            self._by_period[period] = self._by_period.get(period, 0) + 1
            self._areas[plain(row[column])] = row.geometry().area()
            box = row.geometry().boundingBox()
            self.extent = box if self.extent is None else self.extent
            self.extent.combineExtentWith(box)

    @property
    def most_on_a_page(self) -> int:
        return max(self._by_period.values(), default=0)

    @property
    def share_of_map(self) -> float:
        return sum(self._areas.values()) / (self.extent.area() or 1) if self._areas else 0.0
