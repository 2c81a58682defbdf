"""Fills an empty SQLite R-tree with boxes that repeat, as a layer's do in each period.

Adding boxes one by one takes three times as long as writing their rows. So the nodes are packed
here, as GDAL does itself from 3.8, in the format that SQLite's ext/rtree/rtree.c sets out.
"""

from __future__ import annotations

import sqlite3
import struct
from collections.abc import Callable, Iterator

import numpy as np

from .sql import quoted

_ROOT = 1
# A node starts with the tree's depth, if it is the root, and then its number of entries.
_HEADER = struct.Struct(">HH")
# A row's id or a child node's number, and then west, east, south and north.
_ENTRY = np.dtype([("id", ">i8"), ("box", ">f4", 4)])


def fill_rtree(
    connection: sqlite3.Connection,
    name: str,
    boxes: np.ndarray,
    repeats: int,
    check_cancelled: Callable[[], None],
) -> None:
    """Ids count from 1 through `boxes` (west, south, east, north), and on through each repeat."""
    tree = _Tree(connection, name, _rounded_outwards(boxes), repeats, check_cancelled)
    try:
        connection.execute(f"DELETE FROM {tree.table('_node')} WHERE nodeno != {_ROOT}")
    except sqlite3.OperationalError:
        # In its defensive mode, as on macOS, SQLite lets nothing else write a tree's nodes.
        tree.add_one_by_one()
    else:
        tree.pack()


def _rounded_outwards(boxes: np.ndarray) -> np.ndarray:
    """In a node's order and single precision, each still around all of its polygon."""
    exact = boxes[:, [0, 2, 1, 3]]
    outwards = np.array([-np.inf, np.inf, -np.inf, np.inf], dtype=np.float32)
    rounded = exact.astype(np.float32)
    is_inside = (rounded - exact) * np.sign(outwards) < 0
    return np.where(is_inside, np.nextafter(rounded, outwards), rounded)


def _around(boxes: np.ndarray) -> list[float]:
    west, _, south, _ = boxes.min(axis=0)
    _, east, _, north = boxes.max(axis=0)
    return [west, east, south, north]


def _tiles(boxes: np.ndarray, size: int) -> list[np.ndarray]:
    """Groups of up to `size` neighbours: strips from south to north, each cut from west to east."""
    strip_size = size * int(np.ceil(np.sqrt(len(boxes) / size)))
    tiles = []
    northwards = np.argsort(boxes[:, 2], kind="stable")
    for strip in np.split(northwards, range(strip_size, len(boxes), strip_size)):
        eastwards = strip[np.argsort(boxes[strip, 0], kind="stable")]
        tiles += np.split(eastwards, range(size, len(strip), size))
    # In the order of their rows, which a query then reads with the fewest jumps.
    return [np.sort(tile) for tile in tiles]


class _Tree:
    """A leaf is one tile of the boxes in one repeat."""

    def __init__(
        self,
        connection: sqlite3.Connection,
        name: str,
        boxes: np.ndarray,
        repeats: int,
        check_cancelled: Callable[[], None],
    ) -> None:
        self._connection = connection
        self._name = name
        self._boxes = boxes
        self._repeats = repeats
        self._check_cancelled = check_cancelled
        root = connection.execute(f"SELECT length(data) FROM {self.table('_node')}")
        (self._node_bytes,) = root.fetchone()
        self._capacity = (self._node_bytes - _HEADER.size) // _ENTRY.itemsize

    def table(self, suffix: str = "") -> str:
        return quoted(self._name + suffix)

    def add_one_by_one(self) -> None:
        insert = f"INSERT INTO {self.table()} VALUES (?, ?, ?, ?, ?)"
        for row_id, box in enumerate(self._each_box(), 1):
            self._check_cancelled()
            self._connection.execute(insert, (row_id, *box))

    def _each_box(self) -> Iterator[list[float]]:
        for _ in range(self._repeats):
            yield from self._boxes.tolist()

    def pack(self) -> None:
        tiles = _tiles(self._boxes, self._capacity)
        leaf_count = len(tiles) * self._repeats
        first_leaf = _ROOT if leaf_count == 1 else _ROOT + 1
        first_ids = 1 + len(self._boxes) * np.arange(self._repeats, dtype=np.int64)
        first_leaf_of_box = np.zeros(len(self._boxes), dtype=np.int64)
        for index, tile in enumerate(tiles):
            first_leaf_of_box[tile] = number = first_leaf + index * self._repeats
            self._write_nodes(number, first_ids[:, None] + tile, self._boxes[tile])
        self._list_leaves(first_leaf_of_box)
        tile_boxes = np.array([_around(self._boxes[tile]) for tile in tiles])
        self._write_branches(first_leaf, np.repeat(tile_boxes, self._repeats, axis=0))

    def _write_nodes(self, number: int, ids: np.ndarray, boxes: np.ndarray, depth: int = 0) -> None:
        """A node for each row of `ids`, numbered from `number`. They all have those boxes."""
        self._check_cancelled()
        entries = np.zeros(ids.shape, dtype=_ENTRY)
        entries["id"] = ids
        entries["box"] = boxes
        header = _HEADER.pack(depth if number == _ROOT else 0, len(boxes))
        nodes = ((header + row.tobytes()).ljust(self._node_bytes, b"\0") for row in entries)
        self._connection.executemany(
            f"INSERT OR REPLACE INTO {self.table('_node')} VALUES (?, ?)",
            enumerate(nodes, number),
        )

    def _list_leaves(self, first_leaf_of_box: np.ndarray) -> None:
        """Which leaf holds each id. A repeat's follow from the first's."""
        table = self.table("_rowid")
        count = len(self._boxes)
        self._connection.executemany(
            f"INSERT INTO {table} VALUES (?, ?)",
            enumerate(first_leaf_of_box.tolist(), 1),
        )
        for repeat in range(1, self._repeats):
            self._check_cancelled()
            self._connection.execute(
                f"INSERT INTO {table} SELECT rowid + ?, nodeno + ? FROM {table} WHERE rowid <= ?",
                (repeat * count, repeat, count),
            )

    def _write_branches(self, first_leaf: int, leaf_boxes: np.ndarray) -> None:
        """Each level groups the nodes below it in their order, until one is left."""
        numbers = first_leaf + np.arange(len(leaf_boxes), dtype=np.int64)
        boxes = leaf_boxes
        depth = 0
        while len(numbers) > 1:
            depth += 1
            cuts = range(self._capacity, len(numbers), self._capacity)
            groups = list(zip(np.split(numbers, cuts), np.split(boxes, cuts)))
            first = int(numbers[-1]) + 1 if cuts else _ROOT
            for number, (children, child_boxes) in enumerate(groups, first):
                self._write_nodes(number, children[None], child_boxes, depth)
                self._connection.executemany(
                    f"INSERT INTO {self.table('_parent')} VALUES (?, {number})",
                    children[:, None].tolist(),
                )
            numbers = first + np.arange(len(groups), dtype=np.int64)
            boxes = np.array([_around(child_boxes) for _, child_boxes in groups])
