"""What each kind of task is called, and why one cannot work."""

from __future__ import annotations

from rcmsim.advice.feasibility import Infeasible
from rcmsim.advice.intervals_to_try import IntervalsToTry
from rcmsim.common.words import with_unit
from rcmsim.model.modes import Task, interval_in_words

POLICIES = {
    "discard": "discard",
    "restoration": "restoration",
    "on_condition": "on-condition",
    "failure_finding": "failure-finding",
    "run_to_failure": "run to failure",
    "redesign": "redesign",
}
VERBS = {"discard": "Replace", "restoration": "Restore", "on_condition": "Inspect", "failure_finding": "Test"}
_WHY_NOT = {
    Infeasible.NO_WEAR_OUT: "the part does not wear out, so a newer one is no less likely to fail",
    Infeasible.RESTORES_NOTHING: "with an age factor of 1 it restores nothing",
    Infeasible.NOTHING_TO_FIND: "the failure is evident, so a test has nothing to find",
    Infeasible.NO_WARNING: "the inspection gets no warning of the failure",
    Infeasible.SPARE_COMES_TOO_LATE: "the spare is not stocked, and takes longer to come than the warning lasts",
}


def action(task: Task, interval: float, unit: str, digits: int = 6) -> str:
    """Such as "Replace at 1,000 h"."""
    when = "at" if task.kind == "discard" and task.clock == "age" else "every"
    words = interval_in_words(task, interval, unit, digits) + (", whichever comes first" if task.measures[1:] else "")
    if task.service and interval == task.interval:
        return f"{VERBS[task.kind]} in service {task.service} (every {words})"
    return f"{VERBS[task.kind]} {when} {words}"


def why_infeasible(cause: Infeasible) -> str:
    return _WHY_NOT[cause]


def intervals_note(chosen: IntervalsToTry) -> str:
    first, last, step = (with_unit(value, chosen.unit) for value in (chosen.values[0], chosen.values[-1], chosen.step))
    return f"Trying {chosen.task} from {first} to {last} in steps of {step}. Choose others with --interval."
