"""How a run talks to whoever started it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

from .errors import Cancelled
from .facts import Facts
from .wording import in_sentence, in_words, sentences

# What a warning bears on, weightiest first: the numbers; how far to trust the map, or its gaps;
# what a page states anyway, from the facts; or the call and its files, which no reader needs.
Scope = Literal["numbers", "map", "facts", "run"]
_SCOPES = ("numbers", "map", "facts", "run")


@dataclass(frozen=True)
class Notice:
    """A warning, in whole sentences. Only its remedy speaks to whoever ran the tool."""

    cause: str
    # On the numbers.
    effect: str = ""
    remedy: str = ""
    scope: Scope = "numbers"

    @property
    def is_minor(self) -> bool:
        return self.scope in ("map", "facts")

    @property
    def for_reader(self) -> str:
        return sentences(self.cause, self.effect)

    def __str__(self) -> str:
        return sentences(self.cause, self.effect, self.remedy)


def _by_weight(notices: Iterable[Notice]) -> list[Notice]:
    return sorted(notices, key=lambda notice: _SCOPES.index(notice.scope))


class Feedback:
    """Keeps each distinct note and warning, so that outputs can carry them.

    Subclasses pass them on to a log through the hooks at the end.
    """

    def __init__(self) -> None:
        self.notes: list[str] = []
        # Those of the notes that a reader of the result should know.
        self.assumptions: list[str] = []
        self._notices: list[Notice] = []
        # Those of the results that this one is made from.
        self.inherited: list[Notice] = []
        self.facts = Facts()
        # By file name, for those that give one.
        self.titles: dict[str, str] = {}
        # How the inputs that were used ask to be cited.
        self.citations: dict[str, None] = {}
        # What inputs declare and no reader uses: by input, the names for each reason.
        self.unused: dict[str, dict[str, list[str]]] = {}
        # By key.
        self.species_names: dict[str, str] = {}
        self.is_synthetic = False
        # The part of the whole run that progress is now reported for.
        self.stage = (0.0, 1.0)

    @property
    def notices(self) -> list[Notice]:
        """The warnings that this run gave, the weightiest first."""
        return _by_weight(self._notices)

    @property
    def for_readers(self) -> list[Notice]:
        """The warnings that a page prints, inherited ones too, the weightiest first."""
        distinct = dict.fromkeys([*self._notices, *self.inherited])
        return _by_weight(notice for notice in distinct if notice.scope in ("numbers", "map"))

    @property
    def warnings(self) -> list[str]:
        """The full text of each warning, as the log has it."""
        return [self.worded(str(notice)) for notice in self.notices]

    def name(self, *keys: str) -> str:
        """The names of species, from their keys, as in 'cod and Norway pout'."""
        return in_words(in_sentence(self.species_names.get(key, key)) for key in keys)

    def learn(self, **facts: Any) -> None:
        """Sets the named fields of the result's `Facts`."""
        self.facts = replace(self.facts, **facts)

    def info(self, message: str) -> None:
        """Tell whoever runs the tool what is being done."""
        message = self.worded(message)
        if message not in self.notes:
            self.notes.append(message)
            self.show(message, is_warning=False)

    def assume(self, assumption: str, remedy: str = "") -> None:
        """State an assumption, which a report prints too."""
        if assumption not in self.assumptions:
            self.assumptions.append(assumption)
        self.info(sentences(assumption, remedy))

    def give(self, notice: Notice) -> None:
        if notice not in self._notices:
            self._notices.append(notice)
            self.show_warning(self.worded(str(notice)), is_caveat=notice.is_minor)

    def warn(self, cause: str, *, effect: str = "", remedy: str = "") -> None:
        """State something that may make the result's numbers wrong."""
        self.give(Notice(cause, effect, remedy))

    def caveat(self, cause: str, *, effect: str = "", remedy: str = "") -> None:
        """A lesser warning: how far to trust a map, or its gaps."""
        self.give(Notice(cause, effect, remedy, "map"))

    def warn_of_run(self, cause: str, *, effect: str = "", remedy: str = "") -> None:
        """A warning that is never printed beside the result."""
        self.give(Notice(cause, effect, remedy, "run"))

    def advise(self, message: str) -> None:
        """Say at once that the run will be slow or large, while it can still be cancelled."""
        self.show(self.worded(message), is_warning=True)

    def cite(self, citations: Iterable[str]) -> None:
        """Records citations for a report's list of sources."""
        self.citations.update(dict.fromkeys(filter(None, citations)))

    def note_unused(self, input_name: str, reason: str, names: Iterable[str]) -> None:
        """Records the parts of an input that were not used, for `checkinputs` to list."""
        for name in names:
            listed = self.unused.setdefault(input_name, {}).setdefault(reason, [])
            listed += [name] * (name not in listed)

    def note_synthetic(self, input_name: str) -> None:
        """Every output of this run is then labelled synthetic."""
        self.is_synthetic = True
        self.assume(f"{input_name} holds synthetic data, so the results are only an illustration.")

    def progress(self, fraction_done: float) -> None:
        """Report progress, from 0 to 1, and stop if the user has cancelled."""
        self.check_cancelled()
        start, end = self.stage
        self.show_progress(start + (end - start) * fraction_done)

    def check_cancelled(self) -> None:
        if self.is_cancelled():
            raise Cancelled

    def worded(self, message: str) -> str:
        """Hook: a message as this front end puts it."""
        return message

    def show_warning(self, message: str, is_caveat: bool) -> None:
        """Hook: shows a warning. A log may hold warnings back until its end."""
        self.show(message, is_warning=True)

    def show(self, message: str, is_warning: bool) -> None:
        """Hook: called once for each distinct message."""

    def show_progress(self, fraction_done: float) -> None:
        """Hook: called with each progress report."""

    def is_cancelled(self) -> bool:
        """Hook: whether the user has asked to stop."""
        return False


def spans(numbers: Iterable[int]) -> str:
    """Years or lines as a person lists them: '1983-1985, 1990'."""
    runs: list[list[int]] = []
    for number in sorted({int(n) for n in numbers}):
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in runs)
