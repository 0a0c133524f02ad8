"""The columns of a work-order export."""

from __future__ import annotations

import unicodedata

from rcmsim.records.columns.headings import Role

ASSET_HEADINGS = (
    "asset, asset id, asset number, asset no, equipment, equipment id, equipment number, equipment no, vehicle, truck,"
    "machine, unit, unit id, unit number, unit no, fleet number, fleet no, plant number, tag, functional location"
)
ASSET = Role("asset", "--asset-column", ASSET_HEADINGS, "asset, equipment, vehicle", "type, class, description, status")
SYSTEM = Role(
    "system",
    "--group",
    "system, subsystem, system name, mode, failure mode, component, assembly, part, item, category",
    "system, component, mode",
    "status",
)
TEXT = Role("text", "--group", "text, description, short text, work order description, summary", "description, text")
DATE = Role(
    "date",
    "--date-column",
    "date, start date, work date, failure date, date raised, reported, opened, raised, created",
    "date",
    "closed, completed, completion, finish, finished, end, due",
)
CLOSED = Role(
    "closing date", None, "closed, completed, date closed, closed date, completion date, date completed, finish date"
)
STATE = Role("state of the order", None, "status, state, order status, work order status, wo status")
KIND = Role(
    "kind of work",
    "--kind-column",
    "kind of work, work type, type of work, work order type, order type, "
    "maintenance type, job type, pm type, kind, type",
    "type, kind",
    "asset, equipment, vehicle",
)
METER = Role(
    "meter",
    "--meter-column",
    "meter, meter reading, hour meter, reading, odometer, odo, smu, engine hours, operating hours, mileage, km, hours",
    "meter, odometer, reading",
    "date",
)
DOWNTIME = Role(
    "downtime",
    "--downtime-column",
    "downtime, downtime hours, hours down, time to repair, repair time, repair hours, ttr, outage, duration",
    "downtime, outage, duration",
    "cost",
)
COST = Role(
    "cost",
    "--cost-column",
    "total cost, total costs, total actual cost, cost total, cost, costs, actual cost, amount, total",
    "cost, costs",
    "centre, center, code, type, estimated, estimate, planned, budget, unit, per, rate",
)
COUNT = Role("count", None, "count, failure count, failures, number of failures, jobs, occurrences, frequency", "count")
ROLES = (ASSET, SYSTEM, TEXT, DATE, KIND, METER, DOWNTIME, COST, COUNT)


def merged_names(cells: list[str]) -> list[str]:
    """Names that differ only in letter case or spaces become one, spelt as it first appears."""
    first: dict[str, str] = {}
    spelling = {}
    for cell in dict.fromkeys(cells):
        tidy = " ".join(unicodedata.normalize("NFC", cell).split())
        spelling[cell] = first.setdefault(tidy.casefold(), tidy)
    return [spelling[cell] for cell in cells]
