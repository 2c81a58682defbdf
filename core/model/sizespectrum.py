"""Size-dependent mortality from the biomass spectrum (Peterson and Wroblewski 1984)."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from ..errors import InputError
from .settings import PowerLaw
from .species import DAYS_PER_YEAR

SECONDS_PER_DAY = 86_400


@dataclass(frozen=True)
class Spectrum:
    """The paper's five parameters. Rates are per second, for a particle of 1 g dry weight."""

    alpha_per_s: float
    k_per_s: float
    p: float
    q: float
    x: float

    @property
    def k1(self) -> float:
        """Eq. 7: growth efficiency, K₁ = p / (α/k + 1), a pure number."""
        return self.p / (self.alpha_per_s / self.k_per_s + 1)

    @property
    def c(self) -> float:
        """Eq. 3: the root of K₁ c = q^(c−1), a pure number."""
        if not (self.k_per_s > 0 and self.alpha_per_s >= 0 and 0 < self.p <= 1):
            raise InputError(
                f"K1·c = q^(c-1) has no meaningful root for alpha = {self.alpha_per_s:g}, "
                f"k = {self.k_per_s:g} and p = {self.p:g}. k must be above 0, alpha not "
                "negative, and the assimilation efficiency p above 0 and at most 1."
            )
        if not 0 < self.q < 1:
            raise InputError(
                f"K1·c = q^(c-1) has no meaningful root for q = {self.q:g}. q is the weight of "
                "the prey over that of its predator: give a value above 0 and below 1."
            )
        # K₁c rises and q^(c−1) falls, so they cross once, between 1 and 1/K₁.
        low = 1.0
        high = 1 / self.k1
        while high - low > 1e-14 * high:
            middle = (low + high) / 2
            if math.log(self.k1 * middle) < (middle - 1) * math.log(self.q):
                low = middle
            else:
                high = middle
        return (low + high) / 2

    @property
    def coefficient_per_day(self) -> float:
        """The c·k of Eq. 6: mortality per day at 1 g dry weight."""
        return self.c * self.k_per_s * SECONDS_PER_DAY

    @property
    def coefficient_per_year(self) -> float:
        return self.coefficient_per_day * DAYS_PER_YEAR

    @property
    def density_exponent(self) -> float:
        """Eq. 5: the biomass density β(w) goes as w^(x − c)."""
        return self.x - self.c

    @property
    def biomass_exponent(self) -> float:
        """Biomass in a logarithmic size class, b(w) = β(w) dw, goes as w^(x − c + 1)."""
        return self.density_exponent + 1

    def law(self, dry_per_wet_weight: float) -> PowerLaw:
        """Eq. 6: M(w) = c k w^−x per day, for w in grams of dry weight.

        That is c times the specific growth rate of Eq. 4, G = k w^−x.
        """
        return PowerLaw(self.coefficient_per_day, self.x, dry_per_wet_weight)

    def sensitivity_pct(self, parameter: str, change_pct: float) -> float:
        """Table 1: the change in mortality when one parameter changes. NaN if there is no root."""
        unchanged = self.coefficient_per_day
        changed = replace(self, **{parameter: getattr(self, parameter) * (1 + change_pct / 100)})
        try:
            return 100 * (changed.coefficient_per_day / unchanged - 1)
        except InputError:
            return float("nan")
