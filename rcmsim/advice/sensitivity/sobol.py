"""Global sensitivity: the share of the variance of the cost that each parameter causes, alone and with others."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rcmsim.advice.sensitivity.parameters import Parameter
from rcmsim.advice.sensitivity.points import Sweeper, varies
from rcmsim.advice.sensitivity.remarks import Remark, TodayRuledOut
from rcmsim.common.errors import InputError
from rcmsim.common.results import Bounds, Result
from rcmsim.common.tolerances import ROUNDING

SAMPLES = 256


@dataclass(frozen=True)
class Index:
    parameter: str
    first_order: Bounds
    total: Bounds


@dataclass(frozen=True, kw_only=True)
class Sobol(Result):
    indices: dict[str, tuple[Index, ...]]
    """For the cost of keeping today's advice, and for the regret of doing so. Empty for one that never varies."""
    plan: str
    evaluations: int
    method: str
    confidence: float
    notes: tuple[str, ...]
    remarks: tuple[Remark, ...] = field(default=(), repr=False)

    def _rows(self) -> list[dict[str, Any]]:
        return [{"output": output, **vars(index)} for output, indices in self.indices.items() for index in indices]


def sobol_indices(
    model: Callable[[list[float]], Sequence[float]],
    ranges: dict[str, tuple[float, float]],
    samples: int,
    seed: int,
    confidence: float,
) -> list[tuple[Index, ...]]:
    """For each output of `model`, with each input uniform over its range. The intervals are SALib's bootstrap."""
    from SALib.analyze import sobol as analysis
    from SALib.sample import sobol as sampling

    problem = {"num_vars": len(ranges), "names": list(ranges), "bounds": list(ranges.values())}
    seed = seed % 2**31 + 1  # SALib takes a seed of 0 for none
    inputs = sampling.sample(problem, samples, calc_second_order=False, seed=seed)
    found = []
    for output in np.array([model(row) for row in inputs.tolist()]).T:
        if not varies(output):
            found.append(tuple[Index, ...]())
            continue
        with warnings.catch_warnings(action="ignore"):
            shares = analysis.analyze(problem, output, calc_second_order=False, conf_level=confidence, seed=seed)
        first, total = (
            [
                Bounds(value, value - margin, value + margin)
                for value, margin in np.column_stack([shares[key], shares[f"{key}_conf"]]).tolist()
            ]
            for key in ("S1", "ST")
        )
        indices = map(Index, ranges, first, total)
        found.append(tuple(sorted(indices, key=lambda index: -index.total.estimate)))
    return found


def sobol(sweeper: Sweeper, parameters: Sequence[Parameter], samples: int | None) -> Sobol:
    parameters = [parameter.extremes() for parameter in parameters]
    if words := [parameter.path for parameter in parameters if not parameter.numbers]:
        raise InputError(f"--vary {words[0]}: Sobol indices need a range of numbers, as in 100:2000 or x0.5:x2.")
    size = 2 ** max(4, math.ceil(math.log2(samples or SAMPLES)))  # Sobol's sequence is balanced at powers of two
    evaluations, simulation, methods = size * (len(parameters) + 2), sweeper.project.fleet.simulation, set()
    sweeper.prepare(evaluations, parameters)
    allowed: list[bool] = []

    def model(row: list[float]) -> tuple[float, float]:
        point = sweeper.at(
            [
                (parameter, math.floor(value) if parameter.whole else value)
                for parameter, value in zip(parameters, row, strict=True)
            ]
        )
        methods.add(point.method)
        allowed.append(point.today_is_allowed)
        return point.ranked_costs[sweeper.base.followed_index], point.regret

    ranges = {
        parameter.path: (parameter.numbers[0], parameter.numbers[1] + parameter.whole * (1 - ROUNDING))
        for parameter in parameters
    }
    cost, regret = sobol_indices(model, ranges, size, simulation.seed, simulation.confidence)
    if sweeper.base.advised and not all(allowed):
        sweeper.remarks.append(TodayRuledOut(allowed.count(False) / len(allowed)))
    return Sobol(
        indices={"cost_per_hour": cost, "regret": regret},
        plan=sweeper.base.followed.plan,
        evaluations=evaluations,
        method=" and ".join(sorted(methods)),
        confidence=simulation.confidence,
        notes=sweeper.project.fleet.notes,
        remarks=tuple(sweeper.remarks),
    )
