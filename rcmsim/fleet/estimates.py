"""From the books of independent runs to estimates with confidence intervals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special

from rcmsim.fleet.limits import Risk
from rcmsim.fleet.model import Fleet, JobLabel
from rcmsim.fleet.runs import EventLog, Runs, event_log
from rcmsim.records.life_data import Array
from rcmsim.study.units import YEAR

MAIN_KINDS = ("scheduled_work", "emergency_work", "scheduled_downtime", "emergency_downtime")
KINDS = (*MAIN_KINDS, "inspections", "spares_holding", "multiple_failures", "shutdowns")


@dataclass(frozen=True)
class Estimate:
    """A simulated mean, its confidence interval, and the value by formula where there is one."""

    mean: float
    low: float | None
    high: float | None
    exact: float | None = None

    @property
    def value(self) -> float:
        """The best figure that there is."""
        return self.mean if self.exact is None else self.exact


@dataclass(frozen=True)
class Work:
    """For each job: how many were done, and their hours of waiting, of hands-on work, and stopped in all."""

    labels: Sequence[JobLabel]
    count: Array
    wait: Array
    duration: Array
    stopped: Array

    def costs(self) -> dict[str, Array]:
        """By kind, and within each by job. This is the one place where hours and counts are priced."""
        jobs = [label.job for label in self.labels]
        fixed, labour, paid, downtime = (
            np.array([getattr(job, name) for job in jobs], dtype=float)
            for name in ("fixed_cost", "labour_rate", "paid_wait", "downtime_rate")
        )
        penalty = [label.penalty for label in self.labels]
        work = self.count * fixed + labour * (self.duration + paid * self.wait)
        kinds, emergency = np.array([job.kind for job in jobs]), np.array([job.emergency for job in jobs])
        costs = {kind: work * (kinds == kind) for kind in {job.kind for job in jobs} | set(MAIN_KINDS[:2])}
        costs["scheduled_downtime"] = downtime * self.stopped * ~emergency
        costs["emergency_downtime"] = downtime * self.stopped * emergency
        if any(penalty):
            costs["multiple_failures"] = self.count * penalty
        return {kind: costs[kind] for kind in KINDS if kind in costs}


@dataclass(frozen=True)
class Exact:
    """Long-run values by formula, per operating hour. What has no formula is None or absent."""

    cost: float | None = None
    availability: float | None = None
    failures: float | None = None
    costs: dict[str, float] = field(default_factory=dict)
    modes: dict[str, dict[str, float]] = field(default_factory=dict)
    work: Work | None = None


@dataclass(frozen=True)
class ModeOutcome:
    cost_per_hour: Estimate
    failures_per_1000h: Estimate
    stopped_per_1000h: Estimate
    unprotected: Estimate | None
    multiple_failures_per_1000h: Estimate | None


@dataclass(frozen=True)
class CrewOutcome:
    utilisation: Estimate
    queue_hours_per_job: Estimate


@dataclass(frozen=True)
class SpareOutcome:
    stock_out_share: Estimate
    stock_outs_per_year: Estimate
    queue_hours_per_job: Estimate
    mean_stock: Estimate


@dataclass(frozen=True)
class Spread:
    p10: float
    p50: float
    p90: float


@dataclass(frozen=True)
class Yearly:
    """Of the whole fleet, over every whole year of every run."""

    cost: Spread
    availability: Spread
    years: int


@dataclass(frozen=True)
class RunTotals:
    """An entry for each run."""

    cost: Array
    operating_hours: Array
    service_hours: Array
    stopped_hours: Array
    failures: Array
    present_value: Array
    unfailed: Array


@dataclass(frozen=True)
class Outcome:
    """What one plan does to the fleet."""

    plan: str
    interval: float | None
    cost_per_hour: Estimate
    availability: Estimate
    failures_per_1000h: Estimate
    costs: dict[str, float]
    cost_estimates: dict[str, Estimate]
    modes: dict[str, ModeOutcome]
    crews: dict[str, CrewOutcome]
    spares: dict[str, SpareOutcome]
    yearly: Yearly | None
    jobs_simulated: int
    _totals: RunTotals = field(repr=False)
    _work: Work = field(repr=False)
    """Per operating hour, as simulated."""
    _events: EventLog | None = field(repr=False)
    _fleet: Fleet = field(repr=False, kw_only=True)
    """With the span that was simulated."""
    risks: tuple[Risk, ...] = field(default=(), kw_only=True)


def ratio(top: Array, bottom: Array, confidence: float, exact: float | None = None, most: float = math.inf) -> Estimate:
    """The ratio of two totals, with Student's interval for a ratio estimator over independent runs."""
    if not bottom.sum() > 0:
        return Estimate(math.nan, None, None, exact)
    mean = float(top.sum() / bottom.sum())
    if len(top) < 2:
        return Estimate(mean, None, None, exact)
    margin = margin_of(ratio_errors(top, bottom), confidence)
    return Estimate(mean, max(mean - margin, 0.0) if mean >= 0 else mean - margin, min(mean + margin, most), exact)


def ratio_errors(top: Array, bottom: Array) -> Array:
    """Each run's share in the error of the ratio. Those of two plans on the same random numbers can be subtracted."""
    return (top - top.sum() / bottom.sum() * bottom) / bottom.mean()


def margin_of(errors: Array, confidence: float) -> float:
    spread = math.sqrt(errors @ errors / (len(errors) - 1) / len(errors))
    return float(special.stdtrit(len(errors) - 1, (1 + confidence) / 2) * spread)


def outcome_of(runs: Runs, exact: Exact, plan: str = "") -> Outcome:
    return _Reckoning(runs, exact).outcome(plan)


class _Reckoning:
    def __init__(self, runs: Runs, exact: Exact) -> None:
        self.runs, self.exact, self.labels = runs, exact, runs.lowered.labels
        self.fleet: Fleet = runs.lowered.fleet
        self.confidence = self.fleet.simulation.confidence
        self.run, self.jobs, self.modes, self.stores, self.years = (
            np.array([books[part] for books in runs.books]) for part in range(5)
        )
        self.service, self.stopped = self.run["service_hours"], self.jobs["stopped"].sum(axis=1)
        self.hours = self.service * self.fleet.use
        # Without a horizon, assets stop counting at different times: this is the mean time for which they count.
        self.span = (self.service + self.stopped) / self.fleet.size
        self.warm_up = runs.lowered.tables.setup.warm_up + self.fleet.simulation.delay(np.arange(len(runs.books)))
        whole_run = np.maximum(self.run["end"] - self.warm_up, 1e-300)
        self.mean_stock = self.stores["part_hours"] / whole_run[:, None]
        self.yearly_holding = self.mean_stock * [spare.holding_cost for spare in self.fleet.spares.values()]
        self.holding = self.yearly_holding * self.span[:, None] / YEAR

    def per_hour(self, total: Array, exact: float | None, scale: float = 1.0) -> Estimate:
        return ratio(scale * total, self.hours, self.confidence, None if exact is None else scale * exact)

    def per_1000h(self, count: Array, exact: float | None) -> Estimate:
        found = self.per_hour(count, exact, 1000)
        if count.any() or not self.hours.any():
            return found
        # Seeing none does not mean that there are none: this is the Poisson bound.
        return Estimate(0.0, 0.0, -1000 * math.log((1 - self.confidence) / 2) / self.hours.sum(), found.exact)

    def outcome(self, plan: str) -> Outcome:
        exact, fields = self.exact, [self.jobs[name] for name in ("count", "wait", "duration", "stopped")]
        by_job = Work(self.labels, *fields).costs()
        by_kind = {kind: cost.sum(axis=1) for kind, cost in by_job.items()}
        if any(spare.holding_cost for spare in self.fleet.spares.values()):
            by_kind["spares_holding"] = self.holding.sum(axis=1)
        cost, failures = np.sum(list(by_kind.values()), axis=0), self.modes["failures"].sum(axis=1)
        costs = {kind: self.per_hour(total, exact.costs.get(kind)) for kind, total in by_kind.items()}
        present_value = self.run["present_value"] + self.holding.sum(axis=1)
        return Outcome(
            plan,
            None,
            self.per_hour(cost, exact.cost),
            ratio(self.service, self.service + self.stopped, self.confidence, exact.availability, most=1.0),
            self.per_1000h(failures, exact.failures),
            {kind: estimate.mean for kind, estimate in costs.items()},
            costs,
            self.by_mode(np.sum(list(by_job.values()), axis=0)),
            {name: self.crew(name, size) for name, size in self.fleet.crews.items()},
            {name: self.spare(name, index) for index, name in enumerate(self.fleet.spares)},
            self.yearly(),
            int(self.run["jobs"].sum()),
            RunTotals(cost, self.hours, self.service, self.stopped, failures, present_value, self.run["unfailed"]),
            Work(self.labels, *(own.sum(axis=0) / max(self.hours.sum(), 1e-300) for own in fields)),
            event_log(self.runs, self.holding[0]) if len(self.runs.books[0].events) else None,
            _fleet=self.fleet,
        )

    def by_mode(self, cost: Array) -> dict[str, ModeOutcome]:
        tables, found = self.runs.lowered.tables, {}
        owners = np.array([job.mode for job in tables.jobs])
        for index, mode in enumerate(self.fleet.modes):
            own, exact = owners == index, self.exact.modes.get(mode.id, {})
            unprotected = multiple = None
            if not mode.evident:
                time = self.modes["unprotected"][:, index]
                unprotected = ratio(time, self.service, self.confidence, exact.get("unprotected"), most=1.0)
                multiple = self.per_1000h(
                    self.jobs["count"][:, tables.modes[index].corrective], exact.get("corrective")
                )
            found[mode.id] = ModeOutcome(
                self.per_hour(cost[:, own].sum(axis=1), exact.get("cost")),
                self.per_1000h(self.modes["failures"][:, index], exact.get("failures")),
                self.per_hour(self.jobs["stopped"][:, own].sum(axis=1), exact.get("stopped"), 1000),
                unprotected,
                multiple,
            )
        return found

    def of_jobs_using(self, resource: str, name: str) -> dict[str, Any]:
        using = [getattr(label.job, resource) == name for label in self.labels]
        return {key: self.jobs[key][:, using].sum(axis=1) for key in self.jobs.dtype.names or ()}

    def crew(self, name: str, size: int) -> CrewOutcome:
        own = self.of_jobs_using("crew", name)
        return CrewOutcome(
            ratio(own["crew_busy"], size * self.span, self.confidence),
            ratio(own["crew_queue"], own["count"], self.confidence),
        )

    def spare(self, name: str, index: int) -> SpareOutcome:
        own = self.of_jobs_using("spare", name)
        return SpareOutcome(
            ratio(own["stock_outs"], own["count"], self.confidence, most=1.0),
            ratio(own["stock_outs"], self.span / YEAR, self.confidence),
            ratio(own["spare_queue"], own["count"], self.confidence),
            ratio(self.mean_stock[:, index], np.ones(len(self.span)), self.confidence),
        )

    def yearly(self) -> Yearly | None:
        counted = (self.run["first_closed"] - self.warm_up) / YEAR + 1e-9
        whole = np.arange(1, self.years.shape[1] + 1) <= counted[:, None]
        if not whole.any():
            return None
        cost = (self.years["cost"] + self.yearly_holding.sum(axis=1, keepdims=True))[whole]
        availability = 1 - self.years["stopped"][whole] / (self.fleet.size * YEAR)
        spreads = (Spread(*np.quantile(values, [0.1, 0.5, 0.9]).tolist()) for values in (cost, availability))
        return Yearly(next(spreads), next(spreads), len(cost))
