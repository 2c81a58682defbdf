"""Values as Qt and Processing hand them over."""

from __future__ import annotations

from typing import Any

from ...core.runs.options import split_names


def listed_names(value: Any, choices: list[str]) -> list[str]:
    """The names in a list or a text with commas. Numbers stand for an enum's options."""
    if isinstance(value, (list, tuple)):
        return [name for item in value for name in listed_names(item, choices)]
    return [
        choices[int(word)] if word.isdecimal() and int(word) < len(choices) else word
        for word in split_names(None if is_null(value) else str(value))
    ]


def is_null(value: Any) -> bool:
    """Whether a value is missing: a null QVariant in Qt 5, or None in Qt 6."""
    return value is None or (hasattr(value, "isNull") and value.isNull())
