"""Decisions and findings as terminal text."""

from __future__ import annotations

import math

from rcmsim.analysis.audit import Findings
from rcmsim.analysis.decision import Decision, Decisions
from rcmsim.common.errors import Place
from rcmsim.common.words import about, counted, figure, listed, with_unit
from rcmsim.reporting.terminal import blocks, sentences, table, wrapped

POLICIES = {
    "discard": "discard",
    "restoration": "restoration",
    "on_condition": "on-condition",
    "failure_finding": "failure-finding",
    "run_to_failure": "run to failure",
    "redesign": "redesign",
}
QUESTIONS = ("functions", "functional failures", "failure modes", "effects", "consequences", "tasks", "default actions")


def decision_cells(own: Decision) -> list[str]:
    return [
        own.mode,
        own.consequence,
        POLICIES[own.policy] + (" ?" if own.needs else ""),
        with_unit(own.interval, own.unit, 3) if own.interval else "-",
        figure(own.cost_per_hour),
        about(own.mtbf) if own.mtbf and math.isfinite(own.mtbf) else "-",
    ]


def decisions_text(result: Decisions) -> str:
    main = [own for own in result.decisions if not own.covered_by or own.needs]
    reasons = []
    for own in main:
        covered = [other.mode for other in result.decisions if other.covered_by == own.mode]
        also = f" This also covers {listed(covered, most=30)}." if covered else ""
        reasons.append(f"{own.mode}\n{wrapped(own.reason + also, '  ')}")
    ranked = sorted((own for own in result.decisions if own.rank), key=lambda own: own.rank or 0)
    ranking = [[own.mode, own.consequence, str(own.rank), str(own.rpn)] for own in ranked]
    return blocks(
        table(["Mode", "Consequence", "Policy", "Interval", "Cost/h", "MTBF"], map(decision_cells, main), left=3),
        "? marks a provisional decision." if any(own.needs for own in main) else None,
        *reasons,
        table(["FMECA ranking", "Consequence", "Rank", "Risk priority number"], ranking, left=2) if ranking else None,
    )


def findings_text(result: Findings) -> str:
    if not result.findings:
        return f"No gaps: the seven questions of SAE JA1011 are answered for {counted(result.modes, 'failure mode')}."
    lines = [
        f"{Place(own.file, own.line)}: {own.message} (Question {own.question}, {QUESTIONS[own.question - 1]}.)"
        for own in result.findings
    ]
    return blocks(sentences(lines), f"{counted(len(lines), 'gap')} in all.")
