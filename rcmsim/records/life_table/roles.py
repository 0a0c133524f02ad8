"""The columns of a table of lives."""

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
    FITTING,
    JOB_TIME,
    MONEY,
    NOTE,
    OFFICE,
    SERIAL,
)

SUSPENDED_HEADINGS = (
    "c, censored, suspended, censor, censoring, suspension, cens, is censored, right censored, runout, still running"
)
FAILED_HEADINGS = "event, failed, failure, fail, observed, is failed, has failed, event observed"
_REMOVAL = "removal, removed, replaced, ausbau, depose"

TIME = Role(
    "time",
    "time",
    f"{AGE_HEADINGS}, state end time, duration, duree",
    AGE_WORDS,
    f"{DURATION_WORDS}, entry, start, end, date, lower, upper",
    NUMBERS,
)
STATUS = Role(
    "status",
    "status",
    f"status, state, {SUSPENDED_HEADINGS}, {FAILED_HEADINGS}, f s, f or s, state f or s, "
    "outcome, result, condition, category, type, zustand, etat, statut, estado, stato",
    "status, state, censored, suspended, censoring, failed",
    "date",
    holds=None,
)
ENTRY = Role(
    "entry",
    "entry age",
    "entry, entry age, age at entry, entry time, late entry, truncation, observed from",
    "entry",
    holds=NUMBERS,
)
START = Role(
    "start",
    "start",
    "start, interval start, start time, last inspected, last seen working, from, lower, lower bound, left, time left,"
    "date in, in service date",
    f"start, lower, {FITTING.words}",
    holds=None,
)
END = Role(
    "end",
    "end",
    "end, interval end, end time, found failed, to, upper, upper bound, right, time right, date out, failure date,"
    "date failed, date of failure, state end time",
    f"end, upper, {_REMOVAL}",
    "state, reason",
    holds=None,
)
FAILURES = Role("failures", "failures", "failures, failed", "failure, failures, failed", "mode, cost", NUMBERS)
SUSPENSIONS = Role(
    "suspensions",
    "suspensions",
    "suspensions, suspended, censored",
    "suspension, suspensions, suspended, censored, censoring, survivors, survived, survival, unfailed",
    holds=NUMBERS,
)
ROLES = (TIME, STATUS, COUNT, ENTRY, START, END, FAILURES, SUSPENSIONS)

MODE = Role("mode", "failure mode", "mode, failure mode, cause, reason", "mode, cause, reason")
ASSET = Role("asset", "asset", ASSET_HEADINGS, ASSET_WORDS)
_READINGS = Role("readings", "reading", "from reading, to reading")
KNOWN = (MODE, ASSET, SERIAL, ANY_DATE, NOTE, MONEY, JOB_TIME, OFFICE, _READINGS)
