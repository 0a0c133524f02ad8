"""Putting plans in order of cost on one basis, and picking the one to advise."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from rcmsim.advice.lost_output import cost_of, has_few_outages, loss_of, unseen_loss
from rcmsim.advice.rare_failures import RARE, counts_of, expected_failures, hours_of, per_hour
from rcmsim.model.duties import net_warning
from rcmsim.model.modes import Job, JobLabel, Sweep
from rcmsim.model.work import Work
from rcmsim.simulation.outcome import Outcome
from rcmsim.simulation.spans import suits
from rcmsim.theory.cheapest_interval import CLEARLY_LESS
from rcmsim.theory.fleet_totals import keeps_its_times
from rcmsim.theory.mode_rates import job_rates, long_run, never_settles
from rcmsim.theory.plants.conditions import as_used_in
from rcmsim.theory.rates import Expected


def best_of(costs: Sequence[float]) -> int:
    """A task must be clearly cheaper than doing without it, which is the last."""
    return next(_in_order_of_cost(costs))


def _in_order_of_cost(costs: Sequence[float]) -> Iterator[int]:
    known = [math.inf if math.isnan(cost) else cost for cost in costs]
    known[-1] -= abs(known[-1]) * (1 - CLEARLY_LESS) if math.isfinite(known[-1]) else 0.0
    return iter(sorted(range(len(known)), key=lambda index: (known[index], index != len(known) - 1)))


def advised_of(costs: Sequence[float], is_allowed: Callable[[int], bool], late: Sequence[bool] = ()) -> int | None:
    """The cheapest row that meets its limits. One that inspects too late to act gives way if another is in time."""
    found = next(filter(is_allowed, _in_order_of_cost(costs)), None)
    if found is None or not late or not late[found]:
        return found
    in_time = [index for index in _in_order_of_cost(costs) if not late[index] and is_allowed(index)]
    return in_time[0] if set(in_time) - {len(costs) - 1} else found


def is_late(sweep: Sweep, interval: float | None) -> bool:
    """Whether an inspection leaves less than half its P-F interval in which to act."""
    return sweep.task.kind == "on_condition" and (interval or 0.0) * CLEARLY_LESS > net_warning(*sweep) / 2 > 0


def asks_for_long_run(rows: Sequence[Outcome]) -> bool:
    return all(row.fleet.simulation.long_run or row.fleet.simulation.lifecycles for row in rows)


def _has_formula(rows: Sequence[Outcome]) -> bool:
    return all(row.cost_per_hour.exact is not None for row in rows)


def comparable_costs(rows: Sequence[Outcome]) -> list[float]:
    """By formula where every row has one, and otherwise mode by mode, so that like meets like."""
    return long_run_costs(rows) if _has_formula(rows) or asks_for_long_run(rows) else horizon_costs(rows)


def long_run_costs(rows: Sequence[Outcome]) -> list[float]:
    """Each mode is priced for the long run in every row, or as simulated in every row. Queues stay as simulated."""
    if _has_formula(rows):
        return [row.cost_per_hour.value for row in rows]
    return [correction.cost(row) for row, correction in zip(rows, _corrections(rows, in_long_run=True), strict=True)]


def horizon_costs(rows: Sequence[Outcome]) -> list[float]:
    """As simulated, but with rare failures priced at their expected number."""
    return [correction.cost(row) for row, correction in zip(rows, _corrections(rows, in_long_run=False), strict=True)]


@dataclass
class _Correction:
    """To what a row's simulation counted, per operating hour."""

    jobs: dict[str, float] = field(default_factory=dict)
    upkeep: float = 0.0
    """A cost that is not known job by job."""
    has_few_outages: bool = False
    """In any of the rows, so that each has its lost output worked out in the same way."""

    def _more(self, row: Outcome) -> Work:
        labels = row.work.labels
        return Work.expected(labels, np.array([self.jobs.get(label.job.name, 0.0) for label in labels]))

    def cost(self, row: Outcome) -> float:
        more = sum(float(cost.sum()) for cost in self._more(row).costs().values())
        return row.cost_per_hour.mean + self.upkeep + more + self._lost_output(row)

    def _lost_output(self, row: Outcome) -> float:
        if self.has_few_outages and (unseen := unseen_loss(row, self.work(row))) is not None:
            return cost_of(row, unseen)
        jobs = (label.job for label in row.work.labels if row.plant and label.job.name in self.jobs)
        return sum(self.jobs[job.name] * cost_of(row, loss_of(row, job)) for job in jobs)

    def work(self, row: Outcome) -> Work:
        seen, more = row.work, self._more(row)
        sums = (getattr(seen, name) + getattr(more, name) for name in ("count", "wait", "duration", "stopped"))
        return Work(seen.labels, *sums)


class _Share:
    """One mode's part in one row."""

    def __init__(self, row: Outcome, jobs: list[tuple[JobLabel, int, float]], correction: _Correction) -> None:
        """With each job come the number counted and the estimate per hour."""
        label, self.failures, _ = next(job for job in jobs if not job[0].task)
        assert label.mode
        self.row, self.written, self.correction = row, label.mode, correction
        self.mode = as_used_in(row.fleet, label.mode)
        self.jobs = {label.job.name: per_hour for label, _, per_hour in jobs}

    def count_as(self, job: Job, per_hour: float) -> None:
        self.correction.jobs[job.name] = per_hour - self.jobs[job.name]


def _corrections(rows: Sequence[Outcome], *, in_long_run: bool) -> list[_Correction]:
    corrections, shares = (
        [_Correction(has_few_outages=any(map(has_few_outages, rows))) for _ in rows],
        defaultdict(list),
    )
    for row, correction in zip(rows, corrections, strict=True):
        jobs = defaultdict(list)
        for (label, count), estimate in zip(counts_of(row), row.work.count.tolist(), strict=True):
            if label.mode:
                jobs[label.mode.id].append((label, count, estimate))
        for name, of_mode_jobs in jobs.items():
            shares[name].append(_Share(row, of_mode_jobs, correction))
    for of_mode in shares.values():
        is_rare = any(share.failures < RARE for share in of_mode)
        if not (in_long_run and _price_for_long_run(of_mode, is_rare)) and is_rare:
            _price_expected_failures(of_mode)
    return corrections


def _price_expected_failures(shares: list[_Share]) -> None:
    """In every row, or in none if their number is not known in some."""
    expected = [expected_failures(share.row, share.written, share.failures) for share in shares]
    for share, count in zip(shares, expected, strict=True):
        if None not in expected:
            share.count_as(share.mode.corrective, (count or 0.0) / hours_of(share.row))


def _price_for_long_run(shares: list[_Share], is_rare: bool) -> bool:
    """False if the simulation is the better guide to this mode."""
    if not all(keeps_its_times(share.mode) for share in shares):
        return False
    if all(share.row.modes[share.mode.id].failures_per_1000h.exact is not None for share in shares):
        for share in shares:
            rates = job_rates(share.mode)
            assert rates
            for label, rate in zip(share.mode.jobs(), (rates.corrective, rates.task, rates.then), strict=False):
                share.count_as(label.job, per_hour(share.row, share.mode, float(rate)))
        return True
    if not (is_rare or any(map(_is_unsettled, shares))):
        return False
    found = [expected for share in shares if (expected := long_run(share.mode, share.row.fleet.horizon_of(share.mode)))]
    if len(found) < len(shares) or all(math.isinf(expected.failures) for expected in found):
        return False
    for share, expected in zip(shares, found, strict=True):
        _count_as_expected(share, expected)
    return True


def _count_as_expected(share: _Share, expected: Expected) -> None:
    mode, row = share.mode, share.row
    counted = sum(share.jobs[label.job.name] * label.job.mean_cost for label in mode.jobs() if label.task)
    share.correction.upkeep += per_hour(row, mode, expected.upkeep) - counted
    if math.isfinite(expected.failures):
        share.count_as(mode.corrective, per_hour(row, mode, expected.failures))
    elif mode.failure_cost > 0:
        share.correction.upkeep = math.inf


def _is_unsettled(share: _Share) -> bool:
    from_the_start = not asks_for_long_run([share.row])
    return from_the_start or not suits(share.row.fleet, share.written) or never_settles(share.mode)
