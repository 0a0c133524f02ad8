"""Which orders were done. The others count nowhere.

The codes are those of IBM's "Work order statuses" for Maximo, and of the system statuses of SAP PM.
"""

from __future__ import annotations

from functools import partial
from pathlib import Path

from rcmsim.common.errors import quoted
from rcmsim.common.words import simplified
from rcmsim.records.columns.answers import Answers, Choice
from rcmsim.records.columns.cell_values import is_blank
from rcmsim.records.columns.column import Column
from rcmsim.records.columns.evidence import ask_about_words, either_way
from rcmsim.records.columns.flags import is_flags, truth
from rcmsim.records.columns.headings import NAMES, has_any, phrases
from rcmsim.records.columns.table import Table
from rcmsim.records.orders.roles import CANCELLED_ON, CLOSED, DONE_MARK, KNOWN, ROLES, STATE, USER_STATE

DONE, OPEN, CANCELLED = range(3)
_WORDS = {
    **dict.fromkeys(
        phrases(
            "done, complete, completed, closed, finished, resolved, technically completed, work complete, comp, close,"
            "histedit, erledigt, abgeschlossen, termine, cloture, cerrada, cerrado, completado, concluido"
        ),
        DONE,
    ),
    **dict.fromkeys(
        phrases(
            "open, in progress, pending, waiting, new, created, released, approved, on hold, scheduled, planned, wip,"
            "draft, requested, assigned, started, not started, not completed, incomplete, deferred, wappr, appr, wsch,"
            "wmatl, wpcond, inprg, waiting on approval, waiting for approval, waiting to be scheduled,"
            "waiting on material, waiting on plant condition, offen, in arbeit, ouvert, en cours, abierta, abierto"
        ),
        OPEN,
    ),
    **dict.fromkeys(
        phrases(
            "cancelled, canceled, cancel, can, void, voided, rejected, deleted, duplicate, not done, not executed,"
            "storniert, annule, cancelado, cancelada, anulado, anulada"
        ),
        CANCELLED,
    ),
}
# SAP lists every status that an order has at once, and the first kind here that is among them decides.
_SAP = (
    (CANCELLED, {"dlfl", "dlt", "ncmp", "lovm", "niar"}),
    (DONE, {"teco", "clsd", "cnf", "noco", "tabg", "abgs", "ruck"}),
    (OPEN, {"crtd", "rel", "pcnf", "osno", "nopr", "nopt", "erof", "frei"}),
)
_CANCELLED_BY_USER = phrases("canc, cncl, cancel, cancelled, canceled")
_MOST_STATES = 200


def table_of_orders(path: Path, answers: Answers) -> Table:
    return Table(path, ROLES, answers, known=KNOWN)


def state_column(table: Table) -> int | None:
    index = table.find(STATE)
    if index is None and not table.is_answered(STATE):
        index = next((at for at in table.unknown() if _is_all_states(table, table.columns[at])), None)
    if index is None and not table.is_answered(STATE):
        index = next((at for at in table.matches(DONE_MARK) if is_flags(table.columns[at])), None)
    return None if index is None else table.use(index, STATE.name)


def drop_orders_not_done(table: Table, index: int | None) -> None:
    """Once the other columns have their roles, so that only those that are left are asked about."""
    for at in table.matches(CANCELLED_ON):
        table.drop(~table.column(table.use(at, CANCELLED_ON.name)).each(is_blank), "of cancelled work")
    if index is not None:
        if table.is_for(index, DONE_MARK) and is_flags(table.column(index)):
            states = table.column(index).each(lambda cell: DONE if truth(cell) else OPEN, int)
        else:
            states = table.coded(index, partial(_state, table), _choices)
        for at in table.matches(USER_STATE):  # SAP has no status for it, so sites add their own
            if (cancelled := table.column(at).each(lambda cell: has_any(simplified(cell), _CANCELLED_BY_USER))).any():
                table.use(at, USER_STATE.name)
                states[cancelled] = CANCELLED
        table.skip(states == CANCELLED, "of cancelled work")
        table.skip(states == OPEN, "of work that is still open")
        table.keep(states == DONE)
        return
    if table.is_answered(STATE):
        return
    for at in table.unknown():
        column = table.columns[at]
        if len(column.values) <= _MOST_STATES and any(
            len(value) > 3 and _state(table, value) == CANCELLED for value in column.values
        ):
            table.doubt(f"is {quoted(table.name_of(at))} the state of the order?", *either_way(table, STATE, at))
    ask_about_words(table, STATE, table.unknown())
    if (closed := table.find(CLOSED)) is not None and table.column(closed).holds:
        table.drop(table.column(closed).each(is_blank), "of work that is still open")


def _is_all_states(table: Table, column: Column) -> bool:
    if column.holds != NAMES or len(column.values) > _MOST_STATES:
        return False
    states = {_state(table, value) for value in column.values if value}
    return None not in states and DONE in states


def _state(table: Table, cell: str) -> int | None:
    name = simplified(cell)
    for key, state in (("done", DONE), ("not_done", CANCELLED)):
        if name in map(simplified, table.answers.all(key)):
            return state
    if not cell or name in _WORDS:
        return _WORDS.get(name, DONE)
    codes = set(name.split())
    if len(senses := {_WORDS.get(word) for word in codes}) == 1 and None not in senses:
        return senses.pop()
    if all(len(code) <= 4 for code in codes):
        return next((state for state, known in _SAP if known & codes), None)
    return None


def _choices(word: str) -> list[Choice]:
    return [
        Choice("if the work was done", "done", word),
        Choice("if it was not", "not_done", word),
        Choice("if the column is not the state of the order", "state", "none"),
    ]
