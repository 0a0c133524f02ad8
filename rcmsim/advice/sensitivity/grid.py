"""Values tried alone, in a grid or as a tornado, and the points at which the best interval switches."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from rcmsim.advice.risk import judge
from rcmsim.advice.sensitivity.parameters import Parameter
from rcmsim.advice.sensitivity.points import Point, Sweeper
from rcmsim.advice.sensitivity.remarks import Remark, Shortcut
from rcmsim.advice.sensitivity.switches import Switch, Tried, switches_of
from rcmsim.common.results import Result
from rcmsim.model.limits import Risk


@dataclass(frozen=True)
class Bar:
    """The cost of keeping today's advice with one parameter low, and high."""

    parameter: str
    low: Point
    high: Point
    cost_at_low: float
    cost_at_high: float


@dataclass(frozen=True)
class CostRange:
    """Of keeping today's advice, as one parameter moves or, with None, as all do."""

    parameter: Parameter | None
    costs: list[float]


@dataclass(frozen=True, kw_only=True)
class Sensitivity(Result):
    base: Point
    points: tuple[Point, ...]
    switches: tuple[Switch, ...]
    """Of the cheapest row."""
    advised_switches: tuple[Switch, ...]
    tornado: tuple[Bar, ...] | None
    advice: tuple[str, ...] = ()
    """In words, which `reporting` adds."""
    unit: str | None
    currency: str
    notes: tuple[str, ...]
    parameters: tuple[Parameter, ...] = field(repr=False)
    risks_of_cheapest: tuple[Risk, ...] = field(repr=False)
    """In the study as written."""
    is_of_inspection: bool = field(repr=False)
    cost_ranges: tuple[CostRange, ...] = field(repr=False)
    """For each bar of a tornado, or for a whole grid."""
    remarks: tuple[Remark, ...] = field(repr=False)

    def _data(self) -> dict[str, Any]:
        names = ("switches", "advised_switches")
        return super()._data() | {name: [switch.as_data() for switch in getattr(self, name)] for name in names}

    def _rows(self) -> list[dict[str, Any]]:
        return [
            (dict(zip(("parameter", "value"), *point.values.items(), strict=True)) if self.tornado else point.values)
            | {"best_interval": point.best.interval, "cost_per_hour": point.best.cost_per_hour}
            | {"availability": point.best.availability, "regret": point.regret, "method": point.method}
            | {"advised": point.advised and point.advised.plan}
            | {"advised_interval": point.advised and point.advised.interval}
            | {"advised_cost_per_hour": point.advised and point.advised.cost_per_hour.value}
            for point in self.points
        ]


def grid(sweeper: Sweeper, parameters: Sequence[Parameter]) -> Sensitivity:
    """Every combination, the last parameter changing fastest."""
    sweeper.prepare(math.prod(len(parameter.values) for parameter in parameters), parameters)
    points = [
        sweeper.at(list(zip(parameters, values, strict=True)))
        for values in product(*(parameter.values for parameter in parameters))
    ]
    tried = []
    for parameter in parameters:
        known = dict(zip(parameter.values, points, strict=True)) if len(parameters) == 1 else {}
        # Switches are for each parameter alone. Between its ends the search finds them all, so few points are needed.
        values = parameter.numbers if known else sorted({*parameter.numbers[::4], *parameter.numbers[-1:]})
        tried.append(
            (parameter, [Tried(value, known.get(value) or sweeper.at([(parameter, value)])) for value in values])
        )
    if len(parameters) > 1:
        sweeper.remarks.append(Shortcut.SWITCHES_ONE_BY_ONE)
    return _result(sweeper, parameters, points, tried, None)


def tornado(sweeper: Sweeper, parameters: Sequence[Parameter]) -> Sensitivity:
    """Each parameter by itself at its two ends, the one that moves the cost most first."""
    parameters = [parameter.extremes() for parameter in parameters]
    sweeper.prepare(2 * len(parameters), parameters)
    today, bars, tried = sweeper.base.followed_index, [], {}
    for parameter in parameters:
        low, high = (sweeper.at([(parameter, value)]) for value in parameter.values)
        bars.append(Bar(parameter.path, low, high, low.ranked_costs[today], high.ranked_costs[today]))
        ends, present = list(map(Tried, parameter.numbers, (low, high))), 1.0 if parameter.scaled else parameter.present
        if ends and present is not None and ends[0].value < present < ends[1].value:
            ends.insert(1, Tried(present, sweeper.base))  # so that no switch is put on the wrong side of today
        tried[parameter.path] = parameter, ends
    bars.sort(key=lambda bar: -abs(bar.cost_at_high - bar.cost_at_low))
    points = [point for bar in bars for point in (bar.low, bar.high)]
    return _result(sweeper, parameters, points, [tried[bar.parameter] for bar in bars], tuple(bars))


def _result(
    sweeper: Sweeper,
    parameters: Sequence[Parameter],
    points: list[Point],
    tried: list[tuple[Parameter, list[Tried]]],
    bars: tuple[Bar, ...] | None,
) -> Sensitivity:
    base, of_best, of_advised = sweeper.base, [], []
    for parameter, ends in tried:
        cheapest, advised = switches_of(sweeper, parameter, ends)
        of_best += cheapest
        of_advised += advised
    today = base.followed_index
    if bars:
        ranges = [CostRange(parameter, [end.point.ranked_costs[today] for end in ends]) for parameter, ends in tried]
    else:
        ranges = [CostRange(None, [point.ranked_costs[today] for point in points])]
    if any(point.method == "simulation" for point in points):
        sweeper.remarks.append(Shortcut.POINTS_SIMULATED)
    return Sensitivity(
        base=base,
        points=tuple(points),
        switches=tuple(of_best),
        advised_switches=tuple(of_advised),
        tornado=bars,
        unit=sweeper.sweep.mode.unit if sweeper.sweep else None,
        currency=sweeper.project.fleet.currency,
        notes=sweeper.project.fleet.notes,
        parameters=tuple(parameters),
        risks_of_cheapest=judge(sweeper.rows[base.best_index].fleet),
        is_of_inspection=sweeper.sweep is not None and sweeper.sweep.task.kind == "on_condition",
        cost_ranges=tuple(ranges),
        remarks=tuple(sweeper.remarks),
    )
