"""A reply's records, judged by its bytes and its fields and never by its status."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Sequence
from typing import Any
from xml.parsers import expat

from ..model.species import folded
from ..wording import in_words
from .client import Fault

Record = dict[str, str]

_BOM = b"\xef\xbb\xbf"
_WEB_PAGE = re.compile(rb"<!doctype\s+html|<(html|head|body|meta|title|script|h1)\b", re.IGNORECASE)
_CHANGED = "The service has probably changed: look for a newer release of Prerecruit."
_MISSING = ("NA", "NULL")


def cut_short() -> Fault:
    return Fault("the reply was cut short", "Try again later.", may_pass=True)


def empty() -> Fault:
    return Fault("the reply was empty", "Try again later.")


def unlike(expected: str) -> Fault:
    return Fault(f"the reply is not {expected}", _CHANGED)


def check_not_a_web_page(body: bytes) -> None:
    start = body.removeprefix(_BOM).lstrip()[:2000]
    if start.startswith(b"<") and _WEB_PAGE.search(start):
        raise Fault(
            "the reply is a web page (HTML) and not data, as from a proxy or a login page",
            "Open the address in a browser to read that page, and check the proxy and its login "
            "in Settings › Options › Network.",
        )


def json_value(body: bytes) -> Any:
    """A reply's JSON value, or None for an empty reply."""
    text = body.removeprefix(_BOM).strip()
    if not text:
        return None
    try:
        return json.loads(text.decode("utf-8", "replace"))
    except (ValueError, RecursionError):
        raise (cut_short() if text[:1] in b"[{" else unlike("JSON")) from None


def json_records(body: bytes, required: Sequence[str]) -> list[Record]:
    """A JSON reply's records, each value as text, with '' for a missing one."""
    records = json_value(body) or []
    if not (isinstance(records, list) and all(isinstance(own, dict) for own in records)):
        raise unlike("a list of records")
    return _with_fields(records, required)


def xml_records(body: bytes, required: Sequence[str]) -> list[Record]:
    """The children of the root, each with the text of its own children."""
    text = body.removeprefix(_BOM).strip()
    if not text:
        return []
    if not text.startswith(b"<"):
        raise unlike("XML")
    records: list[Record] = []
    path: list[str] = []

    def start(tag: str, attributes: object) -> None:
        path.append(tag.rpartition(":")[2])
        if len(path) == 1 and not path[0].startswith("ArrayOf"):
            raise unlike("a list of records")
        if len(path) == 2:
            records.append({})
        elif len(path) == 3:
            records[-1][path[2]] = ""

    def add_text(piece: str) -> None:
        if len(path) == 3:
            records[-1][path[2]] += piece

    def refuse_doctype(*declared: object) -> None:
        # Its entities could expand without limit.
        raise unlike("a list of records")

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: path.pop()
    parser.CharacterDataHandler = add_text
    parser.StartDoctypeDeclHandler = refuse_doctype
    for piece, is_last in ((text, False), (b"", True)):
        try:
            parser.Parse(piece, is_last)
        except (expat.ExpatError, LookupError, ValueError):
            raise (cut_short() if is_last else unlike("XML")) from None
    return _with_fields(records, required)


def _with_fields(records: list[dict[str, Any]], required: Sequence[str]) -> list[Record]:
    """The required fields take our spelling: ICES has changed their capitals before."""
    spelling = {folded(name): name for name in required}
    names = {name: spelling.get(folded(name), name) for name in field_names(records)}
    absent = [name for name in required if name not in names.values()]
    if records and absent:
        raise Fault(f"the reply lacks the field {in_words(absent)}", _CHANGED)
    blank = dict.fromkeys(required, "")
    return [
        {**blank, **{names[name]: _text(value) for name, value in record.items()}}
        for record in records
    ]


def field_names(records: Iterable[dict[str, Any]]) -> list[str]:
    return list(dict.fromkeys(name for record in records for name in record))


def _text(value: Any) -> str:
    text = "" if value is None else " ".join(str(value).split())
    return "" if text in _MISSING else text


def whole_number(record: Record, field: str) -> int:
    """A field as a whole number, the only kind of value that may enter a file name or a query."""
    if not re.fullmatch(r"[0-9]{1,9}", record[field]):
        raise Fault(f"the reply's {field} is not a whole number", _CHANGED)
    return int(record[field])
