"""Drawing from a `Law` through its inverse distribution function, one random number for each value."""

from __future__ import annotations

import math

from scipy.special.cython_special import gammaincc, gammainccinv, log_ndtr, ndtri, ndtri_exp

from rcmsim.common.compiling import in_compiled_code
from rcmsim.fleet.streams import uniform
from rcmsim.fleet.tables import CONSTANT, GAMMA, LOGNORMAL, NEVER, NORMAL, TRIANGULAR, UNIFORM, WEIBULL, Law


def draw(law: Law, key: int, index: int) -> float:
    family = law.family
    if family == CONSTANT:
        return law.a
    luck = uniform(key + law.stream, index)
    if family == UNIFORM:
        return law.b - luck * (law.b - law.a)
    if family == LOGNORMAL:
        return math.exp(law.a - law.b * ndtri(luck))
    if family == WEIBULL:
        return law.a * math.exp(law.c * math.log(-math.log(luck)))  # quicker than a power
    return _beyond(law, 0.0, luck)


def draw_beyond(law: Law, key: int, index: int, age: float) -> float:
    """The age at failure of a part that has lasted to `age`."""
    if age <= 0.0:
        return draw(law, key, index)
    return max(age, _beyond(law, age, uniform(key + law.stream, index)))


@in_compiled_code("called")
def _beyond(law: Law, age: float, luck: float) -> float:
    """The age at which survival has fallen to `luck` times what it was at `age`."""
    family, a, b, c = law.family, law.a, law.b, law.c
    if family == WEIBULL:
        if age > a and b * math.log(age / a) > 600.0:
            return age
        return a * ((age / a) ** b - math.log(luck)) ** c
    if family == CONSTANT:
        return a
    if family == UNIFORM:
        return b - luck * (b - max(age, a))
    if family == TRIANGULAR:
        rising, falling = (c - a) * (b - a), (c - a) * (c - b)
        alive = 1.0 if age <= a else 1.0 - (age - a) * (age - a) / rising if age < b else 0.0
        if a < age and b <= age < c:
            alive = (c - age) * (c - age) / falling
        left = alive * luck
        return c - math.sqrt(left * falling) if left * (c - a) <= c - b else a + math.sqrt((1.0 - left) * rising)
    if family == NORMAL:
        return max(0.0, a - b * ndtri_exp(log_ndtr((a - age) / b) + math.log(luck)))
    if family == LOGNORMAL:
        return math.exp(a - b * ndtri_exp(log_ndtr((a - math.log(age)) / b) + math.log(luck)))
    if family == GAMMA:
        left = gammaincc(a, age / b) * luck
        return b * gammainccinv(a, left) if left > 1e-300 else age - b * math.log(luck)
    steady = -math.log(luck) * math.exp(min(-a - b * age, 600.0))  # log-linear
    if b == 0.0:
        return age + steady
    return age + math.log1p(b * steady) / b if b * steady > -1.0 else NEVER
