"""A name that is written only in the first row of its group, as a report prints it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from rcmsim.common.errors import quoted
from rcmsim.records.columns.answers import Choice
from rcmsim.records.columns.table import Table


def fill_from_above(table: Table, index: int) -> None:
    """Asks where no name comes twice and the empty cells are at least as many as the names."""
    column, told = table.column(index), table.answers.word("blanks", "above", "none")
    filled = column.filled
    if told == "none" or filled.all():
        return
    if told is None:
        if filled[0] and len(column.names[0]) == filled.sum() and (~filled).sum() >= max(2, filled.sum()):
            table.doubt(
                "does an empty cell stand for the name above it?",
                Choice("if so", "blanks", "above"),
                Choice("if not", "blanks", "none"),
                cell=(int(np.argmax(~filled)), index),
            )
        return
    latest = np.maximum.accumulate(np.where(filled, np.arange(len(filled)), 0))
    table.columns[index] = replace(column, codes=column.codes[latest]).only(np.ones(len(filled), bool))
    table.remark(f"an empty cell under {quoted(table.name_of(index))} takes the name above it")
