"""Values tried alone, in a grid or as a tornado, and the points at which the best interval switches."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from typing import Any

from rcmsim.analysis.sensitivity.parameters import Parameter
from rcmsim.analysis.sensitivity.points import Best, Point, Sweeper
from rcmsim.common.results import Result
from rcmsim.common.words import listed

_STEPS = {"formula": 60, "simulation": 4}


@dataclass(frozen=True)
class Switch:
    """Passing `value` upwards, the best changes from `before` to `after`."""

    parameter: Parameter
    value: float
    before: Best
    after: Best

    def as_data(self) -> dict[str, Any]:
        sides = {"from": self.before.interval, "to": self.after.interval}
        return {"parameter": self.parameter.path, "value": self.value, "scaled": self.parameter.scaled, **sides}


@dataclass(frozen=True)
class Bar:
    """The cost of keeping today's best with one parameter low, and high."""

    parameter: str
    low: Point
    high: Point
    cost_at_low: float
    cost_at_high: float


@dataclass(frozen=True)
class Sensitivity(Result):
    base: Point
    points: tuple[Point, ...]
    switches: tuple[Switch, ...]
    tornado: tuple[Bar, ...] | None
    advice: tuple[str, ...]
    unit: str | None
    currency: str
    notes: tuple[str, ...]
    _parameters: tuple[Parameter, ...]

    def _data(self) -> dict[str, Any]:
        return super()._data() | {"switches": [switch.as_data() for switch in self.switches]}

    def _rows(self) -> list[dict[str, Any]]:
        return [
            (dict(zip(("parameter", "value"), *point.values.items(), strict=True)) if self.tornado else point.values)
            | {"best_interval": point.best.interval, "cost_per_hour": point.best.cost_per_hour}
            | {"availability": point.best.availability, "regret": point.regret, "method": point.method}
            for point in self.points
        ]


def grid(sweeper: Sweeper, parameters: Sequence[Parameter]) -> Sensitivity:
    """Every combination, the last parameter changing fastest."""
    sweeper.plan(math.prod(len(own.values) for own in parameters), parameters)
    points = [
        sweeper.at(list(zip(parameters, own, strict=True))) for own in product(*(own.values for own in parameters))
    ]
    switches = []
    for own in parameters:
        known = dict(zip(own.values, points, strict=True)) if len(parameters) == 1 else {}
        # Switches are for each parameter alone. Between its ends the search finds them all, so few points are needed.
        values = own.numbers if known else sorted({*own.numbers[::4], *own.numbers[-1:]})
        switches += _switches(
            sweeper, own, [(value, known.get(value) or sweeper.at([(own, value)])) for value in values]
        )
    if len(parameters) > 1:
        sweeper.notes.append("Switch points are for each parameter alone, with the others as the scenario has them.")
    return _result(sweeper, parameters, points, switches, None)


def tornado(sweeper: Sweeper, parameters: Sequence[Parameter]) -> Sensitivity:
    """Each parameter by itself at its two ends, the one that moves the cost most first."""
    parameters = [own.extremes() for own in parameters]
    sweeper.plan(2 * len(parameters), parameters)
    today, bars, switches = sweeper.base._index, [], {}
    for own in parameters:
        low, high = (sweeper.at([(own, value)]) for value in own.values)
        bars.append(Bar(own.path, low, high, low._costs[today], high._costs[today]))
        switches[own.path] = _switches(sweeper, own, list(zip(own.numbers, (low, high), strict=False)))
    bars.sort(key=lambda bar: -abs(bar.cost_at_high - bar.cost_at_low))
    points = [point for bar in bars for point in (bar.low, bar.high)]
    return _result(sweeper, parameters, points, [own for bar in bars for own in switches[bar.parameter]], tuple(bars))


Tried = tuple[float, Point]


def _switches(sweeper: Sweeper, parameter: Parameter, tried: Sequence[Tried]) -> list[Switch]:
    return [switch for low, high in pairwise(tried) for switch in _between(sweeper, parameter, low, high)]


def _between(sweeper: Sweeper, parameter: Parameter, low: Tried, high: Tried, depth: int = 0) -> Iterator[Switch]:
    """Solves for equal costs by false position, and splits the span when a third interval turns out best inside it."""
    before, after = low[1]._index, high[1]._index
    if before == after:
        return

    def lead(tried: Tried) -> float:
        return tried[1]._costs[before] - tried[1]._costs[after]

    for step in range(64 if parameter.whole else _STEPS[high[1].method]):
        below, above = lead(low), lead(high)
        share = min(max(below / (below - above), 0.0), 1.0) if below != above else 0.5
        value = low[0] + share * (high[0] - low[0])
        if parameter.whole:
            value = high[0]
        if high[0] - low[0] <= (1 if parameter.whole else 1e-9 * abs(value)):
            break
        trial = (low[0] + high[0]) // 2 if parameter.whole else (low[0] + high[0]) / 2 if step % 2 else value
        middle = trial, sweeper.at([(parameter, trial)])
        if middle[1]._index not in (before, after) and depth < 40:
            yield from _between(sweeper, parameter, low, middle, depth + 1)
            yield from _between(sweeper, parameter, middle, high, depth + 1)
            return
        if not parameter.whole and abs(lead(middle)) <= 1e-8 * abs(middle[1]._costs[before]) and trial == value:
            break
        low, high = (middle, high) if middle[1]._index == before else (low, middle)
    yield Switch(parameter, value, low[1].best, high[1].best)


def _result(
    sweeper: Sweeper,
    parameters: Sequence[Parameter],
    points: list[Point],
    switches: list[Switch],
    bars: tuple[Bar, ...] | None,
) -> Sensitivity:
    today, advice = sweeper.base.best, []
    for switch in switches:
        path, where = f"the {switch.parameter.name}", switch.parameter.in_words(switch.value)
        if switch.before.plan == today.plan:
            advice.append(
                f"{_capital(today.plan)} stays best until {path} reaches {where}; then it is {switch.after.plan}."
            )
        elif switch.after.plan == today.plan:
            advice.append(
                f"{_capital(today.plan)} stays best until {path} falls to {where}; then it is {switch.before.plan}."
            )
        elif not bars:
            advice.append(
                f"When {path} reaches {where}, the best changes from {switch.before.plan} to {switch.after.plan}."
            )
    if steady := [own.name for own in parameters if own.numbers and not any(s.parameter is own for s in switches)]:
        advice.append(f"The best does not change over the values tried for the {listed(steady, 'or', 4)}.")
    if any(point.method == "simulation" for point in points):
        sweeper.notes.append("There is no formula here, so points are simulated, all on the same random numbers.")
    unit, currency = sweeper.subject[0].unit if sweeper.subject else None, sweeper.project.fleet.currency
    return Sensitivity(
        sweeper.base,
        tuple(points),
        tuple(switches),
        bars,
        tuple(advice),
        unit,
        currency,
        tuple(sweeper.notes),
        tuple(parameters),
    )


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
