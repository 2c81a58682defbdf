"""Lets the functions about places take the keywords of `consumption`, as listed there."""

from __future__ import annotations

import difflib
import functools
import inspect
from collections.abc import Callable, Collection
from typing import Any, TypeVar, cast

from ..errors import InputError
from .functions import consumption

Function = TypeVar("Function", bound=Callable[..., Any])
_OF_MAPS_ALONE = ("period", "units", "by_species")
_DISTRIBUTION = "surveys_by_year"


def taking_food_keywords(without: Collection[str] = ()) -> Callable[[Function], Function]:
    """A decorator that gives a function the keywords of `consumption`, with their defaults.

    The function's last parameter must be `**keywords`. Its signature then lists each keyword.
    """

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        added = [
            parameter.replace(default=_DISTRIBUTION) if name == "distribution" else parameter
            for name, parameter in inspect.signature(consumption).parameters.items()
            if name not in (*signature.parameters, *_OF_MAPS_ALONE, *without)
        ]
        whole = signature.replace(parameters=[*own, *added])

        @functools.wraps(function)
        def with_defaults(*values: Any, **given: Any) -> Any:
            for name in given.keys() - whole.parameters.keys():
                near = difflib.get_close_matches(name.lower(), whole.parameters, 1, 0.75)
                remedy = f"Did you mean {near[0]}?" if near else "help() lists those that it has."
                raise InputError(f"{function.__name__} has no keyword '{name}'. {remedy}")
            keywords = {parameter.name: parameter.default for parameter in added}
            keywords.update(given)
            keywords["distribution"] = str(keywords["distribution"] or "").strip() or _DISTRIBUTION
            return function(*values, **keywords)

        cast(Any, with_defaults).__signature__ = whole
        return cast(Function, with_defaults)

    return decorate
