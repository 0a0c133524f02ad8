"""The register: a row for each real asset, with its meter, its use and the ages of its parts."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rcmsim.common.arrays import Array
from rcmsim.common.errors import InputError, quoted
from rcmsim.records.columns.answers import Answers
from rcmsim.records.columns.headings import NUMBERS, Role, joined, simplified, without_units
from rcmsim.records.columns.numbers import read_amounts, read_numbers
from rcmsim.records.columns.table import Table
from rcmsim.records.columns.units import Unit, unit_named
from rcmsim.records.orders.roles import METER
from rcmsim.records.vocabulary import ASSET_HEADINGS, ASSET_WORDS
from rcmsim.study.scenario import MAX_ASSETS
from rcmsim.study.units import HOURS

_ASSET = Role("asset", "asset", f"{ASSET_HEADINGS}, name, id", ASSET_WORDS, "type, class, description, status")
_READING = replace(METER, name="reading", never="date, day, daily, week, month, year, last, since, fitted, install")
_USE = Role(
    "use",
    "use",
    "use, usage, use per day, daily use, daily hours, hours per day, hours a day, hours day, hrs day, h day, km day",
    "use, usage, per day, daily, per week, weekly, per month, monthly, per year, yearly, annual",
    "fuel, oil, energy, cost, date, factor",
    NUMBERS,
)
_LIFE_FACTOR = Role("life_factor", "life factor", "life factor, life multiplier", "life factor", holds=NUMBERS)
_PERIODS = {
    "day": ("day|d", "daily"),
    "week": ("week|wk|w", "weekly"),
    "month": ("month|mth|mo", "monthly"),
    "year": ("year|yr|y|a|annum", "yearly|annual"),
}
_ABOUT_AN_AGE = ("age", "of", "since", "new", "renewal")


class Figures(NamedTuple):
    """One column."""

    values: Array
    """NaN where a cell is empty."""
    unit: Unit | None
    column: int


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
    table = Table(path, [_ASSET, _READING, _USE, _LIFE_FACTOR], answers, known=[of_modes])
    if len(table) > MAX_ASSETS:
        raise table.error(f"there are {len(table):,} assets, and the limit is {MAX_ASSETS:,}. Split the fleet.")
    ages = _ages(table, modes)
    asset, life_factor, use = table.require(_ASSET), _find(table, _LIFE_FACTOR), _find(table, _USE)
    reading = _find(table, _READING)
    return RegisterTable(
        names=_names(table, asset),
        reading=None if reading is None else Figures(*read_amounts(table, reading), reading),
        use=None if use is None else _daily_use(table, use),
        life_factor=None if life_factor is None else Figures(read_numbers(table, life_factor), None, life_factor),
        ages=ages,
        table=table,
    )


def _find(table: Table, role: Role) -> int | None:
    """A column that is plainly headed so is read even if it holds words, so that the wrong cell is named."""
    if (found := table.find(role)) is not None or table.is_answered(role):
        return found
    return next((table.use(at, role.name) for at in table.unused() if role.rank(table.headings[at]) == 0), None)


def _names(table: Table, index: int) -> tuple[str, ...]:
    names, first_row = [" ".join(name.removeprefix("'").split()) for name in table.text(index)], dict[str, int]()
    for row, name in enumerate(names):
        if not name:
            raise table.cell_error(row, index, "the asset has no name. Give it one, or remove the row.")
        if (first := first_row.setdefault(name.casefold(), row)) != row:
            where = table.where([int(table.lines[first])])
            raise table.cell_error(row, index, f"{quoted(name)} is listed twice (first on {where}). Keep one row.")
    return tuple(names)


def _daily_use(table: Table, index: int) -> Figures:
    heading, days = table.headings[index], 1.0
    for unit, (nouns, adjectives) in _PERIODS.items():
        period = rf"(?:\bper |\ba |/ ?)(?:{nouns})\b|\b(?:{adjectives})\b"
        heading, count = re.subn(period, " ", heading.replace("_", " "), flags=re.IGNORECASE)
        if count and unit != "day":
            days = HOURS[unit] / 24
            table.remark(f"{quoted(table.headings[index])} is converted to a day's use")
    values, unit_of_use = read_amounts(table, index, words_of_unit=heading)
    return Figures(values / days, unit_of_use, index)


def _ages(table: Table, modes: Sequence[str]) -> dict[str, Figures]:
    ids: dict[str, list[str]] = {}
    for name in modes:
        ids.setdefault(joined(name), []).append(name)
    found: dict[str, Figures] = {}
    columns = [at for at in range(len(table.headings)) if not table.is_taken(at)]
    for index in columns:
        if (match := _mode_in(table.headings[index].removeprefix("'"), ids)) is None:
            continue
        name, rest = match
        if name in found:
            other = quoted(table.name_of(found[name].column))
            message = f"{other} and {quoted(table.name_of(index))} both give the age of {quoted(name)}. Keep one."
            raise table.error(message, table.header_line)
        found[name] = Figures(*read_amounts(table, index, words_of_unit=f"age {rest}"), index)
    table.use_together([figures.column for figures in found.values()], "the ages of parts")
    return found


def _mode_in(heading: str, ids: dict[str, list[str]]) -> tuple[str, str] | None:
    """The mode that a heading such as "Turbo age (km)" names, and the rest of the heading, which may give a unit."""
    if any(role.rank(heading) == 0 for role in (_ASSET, _USE, _LIFE_FACTOR)) or joined(heading) == "reading":
        return None
    bare, brackets = re.fullmatch(r"(.*?)\s*([(\[][^(\[]*[)\]])?", heading.strip(), re.DOTALL).groups("")  # type: ignore[union-attr]
    for text, rest in ((heading.strip(), ""), (bare, brackets)):
        names = ids.get(joined(text), [])
        if len(names) == 1 or text in names:
            return (text if text in names else names[0]), rest
    words, others = without_units(heading).split(), list[str]()
    for end in (-1, 0):
        while words and (words[end] in _ABOUT_AN_AGE or unit_named(words[end])) and "".join(words) not in ids:
            others.append(words.pop(end))
    names = ids.get(simplified("".join(words)), [])
    return (names[0], " ".join([*others, brackets])) if len(names) == 1 else None
