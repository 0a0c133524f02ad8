"""The most that an asset which stands by may be called and run. Its limits are judged on that.

The model of a pool takes stops as independent. They are not when jobs queue, when several assets fall due on one date,
or when several idle assets have gone unchecked for the same time. So these bounds count every stop that could call.
"""

from __future__ import annotations

import numpy as np
from scipy import special

from rcmsim.lifetimes.distributions import Exponential
from rcmsim.model.modes import Mode
from rcmsim.theory.plants.pools import AssetUse, PoolModel, as_used, rounded, wanted_of
from rcmsim.theory.plants.stops import Comes, Stop, on_time

_MANY = 30


def hardest_for(mode: Mode, model: PoolModel, tier: int, *, can_queue: bool, caution: float) -> Mode:
    """The mode at the most calls and use that may come. `caution` is a share that is added to both."""
    usage, group = model.usages[tier], model.pool[tier]
    most = _of_backup(model, tier, can_queue) if tier else _of_main(model)
    calls = rounded(max(most.calls, usage.calls)) * (1 + caution)
    running = min(rounded(max(most.running, usage.running)) * (1 + caution), 1.0)
    if not mode.evident:
        used = as_used(mode, group, usage)
        tests = max((on_time(used, task) / used.quantity for task in used.planned), default=0.0)
        planned = calls * _share_planned(model)
        others = calls - planned
        calls = _in_step(planned, tests) + (others if _is_called_at_random(model, tier) else _evenly(others, tests))
    return as_used(mode, group, AssetUse(running, calls, most.may_run_on))


def _of_main(model: PoolModel) -> AssetUse:
    """One that is called may be due for the same service, so even the stops of idle assets can lead to calls."""
    every_stop = sum(stop.rate for stop in _first_stops(model, 0))
    return model.usages[0]._replace(calls=every_stop * _tries(model, 0, model.main.size - model.main.needed))


def _of_backup(model: PoolModel, tier: int, can_queue: bool) -> AssetUse:
    group, main = model.pool[tier], model.main
    has_slack = tier > 1 or main.size > main.needed
    if has_slack and not can_queue and _are_independent(model, tier):
        starts, running = model.usages[tier].calls * group.size, model.usages[tier].running * group.size
    else:
        for_each = [float(wanted_of(group, 1 - 1 / ahead.needed)) for ahead in model.pool[:tier]]
        short = min(model.in_service[0] * sum(stop.rate * stop.hours for stop in model.stops[0]), main.size)
        starts = model.in_service[0] * sum(stop.rate for stop in _first_stops(model, 0)) * for_each[0]
        for ahead in range(1, tier):
            carrying = short * float(wanted_of(model.pool[ahead], 1 - 1 / main.needed))
            starts += carrying * model.stops_while_running(ahead) * for_each[ahead]
        running = short * for_each[0]
    # The next in line may be due on the same date as the one that it relieves.
    is_due = bool(_planned(model, tier))
    relieved = running * model.stops_while_running(tier) * (group.size - 1 if is_due else group.size > 1)
    tries = group.size if is_due and _planned(model, 0) else _tries(model, tier, group.size)
    in_service = model.in_service[tier]
    return AssetUse(running / in_service, (starts + relieved) * tries / in_service, may_run_on=can_queue)


def _are_independent(model: PoolModel, tier: int) -> bool:
    """Of the stops in the groups that are ahead of this one."""
    has_failed_calls = model.chance_of_failed_call(0) > 0
    return not (has_failed_calls or any(_planned(model, ahead) or _hides(model, ahead) for ahead in range(tier)))


def _tries(model: PoolModel, tier: int, idle: int) -> float:
    """The mean number of assets that are called until one starts, or none is left.

    Idle assets have gone unchecked for the same time. Just before a test each is twice as likely to have a hidden
    failure as on average, and without tests the powers of an exponential time give a factorial.
    """
    failed = np.arange(idle)
    counts = np.minimum(failed, _MANY)
    together = np.maximum(2.0**counts, special.factorial(counts)) if _hides(model, tier) else 1.0
    return float(np.minimum(together * model.chance_of_failed_call(tier) ** failed, 1.0).sum())


def _first_stops(model: PoolModel, tier: int) -> list[Stop]:
    """Those that do not follow from another stop."""
    return [stop for stop in model.stops[tier] if stop.is_its_own and stop.comes != Comes.WITH_A_CALL]


def _planned(model: PoolModel, tier: int) -> list[Stop]:
    return [stop for stop in _first_stops(model, tier) if stop.is_planned and stop.rate > 0]


def _share_planned(model: PoolModel) -> float:
    planned = sum(stop.rate for stop in _planned(model, 0))
    return planned and planned / sum(stop.rate for stop in _first_stops(model, 0))


def _modes(model: PoolModel, tier: int) -> tuple[Mode, ...]:
    return model.fleet.groups[model.pool[tier].name].modes


def _hides(model: PoolModel, tier: int) -> bool:
    return any(mode.on_call and not mode.evident for mode in _modes(model, tier))


def _is_called_at_random(model: PoolModel, tier: int) -> bool:
    """Calls are more evenly spaced than that where parts wear, or where assets are called in rotation."""
    is_alone = tier > 0 and model.pool[tier].size == 1
    return is_alone and all(isinstance(mode.life, Exponential) for mode in _modes(model, 0))


def _in_step(calls: float, tests: float) -> float:
    """A rate of random calls that finds at least as many failures as these would, each just before a test.

    Calls on planned dates may keep in step with the tests. With one before every test, they find every failure.
    """
    return 2 * calls / max(1 - calls / tests, 0.01) if tests else 2 * calls


def _evenly(calls: float, tests: float) -> float:
    """Likewise for evenly spaced calls that bear no relation to the tests. None is wasted on a part just seen."""
    return calls * (1 + min(calls / tests, 1.0)) if tests else 2 * calls
