"""An evaluation in plain sentences."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from rcmsim.analysis.search import Optimum
from rcmsim.analysis.uncertainty import DataUncertainty
from rcmsim.common.words import about, figure, listed, percent, with_unit
from rcmsim.fleet.estimates import Outcome
from rcmsim.fleet.model import Fleet, Mode, Task

_VERBS = {"discard": "Replace", "restoration": "Restore", "on_condition": "Inspect", "failure_finding": "Test"}


def action(task: Task, interval: float, unit: str, digits: int = 6) -> str:
    """Such as "Replace at 1,000 h"."""
    when = "at" if task.kind == "discard" and task.clock == "age" else "every"
    return f"{_VERBS[task.kind]} {when} {with_unit(interval, unit, digits)}"


def advise(
    fleet: Fleet,
    subject: tuple[Mode, Task] | None,
    rows: Sequence[Outcome],
    costs: Sequence[float],
    best: Outcome,
    optimum: Optimum | None,
    alike: Sequence[Outcome],
    doubt: DataUncertainty | None,
) -> tuple[str, ...]:
    sentences = [_verdict(subject, rows, costs, best, optimum), *_limits(fleet, best)]
    if subject and optimum and optimum.interval:
        where = with_unit(optimum.interval, subject[0].unit, 4 if optimum.interval < 100 else 3)
        sentences.append(f"The optimum by formula is {where}, at {figure(optimum.cost_per_hour, 4)} per hour.")
    if len(rows) > 2 and (best is rows[0] or best is rows[-2]):
        edge = "shortest" if best is rows[0] else "longest"
        inside = (
            optimum and optimum.interval and (rows[0].interval or 0) <= optimum.interval <= (rows[-2].interval or 0)
        )
        sentences.append(f"The best is at the edge of the range, the {edge} tried{'' if inside else ': widen it'}.")
    if alike:
        sentences.append(f"In the simulation, {listed(row.plan for row in alike)} cannot be told apart from the best.")
    elif len(rows) > 2 and best.cost_per_hour.high is not None:
        sentences.append("The simulation tells every other row apart from the best.")
    if doubt:
        sentences.append(doubt.summary)
    return tuple(sentences)


def _verdict(
    subject: tuple[Mode, Task] | None,
    rows: Sequence[Outcome],
    costs: Sequence[float],
    best: Outcome,
    optimum: Optimum | None,
) -> str:
    without = "running to failure" if rows[-1].plan == "run to failure" else "leaving the task out"
    written, bare = rows[0].plan == "as written", f"{figure(costs[-1])} per hour"
    if written and costs[0] == costs[-1] and rows[0].interval is None:
        return f"The plan as written is no different from {without}: {bare}. Try a task with --interval."
    if best is rows[-1] and written:
        return f"The plan as written does not pay: {figure(costs[0])} per hour, against {bare} for {without}."
    if best is rows[-1]:
        scope = "No interval" if optimum and optimum.interval is None else "None of these intervals"
        return f"{scope} pays: {without} is cheapest, at {bare}."
    lead = action(subject[1], best.interval, subject[0].unit) if subject and best.interval else "The plan as written"
    saving = f", {percent(1 - min(costs) / costs[-1])} less than {without}" if costs[-1] > 0 else ""
    return f"{lead}: {figure(min(costs))} per hour{saving}."


def _limits(fleet: Fleet, best: Outcome) -> Iterator[str]:
    """The cheapest row is not always allowed."""
    for mode in fleet.modes:
        own = best.modes[mode.id]
        rate = (own.multiple_failures_per_1000h or own.failures_per_1000h).value
        mtbf = 1000 / (rate * fleet.use * mode.unit_hours) if rate else math.inf
        if mode.tolerable_mtbf and mtbf < mode.tolerable_mtbf:
            yield (
                f"Warning: {mode.id} then has an MTBF of {about(mtbf)} {mode.unit}, short of the tolerable "
                f'{about(mode.tolerable_mtbf)} {mode.unit}. "rcmsim decide" puts that limit before cost.'
            )
