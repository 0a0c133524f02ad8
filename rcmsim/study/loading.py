"""A study: one scenario with its worksheets, every id checked, and the place of every mode known."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from rcmsim.common.errors import InputError, Place, quoted, suggest
from rcmsim.study.groups import with_own_ids
from rcmsim.study.scenario import Scenario
from rcmsim.study.settings import Fitter, Setting, apply, key_of, value_at
from rcmsim.study.source import Source, Trail, fixed_word, read_source
from rcmsim.study.units import Usage
from rcmsim.study.validation import validate
from rcmsim.study.worksheet import JobSpec, ModeSpec, Worksheet

MAX_WORKSHEETS, MAX_WORKSHEETS_OF_GROUPS = 500, 2000
Reader = Callable[[Path], Source]


@dataclass(frozen=True)
class WrittenMode:
    spec: ModeSpec
    source: Source
    trail: Trail
    system: str
    file_unit: str
    group: str = ""

    @property
    def age_unit(self) -> str:
        return self.spec.age_unit or self.file_unit

    def place(self, *steps: str | int) -> Place:
        return self.source.place(*self.trail, *steps)

    @property
    def has_bare_life(self) -> bool:
        """A life that is written as a lone number, which people often mean as an average."""
        return bool(self.spec.life) and not isinstance(value_at(self.source.data, (*self.trail, "life")), dict)

    def jobs(self) -> Iterator[tuple[Trail, JobSpec]]:
        if self.spec.corrective:
            yield ("corrective",), self.spec.corrective
        for index, task in enumerate(self.spec.tasks):
            yield ("tasks", index), task
            if task.then:
                yield ("tasks", index, "then"), task.then


@dataclass(frozen=True)
class Study:
    sources: list[Source]
    """The scenario first, then its worksheets."""
    scenario: Scenario
    worksheets: list[Worksheet]
    modes: dict[str, WrittenMode]
    settings: tuple[Setting, ...]
    lone_worksheet: bool = False
    """A worksheet was named in place of a scenario, so nothing is known of the fleet."""
    mean_use: float | None = None
    """In operating hours a day, of the assets in the register, once that has been read."""
    group: str = ""
    """This is one group of a plant, taken as a fleet of its own."""

    @property
    def fleet_trail(self) -> Trail:
        return ("groups", self.group) if self.group else ("fleet",)

    def groups(self) -> dict[str, Study]:
        modes: dict[str, dict[str, WrittenMode]] = {name: {} for name in self.scenario.groups}
        for name, mode in self.modes.items() if modes else ():
            modes[mode.group][name] = mode
        found, unit = {}, self.age_unit
        for name, spec in self.scenario.groups.items():
            services = {key: own for key, own in self.scenario.services.items() if name in (own.groups or [name])}
            keys = {"fleet": spec, "groups": {}, "plant": None, "services": services, "age_unit": unit}
            found[name] = replace(self, scenario=self.scenario.model_copy(update=keys), modes=modes[name], group=name)
        return found

    @property
    def age_unit(self) -> str:
        """The unit of the services, the register's readings and the planning period."""
        units = {mode.file_unit for mode in self.modes.values()}
        return self.scenario.age_unit or (units.pop() if len(units) == 1 else "h")

    def usage(self, *, strict: bool = True) -> Usage:
        """Without `strict`, a missing conversion counts one unit an hour, for work that no cost per hour enters."""
        given = {unit: amount for unit, amount in self.scenario.fleet.use_per_day or () if amount is not None}
        distance = {} if "km" in given or "mi" in given else {"km": 24.0}
        return Usage(given if strict else {"cycle": 24.0, **distance, **given}).at(self.mean_use)

    def jobs(self) -> Iterator[tuple[Source, Trail, JobSpec]]:
        """Every job as it is written, with its place."""
        for name, service in self.scenario.services.items():
            yield self.sources[0], ("services", name), service
        for mode in self.modes.values():
            yield from ((mode.source, (*mode.trail, *trail), job) for trail, job in mode.jobs())

    def changed(self, settings: Iterable[Setting], fitter: Fitter) -> Study:
        return _assemble(self.sources, list(settings), fitter, self.lone_worksheet, self)


def beside(source: Source, written: str) -> Path:
    """A path that a file names. Backslashes are accepted everywhere, so a study made on Windows travels."""
    path = source.path.parent / os.path.expanduser(written.replace("\\", "/"))
    short = Path(os.path.normpath(path))
    return short if "\0" in written or os.path.realpath(short) == os.path.realpath(path) else path


def load_study(path: Path, settings: Iterable[Setting], fitter: Fitter, read: Reader = read_source) -> Study:
    """Read a scenario, or a worksheet by itself."""
    first = read(path)
    if key_of(first.data, "functions") or key_of(first.data, "system"):
        return _assemble([Source(path, {"format": "1"}, {}), first], list(settings), fitter, True, None)
    scenario = validate(Scenario, first)
    sources = [first, *_worksheets(first, scenario, read)]
    in_file = [Setting(key, value, str(first.place("set", key))) for key, value in scenario.set.items()]
    return _assemble(sources, [*in_file, *settings], fitter, False, None)


def _worksheets(top: Source, scenario: Scenario, reader: Reader) -> list[Source]:
    named: list[tuple[str, Trail, str]] = [("", ("worksheets", i), path) for i, path in enumerate(scenario.worksheets)]
    for name, group in scenario.groups.items():
        named += [(name, ("groups", name, "worksheets", i), path) for i, path in enumerate(group.worksheets)]
    if len(named) > (most := MAX_WORKSHEETS_OF_GROUPS if scenario.groups else MAX_WORKSHEETS):
        raise top.place(named[0][1][0]).error(f"a scenario may name at most {most:,} worksheets. Split the study.")
    read: dict[Path, Source] = {}
    for _, trail, written in named:
        try:
            if (path := beside(top, written)) not in read:
                read[path] = reader(path)
        except InputError as error:
            raise InputError(f"{error}\n(named in {top.place(*trail)})") from None
    return with_own_ids(top, [replace(read[beside(top, written)], group=group) for group, _, written in named])


def _assemble(sources: list[Source], settings: list[Setting], fitter: Fitter, lone: bool, base: Study | None) -> Study:
    sources = apply(sources, settings, fitter)
    # A grid of settings changes one file many times; the others need not be validated again.
    kept = [base is not None and source is base.sources[index] for index, source in enumerate(sources)]
    scenario = base.scenario if base and kept[0] else validate(Scenario, sources[0])
    worksheets = [
        base.worksheets[index] if base and kept[index + 1] else validate(Worksheet, source)
        for index, source in enumerate(sources[1:])
    ]
    every = (*(base.settings if base else ()), *settings)
    study = Study(sources, scenario, worksheets, {}, every, lone)
    study = replace(study, modes=_by_id(_written_modes(study)))
    if not lone:
        _check_resources(study)
        _check_groups(study)
    return study


def _written_modes(study: Study) -> Iterator[WrittenMode]:
    for source, sheet in zip(study.sources[1:], study.worksheets, strict=True):
        _refuse_repeats("function", [(f.id, source, ("functions", i)) for i, f in enumerate(sheet.functions)])
        for i, function in enumerate(sheet.functions):
            failures = [(f.id, source, ("functions", i, "failures", j)) for j, f in enumerate(function.failures)]
            _refuse_repeats("functional failure", failures)
            for (_, _, trail), failure in zip(failures, function.failures, strict=True):
                for k, mode in enumerate(failure.modes):
                    yield WrittenMode(mode, source, (*trail, "modes", k), sheet.system, sheet.age_unit, source.group)
    for k, mode in enumerate(study.scenario.modes):
        yield WrittenMode(mode, study.sources[0], ("modes", k), "", study.scenario.age_unit or "h")
    for name, group in study.scenario.groups.items():
        for k, mode in enumerate(group.modes):
            yield WrittenMode(
                mode, study.sources[0], ("groups", name, "modes", k), name, study.scenario.age_unit or "h", name
            )


def _refuse_repeats(noun: str, items: Iterable[tuple[str | None, Source, Trail]]) -> None:
    seen: dict[str, tuple[Source, Trail]] = {}
    for name, source, trail in items:
        if name in seen:
            first = seen[name][0].place(*seen[name][1])
            again = " To name the same mode again, write its id alone." if noun == "mode" else ""
            if again and (source.group or trail[0] == "groups"):
                again = " If two groups have the same modes, put those in one worksheet and list it in both."
            raise source.place(*trail).error(
                f"the {noun} id {quoted(name)} is repeated: it is already used in {first}. Give each its own.{again}"
            )
        if name is not None:
            seen[name] = source, trail


def _by_id(written: Iterable[WrittenMode]) -> dict[str, WrittenMode]:
    every = list(written)
    described = {mode.spec.id for mode in every if mode.spec.model_fields_set != {"id"}}
    whole = [
        mode
        for mode in every
        if isinstance(value_at(mode.source.data, mode.trail), dict)
        and (mode.spec.model_fields_set != {"id"} or mode.spec.id not in described)
    ]
    _refuse_repeats("mode", [(mode.spec.id, mode.source, mode.trail) for mode in whole])
    _refuse_repeats(
        "task", [(name, m.source, (*m.trail, "tasks", i)) for m in whole for i, name in enumerate(m.spec.task_ids)]
    )
    modes = {mode.spec.id: mode for mode in whole}
    for mode in every:
        for name in (mode.spec.id, mode.spec.covered_by):
            if name is not None and name not in modes:
                raise mode.place().error(
                    f"the mode {quoted(name)} is named here, but is not described anywhere. {suggest(name, modes)}"
                )
            if name is not None and modes[name].group != mode.group:
                raise mode.place().error(
                    f"mode {quoted(name)} belongs to group {quoted(modes[name].group)}. "
                    "Describe a separate mode for this group."
                )
        if mode.spec.covered_by and (mode.spec.life or not modes[mode.spec.covered_by].spec.life):
            raise mode.place("covered_by").error(
                'a mode with "covered_by" must have no life of its own, and the mode that it names must have one. '
                'Move the life there, or remove "covered_by".'
            )
    return modes


def _check_resources(study: Study) -> None:
    scenario = study.scenario
    for key, known in (("crew", scenario.crews), ("spare", scenario.spares), ("service", scenario.services)):
        used = set()
        for source, trail, job in study.jobs():
            used.add(name := getattr(job, key, None))
            if name is not None and name not in known:
                hint = suggest(name, known) if known else f'List it under "{key}s" in the scenario.'
                raise source.place(*trail, key).error(f"the scenario has no {key} {quoted(name)}. {hint}")
        for name in known.keys() - used:
            # A crew that only a setting names is a misspelling, which would otherwise change nothing in silence.
            if key != "service" and (f"{key}s", fixed_word(name)) not in study.sources[0].lines:
                place = study.sources[0].place(f"{key}s", name)
                raise place.error(f"no job uses a {key} {quoted(name)}. {suggest(name, filter(None, used))}")


def _check_groups(study: Study) -> None:
    scenario, top = study.scenario, study.sources[0]
    for name, service in scenario.services.items():
        for group in service.groups:
            if group not in scenario.groups:
                hint = suggest(group, scenario.groups)
                raise top.place("services", name, "groups").error(f"there is no group {quoted(group)}. {hint}")
    for mode in study.modes.values():
        for index, task in enumerate(mode.spec.tasks):
            if task.service and mode.group not in (scenario.services[task.service].groups or [mode.group]):
                raise mode.place("tasks", index, "service").error(
                    f'service {quoted(task.service)} is not done on {quoted(mode.group)}. Add that to its "groups".'
                )
    for name in scenario.groups:
        if ("groups", fixed_word(name)) not in top.lines:  # a misspelling in a setting
            written = [other for other in scenario.groups if ("groups", fixed_word(other)) in top.lines]
            raise top.place("groups", name).error(f"there is no group {quoted(name)}. {suggest(name, written)}")
