"""A schedule as a table: a mode's id, then a column for each period holding `-` (or nothing), `M` or `R`."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from rcmsim.common.errors import quoted, suggest
from rcmsim.common.words import counted
from rcmsim.records.columns.answers import Answers
from rcmsim.records.columns.headings import Role
from rcmsim.records.columns.table import Table

MODE = Role("mode", "mode", "mode, mode id, failure mode, component, id, part, item")
_ACTIONS = {
    **dict.fromkeys(("", "-", "–", "—", ".", "0", "none"), "-"),
    **dict.fromkeys(("m", "maintain"), "M"),
    **dict.fromkeys(("r", "replace"), "R"),
}
_TASKS = {"M": "restoration", "R": "discard"}


def read_schedule(
    path: Path, allowed: Mapping[str, str], periods: int, sheet: str | None = None
) -> tuple[dict[str, str], tuple[str, ...]]:
    """`allowed` gives each mode's actions. Returns a string of actions for each mode in the file, and notes."""
    table = Table(path, [MODE], Answers.of_sheet(sheet), numbered=True, remarks=False)
    width = len(table.headings)
    first = table.find(MODE)
    used = [i for i in range(width) if table.headings[i] or any(table.text(i))]
    first = table.use(used[0], "mode") if first is None else first
    columns = [i for i in used if i > first]
    table.read_too(columns)
    if len(columns) != periods:
        raise table.error(
            f"the table has {counted(len(columns), 'period')} after the mode column, and the scenario plans {periods}. "
            "Add or remove columns, or change planning.periods.",
            table.header_line,
        )
    names = {name.casefold(): name for name in allowed}
    schedule: dict[str, str] = {}
    cells = {column: table.text(column) for column in columns}
    for row, written in enumerate(table.text(first)):
        name = written if written in allowed else names.get(written.removeprefix("'").casefold())
        if name is None:
            raise table.cell_error(
                row,
                first,
                f"the study has no mode {quoted(written)} with a life to plan for. {suggest(written, allowed)}",
            )
        if name in schedule:
            raise table.cell_error(row, first, f"{quoted(name)} has two rows. Keep one.")
        schedule[name] = ""
        for column in columns:
            cell = cells[column][row]
            if (action := _ACTIONS.get(cell.lstrip("'").casefold())) is None:
                raise table.cell_error(
                    row,
                    column,
                    f"{quoted(cell)} is not an action. Write M to maintain, R to replace, or - for neither.",
                )
            if action != "-" and action not in allowed[name]:
                message = (
                    f"{quoted(name)} has no {_TASKS[action]} task, so it cannot take {action}. Add one, or write -."
                )
                raise table.cell_error(row, column, message)
            schedule[name] += action
    absent = (
        f"{path.name}: {quoted(name)} has no row, so it is left alone." for name in allowed if name not in schedule
    )
    return schedule, (*table.notes(), *absent)
