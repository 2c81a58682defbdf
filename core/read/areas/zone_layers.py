"""A layer of zones, as a zone for each row or for each site."""

from __future__ import annotations

from ...feedback import Feedback
from ...runs.options import Options
from ...runs.summaries.zonal import Zone, sites_of
from ...runs.summaries.zone_words import some_in_words
from ...space.shapes import Overlay
from ..tables.table import is_synthetic
from .features import Features
from .row_shapes import RowShapes
from .zone_names import ZoneNames


def read_zones(
    features: Features,
    options: Options,
    overlay: Overlay,
    feedback: Feedback,
    can_buffer: bool = False,
) -> list[Zone]:
    """A zone for each row, even one with no shape. `can_buffer` if the tool has BUFFER_KM."""
    if is_synthetic(features.table):
        feedback.note_synthetic(features.sheet.name)
    names = ZoneNames(features, options.text("ZONE_FIELD"), options.spelt("ZONE_FIELD"), feedback)
    rows = RowShapes(
        features,
        overlay,
        feedback,
        names.labels(),
        options.spelt("BUFFER_KM") if can_buffer else "",
        options.number("BUFFER_KM") or 0,
    ).for_zones()
    names.warn_of_doubtful_sites()
    return [
        Zone(name, row.shape, row.problem, site=site)
        for name, site, row in zip(names.zones(), names.sites(), rows)
    ]


def joined_by_name(zones: list[Zone], overlay: Overlay, feedback: Feedback) -> list[Zone]:
    sites = sites_of(zones, overlay)
    if joined := [f"{site.name} ({site.row_count} rows)" for site in sites if site.row_count > 1]:
        feedback.assume(f"Rows of one name are one site, their union: {some_in_words(joined)}.")
    return sites
