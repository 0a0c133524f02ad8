"""An evaluation in plain sentences."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rcmsim.advice.ranking import is_late
from rcmsim.advice.risk import is_allowed
from rcmsim.common.words import figure, listed, percent, with_unit
from rcmsim.model.fleet import Sweep, Task
from rcmsim.model.limits import MISSED
from rcmsim.reporting.text.risk import awaiting_redesign, status_of, verdicts
from rcmsim.simulation.outcome import Outcome
from rcmsim.theory.cheapest_interval import Optimum

_VERBS = {"discard": "Replace", "restoration": "Restore", "on_condition": "Inspect", "failure_finding": "Test"}


@dataclass(frozen=True)
class Standing:
    """How the rows of an evaluation stand to one another. The last row is the one without the task."""

    sweep: Sweep | None
    rows: Sequence[Outcome]
    costs: Sequence[float]
    best: Outcome
    advised: Outcome | None
    optimum: Optimum | None
    optimum_is_allowed: bool
    alike: Sequence[Outcome]
    """The rows that meet their limits, and that the simulation cannot tell from the advised one."""
    by_span: tuple[Outcome, Outcome] | None
    """The cheapest over the horizon and in the long run, if they differ."""

    def cost_of(self, row: Outcome) -> float:
        return next(cost for own, cost in zip(self.rows, self.costs, strict=True) if own is row)


def action(task: Task, interval: float, unit: str, digits: int = 6) -> str:
    """Such as "Replace at 1,000 h"."""
    when = "at" if task.kind == "discard" and task.clock == "age" else "every"
    return f"{_VERBS[task.kind]} {when} {with_unit(interval, unit, digits)}"


def advise(standing: Standing) -> Iterator[str]:
    if standing.advised is None:
        yield from _none_advised(standing)
    else:
        yield _verdict(standing, standing.advised) + awaiting_redesign(standing.advised.risks)
        yield from _passed_over(standing, standing.advised)
    yield from _optimum(standing)
    if standing.advised:
        yield from _neighbours(standing, standing.advised)
    if standing.by_span:
        short, long = (_name(row) for row in standing.by_span)
        yield f"Over the horizon {short} is cheapest, but in the long run it is {long}."


def _name(row: Outcome) -> str:
    names = {"as written": "the plan as written", "run to failure": "running to failure"}
    return names.get(row.plan, "leaving the task out" if row.interval is None else row.plan)


def _opening(row: Outcome) -> str:
    openings = {"as written": "As written", "run to failure": "Left to fail", "without the task": "Without the task"}
    return openings.get(row.plan, f"At {row.plan}")


def _verdict(standing: Standing, advised: Outcome) -> str:
    rows, cost, left_alone = standing.rows, standing.cost_of(advised), standing.costs[-1]
    without, written, bare = _name(rows[-1]), rows[0].plan == "as written", f"{figure(left_alone)} per hour"
    if written and standing.costs[0] == left_alone and rows[0].interval is None:
        return f"The plan as written is no different from {without}: {bare}. Try a task with --interval."
    if advised is rows[-1] and advised is not standing.best:
        return f"The advice is {without}, at {bare}."
    if advised is rows[-1] and written:
        return f"The plan as written does not pay: {figure(standing.costs[0])} per hour, against {bare} for {without}."
    if advised is rows[-1]:
        scope = "No interval" if standing.optimum and standing.optimum.interval is None else "None of these intervals"
        return f"{scope} pays: {without} is cheapest, at {bare}."
    lead = "The plan as written"
    if standing.sweep and advised.interval:
        lead = action(standing.sweep.task, advised.interval, standing.sweep.mode.unit)
    if math.isinf(left_alone):
        return f"{lead}: {figure(cost)} per hour. With {without}, failures come ever more often."
    saving = f", {percent(1 - cost / left_alone)} less than {without}" if left_alone > max(cost, 0) else ""
    return f"{lead}: {figure(cost)} per hour{saving}."


def _passed_over(standing: Standing, advised: Outcome) -> Iterator[str]:
    best, sweep = standing.best, standing.sweep
    if best is not advised:
        lead = f"The cheapest is {_name(best)}, at {figure(standing.cost_of(best))} per hour, but it is not advised"
        if is_allowed(best.risks):
            yield f"{lead}, because it is more than half the P-F interval and leaves too little time to act."
        else:
            yield f"{lead}."
            yield from verdicts(best.risks, _opening(best))
    elif sweep and is_late(sweep.task, advised.interval):
        half = with_unit(sweep.task.pf_interval.mean / 2, sweep.mode.unit, 3)
        yield f"That is more than half the P-F interval, which leaves little time to act. Prefer {half} or less."


def _none_advised(standing: Standing) -> Iterator[str]:
    def nearness(row: Outcome) -> tuple[bool, float]:
        shares = [own.mtbf / own.tolerable_mtbf for own in row.risks if own.mtbf is not None and own.tolerable_mtbf]
        return status_of(row.risks) != MISSED, min([1.0, *shares])

    nearest, best = max(standing.rows, key=nearness), standing.best
    if status_of(nearest.risks) == MISSED:
        yield 'Nothing here is advised, because every row misses a limit. Try "rcmsim decide".'
    else:
        yield "Nothing here is advised, because no row is known to meet every limit."
    yield from verdicts(nearest.risks, _opening(nearest))
    yield f"By cost alone, the cheapest is {_name(best)}, at {figure(standing.cost_of(best))} per hour."


def _optimum(standing: Standing) -> Iterator[str]:
    optimum, sweep = standing.optimum, standing.sweep
    if not (sweep and optimum and optimum.interval):
        return
    where = with_unit(optimum.interval, sweep.mode.unit, 4 if optimum.interval < 100 else 3)
    sentence = f"The optimum by formula is {where}, at {figure(optimum.cost_per_hour, 4)} per hour"
    if not standing.optimum_is_allowed:
        yield f"{sentence}, but that weighs cost alone and is not known to meet every limit."
    elif is_late(sweep.task, optimum.interval):
        yield f"{sentence}, but that is more than half the P-F interval."
    else:
        yield f"{sentence}."


def _neighbours(standing: Standing, advised: Outcome) -> Iterator[str]:
    rows, optimum = standing.rows, standing.optimum
    if len(rows) > 2 and advised is standing.best and (advised is rows[0] or advised is rows[-2]):
        edge = "shortest" if advised is rows[0] else "longest"
        inside = optimum and (rows[0].interval or 0) <= (optimum.interval or 0) <= (rows[-2].interval or 0)
        yield f"The best is at the edge of the range, the {edge} tried{'' if inside else ': widen it'}."
    name = "the best" if advised is standing.best else "the advised row"
    others = [row for row in rows if row is not advised and is_allowed(row.risks)]
    cheaper = [row for row in others if row.cost_per_hour.mean < advised.cost_per_hour.mean]
    if standing.alike:
        yield f"In the simulation, {listed(row.plan for row in standing.alike)} cannot be told apart from {name}."
    elif len(rows) > 2 and others and not cheaper and advised.cost_per_hour.high is not None:
        limited = " that meets the limits" * (len(others) < len(rows) - 1)
        yield f"The simulation tells every other row{limited} apart from {name}."
