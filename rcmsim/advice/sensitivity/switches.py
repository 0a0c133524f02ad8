"""The values of a parameter at which the cheapest row changes, and those at which the advised one does."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from rcmsim.advice.sensitivity.parameters import Parameter
from rcmsim.advice.sensitivity.points import Point, PricedRow, Sweeper
from rcmsim.common.tolerances import ROUNDING

_STEPS = {"formula": 60, "simulation": 4}
_HALVINGS = {"formula": 12, "simulation": 5}
_DEEPEST = 40


class Tried(NamedTuple):
    value: float
    point: Point


@dataclass(frozen=True)
class Switch:
    """Passing `value` upwards, the row changes from `before` to `after`. None stands for no row at all."""

    parameter: Parameter
    value: float
    before: PricedRow | None
    after: PricedRow | None
    by_limit: bool = False

    def as_data(self) -> dict[str, Any]:
        return {
            "parameter": self.parameter.path,
            "value": self.value,
            "scaled": self.parameter.scaled,
            "from": self.before and self.before.interval,
            "to": self.after and self.after.interval,
            "from_plan": self.before and self.before.plan,
            "to_plan": self.after and self.after.plan,
        }


def switches_of(sweeper: Sweeper, parameter: Parameter, tried: Sequence[Tried]) -> tuple[list[Switch], list[Switch]]:
    """Those of the cheapest row, and those of the advised one."""
    cheapest, advised = list[Switch](), list[Switch]()
    for low, high in pairwise(tried):
        found = list(_of_cheapest(sweeper, parameter, low, high))
        cheapest += found
        is_free = all(end.point.advised_index == end.point.best_index for end in (low, high))
        advised += found if is_free else _of_advised(sweeper, parameter, low, high, _HALVINGS[high.point.method])
    return cheapest, advised


def _of_cheapest(sweeper: Sweeper, parameter: Parameter, low: Tried, high: Tried, depth: int = 0) -> Iterator[Switch]:
    """Solves for equal costs by false position, and splits the span when a third interval turns out best inside it."""
    before, after = low.point.best_index, high.point.best_index
    if before == after:
        return

    def lead(tried: Tried) -> float:
        return tried.point.ranked_costs[before] - tried.point.ranked_costs[after]

    for step in range(64 if parameter.whole else _STEPS[high.point.method]):
        below, above, halfway = lead(low), lead(high), (low.value + high.value) / 2
        share = below / (below - above) if below != above else 0.5
        value = low.value + (min(max(share, 0.0), 1.0) if math.isfinite(share) else 0.5) * (high.value - low.value)
        if parameter.whole:
            value = high.value
        if high.value - low.value <= (1 if parameter.whole else ROUNDING * abs(value)):
            break
        trial = halfway // 1 if parameter.whole else halfway if step % 2 else value
        middle = Tried(trial, sweeper.at([(parameter, trial)]))
        if middle.point.best_index not in (before, after) and depth < _DEEPEST:
            yield from _of_cheapest(sweeper, parameter, low, middle, depth + 1)
            yield from _of_cheapest(sweeper, parameter, middle, high, depth + 1)
            return
        if (
            not parameter.whole
            and abs(lead(middle)) <= 1e-8 * abs(middle.point.ranked_costs[before])
            and trial == value
        ):
            break
        low, high = (middle, high) if middle.point.best_index == before else (low, middle)
    yield Switch(parameter, value, low.point.best, high.point.best)


def _of_advised(sweeper: Sweeper, parameter: Parameter, low: Tried, high: Tried, halvings: int) -> Iterator[Switch]:
    """By halving, because at a limit the advice jumps without any two costs being equal."""
    before, after = low.point.advised_index, high.point.advised_index
    if before == after:
        return
    halfway = (low.value + high.value) / 2
    if high.value - low.value <= 1 if parameter.whole else halvings == 0:
        # Where cost alone decides, each row is the cheaper of the two on its own side.
        by_cost = (
            before is not None
            and after is not None
            and all(
                end.point.ranked_costs[ours] <= end.point.ranked_costs[other]
                for end, ours, other in ((low, before, after), (high, after, before))
            )
        )
        value = high.value if parameter.whole else halfway
        yield Switch(parameter, value, low.point.advised, high.point.advised, by_limit=not by_cost)
        return
    trial = halfway // 1 if parameter.whole else halfway
    middle = Tried(trial, sweeper.at([(parameter, trial)]))
    yield from _of_advised(sweeper, parameter, low, middle, halvings - 1)
    yield from _of_advised(sweeper, parameter, middle, high, halvings - 1)
