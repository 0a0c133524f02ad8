"""The gaps in a study, each with what to do about it."""

from __future__ import annotations

from dataclasses import replace

from rcmsim.advice.check import Fault, Findings, Gap, TooLate, UnusableWarning
from rcmsim.advice.feasibility import Infeasible
from rcmsim.common.errors import Place, quoted
from rcmsim.common.words import counted, with_unit
from rcmsim.model.building import bare_life_query
from rcmsim.model.limits import MISSED, bare_limit_query
from rcmsim.reporting.text.risk import to_supply, why_not_met
from rcmsim.reporting.text.tasks import why_infeasible
from rcmsim.reporting.text.terminal import blocks, sentences
from rcmsim.study.loading import Study, WrittenMode

QUESTIONS = ("functions", "functional failures", "failure modes", "effects", "consequences", "tasks", "default actions")
_OF_WORKSHEET = {
    Fault.NO_MODES: 'the scenario has no modes. List "worksheets" or "modes".',
    Fault.NO_CONTEXT: 'the operating context is missing. Add "context": how and where it is used.',
    Fault.NO_FUNCTIONS: 'there are no functions. Under "functions", say what the system must do.',
    Fault.FUNCTION_NOT_STATED: 'function {function} has no "statement". Say what it must do, and how well.',
    Fault.FUNCTION_WITHOUT_FAILURES: (
        'function {function} has no functional failure. Under "failures", say how it can fail.'
    ),
    Fault.FAILURE_NOT_STATED: (
        'failure {failure} of function {function} has no "statement". Say what the failed state is.'
    ),
    Fault.FAILURE_WITHOUT_MODES: (
        'failure {failure} of function {function} has no failure mode. Under "modes", say what causes it.'
    ),
}
_OF_MODE = {
    Fault.NO_CAUSE: 'has no "cause". Say what brings the failure about.',
    Fault.NO_EFFECT: 'has no "effect". Say what happens when it occurs.',
    Fault.NO_CONSEQUENCES: 'has no "consequences". Choose from safety, environmental, operational, non_operational.',
    Fault.NO_TOLERABLE_MTBF: 'has safety or environmental consequences and no "tolerable_mtbf". Agree on one.',
    Fault.NO_DEMAND: 'is hidden and has no "demand". Say how often its function is called on.',
    Fault.GRAVER_THAN_COVER: "has graver consequences than {cover}, which covers it. Add them there.",
    Fault.HIDDEN_UNLIKE_COVER: "is hidden, but {cover}, which covers it, is not. Give it its own life and task.",
    Fault.CALLED_MORE_THAN_COVER: 'is called on more often than {cover}, which covers it. Give its "demand" there.',
}


def worded_findings(result: Findings, study: Study) -> Findings:
    findings = (replace(finding, message=_message(finding.gap, study)) for finding in result.findings)
    return replace(result, findings=tuple(findings))


def _message(gap: Gap, study: Study) -> str:
    if gap.mode is None:
        return _OF_WORKSHEET[gap.fault].format(function=quoted(gap.function), failure=quoted(gap.failure))
    return f"mode {quoted(gap.mode)} {_of_mode(gap, study.modes[gap.mode])}"


def _of_mode(gap: Gap, written: WrittenMode) -> str:
    if gap.fault in _OF_MODE:
        return _OF_MODE[gap.fault].format(cover=quoted(written.spec.covered_by))
    if gap.fault == Fault.BARE_LIFE:
        return bare_life_query(written)
    if gap.fault == Fault.BARE_LIMIT:
        return bare_limit_query(written)
    if gap.cause:
        return f"has a task {quoted(gap.task)} that cannot work, because {_why_it_cannot(gap.cause)}. Change it."
    fix = 'Give one of its tasks an "interval"' if written.spec.tasks else "Add a task"
    why = f" As it is, {why_not_met(gap.risk)}." if gap.risk and gap.risk.status == MISSED else ""
    if gap.fault == Fault.HIDDEN_AND_LEFT:
        return f'is hidden and no task looks for it.{why} {fix}, such as failure-finding, or record a "redesign".'
    if gap.fault == Fault.CRITICAL_AND_LEFT:
        return f'has safety or environmental consequences and is left to fail.{why} {fix}, or record a "redesign".'
    assert gap.risk
    if gap.fault == Fault.LIMIT_MISSED:
        return f'fails too often as planned: {why_not_met(gap.risk)}. "rcmsim decide" looks for a task that will do.'
    return f"is not known to reach a tolerable MTBF. To settle it, {to_supply(gap.risk)}."


def _why_it_cannot(cause: Infeasible | TooLate | UnusableWarning) -> str:
    match cause:
        case TooLate(interval, pf_interval, unit, less_lead_time, on_worst_asset):
            if less_lead_time:
                left = with_unit(pf_interval, unit, 3)
                return (
                    f"its interval of {with_unit(interval, unit)} is not shorter than the {left} that is left of "
                    "the P-F interval once the spare has come"
                )
            if on_worst_asset:
                return "its interval is not shorter than the P-F interval on every asset, because their use differs"
            return (
                f"its interval of {with_unit(interval, unit)} is not shorter than "
                f"the P-F interval of {with_unit(pf_interval, unit, 3)}"
            )
        case UnusableWarning(error):
            return f"its P-F interval {error}"
    return why_infeasible(cause)


def findings_text(result: Findings) -> str:
    if not result.findings:
        return f"No gaps: the seven questions of SAE JA1011 are answered for {counted(result.modes, 'failure mode')}."
    lines = []
    for finding in result.findings:
        question = f"Question {finding.question}, {QUESTIONS[finding.question - 1]}"
        lines.append(f"{Place(finding.file, finding.line)}: {finding.message} ({question}.)")
    return blocks(sentences(lines), f"{counted(len(lines), 'gap')} in all.")
