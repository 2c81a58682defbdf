"""Each row of a layer as a valid shape in longitude and latitude, or the reason that it has none.

These are the rules for zones, regions and grounds, in the toolbox and the Python API.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...runs.summaries.zone_words import some_in_words
from ...space.buffers import buffered
from ...space.coverage import area_m2
from ...space.grid import Projection
from ...space.parts import Parts, densified
from ...space.repair import left_out, valid_shape
from ...space.shapes import Overlay, Shape
from ...wording import counted, figures, sentences
from .features import Features

# A straight edge in one CRS is a curve in another, so it is cut to this share of its feature.
_LONGEST_EDGE_SHARE = 1 / 200
_GLOBE_DEG = (180.001, 90.001)
_MOST_NAMED = 50


class Flaw(NamedTuple):
    # Follows "It has", and "1 row with".
    words: str
    remedy: str
    can_be_buffered: bool = False


_NO_GEOMETRY = Flaw("no geometry", "Draw the outline, or remove the row.")
_UNREADABLE = Flaw("a geometry that cannot be read or repaired", "Draw the outline again.")
_NO_AREA = Flaw("an outline that encloses no area", "Draw the outline again.")
_OFF_GLOBE = Flaw(
    "coordinates that give no longitude of -180 to 180 and latitude",
    "Set the layer's true CRS, or correct the coordinates.",
)
_POINTS = Flaw("only points, which have no area", "Run 'Buffer' in a CRS in metres.", True)
_LINES = Flaw(
    "only lines, which have no area",
    "Run 'Lines to polygons' on an outline, or 'Buffer' on a route in a CRS in metres.",
    True,
)


class RowShape(NamedTuple):
    shape: Shape
    flaw: Flaw | None = None

    @property
    def problem(self) -> str:
        return f"It has {self.flaw.words}." if self.flaw else ""


class RowShapes:
    """The shape of each row of a layer.

    `labels` name the rows in messages. `buffer_name` is the tool's option for one, if any.
    """

    def __init__(
        self,
        features: Features,
        overlay: Overlay,
        feedback: Feedback,
        labels: Sequence[str] = (),
        buffer_name: str = "",
        buffer_km: float = 0,
    ) -> None:
        self._features = features
        self._name = features.sheet.name
        self._overlay = overlay
        self._feedback = feedback
        self._labels = labels or [f"row {number}" for number in features.sheet.lines[1:]]
        self._buffer_name = buffer_name
        self._buffer_km = buffer_km
        repaired = list(map(self._repaired, features.parts))
        self._report_repairs(repaired)
        self._placed = self._in_lonlat(repaired)
        self.rows = list(map(self._row, features.parts, self._placed))

    def for_zones(self) -> list[RowShape]:
        """The rows' shapes for zones. A row with no shape gets a warning, and the others go on."""
        if not self._features.may_be_iterated:
            self._check_any_shape()
        self._warn("Such a row adds nothing to a zone, and a zone with no other gets no value.")
        return self.rows

    def for_sea(self) -> list[Shape]:
        """The rows' shapes for a region or grounds, where an unreadable polygon is an error."""
        self._check_any_shape()
        for flaw in (_OFF_GLOBE, _UNREADABLE):
            if cause := self._cause(flaw):
                raise InputError(sentences(cause, flaw.remedy))
        self._warn("Such a row is not used.")
        return [row.shape for row in self.rows]

    def _repaired(self, parts: Parts | None) -> Parts | None:
        """A row's geometry made valid, in the layer's own CRS, where shared edges still match."""
        self._feedback.check_cancelled()
        if parts is None or not all(np.isfinite(points).all() for points in parts.arrays):
            return None
        try:
            return Parts(valid_shape(parts.polygons, self._overlay).polygons, parts.paths)
        except InputError:
            return None

    def _report_repairs(self, repaired: list[Parts | None]) -> None:
        """Reports the rows that were repaired.

        Holes in an invalid row may be parts, which a shapefile's writer has wound as holes.
        """
        holes = list(map(self._holes, self._features.parts, repaired))
        holes_m2 = [
            area_m2(Shape(own.polygons)) if own and _is_on_globe(own) else 0.0
            for own in self._in_lonlat(holes)
        ]
        is_union = [own is not None and not own.polygons for own in holes]
        if cause := self._listed(is_union, "overlapping or invalid polygons"):
            self._feedback.info(f"{cause} Each is taken as the union of its parts.")
        if cause := self._listed(list(map(bool, holes_m2)), "invalid polygons that have holes"):
            self._feedback.warn(
                cause,
                effect=f"The repair leaves out {figures(sum(holes_m2) / 1e6)} km² as holes. "
                "They may be meant as parts: a shapefile turns a part within another into a hole.",
                remedy="If so, go back to the layer that this one was made from, and run "
                "'Dissolve' on it, or save it as a GeoPackage.",
            )

    def _holes(self, drawn: Parts | None, repaired: Parts | None) -> Parts | None:
        """What a row's repair took to be holes; or None if the row was not repaired."""
        if not (drawn and repaired and repaired.polygons) or repaired.arrays[0] is drawn.arrays[0]:
            return None
        self._feedback.check_cancelled()
        return Parts(left_out(drawn.polygons, Shape(repaired.polygons), self._overlay).polygons)

    def _in_lonlat(self, rows: list[Parts | None]) -> list[Parts | None]:
        projection = self._features.projection
        return _projected(rows, projection) if projection else rows

    def _row(self, drawn: Parts | None, placed: Parts | None) -> RowShape:
        self._feedback.check_cancelled()
        if drawn is None or placed is None:
            return RowShape(Shape(()), _UNREADABLE)
        if not _is_on_globe(placed):
            return RowShape(Shape(()), _OFF_GLOBE)
        try:
            shape = self._shape(placed)
        except InputError:
            return RowShape(Shape(()), _UNREADABLE)
        return RowShape(shape, _why_empty(drawn) if shape.is_empty else None)

    def _shape(self, placed: Parts) -> Shape:
        overlay = self._overlay
        shape = Shape(placed.polygons)
        if self._features.projection:
            shape = valid_shape(placed.polygons, overlay)
        if not (self._buffer_km and placed.paths):
            return shape
        buffers = [buffered(path, 1000 * self._buffer_km, overlay) for path in placed.paths]
        return overlay.union([shape, *buffers])

    def _listed(self, is_meant: Sequence[bool], words: str) -> str:
        labels = [label for label, own in zip(self._labels, is_meant) if own]
        if not labels:
            return ""
        return (
            f"{self._name} has {counted(len(labels), 'row')} with {words}: "
            f"{some_in_words(labels, _MOST_NAMED)}."
        )

    def _cause(self, flaw: Flaw) -> str:
        return self._listed([row.flaw is flaw for row in self.rows], flaw.words)

    def _remedy(self, flaw: Flaw) -> str:
        if not (flaw.can_be_buffered and self._buffer_name):
            return flaw.remedy
        return f"Give a distance in {self._buffer_name}." + (
            " For the sea inside a closed outline, run 'Lines to polygons'." * (flaw is _LINES)
        )

    @property
    def _flaws(self) -> list[Flaw]:
        return list(dict.fromkeys(row.flaw for row in self.rows if row.flaw))

    def _check_any_shape(self) -> None:
        if not all(row.flaw for row in self.rows):
            return
        reasons = [
            sentences(self._cause(flaw), self._remedy(flaw))
            for flaw in self._flaws
            if flaw is not _NO_GEOMETRY
        ] or ["Choose a polygon layer, and check any filter on it. A CSV file needs a column WKT."]
        raise InputError(sentences(f"{self._name} has no polygons that can be used.", *reasons))

    def _warn(self, effect: str) -> None:
        warn = self._feedback.warn
        if not self._features.has_crs:
            warn(f"{self._name} has no CRS.", effect="It is taken as longitude and latitude.")
        for flaw in self._flaws:
            warn(self._cause(flaw), effect=effect, remedy=self._remedy(flaw))
        paths = [parts.paths if parts else () for parts in self._placed]
        if not self._buffer_km:
            beside = [_reach_beyond(own, row.shape) for own, row in zip(paths, self.rows)]
            if cause := self._listed(beside, "points or lines beside polygons"):
                warn(cause, effect="Only the polygons count.", remedy=self._remedy(_POINTS))
        elif not any(paths):
            self._feedback.warn_of_run(
                f"{self._buffer_name} is not used, as {self._name} has no point or line.",
                effect="Polygons stay as they are.",
                remedy="To widen polygons, run 'Buffer' on them in a CRS in metres.",
            )
        else:
            self._feedback.assume(
                f"Each point or line of {self._name} stands for all within "
                f"{self._buffer_km:g} km of it."
            )
            if cause := self._listed([any(map(_is_closed, own)) for own in paths], "a closed line"):
                warn(
                    cause,
                    effect="The buffer follows the line, and may leave out sea that it encloses.",
                    remedy="For the sea inside a closed outline, run 'Lines to polygons'.",
                )


def _projected(rows: list[Parts | None], projection: Projection) -> list[Parts | None]:
    """The rows in longitude and latitude, by one transform, as a transform is slow to set up."""
    dense = [parts and _with_short_edges(parts) for parts in rows]
    arrays = [points for parts in dense if parts for points in parts.arrays]
    if not arrays:
        return rows
    moved = np.column_stack(projection.to_lonlat(*np.concatenate(arrays).T))
    pieces = iter(np.split(moved, np.cumsum([len(points) for points in arrays])))
    return [parts and parts.mapped(lambda _: next(pieces)) for parts in dense]


def _with_short_edges(parts: Parts) -> Parts:
    if not parts.arrays:
        return parts
    size = max(np.ptp(np.concatenate(parts.arrays), axis=0).max(), 1e-9)
    return parts.mapped(lambda points: densified(points, size * _LONGEST_EDGE_SHARE))


def _is_on_globe(parts: Parts) -> bool:
    return all((np.abs(points) <= _GLOBE_DEG).all() for points in parts.arrays)


def _why_empty(drawn: Parts) -> Flaw:
    if drawn.polygons:
        return _NO_AREA
    if not drawn.paths:
        return _NO_GEOMETRY
    return _LINES if any(len(path) > 1 for path in drawn.paths) else _POINTS


def _is_closed(path: np.ndarray) -> bool:
    return len(path) > 3 and np.array_equal(path[0], path[-1])


def _reach_beyond(paths: Sequence[np.ndarray], shape: Shape) -> bool:
    """Whether lines or points reach beyond the shape's box, as a cable may and a KML label not."""
    if shape.is_empty or not paths:
        return False
    points = np.concatenate(paths)
    bounds = shape.bounds
    return bool(((points < bounds[:2]) | (points > bounds[2:])).any())
