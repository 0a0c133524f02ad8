"""Choosing among the ways to ask how sure the advice is."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rcmsim.analysis.evaluation import candidates, simulate_rows
from rcmsim.analysis.sensitivity.factorial import MAX_FACTORS, Factorial, factorial
from rcmsim.analysis.sensitivity.grid import Sensitivity, grid, tornado
from rcmsim.analysis.sensitivity.parameters import Parameter, usual_guesses
from rcmsim.analysis.sensitivity.points import Sweeper
from rcmsim.analysis.sensitivity.sobol import Sobol, sobol
from rcmsim.analysis.uncertainty import DataUncertainty, plausible_modes, summarise_draws, uncertainty_by_formula
from rcmsim.common.errors import InputError, quoted
from rcmsim.common.words import listed

METHODS = ("grid", "tornado", "sobol", "factorial", "data")
MAX_SAMPLES = 20_000
_MOST_MODES = 5
_BY_FORMULA, _BY_SIMULATION = 2000, 50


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
            largest = [bar.parameter for bar in tornado(sweeper, parameters).tornado or ()][:7]
            parameters = [own for own in parameters if own.path in largest]
            sweeper.notes.append("The factors are the seven longest bars of the tornado. Choose others with --vary.")
    if method == "sobol":
        return sobol(sweeper, parameters, samples)
    return {"grid": grid, "tornado": tornado, "factorial": factorial}[method](sweeper, parameters)  # type: ignore[return-value]


def guesses(sweeper: Sweeper) -> list[Parameter]:
    """Those of the task's mode, or else of the few modes whose failures cost most."""
    modes = [sweeper.subject[0]] if sweeper.subject else list(sweeper.project.fleet.modes)
    modes.sort(key=lambda mode: -mode.corrective.mean_cost / (mode.life.mean * mode.unit_hours))
    names = [mode.id for mode in modes[:_MOST_MODES]]
    if len(modes) > _MOST_MODES:
        sweeper.notes.append(f"Only the modes whose failures cost most are varied: {listed(names)}.")
    return [own for own in usual_guesses(sweeper.project, names) if _can_vary(sweeper, own)]


def _can_vary(sweeper: Sweeper, parameter: Parameter) -> bool:
    """Nobody asked for this one, so a value that the study cannot take is no reason to stop."""
    valid = all(sweeper.project.changed_if_valid(parameter.setting(value)) for value in parameter.values)
    if not valid:
        sweeper.notes.append(f"{parameter.path} is left out, because the study is not valid at both its ends.")
    return valid


def data_uncertainty(sweeper: Sweeper, samples: int | None) -> DataUncertainty:
    fleet, intervals = sweeper.project.fleet, sweeper.intervals
    if sweeper.subject is None or intervals is None:
        raise InputError("--method data is about one task's interval. Name the task with --task.")
    mode, task = sweeper.subject
    if not any(owner == mode.id for owner, _ in fleet.fits):
        raise InputError(
            f'nothing of mode {quoted(mode.id)} is fitted to data. Write its life as "fit: weibull, data: FILE".'
        )
    sweeper.plan(1)
    today = sweeper.base.best
    advice = today.interval, today.availability.value
    found = uncertainty_by_formula(fleet, mode, task, intervals, *advice, samples or _BY_FORMULA, sweeper.progress)
    if found is None:
        count, costs = samples or _BY_SIMULATION, []
        sweeper.plan(count)
        for index, drawn in enumerate(plausible_modes(fleet, mode, count)):
            rows = candidates(fleet.with_mode(drawn), (drawn, task), intervals)
            costs.append([row.cost_per_hour.mean for row in simulate_rows(rows, sweeper.computing)[0]])
            sweeper.progress((index + 1) / count)
        found = summarise_draws(fleet, mode, np.array(costs), np.array(intervals), intervals, *advice, "simulation")
        sweeper.notes.append("There is no formula here, so each resample is simulated, at the intervals tried only.")
    return replace(found, notes=tuple(sweeper.notes))
