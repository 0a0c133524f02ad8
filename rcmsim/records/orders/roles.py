"""The columns of a work-order export, with the headings that SAP PM and IBM Maximo give them."""

from __future__ import annotations

from rcmsim.records.columns.headings import DATES, NUMBERS, Role
from rcmsim.records.vocabulary import ASSET_HEADINGS, ASSET_WORDS, NOTE, OFFICE

_NOT_ACTUAL = (
    "planned, plan, scheduled, sched, target, targ, due, required, requested, basic, estimated, changed, status"
)

ASSET = Role("asset", "asset", ASSET_HEADINGS, ASSET_WORDS, "type, class, description, status")
SITE = Role("site", "site", "site, siteid, plant, maintplant, werk", "site, plant")
SYSTEM = Role(
    "system",
    "system",
    "system, subsystem, system name, mode, failure mode, component, assembly, part, item, category,"
    "baugruppe, komponente, systeme, composant, organe, sistema, componente, systeem",
    "system, component, mode",
    "status",
)
TEXT = Role(
    "text",
    "text",
    "text, description, short text, work order description, summary, ktext, kurztext, beschreibung, descripcion",
    "description, text",
    "asset, equipment, location, loc, object",
)
DATE = Role(
    "date",
    "date",
    "date, failure date, malfunction start, malfunct start, work date, start date, date raised, reported,"
    "reported date, reportdate, opened, raised, actual start, actual start date, actstart, basic start date,"
    "bas start date, bsc start date, gstrp, eckstarttermin, notif date, notification date, reference date, created,"
    "created on, datum, fecha, data, datetime, timestamp",
    "date, datum, fecha",
    "closed, completed, completion, finish, finished, fin, end, due, status, changed, change, target",
    DATES,
)
CLOSED = Role(
    "closed",
    "closing date",
    "closed, completed, date closed, closed date, completion date, date completed, finish date",
    holds=DATES,
)
STATE = Role(
    "state",
    "state of the order",
    "system status, sys status, status, state, order status, work order status, wo status, sttxt, statut, etat, estado",
    "status, state",
    "user, asset, equipment, machine, material, anwenderstatus",
)
KIND = Role(
    "kind",
    "kind of work",
    "kind of work, work type, type of work, work order type, order type, maintenance type, job type, pm type, kind,"
    "type, auart, auftragsart, tipo",
    "type, kind",
    "asset, equipment, vehicle, component, cost, object, fuel, part",
)
METER = Role(
    "meter",
    "meter",
    "meter, meter reading, hour meter, counter reading, reading, odometer, odo, smu, engine hours, operating hours,"
    "mileage, zahlerstand, kilometerstand, betriebsstunden, compteur, horometro, km, hours",
    "meter, odometer, reading, smu",
    "date",
    NUMBERS,
)
DOWNTIME = Role(
    "downtime",
    "downtime",
    "downtime, downtime hours, hours down, breakdown duration, breakdown dur, time to repair, repair time,"
    "repair hours, ttr, outage, ausfalldauer, ausfallzeit, stillstand, duration",
    "downtime, down time, outage, duration",
    f"cost, costs, start, end, {_NOT_ACTUAL}, est, estimate",
    NUMBERS,
)
OUTAGE_START = Role(
    "outage_start",
    "start of the outage",
    "malfunction start, malfunct start, outage start, downtime start, breakdown start, down, down at, stopped, start,"
    "from, storungsbeginn",
    "start, started, begin, from, down",
    _NOT_ACTUAL + ", bas, bsc",
    DATES,
)
OUTAGE_END = Role(
    "outage_end",
    "end of the outage",
    "malfunction end, malfunct end, outage end, downtime end, breakdown end, up, up at, end, to, storungsende",
    "end, ended, finish, finished, until, up, restored",
    _NOT_ACTUAL + ", bas, bsc",
    DATES,
)
COST = Role(
    "cost",
    "cost",
    "total cost, total costs, cost total, cost, costs, amount, total, kosten, cout, costo, coste, custo",
    "cost, costs, kosten, gesamtkosten, cout, costo, coste, custo",
    "centre, center, ctr, code, type, unit, per, rate, element",
    NUMBERS,
)
COUNT = Role(
    "count",
    "count",
    "count, failure count, failures, number of failures, jobs, occurrences, frequency, anzahl",
    "count",
    holds=NUMBERS,
)
ROLES = (ASSET, SITE, SYSTEM, TEXT, DATE, CLOSED, STATE, KIND, METER, DOWNTIME, OUTAGE_START, OUTAGE_END, COST, COUNT)

ORDER = Role(
    "order",
    "order number",
    "order, work order, wo, wonum, aufnr, auftrag, notification, job, ticket, id, no, number, pk, parent, row",
    "order, wo, notification, job, ticket, request",
)
CURRENCY = Role("currency", "currency", "currency, crcy, curr, waers, wahrung", "currency")
PLACE = Role(
    "place", "place", "location, site, siteid, plant, maintplant, area, line, room, werk", "location, site, plant, area"
)
"""It may be all that tells one asset from another."""
CANCELLED_ON = Role("cancelled", "date of cancelling", "", "cancelled, canceled, cancellation, storniert", holds=DATES)
TASK = Role("task", "task", "istask")
USER_STATE = Role("user state", "user status", "user status, anwenderstatus")
DONE_MARK = Role("state", "state of the order", "completed, complete, closed, done, finished, erledigt")
_CLERICAL = Role(
    "clerical",
    "clerical",
    f"{OFFICE.headings}, wopriority, priority text, craft, lead, owner,"
    "vendor, supplier, planner group, main work ctr, main workctr, mn wk ctr,"
    "cost center, cost centre, cost ctr, company code, business area, controlling area, user status, revision,"
    "abc indicator, abc indic, maintactivtype, maint activity type, system condition, syst cond, breakdown,"
    "failure code, failure class, problem code, orgid, organization, glaccount, gl account, istask, woclass, class,"
    "historyflag, haschildren, pmnum, jpnum, job plan, maintenance plan, maintenance item, wbs element, changeby,"
    "reportedby, persongroup, ownergroup, year, month, week, quarter, criticality, manufacturer, make, model",
    "priority, shift, technician, supervisor, planner, center, centre, ctr, user, by, estimated, est",
    holds=None,
)
_LABOUR = Role("labour", "hours worked", "actlabhrs, estlabhrs, estdur, work, actual work", "hours, hrs", holds=NUMBERS)
KNOWN = (ORDER, CURRENCY, PLACE, NOTE, _CLERICAL, _LABOUR)
