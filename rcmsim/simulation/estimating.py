"""From the totals of a plan's runs to its outcome."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.common.tolerances import ROUNDING, TINY
from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import SERVICE
from rcmsim.model.work import Work
from rcmsim.simulation.control import control_for
from rcmsim.simulation.estimates import Estimate, none_seen, ratio
from rcmsim.simulation.event_log import event_log
from rcmsim.simulation.outcome import (
    ByRun,
    CrewOutcome,
    Lateness,
    ModeOutcome,
    Outcome,
    RoutineOutcome,
    SpareOutcome,
    Spread,
    Yearly,
)
from rcmsim.simulation.plants.estimating import PlantTotals
from rcmsim.simulation.runs import Runs
from rcmsim.simulation.tables import NONE
from rcmsim.study.units import YEAR
from rcmsim.theory.crew_loads import crew_loads
from rcmsim.theory.exact import Exact


def outcome_of(runs: Runs, exact: Exact, plan: str = "") -> Outcome:
    return _Estimator(runs, exact).outcome(plan)


class _Estimator:
    def __init__(self, runs: Runs, exact: Exact) -> None:
        self.runs, self.exact, self.labels = runs, exact, runs.flat.labels
        self.fleet: Fleet = runs.flat.fleet
        self.confidence = self.fleet.simulation.confidence
        self.run, self.jobs, self.modes, self.stores, self.years = (
            runs.totals.rows[name] for name in ("run", "jobs", "modes", "stores", "years")
        )
        self.service, self.stopped = self.run["service_hours"], self.jobs["stopped"].sum(axis=1)
        self.hours = self.run["hours_at_mean_use"] * self.fleet.use
        # Without a horizon, assets stop counting at different times: this is the mean time for which they count.
        self.span = (self.service + self.stopped) / self.fleet.size
        self.plant = PlantTotals(runs, self.span) if self.fleet.plant else None
        if self.plant:
            self.hours, self.stopped = self.span, self.run["short"]
        self.warm_up = runs.flat.tables.setup.warm_up + self.fleet.simulation.delay(np.arange(len(runs.totals)))
        whole_run = np.maximum(self.run["end"] - self.warm_up, TINY)
        self.mean_stock = self.stores["part_hours"] / whole_run[:, None]
        self.yearly_holding = self.mean_stock * [spare.holding_cost for spare in self.fleet.spares.values()]
        self.holding = self.yearly_holding * self.span[:, None] / YEAR
        self.owners, self.job_owners = np.array(runs.flat.owners), np.array(runs.flat.job_owners)
        self.control = control_for(runs, exact.known_work, self.hours)

    def ratio(self, top: Array, bottom: Array, exact: float | None = None, most: float = math.inf) -> Estimate:
        return ratio(top, bottom, self.confidence, exact, most, self.control)

    def per_hour(self, total: Array, exact: float | None, scale: float = 1.0) -> Estimate:
        return self.ratio(scale * total, self.hours, None if exact is None else scale * exact)

    def per_1000h(self, count: Array, exact: float | None) -> Estimate:
        found = self.per_hour(count, exact, 1000)
        if count.any() or not self.hours.any():
            return found
        return none_seen(self.hours.sum(), self.confidence, found.exact, per=1000)

    def outcome(self, plan: str) -> Outcome:
        exact, fields = self.exact, [self.jobs[name] for name in ("count", "wait", "duration", "stopped")]
        by_job = Work(self.labels, *fields).costs()
        by_kind = {kind: cost.sum(axis=1) for kind, cost in by_job.items()}
        if any(spare.holding_cost for spare in self.fleet.spares.values()):
            by_kind["spares_holding"] = self.holding.sum(axis=1)
        if crews := self.fleet.yearly_cost_of_crews:
            by_kind["crews"] = crews * self.span / YEAR
        by_kind |= self.plant.costs() if self.plant else {}
        available = self.span - self.stopped if self.plant else self.service
        cost, failures = np.sum(list(by_kind.values()), axis=0), self.modes["failures"].sum(axis=1)
        costs = {kind: self.per_hour(total, exact.costs.get(kind)) for kind, total in by_kind.items()}
        standing = self.holding.sum(axis=1) + by_kind.get("crews", 0.0)
        discount = self.fleet.timetable.standing_discount if self.fleet.timetable else 1.0
        present_value = self.run["present_value"] + discount * standing
        of_each_job = np.sum(list(by_job.values()), axis=0)
        by_run = ByRun(
            cost=cost,
            operating_hours=self.hours,
            service_hours=available,
            stopped_hours=self.stopped,
            failures=failures,
            present_value=present_value,
            unfailed=self.run["unfailed"],
            control=self.control,
        )
        weights = self.control.weights if self.control else np.ones(len(cost))
        return Outcome(
            plan=plan,
            interval=None,
            cost_per_hour=self.per_hour(cost, exact.cost),
            availability=self.ratio(available, available + self.stopped, exact.availability, most=1.0),
            failures_per_1000h=self.per_1000h(failures, exact.failures),
            cost_per_year=self.ratio(cost, self.span / YEAR, exact.cost_per_year),
            costs={kind: estimate.mean for kind, estimate in costs.items()},
            cost_estimates=costs,
            modes=self.by_mode(of_each_job),
            services=self.routines(of_each_job, exact.services, services=True),
            modes_without_life=self.routines(of_each_job, exact.modes, services=False),
            late_tasks=self.lateness(services=False),
            late_services=self.lateness(services=True),
            crews={name: self.crew(name, load) for name, load in self.loads().items()},
            spares={name: self.spare(index) for index, name in enumerate(self.fleet.spares)},
            plant=self.plant.outcome(exact) if self.plant else None,
            groups=self.plant.by_group(exact) if self.plant else {},
            yearly=self.yearly(),
            jobs_simulated=int(self.run["jobs"].sum()),
            by_run=by_run,
            work=Work(self.labels, *(weights @ column / max(weights @ self.hours, TINY) for column in fields)),
            jobs_counted=self.jobs["count"].sum(axis=0),
            event_log=event_log(self.runs, self.standing_costs()) if len(self.runs.totals.events) else None,
            fleet=self.fleet,
        )

    def by_mode(self, cost: Array) -> dict[str, ModeOutcome]:
        tables, found = self.runs.flat.tables, {}
        is_function = np.array([row.function == NONE for row in tables.modes])
        for index, mode in enumerate(self.fleet.modes):
            its_jobs, its_parts = self.job_owners == index, self.owners == index
            exact = self.exact.modes.get(mode.id, {})
            unprotected = multiple = None
            if not mode.evident:
                time = self.modes["unprotected"][:, its_parts & is_function].mean(axis=1)
                in_service = self.plant.in_service(mode.group) if self.plant else self.service
                unprotected = self.ratio(time, in_service, exact.get("unprotected"), most=1.0)
                corrective = self.runs.flat.correctives[mode.id]
                multiple = self.per_1000h(self.jobs["count"][:, corrective], exact.get("corrective"))
            found[mode.id] = ModeOutcome(
                cost_per_hour=self.per_hour(cost[:, its_jobs].sum(axis=1), exact.get("cost")),
                failures_per_1000h=self.per_1000h(
                    self.modes["failures"][:, its_parts].sum(axis=1), exact.get("failures")
                ),
                stopped_per_1000h=self.per_hour(
                    self.jobs["stopped"][:, its_jobs].sum(axis=1), exact.get("stopped"), 1000
                ),
                unprotected=unprotected,
                multiple_failures_per_1000h=multiple,
            )
        return found

    def standing_costs(self) -> dict[tuple[str, str], float]:
        """Of the first run."""
        fleet, years = self.fleet, self.span[0] / YEAR
        holding = {("spares_holding", name): cost for name, cost in zip(fleet.spares, self.holding[0], strict=True)}
        crews = {("crews", name): crew.size * crew.yearly_cost * years for name, crew in fleet.crews.items()}
        of_plant = {(kind, ""): cost[0] for kind, cost in self.plant.costs().items()} if self.plant else {}
        return holding | crews | of_plant

    def routines(self, cost: Array, exact: dict[str, dict[str, float]], *, services: bool) -> dict[str, RoutineOutcome]:
        owners = defaultdict(list)
        for index, routine in enumerate(self.fleet.routines, len(self.fleet.modes)):
            if routine.is_service == services:
                owners[routine.part.id].append(index)
        found = {}
        for name, indices in owners.items():
            its_jobs, known = np.isin(self.job_owners, indices), exact.get(name, {})
            found[name] = RoutineOutcome(
                cost_per_hour=self.per_hour(cost[:, its_jobs].sum(axis=1), known.get("cost")),
                stopped_per_1000h=self.per_hour(
                    self.jobs["stopped"][:, its_jobs].sum(axis=1), known.get("stopped"), 1000
                ),
            )
        return found

    def lateness(self, *, services: bool) -> dict[str, Lateness]:
        rows, found = defaultdict(list), {}
        for index in self.runs.flat.put_off:
            if (self.labels[index].event == SERVICE) == services:
                rows[self.labels[index].task].append(index)  # a service has a row in each group
        for name, indices in rows.items():
            jobs = self.of_jobs(indices)
            done, missed = jobs["count"].sum(), jobs["dates_missed"].sum()
            begun = np.maximum(jobs["count"], jobs["begun_late"])  # a job is counted only once it has ended
            found[name] = Lateness(
                mean_hours=self.ratio(jobs["hours_late"], begun),
                most_hours=float(self.jobs["most_hours_late"][:, indices].max()),
                share_of_dates_missed=float(missed / (done + missed)) if missed else 0.0,
            )
        return found

    def loads(self) -> dict[str, float]:
        per_hour = self.jobs["count"].sum(axis=0) / max(self.service.sum(), TINY)
        return crew_loads(self.fleet, self.labels, per_hour)

    def of_jobs(self, chosen: list[bool] | list[int]) -> dict[str, Any]:
        return {key: self.jobs[key][:, chosen].sum(axis=1) for key in self.jobs.dtype.names or ()}

    def crew(self, name: str, load: float) -> CrewOutcome:
        crew, jobs = self.fleet.crews[name], [label.job for label in self.labels]
        in_places = self.of_jobs([job.crew == name and job.stops for job in jobs])
        running = self.of_jobs([job.crew == name and not job.stops for job in jobs])
        capacity = crew.size * self.span * crew.share_on_shift
        return CrewOutcome(
            utilisation=self.ratio(in_places["crew_busy"] + running["duration"], capacity),
            queue_hours_per_job=self.ratio(in_places["crew_queue"], in_places["count"]),
            load=load,
        )

    def spare(self, index: int) -> SpareOutcome:
        jobs = self.of_jobs([job.spare == index for job in self.runs.flat.tables.jobs])
        return SpareOutcome(
            stock_out_share=self.ratio(jobs["stock_outs"], jobs["count"], most=1.0),
            stock_outs_per_year=self.ratio(jobs["stock_outs"], self.span / YEAR),
            queue_hours_per_job=self.ratio(jobs["spare_queue"], jobs["count"]),
            mean_stock=self.ratio(self.mean_stock[:, index], np.ones(len(self.span))),
        )

    def yearly(self) -> Yearly | None:
        counted = (self.run["first_closed"] - self.warm_up) / YEAR + ROUNDING
        whole = np.arange(1, self.years.shape[1] + 1) <= counted[:, None]
        if not whole.any():
            return None
        cost = (self.years["cost"] + self.yearly_holding.sum(axis=1, keepdims=True))[whole]
        cost += self.fleet.yearly_cost_of_crews
        availability = 1 - self.years["stopped"][whole] / (self.fleet.size * YEAR)
        if plant := self.fleet.plant:
            cost += plant.yearly_cost + plant.lost_output_rate * self.years["lost"][whole]
            availability = 1 - self.years["short"][whole] / YEAR
        spreads = (Spread(*np.quantile(values, [0.1, 0.5, 0.9]).tolist()) for values in (cost, availability))
        return Yearly(next(spreads), next(spreads), len(cost))
