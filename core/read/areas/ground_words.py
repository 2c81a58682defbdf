"""What grounds say in words: a rank within a phrase, or a species outside the species field.

Such words never change a number by themselves, as a guess may be wrong. The user is told of them.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Mapping
from functools import cache

from ...builtin.resource_tables import resource_rows
from ...feedback import Feedback
from ...model.species import Species, find_species, folded
from ...runs.summaries.zone_words import some_in_words
from ..tables.table import SPECIES_COLUMNS, Table

# The words round a rank, as in "High concentration spawning area".
_ROUND_A_RANK = re.compile(
    r"spawning|nursery|areas?|grounds?|concentration|intensity|density|of|with"
    r"|(gyte|gyde|oppvekst)(område|felt)(r|er)?|kon[sc]entra(sjon|tion)|med"
)
# As in "Norway pout".
_MOST_WORDS_IN_NAME = 2


def _words(text: str) -> list[str]:
    """A text's words, split at anything but a letter, and at camelCase."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", text))
    return re.findall(r"[^\W\d_]+", spaced)


@cache
def rank_weights() -> Mapping[str, float]:
    """The weight of each word that `rank_word` gives. No rank counts as undetermined."""
    weights = {
        word: float(row["weight"])
        for row in resource_rows("intensities.csv")
        for word in row["words"].split()
    }
    return {**weights, "": weights["undetermined"]}


def rank_word(cell: str) -> str:
    """'high' for "High concentration spawning area", and '' for "Spawning area"."""
    words = map(folded, re.split(r"[\W_]+", unicodedata.normalize("NFKC", cell)))
    kept = "".join(word for word in words if not _ROUND_A_RANK.fullmatch(word))
    return kept.removesuffix("intensity")


def warn_of_unused_ranks(table: Table, parameter: str, feedback: Feedback) -> None:
    """Warns if grounds that are taken as equally dense have a field that ranks them."""
    weights = rank_weights()
    for column, header in enumerate(table.headers):
        ranks = {cell: rank_word(cell) for cell in table.texts(column)}
        # A lone letter may as well be a sex or a class.
        is_worded = any(len(word) > 1 for word in ranks.values())
        if not (is_worded and set(ranks.values()) <= set(weights)):
            continue
        if len({weights[word] for word in ranks.values()}) > 1:
            listed = some_in_words([f"'{cell}'" for cell in sorted(ranks) if cell])
            feedback.warn(
                f"The ranks of {table.name} in '{header}' are not used: {listed}.",
                effect="All its grounds have the same density, and an overlap counts once.",
                remedy=f"To give the higher ranks more fish, set {parameter}_FIELD to '{header}'.",
            )


@cache
def _latin_names() -> Mapping[str, str]:
    return {
        folded(name): row["latin_name"]
        for row in resource_rows("species_local_names.csv")
        for name in row["names"].split("; ")
    }


def find_in_any_language(name: str, known: Mapping[str, Species]) -> Species | None:
    """As `find_species`, or else by a usual name in a language round the North Sea."""
    return find_species(name, known) or find_species(_latin_names().get(folded(name), ""), known)


def _named_in(text: str, known: Mapping[str, Species]) -> list[Species]:
    words = _words(text)
    phrases = (
        "".join(words[start : start + count])
        for start in range(len(words))
        for count in range(1, _MOST_WORDS_IN_NAME + 1)
    )
    return [
        species
        for phrase in phrases
        if (species := find_in_any_language(phrase, known))
        # In small letters, codes such as "her" and "had" are everyday words.
        if phrase.isupper() or folded(phrase) == species.key or phrase.upper() != species.fao_code
    ]


def _suggested(table: Table, known: Mapping[str, Species]) -> tuple[str, list[Species]]:
    """Where a layer names species, and which: a field that does in every row, or else its name."""
    for column, header in enumerate(table.headers):
        found: list[Species] = []
        for cell in filter(None, dict.fromkeys(table.texts(column))):
            if not (named := _named_in(cell, known)):
                break
            found += named
        else:
            if found:
                return f"its field '{header}'", found
    return "its name", _named_in(table.name, known)


def say_if_for_all_species(
    table: Table, known: Mapping[str, Species], chosen: Collection[Species], feedback: Feedback
) -> None:
    """Reports grounds that serve every species. `chosen` are the run's; none means any."""
    if any(table.texts(table.column(*SPECIES_COLUMNS))):
        return
    where, found = _suggested(table, known)
    keys = list(dict.fromkeys(species.key for species in found))
    # A user's own stock of a species is that species.
    latin_names = {species.latin_name for species in found}
    if len(keys) == 1 and {species.latin_name for species in chosen} == latin_names:
        return
    cause = f"{table.name} has no species in a field 'species'"
    effect = "So all its grounds serve every species of this run."
    remedy = (
        f"Add a text field 'species' with each row's species, such as '{[*keys, 'cod'][0]}'; or "
        "with 'all', if that is meant."
    )
    if keys:
        cause += f", though {where} suggests {feedback.name(*keys)}"
        feedback.warn(f"{cause}.", effect=effect, remedy=remedy)
    elif len(chosen) != 1:
        # A renamed layer, or a frame, may be of one species with nothing to show it.
        feedback.warn_of_run(f"{cause}.", effect=effect, remedy=remedy)
    else:
        feedback.info(f"{cause}. {effect}")


def warn_of_unnamed_band(origin: str, known: Mapping[str, Species], feedback: Feedback) -> None:
    """Warns if a raster serves every species, though its name suggests only one."""
    if keys := list(dict.fromkeys(species.key for species in _named_in(origin, known))):
        feedback.warn_of_run(
            f"{origin} has no band named after a species, though its name suggests "
            f"{feedback.name(*keys)}.",
            effect="So it serves every species of this run.",
            remedy=f"To keep it to one, name its band, as '{keys[0]}'.",
        )
