"""Which systems account for most of the failures, downtime or cost."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rcmsim.common.arrays import Array
from rcmsim.common.errors import one_of, quoted
from rcmsim.common.results import Result
from rcmsim.common.tolerances import ROUNDING
from rcmsim.common.words import counted
from rcmsim.records.columns.answers import Answers
from rcmsim.records.columns.blanks import fill_from_above
from rcmsim.records.columns.evidence import ask_about_counts, ask_about_names
from rcmsim.records.columns.flags import truth
from rcmsim.records.columns.headings import NAMES
from rcmsim.records.columns.numbers import whole_counts
from rcmsim.records.columns.other_rows import TOTAL
from rcmsim.records.columns.table import Table
from rcmsim.records.orders.costs import cost_columns, costs_of
from rcmsim.records.orders.downtime import downtimes
from rcmsim.records.orders.roles import ASSET, COST, COUNT, DOWNTIME, ORDER, SYSTEM, TASK, TEXT
from rcmsim.records.orders.states import drop_orders_not_done, state_column, table_of_orders
from rcmsim.records.orders.subtotals import totals_by_their_sums
from rcmsim.records.orders.texts import NOT_RANKED, text_column, words_of

MEASURES = ("count", "downtime", "cost")
VITAL_SHARE = 0.8
_LEAST_FILLED = 0.5
"""A column of systems that is emptier than this gives way to the assets."""


@dataclass(frozen=True)
class ParetoRow:
    name: str
    count: int
    downtime: float | None
    cost: float | None
    share: float
    cumulative: float


@dataclass(frozen=True)
class Pareto(Result):
    by: str
    group: str
    rows: tuple[ParetoRow, ...]
    skipped: int
    notes: tuple[str, ...]

    @property
    def vital_few(self) -> tuple[ParetoRow, ...]:
        """The rows that make up the first `VITAL_SHARE` of the whole."""
        before = [0.0, *(row.cumulative for row in self.rows)]
        return tuple(row for row, share in zip(self.rows, before, strict=False) if share < VITAL_SHARE - ROUNDING)

    def _data(self) -> dict[str, Any]:
        return {"by": self.by, "group": self.group, "rows": self.rows, "skipped": self.skipped}

    def _rows(self) -> list[dict[str, Any]]:
        return [vars(row) for row in self.rows]


def rank_work_orders(path: Path, by: str, answers: Answers, *, words: bool = False) -> Pareto:
    """With `words`, it ranks the words of the orders' texts, and an order counts for each of its words."""
    by, table = one_of(by, MEASURES, "--by"), table_of_orders(path, answers)
    state = state_column(table)
    group = text_column(table) if words else _group_column(table)
    count, downtime, costs = table.find(COUNT), table.find(DOWNTIME), cost_columns(table)
    if by == "cost" and not costs:
        raise table.missing(COST)
    drop_orders_not_done(table, state)
    table.drop(~table.column(group).filled, f"with nothing under {quoted(table.name_of(group))}")
    names, groups = table.column(group).names
    if count is None and (by == "count" or len(names) == len(table)):
        ask_about_counts(table, COUNT)
    found = {
        "count": _one_for_each_order(table) if count is None else whole_counts(table, count),
        "downtime": downtimes(table, downtime, ranks_by_it=by == "downtime"),
        "cost": costs_of(table, costs, ranks_by_it=by == "cost") if costs else None,
    }
    values = {measure: _as_added(table, measure, each) for measure, each in found.items() if each is not None}
    is_total = totals_by_their_sums(
        table, names, groups, [each for key, each in values.items() if key != "count" or count is not None]
    )
    table.skip(is_total, TOTAL)
    groups, values = groups[~is_total], {measure: each[~is_total] for measure, each in values.items()}
    if values[by].sum() <= 0:
        raise table.error(f"the {by} adds up to nothing, so there is nothing to rank. Try another --by or --group.")
    _remark_on_repeated_orders(table)
    members = _by_word(table, names, groups) if words else {names[at]: [at] for at in np.unique(groups).tolist()}
    totals = {measure: np.bincount(groups, each, len(names)).astype(float) for measure, each in values.items()}
    return Pareto(by, table.name_of(group), _ranked(members, totals, by), table.rows_skipped, table.notes())


def _group_column(table: Table) -> int:
    if (system := table.find(SYSTEM)) is not None:
        fill_from_above(table, system)
        if (
            table.is_answered(SYSTEM)
            or table.columns[system].filled.mean() >= _LEAST_FILLED
            or not table.matches(ASSET)
        ):
            return system
        table.release(system)
        table.remark(f"most orders have nothing under {quoted(table.name_of(system))}, so they are not grouped by it")
    unknown = table.unknown()
    for role in (ASSET, TEXT):
        if (column := table.find(role)) is not None:
            if system is None:
                ask_about_names(
                    table, SYSTEM, [at for at in unknown if table.columns[at].holds == NAMES], instead=column
                )
            if role is ASSET:
                fill_from_above(table, column)
            return column
    raise table.missing(SYSTEM)


def _one_for_each_order(table: Table) -> Array:
    """Maximo gives each task of an order a row, with its own share of the cost."""
    for at in table.matches(TASK):
        if (is_task := table.column(at).each(lambda cell: bool(truth(cell)))).any() and not is_task.all():
            table.use(at, "the mark of a task, which is not counted as an order")
            return np.where(is_task, 0.0, 1.0)
    return np.ones(len(table))


def _as_added(table: Table, measure: str, values: Array) -> Array:
    if empty := int(np.isnan(values).sum()):
        table.remark(f"an empty {measure} counts as 0 in {counted(empty, 'row')}")
    if credits := int((values < 0).sum()):
        table.remark(f"a negative {measure} is subtracted as a credit in {counted(credits, 'row')}")
    return np.nan_to_num(values)


def _remark_on_repeated_orders(table: Table) -> None:
    for at in table.matches(ORDER)[:1]:
        column = table.columns[at]
        if column.is_whole and (repeats := int(column.filled.sum()) - sum(map(bool, column.cells))) > 0:
            table.remark(
                f"{quoted(column.heading)} is repeated in {counted(repeats, 'row')}, and every row is counted in full"
            )


def _by_word(table: Table, texts: list[str], groups: NDArray[np.int64]) -> dict[str, list[int]]:
    members = defaultdict(list)
    for at in np.unique(groups).tolist():
        for word in words_of(texts[at]) - NOT_RANKED:
            if len(word) > 1 and not word.isdigit():
                members[word].append(at)
    if not members:
        raise table.error("the texts hold no words to rank. Leave out --words.")
    table.remark('an order counts for each of its words, except small words and such words as "replace" and "left"')
    return members


def _ranked(members: Mapping[str, list[int]], totals: dict[str, Array], by: str) -> tuple[ParetoRow, ...]:
    """The cumulative share counts an order once, however many of the rows so far it is in."""
    lists = {measure: each.tolist() for measure, each in totals.items()}
    sums = {
        name: {measure: sum(each[at] for at in its) for measure, each in lists.items()} for name, its in members.items()
    }
    rows, counted_already, running, whole = [], set[int](), 0.0, float(totals[by].sum())
    for name in sorted(members, key=lambda name: (-sums[name][by], name.casefold())):
        running += sum(lists[by][at] for at in members[name] if at not in counted_already)
        counted_already.update(members[name])
        rows.append(
            ParetoRow(
                name=name,
                count=round(sums[name]["count"]),
                downtime=sums[name].get("downtime"),
                cost=sums[name].get("cost"),
                share=sums[name][by] / whole,
                cumulative=running / whole,
            )
        )
    return tuple(rows)
