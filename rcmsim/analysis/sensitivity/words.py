"""What a grid or a tornado shows, in plain sentences."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from rcmsim.analysis.risk import is_allowed, judge
from rcmsim.analysis.risk_words import awaiting_redesign, verdicts
from rcmsim.analysis.sensitivity.parameters import Parameter
from rcmsim.analysis.sensitivity.points import Best, Point
from rcmsim.analysis.sensitivity.switches import Switch
from rcmsim.common.words import figure, listed, percent
from rcmsim.fleet.model import Fleet

_MOST_MOVES = 3


def limits_today(base: Point, cheapest: Fleet) -> Iterator[str]:
    if base.advised is None:
        yield "Nothing is advised, because no row is known to reach every tolerable MTBF."
    elif not is_allowed(risks := judge(cheapest)):
        yield f"The cheapest is {base.best.plan}, but it is not advised."
        yield from verdicts(risks, f"With {base.best.plan}")
    yield from filter(None, [awaiting_redesign(base.risks).strip()])


def _plan(row: Best | None) -> str:
    return row.plan if row else "nothing"


def switch_sentences(
    base: Point, parameters: Sequence[Parameter], switches: Sequence[Switch], *, only_today: bool, inspects: bool
) -> Iterator[str]:
    today = _plan(base.advised)
    for switch in switches:
        name, where = f"the {switch.parameter.name}", switch.parameter.in_words(switch.value)
        before, after = _plan(switch.before), _plan(switch.after)
        why = f", because of {'a limit or the time needed to act' if inspects else 'a limit'}" * switch.by_limit
        if switch.parameter.scaled and abs(switch.value - 1) < 0.005 and today in (before, after):
            way, other = ("rises", after) if before == today else ("falls", before)
            yield f"{today[:1].upper()}{today[1:]} gives way to {other} as soon as {name} {way}{why}."
            continue
        stays = f"{today[:1].upper()}{today[1:]} is advised until {name}"
        if before == today:
            yield f"{stays} reaches {where}; then it is {after}{why}."
        elif after == today:
            yield f"{stays} falls to {where}; then it is {before}{why}."
        elif not only_today:
            yield f"When {name} reaches {where}, the advice changes from {before} to {after}{why}."
    if steady := [own.name for own in parameters if own.numbers and not any(s.parameter is own for s in switches)]:
        yield f"The advice does not change over the values tried for the {listed(steady, 'or', 4)}."


def cost_moves(base: Point, moves: Sequence[tuple[str | None, Sequence[Point]]]) -> Iterator[str]:
    """For each named parameter, largest first, or for a whole grid, which has no name."""
    today = base._costs[base._index]
    for place, (name, points) in enumerate(moves[:_MOST_MOVES]):
        costs = [point._costs[base._index] for point in points]
        if not costs or not all(map(math.isfinite, costs)):
            continue
        low, high = min(costs), max(costs)
        cause = f"with the {name}" if name else "over the values tried"
        if high - low <= 1e-9 * abs(high):
            yield from [f"The cost of {base.followed.plan} does not move over the values tried."] * (place == 0)
            return
        shares = f" ({_change(low, today)} to {_change(high, today)} on today's)" if today > 0 else ""
        lead = "It moves" if place else f"The cost of {base.followed.plan} moves{' most' * bool(name)}"
        yield f"{lead} {cause}, from {figure(low)} to {figure(high)} per hour{shares}."


def _change(cost: float, today: float) -> str:
    return ("+" if cost >= today else "-") + percent(abs(cost / today - 1))
