"""One service's files: from the folder where they are up to date, and otherwise from the web."""

from __future__ import annotations

from collections.abc import Callable, Sized
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any, Generic, TypeVar

from ..errors import InputError
from ..feedback import Feedback
from ..wording import counted, sentences
from . import saved_replies
from .client import NOT_FOUND, Client, Fault
from .replies import check_not_a_web_page
from .saved_replies import Origin

Content = TypeVar("Content", bound=Sized)


@dataclass(frozen=True)
class Wanted(Generic[Content]):
    # As in 'the temperature of 2005'.
    subject: str
    file_name: str
    query: str
    # Raises a Fault for a file that cannot be used. An empty result means that there is no data.
    read: Callable[[Path], Content]
    # A saved file with this stamp is up to date. With none, the service is always asked.
    stamp: str = ""
    assessment_key: str = ""
    doi: str = ""
    # An index says what else to fetch. It is saved only once all of that is.
    is_index: bool = False
    # Whether status 404 means no data, and not that the service has moved.
    may_be_absent: bool = False
    # A file that is not whole is used, but is asked for again in the next run.
    is_whole: Callable[[Content], bool] = field(default_factory=lambda: bool)


@dataclass(frozen=True)
class Held(Generic[Content]):
    content: Content
    origin: Origin


class Fetcher:
    """After a fault it asks the service for nothing more, and goes on with what is saved."""

    def __init__(self, client: Client, folder: Path, is_offline: bool, feedback: Feedback) -> None:
        self.service = client.service
        self.folder = folder
        self._client = client
        self._feedback = feedback
        self._is_offline = is_offline
        self._fault: tuple[Wanted[Any], Fault] | None = None
        self._missing: list[Wanted[Any]] = []
        self._unusable: dict[str, Fault] = {}
        self._indexes: list[tuple[Path, bytes, Origin]] = []

    @property
    def is_online(self) -> bool:
        return not (self._is_offline or self._fault)

    def saved(self, wanted: Wanted[Content]) -> Held[Content] | None:
        """The folder's copy, however old, if it can be used."""
        path = self.folder / wanted.file_name
        if not path.is_file():
            return None
        try:
            return Held(_read(wanted, path), self._origin_of(wanted, path))
        except Fault as fault:
            self._unusable[wanted.file_name] = fault
            return None

    def get(self, wanted: Wanted[Content], is_needed: bool = True) -> Held[Content] | None:
        """A file, saved or fetched; or None, and then `finish` fails if the file is needed."""
        self._feedback.check_cancelled()
        saved = self.saved(wanted)
        if saved and wanted.stamp and saved.origin.stamp == wanted.stamp:
            return saved
        if self.is_online:
            try:
                return self._fetch(wanted, saved)
            except Fault as fault:
                self._fault = wanted, fault
        if saved is None and is_needed:
            self._missing.append(wanted)
        return saved

    def _origin_of(self, wanted: Wanted[Any], path: Path) -> Origin:
        origin = saved_replies.origin_of(path)
        if origin.address:
            return origin
        return replace(origin, doi=self.service.doi, terms=self.service.terms)

    def _fetch(self, wanted: Wanted[Content], saved: Held[Content] | None) -> Held[Content]:
        path = self.folder / wanted.file_name

        def read(body: bytes) -> Content:
            with saved_replies.aside(path) as trial:
                trial.write_bytes(body)
                return _read(wanted, trial)

        try:
            body, content = self._client.get(wanted.query, read)
        except Fault as fault:
            if not (wanted.may_be_absent and fault.status == NOT_FOUND):
                raise
            body, content = b"", read(b"")
        if saved and len(saved.content) and not len(content):
            self._feedback.warn(
                f"{self.service.name} gave an empty reply for {wanted.subject}.",
                effect=f"The copy of {saved.origin.retrieved} is used.",
            )
            return saved
        origin = Origin(
            self._client.address(wanted.query),
            date.today().isoformat(),
            wanted.stamp if wanted.is_whole(content) else "",
            wanted.assessment_key,
            wanted.doi or self.service.doi,
            self.service.terms,
            saved_replies.digest(body),
        )
        if wanted.is_index:
            self._indexes.append((path, body, origin))
        else:
            saved_replies.save(path, body, origin)
        return Held(content, origin)

    def by_hand(self, wanted: Wanted[Any]) -> str:
        return (
            f"open {self._client.address(wanted.query)} in a browser, and save the reply as "
            f"{self.folder / wanted.file_name} (make that folder if need be)"
        )

    def finish(self) -> None:
        """Raises if a needed file is missing, and warns if saved files could not be checked."""
        if self._missing:
            raise InputError(self._failure())
        for index in self._indexes:
            saved_replies.save(*index)
        if self._fault:
            self._feedback.warn(
                self._cause(*self._fault),
                effect="The files that the folder already holds are used. Newer ones may exist.",
                remedy=self._fault[1].remedy,
            )

    def _cause(self, wanted: Wanted[Any], fault: Fault) -> str:
        return f"Cannot download {wanted.subject} from {self.service.name}: {fault}."

    def _failure(self) -> str:
        first, *others = self._missing
        for wanted in others:
            self._feedback.info(f"Also missing: {wanted.subject}. By hand, {self.by_hand(wanted)}")
        if self._fault:
            cause = sentences(self._cause(*self._fault), self._fault[1].remedy)
        else:
            cause = f"The folder lacks {first.subject}. Turn OFFLINE off to download it."
        unusable = self._unusable.get(first.file_name)
        return sentences(
            cause,
            f"The saved {first.file_name} cannot be used: {unusable}." if unusable else "",
            f"To get {first.subject} by hand, {self.by_hand(first)}. Then run this again with "
            "the same folder.",
            f"The log lists {counted(len(others), 'more missing file')}." if others else "",
        )


def _read(wanted: Wanted[Content], path: Path) -> Content:
    with path.open("rb") as file:
        check_not_a_web_page(file.read(4096))
    return wanted.read(path)
