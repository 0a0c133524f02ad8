"""Drawing from a `DistributionRow` through its inverse distribution function, one random number for each value."""

from __future__ import annotations

import math

from scipy.special.cython_special import gammaincc, gammainccinv, log_ndtr, ndtri_exp

from rcmsim.common.compiling import in_compiled_code
from rcmsim.simulation.random_numbers import uniform
from rcmsim.simulation.series import IN_BLOCKS
from rcmsim.simulation.state import Asset
from rcmsim.simulation.tables import (
    CONSTANT,
    GAMMA,
    LOGNORMAL,
    NEVER,
    NORMAL,
    TRIANGULAR,
    UNIFORM,
    WEIBULL,
    WEIBULL_3,
    WEIBULL_MIXTURE,
    DistributionRow,
)


@in_compiled_code("replaced")
def draw_for(asset: Asset, distribution: DistributionRow, index: int) -> float:
    """Each engine draws the commonest families many at a time, and keeps the values until they are wanted."""
    if distribution.family == CONSTANT:
        return distribution.a
    if distribution.family in IN_BLOCKS:
        return asset.drawn.value(distribution, index)
    return draw_beyond(distribution, asset.state.key, index, 0.0)


@in_compiled_code("called")
def draw_beyond(distribution: DistributionRow, key: int, index: int, age: float) -> float:
    """The age at failure of a part that has lasted to `age`."""
    return max(age, _beyond(distribution, age, uniform(key + distribution.stream, index)))


def _beyond(distribution: DistributionRow, age: float, uniform_number: float) -> float:
    """The age at which survival has fallen to `uniform_number` times what it was at `age`."""
    family, a, b, c = distribution.family, distribution.a, distribution.b, distribution.c
    if family == WEIBULL:
        return _weibull_beyond(a, b, age, uniform_number)
    if family == WEIBULL_3:
        return c + _weibull_beyond(a, b, max(age - c, 0.0), uniform_number)
    if family == WEIBULL_MIXTURE:  # the one number picks the kind, among those still alive, and then the life
        d, e = distribution.d, distribution.e
        first = a / (a + (1.0 - a) * math.exp(min(_weibull_hazard(b, c, age) - _weibull_hazard(d, e, age), 600.0)))
        if uniform_number <= first:
            return _weibull_beyond(b, c, age, uniform_number / first)
        return _weibull_beyond(d, e, age, (uniform_number - first) / (1.0 - first))
    if family == CONSTANT:
        return a
    if family == UNIFORM:
        return b - uniform_number * (b - max(age, a))
    if family == TRIANGULAR:
        rising, falling = (c - a) * (b - a), (c - a) * (c - b)
        alive = 1.0 if age <= a else 1.0 - (age - a) * (age - a) / rising if age < b else 0.0
        if a < age and b <= age < c:
            alive = (c - age) * (c - age) / falling
        left = alive * uniform_number
        return c - math.sqrt(left * falling) if left * (c - a) <= c - b else a + math.sqrt((1.0 - left) * rising)
    if family == NORMAL:
        return max(0.0, a - b * ndtri_exp(log_ndtr((a - age) / b) + math.log(uniform_number)))
    if family == LOGNORMAL:
        log_alive = log_ndtr((a - math.log(age)) / b) if age > 0.0 else 0.0
        return math.exp(a - b * ndtri_exp(log_alive + math.log(uniform_number)))
    if family == GAMMA:
        left = gammaincc(a, age / b) * uniform_number
        return b * gammainccinv(a, left) if left > 1e-300 else age - b * math.log(uniform_number)
    steady = -math.log(uniform_number) * math.exp(min(-a - b * age, 600.0))  # log-linear
    if b == 0.0:
        return age + steady
    return age + math.log1p(b * steady) / b if b * steady > -1.0 else NEVER


def _weibull_hazard(scale: float, shape: float, age: float) -> float:
    return math.exp(min(shape * math.log(age / scale), 600.0)) if age > 0.0 else 0.0


def _weibull_beyond(scale: float, shape: float, age: float, uniform_number: float) -> float:
    if age > scale and shape * math.log(age / scale) > 600.0:
        return age
    return scale * ((age / scale) ** shape - math.log(uniform_number)) ** (1.0 / shape)
