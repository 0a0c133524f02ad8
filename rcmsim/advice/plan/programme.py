"""A programme as a few plain choices, and the fleet and the settings that it comes to."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from rcmsim.advice.plan.intervals import Interval, Ladder, Scale, own_scale, place_on, service_scale
from rcmsim.common.tolerances import ROUNDING
from rcmsim.model.building import builder_for
from rcmsim.model.building_modes import ModeBuilder
from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import SERVICE, Mode, Task
from rcmsim.model.project import Project
from rcmsim.study.settings import Setting
from rcmsim.study.units import CALENDAR_UNITS, Quantity
from rcmsim.study.worksheet import TaskSpec
from rcmsim.theory.plants.conditions import conditions_of


class Timing(NamedTuple):
    """When one task is done."""

    interval: Interval
    clock: str
    opportunity: Interval | None = None

    @property
    def intricacy(self) -> int:
        """What it adds to a plan for a planner to type and keep track of."""
        opportunity = 0 if self.opportunity is None else 2 + self.opportunity.oddness
        return 3 + self.interval.oddness + 2 * (not self.interval.is_shared) + opportunity


Policy = tuple[Timing | None, ...]
"""For each task of a mode. None for one that is not done."""


def with_item(items: tuple[Any, ...], index: int, item: Any) -> tuple[Any, ...]:
    return (*items[:index], item, *items[index + 1 :])


class Programme(NamedTuple):
    policies: tuple[Policy, ...]
    levels: tuple[int, ...]
    """For each of the `Choices.resources`."""
    ladder: Ladder | None = None

    def with_policy(self, index: int, policy: Policy) -> Programme:
        return self._replace(policies=with_item(self.policies, index, policy))


class Resource(NamedTuple):
    """A stock or a crew whose level is to be chosen."""

    kind: str
    """Either "spares" or "crews"."""
    name: str
    written: int
    least: int
    most: int

    @property
    def path(self) -> str:
        return f"{self.kind}.{self.name}.{'stock' if self.kind == 'spares' else 'size'}"


def typed(span: Quantity) -> str:
    return f"{span.value:.12g} {span.unit}"


_MOST_IN_STOCK = 100_000
_A_CHANGE = 2


def with_settings(project: Project, settings: dict[str, Any]) -> Project:
    return project.changed(*(Setting(path, value, f"the plan's {path}") for path, value in settings.items()))


def _may_book_shared_stops(fleet: Fleet) -> bool:
    """Booked work puts off whatever shares its stop, so it is kept from a stop that a limit already rests on."""
    limited = {limit.judged_on for limit in fleet.limits}
    shared = (task for mode in fleet.modes if mode.id in limited for task in mode.planned)
    is_any_booked = any(task.is_booked for mode in fleet.modes for task in mode.tasks)
    return is_any_booked and not any(task.clock == "asset" and task.job.stops for task in shared)


class Choices:
    """What may be chosen in a study. Tasks are built as from a file, so that a plan reads back as it was tried."""

    def __init__(self, project: Project, decided: Fleet) -> None:
        """In a plant, formulas take each mode under the conditions of the plan that was `decided` mode by mode."""
        self.project, self.fleet = project, project.fleet
        self.conditions = conditions_of(decided) if decided.plant else None
        self.builders: dict[str, ModeBuilder] = {}
        self.services: dict[tuple[str, bool], Scale] = {}
        """By group, and by whether the job stops the asset."""
        for name, own in project.fleets.items():
            self.builders[name] = builder = builder_for(own.study, own.fits, own.fleet.register)
            builder.books_shared_stops |= _may_book_shared_stops(own.fleet)
            self.services |= {(name, stops): service_scale(own.fleet, for_a_stop=stops) for stops in (False, True)}
        usages = [builder.usage for builder in self.builders.values()]
        self.usage = usages[0] if all(usage == usages[0] for usage in usages) else None
        """That of every asset. Groups that differ in it cannot share a ladder of services."""
        self.resources = tuple(self._resources())
        self._tasks: dict[tuple[str, Timing], Task] = {}
        policies = (tuple(self._as_written(mode, task) for task in mode.tasks) for mode in self.fleet.modes)
        self.written = Programme(tuple(policies), tuple(resource.written for resource in self.resources))

    def as_used(self, mode: Mode) -> Mode:
        return self.conditions.as_used(mode) if self.conditions else mode

    def _resources(self) -> Iterator[Resource]:
        jobs = [job for _, _, job in self.project.study.jobs()]
        for name, spare in self.fleet.spares.items():
            takers = [job for job in jobs if job.spare == name]
            if spare.holding_cost and takers:
                # A job that does not stop the asset never waits, so the simulation cannot price an empty shelf for it.
                least = 0 if all(job.stops for job in takers) else spare.stock
                yield Resource("spares", name, spare.stock, least, _MOST_IN_STOCK)
        for name, crew in self.fleet.crews.items():
            if crew.yearly_cost and any(job.crew == name and job.stops for job in jobs):
                yield Resource("crews", name, crew.size, 1, max(crew.size, self.fleet.size))

    def spec_of(self, mode: Mode, task: Task) -> TaskSpec:
        written = self.project.study.modes[mode.id].spec
        return written.tasks[written.task_ids.index(task.id)]

    def _as_written(self, mode: Mode, task: Task) -> Timing | None:
        if task.interval is None:
            return None
        spec, opportunity = self.spec_of(mode, task), None
        if spec.opportunity_age:
            hours = (task.opportunity_age or 0.0) * mode.unit_hours
            opportunity = Interval(hours, (spec.opportunity_age.in_unit(mode.unit),))
        service = self.project.study.scenario.services.get(spec.service or "")
        unit = self.project.study.age_unit if service else mode.unit
        spans = tuple(span.in_unit(unit) for span in (service.interval if service else spec.interval or ()))
        interval = Interval(task.period * mode.unit_hours, spans, service=spec.service)
        if task.clock == "asset" and (shared := self.in_a_service(mode, interval)):
            interval = interval._replace(shared_wait=shared.shared_wait)
        return Timing(interval, task.clock, opportunity)

    def in_a_service(self, mode: Mode, interval: Interval) -> Interval | None:
        """The scenario's service, or the multiple of one, that falls due on the same dates."""
        if not (scale := self.services[mode.group, False]):
            return None
        found = scale[place_on(scale, interval.hours)]
        is_same = abs(found.hours / interval.hours - 1) < ROUNDING
        return found if is_same and (interval.service or clocks_of(found) == clocks_of(interval)) else None

    def intricacy(self, index: int, policy: Policy) -> int:
        """Of a mode's tasks. Any change from today counts too, since somebody has to make it."""
        pairs = zip(self.written.policies[index], policy, strict=True)
        return sum((new.intricacy if new else 0) + _A_CHANGE * (not _same_timing(old, new)) for old, new in pairs)

    def fixed_stops(self) -> Iterator[Interval]:
        """The intervals on the asset's clock at which every plan stops it."""
        for mode in self.fleet.parts:
            for task in mode.mandatory if mode.has_life else mode.tasks:
                if (
                    task.clock == "asset"
                    and task.job.stops
                    and task.kind != SERVICE
                    and (timing := self._as_written(mode, task))
                ):
                    yield timing.interval

    def own_scale(self, mode: Mode, task: Task) -> Scale:
        """It counts by the clock of what the task guards against, unless it was written by the other."""
        by_calendar = task.warning_by_calendar if task.kind == "on_condition" else mode.life_by_calendar
        written = [span.unit for span in self.spec_of(mode, task).interval or ()]
        if len(written) == 1 and not self.fleet.use_varies(mode):
            by_calendar = (written[0] or mode.unit) in CALENDAR_UNITS
        unit = "day" if by_calendar else "h" if mode.by_calendar else mode.unit
        return own_scale(unit, self.builders[mode.group].usage)

    @staticmethod
    def exactly(mode: Mode, interval: float) -> Interval:
        return Interval(interval * mode.unit_hours, (Quantity(interval, mode.unit),), oddness=3)

    def shared_scale(self, mode: Mode, task: Task, ladder: Ladder | None) -> Scale:
        builder = self.builders[mode.group]
        if builder.is_booked(task.job) and not builder.books_shared_stops:
            return ()
        return ladder.scale if ladder else self.services[mode.group, task.job.stops]

    def task(self, mode: Mode, task: Task, timing: Timing | None) -> Task:
        if timing is None:
            return replace(task, interval=None)
        if (task.id, timing) not in self._tasks:
            written = self.project.study.modes[mode.id]
            index, service = written.spec.task_ids.index(task.id), timing.interval.service
            keys = {"service": service, "interval": None if service else timing.interval.spans, "clock": timing.clock}
            spec = written.spec.tasks[index].model_copy(
                update=keys | {"opportunity_age": timing.opportunity and timing.opportunity.spans[0]}
            )
            self._tasks[task.id, timing] = task.timed_like(
                self.builders[mode.group].timed_task(written, spec, index, mode.unit_hours)
            )
        return self._tasks[task.id, timing]

    def mode(self, index: int, policy: Policy) -> Mode:
        mode = self.fleet.modes[index]
        return replace(mode, tasks=tuple(self.task(mode, *pair) for pair in zip(mode.tasks, policy, strict=True)))

    def fleet_of(self, programme: Programme) -> Fleet:
        spares, crews = dict(self.fleet.spares), dict(self.fleet.crews)
        for (kind, name, *_), level in zip(self.resources, programme.levels, strict=True):
            if kind == "spares":
                spares[name] = replace(spares[name], stock=level)
            else:
                crews[name] = replace(crews[name], size=level)

        def with_its_stock(task: Task) -> Task:
            if not (task.delivery and task.then and task.then.spare):
                return task
            return replace(task, delivery=task.delivery._replace(is_stocked=spares[task.then.spare].stock > 0))

        modes = (self.mode(index, policy) for index, policy in enumerate(programme.policies))
        stocked = tuple(replace(mode, tasks=tuple(map(with_its_stock, mode.tasks))) for mode in modes)
        return replace(self.fleet, modes=stocked, spares=spares, crews=crews)

    def level_settings(self, programme: Programme) -> dict[str, Any]:
        pairs = zip(self.resources, programme.levels, strict=True)
        return {resource.path: level for resource, level in pairs if level != resource.written}

    def task_settings(self, programme: Programme) -> dict[str, Any]:
        """As with `--set`, for the tasks that are not as written."""
        settings: dict[str, Any] = {}
        for mode, old, new in zip(self.fleet.modes, self.written.policies, programme.policies, strict=True):
            for task, was, timing in zip(mode.tasks, old, new, strict=True):
                if not _same_timing(was, timing):
                    settings |= {f"tasks.{task.id}.{key}": value for key, value in _keys_of(timing, task)}
        return settings


def _same_timing(one: Timing | None, other: Timing | None) -> bool:
    def as_typed(timing: Timing) -> tuple[Any, ...]:
        return timing.interval.spans, timing.clock, timing.opportunity and timing.opportunity.spans

    return (one and as_typed(one)) == (other and as_typed(other))


def clocks_of(interval: Interval) -> set[bool]:
    return {span.unit in CALENDAR_UNITS for span in interval.spans}


def _keys_of(timing: Timing | None, written: Task) -> Iterator[tuple[str, Any]]:
    if timing is None:
        yield "interval", None
        return
    if timing.interval.service:
        yield "service", timing.interval.service
    else:
        spans = list(map(typed, timing.interval.spans))
        yield "interval", spans if len(spans) > 1 else spans[0]
        yield from [("clock", timing.clock)] if timing.clock != written.clock else []
    if timing.opportunity or written.opportunity_age is not None:
        yield "opportunity_age", timing.opportunity and typed(timing.opportunity.spans[0])
