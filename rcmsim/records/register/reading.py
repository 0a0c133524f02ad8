"""The register: a row for each real asset, with its meter, its use and the ages of its parts."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rcmsim.common.errors import InputError, quoted
from rcmsim.common.words import simplified
from rcmsim.records.columns.answers import Answers, Choice
from rcmsim.records.columns.headings import NUMBERS, Role
from rcmsim.records.columns.numbers import read_amounts, read_numbers
from rcmsim.records.columns.table import Table
from rcmsim.records.register.ages import ask_about_meter, ask_about_misspellings, read_ages
from rcmsim.records.register.roles import ASSET, LIFE_FACTOR, READING, USE, Figures, daily_use
from rcmsim.study.scenario import MAX_ASSETS

_COUNT_OF_ASSETS = re.compile(r"\d+ [a-z]+s", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class RegisterTable:
    names: tuple[str, ...]
    reading: Figures | None
    use: Figures | None
    """In a day."""
    life_factor: Figures | None
    ages: dict[str, Figures]
    """By the id of the mode."""
    table: Table

    def refuse(self, figures: Figures, wrong: NDArray[np.bool_], message: str) -> None:
        """At the first row that is `wrong`, if there is one."""
        if wrong.any():
            row = int(np.argmax(wrong))
            raise self.table.cell_error(row, figures.column, f"for asset {quoted(self.names[row])}, {message}")

    def column_error(self, figures: Figures, message: str) -> InputError:
        return self.table.error(
            f"column {quoted(self.table.name_of(figures.column))} {message}", self.table.header_line
        )


def read_register(path: Path, modes: Sequence[str], kept: Path | None) -> RegisterTable:
    """`kept` is a file of answers."""
    of_modes = Role("age", "age", ",".join(modes), "age", holds=NUMBERS)
    answers = replace(Answers.of(kept, in_study=True), must_settle_doubts=True)
    table = Table(path, [ASSET, READING, USE, LIFE_FACTOR], answers, known=[of_modes])
    if len(table) > MAX_ASSETS:
        raise table.error(f"there are {len(table):,} assets, and the limit is {MAX_ASSETS:,}. Split the fleet.")
    asset = table.require(ASSET)
    _ask_about_labels(table, asset)
    ages, life_factor, use = read_ages(table, modes), _find(table, LIFE_FACTOR), _find(table, USE)
    reading = _find(table, READING)
    if reading is None and not table.is_answered(READING):
        ask_about_meter(table, ages)
    ask_about_misspellings(table, [name for name in modes if name not in ages])
    return RegisterTable(
        names=_names(table, asset),
        reading=None if reading is None else Figures(*read_amounts(table, reading), reading),
        use=None if use is None else daily_use(table, use),
        life_factor=None if life_factor is None else Figures(read_numbers(table, life_factor), None, life_factor),
        ages=ages,
        table=table,
    )


def _find(table: Table, role: Role) -> int | None:
    """A column that is plainly headed so is read even if it holds words, so that the wrong cell is named."""
    if (found := table.find(role)) is not None or table.is_answered(role):
        return found
    return next((table.use(at, role.name) for at in table.unused() if role.rank(table.headings[at]) == 0), None)


def _ask_about_labels(table: Table, index: int) -> None:
    """A section's heading, or a footer such as "24 trucks", stands where an asset would."""
    others = [column.filled for at, column in enumerate(table.columns) if at != index and column.holds]
    is_bare = ~np.any(others, axis=0) if len(others) > 1 else np.zeros(len(table), bool)
    records = {simplified(name) for name in table.answers.all("records")}
    for row, name in enumerate(table.text(index)):
        is_label = is_bare[row] and " " in name and not re.search(r"\d", name)
        is_footer = row == len(table) - 1 and _COUNT_OF_ASSETS.fullmatch(name)
        if (is_label or is_footer) and simplified(name) not in records:
            choices = Choice("if so", "records", name), Choice("if it is a heading or a total", "totals", name)
            raise table.question(f"is {quoted(name)} an asset?", *choices, cell=(row, index))


def _names(table: Table, index: int) -> tuple[str, ...]:
    names, first_row = [" ".join(name.removeprefix("'").split()) for name in table.text(index)], dict[str, int]()
    for row, name in enumerate(names):
        if not any(map(str.isalnum, name)):
            raise table.cell_error(row, index, "the asset has no name. Give it one, or remove the row.")
        if (first := first_row.setdefault(name.casefold(), row)) != row:
            where = table.where([int(table.lines[first])])
            raise table.cell_error(row, index, f"{quoted(name)} is listed twice (first on {where}). Keep one row.")
    return tuple(names)
