"""A plan as a planner reads it: the services with their tasks, and each task beside today's."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from rcmsim.advice.plan.intervals import Ladder, is_multiple
from rcmsim.common.words import with_unit
from rcmsim.model.modes import Job
from rcmsim.model.project import Project
from rcmsim.study.loading import Study, WrittenMode
from rcmsim.study.units import CALENDAR_UNITS, Quantity, Usage
from rcmsim.study.worksheet import TaskSpec

Spans = tuple[Quantity, ...]
"""Of several, whichever comes first counts."""


@dataclass(frozen=True)
class When:
    spans: Spans
    clock: str
    service: str | None
    opportunity: Quantity | None


@dataclass(frozen=True, kw_only=True)
class PlannedTask:
    mode: str
    task: str
    description: str
    interval: float | None
    """None for a task that the plan leaves out."""
    unit: str
    """Of the interval, the opportunity age and `was`."""
    clock: str | None
    service: str | None
    opportunity_age: float | None
    was: float | None
    kind: str
    cause: str
    system: str
    mandatory: bool
    when: When | None = field(repr=False)
    today: When | None = field(repr=False)
    spec: TaskSpec = field(repr=False)
    quantity: int = field(repr=False)
    job: Job | None = field(repr=False)
    """None if it could not be costed."""

    @property
    def is_as_today(self) -> bool:
        return (self.when and replace(self.when, service=None)) == (self.today and replace(self.today, service=None))


@dataclass(frozen=True, kw_only=True)
class PlannedService:
    name: str
    interval: float
    unit: str
    tasks: tuple[str, ...]
    hours: float
    """Of hands-on work each time, beside that of any shorter service that falls due with it."""
    cost: float
    """Of that work and its parts."""
    description: str
    spans: Spans = field(repr=False)
    job: Job | None = field(repr=False)
    """The scenario's own. None for a service that the plan adds, which is no more than its tasks."""


def spans_in_words(spans: Spans) -> str:
    return " or ".join(with_unit(span.value, span.unit or "") for span in spans)


def _in(usage: Usage, unit: str, spans: Spans) -> float:
    same = [span.value for span in spans if span.unit == unit]
    return same[0] if same else min(usage.age(span, unit) for span in spans)


def _service_spans(study: Study) -> dict[str, Spans]:
    services = study.scenario.services.items()
    return {name: tuple(span.in_unit(study.age_unit) for span in spec.interval) for name, spec in services}


def _usage_for_services(project: Project) -> Usage:
    """It only puts services in order and finds their multiples, so in a plant any group's will do for each unit."""
    return Usage({unit: amount for own in project.fleets.values() for unit, amount in own.usage.per_day.items()})


class Listing:
    def __init__(self, written: Project, proposed: Project, ladder: Ladder | None = None) -> None:
        self.written, self.proposed, self.usage = written, proposed, _usage_for_services(proposed)
        self.given = _service_spans(proposed.study)
        self.services = dict(self.given)
        self.bases = [*self.given.values(), *([ladder.base.spans] if ladder else [])]
        self.rungs = {self._hours(rung.spans) for rung in ladder.scale} if ladder else None
        self.jobs = {task.id: task.job for mode in proposed.fleet.modes for task in mode.tasks}
        self.jobs |= {each.task.id: each.task.job for each in proposed.fleet.routines if not each.is_service}
        self.tasks = tuple(self._tasks())

    def _hours(self, spans: Spans) -> float:
        """In service, at the mean use."""
        return min(span.value * self.usage.service_hours(span.unit or "") for span in spans)

    def _when(self, mode: WrittenMode, spec: TaskSpec, *, is_proposed: bool) -> When | None:
        if not spec.is_planned:
            return None
        opportunity = spec.opportunity_age and spec.opportunity_age.in_unit(mode.age_unit)
        if spec.service:
            return When(self.given[spec.service], "asset", spec.service, opportunity)
        spans = tuple(span.in_unit(mode.age_unit) for span in spec.interval or ())
        service = self._service_at(mode.group, spans, may_add=is_proposed) if spec.clock == "asset" else None
        return When(spans, spec.clock, service, opportunity)

    def _service_at(self, group: str, spans: Spans, *, may_add: bool) -> str | None:
        """The one that falls due on the same dates."""

        def are_in_step(base: Spans) -> bool:
            same_clocks = {s.unit in CALENDAR_UNITS for s in base} == {s.unit in CALENDAR_UNITS for s in spans}
            return same_clocks and is_multiple(self._hours(spans), self._hours(base))

        if not all(self.usage.converts(span.unit or "", "h") for span in spans):
            return None
        for name, own in (self.services if may_add else self.given).items():
            if self._is_done_on(group, name) and are_in_step(own) and is_multiple(self._hours(own), self._hours(spans)):
                return name
        is_rung = self.rungs is None or any(
            is_multiple(self._hours(spans), r) and is_multiple(r, self._hours(spans)) for r in self.rungs
        )
        if not (may_add and is_rung and any(map(are_in_step, self.bases))):
            return None
        name = spans_in_words(spans)
        while name in self.services:
            name += "+"
        self.services[name] = spans
        return name

    def _is_done_on(self, group: str, service: str) -> bool:
        return service not in self.given or service in self.proposed.fleets[group].study.scenario.services

    def _tasks(self) -> Iterator[PlannedTask]:
        for name, mode in self.proposed.study.modes.items():
            before = self.written.study.modes[name]
            for task, spec, was in zip(mode.spec.task_ids, mode.spec.tasks, before.spec.tasks, strict=True):
                when, today = self._when(mode, spec, is_proposed=True), self._when(before, was, is_proposed=False)
                shown = when or today
                usage = self.proposed.usage_of(mode.group)
                unit = (shown and shown.spans[0].unit) or mode.age_unit
                yield PlannedTask(
                    mode=name,
                    task=task,
                    description=spec.description,
                    interval=when.spans[0].value if when else None,
                    unit=unit,
                    clock=when.clock if when else None,
                    service=when.service if when else None,
                    opportunity_age=usage.age(when.opportunity, unit) if when and when.opportunity else None,
                    was=_in(usage, unit, today.spans) if today else None,
                    kind=spec.kind,
                    cause=mode.spec.cause,
                    system=mode.group or mode.system,
                    mandatory=spec.mandatory,
                    when=when,
                    today=today,
                    spec=spec,
                    quantity=mode.spec.quantity,
                    job=self.jobs.get(task),
                )

    def planned_services(self) -> Iterator[PlannedService]:
        own = {each.task.id: each.task.job for each in self.proposed.fleet.routines if each.is_service}
        for name, spans in sorted(self.services.items(), key=lambda item: self._hours(item[1])):
            tasks = [task for task in self.tasks if task.service == name]
            jobs = [(job, count) for job, count in [(own.get(name), 1), *((t.job, t.quantity) for t in tasks)] if job]
            spec = self.proposed.study.scenario.services.get(name)
            yield PlannedService(
                name=name,
                interval=spans[0].value,
                unit=spans[0].unit or "",
                tasks=tuple(task.task for task in tasks),
                hours=float(sum(count * job.duration.mean for job, count in jobs)),
                cost=float(sum(count * job.mean_spend for job, count in jobs)),
                description=spec.description if spec else "",
                spans=spans,
                job=own.get(name),
            )
