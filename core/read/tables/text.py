"""The encoding and separator of a text file."""

from __future__ import annotations

import codecs
import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from ...errors import InputError

WHITESPACE = " "
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SNIFFED_LINES = 200
# Commas and spaces also occur inside numbers and names.
_WEIGHTS = {",": 1, "\t": 2.5, ";": 2.5, "|": 2.5, WHITESPACE: 0.7}
_NUMBER_CELL = re.compile(r'(^|[,;|\s"])[-+]?[\d.]*\d([,;|\s"]|$)')
_EVEN_SHARE = 0.8
# Bytes that were not decoded, control codes, and how UTF-8 looks in a Western code page.
_MISREAD = re.compile(r"[\udc80-\udcff\x80-\x9f]|[ÂÃ][^\x00-\x7f]|â€")


def detect_encoding(start: bytes, name: str) -> str:
    """The encoding that a file's first bytes show. What is not Unicode is taken as Windows-1252."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    sample = start[:2000]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if sample[offset::2].count(0) > 0.4 * len(sample) and 0 not in sample[1 - offset :: 2]:
            return encoding
    if 0 in sample.rstrip(b"\0"):
        raise InputError(f"{name} is not a text table. Save it as CSV, xlsx, ods or GeoPackage.")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def mended(value: Any) -> Any:
    """An attribute whose file states no encoding, or a wrong one, as UTF-8 or else Windows-1252.

    GDAL passes on bytes that it cannot decode, and takes others to be Latin-1.
    """
    if not isinstance(value, (str, bytes)) or value.isascii():
        return value
    if isinstance(value, str):
        if not _MISREAD.search(value):
            return value
        for encoding in ("latin-1", "cp1252", "utf-8"):
            with suppress(UnicodeEncodeError):
                return mended(value.encode(encoding, "surrogateescape"))
        return value
    try:
        return value.decode("utf-8")
    except UnicodeDecodeError:
        return value.decode("cp1252", "replace")


def split_lines(data: bytes, name: str) -> list[str]:
    text = data.decode(detect_encoding(data, name), errors="replace")
    # A DOS end-of-file mark, or a byte-order mark left inside by joining files.
    return re.split(r"\r\r\n|\r\n|\r|\n", text.rstrip("\x1a\0").replace("\ufeff", ""))


def is_comment(line: str) -> bool:
    return line.lstrip(' "').startswith(("#", "//")) or line.lower().strip('"').startswith("sep=")


def split_cells(lines: Iterable[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """The line number and trimmed cells of each record."""
    if separator == WHITESPACE:
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(
        (line + "\n" for line in lines), delimiter=separator, skipinitialspace=separator != "\t"
    )
    first_line = 1
    for cells in reader:
        yield first_line, [cell.strip() for cell in cells]
        first_line = reader.line_num + 1


def detect_separator(lines: list[str]) -> str:
    """The separator that cuts a header and its rows alike, or else gives most columns evenly."""
    declared = re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE) if lines else None
    if declared:
        return declared[1]
    sample = [line for line in lines[:5000] if line.strip() and not is_comment(line)]
    sample = sample[:_SNIFFED_LINES]
    widths = {
        separator: [len(next(split_cells([line], separator))[1]) for line in sample]
        for separator in _WEIGHTS
    }
    is_words = [not _NUMBER_CELL.search(line) for line in sample]
    headers = {separator: _header_line(own, is_words) for separator, own in widths.items()}
    # Any title or wordy column has spaces, so those never count as cutting a header.
    headers[WHITESPACE] = len(sample)
    return max(headers, key=lambda own: (-headers[own], _evenness(widths[own]) * _WEIGHTS[own]))


def _header_line(widths: list[int], is_words: list[bool]) -> int:
    """The first line of words that heads rows of its own width; or one past the last line."""
    for line, width in enumerate(widths[:-1]):
        ends_the_words = is_words[line] and (not is_words[line + 1] or all(is_words[line:]))
        below = widths[line + 1 :]
        # R puts row names under no header.
        fits = width > 1 and below[0] in (width, width + 1)
        if ends_the_words and fits and below.count(below[0]) >= _EVEN_SHARE * len(below):
            return line
    return len(widths)


def _evenness(widths: list[int]) -> float:
    """The usual number of columns, lessened by how many rows have another."""
    wide = [(count, width) for width, count in Counter(widths).items() if width > 1]
    if not wide:
        return 0
    # Rows may be ragged, so any row with this separator counts, though less than an even one.
    share = (max(wide)[0] + sum(count for count, _ in wide)) / (2 * len(widths))
    return max(wide)[1] * share**2
