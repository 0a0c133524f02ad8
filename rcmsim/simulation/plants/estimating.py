"""From the totals of a plant's runs to its output, its outages, and what causes them."""

from __future__ import annotations

from collections import Counter

from rcmsim.common.arrays import Array
from rcmsim.simulation.estimates import Estimate, none_seen, ratio
from rcmsim.simulation.outcome import GroupOutcome, LossShare, PlantOutcome
from rcmsim.simulation.runs import Runs
from rcmsim.study.units import YEAR
from rcmsim.theory.exact import Exact


class PlantTotals:
    """Each array has an entry for each run."""

    def __init__(self, runs: Runs, hours: Array) -> None:
        """`hours` are those on the clock that were counted."""
        flat, self.hours, self.fleet = runs.flat, hours, runs.flat.fleet
        assert self.fleet.plant
        self.plant, self.confidence = self.fleet.plant, self.fleet.simulation.confidence
        self.run, self.jobs, self.groups = (runs.totals.rows[name] for name in ("run", "jobs", "groups"))
        parts, starts = self.fleet.parts, flat.tables.layout.starts
        self.parts = [parts[owner] for owner in flat.job_owners]
        self.rows = {name: slice(starts[at].jobs, starts[at + 1].jobs) for at, name in enumerate(self.plant.groups)}

    def in_service(self, group: str) -> Array:
        return self.plant.groups[group].size * self.hours - self.jobs["stopped"][:, self.rows[group]].sum(axis=1)

    def costs(self) -> dict[str, Array]:
        owning = {"ownership": self.plant.yearly_cost * self.hours / YEAR} if self.plant.yearly_cost else {}
        return owning | {"lost_output": self.plant.lost_output_rate * self.run["lost"]}

    def _kept(self, hours_lost: Array, exact: float | None) -> Estimate:
        return ratio(self.hours - hours_lost, self.hours, self.confidence, exact, most=1.0)

    def outcome(self, exact: Exact) -> PlantOutcome:
        outages, years = self.run["outages"], self.hours / YEAR
        yearly = ratio(outages, years, self.confidence, None if exact.outages is None else exact.outages * YEAR)
        if not outages.any():
            yearly = none_seen(years.sum(), self.confidence, yearly.exact)
        lost, services = Counter[str](), {id(each.part) for each in self.fleet.routines if each.is_service}
        for part, hours in zip(self.parts, self.jobs["lost"].sum(axis=0).tolist(), strict=True):
            lost[f"service {part.id}" if id(part) in services else part.id] += hours
        return PlantOutcome(
            availability=self._kept(self.run["short"], exact.availability),
            output=self._kept(self.run["lost"], exact.output),
            outages_per_year=yearly,
            losses=tuple(LossShare(name, hours / lost.total()) for name, hours in lost.most_common() if hours > 0),
            outages_seen=int(outages.sum()),
        )

    def by_group(self, exact: Exact) -> dict[str, GroupOutcome]:
        found, lost = {}, self.jobs["lost"].sum(axis=0)
        for index, (name, group) in enumerate(self.plant.groups.items()):
            in_service, own = self.in_service(name), self.groups[:, index]
            stopped = self.hours - in_service / group.size
            availability, output = exact.groups.get(name, (None, None))
            found[name] = GroupOutcome(
                availability=self._kept(stopped if group.backup_for else own["short"], availability),
                output=self._kept(stopped if group.backup_for else own["lost"], output),
                share_of_loss=float(lost[self.rows[name]].sum() / lost.sum()) if lost.any() else 0.0,
                in_service=float(in_service.sum() / self.hours.sum()),
            )
        return found
