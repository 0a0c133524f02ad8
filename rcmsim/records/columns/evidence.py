"""Questions about a column that has no role, but whose values look as if it should."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.common.errors import quoted
from rcmsim.records.columns.answers import Choice
from rcmsim.records.columns.headings import NUMBERS, Role
from rcmsim.records.columns.numbers import roughly
from rcmsim.records.columns.table import Table

_SMALL = 50
_NEARLY_EVERY_ROW = 0.8


def either_way(table: Table, role: Role, index: int) -> tuple[Choice, Choice]:
    return Choice("if so", role.key, table.name_of(index)), Choice(f"if no column is the {role.name}", role.key, "none")


def ask_whether(table: Table, role: Role, candidates: Sequence[int], why: str, instead: int | None = None) -> None:
    """About the first of the candidates, with the others on offer. `instead` is the column that would serve without."""
    if not candidates or table.is_answered(role):
        return
    first, *others = candidates
    is_it, none = either_way(table, role, first)
    if instead is not None:
        none = Choice(f"to go by {quoted(table.name_of(instead))}", role.key, table.name_of(instead))
    rest = [Choice(f"if it is {quoted(table.name_of(at))}", role.key, table.name_of(at)) for at in others[:4]]
    examples = table.columns[first].examples()
    table.doubt(f"is {quoted(table.name_of(first))} the {role.name}? {why}, such as {examples}.", is_it, *rest, none)


def ask_about_names(table: Table, role: Role, among: Iterable[int], instead: int | None = None) -> None:
    candidates = [at for at in among if table.columns[at].has_repeated_names]
    ask_whether(table, role, candidates, "It holds repeated names", instead)


def ask_about_words(table: Table, role: Role, among: Iterable[int]) -> None:
    ask_whether(table, role, [at for at in among if table.columns[at].has_few_words], "It holds a few repeated words")


def ask_about_counts(table: Table, role: Role, *also: Role) -> None:
    candidates = [at for at, values in unknown_numbers(table, *also).items() if _could_be_counts(values)]
    ask_whether(table, role, candidates, "It holds small whole numbers")


def unknown_numbers(table: Table, *also: Role) -> dict[int, Array]:
    """The columns of numbers whose heading says nothing or points to `also`, but not those that number the rows."""
    unknown = table.unknown()
    open_to_doubt = (at for at in table.unused() if at in unknown or table.is_for(at, *also))
    columns = (at for at in open_to_doubt if table.columns[at].holds == NUMBERS and table.columns[at].is_whole)
    return {at: values for at in columns if not is_numbering(values := roughly(table.columns[at]))}


def is_numbering(values: Array) -> bool:
    """Whole numbers that are all different and close together, as those of rows, parts and orders are."""
    values = values[~np.isnan(values)]
    if len(values) < 2 or not np.isfinite(values).all() or (values != np.round(values)).any():
        return False
    steps = np.diff(values)
    if (steps == 1).all() or (steps == -1).all():
        return len(values) > 2 or values.min() > _SMALL
    return len(np.unique(values)) == len(values) and np.ptp(values) < values.min() / 10 and values.min() >= 1000


def _could_be_counts(values: Array) -> bool:
    given = values[np.isfinite(values)]
    if len(given) < _NEARLY_EVERY_ROW * len(values) or (given < 0).any() or (given != np.round(given)).any():
        return False
    return len(np.unique(given)) > 1 and given.min() <= _SMALL
