"""What a grid or a tornado shows, in plain sentences."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from rcmsim.advice.risk import is_allowed, judge
from rcmsim.advice.sensitivity.parameters import Parameter
from rcmsim.advice.sensitivity.points import Best, Point
from rcmsim.advice.sensitivity.switches import Switch
from rcmsim.common.words import figure, listed, percent
from rcmsim.model.fleet import Fleet
from rcmsim.reporting.text.risk import awaiting_redesign, verdicts

_MOST_MOVES = 3


def limits_today(base: Point, cheapest: Fleet) -> Iterator[str]:
    if base.advised is None:
        yield "Nothing is advised, because no row is known to reach every tolerable MTBF."
    elif not is_allowed(risks := judge(cheapest)):
        yield f"The cheapest is {_plan(base.best)}, but it is not advised."
        yield from verdicts(risks, f"With {_plan(base.best)}")
    yield from filter(None, [awaiting_redesign(base.risks).strip()])


def _plan(row: Best) -> str:
    names = {"as written": "the plan as written", "run to failure": "running to failure"}
    return (names | {"without the task": "leaving the task out"}).get(row.plan, row.plan)


def _switch_sentence(base: Point, switch: Switch, *, only_today: bool, inspects: bool) -> str | None:
    name, where = f"the {switch.parameter.name}", switch.parameter.in_words(switch.value)
    before, after, today = (row and _plan(row) for row in (switch.before, switch.after, base.advised))
    cause = "a limit or the time needed to act" if inspects else "a limit"
    why = f", because of {cause}" if switch.by_limit else ""
    if today and today in (before, after):
        rises, other = (True, after) if before == today else (False, before)
        then = f"then it is {other}{why}" if other else "then no row is known to meet every limit"
        lead = f"{today[:1].upper()}{today[1:]} is advised"
        if switch.parameter.scaled and abs(switch.value - 1) < 0.005:
            return f"{lead} only until {name} {'rises' if rises else 'falls'} at all; {then}."
        return f"{lead} until {name} {'reaches' if rises else 'falls to'} {where}; {then}."
    if before is None or after is None:
        side, advised = ("below", after) if before is None else ("above", before)
        sentence = f"With {name} {side} {where}, no row is known to meet every limit; from there it is {advised}."
        return None if only_today and today else sentence
    return None if only_today else f"When {name} reaches {where}, the advice changes from {before} to {after}{why}."


def switch_sentences(
    base: Point, parameters: Sequence[Parameter], switches: Sequence[Switch], *, only_today: bool, inspects: bool
) -> Iterator[str]:
    yield from filter(None, (_switch_sentence(base, own, only_today=only_today, inspects=inspects) for own in switches))
    if steady := [own.name for own in parameters if own.numbers and not any(s.parameter is own for s in switches)]:
        yield f"The advice does not change over the values tried for the {listed(steady, 'or', 4)}."


def cost_moves(base: Point, moves: Sequence[tuple[str | None, Sequence[Point]]]) -> Iterator[str]:
    """For each named parameter, largest first, or for a whole grid, which has no name."""
    today = base.cost
    for place, (name, points) in enumerate(moves[:_MOST_MOVES]):
        costs = [point.ranked_costs[base.followed_index] for point in points]
        if not costs or not all(map(math.isfinite, costs)):
            continue
        low, high = min(costs), max(costs)
        cause = f"with the {name}" if name else "over the values tried"
        if high - low <= 1e-9 * abs(high):
            yield from [f"The cost of {_plan(base.followed)} does not move over the values tried."] * (place == 0)
            return
        shares = f" ({_change(low, today)} to {_change(high, today)} on today's)" if today > 0 else ""
        lead = "It moves" if place else f"The cost of {_plan(base.followed)} moves{' most' * bool(name)}"
        yield f"{lead} {cause}, from {figure(low)} to {figure(high)} per hour{shares}."


def _change(cost: float, today: float) -> str:
    return ("+" if cost >= today else "-") + percent(abs(cost / today - 1))
