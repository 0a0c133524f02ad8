"""The decision diagram, for a mode whose figures cannot choose: the first task that could work, or a default."""

from __future__ import annotations

from rcmsim.advice.decide.policies import Option
from rcmsim.advice.feasibility import infeasible
from rcmsim.model.modes import Mode
from rcmsim.study.worksheet import ModeSpec

_DIAGRAM_ORDER = ("on_condition", "restoration", "discard", "failure_finding")


def by_diagram(spec: ModeSpec, mode: Mode | None, intervals: dict[str, float | None]) -> Option:
    for name, task in zip(spec.task_ids, spec.tasks, strict=True):
        if task.mandatory and not spec.redesign:
            return Option(task.kind, name, intervals[name])
    if spec.redesign:
        return Option("redesign")
    tasks = [
        Option(task.kind, name, intervals[name])
        for name, task in zip(spec.task_ids, spec.tasks, strict=True)
        if not infeasible(mode, task.kind, spec.evident, task.age_factor)
    ]
    if tasks:
        return min(tasks, key=lambda task: (task.interval is None, _DIAGRAM_ORDER.index(task.policy)))
    if not spec.evident:
        return Option("failure_finding")
    return Option("redesign" if spec.critical else "run_to_failure")
