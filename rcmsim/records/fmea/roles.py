"""The columns of an RCM or FMEA sheet, and which of a sheet's columns is which."""

from __future__ import annotations

import re

from rcmsim.common.errors import quoted
from rcmsim.common.words import listed, simplified
from rcmsim.records.columns.headings import Role, has_any, phrases, without_units
from rcmsim.records.columns.table import Table

# The first heading of each is the one that the report's workbook writes.
ROLES = {
    key: Role(key, key.replace("_", " "), headings, words, holds=None)
    for key, headings, words in (
        ("system", "system, subsystem, equipment, asset, item, component", ""),
        ("context", "operating context, context", ""),
        ("age_unit", "age unit", ""),
        ("function_id", "function id, function no, function number, function ref, f", ""),
        ("kind", "function kind, function type", ""),
        ("failure_id", "failure id, functional failure id, functional failure no, ff id, ff", ""),
        ("id", "mode id, failure mode id, failure mode no, mode no, fm id, fm no, fm, id, ref", ""),
        ("failure", "functional failure, functional failures, failed state, failure", "functional failure"),
        ("function", "function, functions, item function, process function, requirement", "function"),
        ("cause", "cause, causes, failure cause, potential cause, potential causes, root cause", "cause, causes"),
        ("mode", "failure mode, failure modes, potential failure mode, mode", "failure mode"),
        ("effect", "effect, effects, failure effect, failure effects, end effect, local effect", "effect, effects"),
        ("detectability", "detectability, d, det, detection rating, detection rank", ""),
        ("detection", "detection method, detection, how detected, current controls, controls", "detection, controls"),
        ("hidden_or_evident", "hidden evident, evident hidden, hidden or evident, evident or hidden, h e, e h", ""),
        ("evident", "evident, is evident", ""),
        ("hidden", "hidden, hidden failure, is hidden", ""),
        ("consequences", "consequences, consequence, consequence category, failure consequence", "consequence"),
        ("tolerable_mtbf", "tolerable mtbf", ""),
        ("severity", "severity, s, sev", "severity"),
        ("occurrence", "occurrence, o, occ, occur, likelihood", "occurrence"),
        ("covered_by", "covered by", ""),
        ("redesign", "redesign", ""),
        ("life", "life model", ""),
    )
}
LEVELS = (("system", "context", "age_unit"), ("function_id", "function", "kind"), ("failure_id", "failure"))
_NEW, _UNMARKED, _OLD = range(3)
"""Whether a task's heading says that it is the proposed one or today's. The lowest is preferred."""
_PROPOSED = phrases("proposed, recommended, new, selected, revised, initial, planned, default")
_CURRENT = phrases("current, existing, present, old, today, previous")
_OF_A_TASK = "task, pm, inspection, preventive, planned"


def _figure(key: str, name: str, headings: str, words: str = "", never: str = "") -> Role:
    return Role(key, name, headings, words, never, holds=None)


OF_MODE = {
    role.key: role
    for role in (
        _figure(
            "mtbf",
            "mean life",
            "mtbf, mttf, mean life, average life, mean time between failures, mean time to failure, estimated life,"
            "expected life, typical life",
            "mtbf, mttf, mean life, average life",
            "tolerable, target, required, acceptable, minimum, source, basis, demand, after, protected, multiple",
        ),
        _figure("shape", "Weibull shape", "weibull shape, shape, beta, weibull beta, β, shape factor, shape parameter"),
        _figure("scale", "Weibull scale", "weibull scale, eta, weibull eta, η, characteristic life, scale parameter"),
        _figure("b10", "B10 life", "b10, b10 life, l10, l10 life, l10h"),
        _figure("median", "median life", "median life, b50, b50 life, l50"),
        _figure(
            "duration",
            "repair time",
            "repair time, mttr, time to repair, mean time to repair, repair duration, repair hours, repair hrs,"
            "corrective time, corrective duration",
            "mttr, repair time",
            f"{_OF_A_TASK}, cost, source, man, labour, labor",
        ),
        _figure(
            "people",
            "people for the repair",
            "people, persons, crew size, no of people, number of people, men, manpower, headcount, repair people,"
            "no of men, number of men, no of fitters, no of technicians, repair crew size",
        ),
        _figure(
            "labour_rate", "labour rate", "labour rate, labor rate, hourly rate, trade rate", "labour rate, labor rate"
        ),
        _figure(
            "parts",
            "parts cost of the repair",
            "parts cost, part cost, parts, spares cost, spare cost, spare parts cost, material cost, materials cost,"
            "materials, cost of parts, repair parts, repair parts cost",
            "parts cost, spares cost, material cost",
            f"{_OF_A_TASK}, annual, yearly, total",
        ),
        _figure("overhead", "repair cost", "repair cost, corrective cost, cost of repair, cost to repair"),
        _figure("quantity", "quantity", "qty per asset, quantity per asset, number fitted, qty fitted, no fitted"),
        _figure("demand", "demand interval", "demand interval, mean time between demands, mean demand interval"),
        _figure(
            "demand_cost",
            "cost of a multiple failure",
            "multiple failure cost, cost of multiple failure, cost of a multiple failure",
        ),
        _figure(
            "fails_on_start",
            "chance of failing to start",
            "fails on start, fails to start, probability of failure to start, probability of failing to start,"
            "chance of failing to start, failure to start probability, fail to start probability",
        ),
    )
}
OF_TASK = {
    role.key: role
    for role in (
        _figure(
            "task_type",
            "task type",
            "task type, type of task, task kind, task category, strategy, maintenance strategy, maintenance type,"
            "policy, pm type, rcm decision, tactic",
        ),
        _figure(
            "pf_interval", "P-F interval", "p f interval, p f, pf interval, warning time, warning period", "p f, pf"
        ),
        _figure(
            "task_time",
            "task time",
            "task time, task duration, task hours, task hrs, pm time, pm duration, inspection time, time per task",
        ),
        _figure("task_cost", "task cost", "task cost, pm cost, cost of task, cost per task, inspection cost"),
        _figure(
            "interval",
            "interval",
            "interval, task interval, frequency, task frequency, freq, pm interval, pm frequency, periodicity,"
            "inspection interval, maintenance interval",
        ),
        _figure(
            "detection_probability",
            "detection probability",
            "detection probability, probability of detection, chance of detection, detection chance, pod,"
            "inspection effectiveness, detection effectiveness",
        ),
        _figure(
            "stops",
            "whether the task stops the asset",
            "task stops the asset, stops the asset, asset stopped, shutdown required, needs shutdown, outage required",
        ),
        _figure(
            "mandatory",
            "whether the task is mandatory",
            "mandatory, statutory, mandatory task, legal requirement, statutory requirement",
        ),
        _figure("trade", "trade", "trade, craft, skill, discipline, can be done by, done by, performed by, task trade"),
        _figure(
            "task",
            "task",
            "task, tasks, task description, maintenance task, pm task, preventive task, maintenance action, pm,"
            "maintenance",
        ),
    )
}
MARKS = {"s": "safety", "e": "environmental", "o": "operational", "n": "non_operational", "h": "hidden"}
"""Columns with one letter for a heading, and a mark or a yes in each row that it applies to."""
EVERY_ROLE = [*ROLES.values(), *OF_MODE.values(), *OF_TASK.values()]
TICKS = ("x", "✓", "✔", "√")
_MARK = re.compile(rf"y|n|yes|no|true|false|-|{'|'.join(TICKS)}|", re.IGNORECASE)
_MARKED = {letter: letter for letter in MARKS} | {"safety": "s", "environmental": "e", "environment": "e"}
_MARKED |= {"operational": "o", "operations": "o", "production": "o", "non operational": "n"}
_ABOUT_A_MARK = re.compile(r"\b(consequences?|critical|evaluation|impact|related|y n|yes no)\b")


def columns_of(table: Table) -> dict[str, int]:
    """By the key of each role. A column of marks goes by its letter, after "mark"."""
    found = {}
    for at, heading in enumerate(table.headings):
        letter = _MARKED.get(_ABOUT_A_MARK.sub("", simplified(heading)).strip())
        cells = table.column(at).values if letter and f"mark {letter}" not in found else ()
        if letter and any(cells) and all(_MARK.fullmatch(cell) for cell in cells):
            found[f"mark {letter}"] = table.use(at, MARKS[letter].replace("_", "-"))
    found |= _of_task(table)
    found |= {key: table.use(own[0], role.name) for key, role in ROLES.items() if (own := table.matches(role))}
    if parts := table.matches(ROLES["system"]):  # it tells like modes apart, and is otherwise only kept
        found["component"] = parts[0]
    for role in OF_MODE.values():
        own = table.matches(role)
        best = [at for at in own if role.rank(table.headings[at]) == role.rank(table.headings[own[0]])]
        found |= _only(table, role, best)
    _settle_detection(table, found)
    for at in table.unused():
        if without_units(table.headings[at]) in ("qty", "quantity") and "quantity" not in found:
            table.remark(
                f"{quoted(table.name_of(at))} is not used, because it may count the parts of one job. If it is the "
                'number of like parts on each asset, head it "Number fitted"'
            )
    return found


def _settle_detection(table: Table, found: dict[str, int]) -> None:
    """A column that is headed "Detection" may hold methods, FMECA ranks or chances."""
    cells = [cell for cell in table.text(found["detection"]) if cell] if "detection" in found else []
    if not cells or not all(re.fullmatch(r"[\d.,]+ ?%?", cell) for cell in cells):
        return
    heading = table.headings[found["detection"]]
    is_rank = all(re.fullmatch(r"\d+([.,]0+)?", cell) for cell in cells) and "%" not in heading
    key = "detectability" if is_rank else "detection_probability"
    if key not in found:
        found[key] = table.use(found.pop("detection"), key.replace("_", " "))


def _of_task(table: Table) -> dict[str, int]:
    """A sheet may have today's task beside the proposed one, and the interval of one must not go with the other."""
    each: dict[str, list[tuple[int, int]]] = {key: [] for key in OF_TASK}
    for at in table.unused():
        heading = table.headings[at]
        words = simplified(heading)
        age = _NEW if has_any(words, _PROPOSED) else _OLD if has_any(words, _CURRENT) else _UNMARKED
        bare = re.sub(rf"(?i)(?<![a-z])({'|'.join((*_PROPOSED, *_CURRENT))})(?![a-z])", "", heading)
        if key := next((key for key, role in OF_TASK.items() if role.rank(bare) is not None), None):
            each[key].append((age, at))
    ages = [{age for age, _ in each[key]} for key in ("task", "task_type")]
    # Beside a "Proposed task", a plain "Task" is today's, and so is every plain column before the proposed ones.
    first_proposed = min((at for own in each.values() for age, at in own if age == _NEW), default=0)
    if any({_NEW, _UNMARKED} <= own for own in ages):
        each = {
            key: [(_OLD if age == _UNMARKED and at < first_proposed else age, at) for age, at in own]
            for key, own in each.items()
        }
    has_newer = any(own - {_OLD} for own in ages)
    found: dict[str, int] = {}
    for key, own in each.items():
        usable = [(age, at) for age, at in own if age != _OLD or not has_newer]
        found |= _only(table, OF_TASK[key], [at for age, at in usable if age == min(usable)[0]])
    return found


def _only(table: Table, role: Role, columns: list[int]) -> dict[str, int]:
    if len(columns) > 1:
        names = listed(quoted(table.name_of(at)) for at in columns)
        table.remark(f"{names} could each be the {role.name}, so none is used until all but one are renamed")
    return {role.key: table.use(columns[0], role.name)} if len(columns) == 1 else {}
