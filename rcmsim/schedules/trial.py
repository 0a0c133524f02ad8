"""A schedule priced by formula, and tried on the fleet with its waits, crews and spares."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import special

from rcmsim.advice.evaluate import limits_of, row_of
from rcmsim.advice.rare_failures import allowing_for_rare_failures
from rcmsim.common.results import Result
from rcmsim.model.fleet import Fleet
from rcmsim.schedules.planning import Planning, Price
from rcmsim.schedules.pricing import MAINTAIN, Grid, repairs_of
from rcmsim.simulation.estimates import Estimate, ratio
from rcmsim.simulation.estimating import outcome_of
from rcmsim.simulation.outcome import Outcome
from rcmsim.simulation.runs import Computing, LogWanted, simulate
from rcmsim.theory.exact import Exact


@dataclass(frozen=True, kw_only=True)
class ScheduleOutcome(Outcome):
    cost: Estimate
    """Per asset over the horizon, as a present value."""
    reliability: Estimate


@dataclass(frozen=True, kw_only=True)
class ScheduleTrial(Result):
    expected: Price
    results: tuple[ScheduleOutcome]
    schedule: dict[str, str]
    engine: str
    runs: int
    seed: int
    confidence: float
    notes: tuple[str, ...]
    planning: Planning = field(repr=False)
    fleet: Fleet = field(repr=False)

    @property
    def events(self) -> Iterator[dict[str, Any]]:
        """The rows of the event log, if one was asked for."""
        return (event for row in self.results if row.event_log for event in row.event_log.rows())

    def _rows(self) -> list[dict[str, Any]]:
        return [
            row_of(row, self.results) | {"cost": row.cost, "reliability": row.reliability} | limits_of(row)
            for row in self.results
        ]


def try_schedule(planning: Planning, grid: Grid, computing: Computing, events: int = 0) -> ScheduleTrial:
    fleet, expected = planning.following(grid), planning.price(grid)
    simulation, incremental = fleet.simulation, not planning.problem.cumulative
    restored = planning.problem.tabled & (grid == MAINTAIN).any(axis=1)
    counted = incremental and not restored.any() and all(mode.evident or mode.demand_interval for mode in fleet.modes)
    has_standing_costs = fleet.yearly_cost_of_crews or any(spare.holding_cost for spare in fleet.spares.values())
    priced = counted and not fleet.can_queue() and not has_standing_costs
    runs = next(simulate([fleet], range(simulation.runs), computing, log=LogWanted(0, events) if events else None))
    outcome = outcome_of(runs, _exact(planning, grid, priced) if counted else Exact(), "schedule")
    totals, plain = outcome.by_run, outcome.cost_per_hour
    outcome = replace(allowing_for_rare_failures(outcome), risks=planning.risks(grid))
    cost = ratio(
        totals.present_value,
        np.full(simulation.runs, fleet.size),
        simulation.confidence,
        expected.cost if priced else None,
    )
    if cost.high is not None and plain.high is not None and outcome.cost_per_hour.high is not None:
        dearest = float(planning.timetable.discounts[0].max()) * totals.operating_hours.mean() / fleet.size
        cost = replace(cost, high=cost.high + (outcome.cost_per_hour.high - plain.high) * dearest)
    unfailed = _share(int(totals.unfailed.sum()), fleet.size * simulation.runs, simulation.confidence)
    reliability = Estimate(*unfailed, expected.reliability if incremental else None)
    return ScheduleTrial(
        expected=expected,
        results=(ScheduleOutcome(**vars(outcome), cost=cost, reliability=reliability),),
        schedule=planning.as_text(grid),
        engine=runs.engine,
        runs=simulation.runs,
        seed=simulation.seed,
        confidence=simulation.confidence,
        notes=fleet.notes,
        planning=planning,
        fleet=fleet,
    )


def _share(count: int, total: int, confidence: float) -> tuple[float, float, float]:
    """Whether an asset fails does not depend on any other, so Clopper and Pearson's interval applies."""
    tail = (1 - confidence) / 2
    low = special.betaincinv(count, total - count + 1, tail) if count else 0.0
    high = special.betaincinv(count + 1, total - count, 1 - tail) if count < total else 1.0
    return count / total, float(low), float(high)


def _exact(planning: Planning, grid: Grid, priced: bool) -> Exact:
    """The expected count of every job is known, and without queues so is its cost."""
    fleet, shutdown = planning.fleet, planning.timetable.shutdown
    service = planning.periods * planning.timetable.period_hours
    failures = [repairs_of(planning.problem, row, actions) for row, actions in enumerate(grid)]
    counts = [
        (shutdown, int(grid.any(axis=0).sum())),
        *zip((mode.corrective for mode in fleet.modes), failures, strict=True),
    ]
    for row, by_action in enumerate(planning.tasks):
        counts += [(task.job.without_wait(), int((grid[row] == action).sum())) for action, task in by_action.items()]
    hours = service * fleet.use
    failure_rate = sum(failures) / hours if all(mode.evident for mode in fleet.modes) else None
    if not priced:
        return Exact(failures=failure_rate)
    stopped = sum(count * job.mean_stop for job, count in counts)
    cost = sum(count * job.mean_cost for job, count in counts)
    cost += sum(count * mode.demand_cost for mode, count in zip(fleet.modes, failures, strict=True))
    return Exact(cost=float(cost / hours), availability=float(service / (service + stopped)), failures=failure_rate)
