"""Room on a map for the names of small zones. All sizes are shares of the map's own."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

_LETTER_WIDTH = 0.018
_LINE_HEIGHT = 0.034
_MOST_LETTERS = 30
# Of covering another name or leaving the map, and of covering a zone, against a step away.
_COST_OF_NAME = 5000
_COST_OF_ZONE = 200


class Label(NamedTuple):
    text: str
    # Of its middle.
    x: float
    y: float

    @property
    def box(self) -> np.ndarray:
        half = np.array([len(self.text) * _LETTER_WIDTH, _LINE_HEIGHT]) / 2
        return np.array([self.x, self.y] * 2) + np.concatenate([-half, half])


def _shared_area(box: np.ndarray, others: Iterable[np.ndarray]) -> float:
    sides = (np.minimum(box[2:], own[2:]) - np.maximum(box[:2], own[:2]) for own in others)
    return sum(float(np.prod(np.maximum(own, 0))) for own in sides)


class LabelRoom:
    def __init__(self, labels: Iterable[Label], zone_boxes: Iterable[np.ndarray]) -> None:
        self._names = [label.box for label in labels]
        self._zones = [box + np.array([-1, -1, 1, 1]) * _LINE_HEIGHT / 4 for box in zone_boxes]

    def beside(self, name: str, x: float, y: float) -> Label:
        """A label at the nearest free place to a point. That place is then marked as taken."""
        text = name if len(name) <= _MOST_LETTERS else f"{name[: _MOST_LETTERS - 1]}…"
        aside = len(text) * _LETTER_WIDTH / 2 + _LINE_HEIGHT

        def cost(label: Label) -> float:
            box = label.box
            off_map = np.prod(box[2:] - box[:2]) - _shared_area(box, [np.array([0, 0, 1, 1])])
            return float(
                _COST_OF_NAME * (off_map + _shared_area(box, self._names))
                + _COST_OF_ZONE * _shared_area(box, self._zones)
                + np.hypot((label.x - x) / 4, label.y - y)
            )

        choices = (
            Label(text, x + side * aside, y + lines * _LINE_HEIGHT)
            for side in (1, -1, 0, 0.5, -0.5)
            for lines in range(-8, 9)
        )
        label = min(choices, key=cost)
        self._names.append(label.box)
        return label
