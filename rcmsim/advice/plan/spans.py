"""The span of time over which plans are compared. A programme is for good, so it is always the long run."""

from __future__ import annotations

import math
from dataclasses import replace

from rcmsim.lifetimes.distributions import has_constant_hazard
from rcmsim.model.fleet import DEFAULT_HORIZON, Fleet, Simulation
from rcmsim.model.modes import Mode
from rcmsim.simulation.spans import at_its_pace, cycle_hours, runs_away
from rcmsim.simulation.workload import jobs_per_run
from rcmsim.study.units import YEAR

FEWEST_CYCLES = 5
"""Fewer in the time that is counted price nothing."""
_AMPLE_CYCLES, _CYCLES_TO_WARM_UP, _CYCLES_COUNTED = 30, 3, 12
_MOST_JOBS = 300_000
"""In a run. The span is lengthened only as far as this."""
_JOBS_IN_A_SAMPLE = 30_000
_JOBS_TO_MEASURE, _FEWEST_RUNS, _MOST_RUNS = 1e6, 8, 200
_ENOUGH_RUNS = 25
"""For a confidence interval. Any more work than this goes into longer runs."""


def memory_hours(mode: Mode) -> float:
    """How long the part's starting state goes on mattering."""
    if has_constant_hazard(mode.life) and mode.planned:
        return min(task.period for task in mode.planned) * mode.unit_hours
    return cycle_hours(mode)


def _slowest(fleet: Fleet) -> float:
    return max(memory_hours(at_its_pace(fleet, mode)) for mode in fleet.parts)


def long_run_span(fleet: Fleet) -> Simulation:
    """The scenario's own, if that shows the long run of this plan."""
    own, cycle = fleet.simulation, _slowest(fleet)
    counted = (own.horizon or 0.0) - own.warm_up
    is_settled = own.warm_up >= cycle and counted >= FEWEST_CYCLES * cycle
    if own.horizon and (is_settled or counted >= _AMPLE_CYCLES * cycle or runs_away(fleet)):
        return own
    by_time = replace(own, lifecycles=None, warm_up=0.0, horizon=DEFAULT_HORIZON)
    if runs_away(fleet):
        return by_time
    affordable = DEFAULT_HORIZON * _MOST_JOBS / jobs_per_run(replace(fleet, simulation=by_time))
    cycle = min(cycle, affordable / (_CYCLES_TO_WARM_UP + _CYCLES_COUNTED + 1))
    warm_up = _whole_years(max(_CYCLES_TO_WARM_UP * cycle, own.warm_up))
    counted = _whole_years(max(_CYCLES_COUNTED * cycle, counted, DEFAULT_HORIZON))
    return replace(by_time, warm_up=warm_up, horizon=warm_up + counted, stagger=cycle, long_run=True)


def for_the_measurement(fleet: Fleet, span: Simulation) -> Simulation:
    """For a study that states no number of runs: as many as are worth their time.

    Assets that start alike come to the crew in waves, and drift apart only over many cycles. So a few long runs show
    the long run better than many short ones.
    """
    affordable = _JOBS_TO_MEASURE / jobs_per_run(replace(fleet, simulation=span))
    runs = int(min(max(affordable, _FEWEST_RUNS), _MOST_RUNS))
    may_lengthen = span.horizon and span.stagger and not runs_away(fleet.unmaintained())
    times = max(runs // _ENOUGH_RUNS, 1) if may_lengthen else 1
    horizon, warm_up, stagger = span.horizon and times * span.horizon, times * span.warm_up, times * span.stagger
    return replace(span, runs=runs // times, horizon=horizon, warm_up=warm_up, stagger=stagger)


def _whole_years(hours: float) -> float:
    return math.ceil(hours / YEAR) * YEAR


def for_the_search(fleet: Fleet, span: Simulation) -> tuple[Simulation, int]:
    """The span and the number of assets of a run that is neither too small to tell plans apart nor needlessly large."""
    assert span.horizon
    jobs, size, counted = jobs_per_run(replace(fleet, simulation=span)), fleet.size, span.horizon - span.warm_up
    if jobs < _JOBS_IN_A_SAMPLE and not runs_away(fleet):
        counted *= _JOBS_IN_A_SAMPLE / jobs
    elif not (fleet.crews or fleet.spares or fleet.register or fleet.plant):  # then every asset is like the next
        size = min(size, math.ceil(size * 4 * _JOBS_IN_A_SAMPLE / jobs))
    # Each run starts counting at another point of the cycle, so that no interval gains by just missing the horizon.
    stagger = min(_slowest(fleet), counted / FEWEST_CYCLES)
    return replace(span, horizon=span.warm_up + counted, stagger=stagger), size
