"""The way in which each part failed."""

from __future__ import annotations

import difflib
from dataclasses import replace

import numpy as np

from rcmsim.common.errors import quoted, suggest
from rcmsim.common.words import listed
from rcmsim.records.columns.column import Rows
from rcmsim.records.columns.headings import joined
from rcmsim.records.columns.table import Table
from rcmsim.records.life_data import LifeData
from rcmsim.records.life_table.roles import MODE

NOT_GIVEN = "(not given)"


def with_modes(table: Table, data: LifeData, rows: Rows) -> LifeData:
    """`rows` has the table's row for each life. Nothing is asked, because the main fit does not rest on it."""
    index = _plain_column(table)
    return data if index is None else _named(table, data, rows, index)


def of_one_mode(table: Table, data: LifeData, rows: Rows, wanted: str, *, durations: bool, has_guess: bool) -> LifeData:
    index = _plain_column(table)
    index = table.require(MODE) if index is None else index
    data = _named(table, data, rows, index)
    assert data.mode_of is not None
    if (is_blank := data.failed & (data.mode_of == data.modes.index(NOT_GIVEN))).any():
        message = f'this failure has no mode, so its mode may be {quoted(wanted)}. Name its mode, or write "other".'
        raise table.cell_error(int(rows[is_blank.argmax()]), index, message)
    name = next((name for name in data.failures_by_mode if joined(name) == joined(wanted)), None)
    if name is None:
        hint = suggest(wanted, data.failures_by_mode)
        if durations or not has_guess or difflib.get_close_matches(joined(wanted), map(joined, data.modes)):
            raise table.error(f"no failure has the mode {quoted(wanted)} under {quoted(table.name_of(index))}. {hint}")
        table.remark(f"no failure has the mode {quoted(wanted)}, so every life is a suspension")
        return replace(data, modes=(*data.modes, wanted)).of_mode(wanted)
    if durations:  # the jobs for other modes say nothing of how long this one takes
        own = data.mode_of == data.modes.index(name)
        table.skip(np.bincount(rows[~own], minlength=len(table)) > 0, "for another mode")
        return LifeData(data.low[own], data.high[own], data.entry[own], data.count[own], unit=data.unit)
    others = [quoted(other) for other in data.failures_by_mode if other != name]
    if others:  # by name, so that another spelling of the same mode shows
        table.remark(f"only {quoted(name)} counts as a failure, with {listed(others, most=20)} as suspensions")
    return data.of_mode(name)


def _plain_column(table: Table) -> int | None:
    """The one that was named, or the one whose heading is the best. It may serve as the status too."""
    if table.is_answered(MODE):
        return table.find(MODE)
    found = table.matches(MODE, taken_too=True)
    ranks = [MODE.rank(table.headings[at]) for at in found]
    return table.use(found[0], MODE.name) if found and ranks.count(ranks[0]) == 1 else None


def _named(table: Table, data: LifeData, rows: Rows, index: int) -> LifeData:
    """Names that differ only in letter case, spaces or hyphens are one mode."""
    column, places, names = table.column(index), {"": 0}, [NOT_GIVEN]
    for value in column.values:
        if places.setdefault(joined(value), len(names)) == len(names):
            names.append(" ".join(value.split()))
    return replace(data, modes=tuple(names), mode_of=column.each(lambda value: places[joined(value)], np.int64)[rows])
