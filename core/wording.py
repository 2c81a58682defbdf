"""Messages as a dialog's user reads them, and as they are printed."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

# A parameter's name, but not part of a file's, or a cell that is quoted.
_NAME = re.compile(r"(?<![\w./\\'(|=-])[A-Z][A-Z_]{3,}(?![\w/\\'=-]|\.\w)")


def in_words(names: Iterable[str]) -> str:
    """As in 'cod, sole and plaice'."""
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def with_labels(message: str, labels: Mapping[str, str]) -> str:
    """Each input as the dialog names it, with its script name after it."""
    return _NAME.sub(
        lambda name: f"“{labels[name[0]]}” ({name[0]})" if name[0] in labels else name[0], message
    )


def for_print(message: str, species_names: Mapping[str, str]) -> str:
    """Without script names, keys, or plurals in brackets."""
    text = re.sub(r"” \([A-Z_]+\)", "”", message)
    text = re.sub(r"(?<![\d,.])(1 [\w ]{0,20}?\w)\(s\)", r"\1", text).replace("(s)", "s")
    for key, name in species_names.items():
        text = re.sub(
            rf"(?<![\w.-]){re.escape(key)}(?![\w-]|\.\w)",
            in_sentence(name).replace("\\", r"\\"),
            text,
        )
    # A file's name keeps its own case.
    return text if re.match(r"\S+\.\w", text) else text[:1].upper() + text[1:]


def in_sentence(name: str) -> str:
    """A species' name within a sentence. Norway pout keeps its capital."""
    is_one_word = " " not in name.partition(" (")[0]
    return name[:1].lower() + name[1:] if is_one_word else name
