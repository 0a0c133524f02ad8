"""A programme as a few plain choices, and the fleet and the settings that it comes to."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from rcmsim.advice.plan.intervals import Interval, Ladder, Scale, own_scale, place_on, service_scale
from rcmsim.common.tolerances import ROUNDING
from rcmsim.model.building_modes import ModeBuilder
from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import SERVICE, Mode, Task
from rcmsim.model.project import Project
from rcmsim.study.units import CALENDAR_UNITS, Quantity
from rcmsim.study.worksheet import TaskSpec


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
    """spares or crews"""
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


class Choices:
    """What may be chosen in a study. Tasks are built as from a file, so that a plan reads back as it was tried."""

    def __init__(self, project: Project) -> None:
        self.project, self.fleet, self.usage = project, project.fleet, project.usage
        register = self.fleet.register
        self.builder = ModeBuilder(
            project.study, project.fits, self.usage, use_varies=bool(register and register.use_varies)
        )
        self.builder.books_shared_stops |= self._may_book_shared_stops()
        self.services = {stops: service_scale(self.fleet, for_a_stop=stops) for stops in (False, True)}
        self.resources = tuple(self._resources())
        self._tasks: dict[tuple[str, Timing], Task] = {}
        policies = (tuple(self._as_written(mode, task) for task in mode.tasks) for mode in self.fleet.modes)
        self.written = Programme(tuple(policies), tuple(resource.written for resource in self.resources))

    def _may_book_shared_stops(self) -> bool:
        """Booked work puts off whatever shares its stop, so it is kept from a stop that a limit already rests on."""
        limited = {limit.judged_on for limit in self.fleet.limits}
        shared = (task for mode in self.fleet.modes if mode.id in limited for task in mode.planned)
        is_any_booked = any(task.may_be_put_off for mode in self.fleet.modes for task in mode.tasks)
        return is_any_booked and not any(task.clock == "asset" and task.job.stops for task in shared)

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
        if task.clock == "asset" and (shared := self.in_a_service(interval)):
            interval = interval._replace(shared_wait=shared.shared_wait)
        return Timing(interval, task.clock, opportunity)

    def in_a_service(self, interval: Interval) -> Interval | None:
        """The scenario's service, or the multiple of one, that falls due on the same dates."""
        if not (scale := self.services[False]):
            return None
        found = scale[place_on(scale, interval.hours)]
        is_same = abs(found.hours / interval.hours - 1) < ROUNDING
        return found if is_same and (interval.service or clocks_of(found) == clocks_of(interval)) else None

    def intricacy(self, index: int, policy: Policy) -> int:
        """Of a mode's tasks. Any change from today counts too, since somebody has to make it."""
        pairs = zip(self.written.policies[index], policy, strict=True)
        return sum((new.intricacy if new else 0) + _A_CHANGE * (not same_timing(old, new)) for old, new in pairs)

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
        if len(written) == 1 and not (self.fleet.register and self.fleet.register.use_varies):
            by_calendar = (written[0] or mode.unit) in CALENDAR_UNITS
        return own_scale("day" if by_calendar else "h" if mode.by_calendar else mode.unit, self.usage)

    @staticmethod
    def exactly(mode: Mode, interval: float) -> Interval:
        return Interval(interval * mode.unit_hours, (Quantity(interval, mode.unit),), oddness=3)

    def shared_scale(self, task: Task, ladder: Ladder | None) -> Scale:
        if self.builder.is_booked(task.job) and not self.builder.books_shared_stops:
            return ()
        return ladder.scale if ladder else self.services[task.job.stops]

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
                self.builder.timed_task(written, spec, index, mode.unit_hours)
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
                if not same_timing(was, timing):
                    settings |= {f"tasks.{task.id}.{key}": value for key, value in _keys_of(timing, task)}
        return settings


def same_timing(one: Timing | None, other: Timing | None) -> bool:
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
