"""The share failed by each age, with no model assumed."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.common.tolerances import TINY
from rcmsim.records.life_data import LifeData

_MOST_FOR_RELIABILITY = 2000
_MOST_CELLS = 4_000_000
_PANDAS_OPTIONS = ("display.width", "display.max_columns", "display.max_rows", "display.float_format")


def share_failed(data: LifeData, *, quickly: bool = False) -> tuple[Array, Array, str]:
    """Ages, the share failed by each, and the name of the estimate.

    Kaplan-Meier shares are taken halfway up each step, so that the last failure is not off the probability paper.
    `quickly` gives the same estimate without `reliability`, which takes over a second to import.
    """
    if data.has_intervals:
        return *_turnbull(data), "Turnbull"
    ages = np.unique(data.low[data.failed])
    if quickly or data.entry.any() or data.count.sum() > _MOST_FOR_RELIABILITY or data.failures < 2:
        after = _product_limit(data, ages)
    else:
        after = _kaplan_meier(data, ages)
    return ages, 1 - (after + np.concatenate([[1.0], after[:-1]])) / 2, "Kaplan-Meier"


@contextmanager
def settings_kept() -> Iterator[None]:
    """`reliability` changes the settings of NumPy and pandas, which belong to the program that calls us."""
    import pandas as pd

    options = [each for name in _PANDAS_OPTIONS for each in (name, pd.get_option(name))]
    with np.errstate(**np.geterr()), np.printoptions(), pd.option_context(*options), warnings.catch_warnings():
        yield


def _kaplan_meier(data: LifeData, ages: Array) -> Array:
    lives, failed = np.repeat(data.low, data.count.astype(int)), np.repeat(data.failed, data.count.astype(int))
    # A part suspended at the age of a failure outlived it, and `reliability` does not order such ties.
    suspended = np.nextafter(lives[~failed], np.inf)
    with settings_kept():
        from reliability.Nonparametric import KaplanMeier

        estimate = KaplanMeier(failures=lives[failed], right_censored=suspended, show_plot=False, print_results=False)
    return np.asarray(estimate.KM)[np.searchsorted(estimate.data, ages, side="right") - 1]


def _product_limit(data: LifeData, ages: Array) -> Array:
    """The same estimate for what `reliability` does not take: late entry, and large counts."""

    def at_least(values: Array) -> Array:
        order = np.argsort(values)
        return np.append(np.cumsum(data.count[order][::-1])[::-1], 0)[np.searchsorted(values[order], ages)]

    failures = np.bincount(np.searchsorted(ages, data.low[data.failed]), data.count[data.failed])
    return np.cumprod(1 - failures / (at_least(data.low) - at_least(data.entry)), dtype=np.float64)


def _turnbull(data: LifeData) -> tuple[Array, Array]:
    """Shares out each record among the ages that it allows, again and again until the shares agree with themselves."""
    ages = np.unique(np.append(data.high, np.inf))
    first = np.minimum(np.searchsorted(ages, data.low, side="right"), last := np.searchsorted(ages, data.high))
    watched, mass = np.searchsorted(ages, data.entry, side="right"), np.full(len(ages), 1 / len(ages))
    for _ in range(max(20, min(500, _MOST_CELLS // len(first)))):
        running = np.concatenate([[0.0], np.cumsum(mass)])
        seen = data.count / np.maximum(running[last + 1] - running[first], TINY)
        unseen = data.count / np.maximum(1 - running[watched], TINY)  # those that failed before their entry age
        size = len(ages) + 1
        changes = (
            np.bincount(first, seen, size) - np.bincount(last + 1, seen, size) - np.bincount(watched, unseen, size)
        )
        mass = mass * np.maximum(np.cumsum(changes)[:-1] + unseen.sum(), 0)
        mass /= mass.sum()
    return ages[:-1], np.cumsum(mass)[:-1]
