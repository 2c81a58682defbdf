"""The food-web budget of Heath (2007), Table 8."""

from __future__ import annotations

from typing import Any


def prerecruit_food(postrecruit_food: Any, prerecruit_share: Any) -> Any:
    """A whole guild's prerecruit food, from the share r found for its assessed species."""
    return postrecruit_food * prerecruit_share / (1 - prerecruit_share)


def ecosystem_mesozooplankton(by_postrecruits: Any, by_prerecruits: Any, by_plankton: Any) -> Any:
    """All mesozooplankton eaten by fish and by carnivorous zooplankton."""
    return by_postrecruits + by_prerecruits + by_plankton
