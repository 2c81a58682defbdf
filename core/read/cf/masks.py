"""Land masks and quality flags beside a variable (CF conventions, sections 3.4 and 3.5)."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...feedback import Feedback
from .variables import Variable, kind_by_name

_LAND = r"(dry|land)(?![a-z]|.?ice)"
_WATER = r"(?:open.)?(?:sea|water|ocean|wet)(?![a-z]|.?ice)"
# The masks that ROMS, NEMO and MOM write with no words. Each is 0 on land.
_WET_NAMES = r"(wetdry_)?mask_rho|tmask(util)?|wet|maskc"
# As a rule these are 0 on land too, but they follow no convention.
_LIKELY_WET_NAMES = r"(sea|ocean|water)_?mask"
_LAND_FRACTION = r"land.(area.)?fraction|fraction.of.land"
_MAY_BE_MASK = r"^(ls)?mask|^lsm\b|\b(land|sea|ocean|wet|dry) ?(sea )?mask|\bwet\W+(dry|point|cell)"
_TITLE = r"(land|sea|ocean|water)(\W?(land|sea|ocean|water))?\W?(binary.)?(mask|cover)"
# NEMO's masks of the points between cells have the cells' own dimensions.
_STAGGERED = r"[uvwf]+mask(util)?|wet_[uvc]"
_POOR_QUALITY = r"bad|worst|poor|cloud|suspect|fail"


class LandMask(NamedTuple):
    variable: Variable
    # From its values, which may be a dask array.
    is_land: Callable[[Any], Any]


def land_masks(
    variable: Variable,
    variables: Mapping[str, Variable],
    dimensions: Sequence[str | None],
    leaves_sea: Callable[[LandMask], bool],
    origin: str,
    feedback: Feedback,
) -> list[LandMask]:
    """The land masks on a variable's cells. A mask or flag that cannot be used gets a warning.

    `dimensions` are the variable's for time, depth, y and x. `leaves_sea` tests a guessed mask.
    """
    _, depth, *plane = dimensions
    masks = []
    unclear = []
    for other in variables.values():
        if other is variable or not set(plane) <= set(other.dimensions):
            continue
        if re.fullmatch(_STAGGERED, other.name.lower()):
            continue
        is_land = _land_rule(other)
        mask = LandMask(
            _on_levels_of(variable, depth, other), is_land or partial(_is_among, [0], [])
        )
        if is_land or (re.fullmatch(_LIKELY_WET_NAMES, other.name.lower()) and leaves_sea(mask)):
            masks.append(mask)
        elif re.search(_MAY_BE_MASK, other.description) or other.name.lower() == "land":
            unclear.append(other.name)
        if re.search(_POOR_QUALITY, other.text("flag_meanings").lower()):
            feedback.warn(
                f"{origin} has quality flags, '{other.name}', which are not used.",
                effect="Values of any quality count.",
                remedy="Use a gap-filled analysis, or set the poor values to nodata first.",
            )
    if masks:
        names = " and ".join(f"'{mask.variable.name}'" for mask in masks)
        feedback.info(f"{origin}: cells that {names} marks as land have no temperature.")
    elif unclear:
        feedback.warn(
            f"{origin} has the mask '{unclear[0]}', and does not say which of its values is land.",
            effect="It is not used, so any values on land count as sea.",
            remedy="If land has values, set those to nodata first.",
        )
    return masks


def _on_levels_of(variable: Variable, depth: str | None, mask: Variable) -> Variable:
    """The mask on the variable's depth dimension, which NEMO's mask has under another name."""
    if depth is None or depth in mask.dimensions:
        return mask
    count = variable.shape[variable.dimensions.index(depth)]
    dimensions = tuple(
        depth if size == count > 1 and kind_by_name(name) == "depth" else name
        for name, size in zip(mask.dimensions, mask.shape)
    )
    return replace(mask, dimensions=dimensions)


def _numbers(attribute: Any) -> list[int]:
    return [round(float(text)) for text in re.findall(r"-?\d+\.?\d*", str(attribute))]


def _land_rule(mask: Variable) -> Callable[[Any], Any] | None:
    meanings = mask.text("flag_meanings").lower().replace(",", " ").split()
    for attribute, rule in (("flag_values", _is_among), ("flag_masks", _has_bit)):
        codes = _numbers(mask.text(attribute))
        land, water = (
            [code for code, meaning in zip(codes, meanings) if re.match(words, meaning)]
            for words in (_LAND, _WATER)
        )
        if land and len(codes) == len(meanings):
            return partial(rule, land, water)
    whole = 100 if mask.text("units").lower() in ("%", "percent") else 1
    standard_name = mask.text("standard_name")
    if standard_name in ("land_binary_mask", "land_area_fraction"):
        return partial(_is_among, [whole], [])
    if (code := _land_in_legend(mask)) is not None:
        return partial(_is_among, [code], [])
    if re.search(_LAND_FRACTION, mask.description):
        return partial(_is_among, [whole], [])
    said = " ".join(f"{key}={value};" for key, value in mask.attributes.items()).lower()
    # As in "0 over land", and ROMS's option_0 = "land".
    worded = re.search(r"land ?[=:] ?(\d)\b", said) or re.search(
        r"(?<![\d.])(\d) ?(?:[=:-]|for|on|over|is) ?land\b", said
    )
    if worded and "mask" in mask.description and not re.search(r"\d ?/ ?\d", said):
        return partial(_is_among, [int(worded[1])], [])
    is_wet = standard_name.startswith(("sea_binary_mask", "sea_area_fraction"))
    return (
        partial(_is_among, [0], [])
        if is_wet or re.fullmatch(_WET_NAMES, mask.name.lower())
        else None
    )


def _land_in_legend(mask: Variable) -> int | None:
    """The land's code, from words such as '1 ocean 0 land' or 'sea/land = 1/0'."""
    for value in mask.attributes.values():
        text = re.sub(_TITLE, "", str(value).lower())
        words = re.findall(r"\b(land|dry|sea|ocean|water|wet)\b(?!.?ice)", text)
        codes = re.findall(r"(?<![\w.])\d(?!\w|\.\d)", text)
        is_land = [word in ("land", "dry") for word in words]
        # A range, as in 'land or sea (0-1)', pairs nothing.
        is_range = re.search(r"\d ?(-|to|or|,) ?\d", text)
        if sorted(is_land) == [False, True] and len(codes) == len(set(codes)) == 2 and not is_range:
            return int(codes[is_land.index(True)])
    return None


def _whole(values: Any) -> Any:
    """A mask's values with 0 for NaN, as its fill value is as a rule its 0."""
    return np.where(np.isnan(values), 0, values)


def _is_among(land: Sequence[int], _water: Sequence[int], values: Any) -> Any:
    return np.isin(_whole(values), land)


def _has_bit(land: Sequence[int], water: Sequence[int], values: Any) -> Any:
    """Whether each cell is flagged as land. A coastal cell flagged as both is sea."""
    bits = _whole(values).astype(np.int64)
    return ((bits & sum(land)) != 0) & ((bits & sum(water)) == 0)
