"""Holding worksheets to the seven questions of SAE JA1011."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Any

from rcmsim.advice.feasibility import Infeasible, infeasible
from rcmsim.advice.risk import judge, worth_naming
from rcmsim.common.errors import Place
from rcmsim.common.results import Result, as_data
from rcmsim.model.duties import net_warning
from rcmsim.model.limits import DEMAND, MISSED, TOLERABLE_MTBF, Risk, cover_faults, limits_without_unit
from rcmsim.model.modes import Mode
from rcmsim.model.project import Project
from rcmsim.model.written_out import usable, written_out
from rcmsim.study.loading import WrittenMode
from rcmsim.study.source import Source
from rcmsim.study.worksheet import TaskSpec, Worksheet
from rcmsim.theory.plants.conditions import as_used_in

FUNCTIONS, FAILURES, MODES, EFFECTS, CONSEQUENCES, TASKS, DEFAULTS = range(1, 8)


class Fault(Enum):
    """Each has the number of the question that it leaves unanswered, and a number of its own."""

    NO_CONTEXT = FUNCTIONS, 1
    NO_FUNCTIONS = FUNCTIONS, 2
    FUNCTION_NOT_STATED = FUNCTIONS, 3
    FUNCTION_WITHOUT_FAILURES = FAILURES, 1
    FAILURE_NOT_STATED = FAILURES, 2
    NO_MODES = MODES, 1
    FAILURE_WITHOUT_MODES = MODES, 2
    NO_CAUSE = MODES, 3
    BARE_LIFE = MODES, 4
    NO_EFFECT = EFFECTS, 1
    NO_CONSEQUENCES = CONSEQUENCES, 1
    NO_TOLERABLE_MTBF = CONSEQUENCES, 2
    NO_DEMAND = CONSEQUENCES, 3
    GRAVER_THAN_COVER = CONSEQUENCES, 4
    HIDDEN_UNLIKE_COVER = CONSEQUENCES, 5
    CALLED_MORE_THAN_COVER = CONSEQUENCES, 6
    BARE_LIMIT = CONSEQUENCES, 7
    TASK_CANNOT_WORK = TASKS, 1
    LIMIT_MISSED = TASKS, 2
    LIMIT_UNKNOWN = TASKS, 3
    HIDDEN_AND_LEFT = DEFAULTS, 1
    CRITICAL_AND_LEFT = DEFAULTS, 2

    @property
    def question(self) -> int:
        return self.value[0]


@dataclass(frozen=True)
class TooLate:
    """An inspection that can miss the whole warning."""

    interval: float
    pf_interval: float
    unit: str
    less_lead_time: bool = False
    on_worst_asset: bool = False
    """One counts use and the other the calendar, so they compare differently on each asset."""


@dataclass(frozen=True)
class UnusableWarning:
    error: str
    """Why the P-F interval cannot be read."""


@dataclass(frozen=True)
class Gap:
    place: Place
    fault: Fault
    function: str | int | None = None
    failure: str | int | None = None
    """Each by its id or, if it has none, by its statement or its number."""
    mode: str | None = None
    task: str | None = None
    cause: Infeasible | TooLate | UnusableWarning | None = None
    risk: Risk | None = None


@dataclass(frozen=True, kw_only=True)
class Finding:
    file: str
    line: int | None
    question: int
    """Which of the seven questions is left unanswered."""
    message: str = ""
    """The `gap` in words, which `reporting` adds."""
    gap: Gap = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Findings(Result):
    findings: tuple[Finding, ...]
    modes: int
    risks: tuple[Risk, ...]
    notes: tuple[str, ...]

    def _rows(self) -> list[dict[str, Any]]:
        return [as_data(finding) for finding in self.findings]


def check_study(project: Project) -> Findings:
    study, modes = project.study, {mode.id: as_used_in(project.fleet, mode) for mode in project.fleet.modes}
    sheets = {source.path: (source, sheet) for source, sheet in zip(study.sources[1:], study.worksheets, strict=True)}
    gaps = [gap for pair in sheets.values() for gap in _of_worksheet(*pair)]
    if not study.modes and not study.worksheets:
        gaps.append(Gap(study.sources[0].place(), Fault.NO_MODES))
    risks = {risk.mode: risk for risk in judge(project.fleet)}
    named = {risk.mode for risk in worth_naming(risks.values())}
    for name, written in study.modes.items():
        of_mode = [*_of_description(written), *_of_tasks(project, written, modes.get(name))]
        risk, cover = risks.get(name), modes.get(written.spec.covered_by or "")
        of_mode += _of_cover(project, written, cover, risk)
        if not written.spec.redesign:
            of_mode += _of_policy(written, risk, says_more=name in named or bool(written.spec.tolerable_mtbf))
        gaps += [replace(gap, mode=name) for gap in of_mode]
    for name in limits_without_unit(study, project.fleet):
        gaps.append(Gap(study.modes[name].place("tolerable_mtbf"), Fault.BARE_LIMIT, mode=name))
    gaps.sort(key=lambda gap: (gap.place.file, gap.place.line or 0))
    findings = (Finding(file=gap.place.file, line=gap.place.line, question=gap.fault.question, gap=gap) for gap in gaps)
    return Findings(
        findings=tuple(findings), modes=len(study.modes), risks=tuple(risks.values()), notes=project.fleet.notes
    )


def _of_worksheet(source: Source, sheet: Worksheet) -> Iterator[Gap]:
    if not sheet.context:
        yield Gap(source.place(), Fault.NO_CONTEXT)
    if not sheet.functions:
        yield Gap(source.place(), Fault.NO_FUNCTIONS)
    for i, function in enumerate(sheet.functions):
        name, place = function.id or function.statement or i + 1, source.place("functions", i)
        if not function.statement:
            yield Gap(place, Fault.FUNCTION_NOT_STATED, function=name)
        if not function.failures:
            yield Gap(place, Fault.FUNCTION_WITHOUT_FAILURES, function=name)
        for j, failure in enumerate(function.failures):
            place = source.place("functions", i, "failures", j)
            if not failure.statement:
                yield Gap(place, Fault.FAILURE_NOT_STATED, function=name, failure=failure.id or j + 1)
            if not failure.modes:
                yield Gap(place, Fault.FAILURE_WITHOUT_MODES, function=name, failure=failure.id or j + 1)


def _of_description(written: WrittenMode) -> Iterator[Gap]:
    spec, place = written.spec, written.place()
    if not spec.cause:
        yield Gap(place, Fault.NO_CAUSE)
    if not spec.effect:
        yield Gap(place, Fault.NO_EFFECT)
    if not spec.consequences:
        yield Gap(place, Fault.NO_CONSEQUENCES)
    if written.has_bare_life:
        yield Gap(written.place("life"), Fault.BARE_LIFE)
    if (spec.life or spec.fails_on_start) and spec.critical and not spec.tolerable_mtbf:
        yield Gap(place, Fault.NO_TOLERABLE_MTBF)
    if spec.life and not spec.evident and not spec.demand:
        yield Gap(place, Fault.NO_DEMAND)


def _of_tasks(project: Project, written: WrittenMode, mode: Mode | None) -> Iterator[Gap]:
    for index, (name, task) in enumerate(zip(written.spec.task_ids, written.spec.tasks, strict=True)):
        of_its_kind = infeasible(mode, task.kind, written.spec.evident, task.age_factor)
        if cause := of_its_kind or _too_late(project, written, mode, name, task):
            yield Gap(written.place("tasks", index), Fault.TASK_CANNOT_WORK, task=name, cause=cause)


def _too_late(
    project: Project, written: WrittenMode, mode: Mode | None, name: str, task: TaskSpec
) -> TooLate | UnusableWarning | None:
    unit, interval = written.age_unit, project.interval_of(written, task) if task.pf_interval else None
    if not (task.pf_interval and interval) or (task.pf_interval.fit and not written.spec.life):
        return None
    if mode and written.spec.life:
        built = next(built for built in mode.tasks if built.id == name)
        warning, is_net = net_warning(mode, built), bool(built.delivery and not built.delivery.is_stocked)
    else:
        try:
            unscaled = written_out(task.pf_interval, lambda age: project.usage_of(written.group).age(age, unit))
            warning, is_net = usable(unscaled, task.pf_interval.times).mean, False
        except ValueError as error:
            return UnusableWarning(str(error))
    if interval < warning:
        return None
    is_by_use = bool(written.spec.life) and not is_net and not math.isclose(warning, built.pf_interval.mean)
    return TooLate(interval, warning, unit, less_lead_time=is_net, on_worst_asset=is_by_use)


def _of_cover(project: Project, written: WrittenMode, cover: Mode | None, risk: Risk | None) -> Iterator[Gap]:
    spec, place = written.spec, written.place()
    if not spec.covered_by:
        return
    covers = project.study.modes[spec.covered_by].spec
    if spec.critical and not covers.critical:
        yield Gap(place, Fault.GRAVER_THAN_COVER)
    if risk is None and not spec.evident:  # with a limit, the judge of risk names these faults
        if covers.evident:
            yield Gap(place, Fault.HIDDEN_UNLIKE_COVER)
        elif cover and any(cover_faults(written, cover, project.usage_of(written.group))):
            yield Gap(place, Fault.CALLED_MORE_THAN_COVER)


def _of_policy(written: WrittenMode, risk: Risk | None, *, says_more: bool) -> Iterator[Gap]:
    """Without `says_more`, a verdict that is not met only repeats that of the mode's cover."""
    spec, place = written.spec, written.place()
    left_alone = not spec.covered_by and not any(task.is_planned for task in spec.tasks)
    unmet = risk if risk and risk.stands_in_the_way else None
    if left_alone and not spec.evident and spec.fails_on_start is None:  # no test could find that one
        yield Gap(place, Fault.HIDDEN_AND_LEFT, risk=unmet)
    elif left_alone and unmet:
        yield Gap(place, Fault.CRITICAL_AND_LEFT, risk=unmet)
    elif unmet and says_more and unmet.status == MISSED:
        yield Gap(place, Fault.LIMIT_MISSED, risk=unmet)
    elif unmet and says_more:
        is_named_already = (
            (spec.life or spec.fails_on_start) and spec.critical and set(unmet.lacks) <= {TOLERABLE_MTBF, DEMAND}
        )
        if not is_named_already:
            yield Gap(place, Fault.LIMIT_UNKNOWN, risk=unmet)
