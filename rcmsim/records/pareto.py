"""Which systems account for most of the failures, downtime or cost."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rcmsim.common.errors import one_of, quoted
from rcmsim.common.results import Result
from rcmsim.common.words import counted
from rcmsim.records import work_orders as columns
from rcmsim.records.columns.headings import PARTIAL
from rcmsim.records.columns.table import Table, whole_counts

MEASURES = ("count", "downtime", "cost")
VITAL_SHARE = 0.8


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
        return tuple(row for row in self.rows if row.cumulative - row.share < VITAL_SHARE - 1e-12)

    def _data(self) -> dict[str, Any]:
        return {"by": self.by, "group": self.group, "rows": self.rows, "skipped": self.skipped}

    def _rows(self) -> list[dict[str, Any]]:
        return [vars(row) for row in self.rows]


def rank_work_orders(
    path: Path, by: str, named: dict[str, str | None], *, sheet: str | None, decimal: str | None
) -> Pareto:
    by = one_of(by, MEASURES, "--by")
    table = Table(path, columns.ROLES, named, sheet=sheet, decimal=decimal)
    group_column = _group_column(table)
    count_column, downtime = table.find(columns.COUNT), table.find(columns.DOWNTIME)
    parts = {"downtime": [] if downtime is None else [downtime], "cost": _cost_columns(table)}
    if by != "count" and not parts[by]:
        raise table.missing(columns.COST if by == "cost" else columns.DOWNTIME)
    table.load()

    names = columns.merged_names(table.text(group_column))
    index = {name: i for i, name in enumerate(dict.fromkeys(filter(None, names)))}
    groups = np.array([index.get(name, -1) for name in names])
    table.skip(groups < 0, f"nothing under {quoted(table.headings[group_column])}")
    values = {"count": np.ones(len(names)) if count_column is None else whole_counts(table, count_column)}
    for measure, its_columns in parts.items():
        if its_columns:
            cells = np.array(
                [table.numbers(i, negative=measure == "cost", clock=measure == "downtime") for i in its_columns]
            )
            values[measure] = np.nansum(cells, axis=0)
            if empty := int(np.isnan(cells).all(axis=0).sum()):
                table.remark(f"an empty {measure} counts as 0 in {counted(empty, 'row')}")
            if credits := int((values[measure] < 0).sum()):
                table.remark(f"{counted(credits, 'credit')} subtracted")
    totals = {key: np.bincount(groups[groups >= 0], each[groups >= 0], len(index)) for key, each in values.items()}
    if totals[by].sum() <= 0:
        raise table.error(f"the {by} adds up to nothing, so there is nothing to rank. Try another --by or --group.")

    rows, running, whole = [], 0.0, totals[by].sum()
    for name, i in sorted(index.items(), key=lambda item: (-totals[by][item[1]], item[0].casefold())):
        running += totals[by][i]
        hours, cost = (float(totals[key][i]) if key in totals else None for key in ("downtime", "cost"))
        rows.append(ParetoRow(name, round(totals["count"][i]), hours, cost, totals[by][i] / whole, running / whole))
    skipped = sum(map(len, table.skipped.values()))
    return Pareto(by, table.headings[group_column], tuple(rows), skipped, table.notes())


def _group_column(table: Table) -> int:
    for role in (columns.SYSTEM, columns.ASSET, columns.TEXT):
        if (column := table.find(role)) is not None:
            return table.use(column, "group")
    raise table.missing(columns.SYSTEM)


def _cost_columns(table: Table) -> list[int]:
    """A total if there is one, else every part of the cost, such as labour and materials."""
    found = table.matches(columns.COST)
    if "cost" in table.named or (found and columns.COST.rank(table.headings[found[0]]) != PARTIAL):
        column = table.find(columns.COST)
        return [] if column is None else [column]
    totals = [i for i in found if "total" in table.headings[i].casefold()]
    if len(found) > 1 and len(totals) != 1:
        table.remark("the cost columns are added")
    return [table.use(i, "cost") for i in (totals if len(totals) == 1 else found)]
