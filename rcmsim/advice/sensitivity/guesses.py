"""Every guess in a study, each with a low and a high value, for when the user names none."""

from __future__ import annotations

from collections.abc import Iterator

from rcmsim.advice.sensitivity.parameters import Parameter
from rcmsim.advice.sensitivity.points import Sweeper
from rcmsim.advice.sensitivity.remarks import CannotVary, OnlyCostliestModes
from rcmsim.model.modes import Mode
from rcmsim.model.project import Project
from rcmsim.study.figures import share_of
from rcmsim.study.worksheet import JobSpec, TaskSpec
from rcmsim.theory.plants.conditions import one_by_one

GUESSED, FITTED = (0.5, 2.0), (0.8, 1.25)
_MOST_MODES = 12


def guesses(sweeper: Sweeper) -> list[Parameter]:
    project, sweep = sweeper.project, sweeper.sweep
    swept_mode, swept_task = (sweep.mode.id, sweep.task.id) if sweep else (None, None)

    def importance(mode: Mode) -> tuple[bool, float]:
        return mode.id == swept_mode, mode.quantity * mode.failure_cost / (mode.life.mean * mode.unit_hours)

    modes = sorted(one_by_one(project.fleet).modes, key=importance, reverse=True)
    if len(modes) > _MOST_MODES:
        sweeper.remarks.append(OnlyCostliestModes(tuple(mode.id for mode in modes[:_MOST_MODES])))
    found = [
        *_of_scenario(project),
        *(parameter for mode in modes[:_MOST_MODES] for parameter in _of_mode(project, mode, swept_task)),
    ]
    return [parameter for parameter in found if _can_vary(sweeper, parameter)]


def _can_vary(sweeper: Sweeper, parameter: Parameter) -> bool:
    """Nobody asked for this one, so a value that the study cannot take is no reason to stop."""
    valid = all(sweeper.project.changed_if_valid(parameter.setting(value)) for value in parameter.values)
    if not valid:
        sweeper.remarks.append(CannotVary(parameter.path))
    return valid


def _halved_and_doubled(owner: str, spec: object, *keys: str) -> Iterator[Parameter]:
    return (Parameter(f"{owner}.{key}", GUESSED, True) for key in keys if getattr(spec, key, None))


def _of_scenario(project: Project) -> Iterator[Parameter]:
    scenario = project.study.scenario
    for name in ("emergency", "scheduled"):
        yield from _halved_and_doubled(name, getattr(scenario, name), "wait", "downtime_rate")
    for name, spare in project.fleet.spares.items():
        keys = ["lead_time", "holding_cost"] if spare.lead_time.mean > 0 else ["holding_cost"]
        yield from _halved_and_doubled(f"spares.{name}", spare, *keys)
    yield from _halved_and_doubled("plant", scenario.plant, "lost_output_rate")
    for name, group in scenario.groups.items() if len(scenario.groups) <= _MOST_MODES else ():
        yield from _halved_and_doubled(f"groups.{name}", group, "yearly_cost")
    for name, service in scenario.services.items():
        yield from _of_job(f"services.{name}", service)


def _of_job(owner: str, job: JobSpec | None) -> Iterator[Parameter]:
    return _halved_and_doubled(
        owner, job, "overhead", "parts", "labour_rate", "scrap", "duration", "wait", "downtime_rate"
    )


def _of_task(owner: str, task: TaskSpec) -> Iterator[Parameter]:
    yield from _of_job(owner, task)
    yield from _of_job(f"{owner}.then", task.then)
    yield from _halved_and_doubled(owner, task, "pf_interval")
    shares = {"detection_probability": task.kind == "on_condition" and task.detection_probability}
    for key, share in (shares | {"age_factor": task.age_factor}).items():
        if isinstance(share, float) and share > 0:  # these cannot pass 1
            yield Parameter(
                f"{owner}.{key}", tuple(round(min(share * factor, 1.0), 9) for factor in FITTED), present=share
            )


def _of_mode(project: Project, mode: Mode, swept_task: str | None) -> Iterator[Parameter]:
    spec, owner = project.study.modes[mode.id].spec, f"modes.{mode.id}"
    yield from _of_job(f"{owner}.corrective", spec.corrective)
    for name, task in zip(spec.task_ids, spec.tasks, strict=True):
        if task.is_planned or name == swept_task:
            yield from _of_task(f"tasks.{name}", task)
    yield from _halved_and_doubled(owner, spec, "fails_on_start")
    yield from _halved_and_doubled(f"{owner}.channels", spec.channels, "common_cause")
    if spec.life is None:
        return
    yield Parameter(f"{owner}.life", FITTED, True)
    life = spec.life
    written = mode.life.parameters if life.fit else getattr(getattr(life, life.family), "model_fields_set", ())
    spreads = [key for key in ("shape", "sigma", "sd", "threshold", "weight") if key in written]
    percentiles = [key for key in sorted(written) if key != "median" and share_of(key) and "." not in key]
    yield from (Parameter(f"{owner}.life.{key}", FITTED, True) for key in spreads or percentiles[:1])
    keys = ["cost"] if spec.needs_calls else ["mean_interval", "cost"]
    yield from _halved_and_doubled(f"{owner}.demand", spec.demand, *keys)
