"""A map or a layer as it is written, and what its colours and first period are chosen from."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.scales import calm_range
from ...core.space.periods import lively_periods
from ...core.write.raster_writer import RasterWriter, extremes_of
from ...core.write.vector_writer import VectorWriter
from .presenter import LayerDescription


class _Coloured:
    """Keeps the range and the mean of all that is written, for one colour scale."""

    def __init__(self, description: LayerDescription) -> None:
        self._description = description
        self._low = np.nan
        self._high = np.nan
        self._total = 0.0
        self._count = 0
        # By period, with NaN for one that has no value.
        self._means: list[float] = []
        self._spreads: list[float] = []

    def describe(self, **fields: Any) -> None:
        """Sets fields of the output's LayerDescription that its meaning alone does not give."""
        self._description = replace(self._description, **fields)

    def _see(self, values: np.ndarray, low: float, high: float) -> None:
        """Takes in one period's values, and their extremes."""
        self._low = np.fmin(self._low, low)
        self._high = np.fmax(self._high, high)
        has_value = ~np.isnan(values)
        total = float(values.sum(where=has_value))
        count = int(np.count_nonzero(has_value))
        self._total += total
        self._count += count
        self._means.append(total / count if count else np.nan)
        self._spreads.append(high - low)

    def description(self) -> LayerDescription:
        description = replace(
            self._description,
            title=self._description.provenance.marked(self._description.title),
            mean=self._total / max(self._count, 1),
        )
        if info := description.info:
            is_seasonal = info.quantity.measure.accrues and info.quantity.period == "month"
            # Gains and losses cancel in a mean.
            amounts = self._spreads if info.quantity.is_signed else self._means
            lively = lively_periods(info.periods, amounts, is_seasonal)
            description = replace(description, lively=lively)
        if np.isnan(self._low):
            return description
        value_range = float(self._low), float(self._high)
        is_food = info and info.quantity.measure.accrues and not info.quantity.is_signed
        if is_food and description.provenance.feedback.facts.is_without_evidence:
            value_range = calm_range(value_range[1], description.mean)
        return replace(description, value_range=value_range)


class MapOutput(_Coloured):
    def __init__(self, writer: RasterWriter, description: LayerDescription) -> None:
        super().__init__(description)
        self.writer = writer

    def write(self, values: np.ndarray) -> None:
        self._see(values, *self.writer.write(values))


class LayerOutput(_Coloured):
    def __init__(self, writer: VectorWriter, description: LayerDescription) -> None:
        super().__init__(description)
        self.writer = writer

    def description(self) -> LayerDescription:
        column = self.writer.stored_names.get(self._description.column, "")
        return replace(super().description(), column=column)

    def append(self, frame: pd.DataFrame) -> None:
        if self._description.column and self._description.categories is None:
            values = frame[self._description.column].to_numpy(dtype=float)
            self._see(values, *extremes_of(values))
        if self._description.provenance.feedback.is_synthetic:
            frame = frame.assign(
                source=frame["source"] + "; synthetic data"
                if "source" in frame
                else "synthetic data"
            )
        self.writer.append(frame)
