"""The RCM information worksheet as rows, and the plan as a task list, for the page and the workbook."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import SERVICE, Job, Measure, Task, interval_in_words
from rcmsim.model.project import Project
from rcmsim.model.written_out import written_out
from rcmsim.reporting.text.tasks import POLICIES
from rcmsim.study.distributions import DistributionSpec
from rcmsim.study.units import Quantity, in_hours
from rcmsim.study.worksheet import FailureSpec, FunctionSpec, ModeSpec

HEADINGS = {
    "system": "System",
    "context": "Operating context",
    "age_unit": "Age unit",
    "function_id": "Function ID",
    "kind": "Function kind",
    "function": "Function",
    "failure_id": "Failure ID",
    "failure": "Functional failure",
    "id": "Mode ID",
    "cause": "Cause",
    "effect": "Effect",
    "detection": "Detection method",
    "evident": "Evident",
    "consequences": "Consequences",
    "tolerable_mtbf": "Tolerable MTBF (age unit)",
    "severity": "Severity",
    "occurrence": "Occurrence",
    "detectability": "Detectability",
    "covered_by": "Covered by",
    "redesign": "Redesign",
    "life": "Life model (age unit)",
}
"""`rcmsim import` knows every one of these."""


def worksheet_rows(project: Project) -> Iterator[dict[str, Any]]:
    """One for each mode, and for each function or failure that has none. A mode named again shows only its id."""
    study = project.study
    lives = {mode.id: mode.life for mode in project.fleet.modes}

    def of_mode(spec: ModeSpec, unit: str) -> dict[str, Any]:
        if study.modes[spec.id].spec is not spec:
            return {"id": spec.id, "again": True}
        as_written = {key: value for key, value in spec if key in HEADINGS}
        life, own_unit = lives.get(spec.id) if spec.life else None, spec.age_unit or unit
        usage = project.usage_of(study.modes[spec.id].group)
        if life and own_unit != unit:
            life = life.scaled(usage.age(Quantity(1.0, own_unit), unit))
        values = ", ".join(f"{name}: {value:.10g}" for name, value in life.parameters.items()) if life else ""
        return as_written | {
            "detection": "\n".join(spec.detection),
            "evident": "yes" if spec.evident else "no",
            "consequences": ", ".join(kind.replace("_", "-") for kind in spec.consequences),
            "tolerable_mtbf": spec.tolerable_mtbf and usage.age(spec.tolerable_mtbf.in_unit(own_unit), unit),
            "life": life
            and (
                f"{{constant: {life.mean:.10g}}}" if life.family == "constant" else f"{{{life.family}: {{{values}}}}}"
            ),
        }

    for index, sheet in enumerate(study.worksheets):
        top = {
            "system": sheet.system or study.sources[index + 1].path.stem,
            "context": sheet.context,
            "age_unit": sheet.age_unit,
        }
        for function in sheet.functions or [FunctionSpec.model_construct()]:
            of_function = top | {"function_id": function.id, "kind": function.kind, "function": function.statement}
            for failure in function.failures or [FailureSpec.model_construct()]:
                of_failure = of_function | {"failure_id": failure.id, "failure": failure.statement}
                yield from [of_failure | of_mode(spec, sheet.age_unit) for spec in failure.modes] or [of_failure]
    unit = study.scenario.age_unit or "h"
    for spec in study.scenario.modes:
        yield {"system": project.fleet.name, "age_unit": unit} | of_mode(spec, unit)
    for name, group in study.scenario.groups.items():
        yield from ({"system": name, "age_unit": unit} | of_mode(spec, unit) for spec in group.modes)


def task_list(project: Project, plan: Fleet, descriptive: dict[str, float | None]) -> Iterator[dict[str, Any]]:
    """The tasks of a plan, and those decided for modes with no life, whose intervals `descriptive` gives."""
    modelled = {task.id: task for mode in plan.parts for task in mode.planned if task.kind != SERVICE}
    for name, service in project.study.scenario.services.items():
        routine = next(routine for routine in plan.routines if routine.is_service and routine.task.id == name)
        yield {
            "Asset system": project.fleet.name,
            "Failure mode": None,
            "Task": name,
            "Kind": "service",
            "Description": service.description,
            **_when(routine.task, routine.part.unit),
            "Duration (h)": float(routine.task.job.duration.mean),
            "Crew": service.crew,
            "Spare": service.spare,
        }
    for mode, written in project.study.modes.items():
        for name, spec in zip(written.spec.task_ids, written.spec.tasks, strict=True):
            task = modelled.get(name)
            if task is None and (written.spec.life or not descriptive.get(name)):
                continue
            unmodelled = Task(name, spec.kind, Job(name, ""), descriptive.get(name), spec.clock)
            yield {
                "Asset system": written.system or project.fleet.name,
                "Failure mode": mode,
                "Task": name,
                "Kind": POLICIES[spec.kind],
                "Description": spec.description,
                **_when(task or unmodelled, written.age_unit),
                "Duration (h)": float(task.job.duration.mean) if task else _written_hours(spec.duration),
                "Crew": spec.crew,
                "Spare": spec.spare,
            }


def _when(task: Task, unit: str) -> dict[str, Any]:
    first, *others = task.measures or [Measure(unit, 1.0)]
    start = "the last renewal or task" if task.clock == "age" else "the asset's reading"
    start = f"service {task.service}" if task.service else start
    if others:
        start += f" ({interval_in_words(task, task.period, unit)}, whichever comes first)"
    return {"Interval": task.period * first.amount, "Interval unit": first.unit, "Counted from": start}


def _written_hours(spec: DistributionSpec | None) -> float | None:
    """Of a mode with no life, for which nothing is fitted."""
    try:
        return None if spec is None or spec.fit else float(written_out(spec, in_hours).mean * spec.times)
    except ValueError:
        return None
