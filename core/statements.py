"""What is said of a result, for the log, the legend, the report, the atlas and the API."""

from __future__ import annotations

from collections.abc import Sequence

from .feedback import Notice
from .wording import counted, sentences

# Under a map there is room for about this many letters of warnings.
_MOST_LETTERS = 330


def main_warnings(notices: Sequence[Notice]) -> str:
    """The first, any next ones that fit under a map, and a count of the rest."""
    printed = [notice.for_reader for notice in notices]
    count = 1
    while count < len(printed) and len(sentences(*printed[: count + 1])) <= _MOST_LETTERS:
        count += 1
    rest = len(printed[count:])
    more = f"The layer's metadata has {counted(rest, 'more warning')}." if rest else ""
    return sentences(*printed[:count], more)
