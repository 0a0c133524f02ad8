"""A study with every unit converted and every fit made: what the formulas and the simulator both start from."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

from rcmsim.common.arrays import Ages, Array
from rcmsim.lifetimes.distributions import Distribution
from rcmsim.lifetimes.likelihood import Fit
from rcmsim.model.modes import RENEWING, SERVICE, Job, JobLabel, Mode, Routine, Sweep, Task
from rcmsim.model.plant import Plant
from rcmsim.model.register import Register
from rcmsim.model.resources import Crew, Spare
from rcmsim.study.units import YEAR

DEFAULT_HORIZON = 10 * YEAR


@dataclass(frozen=True)
class Simulation:
    lifecycles: int | None = None
    horizon: float | None = None
    warm_up: float = 0.0
    runs: int = 20
    seed: int = 1
    confidence: float = 0.95
    start: date | None = None
    """Clock time 0 is 00:00 on this day or, without one, on a Monday."""
    stated_horizon: float | None = None
    """The scenario's own. The span that is simulated may have been chosen for it, or cut short."""
    long_run: bool = False
    """Nothing in the study says where to start or end, so the question is the long run."""
    stagger: float = 0.0
    """Each run lengthens its warm-up, and with it its horizon, by a different share of this."""
    years_in_detail: bool = False
    """Whether to count every job by year, as a forecast needs."""

    def delay(self, run: Ages) -> Ages:
        """Spread evenly by the golden ratio, so that the runs do not all count the same part of a slow cycle."""
        return self.stagger * ((0.5 + run * (5**0.5 - 1) / 2) % 1)


class MtbfTerms(NamedTuple):
    """How the group speaks of a mode's MTBF."""

    between: str
    """Failures, multiple failures or failed calls."""
    unit: str
    amount: float = 1.0
    """Of that unit, for each 1 of the mode's age."""


@dataclass(frozen=True)
class Limit:
    """A mode with safety or environmental consequences, and what its risk is judged by."""

    mode: str
    unit: str
    tolerable_mtbf: float | None
    judged_on: str | None
    """The mode whose life and tasks count: this one or its cover. None if neither has a life."""
    terms: MtbfTerms
    lacks: tuple[str, ...] = ()
    """What the study must still give before the limit can be called met."""
    redesign: bool = False
    by_calendar: bool = False


@dataclass(frozen=True, eq=False)
class Timetable:
    """A schedule for the fleet to follow in place of its intervals. Periods count from 1, on each asset's reading."""

    period_hours: float
    periods: int
    dates: dict[str, tuple[int, ...]]
    """For each task, the periods at whose end it is done."""
    shutdown: Job
    discounts: Array
    """The present value of a unit of failure, maintenance, replacement and shutdown cost, in each period."""

    @property
    def standing_discount(self) -> float:
        """For a cost that is spread evenly over the periods. As in a forecast, it rises like that of maintenance."""
        _, maintenance, _, _ = self.discounts
        return float(maintenance.mean())


@dataclass(frozen=True)
class Whole:
    """The plant from which modes were taken, to be worked out one by one."""

    fleet: Fleet
    in_service: dict[str, float]
    """The mean number of assets in service, by group."""
    caution: float
    """The share that is added to the estimated use and calls when limits are judged."""


@dataclass(frozen=True)
class Fleet:
    modes: tuple[Mode, ...]
    """In order of id, so that the order in the files changes nothing."""
    size: int = 1
    use: float = 1.0
    """Operating hours per hour in service, as a mean over the assets."""
    crews: dict[str, Crew] = field(default_factory=dict)
    spares: dict[str, Spare] = field(default_factory=dict)
    simulation: Simulation = Simulation()
    timetable: Timetable | None = None
    waits: dict[str, Distribution] = field(default_factory=dict)
    """The scenario's emergency and scheduled waits, which its jobs already carry."""
    name: str = ""
    currency: str = ""
    fits: dict[tuple[str, str], Fit] = field(default_factory=dict)
    """The fit behind a distribution, by mode and by `life` or the name of a job."""
    limits: tuple[Limit, ...] = ()
    notes: tuple[str, ...] = ()
    routines: tuple[Routine, ...] = ()
    """The services, and then the tasks on modes with no life."""
    register: Register | None = None
    plant: Plant | None = None
    """If set, the assets are those of all its groups, and every rate is that of the whole plant for each clock hour."""
    taken_from: Whole | None = None
    """Where these are the modes of a plant, taken one by one for the formulas."""

    @cached_property
    def groups(self) -> dict[str, Fleet]:
        """Those of a plant, each as a fleet of its own."""
        groups = self.plant.groups if self.plant else {}
        modes, routines = defaultdict[str, list[Mode]](list), defaultdict[str, list[Routine]](list)
        for mode in self.modes:
            modes[mode.group].append(mode)
        for routine in self.routines:
            routines[routine.part.group].append(routine)
        return {
            name: replace(
                self,
                modes=tuple(modes[name]),
                routines=tuple(routines[name]),
                size=group.size,
                use=group.use,
                register=group.register,
                plant=None,
            )
            for name, group in groups.items()
        }

    @property
    def fleets(self) -> list[Fleet]:
        """The groups of a plant, or else this fleet alone. Within each, all assets have the same modes."""
        return list(self.groups.values()) or [self]

    def use_varies(self, mode: Mode) -> bool:
        """Whether use and the calendar can part company on the assets that have this mode."""
        group = self.plant.groups[mode.group] if self.plant else None
        register = group.register if group else self.register
        return bool((group and group.stands_by) or (register and register.use_varies))

    @property
    def parts(self) -> tuple[Mode, ...]:
        """The modes, and then the part that carries each routine."""
        return (*self.modes, *(routine.part for routine in self.routines))

    @property
    def yearly_cost_of_crews(self) -> float:
        return sum(crew.size * crew.yearly_cost for crew in self.crews.values())

    @property
    def yearly_cost_of_full_shelves(self) -> float:
        return sum(spare.stock * spare.holding_cost for spare in self.spares.values())

    def jobs(self) -> Iterator[JobLabel]:
        for mode in self.modes:
            yield from mode.jobs()
        yield from (routine.label for routine in self.routines)

    def sweeps(self) -> list[Sweep]:
        """The tasks whose interval is open to question."""
        return [Sweep(mode, task) for mode in self.modes for task in mode.tasks if not task.mandatory]

    def services_for(self, mode: Mode, task: Task) -> list[Task]:
        """The task as it would be in each service."""
        services = (routine for routine in self.routines if routine.is_service and routine.part.group == mode.group)
        return [task.in_service(service.task, service.part.unit_hours / mode.unit_hours) for service in services]

    def horizon_of(self, mode: Mode) -> float:
        """The span from the starting ages over which a limit must hold, in the mode's unit."""
        return (self.simulation.stated_horizon or DEFAULT_HORIZON) / mode.unit_hours

    def per_hour(self, mode: Mode, per_age: float) -> float:
        """From one part's rate per unit of its age to that of all the mode's parts per operating hour."""
        assets = self.taken_from.in_service[mode.group] if self.taken_from else 1.0
        return assets * mode.quantity * per_age / (mode.unit_hours * self.use)

    def hours_a_year(self, availability: float) -> float:
        """What turns a cost per hour into one per year: the fleet's operating hours, or a plant's clock hours."""
        return YEAR if self.plant else self.size * YEAR * availability * self.use

    def with_mode(self, mode: Mode) -> Fleet:
        return replace(self, modes=tuple(mode if present.id == mode.id else present for present in self.modes))

    def unmaintained(self) -> Fleet:
        return replace(self, modes=tuple(mode.unmaintained() for mode in self.modes))

    def draws_on_shelf(self, label: JobLabel) -> bool:
        spare = label.job.spare
        return spare is not None and not (self.spares[spare].order_ahead and label.event in (*RENEWING, SERVICE))

    def can_queue(self) -> bool:
        """Whether a job may ever have to wait for a crew, its shift or a spare."""
        labels = list(self.jobs())
        if self.timetable:
            scheduled = (task for mode in self.modes for task in mode.tasks if task.id in self.timetable.dates)
            labels += [label for task in scheduled for label in task.jobs(None)]
        callers = Counter[str | None]()
        for fleet in self.fleets if self.crews else ():
            jobs = fleet.jobs() if self.plant else labels
            callers.update(dict.fromkeys((label.job.crew for label in jobs if label.job.stops), fleet.size))
        return any(self._can_queue(label, callers[label.job.crew]) for label in labels)

    def _can_queue(self, label: JobLabel, assets: int) -> bool:
        """`assets` are those that may want its crew."""
        job = label.job
        if job.spare and self.draws_on_shelf(label) and self.spares[job.spare].lead_time.mean > 0:
            return job.stops or bool(self.spares[job.spare].holding_cost)  # either way, the cost has no formula
        if not (job.crew and job.stops):
            return False
        crew = self.crews[job.crew]
        return crew.size < assets or crew.keeps_to_shift(emergency=job.emergency)
