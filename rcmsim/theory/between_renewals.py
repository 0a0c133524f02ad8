"""The failures of a part between one planned renewal and the next, while nothing but its repairs is done to it."""

from __future__ import annotations

import math

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.lifetimes.renewal import renewal_curve
from rcmsim.model.modes import Mode

_FEWEST_STEPS, _MOST_STEPS = 256, 32_768
_STEPS_IN_SPREAD = 24


def failures_by(mode: Mode, span: float, *, age: float = 0.0, marks: int = 1) -> Array:
    """The expected corrective jobs by 0 and by each of `marks` evenly spaced times, of which the last is `span`."""
    if not mode.evident and mode.demand_interval is None or span <= 0:
        return np.zeros(marks + 1)
    if mode.minimal and mode.evident:
        hazard = mode.life.cumulative_hazard(age + np.linspace(0, span, marks + 1))
        return hazard - hazard[0]
    each = _steps_between_marks(mode, span, marks)
    if mode.minimal:
        return _hidden_and_minimal(mode, span, age, marks * each)[::each]
    return renewal_curve(mode.life, span, steps=marks * each, age=age, delay=mode.demand_interval or 0.0)[::each]


def _steps_between_marks(mode: Mode, span: float, marks: int) -> int:
    """Enough to follow the shape of the life, and of its early tail up to the first mark."""
    with np.errstate(invalid="ignore", divide="ignore"):
        spreads = span / np.float64(mode.life.quantile(0.7) - mode.life.quantile(0.3))
    wanted = max(_FEWEST_STEPS, _STEPS_IN_SPREAD * float(np.nan_to_num(spreads, posinf=_MOST_STEPS)))
    wanted = max(wanted, 64 * marks)
    return math.ceil(min(wanted, _MOST_STEPS // 8 if mode.minimal else _MOST_STEPS) / marks)


def _hidden_and_minimal(mode: Mode, span: float, age: float, steps: int) -> Array:
    """The chance u of lying failed follows du/dt = hazard (1 - u) - u / D, and demands meet it at the rate u / D."""
    step = span / steps
    with np.errstate(invalid="ignore"):
        failing = np.diff(mode.life.cumulative_hazard(age + np.linspace(0, span, steps + 1)))
    failing, demands = np.nan_to_num(failing, nan=1e100, posinf=1e100), step / mode.time_to_demand
    pace = failing + demands
    levels, closing = failing / pace, -np.expm1(-pace)
    mean_closing = np.where(pace < 1e-4, pace / 2 - pace**2 / 6, 1 - closing / pace)
    failed = [0.0]
    for level, share in zip(levels.tolist(), closing.tolist(), strict=True):
        failed.append(failed[-1] + (level - failed[-1]) * share)
    at_start = np.array(failed[:-1])
    return np.concatenate([[0.0], np.cumsum(demands * (at_start + (levels - at_start) * mean_closing))])
