"""What the whole plan would cost with one task at other intervals, and which of those miss a limit.

Simulating every interval of every task would take far longer than the plan did. So each curve is first worked out
for the task's own mode, by formula, among the stops and queues that the plan's simulation showed. The curves of the
costliest tasks are then simulated too, and the simulation takes the formula's place where it shows that to be wrong.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from rcmsim.advice.intervals_to_try import intervals_to_try
from rcmsim.advice.plan.intervals import is_multiple
from rcmsim.advice.plan.pricing import Stops
from rcmsim.advice.ranking import is_late
from rcmsim.advice.risk import judge_limit, status_of
from rcmsim.advice.what_if.terms import Terms, less, terms_of_work
from rcmsim.advice.what_if.variants import Change, Variants
from rcmsim.lifetimes.distributions import Constant
from rcmsim.model.limits import MET
from rcmsim.model.modes import RENEWING, Measure, Mode, Sweep, Task
from rcmsim.model.work import Work
from rcmsim.simulation.outcome import Outcome
from rcmsim.theory.mode_rates import job_rates, long_run
from rcmsim.theory.plants.conditions import as_used_in, conditions_of

LATE = "late"
"""The status of an inspection that meets its limits but leaves less than half its P-F interval in which to act."""
_SHARES = (0.4, 0.6, 0.8, 1.25, 1.55, 2.0)
_MULTIPLES = (0.5, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256)
_EACH_SIDE, _MOST_LEFT_OUT = 3, 12
_JOBS_FOR_CURVES = 15e6
"""The work is counted, and not timed, so that the same seed gives the same report."""
_NEAR_ENOUGH = 0.02


@dataclass(frozen=True)
class CurvePoint:
    task: Task
    """With this point's interval, or with none."""
    change: Terms | None
    """From the plan. None if it could not be worked out, or if failures would come ever more often."""
    status: str
    """Of the limits that are judged on its mode."""
    margin: float = 0.0
    """Half the width of the change's confidence interval, where that is simulated."""


@dataclass(frozen=True)
class Curve:
    sweep: Sweep
    axis: Measure
    points: tuple[CurvePoint, ...]
    """By interval, with the plan's own among them, and last the one without the task."""
    is_simulated: bool = False
    is_checked: bool = False
    """A simulation bore its formula out."""


def _axis_of(sweep: Sweep, typed: Measure | None) -> Measure:
    """An interval on several clocks is placed by the one that comes first at the mean use."""
    return min(sweep.task.measures or [typed or Measure(sweep.mode.unit, 1.0)], key=lambda measure: measure.length)


def curves_of(
    variants: Variants, chosen: Sweep | None, intervals: Sequence[float] | None, typed: Mapping[str, Measure]
) -> list[Curve]:
    """For every task that is not mandatory, the costliest first. `typed` has the unit that each is written in.

    The one that is `chosen` has the `intervals`, if they are given, and comes before them all.
    """
    row = variants.row

    def is_chosen(sweep: Sweep) -> bool:
        return chosen is not None and chosen.task.id == sweep.task.id

    def place(sweep: Sweep) -> tuple[bool, bool, float]:
        return not is_chosen(sweep), sweep.task.interval is None, -row.modes[sweep.mode.id].cost_per_hour.mean

    surroundings, sweeps = _Surroundings(row), sorted(row.fleet.sweeps(), key=place)
    done = [sweep for sweep in sweeps if sweep.task.interval][:_MOST_LEFT_OUT]
    changes = variants.changes([row.fleet.with_mode(sweep.at(None)) for sweep in done])
    left_out = {sweep.task.id: change for sweep, change in zip(done, changes, strict=True)}
    curves, jobs_left = [], _JOBS_FOR_CURVES
    for sweep in sweeps:
        if chosen and intervals and is_chosen(sweep):
            axis = _axis_of(sweep, None)
            others = [_at(sweep.counted_by(chosen.task.measures).task, interval) for interval in intervals]
        else:
            axis = _axis_of(sweep, typed.get(sweep.task.id))
            others = [_at(sweep.task, interval) for interval in surroundings.intervals_for(sweep, axis)]
        curve = Curve(sweep, axis, surroundings.points(sweep, others))
        if jobs_left > 0:
            fleets = [row.fleet.with_mode(sweep.mode.with_task(point.task)) for point in _other_intervals(curve)]
            if (jobs := variants.jobs_for(fleets)) <= _JOBS_FOR_CURVES:
                curve, jobs_left = _against_simulation(curve, variants.changes(fleets)), jobs_left - jobs
        curves.append(_without_the_task(curve, left_out[sweep.task.id]) if sweep.task.id in left_out else curve)
    return curves


def _other_intervals(curve: Curve) -> list[CurvePoint]:
    return [point for point in curve.points if point.task.interval and point.task is not curve.sweep.task]


def _against_simulation(curve: Curve, simulated: Sequence[Change]) -> Curve:
    """`simulated` is for its other intervals. The formula is kept if it agrees, because it has no noise."""
    pairs = list(zip(_other_intervals(curve), simulated, strict=True))
    if any(math.isinf(change.margin) for change in simulated):
        return curve
    if all(point.change is not None and _agrees(point.change, change) for point, change in pairs):
        return replace(curve, is_checked=True)
    changed = {id(point): replace(point, change=change.terms, margin=change.margin) for point, change in pairs}
    return replace(curve, points=tuple(changed.get(id(point), point) for point in curve.points), is_simulated=True)


def _without_the_task(curve: Curve, simulated: Change) -> Curve:
    *others, last = curve.points
    is_borne_out = last.change is not None and math.isfinite(simulated.margin) and _agrees(last.change, simulated)
    if is_borne_out and not curve.is_simulated:
        return curve
    margin = simulated.margin if math.isfinite(simulated.margin) else 0.0
    return replace(curve, points=(*others, replace(last, change=simulated.terms, margin=margin)))


def _agrees(by_formula: Terms, simulated: Change) -> bool:
    return math.isclose(sum(by_formula.values()), simulated.cost, rel_tol=_NEAR_ENOUGH, abs_tol=simulated.margin)


def _at(task: Task, interval: float) -> Task:
    """An opportunity age keeps its share of the interval, and so does every other clock that it counts by."""
    if task.opportunity_age and task.interval:
        task = replace(task, opportunity_age=task.opportunity_age * interval / task.interval)
    return replace(task, interval=interval)


class _Surroundings:
    def __init__(self, row: Outcome) -> None:
        self.row, self.fleet, self.plant = row, row.fleet, conditions_of(row.fleet) if row.plant else None
        work = row.work
        self.counts = {label.job.name: count for label, count in zip(work.labels, work.count, strict=True)}
        queued = np.maximum(work.stopped - work.wait - work.duration, 0.0)
        self.delays = {
            label.job.name: hours / count
            for label, hours, count in zip(work.labels, queued, work.count, strict=True)
            if count
        }
        self.dates = [
            (part.group, task, task.period * part.unit_hours)
            for part in self.fleet.parts
            for task in part.planned
            if task.clock == "asset" and task.job.stops
        ]
        """Of the stops on the asset's clock."""
        on_dates = {task.job.name for _, task, _ in self.dates}
        self.other_stops = [
            (label.mode, waited / label.job.wait.mean)
            for label, waited in zip(work.labels, work.wait, strict=True)
            if label.mode and label.job.wait.mean and label.job.name not in on_dates
        ]
        """Per hour. A job that has a wait of its own begins a stop."""

    def points(self, sweep: Sweep, others: Sequence[Task]) -> tuple[CurvePoint, ...]:
        (mode, own), stops = sweep, self.stops_for(sweep)
        before = self.terms(mode, stops)

        def point(task: Task) -> CurvePoint:
            changed = mode.with_task(task)
            change: Terms | None = None
            if task is own:
                change = {}
            elif before is not None and (after := self.terms(changed, stops)) is not None:
                change = less(after, before)
            return CurvePoint(task, change, self.status(Sweep(changed, task), is_planned=task is own))

        tasks = [task for task in others if not math.isclose(task.period, own.period)]
        tasks += [own, replace(own, interval=None)] if own.interval else [own]
        return tuple(map(point, sorted(tasks, key=lambda task: task.period)))

    def dates_beside(self, mode: Mode, task: Task) -> list[tuple[Task, float]]:
        return [(other, hours) for group, other, hours in self.dates if group == mode.group and other.id != task.id]

    def per_part(self, mode: Mode) -> float:
        """From a rate of one part for each hour in service to the plan's rates."""
        return mode.quantity * (self.plant.in_service(mode.group) if self.plant else 1 / self.fleet.use)

    def stops_for(self, sweep: Sweep) -> Stops:
        mode = sweep.mode
        others = sum(rate for other, rate in self.other_stops if other.group == mode.group and other.id != mode.id)
        every = min((hours for _, hours in self.dates_beside(*sweep)), default=math.inf)
        return Stops(every, others * mode.quantity / self.per_part(mode))

    def intervals_for(self, sweep: Sweep, axis: Measure) -> list[float]:
        mode, task = sweep
        if task.interval is None:
            return intervals_to_try(self.fleet, sweep).values[::2]
        base = self.stops_for(sweep).every / mode.unit_hours
        if task.clock == "asset" and base < math.inf and is_multiple(task.interval, base):
            rungs = [base * multiple for multiple in _MULTIPLES if not math.isclose(base * multiple, task.interval)]
            below, above = [at for at in rungs if at < task.interval], [at for at in rungs if at > task.interval]
            return [*below[-_EACH_SIDE:], *above[:_EACH_SIDE]]
        return sorted({float(f"{task.interval * axis.amount * share:.2g}") / axis.amount for share in _SHARES})

    def in_effect(self, mode: Mode, task: Task, stops: Stops) -> Task:
        """At the mean time between its jobs, and with the share of its wait that no other job pays for."""
        hours, wait = task.period * mode.unit_hours, task.job.wait.mean
        if task.clock == "asset" and wait:
            shared = (
                min(other.job.wait.mean, wait) / ratio.denominator
                for other, every in self.dates_beside(mode, task)
                if math.isclose(ratio := Fraction(hours / every).limit_denominator(100), hours / every)
            )
            wait = (wait - max(shared, default=0.0)) / mode.quantity
        elif task.kind in RENEWING and task.opportunity_age is not None and task.opportunity_age < task.period:
            later, missed = stops.until_next(hours - task.opportunity_age * mode.unit_hours)
            hours, wait = task.opportunity_age * mode.unit_hours + later, wait * missed
        job = replace(task.job, wait=Constant(wait))
        return replace(task, interval=hours / mode.unit_hours, opportunity_age=None, job=job)

    def terms(self, mode: Mode, stops: Stops) -> Terms | None:
        tasks = tuple(self.in_effect(mode, task, stops) for task in mode.planned)
        plan = as_used_in(self.fleet, replace(mode, tasks=tasks, doubt=None))
        if (rates := self.rates(plan)) is None:
            return None
        labels = list(plan.jobs())
        work = Work.expected(labels, np.array(rates) * self.per_part(mode) / plan.unit_hours)
        stopped = work.stopped + work.count * [self.delays.get(label.job.name, 0.0) for label in labels]
        lost = stopped @ [self.plant.price_of(label.job) for label in labels] if self.plant else 0.0
        return terms_of_work(replace(work, stopped=stopped), float(lost))

    def rates(self, plan: Mode) -> list[float] | None:
        """Of each of its jobs, per unit of its age."""
        jobs = [label.job for label in plan.jobs()]
        if (exact := job_rates(plan)) and math.isfinite(exact.corrective):
            return [float(rate) for rate in (exact.corrective, exact.task, exact.then)[: len(jobs)]]
        found = long_run(plan, self.fleet.horizon_of(plan))
        if found is None or not math.isfinite(found.cost(plan)):
            return None
        # Only the cost of the upkeep is known. Checks come at their intervals, and the rest is shared out as simulated.
        checks = {task.job.name: 1 / task.period for task in plan.planned if task.kind not in RENEWING}
        rates = np.array([checks.get(job.name, 0.0) for job in jobs[1:]])
        shares = np.array([0.0 if job.name in checks else self.counts.get(job.name) or 1e-9 for job in jobs[1:]])
        costs = np.array([job.mean_cost for job in jobs[1:]])
        left = found.upkeep - rates @ costs
        if left > 0 and shares @ costs:
            rates = rates + shares * left / (shares @ costs)
        elif rates @ costs:
            rates = rates * found.upkeep / (rates @ costs)
        return [found.failures, *rates.tolist()]

    def status(self, sweep: Sweep, *, is_planned: bool) -> str:
        mode, limits = sweep.mode, [limit for limit in self.fleet.limits if limit.judged_on == sweep.mode.id]
        if is_planned:
            risks = [risk for risk in self.row.risks if risk.mode in {limit.mode for limit in limits}]
        else:
            fleet = self.fleet.with_mode(mode) if limits else self.fleet
            risks = [judge_limit(fleet, limit, mode) for limit in limits]
        status = status_of(replace(risk, redesign=False) for risk in risks)
        is_too_late = is_late(Sweep(as_used_in(self.fleet, mode), sweep.task), sweep.task.interval)
        return LATE if status == MET and is_too_late else status
