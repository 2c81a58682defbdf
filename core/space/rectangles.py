"""ICES statistical rectangles: 30' of latitude by 1° of longitude, from 36°N and 44°W."""

from __future__ import annotations

import re

import numpy as np

from .grid import Bounds

_SOUTH_DEG = 36.0
_WEST_DEG = -44
_ROW_COUNT = 99
# Column A has only four rectangles, there is no column I, and the system ends at 69°E.
_COLUMNS = (
    [f"A{digit}" for digit in range(4)]
    + [f"{letter}{digit}" for letter in "BCDEFGHJKL" for digit in range(10)]
    + [f"M{digit}" for digit in range(9)]
)


def rectangle_names(lon: np.ndarray, lat: np.ndarray) -> list[str]:
    """The rectangle at each point, or '' outside the system."""
    rows = np.floor((np.ravel(lat) - _SOUTH_DEG) * 2 + 1e-9).astype(np.int64) + 1
    columns = np.floor(np.ravel(lon) - _WEST_DEG + 1e-9).astype(np.int64)
    return [
        f"{row:02d}{_COLUMNS[column]}"
        if 1 <= row <= _ROW_COUNT and 0 <= column < len(_COLUMNS)
        else ""
        for row, column in zip(rows.tolist(), columns.tolist())
    ]


def rectangle_bounds(name: str) -> Bounds | None:
    """The box of a name such as '41E8', or None if it names no rectangle."""
    match = re.fullmatch(r"(\d\d?) ?([A-M]\d)", name.strip().upper())
    if not match or int(match[1]) == 0 or match[2] not in _COLUMNS:
        return None
    west = _WEST_DEG + _COLUMNS.index(match[2])
    south = _SOUTH_DEG + (int(match[1]) - 1) / 2
    return Bounds(west, south, west + 1, south + 0.5)


def rectangle_numbers(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """A number for the rectangle at each point. The numbers carry on beyond the ICES system."""
    return np.floor(lat * 2 + 1e-9) * 1000 + np.floor(lon + 1e-9)


def rectangle_centres(numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The longitudes and latitudes of the centres of rectangles, from `rectangle_numbers`."""
    rows = np.round(numbers / 1000)
    return numbers - 1000 * rows + 0.5, rows / 2 + 0.25


def with_neighbours(numbers: np.ndarray) -> np.ndarray:
    """The given rectangle numbers, and the numbers of the eight around each."""
    steps = [1000 * north + east for north in (-1, 0, 1) for east in (-1, 0, 1)]
    return np.unique(np.add.outer(numbers, steps))
