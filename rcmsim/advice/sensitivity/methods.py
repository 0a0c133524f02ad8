"""Choosing among the ways to ask how sure the advice is."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rcmsim.advice.candidates import candidates, simulate_rows
from rcmsim.advice.data_uncertainty import (
    DataUncertainty,
    minding_limits,
    plausible_modes,
    summarise_draws,
    uncertainty_by_formula,
)
from rcmsim.advice.ranking import comparable_costs
from rcmsim.advice.risk import is_allowed, judge
from rcmsim.advice.sensitivity.factorial import MAX_FACTORS, Factorial, factorial
from rcmsim.advice.sensitivity.grid import Sensitivity, grid, tornado
from rcmsim.advice.sensitivity.guesses import guesses
from rcmsim.advice.sensitivity.parameters import Parameter
from rcmsim.advice.sensitivity.points import Sweeper
from rcmsim.advice.sensitivity.remarks import Shortcut
from rcmsim.advice.sensitivity.sobol import Sobol, sobol
from rcmsim.common.errors import InputError, quoted
from rcmsim.model.modes import Sweep

METHODS = ("grid", "tornado", "sobol", "factorial", "data")
MAX_SAMPLES = 20_000
_BY_FORMULA, _BY_SIMULATION = 2000, 50
"""The resamples of a fit."""
_LONGEST_BARS = 7


def analyse(
    sweeper: Sweeper, method: str, parameters: Sequence[Parameter], samples: int | None
) -> Sensitivity | Sobol | Factorial | DataUncertainty:
    if samples is not None and not 2 <= samples <= MAX_SAMPLES:
        raise InputError(f"--samples must lie between 2 and {MAX_SAMPLES:,}, but is {samples:,}.")
    if method == "data":
        if parameters:
            raise InputError("--method data varies the fitted models, so it goes without --vary.")
        return data_uncertainty(sweeper, samples)
    if method == "grid" and not parameters:
        raise InputError("--method grid needs --vary, as in --vary emergency.downtime_rate=100:2000:100.")
    if not parameters:
        parameters = guesses(sweeper)
        if method == "factorial" and len(parameters) > MAX_FACTORS:
            largest = [bar.parameter for bar in tornado(sweeper, parameters).tornado or ()][:_LONGEST_BARS]
            parameters = [parameter for parameter in parameters if parameter.path in largest]
            sweeper.remarks.append(Shortcut.LONGEST_BARS_ONLY)
    if method == "sobol":
        return sobol(sweeper, parameters, samples)
    return {"grid": grid, "tornado": tornado, "factorial": factorial}[method](sweeper, parameters)  # type: ignore[return-value]


def data_uncertainty(sweeper: Sweeper, samples: int | None) -> DataUncertainty:
    fleet, intervals = sweeper.project.fleet, sweeper.intervals
    if sweeper.sweep is None or intervals is None:
        raise InputError("--method data is about one task's interval. Name the task with --task.")
    mode, task = sweeper.sweep
    if not any(owner == mode.id for owner, _ in fleet.fits):
        raise InputError(
            f'nothing of mode {quoted(mode.id)} is fitted to data. Write its life as "fit: weibull, data: FILE", '
            'or say how sure the guess is, as in "worth: 3".'
        )
    sweeper.prepare(1)
    today = sweeper.base.followed
    advice = today.interval, today.availability.value
    found = uncertainty_by_formula(fleet, mode, task, intervals, *advice, samples or _BY_FORMULA, sweeper.progress)
    if found is None:
        count, costs = samples or _BY_SIMULATION, []
        sweeper.prepare(count)
        for index, drawn in enumerate(plausible_modes(fleet, mode, count)):
            rows = candidates(fleet.with_mode(drawn), Sweep(drawn, task), intervals)
            costs.append(comparable_costs(simulate_rows(rows, sweeper.computing)[0]))
            sweeper.progress((index + 1) / count)
        found = summarise_draws(fleet, mode, np.array(costs), np.array(intervals), intervals, *advice, "simulation")
        sweeper.remarks.append(Shortcut.RESAMPLES_SIMULATED)
    if not all(is_allowed(judge(row.fleet)) for row in sweeper.rows):
        binds = not is_allowed(judge(sweeper.rows[sweeper.base.best_index].fleet))
        found = minding_limits(found, is_advised=sweeper.base.advised is not None, binds=binds)
    return replace(found, notes=fleet.notes, remarks=tuple(sweeper.remarks))
