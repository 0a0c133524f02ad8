"""A row of a study's workbook, and values that remember the cells which they came from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from rcmsim.common.errors import InputError, Place
from rcmsim.study.book import layout
from rcmsim.study.book.layout import Column, Kind
from rcmsim.study.source import Source, Trail, parse
from rcmsim.study.writing import Commented


@dataclass(frozen=True)
class Row:
    cells: Mapping[str, str]
    """By heading, those that are not empty."""
    place: str
    addresses: Mapping[str, str]
    """By heading, what to add to the sheet's name in an error."""
    sheet: str
    """With its file."""

    def __getitem__(self, column: Column) -> str:
        return self.cells.get(column.heading, "")

    def at(self, column: Column) -> Place:
        address = self.addresses.get(column.heading)
        return Place(f'{self.sheet}, {address} ("{column.heading}")' if address else self.place)

    def error(self, column: Column, message: str) -> InputError:
        return self.at(column).error(message)

    def value(self, column: Column) -> Any:
        text = self[column]
        if column.kind == Kind.YAML or (column.kind == Kind.LINES and text.startswith("[") and text.endswith("]")):
            return self.parsed(column, text)
        if column.kind == Kind.LINES:
            return [line.strip() for line in text.splitlines() if line.strip()]
        if column.kind == Kind.FLAG:
            return {"yes": "true", "no": "false"}.get(text.casefold(), text)
        return text

    def parsed(self, column: Column, text: str) -> Any:
        return parse(text, str(self.at(column))).data


@dataclass(frozen=True)
class FromCells(Source):
    """Values that will be a file, and whose faults are told by the workbook's cells."""

    cells: dict[Trail, Place] = field(default_factory=dict)
    rows: dict[Trail, tuple[Row, Sequence[Column]]] = field(default_factory=dict)

    def place(self, *trail: str | int) -> Place:
        steps = Source.plain(trail)
        for end in range(len(steps), -1, -1):
            if steps[:end] in self.rows:
                row, columns = self.rows[steps[:end]]
                rest = steps[end:]
                own = [column for column in columns if rest and column.key and _overlap(column.steps, rest)]
                if own:
                    return row.at(max(own, key=lambda column: bool(row[column])))
            if steps[:end] in self.cells:
                return self.cells[steps[:end]]
        return Place(str(self.path))

    def came_from(self, trail: Trail, place: Place) -> None:
        self.cells.setdefault(Source.plain(trail), place)
        self.lines.setdefault(Source.plain(trail), 0)

    def section(self, trail: Trail, row: Row, columns: Sequence[Column], *, comments: bool = True) -> Commented:
        """The row's values, as they are to stand at that trail."""
        found = Commented(row[layout.COMMENTS] if comments else "")
        self.came_from(trail, Place(row.place))
        self.rows[Source.plain(trail)] = row, columns
        for column in (column for column in columns if column.key and row[column]):
            inner: dict[str, Any] = found
            for step in column.steps[:-1]:
                inner = inner.setdefault(step, {})
            inner[column.steps[-1]] = row.value(column)
        return found


def _overlap(steps: Trail, others: Trail) -> bool:
    """Whether one lies within the other."""
    return all(step == other for step, other in zip(steps, others, strict=False))
