"""Polygons as they were drawn, as one valid shape: the union of their parts.

A library's own repair takes every second layer of an overlap to be a hole.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .parts import Rings
from .shapes import Overlay, Shape

# Rings that share less of their area than this only touch.
_TOUCHING_SHARE = 1e-9


def valid_shape(polygons: Sequence[Rings], overlay: Overlay) -> Shape:
    """The polygons as one valid shape, empty if they enclose no area. A valid one is unchanged."""
    enclosing = (tuple(ring for ring in rings if len(ring) > 3) for rings in polygons)
    shape = Shape(tuple(filter(None, enclosing)))
    if shape.is_empty or overlay.is_valid(shape):
        return shape
    return overlay.union(_valid_polygon(rings, overlay) for rings in shape.polygons)


def left_out(polygons: Sequence[Rings], repaired: Shape, overlay: Overlay) -> Shape:
    """What the repair would have gained if every ring were a part, and none a hole."""
    rings = [ring for own in polygons if own[1:] for ring in own if len(ring) > 3]
    enclosed = overlay.union(map(overlay.enclosed, rings))
    rest = enclosed if enclosed.is_empty else overlay.difference(enclosed, repaired)
    return rest if _flat_area(rest) > _TOUCHING_SHARE * _flat_area(enclosed) else Shape(())


def _valid_polygon(rings: Rings, overlay: Overlay) -> Shape:
    """One polygon made valid. Size and place tell its holes, as order and winding may be wrong."""
    if overlay.is_valid(Shape((rings,))):
        return Shape((rings,))
    distinct = {np.unique(ring, axis=0).tobytes(): ring for ring in rings}
    shape, *others = sorted(map(overlay.enclosed, distinct.values()), key=_flat_area, reverse=True)
    for other in others:
        if other.is_empty:
            continue
        outside = _flat_area(overlay.difference(other, shape))
        is_hole = outside < (1 - _TOUCHING_SHARE) * _flat_area(other)
        shape = overlay.difference(shape, other) if is_hole else overlay.union([shape, other])
    return shape


def _flat_area(shape: Shape) -> float:
    """A shape's area on a plane, in the units of its coordinates."""
    offsets = ((ring - ring[0]).T for ring in shape.oriented_rings())
    return sum(float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2 for x, y in offsets)
