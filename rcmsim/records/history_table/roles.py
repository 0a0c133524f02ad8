"""The columns of an event history."""

from __future__ import annotations

from rcmsim.records.columns.headings import NUMBERS, Role
from rcmsim.records.vocabulary import (
    AGE_HEADINGS,
    AGE_WORDS,
    ANY_DATE,
    ASSET_HEADINGS,
    ASSET_WORDS,
    COUNT,
    DURATION_WORDS,
    JOB_TIME,
    MONEY,
    NOTE,
    OFFICE,
)

_GAP_WORDS = (
    "between, tbf, mtbf, gap, gaps, interval, intervals, interarrival, inter arrival, since last, since previous,"
    "zwischen, seit letztem, seit letzter, seit dem letzten, entre pannes, entre fallas, entre falhas, tussen"
)

UNIT = Role(
    "unit",
    "unit",
    f"unit, {ASSET_HEADINGS}, engine, pump, compressor, component, system, item, serial, serial number, id",
    f"unit, engine, {ASSET_WORDS}",
    f"{AGE_WORDS}, cost, price, type, model, class, status, state, condition, description, date, meter, odometer",
    holds=None,
)
GAPS = Role("time", "time", "tbf", _GAP_WORDS, "cumulative, cum, accumulated", NUMBERS)
CUMULATIVE = Role("time", "time", "", "age, cumulative, cum, since new, odometer, meter, total", holds=NUMBERS)
TIME = Role(
    "time",
    "time",
    f"cumulative time, {AGE_HEADINGS}, odometer, meter, meter reading, hour meter",
    f"{AGE_WORDS}, {_GAP_WORDS}",
    f"{DURATION_WORDS}, date, entry, start",
    NUMBERS,
)
EVENT = Role(
    "event",
    "event",
    "event, event type, status, state, type, kind, action, failed, failure, ereignis, evento",
    "event",
    "date, time, number, no, id, count, cost, description",
    holds=None,
)
ENTRY = Role("entry", "entry age", "entry, entry age, age at entry, start age, observed from", "entry", holds=NUMBERS)
LAST_AGE = Role("end", "age at the end of the record", "", holds=NUMBERS)
ROLES = (UNIT, TIME, EVENT, ENTRY, LAST_AGE, COUNT, ANY_DATE)

MODE = Role("mode", "failure mode", "mode, failure mode, cause, fault, part", "mode, cause")
NUMBER = Role("number", "number", "no, n, i, number, index, row, order, work order, failure number, failure no")
KNOWN = (MODE, NUMBER, NOTE, MONEY, JOB_TIME, OFFICE)
