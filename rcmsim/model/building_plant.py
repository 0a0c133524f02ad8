"""From the fleets of a scenario's groups to one plant, with its backups and its layout checked."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from rcmsim.common.errors import quoted, suggest
from rcmsim.common.words import listed
from rcmsim.model.building import simulation_of
from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import Mode, Routine
from rcmsim.model.plant import Block, Branches, Group, Plant, Pool, names_in
from rcmsim.study.fields import KeyProblem
from rcmsim.study.loading import Study
from rcmsim.study.scenario import MAX_GROUP_SIZE, MAX_NESTING
from rcmsim.study.source import Trail, fixed_word
from rcmsim.study.units import parse_number
from rcmsim.study.worksheet import refuse_too_many_needed


def build_plant(study: Study, fleets: Mapping[str, Fleet]) -> Fleet:
    """`fleets` has each group as a fleet of its own."""
    pools = tuple(_pools(study, fleets))
    groups = dict(sorted((group.name, group) for pool in pools for group in pool))
    spec = study.scenario.plant
    layout = (
        _Layout(study, groups).block(spec.layout, ("plant", "layout")) if spec and spec.layout is not None else None
    )
    plant = Plant(
        groups,
        pools,
        layout or Branches(tuple(pool[0].name for pool in pools)),
        spec.lost_output_rate if spec else 0.0,
    )
    each = [_taking_turns(fleets[name]) if plant.takes_turns(name) else fleets[name] for name in groups]
    limits = {limit.mode: limit for fleet in each for limit in fleet.limits}
    whole = replace(
        each[0],
        modes=tuple(sorted((mode for fleet in each for mode in fleet.modes), key=lambda mode: mode.id)),
        routines=tuple(routine for fleet in each for routine in fleet.routines),
        size=sum(fleet.size for fleet in each),
        use=1.0,
        register=None,
        fits={key: fit for fleet in each for key, fit in fleet.fits.items()},
        limits=tuple(limits[name] for name in study.modes if name in limits),
        plant=plant,
    )
    notes = (*(note for fleet in fleets.values() for note in fleet.notes), *_cautions(study, whole, plant))
    return replace(whole, simulation=simulation_of(study, whole), notes=tuple(dict.fromkeys(notes)))


def _taking_turns(fleet: Fleet) -> Fleet:
    if not any(task.takes_time for mode in fleet.parts for task in mode.tasks):
        return fleet

    def waiting(mode: Mode) -> Mode:
        return replace(mode, tasks=tuple(replace(task, takes_turns=task.job.stops) for task in mode.tasks))

    routines = tuple(Routine(waiting(routine.part)) for routine in fleet.routines)
    return replace(fleet, modes=tuple(map(waiting, fleet.modes)), routines=routines)


def _pools(study: Study, fleets: Mapping[str, Fleet]) -> Iterator[Pool]:
    specs, top = study.scenario.groups, study.sources[0]
    backups: dict[str | None, list[str]] = {name: [] for name in (None, *specs)}
    for name, spec in specs.items():
        if spec.backup_for not in backups:
            raise top.place("groups", name, "backup_for").error(
                f"there is no group {quoted(spec.backup_for)}. {suggest(spec.backup_for or '', specs)}"
            )
        backups[spec.backup_for].append(name)
    left = dict.fromkeys(specs)
    for main in sorted(backups[None]):
        pool = [_group(study, main, fleets[main], None)]
        for group in pool:  # which grows, so that a backup's own backups come after it
            pool += [_group(study, name, fleets[name], pool[0]) for name in backups[group.name]]
            del left[group.name]
        yield tuple(pool)
    if left:
        raise top.place("groups", next(iter(left)), "backup_for").error(
            f"the backups go round in a circle, through {listed(map(quoted, left))}, so none would ever run. "
            'Remove "backup_for" from the group that normally does the work.'
        )


def _group(study: Study, name: str, fleet: Fleet, main: Group | None) -> Group:
    spec, place = study.scenario.groups[name], study.sources[0].place
    if fleet.size > MAX_GROUP_SIZE:
        raise place("groups", name, "register" if spec.assets else "size").error(
            f"a group may have at most {MAX_GROUP_SIZE:,} assets, and this one has {fleet.size:,}. "
            "Split it into smaller groups."
        )
    try:
        refuse_too_many_needed(spec.needed or 1, fleet.size)
    except KeyProblem as problem:
        raise place("groups", name, "needed").error(str(problem)) from None
    return Group(
        name,
        fleet.size,
        spec.needed or (main.needed if main else fleet.size),
        stands_by=spec.stands_by(fleet.size),
        partial=spec.partial or bool(main and not spec.needed),
        backup_for=spec.backup_for,
        yearly_cost=spec.yearly_cost,
        use=fleet.use,
        register=fleet.register,
    )


class _Layout:
    def __init__(self, study: Study, groups: Mapping[str, Group]) -> None:
        self.place, self.groups, self.used = study.sources[0].place, groups, set[str]()

    def block(self, written: Any, trail: Trail, depth: int = 0) -> Block:
        if depth > MAX_NESTING:
            raise self.place(*trail).error(
                f"a layout may be nested at most {MAX_NESTING} levels deep. Write it with fewer lists inside lists."
            )
        if isinstance(written, list):
            return Branches(self.items(written, trail, depth))
        return self.branches(written, trail, depth) if isinstance(written, dict) else self.name(written, trail)

    def items(self, written: Any, trail: Trail, depth: int) -> tuple[Block, ...]:
        if not isinstance(written, list) or not written:
            raise self.place(*trail).error("this must be a list of groups, as in [inlet, pumps].")
        return tuple(self.block(item, (*trail, index), depth + 1) for index, item in enumerate(written))

    def branches(self, written: dict[str, Any], trail: Trail, depth: int) -> Branches:
        keys = {fixed_word(key): value for key, value in written.items()}
        if keys.keys() != {"needed", "of"}:
            raise self.place(*trail).error(
                f'branches need just the keys "needed" and "of", but these have '
                f"{listed(map(quoted, written)) or 'no keys'}. Write them like this: {{needed: 1, of: [a, b]}}."
            )
        items = self.items(keys["of"], (*trail, "of"), depth)
        try:
            needed = parse_number(keys["needed"])
            if needed < 1 or needed % 1:
                raise ValueError(f"must be a whole number from 1 up, but is {keys['needed']}")
            refuse_too_many_needed(int(needed), len(items))
        except ValueError as error:
            message = str(error) if isinstance(error, KeyProblem) else f'"needed" {error}.'
            raise self.place(*trail, "needed").error(message) from None
        return Branches(items, int(needed))

    def name(self, written: object, trail: Trail) -> str:
        name = "" if written is None else str(written).strip()
        if name not in self.groups:
            hint = "Put a list in brackets, as in [inlet, pumps]." if "," in name else suggest(name, self.groups)
            raise self.place(*trail).error(f"there is no group {quoted(name)}. {hint}")
        if name in self.used:
            raise self.place(*trail).error(
                f"group {quoted(name)} is in the layout twice. Name it once: if two branches share it, put it in "
                "series before them."
            )
        if main := self.groups[name].backup_for:
            raise self.place(*trail).error(
                f"{quoted(name)} is a backup, so it counts towards the output of {quoted(main)}. Leave it out here."
            )
        self.used.add(name)
        return name


def _cautions(study: Study, fleet: Fleet, plant: Plant) -> Iterator[str]:
    place, with_lives = study.sources[0].place, {mode.group for mode in fleet.modes}
    if not plant.lost_output_rate:
        yield 'No "lost_output_rate" is given under "plant", so lost output costs nothing in these figures.'
    if lifeless := [name for name in plant.groups if name not in with_lives]:
        yield f"No mode of {listed(lifeless)} has a life, so nothing there fails in these figures."
    in_layout = set(names_in(plant.layout))
    if apart := [pool[0].name for pool in plant.pools if pool[0].name not in in_layout]:
        yield f"{place('plant', 'layout')}: the layout leaves out {listed(apart)}, so stops there lose no output."
    for name, service in study.scenario.services.items():
        if not service.groups and len(plant.groups) > 1:
            yield (
                f"{place('services', name)}: service {name} is done on every asset of every group. "
                f'If it is only for some groups, list them, as in "groups: [{next(iter(plant.groups))}]".'
            )
    for main, *backups in plant.pools:
        for backup in backups:
            if not study.scenario.groups[backup.name].needed and max(main.needed, backup.size) > 1:
                yield (
                    f"Each asset of {backup.name} takes the place of one of {main.name}. If they differ in size, give "
                    f'{backup.name} a "needed", which is how many of its assets give the full output.'
                )
        behind_others = {group.name for group in backups[main.size == main.needed :]}
        if limited := [mode.id for mode in fleet.modes if mode.group in behind_others and mode.tolerable_mtbf]:
            yield (
                f"If several assets can be stopped at once, the risk from {listed(limited)} is judged as if the backup "
                f"were called at every stop in {main.name}. That is on the safe side, and the true MTBF may be many "
                "times the one shown."
            )
    for name, spec in study.scenario.groups.items():
        if spec.standby and not spec.needed and not spec.backup_for:
            yield (
                f"{place('groups', name, 'standby')}: every asset of {name} is needed, so none stands by. "
                'Add "needed" to say how many must run.'
            )
    on_duty = {name for name, group in plant.groups.items() if group.stands_by and not group.backup_for}
    if idle := [
        mode.id
        for mode in fleet.modes
        if mode.group in on_duty and mode.evident and mode.life_by_calendar and mode.start_chance is None
    ]:
        yield (
            f"Warning: the life of {listed(idle)} counts by the calendar, so an asset that stands idle wears and fails "
            "as fast as one that runs. If only running wears the part, give its life and its intervals in hours."
        )
    for mode in fleet.modes:
        if plant.groups[mode.group].stands_by and not (mode.evident or mode.life_by_calendar):
            yield (
                f"{study.modes[mode.id].place('life')}: warning: hidden mode {quoted(mode.id)} ages by use, so it "
                "cannot fail while its asset stands idle. If it can, give its life in a calendar unit, as in "
                "{mtbf: 3 years}."
            )
        if plant.groups[mode.group].backup_for and (mode.life_by_calendar or not mode.evident):
            for task in mode.planned:
                if not any(measure.by_calendar for measure in mode.measures_of(task)):
                    yield (
                        f"{study.modes[mode.id].place('tasks')}: warning: task {quoted(task.id)} falls due by the "
                        "hours that its asset runs, and a backup hardly runs. If it is done by the calendar, give its "
                        "interval in days, weeks or months."
                    )
