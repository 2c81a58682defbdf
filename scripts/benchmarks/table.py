"""The benchmark's rows, and how they are judged."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    what: str
    # None if it could not be measured here. `detail` then says why.
    value: float | None
    unit: str = ""
    # Missing the limit fails the run. Missing the aim is only shown.
    limit: float | None = None
    aim: float | None = None
    detail: str = ""
    more_is_better: bool = False

    def misses(self, bound: float | None) -> bool:
        if self.value is None or bound is None:
            return False
        return not (self.value >= bound if self.more_is_better else self.value <= bound)

    def _judged(self, bound: float | None) -> str:
        if bound is None:
            return ""
        sign = "≥" if self.more_is_better else "≤"
        return f"{sign} {bound:g}{self.unit}" + ": **missed**" * self.misses(bound)

    def __str__(self) -> str:
        result = "not run"
        if self.value is not None:
            result = f"{self.value:{'.0f' if self.value >= 100 else '.3g'}}{self.unit}"
        if self.detail:
            result += f" ({self.detail})"
        return f"| {self.what} | {result} | {self._judged(self.limit)} | {self._judged(self.aim)} |"


def time_ratio(
    what: str, times_s: tuple[float, float], limit: float | None, aim: float | None = None
) -> Row:
    first_s, second_s = times_s
    return Row(what, first_s / second_s, "×", limit, aim, f"{first_s:.2f} s, {second_s:.2f} s")


def print_table(rows: Iterable[Row]) -> int:
    """Each row as it comes. The exit status is 1 if a limit is missed, or 2 if one is untried."""
    print("| Measure | Result | Limit | Aim |\n|---|---|---|---|")
    shown = []
    for row in rows:
        print(row, flush=True)
        shown.append(row)
    limits = sum(row.misses(row.limit) for row in shown)
    aims = sum(row.misses(row.aim) for row in shown)
    not_run = sum(row.value is None for row in shown)
    print(f"\nLimits missed: {limits}. Aims missed: {aims}. Not run: {not_run}.")
    return 1 if limits else 2 if not_run else 0
