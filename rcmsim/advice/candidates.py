"""The rows that a question sets side by side, and simulating them on the same random numbers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from rcmsim.advice.ranking import is_late
from rcmsim.advice.rare_failures import allowing_for_rare_failures
from rcmsim.advice.risk import judge
from rcmsim.common.errors import InputError
from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import Sweep, interval_in_words
from rcmsim.simulation.estimates import margin_of
from rcmsim.simulation.estimating import outcome_of
from rcmsim.simulation.outcome import Outcome
from rcmsim.simulation.runs import Computing, LogWanted, Runs, simulate
from rcmsim.simulation.spans import with_spans
from rcmsim.simulation.totals import Tally
from rcmsim.simulation.workload import MAX_JOBS, MAX_TOTALS, rows_of, total_jobs, within_reach
from rcmsim.theory.fleet_totals import exact_values
from rcmsim.theory.plants.conditions import as_used_in, conditions_of

MAX_PRECISION_RUNS = 2000
_LEAST_PRECISION_RUNS = 5
_SPARE_RUNS, _MOST_GROWTH = 1.15, 20
"""Each round asks for a few more runs than should be enough, and at most so many times those of the last."""


@dataclass(frozen=True)
class Candidate:
    """One row to evaluate."""

    name: str
    interval: float | None
    fleet: Fleet


def candidates(fleet: Fleet, sweep: Sweep | None, intervals: Sequence[float] | None) -> list[Candidate]:
    """A row for each interval, or the plan as written; and last, the row without the task, or without any."""
    without = fleet.with_mode(sweep.at(None)) if sweep else fleet.unmaintained()
    last = Candidate(
        "without the task"
        if any(not task.mandatory for mode in without.modes for task in mode.planned)
        else "run to failure",
        None,
        without,
    )
    if sweep is None or intervals is None:
        planned = [task for mode in fleet.modes for task in mode.planned if not task.mandatory]
        interval = sweep.task.interval if sweep else planned[0].interval if len(planned) == 1 else None
        return [Candidate("as written", interval, fleet), last]
    names = (interval_in_words(sweep.task, at, sweep.mode.unit) for at in intervals)
    return [
        *(Candidate(name, at, fleet.with_mode(sweep.at(at))) for name, at in zip(names, intervals, strict=True)),
        last,
    ]


def late_rows(sweep: Sweep | None, rows: Sequence[Candidate | Outcome]) -> list[bool]:
    return [
        sweep is not None and is_late(sweep._replace(mode=as_used_in(row.fleet, sweep.mode)), row.interval)
        for row in rows
    ]


def as_swept(fleet: Fleet, sweep: Sweep) -> Sweep:
    """For the formulas: in a plant, with its use, its calls and the output that its stops lose."""
    if fleet.plant is None:
        return sweep
    conditions = conditions_of(fleet)
    mode = conditions.priced(conditions.as_used(sweep.mode))
    return Sweep(mode, next(task for task in mode.tasks if task.id == sweep.task.id))


def judged(rows: Sequence[Outcome]) -> list[Outcome]:
    return [replace(row, risks=judge(row.fleet)) for row in rows]


def simulate_rows(
    rows: Sequence[Candidate], computing: Computing, *, precision: float | None = None, events: int = 0, logged: int = 0
) -> tuple[list[Outcome], str]:
    """Their outcomes, and the engine that ran. Rows with the same intervals throughout are simulated once."""
    plans = [_plan_of(row.fleet) for row in rows]
    firsts = dict(zip(reversed(plans), reversed(rows), strict=True))
    order = {plan: index for index, plan in enumerate(dict.fromkeys(plans))}
    distinct = [firsts[plan] for plan in order]
    fleets = within_reach(with_spans([row.fleet for row in distinct]))
    exact = [exact_values(row.fleet) for row in distinct]
    wanted, kept = max(fleets[0].simulation.runs, _LEAST_PRECISION_RUNS if precision else 1), list[Runs]()
    size = 1 + rows_of(fleets[0])
    while True:
        done, outcomes = len(kept[0].totals) if kept else 0, []
        log = None if done or not events else LogWanted(order[plans[logged]], events)
        for index, runs in enumerate(simulate(fleets, range(done, wanted), computing, log=log)):
            if done:
                kept[index] = runs = replace(runs, totals=Tally.joined([kept[index].totals, runs.totals]))
            elif precision:
                kept.append(runs)
            outcomes.append(allowing_for_rare_failures(outcome_of(runs, exact[index])))
        cap = int(
            min(MAX_PRECISION_RUNS, MAX_TOTALS / size / len(fleets), MAX_JOBS[runs.engine] / total_jobs(fleets, 1))
        )
        if not precision or (widest := widest_margin(outcomes)) <= precision or wanted >= cap:
            break
        wanted = min(cap, math.ceil(wanted * min(_SPARE_RUNS * (widest / precision) ** 2, _MOST_GROWTH)))
    if any(math.isnan(outcome.cost_per_hour.mean) for outcome in outcomes):
        raise InputError(
            "no asset was in service after the warm-up, so there is no cost per hour. Lengthen the horizon."
        )
    named = [
        replace(outcomes[order[plan]], plan=row.name, interval=row.interval)
        for plan, row in zip(plans, rows, strict=True)
    ]
    return [
        outcome if index == logged else replace(outcome, event_log=None) for index, outcome in enumerate(named)
    ], runs.engine


def _plan_of(fleet: Fleet) -> tuple[object, ...]:
    return tuple(task.interval and (task.interval, task.measures) for mode in fleet.modes for task in mode.tasks)


def widest_margin(outcomes: Sequence[Outcome]) -> float:
    """The greatest half-width of a cost's confidence interval, as a share of that cost."""
    costs = [outcome.cost_per_hour for outcome in outcomes]
    return max(((cost.high - cost.mean) / abs(cost.mean) for cost in costs if cost.high and cost.mean), default=0.0)


def paired_margin(row: Outcome, other: Outcome) -> float:
    """Of the difference in cost between two rows, which is far sharper than asking whether their intervals overlap."""
    ours, theirs = (runs.errors(runs.cost, runs.operating_hours) for runs in (row.by_run, other.by_run))
    return margin_of(ours - theirs, row.fleet.simulation.confidence) if len(ours) > 1 else 0.0
