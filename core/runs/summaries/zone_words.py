"""What messages and pages say of zones that are not wholly counted."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from ...feedback import Notice
from ...wording import counted, in_words

# With less of it counted than this, a zone is named as counted in part.
WHOLE_SHARE = 0.995
_MOST_LISTED = 10
# Neighbours that were drawn or projected apart overlap by less than this share of the smaller.
_SLIVER_SHARE = 0.005
# Or, for long borders, by less than this share of them all.
_ROUNDING = 1e-5

OVERLAP = "Some zones overlap. Each is counted whole, so they must not be added up."


def is_overlap(areas: Sequence[float], union_area: float) -> bool:
    """Whether zones overlap by enough to say so, from their areas and that of their union."""
    return sum(areas) - union_area > max(_SLIVER_SHARE * min(areas), _ROUNDING * sum(areas))


def some_in_words(names: Sequence[str], most: int = _MOST_LISTED) -> str:
    """As in 'A, B and 12 more'."""
    more = len(names) - most
    return in_words([*names[:most], f"{more:,} more"] if more > 0 else names)


def amounts_apart(first: float, second: float) -> tuple[str, str]:
    """Two amounts as text, with at least four figures, and more if they would look alike."""
    size = max(abs(first), abs(second))
    least = max(3 - math.floor(math.log10(size)), 0) if size else 0
    apart = (own for own in range(least, least + 4) if round(first, own) != round(second, own))
    places = next(apart, least)
    return f"{first:,.{places}f}", f"{second:,.{places}f}"


def partial_shares(shares: Iterable[tuple[str, float]]) -> list[str]:
    """Labels such as '4.b (54%)' for the zones that are not whole, the least first."""
    partial = sorted((own for own in shares if own[1] < WHOLE_SHARE), key=lambda own: own[1])
    # A part is never rounded to all or to none.
    return [
        f"{name} ({'under 1%' if share < 0.005 else f'{min(share, 0.99):.0%}'})"
        for name, share in partial
    ]


def partly_outside(labels: Sequence[str], region: str, most: int = _MOST_LISTED) -> Notice:
    """A notice of zones that reach onto land or into another sea."""
    return Notice(
        f"Only part of {counted(len(labels), 'zone')} lies in {region}: "
        f"{some_in_words(labels, most)}.",
        effect="The rest is land or another sea, and is not counted.",
    )


def partial_zones_in_words(shares: Iterable[tuple[str, float]]) -> str:
    """A statement of the zones in which only part of the sea has values; or ''."""
    partial = partial_shares(shares)
    if not partial:
        return ""
    return (
        f"The map has values for only part of the sea in {some_in_words(partial)}, so "
        f"{'their' if len(partial) > 1 else 'its'} figures are of that part alone."
    )
