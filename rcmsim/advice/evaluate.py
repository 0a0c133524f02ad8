"""The main job: what each interval costs, beside not doing the task at all."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from rcmsim.advice.candidates import Candidate, candidates, judged, late_rows, simulate_rows, widest_margin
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
from rcmsim.advice.risk import is_allowed, judge
from rcmsim.common.results import Result
from rcmsim.common.words import figure, listed, percent, with_unit
from rcmsim.model.fleet import Fleet, Mode, Sweep
from rcmsim.model.work import KINDS
from rcmsim.reporting.text.evaluate import Standing, advise
from rcmsim.reporting.text.risk import status_of
from rcmsim.simulation.estimates import margin_of, ratio_errors
from rcmsim.simulation.outcome import Outcome
from rcmsim.simulation.runs import Computing
from rcmsim.simulation.spans import suits
from rcmsim.theory.cheapest_interval import Optimum, optimum_of
from rcmsim.theory.fleet_totals import exact_totals
from rcmsim.theory.mode_rates import is_priced_at_peak

_WORTH_SAYING = 0.01


@dataclass(frozen=True)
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
    advice: tuple[str, ...]
    engine: str
    runs: int
    seed: int
    confidence: float
    notes: tuple[str, ...]
    fleet: Fleet = field(repr=False)
    ranked_costs: Sequence[float] = field(repr=False)
    """What the rows were ranked by."""

    @property
    def events(self) -> Iterator[dict[str, Any]]:
        """The rows of the event log, if one was asked for."""
        return (event for row in self.results if row.event_log for event in row.event_log.rows())

    def _data(self) -> dict[str, Any]:
        return super()._data() | {"indistinguishable": [row.interval for row in self.indistinguishable]}

    def _rows(self) -> list[dict[str, Any]]:
        marks = ({"best": row is self.best, "advised": row is self.advised} | limits_of(row) for row in self.results)
        return [row_of(row, self.results) | own for row, own in zip(self.results, marks, strict=True)]


def row_of(outcome: Outcome, among: Sequence[Outcome]) -> dict[str, Any]:
    kinds = [kind for kind in KINDS if any(kind in other.costs for other in among)]
    estimates = {name: getattr(outcome, name) for name in ("cost_per_hour", "availability", "failures_per_1000h")}
    for kind in kinds:
        own = outcome.cost_estimates.get(kind)
        estimates |= {kind: own.mean if own else 0.0, f"{kind}_exact": own.exact if own else 0.0}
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
    return evaluation_of(fleet, sweep, results, engine, precision)


def _row_to_log(sweep: Sweep | None, rows: Sequence[Candidate]) -> int:
    """It must be chosen before simulating, so it is the one advised by formula, or else the first."""
    costs = [own[0] for own in exact_totals([row.fleet for row in rows]) if own]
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
        sweep=sweep,
        rows=rows,
        costs=costs,
        best=rows[best_of(costs)],
        advised=advised,
        optimum=optimum,
        optimum_is_allowed=at_optimum is not None and is_allowed(judge(at_optimum)),
        alike=[row for row in rows if advised and is_allowed(row.risks) and _alike(row, advised)],
        by_span=_by_span(rows),
    )


def evaluation_of(
    fleet: Fleet,
    sweep: Sweep | None,
    results: Sequence[Outcome],
    engine: str,
    precision: float | None = None,
) -> Evaluation:
    tasks = [Sweep(mode, task) for mode in fleet.modes for task in mode.planned or mode.tasks]
    sweep = sweep or (tasks[0] if len(tasks) == 1 else None)
    standing, runs = _standing(fleet, sweep, results), len(results[0].by_run.cost)
    results, best, advised = standing.rows, standing.best, standing.advised
    shown, tried = advised or best, [row.interval for row in results if row.interval]
    doubt = quick_uncertainty(fleet, *sweep, tried, shown.interval, shown.availability.value) if sweep else None
    if doubt and not all(is_allowed(row.risks) for row in results):
        doubt = minding_limits(doubt, is_advised=advised is not None, binds=not is_allowed(best.risks))
    notes = [*fleet.notes, *_cautions(fleet, sweep, results, shown, runs)]
    notes += [row.event_log.note(row.plan, float(row.by_run.cost[0])) for row in results if row.event_log is not None]
    if precision and (widest := widest_margin(results)) > precision:
        notes.append(f"At the cap of {runs:,} runs the cost is known to {percent(widest, 2)}, short of what was asked.")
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
        advice=(*advise(standing), *([doubt.summary] if doubt else [])),
        engine=engine,
        runs=runs,
        seed=fleet.simulation.seed,
        confidence=fleet.simulation.confidence,
        notes=tuple(notes),
        fleet=results[0].fleet,
        ranked_costs=standing.costs,
    )


def _paired_margin(row: Outcome, other: Outcome) -> float:
    """Of the difference between two rows, which is far sharper than asking whether their intervals overlap."""
    ours, theirs = (ratio_errors(own.by_run.cost, own.by_run.operating_hours) for own in (row, other))
    return margin_of(ours - theirs, row.fleet.simulation.confidence) if len(ours) > 1 else 0.0


def _differing(row: Outcome, other: Outcome) -> list[Mode]:
    pairs = zip(row.fleet.modes, other.fleet.modes, strict=True)
    return [ours for ours, theirs in pairs if ours is not theirs and ours != theirs]


def _alike(row: Outcome, other: Outcome) -> bool:
    if row is other or len(row.by_run.cost) < 2:
        return False
    # Close intervals may meet the very same failures, and then their difference looks far surer than it is.
    one_failure = max((mode.failure_cost for mode in _differing(row, other)), default=0.0)
    margin = max(_paired_margin(row, other), 3 * one_failure / other.by_run.operating_hours.sum())
    return abs(row.cost_per_hour.mean - other.cost_per_hour.mean) <= margin


def _by_span(rows: Sequence[Outcome]) -> tuple[Outcome, Outcome] | None:
    """The cheapest row over the horizon and that in the long run, if they clearly differ."""
    if asks_for_long_run(rows):
        return None
    costs = horizon_costs(rows)
    short, long = best_of(costs), best_of(long_run_costs(rows))
    differing = {mode.id for mode in _differing(rows[short], rows[long])}
    counts = (job for index in (short, long) for job in counts_of(rows[index]))
    repriced = any(not own.task and own.mode and own.mode.id in differing and count < RARE for own, count in counts)
    noise = 0.0 if repriced else _paired_margin(rows[short], rows[long])
    theirs = sum(rows[long].modes[name].cost_per_hour.mean for name in differing)
    is_clear = costs[long] - costs[short] > max(noise, _WORTH_SAYING * abs(theirs))
    return (rows[short], rows[long]) if is_clear else None


def _cautions(fleet: Fleet, sweep: Sweep | None, results: Sequence[Outcome], best: Outcome, runs: int) -> Iterator[str]:
    if runs == 1:
        yield "One run gives no confidence intervals. Use --runs 20 or more."
    if not any(row.cost_per_hour.mean or row.cost_per_hour.exact for row in results):
        yield "Nothing in this study costs anything. Give the jobs their parts, overhead, labour or downtime rate."
    fit = fleet.fits.get((sweep.mode.id, "life")) if sweep else None
    if sweep and fit and best.interval and fit.is_far_past_data(best.interval):
        oldest = with_unit(fit.oldest, sweep.mode.unit)
        yield f"The best interval lies far past the oldest age observed, {oldest}: it rests on the model, not the data."
    first, last = (row.fleet.simulation for row in (results[0], results[-1]))
    if first.horizon and last.horizon and last.horizon < 0.99 * first.horizon:
        yield (
            f'Failures come ever faster in "{results[-1].plan}", too many to simulate. That row covers only the first '
            f"{percent(last.horizon / first.horizon)} of the horizon, and over all of it would be worse still."
        )
    if peaked := {mode.id: None for row in results for mode in row.fleet.modes if is_priced_at_peak(mode)}:
        yield (
            f"Where it is never renewed, the long run of {listed(peaked)} is priced at the highest failure rate that "
            "it reaches, to be cautious. Its rate falls again with age, so the simulation shows a lower cost."
        )
    slow = [mode.id for mode in best.fleet.modes if first.long_run and not suits(best.fleet, mode)]
    cost = best.cost_per_hour
    if slow:
        yield (
            f"The cycles of {listed(slow)} are too slow to simulate in full, so the simulated figures lean towards "
            "new parts. Where no opportunities are taken, the rows are still ranked by the long run."
        )
    elif (
        cost.exact and cost.high and abs(cost.mean - cost.exact) > max(3 * (cost.high - cost.mean), 0.005 * cost.exact)
    ):
        yield (
            f"The simulated cost ({figure(cost.mean)}) differs from the exact one ({figure(cost.exact)}), which is for "
            "the long run, whereas the simulation covers a limited span from the starting ages. "
            "A longer horizon and warm-up bring them together."
        )
