"""The distribution that two figures fix, such as a B10 life and a median.

Each family is a spread times a scale. A shape gives the spread outright. Otherwise the ratio of the two figures does.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from rcmsim.common.arrays import Ages
from rcmsim.common.words import listed, plain
from rcmsim.lifetimes.distributions import Distribution, Gamma, Lognormal, Normal, Weibull
from rcmsim.study.figures import share_of

_USUAL_RANGE = 3.3
"""p90 over p10 in a Weibull of shape 2.6. If two distributions have the figures, the one nearer to this is taken."""


class _Family(NamedTuple):
    of_spread: Callable[[Any], Distribution]
    """With a scale of 1."""
    least: float
    most: float


_FAMILIES = {
    "weibull": _Family(lambda shape: Weibull(1.0, shape), 0.05, 1000),
    "lognormal": _Family(lambda sigma: Lognormal(0.0, sigma), 1e-6, 10),
    "gamma": _Family(lambda shape: Gamma(shape, 1.0), 0.05, 1e6),
    "normal": _Family(lambda sd: Normal(1.0, sd), 1e-6, 100),
}


def _value(model: Distribution, name: str) -> Ages:
    if (share := share_of(name)) is not None:
        return model.quantile(share)
    if name == "sd" and isinstance(model, Lognormal):
        return model.mean * np.sqrt(np.expm1(model.sigma**2))
    return model.mean if name == "mean" else getattr(model, name)


def distributions_with(family: str, figures: Mapping[str, float]) -> list[Distribution]:
    """Each distribution of the family that has both figures, the likeliest meant first.

    Raises ValueError, with a cause that reads well after the name of the key, if there is none.
    """
    kind, sizes = _FAMILIES[family], dict(figures)
    if "mu" in sizes:
        sizes["p50"] = math.exp(sizes.pop("mu"))
    spread = sizes.pop("shape", None) or sizes.pop("sigma", None)
    if len(sizes) + bool(spread) < 2 or not min(sizes.values(), default=0) > 0:
        raise ValueError(f"needs two different figures above 0, and has {_in_words(figures)}")
    models = map(kind.of_spread, [spread] if spread else _spreads(kind, sizes))
    name, size = next(iter(sizes.items()))
    found = [model.scaled(size / float(_value(model, name))) for model in models if _value(model, name) > 0]
    if not found:
        raise ValueError(f"cannot be a {family} with {_in_words(figures)}. {_why_not(sizes)}")
    return sorted(found, key=lambda model: abs(math.log(_range_of(model) / math.log(_USUAL_RANGE))))


def _range_of(model: Distribution) -> float:
    return float(np.diff(np.log(model.quantile(np.array([0.1, 0.9]))))[0])


def _spreads(kind: _Family, sizes: Mapping[str, float]) -> list[float]:
    (first, one), (second, other) = sizes.items()

    def is_above(spread: Ages) -> Ages:
        model = kind.of_spread(spread)
        with np.errstate(all="ignore"):
            return _value(model, first) / _value(model, second) > one / other

    grid = np.geomspace(kind.least, kind.most, 400)
    above = is_above(grid)
    at = np.flatnonzero(above[1:] != above[:-1])
    low, high = grid[at], grid[at + 1]
    for _ in range(50):
        middle = (low + high) / 2
        is_short = is_above(middle) == above[at]
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    return low.tolist()


def _in_words(figures: Mapping[str, float]) -> str:
    return listed(f"{'an' if name == 'sd' else 'a'} {name} of {plain(value)}" for name, value in figures.items())


def _why_not(sizes: Mapping[str, float]) -> str:
    shares = {name: share for name in sizes if (share := share_of(name)) is not None}
    if len(shares) == 2:
        early, late = sorted(shares, key=shares.__getitem__)
        if shares[early] == shares[late]:
            return "They are two names for one figure. Replace one of them with a different figure"
        if sizes[early] >= sizes[late]:
            return f"The {early} is a lower percentile than the {late}, so it must be the smaller. Correct one of them"
    return "No spread gives both. Check them, or try another family or two percentiles, such as b10 and median"
