"""Drawing many values at once from the commonest distributions, in plain arithmetic on vectors.

The C library's logarithm and exponential take one number at a time, so they are given here as series, which agree with
it to about 1 part in 10^13. The SimPy engine applies these functions to NumPy arrays, and the compiled engine to
`engines/lanes.py`. Both must get the same bits, or two events that rounding leaves almost tied could change places.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from rcmsim.simulation.random_numbers import FIRST, GOLDEN, SECOND
from rcmsim.simulation.tables import LOGNORMAL, UNIFORM, WEIBULL

Vector = Any
_MANTISSA_BITS, _EXPONENT_BIAS = 52, 1023
_BITS_OF_ONE, _BITS_OF_ROOT_HALF, _BITS_OF_TWO_TO_52 = 0x3FF0000000000000, 0x3FE6A09E667F3BCD, 0x4330000000000000
_LEAST_POWER, _MOST_POWER = -708.0, 709.0
"""Of e, for a result that a float can hold."""
_TO_WHOLE = 1.5 * 2.0**_MANTISSA_BITS + _EXPONENT_BIAS
"""Adding this rounds to a whole number, and leaves in the lowest bits the exponent of 2 to that power."""
_ATANH = tuple(2 / odd for odd in range(1, 17, 2))
_CENTRE_ENDS, _TAIL_STARTS = 0.425, 1.6
# The numerators and denominators of Wichura's algorithm AS 241, Applied Statistics 37 (1988), constants first.
# fmt: off
_CENTRE = (
    (3.3871328727963666, 133.14166789178438, 1971.5909503065514, 13731.693765509461,
     45921.953931549871, 67265.770927008701, 33430.575583588128, 2509.0809287301227),
    (1.0, 42.313330701600911, 687.18700749205791, 5394.1960214247511,
     21213.794301586596, 39307.895800092711, 28729.085735721943, 5226.4952788528546),
)
_TAIL = (
    (1.4234371107496836, 4.6303378461565453, 5.7694972214606914, 3.6478483247632046,
     1.2704582524523684, 0.24178072517745061, 2.2723844989269185e-2, 7.7454501427834141e-4),
    (1.0, 2.0531916266377588, 1.6763848301838038, 0.68976733498510000,
     0.14810397642748007, 1.5198666563616457e-2, 5.4759380849953449e-4, 1.0507500716444168e-9),
)
# fmt: on


def _polynomial(x: Vector, coefficients: Sequence[float]) -> Vector:
    """Of degree 7. Terms are summed in pairs (Estrin's scheme), so that few steps wait for another."""
    c0, c1, c2, c3, c4, c5, c6, c7 = coefficients
    square = x * x
    return c0 + c1 * x + square * (c2 + c3 * x) + square * square * (c4 + c5 * x + square * (c6 + c7 * x))


def log(x: Vector) -> Vector:
    """With x = m 2^k and m near 1, log m = 2 atanh((m - 1) / (m + 1))."""
    bits = x.view(np.uint64) + (_BITS_OF_ONE - _BITS_OF_ROOT_HALF)
    k = ((bits >> _MANTISSA_BITS) + _BITS_OF_TWO_TO_52).view(np.float64) - (2.0**_MANTISSA_BITS + _EXPONENT_BIAS)
    m = ((bits & (2**_MANTISSA_BITS - 1)) + _BITS_OF_ROOT_HALF).view(np.float64)
    s = (m - 1.0) / (m + 1.0)
    return k * math.log(2) + s * _polynomial(s * s, _ATANH)


def exp(x: Vector) -> Vector:
    """With x = k log 2 + r and r near 0, exp x = 2^k exp r. That is Padé's approximant of order 5."""
    x = np.where(x < _MOST_POWER, np.where(x < _LEAST_POWER, _LEAST_POWER, x), _MOST_POWER)
    rounded = x * (1 / math.log(2)) + _TO_WHOLE
    r = x - (rounded - _TO_WHOLE) * math.log(2)
    square = r * r
    even, odd = 30240.0 + square * (3360.0 + square * 30.0), r * (15120.0 + square * (420.0 + square))
    return (rounded.view(np.uint64) << _MANTISSA_BITS).view(np.float64) * ((even + odd) / (even - odd))


def normal_quantile(p: Vector) -> Vector:
    """Wichura has a third piece for the last 1.4e-11 at either end. There the second is still good to 12 figures."""
    q = p - 0.5
    is_central, is_low = abs(q) < _CENTRE_ENDS, q < 0.0
    in_centre, in_tail = _CENTRE_ENDS**2 - q * q, np.sqrt(-log(np.where(is_low, p, 1.0 - p))) - _TAIL_STARTS
    top, bottom = (
        np.where(is_central, _polynomial(in_centre, centre), _polynomial(in_tail, tail))
        for centre, tail in zip(_CENTRE, _TAIL, strict=True)
    )
    return np.where(is_central, q, np.where(is_low, -1.0, 1.0)) * top / bottom


def uniforms(keys: Vector, indices: Vector) -> Vector:
    """As `random_numbers.uniform` gives them."""
    z = keys + indices * GOLDEN
    z = (z ^ (z >> 30)) * FIRST
    z = (z ^ (z >> 27)) * SECOND
    return (((z ^ (z >> 31)) >> 12) + _BITS_OF_ONE).view(np.float64) - (1.0 - 2.0**-53)


def _weibull(survival: Vector, scale: Vector, shape: Vector) -> Vector:
    return scale * exp(1.0 / shape * log(-log(survival)))


def _lognormal(survival: Vector, mu: Vector, sigma: Vector) -> Vector:
    return exp(mu - sigma * normal_quantile(survival))


def _uniform(survival: Vector, low: Vector, high: Vector) -> Vector:
    return high - survival * (high - low)


IN_BLOCKS = {WEIBULL: _weibull, LOGNORMAL: _lognormal, UNIFORM: _uniform}
"""For each family that is drawn so, its values from the uniform numbers and the fields `a` and `b`."""
