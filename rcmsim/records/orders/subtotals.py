"""Rows of totals that no word gives away, found by their sums."""

from __future__ import annotations

import math
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from rcmsim.common.arrays import Array
from rcmsim.common.errors import quoted
from rcmsim.records.columns.answers import Choice
from rcmsim.records.columns.table import Table
from rcmsim.records.orders.texts import words_of

_MOST_IN_SEARCH = 100_000
_MOST_TOTALS = 3
_MOST_GROUPS = 0.8
"""The share of the groups that must end in their own sum, since in a long export some do by chance."""


def totals_by_their_sums(
    table: Table, names: list[str], groups: NDArray[np.int64], measures: list[Array]
) -> NDArray[np.bool_]:
    """In any language, a subtotal names the group above it and holds that group's sum, and a total holds them all."""
    found, measures = np.zeros(len(groups), bool), [each for each in measures if each.any()]
    if not measures or len(groups) > _MOST_IN_SEARCH:
        return found
    found = _closing_each_group(table, groups, measures)
    sizes, sums = np.bincount(groups), [np.bincount(groups, each) for each in measures]
    records = {name.casefold() for name in table.answers.all("records")}
    lone = [
        row
        for row in np.flatnonzero(sizes[groups] == 1).tolist()
        if row and names[groups[row]].casefold() not in records
    ]
    is_sure = bool(found.any())
    for row in lone:
        above = groups[row - 1]
        if words_of(names[above]) < words_of(names[groups[row]]) and _row_holds_sums(
            measures, row, [each[above] for each in sums]
        ):
            found[row], is_sure = True, is_sure or sizes[above] > 1
    found &= is_sure
    closing = list(takewhile(lambda row: row in lone and not found[row], range(len(groups))[: -_MOST_TOTALS - 1 : -1]))
    for first in reversed(closing):
        sums_above = [each[:first][~found[:first]].sum() for each in measures]
        if all(_row_holds_sums(measures, row, sums_above) for row in range(first, len(groups))):
            name, *more = (names[group] for group in groups[first:].tolist())
            if not is_sure and first >= 3:
                raise table.question(
                    f"is {quoted(name)} a total? Its figures are the sums of the rows above it.",
                    Choice("if so", "totals", name, tuple(more)),
                    Choice("if not", "records", name, tuple(more)),
                )
            found[first:] = is_sure
            break
    return found


def _row_holds_sums(measures: list[Array], row: int, sums: list[float]) -> bool:
    """A total may leave some of its cells empty."""
    pairs = [(each[row], total) for each, total in zip(measures, sums, strict=True) if each[row]]
    return bool(pairs) and all(math.isclose(value, total, rel_tol=1e-6) for value, total in pairs)


def _closing_each_group(table: Table, groups: NDArray[np.int64], measures: list[Array]) -> NDArray[np.bool_]:
    """A subtotal that bears its group's own name."""
    firsts = np.flatnonzero(np.diff(groups, prepend=-1))
    lasts, found = np.append(firsts[1:], len(groups)) - 1, np.zeros(len(groups), bool)
    own = np.array([each[lasts] for each in measures])
    above = np.array([np.add.reduceat(each, firsts) for each in measures]) - own
    holds = (np.isclose(own, above, rtol=1e-6) | (own == 0)).all(axis=0) & own.any(axis=0) & (lasts > firsts)
    sums = lasts[holds & (lasts - firsts > 1)]
    if len(sums) and holds.sum() >= _MOST_GROUPS * max((lasts > firsts).sum(), len(firsts) - 1):
        cells = np.sum([column.filled for column in table.columns], axis=0)
        found[lasts[holds]] = len(sums) > 1 or cells[sums[0]] < cells[sums[0] - 1] or _says_total(table, sums[0])
    return found


def _says_total(table: Table, row: int) -> bool:
    return any("total" in words_of(column.at(row)) for column in table.columns)
