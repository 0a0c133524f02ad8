"""The main job: what each interval costs, beside not doing the task at all."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from rcmsim.analysis.advice import advise
from rcmsim.analysis.exact import exact_totals, exact_values
from rcmsim.analysis.search import CLEARLY_LESS, Optimum, optimum_of
from rcmsim.analysis.uncertainty import DataUncertainty, quick_uncertainty
from rcmsim.common.errors import InputError
from rcmsim.common.results import Result
from rcmsim.common.words import figure, percent, with_unit
from rcmsim.fleet.estimates import KINDS, Outcome, margin_of, outcome_of, ratio_errors
from rcmsim.fleet.model import Fleet, Mode, Task
from rcmsim.fleet.runs import Computing, Runs, simulate
from rcmsim.fleet.workload import MAX_JOBS, MAX_TOTALS, total_jobs, within_reach

MAX_PRECISION_RUNS = 2000


@dataclass(frozen=True)
class Candidate:
    """One row to evaluate."""

    name: str
    interval: float | None
    fleet: Fleet


@dataclass(frozen=True)
class Evaluation(Result):
    scenario: str
    currency: str
    task: str | None
    unit: str | None
    results: tuple[Outcome, ...]
    best: Outcome
    optimum: Optimum | None
    indistinguishable: tuple[Outcome, ...]
    """The rows whose simulated cost cannot be told apart from the best's."""
    data_uncertainty: DataUncertainty | None
    advice: tuple[str, ...]
    engine: str
    runs: int
    seed: int
    confidence: float
    notes: tuple[str, ...]
    _fleet: Fleet

    @property
    def events(self) -> Iterator[dict[str, Any]]:
        """The rows of the event log, if one was asked for."""
        return (event for row in self.results if row._events for event in row._events.rows())

    def _data(self) -> dict[str, Any]:
        return super()._data() | {"indistinguishable": [row.interval for row in self.indistinguishable]}

    def _rows(self) -> list[dict[str, Any]]:
        return [row_of(outcome, self.results) | {"best": outcome is self.best} for outcome in self.results]


def row_of(outcome: Outcome, among: Sequence[Outcome]) -> dict[str, Any]:
    kinds = [kind for kind in KINDS if any(kind in other.costs for other in among)]
    estimates = {name: getattr(outcome, name) for name in ("cost_per_hour", "availability", "failures_per_1000h")}
    for kind in kinds:
        own = outcome.cost_estimates.get(kind)
        estimates |= {kind: own.mean if own else 0.0, f"{kind}_exact": own.exact if own else 0.0}
    return {"plan": outcome.plan, "interval": outcome.interval, **estimates}


def candidates(fleet: Fleet, swept: tuple[Mode, Task] | None, intervals: Sequence[float] | None) -> list[Candidate]:
    """A row for each interval, or the plan as written; and last, the row without the task, or without any."""
    without = fleet.with_mode(swept[0].at(swept[1].id, None)) if swept else fleet.unmaintained()
    last = Candidate(
        "without the task" if any(mode.planned for mode in without.modes) else "run to failure", None, without
    )
    if swept is None or intervals is None:
        planned = [task for mode in fleet.modes for task in mode.planned]
        interval = swept[1].interval if swept else planned[0].interval if len(planned) == 1 else None
        return [Candidate("as written", interval, fleet), last]
    mode, task = swept
    return [*(Candidate(with_unit(at, mode.unit), at, fleet.with_mode(mode.at(task.id, at))) for at in intervals), last]


def best_of(costs: Sequence[float]) -> int:
    """A task must be clearly cheaper than doing without it, which is the last."""
    known = [math.inf if math.isnan(cost) else cost for cost in costs]
    best = min(range(len(known)), key=known.__getitem__)
    return best if known[best] < known[-1] * CLEARLY_LESS else len(known) - 1


def comparable_costs(rows: Sequence[Outcome]) -> list[float]:
    """By formula where every row has one, else all as simulated."""
    by_formula = all(row.cost_per_hour.exact is not None for row in rows)
    return [row.cost_per_hour.value if by_formula else row.cost_per_hour.mean for row in rows]


def simulate_rows(
    rows: Sequence[Candidate], computing: Computing, *, precision: float | None = None, events: int = 0, logged: int = 0
) -> tuple[list[Outcome], str]:
    """Their outcomes, and the engine that ran. Rows with the same intervals throughout are simulated once."""
    plans = [_plan_of(row.fleet) for row in rows]
    firsts = dict(zip(reversed(plans), reversed(rows), strict=True))
    order = {plan: index for index, plan in enumerate(dict.fromkeys(plans))}
    distinct = [firsts[plan] for plan in order]
    fleets, exact = within_reach([row.fleet for row in distinct]), [exact_values(row.fleet) for row in distinct]
    wanted, kept = max(fleets[0].simulation.runs, 5 if precision else 1), list[Runs]()
    size = 1 + sum(1 + len(mode.tasks) for mode in fleets[0].modes)
    while True:
        done, outcomes = len(kept[0].books) if kept else 0, []
        log = None if done or not events else (order[plans[logged]], events)
        for index, runs in enumerate(simulate(fleets, range(done, wanted), computing, events=log)):
            if done:
                kept[index] = runs = replace(runs, books=kept[index].books + runs.books)
            elif precision:
                kept.append(runs)
            outcomes.append(outcome_of(runs, exact[index]))
        cap = int(
            min(MAX_PRECISION_RUNS, MAX_TOTALS / size / len(fleets), MAX_JOBS[runs.engine] / total_jobs(fleets, 1))
        )
        if not precision or (widest := _widest(outcomes)) <= precision or wanted >= cap:
            break
        wanted = min(cap, math.ceil(wanted * min(1.15 * (widest / precision) ** 2, 20)))
    if any(math.isnan(outcome.cost_per_hour.mean) for outcome in outcomes):
        raise InputError(
            "no asset was in service after the warm-up, so there is no cost per hour. Lengthen the horizon."
        )
    named = [
        replace(outcomes[order[plan]], plan=row.name, interval=row.interval)
        for plan, row in zip(plans, rows, strict=True)
    ]
    return [own if index == logged else replace(own, _events=None) for index, own in enumerate(named)], runs.engine


def _plan_of(fleet: Fleet) -> tuple[float | None, ...]:
    return tuple(task.interval for mode in fleet.modes for task in mode.tasks)


def _widest(outcomes: Sequence[Outcome]) -> float:
    """The greatest half-width of a cost's confidence interval, as a share of that cost."""
    costs = [outcome.cost_per_hour for outcome in outcomes]
    return max(((cost.high - cost.mean) / abs(cost.mean) for cost in costs if cost.high and cost.mean), default=0.0)


def evaluate_fleet(
    fleet: Fleet,
    swept: tuple[Mode, Task] | None,
    intervals: Sequence[float] | None,
    computing: Computing,
    *,
    precision: float | None = None,
    events: int = 0,
) -> Evaluation:
    rows = candidates(fleet, swept, intervals)
    logged = _row_to_log(rows) if events and intervals else 0
    return evaluation_of(
        fleet, swept, *simulate_rows(rows, computing, precision=precision, events=events, logged=logged), precision
    )


def _row_to_log(rows: Sequence[Candidate]) -> int:
    """It must be chosen before simulating, so it is the cheapest by formula, or else the first."""
    totals = exact_totals([row.fleet for row in rows])
    return 0 if None in totals else best_of([own[0] for own in totals if own])


def evaluation_of(
    fleet: Fleet,
    swept: tuple[Mode, Task] | None,
    results: Sequence[Outcome],
    engine: str,
    precision: float | None = None,
) -> Evaluation:
    costs = comparable_costs(results)
    best, simulation, runs = results[best_of(costs)], fleet.simulation, len(results[0]._totals.cost)
    tasks = [(mode, task) for mode in fleet.modes for task in mode.planned or mode.tasks]
    subject = swept or (tasks[0] if len(tasks) == 1 else None)
    optimum = optimum_of(fleet, *subject) if subject else None
    alike = tuple(row for row in results if row is not best and runs > 1 and _alike(row, best, fleet))
    tried = [row.interval for row in results if row.interval]
    doubt = quick_uncertainty(fleet, *subject, tried, best.interval, best.availability.value) if subject else None
    notes = [*fleet.notes, *_cautions(fleet, subject, results, best, runs)]
    notes += [row._events.note(row.plan, float(row._totals.cost[0])) for row in results if row._events is not None]
    if precision and (widest := _widest(results)) > precision:
        notes.append(f"At the cap of {runs:,} runs the cost is known to {percent(widest, 2)}, short of what was asked.")
    return Evaluation(
        fleet.name,
        fleet.currency,
        subject[1].id if subject else None,
        subject[0].unit if subject else None,
        tuple(results),
        best,
        optimum,
        alike,
        doubt,
        advise(fleet, subject, results, costs, best, optimum, alike, doubt),
        engine,
        runs,
        simulation.seed,
        simulation.confidence,
        tuple(notes),
        fleet,
    )


def _alike(row: Outcome, best: Outcome, fleet: Fleet) -> bool:
    """By the paired difference, which is far sharper than asking whether two intervals overlap."""
    ours, theirs = (ratio_errors(own._totals.cost, own._totals.operating_hours) for own in (row, best))
    # Close intervals may meet the very same failures, and then their difference looks far surer than it is.
    one_failure = max(mode.corrective.mean_cost + mode.demand_cost for mode in fleet.modes)
    margin = max(
        margin_of(ours - theirs, fleet.simulation.confidence), 3 * one_failure / best._totals.operating_hours.sum()
    )
    return row.cost_per_hour.mean - best.cost_per_hour.mean <= margin


def _cautions(
    fleet: Fleet, subject: tuple[Mode, Task] | None, results: Sequence[Outcome], best: Outcome, runs: int
) -> Iterator[str]:
    if runs == 1:
        yield "One run gives no confidence intervals. Use --runs 20 or more."
    if not any(row.cost_per_hour.mean or row.cost_per_hour.exact for row in results):
        yield "Nothing in this study costs anything. Give the jobs their parts, overhead, labour or downtime rate."
    fit = fleet.fits.get((subject[0].id, "life")) if subject else None
    if subject and fit and best.interval and fit.is_far_past_data(best.interval):
        oldest = with_unit(fit.oldest, subject[0].unit)
        yield f"The best interval lies far past the oldest age observed, {oldest}: it rests on the model, not the data."
    span, last = fleet.simulation, results[-1]._totals
    counted = (last.service_hours[0] + last.stopped_hours[0]) / fleet.size
    if span.horizon and counted < 0.99 * (span.horizon - span.warm_up):
        yield (
            f'Failures come ever faster in "{results[-1].plan}", too many to simulate. That row covers only the first '
            f"{percent(counted / (span.horizon - span.warm_up))} of the horizon, "
            "and over all of it would be worse still."
        )
    cost = best.cost_per_hour
    if cost.exact and cost.high and abs(cost.mean - cost.exact) > max(3 * (cost.high - cost.mean), 0.005 * cost.exact):
        yield (
            f"The simulated cost ({figure(cost.mean)}) differs from the exact one ({figure(cost.exact)}), which is for "
            "the long run, whereas the simulation covers a limited span from the starting ages. "
            "A longer horizon and warm-up bring them together."
        )
