"""Finding the table in a file: its separator or sheet, and its header below any title."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from rcmsim.common.errors import InputError, quoted
from rcmsim.common.words import listed
from rcmsim.records.columns.answers import Answers, Choice
from rcmsim.records.columns.cell_values import is_blank, is_value
from rcmsim.records.columns.headings import PARTIAL, Role, joined
from rcmsim.records.columns.units import unit_named
from rcmsim.records.files.cells import MAX_COLUMNS, Reading, shown, too_large

_HEADER_WITHIN = 60
_TALLEST_HEADER = 4

Pattern = tuple[str, ...]


@dataclass(frozen=True)
class Layout:
    reading: Reading
    header_line: int
    """Its last, or 0 if there is no header."""
    headings: list[str]
    score: tuple[int, float, int]
    titles: frozenset[Pattern] = frozenset()
    headers: frozenset[Pattern] = frozenset()
    """The rows above the header, and its own, to know them again on a later page."""
    first_column: tuple[str, ...] | None = None
    """Given where it looks more like a header than the header does."""


def pattern_of(cells: Iterable[str]) -> Pattern:
    """What a row has in common with its like on another page, whose numbers differ."""
    return tuple(re.sub(r"\d+", "#", " ".join(shown(cell).casefold().split())) for cell in cells if cell.strip())


def best_layout(path: Path, ways: list[Reading], roles: Sequence[Role], answers: Answers, numbered: bool) -> Layout:
    layouts, problem = [], None
    named = {joined(name) for role in roles for name in answers.all(role.key)}
    for way in ways:
        try:
            if layout := _Head(way, roles, named).layout(numbered):
                layouts.append(layout)
        except InputError as error:  # perhaps only the wrong separator
            problem = problem or error
    if any(len(one.headings) > 1 and one.score[1] > 0.5 and one.reading.separator != " " for one in layouts):
        layouts = [layout for layout in layouts if layout.reading.separator != " "]
    best = max(layouts, key=lambda layout: layout.score, default=None)
    if problem and (best is None or best.score[0] < 2 or len(best.headings) < 2):
        raise problem
    if best is None:
        raise InputError(f"{path}: the file is empty, or has no header with rows under it. Check the export.")
    if len(best.headings) > MAX_COLUMNS:
        raise too_large(path)
    rivals = [layout.reading.sheet or "" for layout in layouts if layout.score[0] == best.score[0]]
    if best.reading.sheet and len(rivals) > 1:
        how = answers.how_to_answer(Choice(f"if {quoted(name)}", "sheet", name) for name in rivals[:8])
        raise InputError(f"{path}: which sheet is meant, {listed(map(quoted, rivals), 'or')}?{how}")
    return best


class _Head:
    """The first rows of a reading that are not empty."""

    def __init__(self, way: Reading, roles: Sequence[Role], named: set[str]) -> None:
        self.way, self.roles, self.named = way, roles, named
        rows = ((line, row[: MAX_COLUMNS + 1]) for line, row in way.rows() if any(cell.strip() for cell in row))
        head = list(islice(rows, _HEADER_WITHIN))
        self.lines = [line for line, _ in head]
        self.rows = [[" ".join(cell.split()) for cell in row] for _, row in head]
        self.breaks = [sum(cell.count("\n") for cell in row) if way.separator else 0 for _, row in head]
        self.has_values = [any(map(is_value, row)) for row in self.rows]

    def layout(self, numbered: bool) -> Layout | None:
        if not self.rows:
            return None
        at, known = self.likeliest_header(numbered)
        if at is None:
            first, last, headings = 0, -1, [f"column {i + 1}" for i in range(len(self.rows[0]))]
        else:
            first, last = (at, at) if numbered else self.rows_of_header(at)
            headings = _stacked(self.rows[first : last + 1])
            known = max(known, self.known(headings))
        body, width = self.rows[last + 1 :], len(headings)
        fitting = sum(len(row) >= width / 2 and not "".join(row[width:]) for row in body) / max(len(body), 1)
        if self.way.separator == " " and (width < 2 or at is None or any(len(row) != width for row in body)):
            return None
        if self.way.separator is None:
            headings += [""] * (max(map(len, body), default=0) - width)
        down = self.headings_down(known) if not numbered else None
        points = self.known(down) if down else known if fitting > 0.5 or not body else 0
        return Layout(
            reading=self.way,
            header_line=0 if at is None else self.lines[last],
            headings=headings,
            score=(points, round(fitting, 1), -width if at is None else width),  # without a header, 12,5 is one number
            titles=frozenset(
                pattern for pattern in map(pattern_of, self.rows[:first]) if re.search(r"\w", str(pattern))
            ),
            headers=frozenset(map(pattern_of, self.rows[first : last + 1])),
            first_column=tuple(down) if down else None,
        )

    def likeliest_header(self, numbered: bool) -> tuple[int | None, int]:
        """The row with the most known headings, else the last row of text above the numbers, and its points."""
        widths = [sum(map(bool, row)) for row in self.rows]
        usual = sorted(widths)[len(widths) // 2]
        known = [
            self.known(row) if 2 * width >= usual and not row[0].startswith("# ") and _may_be_header(row) else 0
            for row, width in zip(self.rows, widths, strict=True)
        ]
        full = [has_values and 2 * width >= usual for has_values, width in zip(self.has_values, widths, strict=True)]
        last_text = full.index(True) - 1 if any(full) else widths.index(max(widths))
        if numbered:
            last_text = next(i for i, width in enumerate(widths) if width >= max(widths) - 1)
        elif last_text < 0 or known[last_text] == 0:
            known = [0 if is_full and points <= 2 else points for points, is_full in zip(known, full, strict=True)]
        at = max(range(len(known)), key=lambda i: (known[i], i == last_text, -i))
        if known[at] < 2 and last_text >= 0 and (at > last_text or widths[last_text] >= widths[at]):
            at = last_text  # a title or a record that only happens to hold a known word
        return None if not known[at] and last_text < 0 else at, known[at]

    def known(self, row: Sequence[str]) -> int:
        """Two points for each role with a heading of its own, and one for a role that a longer heading suggests."""
        cells = [cell for cell in row[:200] if cell and not is_value(cell)]
        points = 4 * len(self.named & {joined(cell) for cell in cells})
        best: dict[str, int] = {}
        for role in self.roles if cells else ():
            ranked = [(rank, cell) for cell in cells if (rank := role.rank(cell)) is not None]
            if ranked:
                rank, cell = min(ranked)
                best[cell] = max(best.get(cell, 0), 1 if rank == PARTIAL else 2)
        return points + sum(best.values())

    def rows_of_header(self, at: int) -> tuple[int, int]:
        first = last = at
        while last - first + 1 < _TALLEST_HEADER and self.follow(last) and self.goes_on_below(first, last):
            last += 1
        while last - first + 1 < _TALLEST_HEADER and self.follow(first - 1) and self.begins_above(first, last):
            first -= 1
        return first, last

    def follow(self, at: int) -> bool:
        """Whether this row and the next are both of text, with no empty row between them."""
        if not 0 <= at < len(self.rows) - 1 or self.has_values[at] or self.has_values[at + 1]:
            return False
        return self.lines[at + 1] == self.lines[at] + 1 + self.breaks[at]

    def goes_on_below(self, first: int, last: int) -> bool:
        above, row, body = _stacked(self.rows[first : last + 1]), self.rows[last + 1], self.rows[last + 2 :]
        filled = [at for at, cell in enumerate(row) if cell]
        if pattern_of(row) == pattern_of(self.rows[last]):
            return False
        if _merged_down(self.rows[last], row) or all(_is_unit(row[at]) for at in filled):
            return True
        over_values = [at for at in filled if _mostly_values(body, at)]
        others_are_headings = all(
            self.known([row[at]]) or not _cell(above, at) for at in filled if at not in over_values
        )
        if not over_values or not others_are_headings or any(is_blank(row[at]) for at in over_values):
            return False
        has_gaps = any(not _cell(above, at) for at in filled) or any(not _cell(row, at) for at in range(len(above)))
        return has_gaps or any(_is_unit(row[at]) or self.known([row[at]]) for at in over_values)

    def begins_above(self, first: int, last: int) -> bool:
        row, below = self.rows[first - 1], _stacked(self.rows[first : last + 1])
        filled = [at for at, cell in enumerate(row) if cell]
        if _merged_down(row, self.rows[first]):
            return True
        if filled == [0] or len(row) > len(below) + 1:
            return False
        names = [name.casefold() for name in below if name]
        fills_gaps = any(not _cell(below, at) and any(_cell(r, at) for r in self.rows[last + 1 :]) for at in filled)
        adds_meaning = self.known(_stacked([row, below])) > self.known(below) or (filled[0] > 0 and len(filled) > 1)
        return len(set(names)) < len(names) or fills_gaps or adds_meaning

    def headings_down(self, known_across: int) -> list[str] | None:
        column = [row[0] for row in self.rows if sum(map(bool, row)) > 1]
        if len(self.rows) >= _HEADER_WITHIN or len(set(column)) < len(column) or any(map(is_value, column)):
            return None
        points = self.known(column)
        return column if points >= 3 and points > known_across + 1 and points >= len(column) * 0.75 else None


def _may_be_header(row: Sequence[str]) -> bool:
    """A header may hold numbers, as a schedule's does, but a row that begins with one and has more is a record."""
    return not is_value(next(cell for cell in row if cell)) or sum(map(is_value, row)) <= 1


def _cell(row: Sequence[str], at: int) -> str:
    return row[at] if at < len(row) else ""


def _merged_down(upper: Sequence[str], lower: Sequence[str]) -> bool:
    return any(a and a == b for a, b in zip(upper, lower, strict=False))


def _mostly_values(rows: Sequence[Sequence[str]], at: int) -> bool:
    cells = [cell for row in rows if (cell := _cell(row, at))]
    return sum(map(is_value, cells)) > len(cells) / 2


def _is_unit(cell: str) -> bool:
    word = cell.strip(" ()[]")
    return (
        bool(unit_named(word)) and (len(word) > 1 or word in "h" or word != cell) or word in ("-", "$", "€", "£", "%")
    )


def _stacked(rows: Sequence[Sequence[str]]) -> list[str]:
    """One heading for each column. A heading that stands over several columns is written in the first of them."""
    headings: list[list[str]] = [[] for _ in range(max(map(len, rows)))]
    for level, row in enumerate(rows):
        spanning = ""
        for at, words in enumerate(headings):
            cell = shown(_cell(row, at))
            has_own_below = any(_cell(lower, at) not in ("", cell) for lower in rows[level + 1 :])
            spanning = (cell or spanning) if has_own_below else ""
            word = cell or spanning
            if word and word not in words and word != "-":
                words.append(f"({word.strip('()[]')})" if words and _is_unit(word) else word)
    return [" ".join(words) for words in headings]
