"""The main job: what each interval costs, beside not doing the task at all."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from rcmsim.advice.candidates import (
    Candidate,
    as_swept,
    candidates,
    judged,
    late_rows,
    paired_margin,
    simulate_rows,
    widest_margin,
)
from rcmsim.advice.data_uncertainty import DataUncertainty, minding_limits, quick_uncertainty
from rcmsim.advice.ranking import (
    advised_of,
    asks_for_long_run,
    best_of,
    comparable_costs,
    horizon_costs,
    long_run_costs,
)
from rcmsim.advice.rare_failures import RARE, counts_of
from rcmsim.advice.risk import is_allowed, judge, status_of
from rcmsim.common.results import Result
from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import Mode, Sweep
from rcmsim.model.work import KINDS
from rcmsim.simulation.estimates import Estimate
from rcmsim.simulation.outcome import Outcome
from rcmsim.simulation.runs import Computing
from rcmsim.simulation.spans import suits
from rcmsim.theory.cheapest_interval import Optimum, optimum_of
from rcmsim.theory.fleet_totals import exact_totals
from rcmsim.theory.mode_rates import is_priced_at_peak

_WORTH_SAYING = 0.01
"""The least share of a cost by which the horizon and the long run must differ."""
_CUT_SHORT = 0.99
"""A row that is simulated over less than this share of the horizon is named."""
_CLEAR_MARGINS, _CLEAR_SHARE = 3, 0.005
"""A simulated cost differs from the exact one only if it is so many margins, and this share, away."""


@dataclass(frozen=True, kw_only=True)
class Standing:
    """How the rows of an evaluation stand to one another. The last row is the one without the task."""

    sweep: Sweep | None
    rows: Sequence[Outcome]
    costs: Sequence[float]
    best: Outcome
    advised: Outcome | None
    optimum: Optimum | None
    optimum_is_allowed: bool
    alike: Sequence[Outcome]
    """The rows that meet their limits, and that the simulation cannot tell from the advised one."""
    by_span: tuple[Outcome, Outcome] | None
    """The cheapest over the horizon and in the long run, if they differ."""

    def cost_of(self, row: Outcome) -> float:
        return next(cost for ranked, cost in zip(self.rows, self.costs, strict=True) if ranked is row)


@dataclass(frozen=True, kw_only=True)
class Cautions:
    """Reasons to take the figures with care. Each is None or empty where it does not apply."""

    has_no_costs: bool
    oldest_observed: float | None
    """The best interval lies far past it."""
    share_of_horizon: float | None
    """All that the last row could be simulated for."""
    priced_at_peak: list[str]
    too_slow_to_simulate: list[str]
    unlike_exact: Estimate | None
    precision_reached: float | None
    """Short of what was asked."""


@dataclass(frozen=True, kw_only=True)
class Evaluation(Result):
    scenario: str
    currency: str
    task: str | None
    unit: str | None
    results: tuple[Outcome, ...]
    best: Outcome
    """The cheapest row, whatever its risks."""
    advised: Outcome | None
    """The cheapest row whose limits are all met."""
    optimum: Optimum | None
    indistinguishable: tuple[Outcome, ...]
    """The rows whose simulated cost cannot be told apart from the best's."""
    data_uncertainty: DataUncertainty | None
    advice: tuple[str, ...] = ()
    """The `standing` in words, which `reporting` adds."""
    engine: str
    runs: int
    seed: int
    confidence: float
    notes: tuple[str, ...]
    fleet: Fleet = field(repr=False)
    standing: Standing = field(repr=False)
    cautions: Cautions = field(repr=False)

    @property
    def events(self) -> Iterator[dict[str, Any]]:
        """The rows of the event log, if one was asked for."""
        return (event for row in self.results if row.event_log for event in row.event_log.rows())

    def _data(self) -> dict[str, Any]:
        return super()._data() | {"indistinguishable": [row.interval for row in self.indistinguishable]}

    def _rows(self) -> list[dict[str, Any]]:
        marks = ({"best": row is self.best, "advised": row is self.advised} | limits_of(row) for row in self.results)
        return [row_of(row, self.results) | mark for row, mark in zip(self.results, marks, strict=True)]


def row_of(outcome: Outcome, among: Sequence[Outcome]) -> dict[str, Any]:
    kinds = [kind for kind in KINDS if any(kind in other.costs for other in among)]
    estimates = {name: getattr(outcome, name) for name in ("cost_per_hour", "availability", "failures_per_1000h")}
    for kind in kinds:
        estimate = outcome.cost_estimates.get(kind)
        estimates |= {kind: estimate.mean if estimate else 0.0, f"{kind}_exact": estimate.exact if estimate else 0.0}
    return {"plan": outcome.plan, "interval": outcome.interval, **estimates}


def limits_of(outcome: Outcome) -> dict[str, str | None]:
    return {"limits": status_of(outcome.risks) if outcome.risks else None}


def evaluate_fleet(
    fleet: Fleet,
    sweep: Sweep | None,
    intervals: Sequence[float] | None,
    computing: Computing,
    *,
    precision: float | None = None,
    events: int = 0,
) -> Evaluation:
    rows = candidates(fleet, sweep, intervals)
    logged = _row_to_log(sweep, rows) if events and intervals else 0
    results, engine = simulate_rows(rows, computing, precision=precision, events=events, logged=logged)
    return _evaluation_of(fleet, sweep, results, engine, precision)


def _row_to_log(sweep: Sweep | None, rows: Sequence[Candidate]) -> int:
    """It must be chosen before simulating, so it is the one advised by formula, or else the first."""
    costs = [total.cost for total in exact_totals([row.fleet for row in rows]) if total]
    if len(costs) < len(rows):
        return 0
    advised = advised_of(costs, lambda index: is_allowed(judge(rows[index].fleet)), late_rows(sweep, rows))
    return best_of(costs) if advised is None else advised


def _standing(fleet: Fleet, sweep: Sweep | None, results: Sequence[Outcome]) -> Standing:
    rows, costs = judged(results), comparable_costs(results)
    index = advised_of(costs, lambda index: is_allowed(rows[index].risks), late_rows(sweep, rows))
    advised, optimum = None if index is None else rows[index], optimum_of(fleet, *sweep) if sweep else None
    at_optimum = fleet.with_mode(sweep.at(optimum.interval)) if sweep and optimum else None
    return Standing(
        sweep=sweep and as_swept(fleet, sweep),
        rows=rows,
        costs=costs,
        best=rows[best_of(costs)],
        advised=advised,
        optimum=optimum,
        optimum_is_allowed=at_optimum is not None and is_allowed(judge(at_optimum)),
        alike=[row for row in rows if advised and is_allowed(row.risks) and _alike(row, advised)],
        by_span=_by_span(rows),
    )


def _evaluation_of(
    fleet: Fleet,
    sweep: Sweep | None,
    results: Sequence[Outcome],
    engine: str,
    precision: float | None,
) -> Evaluation:
    tasks = [each for each in fleet.sweeps() if each.task.interval or each.mode.planned == each.mode.mandatory]
    sweep = sweep or (tasks[0] if len(tasks) == 1 else None)
    standing, runs = _standing(fleet, sweep, results), len(results[0].by_run.cost)
    results, best, advised = standing.rows, standing.best, standing.advised
    shown, tried = advised or best, [row.interval for row in results if row.interval]
    doubt = quick_uncertainty(fleet, *sweep, tried, shown.interval, shown.availability.value) if sweep else None
    if doubt and not all(is_allowed(row.risks) for row in results):
        doubt = minding_limits(doubt, is_advised=advised is not None, binds=not is_allowed(best.risks))
    return Evaluation(
        scenario=fleet.name,
        currency=fleet.currency,
        task=sweep.task.id if sweep else None,
        unit=sweep.mode.unit if sweep else None,
        results=tuple(results),
        best=best,
        advised=advised,
        optimum=standing.optimum,
        indistinguishable=tuple(row for row in results if _alike(row, best)),
        data_uncertainty=doubt,
        engine=engine,
        runs=runs,
        seed=fleet.simulation.seed,
        confidence=fleet.simulation.confidence,
        notes=fleet.notes,
        fleet=results[0].fleet,
        standing=standing,
        cautions=_cautions(standing, precision),
    )


def _differing(row: Outcome, other: Outcome) -> list[Mode]:
    pairs = zip(row.fleet.modes, other.fleet.modes, strict=True)
    return [ours for ours, theirs in pairs if ours is not theirs and ours != theirs]


def _alike(row: Outcome, other: Outcome) -> bool:
    if row is other or len(row.by_run.cost) < 2:
        return False
    # Close intervals may meet the very same failures, and then their difference looks far surer than it is.
    one_failure = max((mode.failure_cost for mode in _differing(row, other)), default=0.0)
    margin = max(paired_margin(row, other), 3 * one_failure / other.by_run.operating_hours.sum())
    return abs(row.cost_per_hour.mean - other.cost_per_hour.mean) <= margin


def _by_span(rows: Sequence[Outcome]) -> tuple[Outcome, Outcome] | None:
    """The cheapest row over the horizon and that in the long run, if they clearly differ."""
    if asks_for_long_run(rows):
        return None
    costs = horizon_costs(rows)
    short, long = best_of(costs), best_of(long_run_costs(rows))
    differing = {mode.id for mode in _differing(rows[short], rows[long])}
    counts = (job for index in (short, long) for job in counts_of(rows[index]))
    repriced = any(
        not label.task and label.mode and label.mode.id in differing and count < RARE for label, count in counts
    )
    noise = 0.0 if repriced else paired_margin(rows[short], rows[long])
    theirs = sum(rows[long].modes[name].cost_per_hour.mean for name in differing)
    is_clear = costs[long] - costs[short] > max(noise, _WORTH_SAYING * abs(theirs))
    return (rows[short], rows[long]) if is_clear else None


def _cautions(standing: Standing, precision: float | None) -> Cautions:
    rows, sweep, shown = standing.rows, standing.sweep, standing.advised or standing.best
    fit = shown.fleet.fits.get((sweep.mode.id, "life")) if sweep else None
    first, last = rows[0].fleet.simulation, rows[-1].fleet.simulation
    share = last.horizon / first.horizon if first.horizon and last.horizon else 1.0
    peaked = (mode.id for row in rows for mode in row.fleet.modes if is_priced_at_peak(mode))
    slow = [mode.id for mode in shown.fleet.modes if first.long_run and not suits(shown.fleet, mode)]
    return Cautions(
        has_no_costs=not any(row.cost_per_hour.mean or row.cost_per_hour.exact for row in rows),
        oldest_observed=fit.oldest if fit and shown.interval and fit.is_far_past_data(shown.interval) else None,
        share_of_horizon=share if share < _CUT_SHORT else None,
        priced_at_peak=list(dict.fromkeys(peaked)),
        too_slow_to_simulate=slow,
        unlike_exact=shown.cost_per_hour if not slow and _is_unlike_exact(shown.cost_per_hour) else None,
        precision_reached=widest_margin(rows) if precision and widest_margin(rows) > precision else None,
    )


def _is_unlike_exact(cost: Estimate) -> bool:
    if not (cost.exact and cost.high):
        return False
    return abs(cost.mean - cost.exact) > max(_CLEAR_MARGINS * (cost.high - cost.mean), _CLEAR_SHARE * cost.exact)
