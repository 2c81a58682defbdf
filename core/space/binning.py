"""Observations into cell-by-month bins, with gaps filled as in Heath (2007)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


class StationMeans:
    """Running sums for each station, so that a dense profile counts once in its bin."""

    def __init__(self) -> None:
        self._parts: list[tuple[np.ndarray, ...]] = []

    def add(self, stations: np.ndarray, bins: np.ndarray, values: np.ndarray) -> None:
        """`stations` are 64-bit hashes. One station's rows may come in several calls."""
        # Mixing in the bin splits a station that drifts over a cell's edge or a month's end.
        keys = stations.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15) + bins.astype(np.uint64)
        self._parts.append(_folded(keys, bins, values, np.ones(len(keys), dtype=np.float32)))

    def bin_means(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The sampled bins, the mean of each one's station means, and its station count."""
        if not self._parts:
            return np.zeros(0, dtype=np.int64), np.zeros(0), np.zeros(0, dtype=np.int64)
        columns = [np.concatenate(column) for column in zip(*self._parts)]
        self._parts.clear()
        _, bins, totals, counts = _folded(*columns)
        del columns
        sampled, index, stations = np.unique(bins, return_inverse=True, return_counts=True)
        return sampled, np.bincount(index, totals / counts) / stations, stations


def _folded(
    keys: np.ndarray, bins: np.ndarray, totals: np.ndarray, counts: np.ndarray
) -> tuple[np.ndarray, ...]:
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    starts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1])[: len(keys)])
    if not starts.size:
        return keys, bins, totals, counts
    return (
        keys[starts],
        bins[order[starts]],
        np.add.reduceat(totals[order], starts),
        np.add.reduceat(counts[order], starts),
    )


@dataclass(frozen=True, eq=False)
class Filled:
    """Arrays of (month, cell), starting in a January."""

    temperature_c: np.ndarray
    # Stations in the bin. A value with a count of 0 was filled.
    count: np.ndarray

    @property
    def counts_or_nan(self) -> np.ndarray:
        return np.where(np.isnan(self.temperature_c), np.nan, self.count)


def fill_gaps(sampled_c: np.ndarray) -> np.ndarray:
    """An empty bin takes its calendar month's long-term mean plus an interpolated anomaly.

    Before the first and after the last sample the nearest anomaly holds. A calendar month that a
    cell never sampled has no long-term mean, and stays empty.
    """
    by_year = sampled_c.reshape(-1, 12, sampled_c.shape[1])
    years_sampled = np.sum(~np.isnan(by_year), axis=0)
    long_term_c = np.nansum(by_year, axis=0) / np.where(years_sampled > 0, years_sampled, np.nan)
    anomalies = (by_year - long_term_c).reshape(sampled_c.shape)
    months = np.arange(len(sampled_c))
    for cell in np.flatnonzero(years_sampled.any(axis=0)):
        known = ~np.isnan(anomalies[:, cell])
        anomalies[:, cell] = np.interp(months, months[known], anomalies[known, cell])
    filled_c = (anomalies.reshape(by_year.shape) + long_term_c).reshape(sampled_c.shape)
    return np.where(np.isnan(sampled_c), filled_c, sampled_c)
