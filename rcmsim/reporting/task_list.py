"""A plan as a list for a maintenance system: a row for each service, and for each task under it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from rcmsim.advice.plan.listing import PlannedService, PlannedTask, Spans, spans_in_words
from rcmsim.advice.plan.result import Plan
from rcmsim.model.modes import Job
from rcmsim.model.project import Project
from rcmsim.reporting.files import write_csv
from rcmsim.reporting.text.plan import task_in_words, when_in_words
from rcmsim.study.worksheet import JobSpec

COLUMNS = (
    "Service",
    "System",
    "Task",
    "Frequency",
    "Unit",
    "Or sooner at",
    "Counted from",
    "In any stop from",
    "Trade",
    "People",
    "Hours",
    "Parts",
    "Cost of parts",
    "Quantity",
    "Asset stopped",
    "Mandatory",
    "Cause",
    "Today",
    "Mode id",
    "Task id",
    "Cost each time",
)


def write_task_list(result: Plan, path: Path) -> None:
    rows = list(task_rows(result.background.proposed, result.services, result.tasks))
    if path.suffix.lower() == ".xlsx":
        from rcmsim.reporting.workbook.tables import write_table

        write_table(path, "Task list", COLUMNS, (map(row.get, COLUMNS) for row in rows))
    else:
        write_csv(path, rows, COLUMNS)


def task_rows(
    project: Project, services: Sequence[PlannedService], tasks: Sequence[PlannedTask]
) -> Iterator[dict[str, Any]]:
    for service in services:
        if service.job:
            yield _service_row(project, service)
        yield from (_task_row(project, task) for task in tasks if task.service == service.name)
    yield from (_task_row(project, task) for task in tasks if task.when and not task.service)


def _service_row(project: Project, service: PlannedService) -> dict[str, Any]:
    return {
        "Service": service.name,
        "System": project.fleet.name,
        "Task": service.description or f"Service {service.name}",
        **_frequency(service.spans, "asset"),
        **_work(project.study.scenario.services[service.name], service.job),
        "Quantity": 1,
    }


def _task_row(project: Project, task: PlannedTask) -> dict[str, Any]:
    assert task.when
    opportunity = task.when.opportunity
    return {
        "Service": task.service,
        "System": task.system or project.fleet.name,
        "Task": task.description or f"{task_in_words(task).partition(' (')[0]} {task.mode}",
        **_frequency(task.when.spans, task.when.clock),
        "In any stop from": opportunity and spans_in_words((opportunity,)),
        **_work(task.spec, task.job),
        "Quantity": task.quantity,
        "Mandatory": "yes" if task.mandatory else "no",
        "Cause": task.cause,
        "Today": when_in_words(task.today, task.kind) if task.today else "not done",
        "Mode id": task.mode,
        "Task id": task.task,
    }


def _frequency(spans: Spans, clock: str) -> dict[str, Any]:
    return {
        "Frequency": _whole_if_it_is(spans[0].value),
        "Unit": spans[0].unit,
        "Or sooner at": spans_in_words(spans[1:]),
        "Counted from": "the asset's meter or calendar" if clock == "asset" else "the last renewal or task",
    }


def _work(spec: JobSpec, job: Job | None) -> dict[str, Any]:
    """For one part, each time."""
    return {
        "Trade": spec.crew,
        "People": _whole_if_it_is(spec.people),
        "Hours": job and _whole_if_it_is(round(float(job.duration.mean), 2)),
        "Parts": spec.spare,
        "Cost of parts": _whole_if_it_is(spec.parts),
        "Cost each time": job and _whole_if_it_is(round(float(job.mean_spend), 2)),
        "Asset stopped": "yes" if spec.stops else "no",
    }


def _whole_if_it_is(value: float) -> float:
    return int(value) if value == int(value) else value
