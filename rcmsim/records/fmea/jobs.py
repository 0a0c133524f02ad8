"""A row's life, repair and task. What cannot be used, and what had to be assumed, is told in a comment."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from rcmsim.common.words import simplified
from rcmsim.records.columns.headings import has_any, phrases
from rcmsim.study.distributions import DistributionSpec
from rcmsim.study.fields import Section
from rcmsim.study.units import HOURS, parse_quantity
from rcmsim.study.worksheet import DemandSpec, JobSpec, ModeSpec, TaskSpec
from rcmsim.study.writing import Commented

LIFE = ("mtbf", "scale", "b10", "median", "shape")
REPAIR = ("duration", "people", "labour_rate", "parts", "overhead")
MAKES_A_TASK = ("task", "task_type", "interval", "pf_interval", "task_time", "task_cost")
TASK = (*MAKES_A_TASK, "trade", "detection_probability", "stops", "mandatory")
NO_TASK, REDESIGN = "no task", "redesign"
_TYPES = {
    NO_TASK: "run to failure, run to fail, rtf, no scheduled maintenance, nsm, none, no task, breakdown, reactive,"
    "corrective, operate to failure, otf, fix on fail",
    REDESIGN: "redesign, re design, modification, one time change, design out",
    "failure_finding": "failure finding, ff, fft, ffi, function test, functional test, proof test, detective",
    "on_condition": "on condition, oncondition, oc, oct, cbm, condition based, condition monitoring,"
    "condition directed, predictive, pdm",
    "restoration": "restoration, restore, sr, overhaul, refurbish, refurbishment, rebuild, rework",
    "discard": "discard, sd, replace, replacement, renew, renewal, change out, changeout",
}
_AFTER_FAILURE = phrases(
    "on failure, upon failure, at failure, after failure, when failed, if failed, when it fails, on fail"
)
_IF_NEEDED = phrases("if, as required, as needed, as necessary, when, on condition")
BY_AGE = phrases("time based, time directed, hard time, fixed time, fixed interval, preventive, preventative, pm, tbm")
"""These leave it to the task's own words whether the part is replaced or restored."""
_INSPECTS = phrases("inspection, inspect, test, check")


def kind_of_task(text: str, *, has_pf_interval: bool, is_hidden: bool) -> str | None:
    """From the words under "task type". None if they name no kind, or several."""
    words = simplified(text)
    kinds = [kind for kind, names in _TYPES.items() if has_any(words, phrases(names))]
    if has_any(words, _AFTER_FAILURE):
        return NO_TASK
    if has_any(words, _IF_NEEDED) or (has_any(words, _INSPECTS) and {"discard", "restoration"} & set(kinds)):
        kinds, words = [kind for kind in kinds if kind not in ("discard", "restoration")], "inspect"
    if kinds or not (has_any(words, _INSPECTS) or not words):
        return kinds[0] if len(kinds) == 1 else None
    return "on_condition" if has_pf_interval else "failure_finding" if is_hidden and words else None


def is_valid(model: type[Section], values: Mapping[str, Any]) -> bool:
    try:
        model.model_validate(dict(values))
    except ValidationError:
        return False
    return True


def _is_in_order(life: Mapping[str, str]) -> bool:
    """Whether a B10 lies below the figure beside it, as far as their units tell."""
    sizes = [
        parse_quantity(value)
        for key, value in sorted(life.items(), key=lambda item: item[0] != "b10")
        if key != "shape"
    ]
    if "b10" not in life or len(sizes) < 2:
        return True
    if sizes[0].unit != sizes[1].unit and not all(size.unit in HOURS for size in sizes):
        return True
    first, second = (size.value * HOURS.get(size.unit or "", 1.0) for size in sizes)
    return first < second


class RowFigures:
    """The figures of one row. Each is taken at most once, and the rest are `left`."""

    def __init__(self, usable: Mapping[str, str]) -> None:
        self.left, self.labour_rate = dict(usable), usable.get("labour_rate")
        self.assumed: list[str] = []

    def _take(self, *keys: str) -> None:
        for key in keys:
            self.left.pop(key, None)

    def of_mode(self, *, has_life: bool, is_hidden: bool) -> dict[str, Any]:
        found: dict[str, Any] = {}
        if not has_life and (life := self._life()):
            found["life"] = life
        elif not has_life and "fails_on_start" in self.left:
            found["fails_on_start"] = self.left.pop("fails_on_start")
        if is_hidden and "fails_on_start" not in found and (demand := self._demand()):
            found["demand"] = demand
        keys = [key for key in REPAIR if key in self.left and is_valid(JobSpec, {key: self.left[key]})]
        if "overhead" in keys:  # the whole cost of a repair, to which its parts and labour must not be added again
            keys = [key for key in keys if key not in ("parts", "labour_rate")]
        if keys:
            found["corrective"] = {key: self.left[key] for key in keys}
        if "quantity" in self.left and is_valid(ModeSpec, {"id": "it", "quantity": self.left["quantity"]}):
            found["quantity"] = self.left.pop("quantity")
        self._take(*keys)
        return found

    def _demand(self) -> dict[str, str] | None:
        keys = {"mean_interval": "demand", "cost": "demand_cost"}
        demand = {key: self.left[role] for key, role in keys.items() if role in self.left}
        if not is_valid(DemandSpec, demand):
            return None
        self._take(*keys.values())
        return demand

    def _life(self) -> dict[str, Any] | None:
        """Of more than two figures, a shape and the first age are used."""
        ages = [key for key in LIFE[:-1] if key in self.left]
        keys = [*ages[:1], "shape"] if "shape" in self.left else ages[:2]
        figures = {"mean" if key == "mtbf" else key: self.left[key] for key in keys}
        life = {"mtbf": self.left["mtbf"]} if keys == ["mtbf"] else {"weibull": figures}
        if not (is_valid(DistributionSpec, life) and _is_in_order(figures)):
            return None
        self._take(*keys)
        return life

    def task(self, kind: str, repair: Mapping[str, Any] | None) -> Commented | None:
        """None if the row lacks what that kind of task needs."""
        left, task = self.left, Commented("")
        trade = f" ({left['trade']})" if "trade" in left else ""
        task.update(kind=kind, description=(left.get("task", "") + trade).strip())
        keys = {"interval": "interval", "duration": "task_time", "overhead": "task_cost"}
        keys |= {"stops": "stops"} | ({"mandatory": "mandatory"} if "interval" in left else {})
        keys |= {key: key for key in ("pf_interval", "detection_probability") if kind == "on_condition"}
        needs = {"restoration": {"age_factor": "0"}, "on_condition": {"pf_interval": "1"}}.get(kind, {})
        needs |= {"interval": "1"}
        keys = {
            key: role
            for key, role in keys.items()
            if role in left and is_valid(TaskSpec, {"kind": kind} | needs | {key: left[role]})
        }
        task.update({key: left[role] for key, role in keys.items()})
        if "interval" not in task:
            task.pop("mandatory", None)
        if kind == "on_condition" and "pf_interval" not in task:
            return None
        assumed = []
        if kind == "on_condition" and "detection_probability" not in task:
            assumed.append("an inspection with no detection probability never misses the warning")
        if "duration" in task and "overhead" not in task and self.labour_rate:
            task["labour_rate"] = self.labour_rate
            assumed.append("a task with no cost takes one person at the labour rate of the repair")
        if kind == "discard" and "overhead" not in task and repair and "parts" in repair:
            task["parts"] = repair["parts"]
            assumed.append("a replacement with no cost takes the same parts as the repair")
        if kind == "restoration":
            task["age_factor"] = "0"
            assumed.append("a restoration leaves the part as good as new")
        if kind in ("on_condition", "failure_finding") and repair:
            task["then"] = dict(repair)
            assumed.append("mending what a task finds takes the time and the cost of the repair")
        if not task["description"]:
            del task["description"]
        task.comment, self.assumed = "\n".join(f"Assumed: {text}." for text in assumed), assumed
        self._take("task", "task_type", "trade", *keys.values())
        return task
