"""Which of a run's species each row of a survey is about."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from ...builtin.resource_tables import resource_rows
from ...errors import InputError
from ...model.species import Species, find_species, folded
from .survey_rows import SurveyRows

_CODES = resource_rows("species_codes.csv")
_LATIN_NAMES = {
    label: row["counts_as"]
    for row in _CODES
    for label in (row["aphia_id"], f"T{row['tsn']}", row["latin_name"])
}


class SurveySpecies:
    def __init__(self, known: Mapping[str, Species], chosen: Sequence[Species]) -> None:
        self.known = known
        self.chosen = list(chosen)
        self.wanted = {species.key: species for species in chosen or known.values()}
        # The names in the files that are no known species.
        self.others: set[str] = set()
        self._keys: dict[str, list[str]] = {}

    def keys(self, *labels: str) -> list[str]:
        """The wanted species that a name or AphiaID means, with any user's stock of it."""
        names = [*labels, *(_LATIN_NAMES.get(label, "") for label in labels)]
        keys = [key for key in self.known if folded(key) == folded(labels[0])]
        keys = keys or [
            key
            for key, species in self.known.items()
            if any(find_species(name, {key: species}) for name in names)
        ]
        if not keys:
            self.others.add(labels[0] or _LATIN_NAMES.get(labels[-1], labels[-1]))
        return [key for key in keys if key in self.wanted]

    def only_one(self, table_name: str) -> str:
        if len(self.chosen) != 1:
            raise InputError(
                f"{table_name} has no species column. Add one, or choose that one species in "
                "SPECIES."
            )
        return self.chosen[0].key

    def _split(self, rows: SurveyRows) -> Iterator[tuple[str, np.ndarray]]:
        """Each wanted species' key, and which rows are its own."""
        if not any(map(rows.has, ("species", "aphia_id", "code"))):
            yield self.only_one(rows.name), np.ones(len(rows), dtype=bool)
            return
        codes = np.where(rows.flags("code_type") == "T", "T", "").astype(object) + rows.texts(
            "code"
        )
        aphia_ids = rows.texts("aphia_id")
        labels = rows.texts("species") + "\n" + np.where(aphia_ids == "", codes, aphia_ids)
        index, distinct = pd.factorize(labels)
        found: dict[str, list[int]] = {}
        for position, label in enumerate(distinct):
            if label not in self._keys:
                self._keys[label] = self.keys(*label.rsplit("\n", 1))
            for key in self._keys[label]:
                found.setdefault(key, []).append(position)
        for key, positions in found.items():
            yield key, np.isin(index, positions)

    def tagged(self, rows: SurveyRows) -> tuple[SurveyRows, np.ndarray]:
        """The rows of wanted species, and each one's key. A row of two stocks comes twice."""
        found = [(key, np.flatnonzero(is_own)) for key, is_own in self._split(rows)]
        positions = np.concatenate([np.zeros(0, np.int64), *(own for _, own in found)])
        keys = np.array([key for key, own in found for _ in own], dtype=object)
        return rows.subset(positions), keys
