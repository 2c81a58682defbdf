"""Table 4 from an assessment: L∞ and k fitted to mean length at age."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...feedback import Feedback, spans
from ...model import growth
from ...model.species import Species
from ...model.stock import AgeStock, Stock
from ..years import YearRange

# Beyond this multiple of the largest mean length, the data show too little of the curve's bend.
_DOUBTFUL_LINF_RATIO = 2.0


def fitted_species(
    species: Species, stock: Stock, years: YearRange, feedback: Feedback
) -> tuple[Species, growth.GrowthFit]:
    """The species with L∞ and k refitted to the stock's chosen years, and how well they fit."""
    key = species.key
    if not isinstance(stock, AgeStock):
        raise InputError(
            f"{stock.origin} is a summary assessment for {key}, with no weights at age to fit. "
            "Give an assessment with ages."
        )
    used = [y for y in stock.years if (years.first or y) <= y <= (years.last or y)]
    weights_kg = stock.weight_kg[[year - stock.years.start for year in used]]
    lengths_cm = growth.length_at_weight_cm(
        species, 1000 * np.where(weights_kg > 0, weights_kg, np.nan)
    )
    weighed = ~np.isnan(lengths_cm).all(axis=0)
    if weighed.sum() < 3:
        raise InputError(
            f"{stock.origin} has weights for only {weighed.sum()} age(s) of {key} in those years, "
            "and a growth curve needs 3. Leave it out of SPECIES, or widen the years."
        )
    age_years = np.array([species.weight_age_months(age) for age in stock.ages])[weighed] / 12
    mean_cm = np.nanmean(lengths_cm[:, weighed], axis=0)
    fit = growth.fit_growth(age_years, mean_cm, species.hatch_length_cm)
    if not fit.converged or fit.linf_cm > _DOUBTFUL_LINF_RATIO * mean_cm.max():
        feedback.warn(
            f"The largest mean length of {feedback.name(key)} is {mean_cm.max():.3g} cm.",
            effect=f"The fitted L∞ of {fit.linf_cm:.4g} cm is poorly determined.",
            remedy="Check the weights before you use it.",
        )
    source = f"{species.source}; linf_cm and k_per_year fitted to {stock.origin}, {spans(used)}"
    return replace(species, linf_cm=fit.linf_cm, k_per_year=fit.k_per_year, source=source), fit
