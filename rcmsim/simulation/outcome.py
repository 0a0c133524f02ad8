"""What one plan does to the fleet, in all and by mode, crew and spare."""

from __future__ import annotations

from dataclasses import dataclass, field

from rcmsim.common.arrays import Array
from rcmsim.common.tolerances import TINY
from rcmsim.model.fleet import Fleet
from rcmsim.model.limits import Risk
from rcmsim.model.work import Work
from rcmsim.simulation.estimates import Control, Estimate, ratio_errors
from rcmsim.simulation.event_log import EventLog
from rcmsim.study.units import YEAR


@dataclass(frozen=True, kw_only=True)
class ModeOutcome:
    cost_per_hour: Estimate
    failures_per_1000h: Estimate
    stopped_per_1000h: Estimate
    unprotected: Estimate | None
    multiple_failures_per_1000h: Estimate | None


@dataclass(frozen=True, kw_only=True)
class RoutineOutcome:
    """Of a service, or of the tasks on a mode with no life."""

    cost_per_hour: Estimate
    stopped_per_1000h: Estimate


@dataclass(frozen=True, kw_only=True)
class CrewOutcome:
    utilisation: Estimate
    """Of its hours on shift, so call-outs and work on running assets can take it above 1."""
    queue_hours_per_job: Estimate
    load: float
    """The work that the plan asks of it over what it can do. From 1 up, it can never catch up."""


@dataclass(frozen=True, kw_only=True)
class Lateness:
    """Of a task or a service whose stop is booked, in hours of service."""

    mean_hours: Estimate
    most_hours: float
    share_of_dates_missed: float
    """On the asset's clock, a task that is still put off at its next date is done once for both."""


@dataclass(frozen=True, kw_only=True)
class SpareOutcome:
    stock_out_share: Estimate
    stock_outs_per_year: Estimate
    queue_hours_per_job: Estimate
    mean_stock: Estimate


@dataclass(frozen=True)
class LossShare:
    mode: str
    share: float


@dataclass(frozen=True, kw_only=True)
class PlantOutcome:
    availability: Estimate
    """The share of time at full output."""
    output: Estimate
    outages_per_year: Estimate
    losses: tuple[LossShare, ...]
    """Of the lost output, the largest first."""
    outages_seen: int = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class GroupOutcome:
    """With its backups' help. Those of a backup are the share of time for which its assets are not stopped."""

    availability: Estimate
    output: Estimate
    share_of_loss: float
    in_service: float = field(repr=False)
    """The mean number of its assets that are in service."""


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


@dataclass(frozen=True, kw_only=True)
class ByRun:
    """An entry for each run. The hours of a plant are those on the clock, at full output, and below it."""

    cost: Array
    operating_hours: Array
    service_hours: Array
    stopped_hours: Array
    failures: Array
    present_value: Array
    """Of the whole cost, for a fleet that follows a schedule."""
    unfailed: Array
    control: Control | None = None

    def errors(self, top: Array, bottom: Array) -> Array:
        return ratio_errors(top, bottom, self.control)

    @property
    def worth_in_runs(self) -> float:
        """How many plain runs would give the cost as narrow an interval."""
        plain, ours = ratio_errors(self.cost, self.operating_hours), self.errors(self.cost, self.operating_hours)
        return len(plain) * float(plain @ plain) / max(float(ours @ ours), TINY)


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What one plan does to the fleet."""

    plan: str
    interval: float | None
    cost_per_hour: Estimate
    availability: Estimate
    failures_per_1000h: Estimate
    cost_per_year: Estimate
    """Of the whole fleet."""
    costs: dict[str, float]
    cost_estimates: dict[str, Estimate]
    modes: dict[str, ModeOutcome]
    services: dict[str, RoutineOutcome]
    modes_without_life: dict[str, RoutineOutcome]
    late_tasks: dict[str, Lateness]
    late_services: dict[str, Lateness]
    crews: dict[str, CrewOutcome]
    spares: dict[str, SpareOutcome]
    plant: PlantOutcome | None
    groups: dict[str, GroupOutcome]
    yearly: Yearly | None
    jobs_simulated: int
    by_run: ByRun = field(repr=False)
    work: Work = field(repr=False)
    """Per operating hour, as simulated."""
    jobs_counted: Array = field(repr=False)
    """In all the runs together."""
    event_log: EventLog | None = field(repr=False)
    fleet: Fleet = field(repr=False)
    """With the span that was simulated."""
    risks: tuple[Risk, ...] = ()

    @property
    def hours_a_year(self) -> float:
        """Those that its cost per hour is for: the operating hours of the whole fleet, or a plant's on the clock."""
        runs = self.by_run
        share = float(runs.operating_hours.sum() / (runs.service_hours + runs.stopped_hours).sum())
        return share * (YEAR * (1 if self.fleet.plant else self.fleet.size))

    def causes(self) -> list[tuple[str, ModeOutcome | RoutineOutcome]]:
        """Of the cost and the downtime: the modes and the services, the costliest first."""
        every: list[tuple[str, ModeOutcome | RoutineOutcome]] = list(self.modes.items())
        every += ((f"tasks of {n}" if n in self.modes else n, own) for n, own in self.modes_without_life.items())
        every += ((f"service {name}", service) for name, service in self.services.items())
        return sorted(every, key=lambda item: -item[1].cost_per_hour.mean)
