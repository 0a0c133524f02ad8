"""Event histories: the ages at which repairable units failed, were maintained, and were last seen."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.common.errors import quoted, suggest
from rcmsim.records.columns.flags import truth
from rcmsim.records.columns.headings import Role, phrases, simplified
from rcmsim.records.columns.table import Table
from rcmsim.records.life_data import AGE_HEADINGS, AGE_WORDS, DURATION_WORDS, FAILED_WORDS
from rcmsim.records.work_orders import ASSET_HEADINGS, merged_names

UNIT = Role("unit", None, f"unit, {ASSET_HEADINGS}, engine, component, system, item, serial, serial number, id", "unit")
AGE = Role("time", "--column", AGE_HEADINGS, AGE_WORDS, DURATION_WORDS + ", between, date")
EVENT = Role("event", None, "event, event type, status, state, type, kind, action, failed, failure", "event")

FAILURE, MAINTENANCE, END = range(3)
_EVENTS = {
    **dict.fromkeys((*FAILED_WORDS, *phrases("repair, repaired, replacement, replaced, fault, cm")), FAILURE),
    **dict.fromkeys(
        phrases("maintenance, maintained, m, pm, restoration, overhaul, service, preventive, planned"), MAINTENANCE
    ),
    **dict.fromkeys(
        phrases("end, e, s, censored, suspended, suspension, end of observation, last seen, retired, running"), END
    ),
}


@dataclass(frozen=True, eq=False)
class UnitHistory:
    name: str
    failures: Array
    maintenance: Array
    end: float
    ends_at_failure: bool
    """There was no `end` row, so observation stopped because of the last failure."""


@dataclass(frozen=True)
class History:
    units: tuple[UnitHistory, ...]
    notes: tuple[str, ...] = ()

    @property
    def failures(self) -> Array:
        return np.concatenate([unit.failures for unit in self.units])

    @property
    def ends(self) -> Array:
        return np.array([unit.end for unit in self.units])

    @property
    def is_maintained(self) -> bool:
        return any(len(unit.maintenance) for unit in self.units)

    def failures_before_ends(self) -> tuple[Array, Array]:
        """Each failure's age, and the end of its unit's record. A failure that ended a record is left out."""
        kept = [unit.failures[: len(unit.failures) - unit.ends_at_failure] for unit in self.units]
        return np.concatenate(kept), np.repeat(self.ends, [len(failures) for failures in kept])


def read_history(
    path: Path,
    *,
    unit: str | None = None,
    column: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> History:
    table = Table(path, (UNIT, AGE, EVENT), {"time": column}, sheet=sheet, decimal=decimal)
    age_column, unit_column, event_column = table.require(AGE), table.find(UNIT), table.find(EVENT)
    table.load()
    ages = table.numbers(age_column, clock=True)
    table.skip(np.isnan(ages), "no time")
    events = np.full(len(ages), FAILURE) if event_column is None else _events(table, event_column)
    names = ["all"] * len(ages) if unit_column is None else merged_names(table.text(unit_column))
    rows: dict[str, list[int]] = defaultdict(list)
    for row in np.flatnonzero(~np.isnan(ages)).tolist():
        if not names[row] and unit_column is not None:
            raise table.cell_error(row, unit_column, "the unit is missing. Name it in every row.")
        rows[names[row]].append(row)
    chosen = [name for name in rows if unit is None or name.casefold() == " ".join(unit.split()).casefold()]
    if unit is not None and not chosen:
        raise table.error(f"there is no unit {quoted(unit)}. {suggest(unit, rows)}")

    units = []
    for name in chosen:
        its_rows = np.array(rows[name])
        failures, maintenance, ends = (
            np.sort(ages[its_rows[events[its_rows] == kind]]) for kind in (FAILURE, MAINTENANCE, END)
        )
        last = its_rows[np.argmax(ages[its_rows])]
        if len(ends) and ends[0] < ages[last]:
            message = f"{quoted(name)} has an event after its end at {ends[0]:g}. Times are ages since new, not gaps."
            raise table.cell_error(last, age_column, message)
        if len(failures) and failures[0] == 0:
            row = its_rows[(ages[its_rows] == 0) & (events[its_rows] == FAILURE)][0]
            raise table.cell_error(row, age_column, "a failure at age 0 cannot be fitted. Give its age, or remove it.")
        stopped = not len(ends) and len(failures) > 0 and failures[-1] == ages[last]
        if ages[last] > 0:
            units.append(UnitHistory(name, failures, maintenance, float(ages[last]), bool(stopped)))
    if not any(len(history.failures) for history in units):
        raise table.error('there are no failures. Mark each with "failure" in the event column.')
    return History(tuple(units), table.notes())


def _events(table: Table, column: int) -> np.ndarray:
    flags_allowed = simplified(table.headings[column]) in ("event", "failed", "failure")

    def meaning(cell: str) -> int | None:
        if flags_allowed and (flag := truth(cell)) is not None:
            return FAILURE if flag else END
        return _EVENTS.get(simplified(cell))

    return table.coded(column, meaning, 'Write "failure", "maintenance" or "end".')
