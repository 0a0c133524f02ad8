"""The warm-up and horizon for a question about the long run, so that starting from new parts cannot sway the answer."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from rcmsim.common.tolerances import ROUNDING
from rcmsim.lifetimes.distributions import has_constant_hazard
from rcmsim.model.duties import typical_cases
from rcmsim.model.fleet import DEFAULT_HORIZON, Fleet
from rcmsim.model.modes import RENEWING, Mode
from rcmsim.simulation.workload import jobs_per_run, lifecycle_of
from rcmsim.study.units import YEAR
from rcmsim.theory.plants.conditions import as_used_in

_CYCLES_TO_WARM_UP, _CYCLES_COUNTED = 5, 30
_JOBS_IN_A_RUN = 100_000
"""A run is lengthened only as far as this."""
_TOO_SHORT_TO_MATTER = DEFAULT_HORIZON / 1000
_LONGEST_LIFECYCLE = 20
"""Times the mean life. Where restorations put a renewal off for longer, time is counted in place of renewals."""


def cycle_hours(mode: Mode) -> float:
    """About how long a part takes to come back to the state in which it began. Nothing if it has no memory."""
    if not mode.has_life:
        return mode.tasks[0].period * mode.unit_hours
    renewals = [task.period for task in mode.planned if task.kind in RENEWING and task.age_factor == 0]
    longest_interval = max((task.period for task in mode.planned if task.clock == "asset"), default=0.0)
    life = mode.life.mean + (mode.demand_interval or 0.0)
    if has_constant_hazard(mode.life) and mode.evident and not mode.planned:
        life = 0.0
    elif mode.minimal and not any(task.then for task in mode.planned):
        steps = (task.period / (1 - task.age_factor) for task in mode.planned if task.age_factor < 1)
        life = min(steps, default=0.0)
    cycle = max(min([life, *renewals]), longest_interval) * mode.unit_hours
    return cycle if math.isfinite(cycle) else 0.0


def at_its_pace(fleet: Fleet, mode: Mode) -> Mode:
    """A part that counts use takes longer over its cycle on an asset that stands by."""
    used = as_used_in(fleet, mode)
    return mode if used is mode else typical_cases(used)[0].mode


def runs_away(fleet: Fleet) -> bool:
    """Whether some part fails ever more often, so that there is no long run to simulate."""

    def is_held(mode: Mode) -> bool:
        return any(task.then or task.age_factor < 1 for task in mode.planned)

    wearing = (mode for mode in fleet.modes if mode.minimal and mode.evident and math.isinf(mode.life.final_hazard))
    return not all(map(is_held, wearing))


def suits(fleet: Fleet, mode: Mode) -> bool:
    """Whether the span that is simulated is long enough to show the mode's long run."""
    simulation, cycle = fleet.simulation, cycle_hours(at_its_pace(fleet, mode))
    if simulation.lifecycles or cycle <= _TOO_SHORT_TO_MATTER:
        return True
    return simulation.warm_up >= 2 * cycle and (simulation.horizon or 0.0) - simulation.warm_up >= 10 * cycle


def with_spans(fleets: Sequence[Fleet]) -> list[Fleet]:
    """Plans that are compared share one span, which suits the slowest cycle in any of them."""
    if any(map(_is_seldom_renewed, fleets)):
        fleets = [_by_time(fleet) if _counts_by_default(fleet) else fleet for fleet in fleets]
    chosen = [
        fleet.simulation.long_run and not fleet.simulation.lifecycles and not runs_away(fleet) for fleet in fleets
    ]
    open_ended = [fleet for fleet, is_chosen in zip(fleets, chosen, strict=True) if is_chosen]
    cycle = max((cycle_hours(at_its_pace(fleet, mode)) for fleet in open_ended for mode in fleet.parts), default=0.0)
    if cycle <= _TOO_SHORT_TO_MATTER:
        return list(fleets)
    warm_up, counted = _CYCLES_TO_WARM_UP * cycle, max(_CYCLES_COUNTED * cycle, DEFAULT_HORIZON)
    affordable = DEFAULT_HORIZON * _JOBS_IN_A_RUN / max(map(jobs_per_run, open_ended))
    share = min(1.0, affordable / (1.5 * warm_up + counted))
    counted = _whole_years(max(counted * share, DEFAULT_HORIZON))
    warm_up = min(warm_up, max(warm_up * share, counted / 6))

    def spanned(fleet: Fleet) -> Fleet:
        start = max(_whole_years(warm_up), fleet.simulation.warm_up)
        span = replace(fleet.simulation, warm_up=start, horizon=start + counted, stagger=warm_up)
        return replace(fleet, simulation=span)

    return [spanned(fleet) if is_chosen else fleet for fleet, is_chosen in zip(fleets, chosen, strict=True)]


def _counts_by_default(fleet: Fleet) -> bool:
    return bool(fleet.simulation.long_run and fleet.simulation.lifecycles)


def _is_seldom_renewed(fleet: Fleet) -> bool:
    return _counts_by_default(fleet) and any(
        lifecycle_of(mode) > _LONGEST_LIFECYCLE * (mode.life.mean + (mode.demand_interval or 0.0))
        for mode in fleet.modes
    )


def _by_time(fleet: Fleet) -> Fleet:
    return replace(fleet, simulation=replace(fleet.simulation, lifecycles=None, horizon=DEFAULT_HORIZON))


def _whole_years(hours: float) -> float:
    return math.ceil(hours / YEAR - ROUNDING) * YEAR
