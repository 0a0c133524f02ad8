"""What each order cost: its actual total, or the sum of its actual parts, and never an estimate."""

from __future__ import annotations

import re
from contextlib import suppress
from itertools import combinations

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.common.errors import InputError, quoted
from rcmsim.common.numbers import is_currency
from rcmsim.common.words import listed, simplified
from rcmsim.records.columns.answers import Choice
from rcmsim.records.columns.column import Column
from rcmsim.records.columns.evidence import unknown_numbers
from rcmsim.records.columns.headings import PARTIAL, joined
from rcmsim.records.columns.numbers import read_numbers
from rcmsim.records.columns.table import Table
from rcmsim.records.orders.roles import COST, CURRENCY

# Maximo runs its words together, as in estlabcost and acttotalcost.
_ESTIMATE = re.compile(
    r"\best|estim|plan(?!t\b)|plnnd|pland|\bpln|budget|forecast|quot|target|standard|commit|soll|prev[iu]"
)
_ACTUAL = re.compile(r"\bact|actual|\bist|\breal|\breel|final")
_TOTAL = re.compile(r"tota?l|\btot\b|gesamt|overall|\bsum")
_PART = re.compile(
    r"lab|wage|mat|part|spare|stores|serv|tool|contract|vendor|extern|intern|other|misc|freight|travel|equip|hire|"
    r"overhead|consum|lohn|personal|ersatzteil|fremd|oeuvre|piece|mano|repuesto|pecas"
)
_MOST_COLUMNS = 10
_A_CENT = 0.011


def cost_columns(table: Table) -> list[int]:
    """Those that may be added, until the values show that one is the total of others."""
    if table.is_answered(COST):
        return [table.use(at, "cost") for at in table.named(COST)]
    actual = _actual(table)
    actual = [at for at in actual if table.columns[at].holds] or actual
    whole = [at for at in actual if not _PART.search(simplified(table.headings[at]))]
    for is_best in (_ACTUAL.search, _TOTAL.search, lambda heading: COST.rank(heading) != PARTIAL):
        whole = [at for at in whole if is_best(simplified(table.headings[at]))] or whole
    is_total = len(whole) == 1 and (_says_it_is_whole(table.headings[whole[0]]) or len(actual) == 1)
    return [table.use(at, "cost") for at in (whole if is_total else actual)]


def _actual(table: Table) -> list[int]:
    return [at for at in table.matches(COST) if not _ESTIMATE.search(simplified(table.headings[at]))]


def _says_it_is_whole(heading: str) -> bool:
    words = simplified(heading)
    return bool(_TOTAL.search(words) or _ACTUAL.search(words)) or COST.rank(heading) != PARTIAL


def costs_of(table: Table, columns: list[int], *, ranks_by_it: bool) -> Array | None:
    """NaN where every cell is empty. None if the columns leave it in doubt and the ranking does not need it."""
    amounts = {at: read_numbers(table, at, negative=True) for at in columns}
    if not table.is_answered(COST):
        for at in _in_a_total(amounts):
            table.release(at)
            del amounts[at]
        if doubt := _doubt(table, list(amounts), has_total=len(amounts) < len(columns)):
            if ranks_by_it:
                raise doubt
            for at in amounts:
                table.release(at)
            return None
    if len(amounts) > 1:
        table.remark("the cost columns are added")
    _refuse_mixed_currencies(table)
    costs = _added([table.once_if_merged(at, amount) for at, amount in amounts.items()])
    return costs if table.is_answered(COST) or not np.isnan(costs).any() else _filled_from_parts(table, costs)


def _added(amounts: list[Array]) -> Array:
    return np.where(np.isnan(amounts).all(axis=0), np.nan, np.nansum(amounts, axis=0))


def _filled_from_parts(table: Table, totals: Array) -> Array:
    """A total that is empty in some rows, where the other rows show which columns it adds up."""
    columns, given = _actual(table), ~np.isnan(totals)
    with suppress(InputError):  # parts that cannot be read leave the totals as they are
        if columns and given.any():
            sums = _added([read_numbers(table, at, negative=True) for at in columns])
            if np.allclose(sums[given], totals[given], atol=_A_CENT * len(columns)):
                for at in columns:
                    table.use(at, "cost, where the total is empty")
                return np.where(given, totals, sums)
    return totals


def _in_a_total(amounts: dict[int, Array]) -> set[int]:
    """The columns that, in every row, add up to another."""
    values = {at: np.nan_to_num(amount) for at, amount in list(amounts.items())[:_MOST_COLUMNS] if np.nansum(amount)}
    sums, parts = {at: value.sum() for at, value in values.items()}, set[int]()
    for total in sorted(values, key=lambda at: -abs(sums[at])):
        others = [at for at in values if at != total]
        for some in (some for size in range(len(others), 1, -1) for some in combinations(others, size)):
            if np.isclose(sum(sums[at] for at in some), sums[total], rtol=1e-3) and np.allclose(
                sum(values[at] for at in some), values[total], rtol=1e-6, atol=_A_CENT * len(some)
            ):
                parts |= set(some)
                break
    return parts


def _doubt(table: Table, columns: list[int], *, has_total: bool) -> InputError | None:
    names = [table.name_of(at) for at in columns]
    are_parts = all(_PART.search(simplified(name)) for name in names)
    if len(columns) > 1 and (not are_parts or len(set(map(joined, names))) < len(names)):
        return table.question(
            f"which is the cost: {listed(map(quoted, names), 'or')}?",
            *(Choice(f"if {quoted(name)}", "cost", name) for name in names[:_MOST_COLUMNS]),
            Choice("if it is their sum", "cost", names[0], tuple(names[1:])),
        )
    if are_parts and not has_total and (others := list(unknown_numbers(table))):
        first, *more = map(table.name_of, others)
        both = [Choice(f"if so, and also {listed(map(quoted, more))}", "cost", first, (*more, *names))] if more else []
        return table.question(
            f"is {quoted(first)} a part of the cost, beside {listed(map(quoted, names))}?",
            *both,
            Choice("if so, and no other column is" if more else "if so", "cost", first, tuple(names)),
            Choice("if not", "unused", first),
        )
    return None


def _names_currencies(column: Column) -> bool:
    return len(column.cells) <= _MOST_COLUMNS and all(is_currency(value) for value in column.values if value)


def _refuse_mixed_currencies(table: Table) -> None:
    for at in (at for at in table.unused() if table.is_for(at, CURRENCY) or _names_currencies(table.columns[at])):
        if len(names := table.column(at).names[0]) > 1:
            raise table.question(
                f"the costs are in {listed(names)}, which cannot be added. Convert them to one currency.",
                Choice("if they are all in one already", "unused", table.name_of(at)),
            )
