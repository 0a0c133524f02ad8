"""Failures too rare for a simulation to count: how many to expect, and what they add to a confidence interval.

The spread between runs knows nothing of a failure that no run met. So each rare job widens an interval by the part of
its Poisson bound that the spread leaves out. Where the expected number is known, that bounds the widening too.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from rcmsim.advice.lost_output import cost_of, has_few_outages, loss_of, unseen_loss
from rcmsim.advice.risk import actions_of, at_every_opportunity, without_costs
from rcmsim.lifetimes.distributions import Constant
from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import JobLabel, Mode
from rcmsim.simulation.estimates import Estimate
from rcmsim.simulation.outcome import Outcome
from rcmsim.simulation.spans import suits
from rcmsim.theory.mode_rates import long_run, never_settles, over_schedule, over_span
from rcmsim.theory.plants.conditions import as_used_in
from rcmsim.theory.plants.layout import LOST, SHORT, Loss

RARE = 100
"""Fewer than this in all the runs together."""
_SHORTFALLS = 3
"""An interval widens by at most this many times what the simulation fell short of the expected number."""
_FAILURES = ("failure", "multiple_failure")

Weight = Callable[[Outcome, JobLabel], float]
"""What one more of a job would add to a figure."""


class _Allowance(NamedTuple):
    """For one job. Positive if the figure may be higher than it seems."""

    spread: float
    unseen: float = 0.0
    """The part that is known to be missing, which adds up over jobs instead of averaging out."""


def hours_of(row: Outcome) -> float:
    return float(row.by_run.operating_hours.sum())


def counts_of(row: Outcome) -> list[tuple[JobLabel, int]]:
    counts = row.jobs_counted.astype(int).tolist()
    return list(zip(row.work.labels, counts, strict=True))


def per_hour(row: Outcome, mode: Mode, per_age: float) -> float:
    return row.fleet.per_hour(mode, per_age) * (row.groups[mode.group].in_service if row.plant else 1.0)


def expected_failures(row: Outcome, mode: Mode, seen: int) -> float | None:
    """The corrective jobs to expect in all the runs together. None if that cannot be worked out."""
    fleet, plan = row.fleet, replace(without_costs(as_used_in(row.fleet, mode)), doubt=None)
    in_service = row.groups[mode.group].in_service / fleet.groups[mode.group].size if row.plant else None
    variants = dict.fromkeys((plan, at_every_opportunity(plan)))
    rates = [_rate(fleet, mode, variant, in_service or row.availability.mean) for variant in variants]
    counts = [per_hour(row, mode, rate) * hours_of(row) for rate in rates if rate is not None and math.isfinite(rate)]
    if len(counts) < len(rates):
        return None
    has_no_bound = any(task.may_be_put_off or task.delivery for task in mode.planned)
    return max(seen, min(counts)) if has_no_bound else min(max(seen, min(counts)), max(counts))


def _rate(fleet: Fleet, mode: Mode, plan: Mode, availability: float) -> float | None:
    simulation = fleet.simulation
    if timetable := fleet.timetable:
        period = timetable.period_hours / mode.unit_hours
        found = over_schedule(plan, period, timetable.periods, actions_of(fleet, mode))
    elif not simulation.horizon or (simulation.long_run and suits(fleet, mode) and not never_settles(plan)):
        found = long_run(plan, fleet.horizon_of(mode))
    else:
        in_service = max(round(availability, 2), 0.01) / mode.unit_hours  # rounded, so that rows share the work
        start, end = simulation.warm_up * in_service, simulation.horizon * in_service
        found = over_span(plan, end)
        if found and start:
            before = over_span(plan, start)
            return max(found.failures * end - before.failures * start, 0.0) / (end - start) if before else None
    return found.failures if found else None


def _beyond_the_spread(seen: int, confidence: float) -> float:
    """Garwood's upper bound on a Poisson mean, less what Student's interval already allows for."""
    level = (1 + confidence) / 2
    return math.sqrt(max((special.gammaincinv(seen + 1, level) - seen) ** 2 - special.ndtri(level) ** 2 * seen, 0.0))


def _widened(estimate: Estimate, allowances: Iterable[_Allowance]) -> Estimate:
    if estimate.low is None or estimate.high is None:
        return estimate
    allowances = list(allowances)
    up, down = ([allowance for allowance in allowances if allowance.spread * side > 0] for side in (1, -1))
    high = estimate.mean + math.hypot(estimate.high - estimate.mean, *(allowance.spread for allowance in up))
    low = estimate.mean - math.hypot(estimate.mean - estimate.low, *(allowance.spread for allowance in down))
    return replace(
        estimate,
        low=low + sum(allowance.unseen for allowance in down) if down else estimate.low,
        high=high + sum(allowance.unseen for allowance in up) if up else estimate.high,
    )


def _own_cost(row: Outcome, label: JobLabel) -> float:
    return (label.job.mean_cost + label.penalty) / hours_of(row)


def _cost(row: Outcome, label: JobLabel) -> float:
    return _own_cost(row, label) + cost_of(row, loss_of(row, label.job)) / hours_of(row)


def _stopped(row: Outcome, label: JobLabel) -> float:
    return 1000 * label.job.mean_stop / hours_of(row)


def _availability(row: Outcome, label: JobLabel) -> float:
    if row.plant:
        return -float(loss_of(row, label.job)[SHORT]) / hours_of(row)
    return -_stopped(row, label) / 1000 * row.fleet.use * row.availability.mean**2


def _output(row: Outcome, label: JobLabel) -> float:
    return -float(loss_of(row, label.job)[LOST]) / hours_of(row)


def _failures(row: Outcome, label: JobLabel) -> float:
    return 1000 / hours_of(row) * (label.event == "failure")


def _by_chance(label: JobLabel) -> bool:
    if label.mode is None or label.event == "renewal_on_finding":
        return label.mode is not None and not isinstance(label.mode.life, Constant)
    return label.event in _FAILURES


def _shortfall(row: Outcome, label: JobLabel, seen: int) -> float | None:
    expected = expected_failures(row, label.mode, seen) if label.mode and label.event in _FAILURES else None
    return None if expected is None else expected - seen


class _RareJob(NamedTuple):
    label: JobLabel
    more: float
    """How many more there could have been, beyond what the spread between runs allows for."""
    unseen: float
    """How many were expected, if none was seen."""


def allowing_for_rare_failures(row: Outcome) -> Outcome:
    """The same outcome, with wider intervals for its costs and its availability where they need it."""
    if row.cost_per_hour.high is None:
        return row
    missing = []
    for label, seen in counts_of(row):
        if seen < RARE and _by_chance(label):
            more, short = _beyond_the_spread(seen, row.fleet.simulation.confidence), _shortfall(row, label, seen)
            more = more if short is None else min(more, _SHORTFALLS * short)
            if more > 0:
                missing.append(_RareJob(label, more, unseen=short if short and seen == 0 else 0.0))

    def widened(estimate: Estimate, weight: Weight, jobs: list[_RareJob], outages: float = 0.0) -> Estimate:
        weights = [weight(row, job.label) for job in jobs]
        allowances = (_Allowance(job.more * w, job.unseen * w) for job, w in zip(jobs, weights, strict=True))
        return _widened(estimate, [*allowances, _Allowance(outages, outages)])

    modes = dict(row.modes)
    for job in missing:
        assert job.label.mode
        outcome = modes[job.label.mode.id]
        cost, stopped = (
            widened(outcome.cost_per_hour, _own_cost, [job]),
            widened(outcome.stopped_per_1000h, _stopped, [job]),
        )
        modes[job.label.mode.id] = replace(outcome, cost_per_hour=cost, stopped_per_1000h=stopped)
    unseen = _unseen_outages(row)
    availability = _above_zero(widened(row.availability, _availability, missing, -unseen[SHORT]))
    plant = row.plant and replace(
        row.plant,
        availability=availability,
        output=_above_zero(widened(row.plant.output, _output, missing, -unseen[LOST])),
    )
    return replace(
        row,
        cost_per_hour=widened(row.cost_per_hour, _cost, missing, cost_of(row, unseen)),
        availability=availability,
        cost_estimates={
            kind: widened(estimate, _of_kind(kind), missing, cost_of(row, unseen) * (kind == "lost_output"))
            for kind, estimate in row.cost_estimates.items()
        },
        modes=modes,
        plant=plant,
    )


def _above_zero(share: Estimate) -> Estimate:
    return replace(share, low=max(share.low or 0.0, 0.0))


def _unseen_outages(row: Outcome) -> Loss:
    """How far a plant's simulated loss falls short of what its stops would lead one to expect."""
    found = unseen_loss(row, row.work) if has_few_outages(row) else None
    return np.zeros(2) if found is None else np.maximum(found, 0.0)


def _of_kind(kind: str) -> Weight:
    def weight(row: Outcome, label: JobLabel) -> float:
        job = label.job
        downtime = job.downtime_rate * job.mean_stop
        costs = {
            job.kind: job.mean_cost - downtime,
            "emergency_downtime" if job.emergency else "scheduled_downtime": downtime,
            "multiple_failures": label.penalty,
            "lost_output": cost_of(row, loss_of(row, job)) if kind == "lost_output" else 0.0,
        }
        return costs.get(kind, 0.0) / hours_of(row)

    return weight


def differences_allowing_for_rare_failures(
    row: Outcome, base: Outcome, found: dict[str, Estimate]
) -> dict[str, Estimate]:
    """`found` holds the paired differences of `row` from `base`, by the name of the figure."""
    weights: dict[str, Weight] = {
        "cost_per_hour": _cost,
        "availability": _availability,
        "failures_per_1000h": _failures,
    }
    allowances: dict[str, list[_Allowance]] = {name: [] for name in found}
    ours, theirs = (
        {label.job.name: (label, seen) for label, seen in counts_of(outcome) if _by_chance(label)}
        for outcome in (row, base)
    )
    for name in {**ours, **theirs}:
        sides = [
            (outcome, sign, *jobs[name]) for outcome, sign, jobs in ((row, 1, ours), (base, -1, theirs)) if name in jobs
        ]
        seen = abs(sum(sign * count for _, sign, _, count in sides))
        if seen >= RARE or (len(sides) == 2 and _fails_alike(sides[0][2], sides[1][2], row, base)):
            continue
        more = _beyond_the_spread(seen, base.fleet.simulation.confidence)
        shortfalls = [_shortfall(outcome, label, count) for outcome, _, label, count in sides]
        for figure, weight in weights.items():
            each = [sign * weight(outcome, label) for outcome, sign, label, _ in sides]
            if None in shortfalls:
                allowances[figure] += [_Allowance(more * per_job) for per_job in each]
                continue
            short = sum(per_job * (count or 0.0) for per_job, count in zip(each, shortfalls, strict=True))
            spread = math.copysign(min(more * max(map(abs, each)), _SHORTFALLS * abs(short)), short)
            allowances[figure].append(_Allowance(spread, short * (not any(count for *_, count in sides))))
    for outcome, sign in ((row, 1), (base, -1)) if row.plant and row.fleet != base.fleet else ():
        unseen = sign * _unseen_outages(outcome)
        for figure, amount in (("cost_per_hour", cost_of(outcome, unseen)), ("availability", -unseen[SHORT])):
            allowances[figure].append(_Allowance(amount, amount))
    return {name: _widened(estimate, allowances[name]) for name, estimate in found.items()}


def _fails_alike(ours: JobLabel, theirs: JobLabel, row: Outcome, base: Outcome) -> bool:
    """Then both plans meet the same failures at the same cost, whether they were seen or not."""
    loses_alike = np.allclose(loss_of(row, ours.job), loss_of(base, theirs.job), rtol=0.01, atol=0)
    return ours == theirs and row.fleet.use == base.fleet.use and row.fleet.plant == base.fleet.plant and loses_alike
