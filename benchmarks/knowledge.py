"""How often the bounds of a Weibull hold the truth, and how often `trend` finds a trend, over many seeds."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from benchmarks.measuring import Tables
from rcmsim.lifetimes.distributions import Weibull
from rcmsim.lifetimes.fitting import fit_family
from rcmsim.lifetimes.likelihood import NoMaximum
from rcmsim.lifetimes.processes import fit_processes
from rcmsim.lifetimes.trend import chosen_among, rival_models
from rcmsim.records.history import History, UnitHistory
from rcmsim.records.life_data import LifeData

_TRUTH, _SAMPLES, _HISTORIES = Weibull(1000.0, 2.5), 10_000, 2000
_FLEETS = ((1, 5), (1, 10), (1, 30), (5, 30), (20, 30), (50, 10), (50, 30), (50, 150))
"""Units, and the failures to expect of them all."""


def covered(generator: np.random.Generator, failures: int, parts: int) -> list[bool]:
    """For the shape and the B10 life, from parts that were all watched until so many had failed."""
    lives = np.sort(_TRUTH.scale * generator.weibull(_TRUTH.shape, parts))
    fit = fit_family(LifeData.of(np.minimum(lives, lives[failures - 1]), np.arange(parts) < failures), "weibull")
    figures: list[Callable[[Any], Any]] = [lambda life: life.shape, lambda life: life.quantile(0.1)]
    return [(found := fit.bounds(figure, 0.95)).low <= figure(_TRUTH) <= found.high for figure in figures]


def coverage() -> Tables:
    rows, generator = [], np.random.default_rng(1)
    for failures in (3, 5, 7, 10, 30):
        cells = []
        for parts in (failures, 2 * failures, 20 * failures):
            held = []
            for _ in range(_SAMPLES):
                with suppress(NoMaximum):
                    held.append(covered(generator, failures, parts))
            cells.append(", ".join(f"{100 * share:.1f}" for share in np.sum(held, axis=0) / _SAMPLES))
        rows.append([str(failures), *cells])
    yield ["Failures", "No suspensions", "Half suspended", "95 % suspended"], rows


def renewed(shape: float) -> Callable[[np.random.Generator, float], Any]:
    """The ages at failure of one unit, and the age to which it is watched so as to have that many on average."""

    def unit(generator: np.random.Generator, failures: float) -> Any:
        ages = np.cumsum(generator.weibull(shape, int(3 * failures) + 20))
        return ages[ages < end_for(failures)], end_for(failures)

    pilot = np.sort(np.cumsum(np.random.default_rng(0).weibull(shape, (2000, 100)), axis=1).ravel())

    def end_for(failures: float) -> float:
        return float(pilot[int(2000 * failures)])

    return unit


def ageing(generator: np.random.Generator, failures: float) -> Any:
    return np.sort(np.sqrt(generator.random(generator.poisson(failures)))), 1.0


def finds_trend(generator: np.random.Generator, process: Any, units: int, failures: int) -> bool:
    each = [process(generator, failures / units) for _ in range(units)]
    history = History(tuple(UnitHistory("", ages, np.empty(0), end, False) for ages, end in each))
    return len(history.failures) > 0 and chosen_among(rival_models(history, fit_processes(history))) == "nhpp"


def verdicts() -> Tables:
    processes = {"Constant rate": renewed(1), "Renewed, shape 1.5": renewed(1.5), "Renewed, shape 3": renewed(3)}
    processes["Power law, shape 2"] = ageing
    generator, rows = np.random.default_rng(2), []
    for units, failures in _FLEETS:
        shares = (
            np.mean([finds_trend(generator, process, units, failures) for _ in range(_HISTORIES)])
            for process in processes.values()
        )
        rows.append([str(units), str(failures), *(f"{100 * share:.1f}" for share in shares)])
    yield ["Units", "Failures", *processes], rows


def tables() -> Tables:
    yield from coverage()
    yield from verdicts()
