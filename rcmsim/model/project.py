"""A study together with its fleet, and variants of it."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from rcmsim.common.errors import InputError, quoted, suggest
from rcmsim.common.words import listed
from rcmsim.model.building import build_fleet
from rcmsim.model.fits import Fits
from rcmsim.model.fleet import Fleet, Sweep
from rcmsim.study.loading import Study, load_study
from rcmsim.study.ranges import as_written, parse_values
from rcmsim.study.settings import Setting
from rcmsim.study.units import Usage
from rcmsim.study.writing import relative

_SHORTEST_INTERVAL = 1e-100


@dataclass(frozen=True)
class Project:
    study: Study
    fleet: Fleet
    fits: Fits
    strict: bool = True

    @classmethod
    def load(cls, path: Path, settings: Iterable[Setting] = (), *, strict: bool = True) -> Project:
        """Without `strict`, a study may have no lives, and ages that nothing converts to hours."""
        fits = Fits()
        study = load_study(path, settings, fits.as_written)
        if (
            strict
            and study.lone_worksheet
            and any(job.crew or job.spare for m in study.modes.values() for _, job in m.jobs())
        ):
            raise InputError(f"{path}: this worksheet names crews or spares. Give a scenario that lists them.")
        return cls(study, build_fleet(study, fits, strict=strict), fits, strict)

    def changed(self, *settings: Setting) -> Project:
        study = self.study.changed(settings, self.fits.as_written)
        return Project(study, build_fleet(study, self.fits, strict=self.strict), self.fits, self.strict)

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
        return list(dict.fromkeys([*(source.path for source in self.study.sources), *self.fits.files]))

    def checksums(self) -> dict[str, str]:
        """By the path from the scenario, which means the same on any machine."""
        return {relative(path, self.path.parent): hashlib.sha256(path.read_bytes()).hexdigest() for path in self.inputs}

    @property
    def usage(self) -> Usage:
        return self.study.usage(strict=self.strict)

    def require_lives(self) -> None:
        if not self.fleet.modes:
            raise InputError(
                f'{self.path}: no mode has a "life", so there is nothing to compute. '
                'List "worksheets" or "modes", and give a mode a life such as {weibull: {scale: 1000, shape: 2}}.'
            )

    def task(self, name: str | None) -> Sweep:
        """The task that `--task` names, or the only one."""
        self.require_lives()
        tasks = {task.id: Sweep(mode, task) for mode in self.fleet.modes for task in mode.tasks}
        if not tasks:
            raise InputError(
                f'{self.path}: there is no task whose interval could vary. Add one under a mode\'s "tasks".'
            )
        if name is None and len(tasks) > 1:
            raise InputError(f"--interval needs --task, because there are several: {listed(tasks, most=20)}.")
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
            found = sorted({self.usage.age(value, sweep.mode.unit) for value in values})
        except ValueError as error:
            raise InputError(f"--interval {error}.") from None
        if found[0] < _SHORTEST_INTERVAL:
            raise InputError("--interval: an interval must be above 0. Try a range such as 500:2500:250.")
        return sweep, found
