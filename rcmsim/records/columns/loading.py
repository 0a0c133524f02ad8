"""From the rows under a header to columns, a block of rows at a time so that memory stays small."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection
from itertools import chain, count, islice
from operator import itemgetter
from pathlib import Path

import numpy as np

from rcmsim.records.columns.column import Column
from rcmsim.records.columns.layout import Layout
from rcmsim.records.files.cells import MAX_CELLS, too_large

_BLOCK_CELLS = 3000
_MOST_KEPT = 50_000
"""Different cells, in a column that is not likely to be read. It is loaded again if it is."""
_NOT_KEPT = "..."
_LINE, _CELLS = itemgetter(0), itemgetter(1)


class _Gathered:
    def __init__(self, is_wanted: bool) -> None:
        self.places: dict[str, int] = defaultdict(count().__next__)
        self.blocks: list[np.ndarray] = []
        self.is_wanted, self.is_whole = is_wanted, True

    def add(self, cells: list[str]) -> None:
        if self.is_wanted or len(self.places) <= _MOST_KEPT:
            self.blocks.append(np.fromiter(map(self.places.__getitem__, cells), np.int32, len(cells)))
            return
        self.is_whole, filled = False, np.fromiter(map(bool, map(str.strip, cells)), bool, len(cells))
        self.blocks.append(np.where(filled, self.places[_NOT_KEPT], self.places[""]).astype(np.int32))

    def column(self, heading: str) -> Column:
        cells, codes = list(self.places), np.concatenate([np.empty(0, np.int32), *self.blocks])
        self.places, self.blocks = {}, []
        if (stripped := list(map(str.strip, cells))) != cells:
            places = {cell: place for place, cell in enumerate(dict.fromkeys(stripped))}
            cells, codes = list(places), np.array([places[cell] for cell in stripped], np.int32)[codes]
        return Column(heading, cells, codes, self.is_whole)


def load_columns(
    path: Path, layout: Layout, wanted: Collection[int], too_wide: Callable[[int, list[str]], None]
) -> tuple[list[Column], np.ndarray]:
    """The columns, and the line of each row. A row with more cells than the header goes to `too_wide`."""
    width = len(layout.headings)
    gathered, lines = [_Gathered(index in wanted) for index in range(width)], list[int]()
    rows = layout.reading.rows()
    while block := list(islice(rows, max(1, _BLOCK_CELLS // width))):
        if block[0][0] <= layout.header_line or set(map(len, map(_CELLS, block))) != {width}:
            block = [(line, _fitted(line, row, layout, too_wide)) for line, row in block if line > layout.header_line]
        lines += map(_LINE, block)
        cells = list(chain.from_iterable(map(_CELLS, block)))
        for index, column in enumerate(gathered):
            column.add(cells[index::width])
        if len(lines) * width > MAX_CELLS:
            raise too_large(path)
    columns = [column.column(heading) for column, heading in zip(gathered, layout.headings, strict=True)]
    return columns, np.array(lines, dtype=np.int64)


def _fitted(line: int, row: list[str], layout: Layout, too_wide: Callable[[int, list[str]], None]) -> list[str]:
    width = len(layout.headings)
    if layout.reading.separator and "".join(row[width:]).strip():
        too_wide(line, row)
        return [""] * width
    return row[:width] + [""] * (width - len(row))
