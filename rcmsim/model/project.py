"""A study together with its fleet, and variants of it."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from rcmsim.common.errors import InputError, quoted, suggest
from rcmsim.common.words import listed
from rcmsim.model.building import build_fleet
from rcmsim.model.building_plant import build_plant
from rcmsim.model.fits import Fits
from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import Measure, Mode, Sweep
from rcmsim.model.registering import daily_hours, mean_of, register_of
from rcmsim.records.register.reading import RegisterTable
from rcmsim.study.loading import Reader, Study, WrittenMode, beside, load_study
from rcmsim.study.ranges import as_written, parse_values
from rcmsim.study.settings import Setting
from rcmsim.study.source import read_source
from rcmsim.study.units import CALENDAR_UNITS, Quantity, Usage
from rcmsim.study.worksheet import TaskSpec
from rcmsim.study.writing import relative

_SHORTEST_INTERVAL = 1e-100


def refuse_what_needs_a_scenario(study: Study) -> None:
    if any(job.crew or job.spare or getattr(job, "service", None) for _, _, job in study.jobs()):
        raise InputError(
            f"{study.sources[0].path}: this worksheet names crews, spares or services, which only a scenario can "
            "describe. Run the command on a scenario that has them and lists this worksheet."
        )


def _at_mean_use(study: Study, table: RegisterTable, strict: bool) -> Study:
    return replace(study, mean_use=mean_of(daily_hours(table, study.usage(strict=strict))))


@dataclass(frozen=True)
class Project:
    study: Study
    fleet: Fleet
    fits: Fits
    strict: bool = True
    register: RegisterTable | None = None
    groups: dict[str, Project] = field(default_factory=dict)
    """Of a plant, each as a fleet of its own."""

    @classmethod
    def load(
        cls, path: Path, settings: Iterable[Setting] = (), *, strict: bool = True, read: Reader = read_source
    ) -> Project:
        """Without `strict`, a study may have no lives, and ages that nothing converts to hours."""
        fits, settings = Fits(), list(settings)
        study = load_study(path, settings, fits.as_written, read)
        if strict and study.lone_worksheet:
            refuse_what_needs_a_scenario(study)
        fleets = study.groups() or {"": study}
        if tables := {name: table for name, own in fleets.items() if (table := register_of(own))}:
            fits = Fits({name: _at_mean_use(fleets[name], table, strict).mean_use for name, table in tables.items()})
            study = load_study(path, settings, fits.as_written, read)  # a setting may have fixed a fit at another use
        return cls._of(study, fits, tables, strict)

    @classmethod
    def _of(cls, study: Study, fits: Fits, known: Mapping[str, RegisterTable | None], strict: bool) -> Project:
        """`known` has the registers that have been read already, by group."""
        if groups := {name: cls._of(own, fits, known, strict) for name, own in study.groups().items()}:
            plant = build_plant(study, {name: group.fleet for name, group in groups.items()})
            return cls(study, plant, fits, strict, groups=groups)
        table = register_of(study, known.get(study.group))
        study = _at_mean_use(study, table, strict) if table else study
        return cls(study, build_fleet(study, fits, table, strict=strict), fits, strict, table)

    def changed(self, *settings: Setting) -> Project:
        known = {name: own.register for name, own in self.fleets.items()}
        return self._of(self.study.changed(settings, self.fits.as_written), self.fits, known, self.strict)

    @property
    def fleets(self) -> dict[str, Project]:
        """By the `group` of a mode, which has no name outside a plant."""
        return self.groups or {self.study.group: self}

    def changed_if_valid(self, *settings: Setting) -> Project | None:
        try:
            return self.changed(*settings)
        except InputError:
            return None

    @property
    def path(self) -> Path:
        return self.study.sources[0].path

    @property
    def inputs(self) -> list[Path]:
        top, specs = self.study.sources[0], (own.study.scenario.fleet for own in self.fleets.values())
        of_register = [beside(top, name) for spec in specs for name in (spec.assets, spec.columns) if name]
        return list(dict.fromkeys([*(source.path for source in self.study.sources), *self.fits.files, *of_register]))

    def checksums(self) -> dict[str, str]:
        """By the path from the scenario, which means the same on any machine."""
        return {relative(path, self.path.parent): hashlib.sha256(path.read_bytes()).hexdigest() for path in self.inputs}

    @property
    def usage(self) -> Usage:
        return self.study.usage(strict=self.strict)

    def usage_of(self, group: str) -> Usage:
        return self.fleets[group].usage

    def interval_of(self, written: WrittenMode, task: TaskSpec) -> float | None:
        """As written, in the mode's unit at the mean use. Raises ValueError if nothing converts it."""
        service = self.study.scenario.services.get(task.service or "")
        spans = [span.in_unit(self.study.age_unit) for span in service.interval] if service else task.interval or ()
        return min((self.usage_of(written.group).age(span, written.age_unit) for span in spans), default=None)

    def require_lives(self) -> None:
        if not self.fleet.modes:
            raise InputError(
                f'{self.path}: no mode has a "life", so there is nothing to compute. '
                'List "worksheets" or "modes", and give a mode a life such as {weibull: {scale: 1000, shape: 2}}.'
            )

    def task(self, name: str | None) -> Sweep:
        """The task that `--task` names, or the only one."""
        self.require_lives()
        if any(task.id == name for mode in self.fleet.modes for task in mode.mandatory):
            raise InputError(
                f"--task: {quoted(name)} is mandatory, so its interval cannot vary. "
                f"To try other intervals, add --set tasks.{name}.mandatory=false."
            )
        if not (tasks := {sweep.task.id: sweep for sweep in self.fleet.sweeps()}):
            raise InputError(
                f"{self.path}: there is no task whose interval could vary. "
                'Add one that is not mandatory under the "tasks" of a mode with a life.'
            )
        if name is None and len(tasks) > 1:
            raise InputError(
                f"--interval needs --task, because the study has several tasks. They are {listed(tasks, most=20)}."
            )
        if name is not None and name not in tasks:
            raise InputError(f"--task: no mode with a life has a task {quoted(name)}. {suggest(name, tasks)}")
        return tasks[name or next(iter(tasks))]

    def sweep(self, task: str | None, interval: object) -> tuple[Sweep | None, list[float] | None]:
        """What `--task` and `--interval` name. The intervals are in the mode's unit, ascending and each once."""
        self.require_lives()
        if interval is None:
            return self.task(task) if task else None, None
        values = parse_values(as_written(interval), "--interval")
        sweep = self.task(task)
        try:
            found = sorted({self.usage_of(sweep.mode.group).age(value, sweep.mode.unit) for value in values})
        except ValueError as error:
            raise InputError(f"--interval {error}.") from None
        if found[0] < _SHORTEST_INTERVAL:
            raise InputError("--interval: an interval must be above 0. Try a range such as 500:2500:250.")
        return sweep.counted_by(self._measures(values, sweep.mode)), found

    def _measures(self, values: list[Quantity], mode: Mode) -> tuple[Measure, ...]:
        """Where the assets differ in use, an interval counts by the clock that it was given in."""
        unit, units = mode.unit, [value.unit or mode.unit for value in values]
        clocks = {given in CALENDAR_UNITS for given in units}
        if not self.fleet.use_varies(mode) or clocks == {unit in CALENDAR_UNITS}:
            return ()
        if len(clocks) > 1:
            raise InputError(
                "--interval: some values count use and some the calendar, which differ from asset to asset. "
                "Give each value a unit, all of one kind."
            )
        return (Measure(units[0], self.usage_of(mode.group).age(Quantity(1.0, unit), units[0])),)
