"""Finding the table in a file: its separator or sheet, and its header below any title."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from rcmsim.common.errors import InputError, quoted
from rcmsim.common.numbers import readings
from rcmsim.common.words import listed
from rcmsim.records.columns.headings import PARTIAL, Role, simplified
from rcmsim.records.files.cells import MAX_COLUMNS, Reading, Stored

_HEADER_WITHIN = 60


@dataclass(frozen=True)
class Layout:
    reading: Reading
    header_line: int
    headings: list[str]
    score: tuple[int, float, int]


def joined(heading: str) -> str:
    return simplified(heading).replace(" ", "") or heading


def _is_number(cell: str) -> bool:
    return type(cell) is Stored or readings(cell) != (None, None)


def best_layout(path: Path, ways: list[Reading], roles: Sequence[Role], named: list[str], numbered: bool) -> Layout:
    layouts, problem = [], None
    for way in ways:
        try:
            if layout := _layout(way, roles, {joined(name) for name in named}, numbered):
                layouts.append(layout)
        except InputError as error:  # perhaps only the wrong separator
            problem = problem or error
    if any(
        len(layout.headings) > 1 and layout.score[1] > 0.5 and layout.reading.separator != " " for layout in layouts
    ):
        layouts = [layout for layout in layouts if layout.reading.separator != " "]
    best = max(layouts, key=lambda layout: layout.score, default=None)
    if problem and (best is None or best.score[0] < 2 or len(best.headings) < 2):
        raise problem
    if best is None:
        raise InputError(f"{path}: the file is empty, or has no header with rows under it. Check the export.")
    if len(best.headings) > MAX_COLUMNS:
        raise InputError(f"{path}: the table has more than the limit of {MAX_COLUMNS:,} columns.")
    rivals = [layout.reading.sheet for layout in layouts if layout.score[0] == best.score[0]]
    if best.reading.sheet and len(rivals) > 1:
        raise InputError(f"{path}: which sheet is meant, {listed(map(quoted, rivals), 'or')}? Name it with --sheet.")
    return best


def _layout(way: Reading, roles: Sequence[Role], named: set[str], numbered: bool) -> Layout | None:
    """The likeliest header: the row with the most known headings, else the last row of text above the numbers."""
    rows = ((line, row[: MAX_COLUMNS + 1]) for line, row in way.rows() if any(cell.strip() for cell in row))
    head = list(islice(rows, _HEADER_WITHIN))
    if not head:
        return None
    numeric = [any(map(_is_number, row)) for _, row in head]
    widths = [sum(bool(cell.strip()) for cell in row) for _, row in head]
    usual = sorted(widths)[len(widths) // 2]
    known = [
        _known(row, roles, named) if 2 * width >= usual and not row[0].startswith("# ") else 0
        for (_, row), width in zip(head, widths, strict=True)
    ]
    last_text = numeric.index(True) - 1 if any(numeric) else widths.index(max(widths))
    if numbered:
        last_text = next(i for i, width in enumerate(widths) if width >= max(widths) - 1)
    at = max(range(len(head)), key=lambda i: (known[i], i == last_text, -i))
    if known[at] < 2 and last_text >= 0 and (at > last_text or widths[last_text] >= widths[at]):
        at = last_text  # a title or a record that only happens to hold a known word
    line, headings = head[at][0], [" ".join(cell.split()) for cell in head[at][1]]
    body = [row for _, row in head[at + 1 :]]
    if not known[at] and last_text < 0:
        line, body = 0, [row for _, row in head]
        headings = [f"column {i + 1}" for i in range(len(head[0][1]))]
    width = len(headings)
    fitting = sum(len(row) >= width / 2 and not "".join(row[width:]).strip() for row in body) / max(len(body), 1)
    if way.separator == " " and (width < 2 or line == 0 or any(len(row) != width for row in body)):
        return None
    if way.sheet:
        headings += [""] * (max(map(len, body), default=0) - width)
    split = width if line else -width  # without a header, 12,5 is one number
    return Layout(way, line, headings, (known[at] if fitting > 0.5 or not body else 0, round(fitting, 1), split))


def _known(row: list[str], roles: Sequence[Role], named: set[str]) -> int:
    """Two points for each role with a heading of its own, and one for a role that a longer heading suggests."""
    cells = [cell for cell in row[:200] if cell.strip() and not _is_number(cell)]
    points = 4 * len(named & {joined(cell) for cell in cells})
    best: dict[str, int] = {}
    for role in roles:
        ranked = [(rank, cell) for cell in cells if (rank := role.rank(cell)) is not None]
        if ranked:
            rank, cell = min(ranked)
            best[cell] = max(best.get(cell, 0), 1 if rank == PARTIAL else 2)
    return points + sum(best.values())
