"""One column's cells, each different value held once, and what can be told from them without their heading."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rcmsim.common.errors import quoted
from rcmsim.common.words import listed, simplified
from rcmsim.records.columns.cell_values import CLOCK_TIMES, is_blank, kind_of
from rcmsim.records.columns.headings import DATES, NAMES, NUMBERS
from rcmsim.records.columns.units import unit_in, unit_named
from rcmsim.records.files.cells import shown

_SAMPLE = 200
_MOSTLY = 0.6
_MOST_UNITS = 8
_EXAMPLES = 3
_UNIT_HEADINGS = ("unit", "units", "uom", "un", "einheit", "unite", "unidad", "unidade", "unita", "eenheid", "enhet")

Rows = NDArray[np.int64]
"""The indices of some of a table's rows."""


def rows_of_each(places: NDArray[np.int64]) -> list[Rows]:
    """From the place of each row's name, the rows of each name, in the order of the file."""
    return np.split(np.argsort(places, kind="stable"), np.cumsum(np.bincount(places))[:-1])


@dataclass(frozen=True, eq=False)
class Column:
    heading: str
    cells: list[str]
    """The different ones, as the file has them."""
    codes: NDArray[np.int32]
    """For each row, the place of its cell among those."""
    is_whole: bool = True
    """False where its many different cells were not all kept. `Table.column` then loads them."""

    @cached_property
    def values(self) -> list[str]:
        return list(map(shown, self.cells))

    def text(self) -> list[str]:
        return list(map(self.values.__getitem__, self.codes.tolist()))

    def at(self, row: int) -> str:
        return self.values[self.codes[row]]

    def values_in(self, rows: NDArray[np.bool_]) -> set[str]:
        return {self.values[code] for code in np.unique(self.codes[rows]).tolist()}

    def each(self, meaning: Callable[[str], Any], kind: Any = bool) -> Any:
        """An array with an entry for each row. Each different value is looked at once."""
        return np.array(list(map(meaning, self.values)), dtype=kind)[self.codes]

    def first_row(self, cell: int) -> int:
        return int(np.argmax(self.codes == cell))

    def only(self, rows: NDArray[np.bool_]) -> Column:
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.cells)) > 0
        cells = [self.cells[at] for at in np.flatnonzero(used).tolist()]
        return Column(self.heading, cells, (np.cumsum(used, dtype=np.int32) - 1)[codes], self.is_whole)

    @cached_property
    def filled(self) -> NDArray[np.bool_]:
        return np.fromiter(map(bool, self.cells), bool, len(self.cells))[self.codes]

    @cached_property
    def names(self) -> tuple[list[str], NDArray[np.int64]]:
        """Its names, and each row's place among them or -1. Those that differ in letter case or spaces are one."""
        spelt: dict[str, str] = {}
        keys = []
        for value in self.values:
            tidy = " ".join(unicodedata.normalize("NFC", value).split())
            keys.append(tidy.casefold())
            spelt.setdefault(keys[-1], tidy)
        spelt.pop("", None)
        places = {key: place for place, key in enumerate(spelt)}
        return list(spelt.values()), np.array([places.get(key, -1) for key in keys], dtype=np.int64)[self.codes]

    @cached_property
    def lower_names(self) -> set[str]:
        return {name.casefold() for name in self.names[0]}

    @cached_property
    def _kinds(self) -> list[str]:
        codes = self.codes[self.filled]
        sample = (self.cells[code] for code in codes[:: max(1, len(codes) // _SAMPLE)].tolist())
        return [kind_of(cell) for cell in sample if not is_blank(cell)]

    @cached_property
    def holds(self) -> str | None:
        """What most of its cells are. None for an empty column."""
        if not self._kinds:
            return None
        kinds = (NUMBERS, DATES, CLOCK_TIMES)
        return next((kind for kind in kinds if self._kinds.count(kind) >= _MOSTLY * len(self._kinds)), NAMES)

    def may_hold(self, kind: str | None, *, by_heading: bool) -> bool:
        """`by_heading` is for an exact heading. One fitting value is then enough, so a bad cell gets its own error."""
        if kind not in (NUMBERS, DATES):
            return True
        fitting = (NUMBERS, CLOCK_TIMES) if kind == NUMBERS else (DATES,)
        if by_heading:
            return not self._kinds or bool({*self._kinds} & {*fitting, NUMBERS})
        if kind == DATES and self.holds == NUMBERS:  # a spreadsheet's day numbers, or 20240131
            return all(re.fullmatch(r"([2-5]\d{4}([.,]\d+)?|(19|20)\d{6})?", value) for value in self.values[:_SAMPLE])
        return self.holds in fitting

    def repeats(self, *, most: int | None = None) -> bool:
        """Whether it sorts the rows into several groups. Empty cells are one of them."""
        if not self.is_whole or len(self.cells) > 5 * (most or len(self.codes)):
            return False
        groups = len(self.names[0]) + (not self.filled.all())
        return 2 <= groups <= (most or 0.8 * len(self.codes)) and groups < len(self.codes)

    @property
    def has_repeated_names(self) -> bool:
        """Short names or whole numbers, as those of assets are."""
        if self.holds not in (NAMES, NUMBERS) or self.filled.mean() < _MOSTLY or not self.repeats():
            return False
        names = self.names[0][:_SAMPLE]
        if self.holds == NUMBERS and not all(name.isdigit() or re.search(r"[^\W\d]", name) for name in names):
            return False
        return len(names) > 1 and np.median([len(name.split()) for name in names]) <= 4

    @property
    def has_few_words(self) -> bool:
        """Two or three, as a status has. A mark in some rows and nothing in the others counts as two."""
        if self.holds != NAMES or not self.repeats(most=3):
            return False
        return all(len(name.split()) <= 4 and not re.search(r"\d", name) for name in self.names[0])

    @property
    def gives_units(self) -> bool:
        """Whether it says which unit a number is in, and so does not name the units of a fleet."""
        is_headed_so = simplified(self.heading).rpartition(" ")[2] in _UNIT_HEADINGS
        if not is_headed_so and len(self.cells) > _MOST_UNITS:
            return False
        units = {unit_in(f"({value})") for value in self.values[:_SAMPLE] if value}
        are_spelt_out = all(unit_named(value) for value in self.values if value) and max(map(len, self.values)) > 1
        return bool(units) and None not in units and (is_headed_so or (len(units) > 1 and are_spelt_out))

    def examples(self) -> str:
        return listed([quoted(value) for value in self.values[: _EXAMPLES + 1] if value][:_EXAMPLES])
