"""Shares of all food, and the food-web budget (Heath 2007, Tables 5, 6 and 8)."""

from __future__ import annotations

from typing import Any

import numpy as np


def share_of_all_food(stage_food: Any, by_prerecruits: Any, by_postrecruits: Any) -> Any:
    """Tables 5 and 6: a stage's food / (prerecruit + post-recruit food), all in one unit.

    NaN where nothing is eaten.
    """
    all_food = np.add(by_prerecruits, by_postrecruits)
    return stage_food / np.where(all_food > 0, all_food, np.nan)


def prerecruit_food(postrecruit_food: Any, prerecruit_share: Any) -> Any:
    """Table 8: a whole guild's post-recruit food · r / (1 − r), in the unit of that food.

    r is the prerecruit share of the guild's assessed species.
    """
    return postrecruit_food * prerecruit_share / (1 - prerecruit_share)


def ecosystem_mesozooplankton(by_postrecruits: Any, by_prerecruits: Any, by_plankton: Any) -> Any:
    """Table 8: the sum of what fish and carnivorous zooplankton eat, in gC m⁻² yr⁻¹."""
    return by_postrecruits + by_prerecruits + by_plankton
