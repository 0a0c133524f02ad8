"""From a study to its fleet: units converted, defaults filled in, and what cannot work refused."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from rcmsim.common.errors import InputError, quoted
from rcmsim.common.words import with_unit
from rcmsim.lifetimes.distributions import NOTHING, Distribution
from rcmsim.lifetimes.doubt import Doubt
from rcmsim.lifetimes.likelihood import Fit
from rcmsim.model.fits import AdjustedFit, Fits
from rcmsim.model.fleet import DEFAULT_HORIZON, RENEWING, Fleet, Job, Mode, Simulation, Spare, Task
from rcmsim.model.limits import limits_of, with_limits
from rcmsim.model.written_out import usable, written_out
from rcmsim.study.distributions import DistributionSpec
from rcmsim.study.loading import Study, WrittenMode
from rcmsim.study.settings import value_at
from rcmsim.study.source import Source, Trail
from rcmsim.study.units import Quantity, Usage, in_hours
from rcmsim.study.worksheet import JobSpec, TaskSpec

DEFAULT_RENEWALS = 2000
_LARGEST_MEAN, _SHORTEST_LIFE_HOURS = 1e30, 1e-9


@contextmanager
def _told_at(source: Source, trail: Trail) -> Iterator[None]:
    """Gives a plain ValueError, whose cause reads well after the key, its place in the file."""
    try:
        yield
    except ValueError as error:
        if type(error) is not ValueError:
            raise
        raise source.place(*trail).error(f'"{trail[-1]}" {error}.') from None


def build_fleet(study: Study, fits: Fits, *, strict: bool = True) -> Fleet:
    return _Builder(study, fits, study.usage(strict=strict)).fleet()


def period_hours(study: Study, usage: Usage) -> float:
    period = study.scenario.planning.period or Quantity(1.0)
    with _told_at(study.sources[0], ("planning", "period")):
        return period.value * usage.service_hours(period.unit or study.age_unit)


def counts_lifecycles(modes: tuple[Mode, ...]) -> bool:
    """Whether every life is sure to end in a renewal, and there is only one kind of life to count."""
    return len(modes) == 1 and all(
        not mode.minimal and math.isfinite(mode.life.mean) and (mode.evident or mode.demand_interval) for mode in modes
    )


def _cautions(written: WrittenMode) -> Iterator[str]:
    spec = written.spec
    if written.has_bare_life:
        yield f"{written.place('life')}: mode {quoted(spec.id)} {bare_life_query(written)}"
    if spec.tolerable_mtbf and not spec.critical:
        yield (
            f'{written.place("tolerable_mtbf")}: the "tolerable_mtbf" of mode {quoted(spec.id)} is not applied. '
            'To hold the mode to it, add safety or environmental to its "consequences".'
        )


def bare_life_query(written: WrittenMode) -> str:
    life = written.spec.life
    assert life and life.constant
    value = f"{life.constant.value:.12g} {life.constant.unit or ''}".strip()
    return (
        f"has a life of exactly {value}, so no part ever fails sooner. If that is an average, write "
        f"{{mtbf: {value}}}. If every part really lasts that long, write {{constant: {value}}}."
    )


class _Builder:
    def __init__(self, study: Study, fits: Fits, usage: Usage) -> None:
        self.study, self.scenario, self.top = study, study.scenario, study.sources[0]
        self.fits, self.usage, self.stated_usage = fits, usage, study.usage()
        self.unconverted: set[str] = set()
        """Modes whose figures rest on a use per day that the study does not give."""
        self.fitted: dict[tuple[str, str], Fit] = {}
        self.waits = {
            name: self.distribution(getattr(self.scenario, name).wait, self.top, (name, "wait"))
            for name in ("emergency", "scheduled")
        }

    def fleet(self) -> Fleet:
        scenario = self.scenario
        modes = tuple(self.mode(mode) for _, mode in sorted(self.study.modes.items()) if mode.spec.life)
        limits = limits_of(self.study, {mode.id: mode for mode in modes}, self.usage, self.unconverted)
        spares = {
            name: Spare(
                spare.stock,
                self.distribution(spare.lead_time, self.top, ("spares", name, "lead_time")),
                spare.holding_cost,
            )
            for name, spare in sorted(scenario.spares.items())
        }
        return Fleet(
            with_limits(modes, limits),
            size=scenario.fleet.size,
            use=1 / self.usage.service_hours("h"),
            crews=dict(sorted(scenario.crews.items())),
            spares=spares,
            simulation=self.simulation(modes),
            waits=self.waits,
            name=scenario.name or self.top.path.stem,
            currency=scenario.currency,
            fits=self.fitted,
            limits=limits,
            notes=(
                *(note for source in self.study.sources for note in source.notes),
                *self.fits.notes,
                *(note for mode in self.study.modes.values() for note in _cautions(mode)),
            ),
        )

    def simulation(self, modes: tuple[Mode, ...]) -> Simulation:
        given = Simulation(**dict(self.scenario.simulation))
        if given.lifecycles and modes and not counts_lifecycles(modes):
            raise self.top.place("simulation", "lifecycles").error(
                '"lifecycles" needs a single mode that a failure renews. '
                'Give a span of time, as in "horizon: 10 years".'
            )
        if given.lifecycles or given.horizon:
            return replace(given, stated_horizon=given.horizon)
        given = replace(given, long_run=not any(mode.age for mode in modes))
        if counts_lifecycles(modes):
            return replace(given, lifecycles=max(20, math.ceil(DEFAULT_RENEWALS / self.scenario.fleet.size)))
        return replace(given, horizon=DEFAULT_HORIZON)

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
        with _told_at(source, trail):
            if spec.fit:
                fit = self.fit(spec, source, trail, key)
                found = fit.as_used(fit.distribution)
                self.fitted |= {key: fit} if key else {}
            else:
                found = usable(written_out(spec, convert), spec.times)
            if spec.mtbf and trail[-1] != "life":
                raise ValueError("cannot be an mtbf, which is for a life only. Write {exponential: {mean: ...}}")
            if found.is_process and trail[-1] != "life":
                raise ValueError(f"cannot be {found.family}, which describes repeated failures. Use it for a life only")
            if not found.is_process and not found.mean <= _LARGEST_MEAN:
                raise ValueError("has a mean too large to compute with. Check its parameters")
        return found

    def fit(self, spec: DistributionSpec, source: Source, trail: Trail, key: tuple[str, str] | None) -> Fit:
        """Where the study need not convert its units, as for `check`, the mode is marked as resting on a guess."""
        try:
            return self.fits.get(spec, source, trail, self.stated_usage)
        except InputError:
            if self.usage == self.stated_usage:
                raise
        self.unconverted |= {key[0]} if key else set()
        return self.fits.get(spec, source, trail, self.usage)

    def mode(self, written: WrittenMode) -> Mode:
        spec, source, at = written.spec, written.source, written.trail
        with _told_at(source, ("age_unit",)):
            unit_hours = self.usage.service_hours(written.age_unit)
        life = self.distribution(spec.life, source, (*at, "life"), self.ages(written), (spec.id, "life"))
        minimal = spec.repair == "minimal" or (spec.repair is None and life.is_process)
        age = self.age(written, spec.age, "age") or 0.0
        if not life.mean * unit_hours > _SHORTEST_LIFE_HOURS:
            raise written.place("life").error("the life is zero, so the asset could never run. Give a life above 0.")
        if life.corners and minimal:
            raise written.place("repair").error(
                f"under minimal repair a {life.family} life fails without end at its greatest age. "
                'Use "repair: renew", or a life such as power_law.'
            )
        if life.corners and age >= life.corners[-1]:
            longest = with_unit(life.corners[-1], written.age_unit)
            raise written.place("age").error(f"the starting age is not below the longest life, {longest}. Lower it.")
        corrective = self.job(written, spec.corrective, ("corrective",), f"{spec.id}/corrective", "emergency_work")
        tasks = [self.task(written, task, index, unit_hours) for index, task in enumerate(spec.tasks)]
        tasks = [self.with_age_factor(written, index, tasks) for index in range(len(tasks))]
        demand = spec.demand
        return Mode(
            spec.id,
            life,
            corrective,
            tuple(sorted(tasks, key=lambda task: task.id)),
            unit=written.age_unit,
            unit_hours=unit_hours,
            minimal=minimal,
            age=age,
            evident=spec.evident,
            demand_interval=self.age(written, demand.mean_interval, "demand", "mean_interval") if demand else None,
            demand_cost=demand.cost if demand else 0.0,
            doubt=self.doubt(written, life),
        )

    def doubt(self, written: WrittenMode, life: Distribution) -> Doubt | None:
        as_read = value_at(written.source.data, (*written.trail, "life"))
        fit = (
            as_read.centred_on(life) if isinstance(as_read, AdjustedFit) else self.fitted.get((written.spec.id, "life"))
        )
        return Doubt.of(fit) if fit else None

    def ages(self, written: WrittenMode) -> Callable[[Quantity], float]:
        def converted(quantity: Quantity) -> float:
            if not self.stated_usage.converts(quantity.unit or written.age_unit, written.age_unit):
                self.unconverted.add(written.spec.id)
            return self.usage.age(quantity, written.age_unit)

        return converted

    def age(self, written: WrittenMode, quantity: Quantity | None, *trail: str | int) -> float | None:
        with _told_at(written.source, (*written.trail, *trail)):
            return None if quantity is None else self.ages(written)(quantity)

    def task(self, written: WrittenMode, spec: TaskSpec, index: int, unit_hours: float) -> Task:
        name, at = written.spec.task_ids[index], ("tasks", index)
        renews, key = spec.kind in RENEWING, f"{written.spec.id}/{name}"
        by_age = spec.age_factor in ("age", "cost_and_age")
        pf_at = (*written.trail, *at, "pf_interval")
        return Task(
            name,
            spec.kind,
            self.job(written, spec, at, key, "scheduled_work" if renews else "inspections"),
            interval=self.age(written, spec.interval, *at, "interval"),
            clock=spec.clock,
            opportunity_age=self.age(written, spec.opportunity_age, *at, "opportunity_age"),
            factor_period=period_hours(self.study, self.usage) / unit_hours if by_age else None,
            pf_interval=self.distribution(spec.pf_interval, written.source, pf_at, self.ages(written)),
            detection_probability=spec.detection_probability,
            then=None if renews else self.job(written, spec.then, (*at, "then"), f"{key}/then", "scheduled_work"),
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

    def job(self, written: WrittenMode, spec: JobSpec | None, trail: Trail, name: str, kind: str) -> Job:
        spec, at = spec or JobSpec.model_construct(), (*written.trail, *trail)
        circumstances = "emergency" if kind == "emergency_work" else "scheduled"
        wait = NOTHING if kind == "inspections" else self.waits[circumstances]
        return Job(
            name,
            kind,
            duration=self.distribution(spec.duration, written.source, (*at, "duration"), key=(written.spec.id, name)),
            wait=self.distribution(spec.wait, written.source, (*at, "wait")) if spec.wait else wait,
            fixed_cost=spec.overhead + spec.parts - spec.scrap,
            labour_rate=spec.labour_rate,
            paid_wait=self.scenario.labour_during_wait,
            downtime_rate=getattr(self.scenario, circumstances).downtime_rate,
            crew=spec.crew,
            spare=spec.spare,
        )
