"""Choices as people read them. Scripts, models and batch files keep the keys."""

from __future__ import annotations

from functools import cache

from .resource_tables import resource_rows


@cache
def _labels() -> dict[tuple[str, str], str]:
    rows = resource_rows("choice_labels.csv")
    return {(row["parameter"], row["key"]): row["label"] for row in rows}


def choice_label(parameter: str, key: str) -> str:
    """A key that the table does not list reads as itself, with spaces and a capital."""
    listed = _labels().get((parameter, key)) or _labels().get(("", key))
    return listed or key.replace("_", " ").capitalize()
