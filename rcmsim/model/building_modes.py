"""From a mode or a service as it is written to one that computes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from rcmsim.common.errors import InputError, quoted
from rcmsim.common.words import with_unit
from rcmsim.lifetimes.bent_fits import BENT
from rcmsim.lifetimes.distributions import NOTHING, Distribution, Exponential, has_constant_hazard
from rcmsim.lifetimes.doubt import Doubt
from rcmsim.lifetimes.guesses import Guess
from rcmsim.lifetimes.likelihood import Fit
from rcmsim.model.fits import AdjustedFit, Fits
from rcmsim.model.modes import EVERLASTING, RENEWING, SERVICE, Channels, Delivery, Job, Measure, Mode, Routine, Task
from rcmsim.model.resources import Crew, Shift, Spare
from rcmsim.model.written_out import also_fitting, described, unit_of, usable, written_out
from rcmsim.study.distributions import USUAL_WORTH, DistributionSpec
from rcmsim.study.loading import Study, WrittenMode
from rcmsim.study.scenario import CrewSpec, ServiceSpec
from rcmsim.study.settings import value_at
from rcmsim.study.source import Source, Trail
from rcmsim.study.units import CALENDAR_UNITS, HOURS, Quantity, Usage, in_hours
from rcmsim.study.worksheet import JobSpec, TaskSpec

_LARGEST_MEAN, _SHORTEST_LIFE_HOURS = 1e30, 1e-9
_NO_JOB = Job("", "emergency_work")
_UNTIL_CALLS_ARE_KNOWN = Exponential(1e15)


@contextmanager
def told_at(source: Source, trail: Trail) -> Iterator[None]:
    """Gives a plain ValueError, whose cause reads well after the key, its place in the file."""
    try:
        yield
    except ValueError as error:
        if type(error) is not ValueError:
            raise
        raise source.place(*trail).error(f'"{trail[-1]}" {error}.') from None


def period_hours(study: Study, usage: Usage) -> float:
    period = study.scenario.planning.period or Quantity(1.0)
    with told_at(study.sources[0], ("planning", "period")):
        return period.value * usage.service_hours(period.unit or study.age_unit)


def _by_calendar(unit: str | None, bare: str) -> bool:
    return (unit or bare) in CALENDAR_UNITS


def _is_on_asset_clock(job: JobSpec) -> bool:
    return isinstance(job, ServiceSpec) or (isinstance(job, TaskSpec) and bool(job.service or job.clock == "asset"))


def _measured(spans: tuple[Quantity, ...], convert: Callable[[Quantity], float]) -> tuple[float, tuple[Measure, ...]]:
    """The interval that comes first at the mean use, and how each span stands to it."""
    lengths = [convert(span) for span in spans]
    first = min(lengths)
    pairs = zip(spans, lengths, strict=True)
    return first, tuple(Measure(span.unit or "", span.value / first, length / first) for span, length in pairs)


def _by_the_calendar(task: Task, unit_hours: float) -> Task:
    unit = next((measure.unit for measure in task.measures if measure.by_calendar), "day")
    measures = (Measure(unit, unit_hours / HOURS[unit]),)
    return replace(task, own_measures=measures, measures=measures if task.interval is None else task.measures)


def _guess(stated: Distribution, spec: DistributionSpec) -> Guess:
    if stated.corners:
        raise ValueError("has no spread, so it cannot be treated as a guess. Give it a spread above 0")
    return Guess(stated, spec.worth or USUAL_WORTH)


def _crew(spec: CrewSpec) -> Crew:
    shift = Shift.of(spec.shift.days, spec.shift.start, spec.shift.hours) if spec.shift else None
    return Crew(spec.size, spec.yearly_cost, shift, spec.call_out)


def _channels(written: WrittenMode, life: Distribution, *, minimal: bool) -> Channels | None:
    if (spec := written.spec.channels) is None:
        return None
    if minimal or life.is_process:
        raise written.place("channels").error(
            "a failed channel is renewed, so this mode cannot have minimal repair. Give one channel a life such as "
            '{mtbf: 20 years}, with no "repair".'
        )
    if spec.common_cause and not has_constant_hazard(life):
        raise written.place("channels", "common_cause").error(
            '"common_cause" needs a constant hazard. Give the life as in {mtbf: 20 years}, or remove the common cause.'
        )
    for index, task in enumerate(written.spec.tasks):
        if task.kind not in ("failure_finding", "discard"):
            raise written.place("tasks", index, "kind").error(
                f"a mode with channels cannot have a task of kind {task.kind}. Use failure_finding or discard."
            )
    return Channels(spec.size, spec.needed, spec.common_cause)


class ModeBuilder:
    def __init__(self, study: Study, fits: Fits, usage: Usage, *, use_varies: bool, stands_by: bool) -> None:
        self.study, self.scenario, self.top = study, study.scenario, study.sources[0]
        self.fits, self.usage, self.stated_usage = fits, usage, study.usage()
        self.use_varies, self.stands_by = use_varies or stands_by, stands_by
        self.unconverted: set[str] = set()
        """Modes whose figures rest on a use per day that the study does not give."""
        self.fitted: dict[tuple[str, str], Fit] = {}
        self.notes: list[str] = []
        self.waits = {
            name: self.distribution(getattr(self.scenario, name).wait, self.top, (name, "wait"))
            for name in ("emergency", "scheduled")
        }
        self.crews = {name: _crew(spec) for name, spec in sorted(self.scenario.crews.items())}
        self.spares = {
            name: Spare(
                spare.stock,
                self.distribution(spare.lead_time, self.top, ("spares", name, "lead_time")),
                spare.holding_cost,
                spare.order_ahead,
            )
            for name, spare in sorted(self.scenario.spares.items())
        }
        self.books_shared_stops = any(self.is_booked(job) for _, _, job in study.jobs() if _is_on_asset_clock(job))
        self.services = {name: self.service(name, spec) for name, spec in sorted(self.scenario.services.items())}

    def is_booked(self, job: JobSpec | Job) -> bool:
        return job.stops and job.crew in self.crews and self.crews[job.crew].shift is not None

    def waits_for_booking(self, job: JobSpec) -> bool:
        """A task on the asset's clock also waits for any booked task that shares its stop."""
        return self.is_booked(job) or (job.stops and self.books_shared_stops and _is_on_asset_clock(job))

    def service(self, name: str, spec: ServiceSpec) -> Routine:
        at, group = ("services", name), self.study.group
        job = self.job(spec, self.top, at, "/".join(filter(None, (*at, group))), "scheduled_work", "")
        with told_at(self.top, (*at, "interval")):
            unit = spec.interval[0].unit or self.study.age_unit
            spans = tuple(span.in_unit(self.study.age_unit) for span in spec.interval)
            interval, measures = _measured(spans, lambda span: self.usage.age(span, unit))
            unit_hours = self.usage.service_hours(unit)
        task = Task(name, SERVICE, job, interval, "asset", measures=measures, is_booked=self.waits_for_booking(spec))
        return Routine(Mode(name, EVERLASTING, _NO_JOB, (task,), unit, unit_hours, group=group))

    def routine(self, written: WrittenMode, index: int) -> Routine:
        """A planned task on a mode with no life. It finds nothing, so only its own job counts."""
        spec = written.spec
        with told_at(written.source, ("age_unit",)):
            unit_hours = self.usage.service_hours(written.age_unit)
        task = self.timed_task(written, spec.tasks[index], index, unit_hours)
        age = self.age(written, spec.age, "age") or 0.0
        part = Mode(spec.id, EVERLASTING, _NO_JOB, (task,), written.age_unit, unit_hours, age=age)
        return Routine(replace(part, quantity=spec.quantity, group=written.group))

    def distribution(
        self,
        spec: DistributionSpec | None,
        source: Source,
        trail: Trail,
        convert: Callable[[Quantity], float] = in_hours,
        key: tuple[str, str] | None = None,
    ) -> Distribution:
        if spec is None:
            return NOTHING
        with told_at(source, trail):
            stated = None if spec.fit else written_out(spec, convert)
            if stated and (others := also_fitting(spec, convert)):
                self.notes.append(
                    f"{source.place(*trail)}: these two figures are taken to mean a {described(stated)}, although a "
                    f"{described(others[0])} has them too. To be sure, give two percentiles, such as median and p90."
                )
            if stated and not spec.is_in_doubt:
                found = usable(stated, spec.times)
            else:
                fit = self.fit(spec, source, trail, key, _guess(stated, spec) if stated else None)
                found = fit.as_used(fit.distribution if spec.data or not stated else stated)
                self.fitted |= {key: fit} if key else {}
            if spec.mtbf and trail[-1] != "life":
                raise ValueError("cannot be an mtbf, because only a life has one. Write {exponential: {mean: ...}}")
            if found.is_process and trail[-1] != "life":
                raise ValueError(
                    f"cannot be a {found.family}, which describes repeated failures and so is only for a life. "
                    "Use another distribution, such as a lognormal"
                )
            if not found.is_process and not found.mean <= _LARGEST_MEAN:
                raise ValueError("has a mean too large to compute with. Check its parameters")
        return found

    def fit(
        self, spec: DistributionSpec, source: Source, trail: Trail, key: tuple[str, str] | None, guess: Guess | None
    ) -> Fit:
        """Where the study need not convert its units, as for `check`, the mode is marked as resting on a guess."""
        try:
            return self.fits.get(spec, source, trail, self.stated_usage, guess)
        except InputError:
            if self.usage == self.stated_usage:
                raise
        self.unconverted |= {key[0]} if key else set()
        return self.fits.get(spec, source, trail, self.usage, guess)

    def can_fail(self, written: WrittenMode) -> bool:
        return bool(written.spec.life) or (self.stands_by and written.spec.fails_on_start is not None)

    def mode(self, written: WrittenMode) -> Mode:
        spec, source, at = written.spec, written.source, written.trail
        with told_at(source, ("age_unit",)):
            unit_hours = self.usage.service_hours(written.age_unit)
        corrective = self.job(
            spec.corrective, source, (*at, "corrective"), f"{spec.id}/corrective", "emergency_work", spec.id
        )
        own = Mode(spec.id, _UNTIL_CALLS_ARE_KNOWN, corrective, unit=written.age_unit, unit_hours=unit_hours)
        own = replace(own, quantity=spec.quantity, group=written.group, on_call=self.stands_by and spec.needs_calls)
        if spec.life is None:  # no task changes its chance, so those are routines
            return replace(own, start_chance=spec.fails_on_start, life_by_calendar=True)
        life = self.distribution(spec.life, source, (*at, "life"), self.ages(written), (spec.id, "life"))
        minimal = spec.repair == "minimal" or (spec.repair is None and life.is_process)
        age = self.age(written, spec.age, "age") or 0.0
        if not life.mean * unit_hours > _SHORTEST_LIFE_HOURS:
            raise written.place("life").error("the life is zero, so the asset could never run. Give a life above 0.")
        if life.family in BENT and minimal:
            raise written.place("repair").error(
                f"a {life.family} life describes a part that each failure renews. For minimal repair, use a power_law."
            )
        if life.corners and minimal:
            raise written.place("repair").error(
                f"a {life.family} life has a greatest age, at which a part under minimal repair would fail without "
                "end. "
                'Use "repair: renew", or a life such as power_law.'
            )
        if life.corners and age >= life.corners[-1]:
            longest = with_unit(life.corners[-1], written.age_unit)
            raise written.place("age").error(
                f"the starting age must be below the longest possible life, which is {longest}. Lower it."
            )
        tasks = [self.task(written, task, index, unit_hours) for index, task in enumerate(spec.tasks)]
        tasks = [self.with_age_factor(written, index, tasks) for index in range(len(tasks))]
        demand, by_calendar = spec.demand.span if spec.demand else None, _by_calendar(unit_of(spec.life), own.unit)
        if self.stands_by and by_calendar and not own.by_calendar:  # hours of use would hardly pass
            tasks = [_by_the_calendar(task, unit_hours) for task in tasks]
        return replace(
            own,
            life=life,
            tasks=tuple(sorted(tasks, key=lambda task: task.id)),
            minimal=minimal,
            age=age,
            evident=spec.evident,
            demand_interval=self.age(written, demand, "demand", "mean_interval"),
            demand_cost=spec.demand.cost if spec.demand else 0.0,
            doubt=self.doubt(written, life),
            life_by_calendar=by_calendar,
            demand_by_calendar=own.on_call or _by_calendar(demand.unit if demand else None, written.age_unit),
            channels=_channels(written, life, minimal=minimal),
        )

    def doubt(self, written: WrittenMode, life: Distribution) -> Doubt | None:
        as_read = value_at(written.source.data, (*written.trail, "life"))
        fit = (
            as_read.centred_on(life) if isinstance(as_read, AdjustedFit) else self.fitted.get((written.spec.id, "life"))
        )
        if fit and fit.distribution.family in BENT:
            covered = (mode for mode in self.study.modes.values() if mode.spec.covered_by == written.spec.id)
            if any(mode.spec.critical for mode in (written, *covered)):
                raise written.place("life").error(
                    f"a safety or environmental limit cannot rest on a fitted {fit.distribution.family}, because the "
                    'data say too little of its early failures. Use "fit: weibull", for one "mode" at a time.'
                )
            return None
        if fit and fit.for_limits:
            return Doubt.of(replace(fit.for_limits, as_used=fit.as_used))
        return Doubt.of(fit) if fit else None

    def ages(self, written: WrittenMode) -> Callable[[Quantity], float]:
        def converted(quantity: Quantity) -> float:
            if not self.stated_usage.converts(quantity.unit or written.age_unit, written.age_unit):
                self.unconverted.add(written.spec.id)
            return self.usage.age(quantity, written.age_unit)

        return converted

    def age(self, written: WrittenMode, quantity: Quantity | None, *trail: str | int) -> float | None:
        with told_at(written.source, (*written.trail, *trail)):
            return None if quantity is None else self.ages(written)(quantity)

    def timed_task(self, written: WrittenMode, spec: TaskSpec, index: int, unit_hours: float) -> Task:
        """With its job and when that is done, but not yet with what it does to the part."""
        name, at, unit = written.spec.task_ids[index], (*written.trail, "tasks", index), written.age_unit
        kind = "scheduled_work" if spec.kind in RENEWING else "inspections"
        task = Task(
            name,
            spec.kind,
            self.job(spec, written.source, at, f"{written.spec.id}/{name}", kind, written.spec.id),
            clock=spec.clock,
            opportunity_age=self.age(written, spec.opportunity_age, "tasks", index, "opportunity_age"),
            opportunity_by_calendar=_by_calendar(spec.opportunity_age.unit if spec.opportunity_age else None, unit),
            mandatory=spec.mandatory,
            is_booked=self.waits_for_booking(spec),
        )
        if service := self.services.get(spec.service or ""):
            if not self.stated_usage.converts(service.part.unit, unit):
                self.unconverted.add(written.spec.id)
            if spec.stops and not spec.wait and task.job.wait.mean > service.task.job.wait.mean:
                task = replace(task, job=replace(task.job, wait=service.task.job.wait))  # it adds no wait of its own
            return task.in_service(service.task, service.part.unit_hours / unit_hours)
        if spec.interval is None:
            return replace(task, mandatory=False)  # a worksheet that is checked by itself knows no services
        with told_at(written.source, (*at, "interval")):
            interval, measures = _measured(tuple(span.in_unit(unit) for span in spec.interval), self.ages(written))
        is_plain = len(measures) == 1 and (measures[0].unit == unit or not self.use_varies)
        return replace(task, interval=interval, measures=() if is_plain else measures)

    def task(self, written: WrittenMode, spec: TaskSpec, index: int, unit_hours: float) -> Task:
        task, at = self.timed_task(written, spec, index, unit_hours), (*written.trail, "tasks", index)
        if spec.kind in RENEWING:
            by_age = spec.age_factor in ("age", "cost_and_age")
            return replace(task, factor_period=period_hours(self.study, self.usage) / unit_hours if by_age else None)
        then = self.job(
            spec.then, written.source, (*at, "then"), f"{task.job.name}/then", "scheduled_work", written.spec.id
        )
        spare = self.spares.get(then.spare or "")
        is_awaited = (
            spare and spare.order_ahead and spare.lead_time.mean > 0 and then.stops and not written.spec.channels
        )
        return replace(
            task,
            pf_interval=self.distribution(spec.pf_interval, written.source, (*at, "pf_interval"), self.ages(written)),
            warning_by_calendar=_by_calendar(unit_of(spec.pf_interval), written.age_unit),
            detection_probability=spec.detection_probability,
            then=then,
            delivery=Delivery(spare.lead_time.scaled(1 / unit_hours), spare.stock > 0)
            if spare and is_awaited
            else None,
        )

    def with_age_factor(self, written: WrittenMode, index: int, tasks: list[Task]) -> Task:
        task, factor = tasks[index], written.spec.tasks[index].age_factor
        if not isinstance(factor, str) or factor == "age":
            return replace(task, age_factor=1.0 if isinstance(factor, str) else factor or 0.0)
        # The logistic wait is left out, because in a schedule it belongs to the shutdown and not to either job.
        discards = [other.job.without_wait().mean_cost for other in tasks if other.kind == "discard"]
        cost = task.job.without_wait().mean_cost
        if len(discards) != 1 or not 0 <= cost <= discards[0] > 0:
            raise written.place("tasks", index, "age_factor").error(
                f"an age factor of {quoted(factor)} compares this task with the mode's one discard task, which must "
                "cost something and no less than this one. Add or correct that task, or give the factor as a number."
            )
        return replace(task, age_factor=(discards[0] - cost) / discards[0])

    def job(self, spec: JobSpec | None, source: Source, at: Trail, name: str, kind: str, owner: str) -> Job:
        spec = spec or JobSpec.model_construct()
        circumstances = "emergency" if kind == "emergency_work" else "scheduled"
        wait = NOTHING if kind == "inspections" else self.waits[circumstances]
        if spec.wait:
            wait = self.distribution(spec.wait, source, (*at, "wait"))
        downtime_rate = spec.downtime_rate
        if downtime_rate is None:
            downtime_rate = getattr(self.scenario, circumstances).downtime_rate
        return Job(
            name,
            kind,
            duration=self.distribution(spec.duration, source, (*at, "duration"), key=(owner, name) if owner else None),
            wait=wait if spec.stops else NOTHING,
            fixed_cost=spec.overhead + spec.parts - spec.scrap,
            labour_rate=spec.labour_rate * spec.people,
            paid_wait=self.scenario.labour_during_wait,
            downtime_rate=downtime_rate if spec.stops else 0.0,
            crew=spec.crew,
            spare=spec.spare,
            people=spec.people,
            stops=spec.stops,
        )
