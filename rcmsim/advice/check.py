"""Holding worksheets to the seven questions of SAE JA1011."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from rcmsim.advice.decide.policies import infeasible
from rcmsim.advice.risk import judge
from rcmsim.common.errors import Place, quoted
from rcmsim.common.results import Result
from rcmsim.common.words import with_unit
from rcmsim.model.building import bare_life_query
from rcmsim.model.fleet import Mode
from rcmsim.model.limits import DEMAND, MET, MISSED, TOLERABLE_MTBF, Risk, cover_faults
from rcmsim.model.project import Project
from rcmsim.model.written_out import usable, written_out
from rcmsim.reporting.text.risk import to_supply, why_not_met, worth_naming
from rcmsim.study.loading import WrittenMode
from rcmsim.study.source import Source
from rcmsim.study.worksheet import TaskSpec, Worksheet

FUNCTIONS, FAILURES, MODES, EFFECTS, CONSEQUENCES, TASKS, DEFAULTS = range(1, 8)
Gap = tuple[Place, int, str]


@dataclass(frozen=True)
class Finding:
    file: str
    line: int | None
    question: int
    """Which of the seven questions is left unanswered."""
    message: str


@dataclass(frozen=True)
class Findings(Result):
    findings: tuple[Finding, ...]
    modes: int
    risks: tuple[Risk, ...]
    notes: tuple[str, ...]

    def _rows(self) -> list[dict[str, Any]]:
        return [vars(finding) for finding in self.findings]


def audit(project: Project) -> Findings:
    study, modes = project.study, {mode.id: mode for mode in project.fleet.modes}
    gaps = [gap for pair in zip(study.sources[1:], study.worksheets, strict=True) for gap in _of_worksheet(*pair)]
    if not study.modes and not study.worksheets:
        gaps.append((study.sources[0].place(), MODES, 'the scenario has no modes. List "worksheets" or "modes".'))
    risks = {risk.mode: risk for risk in judge(project.fleet)}
    named = {risk.mode for risk in worth_naming(risks.values())}
    for name, written in study.modes.items():
        own = [*_of_description(written), *_of_tasks(project, written, modes.get(name))]
        risk, cover = risks.get(name), modes.get(written.spec.covered_by or "")
        own += _of_cover(project, written, cover, risk)
        if not written.spec.redesign:
            own += _of_policy(written, risk, says_more=name in named or bool(written.spec.tolerable_mtbf))
        gaps += [(place, question, f"mode {quoted(name)} {message}") for place, question, message in own]
    gaps.sort(key=lambda gap: (gap[0].file, gap[0].line or 0))
    findings = tuple(Finding(place.file, place.line, question, message) for place, question, message in gaps)
    return Findings(findings, len(study.modes), tuple(risks.values()), project.fleet.notes)


def _of_worksheet(source: Source, sheet: Worksheet) -> Iterator[Gap]:
    if not sheet.context:
        yield source.place(), FUNCTIONS, 'the operating context is missing. Add "context": how and where it is used.'
    if not sheet.functions:
        yield source.place(), FUNCTIONS, 'there are no functions. Under "functions", say what the system must do.'
    for i, function in enumerate(sheet.functions):
        name, place = f"function {quoted(function.id or function.statement or i + 1)}", source.place("functions", i)
        if not function.statement:
            yield place, FUNCTIONS, f'{name} has no "statement". Say what it must do, and how well.'
        if not function.failures:
            yield place, FAILURES, f'{name} has no functional failure. Under "failures", say how it can fail.'
        for j, failure in enumerate(function.failures):
            own, place = f"failure {quoted(failure.id or j + 1)} of {name}", source.place("functions", i, "failures", j)
            if not failure.statement:
                yield place, FAILURES, f'{own} has no "statement". Say what the failed state is.'
            if not failure.modes:
                yield place, MODES, f'{own} has no failure mode. Under "modes", say what causes it.'


def _of_description(written: WrittenMode) -> Iterator[Gap]:
    spec, place = written.spec, written.place()
    if not spec.cause:
        yield place, MODES, 'has no "cause". Say what brings the failure about.'
    if not spec.effect:
        yield place, EFFECTS, 'has no "effect". Say what happens when it occurs.'
    if not spec.consequences:
        yield (
            place,
            CONSEQUENCES,
            'has no "consequences". Choose from safety, environmental, operational, non_operational.',
        )
    if written.has_bare_life:
        yield written.place("life"), MODES, bare_life_query(written)
    if spec.life and spec.critical and not spec.tolerable_mtbf:
        yield place, CONSEQUENCES, 'has safety or environmental consequences and no "tolerable_mtbf". Agree on one.'
    if spec.life and not spec.evident and not spec.demand:
        yield place, CONSEQUENCES, 'is hidden and has no "demand". Say how often its function is called on.'


def _of_tasks(project: Project, written: WrittenMode, mode: Mode | None) -> Iterator[Gap]:
    for index, (name, task) in enumerate(zip(written.spec.task_ids, written.spec.tasks, strict=True)):
        why = infeasible(mode, task.kind, written.spec.evident, task.age_factor) or _too_late(
            project, written, mode, name, task
        )
        if why:
            yield written.place("tasks", index), TASKS, f"has a task {quoted(name)} that cannot work: {why}. Change it."


def _too_late(project: Project, written: WrittenMode, mode: Mode | None, name: str, task: TaskSpec) -> str | None:
    if not (task.pf_interval and task.interval) or (task.pf_interval.fit and not mode):
        return None
    unit = written.age_unit
    interval = project.usage.age(task.interval, unit)
    if mode:
        warning = next(own.pf_interval for own in mode.tasks if own.id == name)
    else:
        try:
            warning = usable(
                written_out(task.pf_interval, lambda age: project.usage.age(age, unit)), task.pf_interval.times
            )
        except ValueError as error:
            return f"its P-F interval {error}"
    if interval < warning.mean:
        return None
    return (
        f"its interval of {with_unit(interval, unit)} is not shorter than "
        f"the P-F interval of {with_unit(warning.mean, unit, 3)}"
    )


def _of_cover(project: Project, written: WrittenMode, cover: Mode | None, risk: Risk | None) -> Iterator[Gap]:
    spec, place = written.spec, written.place()
    if not spec.covered_by:
        return
    name, covers = quoted(spec.covered_by), project.study.modes[spec.covered_by].spec
    if spec.critical and not covers.critical:
        yield place, CONSEQUENCES, f"has graver consequences than {name}, which covers it. Add them there."
    if risk is None and not spec.evident:  # with a limit, the judge of risk names these faults
        if covers.evident:
            yield place, CONSEQUENCES, f"is hidden, but {name}, which covers it, is not. Give it its own life and task."
        elif cover and any(cover_faults(written, cover, project.usage)):
            yield place, CONSEQUENCES, f'is called on more often than {name}, which covers it. Give its "demand" there.'


def _of_policy(written: WrittenMode, risk: Risk | None, *, says_more: bool) -> Iterator[Gap]:
    """Without `says_more`, a verdict that is not met only repeats that of the mode's cover."""
    spec, place = written.spec, written.place()
    fix = 'Give one of its tasks an "interval"' if spec.tasks else "Add a task"
    left_alone = not spec.covered_by and not any(task.interval for task in spec.tasks)
    unmet = risk if risk and risk.status != MET and not risk.redesign else None
    why = f" As it is, {why_not_met(unmet)}." if unmet and unmet.status == MISSED else ""
    if left_alone and not spec.evident:
        advice = f'{fix}, such as failure-finding, or record a "redesign".'
        yield place, DEFAULTS, f"is hidden and no task looks for it.{why} {advice}"
    elif left_alone and unmet:
        advice = f'{fix}, or record a "redesign".'
        yield place, DEFAULTS, f"has safety or environmental consequences and is left to fail.{why} {advice}"
    elif unmet and unmet.status == MISSED and says_more:
        yield place, TASKS, f'fails too often as planned: {why_not_met(unmet)}. See "rcmsim decide".'
    elif unmet and says_more and not (spec.life and {TOLERABLE_MTBF, DEMAND} >= set(unmet.lacks) and spec.critical):
        yield place, TASKS, f"is not known to reach a tolerable MTBF. To settle it, {to_supply(unmet)}."
