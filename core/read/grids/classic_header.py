"""How long a classic NetCDF file must be. The library reads a missing end as zeros, in silence."""

from __future__ import annotations

import math
from pathlib import Path
from typing import BinaryIO

from ...errors import InputError
from .grid_paths import signature

# By type code, from the NetCDF classic format's specification.
_TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}


def _padded(size: int) -> int:
    return size + -size % 4


class _Header:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        version = file.read(4)[3]
        self.count_bytes = 8 if version == 5 else 4
        self.offset_bytes = 4 if version == 1 else 8

    def number(self, size: int = 0) -> int:
        return int.from_bytes(self._file.read(size or self.count_bytes), "big")

    def skip(self, value_bytes: int = 1) -> None:
        """Skips a counted run of values, such as a name."""
        self._file.seek(_padded(self.number() * value_bytes), 1)

    def entries(self) -> range:
        self.number(4)
        return range(self.number())

    def skip_attributes(self) -> None:
        for _ in self.entries():
            self.skip()
            self.skip(_TYPE_BYTES.get(self.number(4), 0))


def check_length(path: Path) -> None:
    if path.is_file() and signature(path).startswith(b"CDF"):
        with path.open("rb") as file:
            if path.stat().st_size < _needed_bytes(file):
                raise InputError(
                    f"{path.name} is cut short. Check that the file is whole: download or export "
                    "it again."
                )


def _needed_bytes(file: BinaryIO) -> int:
    """The file's length up to its last byte of data. The library must have opened it already."""
    header = _Header(file)
    records = header.number()
    # A file that was streamed does not count its records.
    records = 0 if records == 256**header.count_bytes - 1 else records
    lengths = []
    for _ in header.entries():
        header.skip()
        lengths.append(header.number())
    header.skip_attributes()
    ends = [0]
    in_records = []
    for _ in header.entries():
        header.skip()
        shape = [lengths[header.number()] for _ in range(header.number())]
        header.skip_attributes()
        size = math.prod(filter(None, shape)) * _TYPE_BYTES.get(header.number(4), 0)
        header.number()
        end = header.number(header.offset_bytes) + size
        if 0 in shape:
            in_records.append((end, size))
        else:
            ends.append(end)
    # A lone record variable is not padded.
    record_bytes = sum(_padded(size) if len(in_records) > 1 else size for _, size in in_records)
    return max(ends + [end + (records - 1) * record_bytes for end, _ in in_records if records])
