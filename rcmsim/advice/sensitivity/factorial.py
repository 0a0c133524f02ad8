"""A two-level full factorial, with its main effects and the interactions of pairs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, product
from typing import Any

import numpy as np

from rcmsim.advice.sensitivity.parameters import Parameter, Value
from rcmsim.advice.sensitivity.points import Sweeper, varies
from rcmsim.advice.sensitivity.remarks import PointsWithoutAdvice, Remark
from rcmsim.common.errors import InputError
from rcmsim.common.results import Result

MAX_FACTORS = 10


@dataclass(frozen=True)
class Effect:
    """The mean response where the factor is high (for a pair, where the two are alike), less the mean elsewhere."""

    factors: tuple[str, ...]
    effect: float
    share: float
    """Of the response's variance."""


@dataclass(frozen=True)
class Corner:
    values: dict[str, Value]
    response: float


@dataclass(frozen=True, kw_only=True)
class Factorial(Result):
    response: str
    mean: float
    effects: tuple[Effect, ...]
    points: tuple[Corner, ...]
    method: str
    notes: tuple[str, ...]
    remarks: tuple[Remark, ...] = field(default=(), repr=False)

    def _rows(self) -> list[dict[str, Any]]:
        return [vars(effect) | {"factors": " x ".join(effect.factors)} for effect in self.effects]


def corners(parameters: Sequence[Parameter]) -> list[list[tuple[Parameter, Value]]]:
    if len(parameters) > MAX_FACTORS:
        raise InputError(
            f"a factorial of {len(parameters)} factors has {2 ** len(parameters):,} points, and the limit is "
            f"{MAX_FACTORS} factors. Name those that matter with --vary."
        )
    return [
        list(zip(parameters, levels, strict=True))
        for levels in product(*(parameter.extremes().values for parameter in parameters))
    ]


def effects(names: Sequence[str], responses: Sequence[float]) -> tuple[Effect, ...]:
    """The responses are in the order of `corners`. The largest effect comes first."""
    signs, values = np.array(list(product((-1, 1), repeat=len(names)))), np.array(responses)
    found = []
    for columns in (*combinations(range(len(names)), 1), *combinations(range(len(names)), 2)):
        effect = float(2 * (signs[:, columns].prod(axis=1) * values).mean())
        share = effect**2 / 4 / float(values.var()) if varies(values) else 0.0
        found.append(Effect(tuple(names[i] for i in columns), effect, share))
    return tuple(sorted(found, key=lambda found_effect: -abs(found_effect.effect)))


def factorial_of(
    response: str, parameters: Sequence[Parameter], responses: Sequence[float], method: str, notes: Sequence[str]
) -> Factorial:
    shown = ({parameter.path: parameter.shown(value) for parameter, value in corner} for corner in corners(parameters))
    found = effects([parameter.path for parameter in parameters], responses)
    return Factorial(
        response=response,
        mean=float(np.mean(responses)),
        effects=found,
        points=tuple(map(Corner, shown, responses)),
        method=method,
        notes=tuple(notes),
    )


def factorial(sweeper: Sweeper, parameters: Sequence[Parameter]) -> Factorial:
    """Of the cost per hour at each corner's own advised interval."""
    every = corners(parameters)
    sweeper.prepare(len(every), parameters)
    points = [sweeper.at(corner) for corner in every]
    if unsafe := sum(point.advised is None for point in points):
        sweeper.remarks.append(PointsWithoutAdvice(unsafe))
    method = " and ".join(sorted({point.method for point in points}))
    found = factorial_of(
        "cost_per_hour", parameters, [point.cost for point in points], method, sweeper.project.fleet.notes
    )
    return replace(found, remarks=tuple(sweeper.remarks))
