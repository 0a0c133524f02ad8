"""The SimPy engine draws values for many assets at once with NumPy, and keeps them until they are wanted."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from rcmsim.simulation.random_numbers import scramble
from rcmsim.simulation.series import IN_BLOCKS, uniforms
from rcmsim.simulation.tables import DistributionRow

_NEIGHBOURS, _VALUES_AT_ONCE, _SHORTEST_ROW, _LONGEST_ROW = 512, 1024, 4, 64
"""Most streams of a short run give only a few values, so rows are no longer than NumPy needs to be quick."""


class _Neighbours:
    """A block has a row for each of them. It lives for as long as any is reading from it."""

    def __init__(self, keys: Sequence[int]) -> None:
        self.keys = np.array(keys, np.uint64)[:, None]
        self.length = min(max(_VALUES_AT_ONCE // len(keys), _SHORTEST_ROW), _LONGEST_ROW)
        self.blocks: WeakValueDictionary[tuple[int, int], Any] = WeakValueDictionary()

    def block(self, distribution: DistributionRow, first: int) -> Any:
        if (block := self.blocks.get((id(distribution), first))) is None:
            survival = uniforms(self.keys + distribution.stream, np.arange(first, first + self.length, dtype=np.uint64))
            with np.errstate(over="ignore"):
                block = IN_BLOCKS[distribution.family](survival, distribution.a, distribution.b)
            self.blocks[id(distribution), first] = block
        return block


class DrawnAhead:
    """For one asset."""

    def __init__(self, neighbours: _Neighbours, row: int) -> None:
        self.neighbours, self.row, self.length = neighbours, row, neighbours.length
        self.firsts: dict[int, int] = {}
        self.blocks: dict[int, Any] = {}
        """Those in hand, by distribution. Pairs in one dictionary would keep the garbage collector busy."""

    def value(self, distribution: DistributionRow, index: int) -> float:
        place, which = index % self.length, id(distribution)
        if self.firsts.get(which) != index - place:
            self.firsts[which], self.blocks[which] = index - place, self.neighbours.block(distribution, index - place)
        return self.blocks[which].item(self.row, place)


def drawn_ahead(run_key: int, assets: int) -> Iterator[DrawnAhead]:
    """For each asset of a fleet or a group."""
    for first in range(0, assets, _NEIGHBOURS):
        keys = [scramble(run_key, place) for place in range(first, min(first + _NEIGHBOURS, assets))]
        neighbours = _Neighbours(keys)
        yield from (DrawnAhead(neighbours, row) for row in range(len(keys)))
