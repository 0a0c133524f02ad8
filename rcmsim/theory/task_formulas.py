"""How often each job of a mode happens in the long run, by the renewal-reward theorem: the mean number in one cycle
over the cycle's mean length.

Where there is no formula, or its integral cannot be trusted to five figures, the answer is None.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rcmsim.common.arrays import Ages
from rcmsim.common.quadrature import quadrature
from rcmsim.lifetimes.distributions import Constant, has_constant_hazard
from rcmsim.lifetimes.renewal import failed_within, settled_renewals
from rcmsim.model.modes import Mode, Task
from rcmsim.model.restoration import restored_age
from rcmsim.theory.missed_inspections import chances_missed
from rcmsim.theory.rates import Rates
from rcmsim.theory.voting import voted_rates

_MOST_NODES = 2_000_000
_MOST_STAGES = 5000
_CELLS_ONE_BY_ONE = 300
_FIVE_FIGURES = 2e-6
"""The most that an integral may miss a known total by."""
_NEARLY_ALL = 1 - 1e-12
"""The share of lives, or of warnings, that an integral covers."""
_SETTLED, _HARDLY_REACHED, _HARDLY_ALIVE = 1e-11, 1e-13, 1e-8
"""For restorations: the growth in age from one to the next, the chance of a stage, and that of its starting age."""


def planned_rates(mode: Mode) -> Rates | None:
    """For the mode's plan as it stands."""
    if not mode.planned:
        return unmaintained_rates(mode)
    task, *others = mode.planned
    return None if others else task_rates(mode, task, task.interval)


def unmaintained_rates(mode: Mode) -> Rates | None:
    life = mode.life
    if mode.channels:
        return voted_rates(mode, None, math.inf)
    if (mode.minimal and not has_constant_hazard(life)) or math.isinf(life.mean):
        return None  # the rate of failure never settles
    if mode.evident:
        return Rates(1 / life.mean)
    if mode.demand_interval is None:
        return Rates(0.0, hidden_failures=0.0, unprotected=1.0)
    cycle = life.mean + mode.demand_interval
    return Rates(1 / cycle, hidden_failures=1 / cycle, unprotected=mode.demand_interval / cycle)


def takes_arrays(mode: Mode, task: Task) -> bool:
    """Whether `task_rates` is a closed form, which takes many intervals at once."""
    if mode.channels or (mode.mandatory and not task.mandatory):
        return False
    if mode.evident:
        return task.kind == "discard" and (mode.minimal or task.clock == "age")
    return (
        task.kind in ("discard", "failure_finding") and _keeps_its_dates(mode, task) and has_constant_hazard(mode.life)
    )


def _keeps_its_dates(mode: Mode, task: Task) -> bool:
    """Whether the task's dates stay as they are when the part fails."""
    return mode.minimal or task.clock == "asset"


def task_rates(mode: Mode, task: Task, interval: Ages) -> Rates | None:
    """With this as the mode's only task."""
    life, by_age = mode.life, task.clock == "age"
    if task.mending_delay:
        return None
    if mode.channels:
        return voted_rates(mode, task, interval)
    if not mode.evident:
        if takes_arrays(mode, task):
            return _two_states(mode, task, interval)
        known = task.kind in ("discard", "failure_finding") and by_age and not mode.minimal
        return _hidden(mode, task, interval) if known else None
    if task.kind == "restoration":
        return _restoration(mode, task, interval) if mode.minimal or by_age else None
    if task.kind != "discard":
        return _inspection(mode, task, interval) if by_age and not mode.minimal else None
    if mode.minimal:
        return Rates(life.cumulative_hazard(interval) / interval, 1 / interval)
    if by_age:
        cycle = life.mean_up_to(interval)
        return Rates(life.failed_by(interval) / cycle, life.survival(interval) / cycle)
    failures = None if isinstance(life, Constant) else settled_renewals(life, interval)  # block replacement
    return None if failures is None else Rates(failures / interval, 1 / interval)


def settled_age(task: Task, interval: float) -> float:
    """The age to which a part comes back after each restoration in the end. Infinite if it only grows older."""
    factor, period = task.age_factor, task.factor_period or 0.0
    # The age x before a restoration solves (1 - factor) x^2 + (period - interval) x - interval period = 0.
    root = math.sqrt((period - interval) ** 2 + 4 * (1 - factor) * interval * period)
    if period > interval:
        return max(2 * interval * period / (period - interval + root) - interval, 0.0)
    return max((interval - period + root) / (2 * (1 - factor)) - interval, 0.0) if factor < 1 else math.inf


def _restoration(mode: Mode, task: Task, interval: float) -> Rates | None:
    """The age after each restoration climbs to a level at which it stays."""
    life, ages = mode.life, [0.0]
    if mode.minimal:
        level = settled_age(task, interval)
        failures = life.cumulative_hazard(level + interval) - life.cumulative_hazard(level)
        return Rates(failures / interval, 1 / interval) if math.isfinite(level) and math.isfinite(failures) else None
    while len(ages) < _MOST_STAGES and (len(ages) < 2 or ages[-1] - ages[-2] > _SETTLED * ages[-1]):
        ages.append(restored_age(ages[-1] + interval, task.age_factor, task.factor_period or 0.0))
    settled, start = len(ages) < _MOST_STAGES, np.array(ages)
    with np.errstate(invalid="ignore"):
        hazard = np.nan_to_num(life.cumulative_hazard(start + interval) - life.cumulative_hazard(start), nan=np.inf)
    reached = np.exp(-np.concatenate([[0.0], np.cumsum(hazard[:-1])]))
    alive, matters = life.survival(start), reached > _HARDLY_REACHED
    if (matters[-1] and not settled) or (alive[matters] < _HARDLY_ALIVE).any():
        return None
    if matters[-1] and hazard[-1] == 0:
        return Rates(0.0, 1 / interval)
    if matters[-1]:
        reached[-1] /= -math.expm1(-hazard[-1])  # the last stage repeats until a failure
    running = (life.mean_up_to(start + interval) - life.mean_up_to(start))[matters] / alive[matters]
    cycle = reached[matters] @ running
    return Rates(1 / cycle, reached @ np.exp(-hazard) / cycle)


def _two_states(mode: Mode, task: Task, interval: Ages) -> Rates:
    """A hidden part that does not age, on the asset's clock. After each task it is as new."""
    failing, demands = mode.life.final_hazard, 1 / mode.time_to_demand
    pace, ceiling = (failing + demands) * interval, failing / (failing + demands)
    unprotected = ceiling * np.where(pace < 1e-5, pace / 2 - pace**2 / 6, 1 + np.expm1(-pace) / pace)
    found = ceiling * -np.expm1(-pace) / interval if task.then else 0.0
    return Rates(demands * unprotected, 1 / interval, found, failing * (1 - unprotected), unprotected)


class _Cells(NamedTuple):
    """The intervals that a part may live into."""

    starts: Ages
    nodes: Ages
    """Of the quadrature within an interval."""
    weights: Ages
    beyond: float
    """Where there are too many to take one by one, the sum over the rest is an integral from this age."""


def _cells(
    mode: Mode, interval: float, corners: list[float], *, least: int = 0, most: float = math.inf
) -> _Cells | None:
    life = mode.life
    low, high, old, oldest = life.quantile(np.array([0.3, 0.7, 0.99, _NEARLY_ALL])).tolist()
    spread = high - low
    if not 0 < spread < math.inf or not math.isfinite(oldest):
        return None
    edges = np.linspace(0, interval, 2 + int(min(2 * interval / spread, 400)))
    inner = [corner % interval for corner in life.bends] + [corner for corner in corners if 0 < corner < interval]
    nodes, weights = quadrature(np.unique(np.concatenate([edges, inner])))
    needed, count = min(oldest // interval + 1, most), max(_CELLS_ONE_BY_ONE, least)
    # The integral is the limit for short intervals, so it holds where the density changes little within one.
    smooth = interval < 1e-4 * spread if life.bends else interval < spread / 8 or count * interval > 2 * old
    if needed <= count or not smooth:
        count = int(min(needed, _MOST_NODES))
    if count * len(nodes) > _MOST_NODES:
        return None
    return _Cells(interval * np.arange(count), nodes, weights, (count - 0.5) * interval if count < needed else math.inf)


def _later_tasks(mode: Mode, interval: float, cells: _Cells) -> float:
    """How many a part lives to see, on average."""
    life = mode.life
    rest = 0.0 if math.isinf(cells.beyond) else max(life.mean - life.mean_up_to(cells.beyond), 0.0) / interval
    return float(life.survival(cells.starts[1:]).sum() + rest)


def _hidden(mode: Mode, task: Task, interval: float) -> Rates | None:
    """A cycle ends at the first demand after the failure, or at the task that follows it, whichever is sooner."""
    life, demand = mode.life, mode.time_to_demand
    near_ends = [interval * 0.1**k for k in (1, 2, 4)] + [interval - demand * k for k in (2, 8, 32)]
    discard = task.kind == "discard"
    if (cells := _cells(mode, interval, near_ends, most=1 if discard else math.inf)) is None:
        return None
    starts, nodes = cells.starts[:, None], cells.nodes
    failed_since_test = (life.survival(starts) * failed_within(life, starts, nodes)).sum(axis=0)
    failed_since_test += nodes / interval * life.survival(cells.beyond + nodes / 2)
    # Integrating by parts leaves only survival, which is smoother than the density.
    unprotected = float(failed_since_test @ (cells.weights * np.exp(-(interval - nodes) / demand)))
    multiple = unprotected / demand
    if discard:
        cycle = life.mean_up_to(interval) + unprotected
        return Rates(
            multiple / cycle, (1 - multiple) / cycle, 0.0, life.failed_by(interval) / cycle, unprotected / cycle
        )
    cycle, found = life.mean + unprotected, 1 - multiple
    tests = _later_tasks(mode, interval, cells) + found
    return Rates(multiple / cycle, tests / cycle, found / cycle, 1 / cycle, unprotected / cycle)


def _inspection(mode: Mode, task: Task, interval: float) -> Rates | None:
    """A life that ends s after its nth inspection could be caught at the last i of them, if P-F >= s + (i - 1) T."""
    life, warning = mode.life, task.pf_interval
    if task.kind != "on_condition":
        task = replace(task, detection_probability=0.0)
    steps = warning.quantile(np.array([1e-6, 0.02, 0.2, 0.5, 0.8, 0.98, 1 - 1e-6])).tolist()
    in_window = min(float(warning.quantile(_NEARLY_ALL)) / interval, _MOST_NODES) if task.detection_probability else 0
    cells = _cells(mode, interval, [step % interval for step in (*steps, *warning.bends)], least=int(in_window) + 2)
    if cells is None:
        return None
    nodes = cells.nodes
    # A row for each number of inspections that a life has had. The last is for all the longer lives together.
    density = np.exp(life.log_density(cells.starts[1:, None] + nodes))
    chance = np.vstack([density, life.survival(cells.beyond + nodes) / interval]) * cells.weights
    if abs(chance.sum() - life.survival(interval)) > _FIVE_FIGURES:
        return None
    most = min(int(in_window) + 1, len(chance))
    chance = np.vstack([chance[: most - 1], chance[most - 1 :].sum(axis=0)])
    missed = chances_missed(task, interval, nodes, most)[1:]
    back = np.arange(most)[:, None]
    # Each further inspection in the window may come first, and so cuts the life short by one more interval.
    steps_back = np.cumsum(
        warning.survival(nodes + back * interval) * (1 - (1 - task.detection_probability) ** back), 0
    )
    caught, early = chance * (1 - missed), float((chance * steps_back).sum())
    cycle = life.mean - float((caught * nodes).sum()) - early * interval
    failures = float(life.failed_by(interval) + (chance * missed).sum())
    return Rates(failures / cycle, (_later_tasks(mode, interval, cells) - early) / cycle, float(caught.sum()) / cycle)
