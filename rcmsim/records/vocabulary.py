"""Headings and words that several kinds of table share.

The lists are short on purpose. What they lack becomes a question, so a longer list would only save an answer.
"""

from __future__ import annotations

from rcmsim.records.columns.headings import DATES, NUMBERS, Role, phrases

AGE_HEADINGS = (
    "time, age, life, lives, lifetime, time to failure, ttf, age at failure, failure time, failure age,"
    "operating hours, running hours, run hours, service hours, hours, hour, hrs, h, t, km, kilometres, kilometers,"
    "miles, mileage, distance, cycles, kilohours, kilocycles, megacycles, days, weeks, months, years,"
    "lebensdauer, alter, zeit, betriebsstunden, stunden, heures, duree de vie, horas, tiempo, edad, ore, uren"
)
AGE_WORDS = "time, age, life, hours, hrs, km, kilometres, miles, cycles, days, months, years"
DURATION_WORDS = "repair, duration, downtime, down, wait, waiting, labour, labor, job, hands, lead, ttr, mttr"
ASSET_HEADINGS = (
    "asset, asset id, asset number, asset no, assetnum, equipment, equipment id, equipment number, equipment no,"
    "equnr, vehicle, truck, machine, unit, unit id, unit number, unit no, fleet number, fleet no, plant number, tag,"
    "maschine, fahrzeug, equipement, vehicule, equipo, equipamento, maquina, activo, macchina, technical object,"
    "functional location, functional loc, tplnr, technischer platz"
)
ASSET_WORDS = "asset, equipment, equip, vehicle, machine, truck"

FAILED_WORDS = phrases(
    "f, failed, failure, fail, fails, broken, broke, breakdown, dead, died, event, corrective, exact,"
    "ausfall, ausgefallen, defekt, panne, defaillance, falla, fallo, falha, averia, guasto"
)
STILL_WORKING = phrases(
    "suspended, susp, censored, right censored, running, still running, working, still working, ok, survived,"
    "survivor, surviving, alive, in service, still in service, operating, not failed, unfailed, no failure, runout,"
    "run out, did not fail, pass, passed,"
    "lauft noch, en marche, funcionando, in bedrijf, i drift,"
    "zensiert, in betrieb, intakt, censure, suspendu, en service, suspendido, censurado, suspenso, sospeso"
)
SUSPENDED_WORDS = (*STILL_WORKING, *phrases("s, c, suspension, preventive, planned, pm"))

COUNT = Role(
    "count",
    "count",
    "count, quantity, qty, number in state, frequency, freq, n, anzahl, nombre, cantidad, quantidade, aantal",
    "count, quantity, qty",
    holds=NUMBERS,
)
SERIAL = Role(
    "serial",
    "serial number",
    "serial, serial number, serial no, s n, id, no, number, index, row, item, part, part number, specimen, sample, pk",
    "serial",
)
ANY_DATE = Role("date", "date", "date, datetime, timestamp, datum, fecha, data, day", "date, datum, fecha", holds=DATES)
NOTE = Role(
    "note",
    "note",
    "text, description, comment, comments, note, notes, remark, remarks, bemerkung, commentaire, observaciones",
    "text, description, comment, comments, notes, remarks",
)
MONEY = Role("money", "money", "cost, price, overhead", "cost, costs, price, overhead, amount", holds=NUMBERS)
JOB_TIME = Role("job time", "job time", "duration, downtime", DURATION_WORDS, holds=NUMBERS)
FITTING = Role(
    "fitting",
    "date when new",
    "",
    "install, installed, installation, fitted, fitting, fitment, commissioned, einbau, montage",
    holds=None,
)
OFFICE = Role(
    "office",
    "office",
    "priority, shift, crew, trade, technician, techniker, mechanic, supervisor, department, work center, work centre",
    "priority, technician, supervisor",
    holds=None,
)
