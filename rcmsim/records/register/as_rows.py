"""A register that has been read, as a table that reads the same way with no questions."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from rcmsim.records.register.reading import RegisterTable
from rcmsim.records.register.roles import Figures, is_of_the_asset
from rcmsim.study.book.layout import REMARK
from rcmsim.study.writing import free_name

EMPTY_REGISTER = ("Asset", "Reading", "Use", "Life factor")


def register_columns(register: RegisterTable) -> dict[str, list[Any]]:
    """By heading. The columns that were not used are kept as remarks."""
    asset, reading, use, life_factor = EMPTY_REGISTER
    columns: dict[str, list[Any]] = {asset: list(register.names)}

    def add(heading: str, figures: Figures | None, per: str = "") -> None:
        if figures is not None:
            values = figures.values * (figures.unit.times if figures.unit else 1.0)
            unit = f" ({figures.unit.name}{per})" if figures.unit else ""
            columns[heading + unit] = [None if math.isnan(value) else value for value in values.tolist()]

    add(reading, register.reading)
    add(use, register.use, " per day")
    add(life_factor, register.life_factor)
    for name, ages in register.ages.items():
        add(f"{name} age" if is_of_the_asset(name) else name, ages)
    table, taken = register.table, set[str]()
    for at in table.never_read():
        columns[free_name(REMARK + table.name_of(at).removeprefix(REMARK), taken)] = table.text(at)
    return columns


def answers_for(headings: Iterable[str], names: Iterable[str]) -> dict[str, list[str]]:
    """What the reader would otherwise ask of such a table."""
    answers = {
        "unused": [heading for heading in headings if heading.startswith(REMARK)],
        "records": [name for name in names if " " in name and not name[-1].isdigit()],
    }
    return {key: values for key, values in answers.items() if values}
