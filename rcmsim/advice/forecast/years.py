"""From the totals of a forecast's runs to the figures of each year, and their present value."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.model.modes import ORDER, SERVICE, WAIT, JobLabel
from rcmsim.model.work import NOT_SPENT, Work
from rcmsim.simulation.estimates import Estimate, none_seen, ratio
from rcmsim.simulation.runs import Runs
from rcmsim.simulation.totals import JOB_DETAILS
from rcmsim.study.units import YEAR
from rcmsim.study.worksheet import OWN_KEYS

_INFLATES_AS = {
    "failure": "failure",
    "multiple_failure": "failure",
    "discard": "replacement",
    "renewal_on_finding": "replacement",
}
"""By the event. Any other cost goes up with the rate for maintenance."""


@dataclass(frozen=True, kw_only=True)
class Budgeted(Estimate):
    """One year in ten comes to less than `p10`, and one in ten to more than `p90`."""

    p10: float
    p90: float


@dataclass(frozen=True, kw_only=True)
class Year:
    """Of the whole fleet, in today's money."""

    year: int
    starts: str | None
    cost: Budgeted
    spend: Budgeted
    """The cost less downtime, lost output and the damage of multiple failures."""
    failures: Estimate
    change_outs: Estimate
    """Parts that are renewed before they fail: as planned, or after a finding."""
    labour_hours: Estimate
    availability: Estimate
    downtime_hours: Estimate
    costs: dict[str, float]
    crews: dict[str, Estimate]
    """Labour hours."""
    spares: dict[str, Estimate]
    """Parts used."""
    tasks: dict[str, Estimate]
    services: dict[str, Estimate]
    """Times done."""
    modes: dict[str, Estimate]
    """Failures."""


class Ledger:
    """Each array has a row for each run and a column for each year, and some a further index for each job."""

    def __init__(self, runs: Runs, unseen: Mapping[str, float]) -> None:
        """`unseen` is, by kind of cost, what failures too rare to have been seen could add to a run's mean."""
        self.fleet, self.labels, self.unseen = runs.flat.fleet, runs.flat.labels, unseen
        details, jobs = runs.totals.rows["details"], len(JOB_DETAILS) * len(self.labels)
        self.work = Work(self.labels, *(details[..., column : jobs : len(JOB_DETAILS)] for column in range(4)))
        failures, part_hours = np.split(details[..., jobs:], [len(runs.flat.owners)], axis=-1)
        owners = np.array(runs.flat.owners)
        self.failures = {mode.id: failures[..., owners == at].sum(axis=-1) for at, mode in enumerate(self.fleet.modes)}
        by_job = self.work.costs()
        self.of_each_job = sum(by_job.values(), 0 * self.work.count)
        standing = {
            "spares_holding": part_hours @ [spare.holding_cost for spare in self.fleet.spares.values()] / YEAR,
            "crews": np.full(details.shape[:2], self.fleet.yearly_cost_of_crews),
        }
        self.short = self.work.stopped.sum(axis=-1) / self.fleet.size
        """The hours for which an asset is stopped, or a plant is below its full output."""
        if plant := self.fleet.plant:
            years = runs.totals.rows["years"]
            standing["ownership"] = np.full(details.shape[:2], plant.yearly_cost)
            standing["lost_output"], self.short = plant.lost_output_rate * years["lost"], years["short"]
        self.standing = {kind: cost for kind, cost in standing.items() if cost.any() or unseen.get(kind)}
        self.costs = {kind: cost.sum(axis=-1) for kind, cost in by_job.items()} | self.standing

    def mean(self, values: Array, most: float = math.inf) -> Estimate:
        return ratio(values, np.ones(len(values)), self.fleet.simulation.confidence, most=most)

    def count(self, values: Array) -> Estimate:
        """Of things that happen by chance. Seeing none does not mean that there are none."""
        if values.any() or len(values) < 2:
            return self.mean(values)
        return none_seen(len(values), self.fleet.simulation.confidence, None)

    def budgeted(self, year: int, kinds: list[str]) -> Budgeted:
        values = np.sum([self.costs[kind][:, year] for kind in kinds], axis=0)
        p10, p90 = np.quantile(values, [0.1, 0.9]).tolist()
        return Budgeted(**vars(self.with_unseen(self.mean(values), kinds)), p10=p10, p90=p90)

    def with_unseen(self, estimate: Estimate, kinds: list[str], factor: float = 1.0) -> Estimate:
        more = factor * sum(self.unseen.get(kind, 0.0) for kind in kinds)
        return estimate if estimate.high is None else replace(estimate, high=estimate.high + more)

    def by_name(self, figures: Array, name_of: Callable[[JobLabel], str | None]) -> dict[str, Estimate]:
        columns = defaultdict(list)
        for index, label in enumerate(self.labels):
            if (name := name_of(label)) is not None and label.event not in (ORDER, WAIT):
                columns[name].append(index)
        return {name: self.mean(figures[:, chosen].sum(axis=1)) for name, chosen in columns.items()}

    def year(self, index: int) -> Year:
        fleet, count, stopped = self.fleet, self.work.count[:, index], self.work.stopped[:, index].sum(axis=1)
        labour = self.work.duration[:, index] * [label.job.people for label in self.labels]
        renews = [label.mode is not None and _INFLATES_AS.get(label.event) == "replacement" for label in self.labels]
        nothing, start = self.mean(0 * stopped), fleet.simulation.start
        return Year(
            year=index + 1,
            starts=_years_on(start, index).isoformat() if start else None,
            cost=self.budgeted(index, list(self.costs)),
            spend=self.budgeted(index, [kind for kind in self.costs if kind not in NOT_SPENT]),
            failures=self.count(np.sum([failures[:, index] for failures in self.failures.values()], axis=0)),
            change_outs=self.mean(count[:, renews].sum(axis=1)),
            labour_hours=self.mean(labour.sum(axis=1)),
            availability=self.mean(1 - self.short[:, index] / YEAR, most=1.0),
            downtime_hours=self.mean(self.short[:, index] if fleet.plant else stopped),
            costs={kind: float(cost[:, index].mean()) for kind, cost in self.costs.items()},
            crews=dict.fromkeys(fleet.crews, nothing) | self.by_name(labour, lambda label: label.job.crew),
            spares=dict.fromkeys(fleet.spares, nothing) | self.by_name(count, lambda label: label.job.spare),
            tasks=self.by_name(count, lambda label: label.task if label.event in OWN_KEYS else None),
            services=self.by_name(count, lambda label: label.task if label.event == SERVICE else None),
            modes={name: self.count(failures[:, index]) for name, failures in self.failures.items()},
        )

    def present_value(self, interest: float, inflation: Mapping[str, float]) -> Estimate:
        """Each year's cost is raised by inflation, and discounted from that year's end."""
        years = np.arange(1, self.of_each_job.shape[1] + 1)

        def factors(kind: str) -> Array:
            return ((1 + inflation.get(kind, 0.0)) / (1 + interest)) ** years

        kinds = (_INFLATES_AS.get(label.event, "maintenance") for label in self.labels)
        values = (self.of_each_job * np.column_stack([*map(factors, kinds)])).sum(axis=(1, 2))
        values += sum(cost @ factors("maintenance") for cost in self.standing.values())
        return self.with_unseen(self.mean(values), list(self.costs), float(factors("failure").max()))


def _years_on(start: date, years: int) -> date:
    return start.replace(year=start.year + years, day=min(start.day, 28) if start.month == 2 and years else start.day)
