"""From a study to its fleet: units converted, defaults filled in, and what cannot work refused."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from rcmsim.common.errors import InputError, quoted
from rcmsim.common.words import listed, plain
from rcmsim.model.building_modes import ModeBuilder
from rcmsim.model.fits import Fits
from rcmsim.model.fleet import DEFAULT_HORIZON, Fleet, Simulation
from rcmsim.model.limits import bare_limit_query, limits_of, limits_without_unit, with_limits
from rcmsim.model.modes import Mode, Routine
from rcmsim.model.register import Register
from rcmsim.model.registering import Registering
from rcmsim.records.register.reading import RegisterTable
from rcmsim.study.loading import Study, WrittenMode
from rcmsim.study.scenario import GroupSpec

DEFAULT_RENEWALS = 2000


def build_fleet(study: Study, fits: Fits, table: RegisterTable | None, *, strict: bool) -> Fleet:
    scenario, usage = study.scenario, study.usage(strict=strict)
    assets = Registering(table, study, strict=strict) if table else None
    builder = builder_for(study, fits, assets.register if assets else None, strict=strict)

    def installed(mode: Mode) -> Mode:
        age = study.modes[mode.id].spec.age
        return assets.install(mode, (age and age.unit) or mode.unit) if assets else mode

    modes = tuple(installed(builder.mode(mode)) for _, mode in sorted(study.modes.items()) if builder.can_fail(mode))
    limits = limits_of(study, {mode.id: mode for mode in modes}, usage, builder.unconverted)
    without_life, about_them = _tasks_without_life(study, builder)
    fleet = Fleet(
        with_limits(modes, limits),
        size=len(assets.register.names) if assets else scenario.fleet.size,
        use=1 / usage.service_hours("h"),
        crews=builder.crews,
        spares=builder.spares,
        waits=builder.waits,
        name=scenario.name or study.sources[0].path.stem,
        currency=scenario.currency,
        fits=builder.fitted,
        limits=limits,
        routines=(*builder.services.values(), *(Routine(installed(routine.part)) for routine in without_life)),
        register=assets.register if assets else None,
    )
    notes = (
        *(note for source in study.sources for note in source.notes),
        *fits.notes,
        *builder.notes,
        *(assets.notes(fleet.parts) if assets else ()),
        *(note for mode in study.modes.values() for note in _cautions(mode)),
        *_doubtful_limits(study, fleet),
        *(_never_called(study) if not (builder.stands_by or study.lone_worksheet) else ()),
        *_keys_without_effect(study),
        *_overnight_shifts(study),
        *(about_them if strict and modes else ()),
    )
    return replace(fleet, simulation=simulation_of(study, fleet), notes=notes)


def builder_for(study: Study, fits: Fits, register: Register | None, *, strict: bool = True) -> ModeBuilder:
    spec = study.scenario.fleet
    stands_by = isinstance(spec, GroupSpec) and spec.stands_by(len(register.names) if register else spec.size)
    use_varies = bool(register and register.use_varies)
    return ModeBuilder(study, fits, study.usage(strict=strict), use_varies=use_varies, stands_by=stands_by)


def _tasks_without_life(study: Study, builder: ModeBuilder) -> tuple[list[Routine], list[str]]:
    """The routines, and notes on them. A task that cannot be costed gets a note, so that older studies still open."""
    routines, notes = [], []
    for _, written in sorted(study.modes.items()):
        for index in sorted(range(len(written.spec.tasks)), key=written.spec.task_ids.__getitem__):
            try:
                task = written.spec.tasks[index]
                if not written.spec.life and (task.interval or task.service in builder.services):
                    routines.append(builder.routine(written, index))
            except InputError as error:
                notes.append(f"Task {quoted(written.spec.task_ids[index])} is left out of the costs. {error}")
    if names := [routine.task.id for routine in routines]:
        notes.append(
            "A task on a mode with no life is done and costed in every plan, though it prevents nothing that is "
            f"simulated: {listed(names)}."
        )
    return routines, notes


def _counts_lifecycles(modes: tuple[Mode, ...]) -> bool:
    """Whether every life is sure to end in a renewal, and there is only one kind of life to count."""
    if len(modes) != 1:
        return False
    mode = modes[0]
    is_found = mode.evident or bool(mode.demand_interval)
    return is_found and not (mode.minimal or mode.channels) and math.isfinite(mode.life.mean)


def simulation_of(study: Study, fleet: Fleet) -> Simulation:
    given, modes = Simulation(**dict(study.scenario.simulation)), fleet.modes
    is_plant, has_ages = bool(study.group or fleet.plant), any(mode.installed or mode.age for mode in modes)
    needs_a_clock = is_plant or fleet.register is not None or any(crew.shift for crew in fleet.crews.values())
    if given.lifecycles and modes and (needs_a_clock or not _counts_lifecycles(modes)):
        cause = "needs a study with a single mode, whose part each failure renews"
        if needs_a_clock:
            cause = "does not go with a plant" if is_plant else "can be used with neither a register nor a shift"
        place = study.sources[0].place("simulation", "lifecycles")
        raise place.error(f'"lifecycles" {cause}. Give a span of time, as in "horizon: 10 years".')
    if given.lifecycles or given.horizon:
        return replace(given, stated_horizon=given.horizon)
    given = replace(given, long_run=fleet.register is None and not has_ages)
    if _counts_lifecycles(modes) and modes[0].quantity == 1 and not (needs_a_clock or fleet.routines):
        return replace(given, lifecycles=max(20, math.ceil(DEFAULT_RENEWALS / fleet.size)))
    return replace(given, horizon=DEFAULT_HORIZON)


def _never_called(study: Study) -> Iterator[str]:
    for name, written in study.modes.items():
        if written.spec.needs_calls:
            yield (
                f"{written.place()}: warning: mode {quoted(name)} shows when its asset is called, and none is ever "
                'called here. Put it in a backup, or in a group with "standby: true" and more assets than are "needed".'
            )


def _overnight_shifts(study: Study) -> Iterator[str]:
    for name, crew in study.scenario.crews.items():
        if crew.shift and crew.shift.end < crew.shift.start < 12 and crew.shift.end < 12:
            yield (
                f"{study.sources[0].place('crews', name, 'shift')}: this shift is read as going through the night, "
                f"for {plain(crew.shift.hours, 3)} hours. If it ends in the afternoon, use the 24-hour clock, "
                'as in "15:30".'
            )


def _keys_without_effect(study: Study) -> Iterator[str]:
    for source, trail, job in study.jobs():
        for key in () if job.stops else ("wait", "downtime_rate"):
            if getattr(job, key):
                yield f'{source.place(*trail, key)}: "{key}" is not applied, because this job does not stop the asset.'


def _cautions(written: WrittenMode) -> Iterator[str]:
    spec = written.spec
    if written.has_bare_life:
        yield f"{written.place('life')}: mode {quoted(spec.id)} {bare_life_query(written)}"
    if spec.tolerable_mtbf and not spec.critical:
        yield (
            f'{written.place("tolerable_mtbf")}: the "tolerable_mtbf" of mode {quoted(spec.id)} is not applied. '
            'To hold the mode to it, add safety or environmental to its "consequences".'
        )


def _doubtful_limits(study: Study, fleet: Fleet) -> Iterator[str]:
    for name in limits_without_unit(study, fleet):
        written = study.modes[name]
        yield f"{written.place('tolerable_mtbf')}: warning: mode {quoted(name)} {bare_limit_query(written)}"


def bare_life_query(written: WrittenMode) -> str:
    life = written.spec.life
    assert life and life.constant
    value = f"{life.constant.value:.12g} {life.constant.unit or ''}".strip()
    return (
        f"has a life of exactly {value}, so no part ever fails sooner. If that is an average, write "
        f"{{mtbf: {value}}}. If every part really lasts that long, write {{constant: {value}}}."
    )
