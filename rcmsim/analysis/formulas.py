"""How often each job of a mode happens in the long run, by the renewal-reward theorem: the mean number in one cycle
over the cycle's mean length.

Where there is no formula, or its integral cannot be trusted to five figures, the answer is None.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from rcmsim.fleet.model import Mode, Task
from rcmsim.fleet.rules import restored_age
from rcmsim.lifetimes.distributions import Ages, Constant, has_constant_hazard, quadrature
from rcmsim.lifetimes.renewal import settled_renewals

_MOST_NODES = 2_000_000
_MOST_STAGES = 5000


@dataclass(frozen=True)
class Rates:
    """Per unit of the mode's age. For an evident mode every failure is a corrective job."""

    corrective: Ages
    task: Ages = 0.0
    then: Ages = 0.0
    hidden_failures: Ages = None
    unprotected: Ages = 0.0

    @property
    def failures(self) -> Ages:
        return self.corrective if self.hidden_failures is None else self.hidden_failures

    def cost(self, mode: Mode, task: Task | None = None) -> Ages:
        cost = self.corrective * (mode.corrective.mean_cost + mode.demand_cost)
        if task:
            cost = cost + self.task * task.job.mean_cost + self.then * (task.then.mean_cost if task.then else 0.0)
        return cost


def planned_rates(mode: Mode) -> Rates | None:
    """For the mode's plan as it stands."""
    if not mode.planned:
        return unmaintained_rates(mode)
    task, *others = mode.planned
    return None if others else task_rates(mode, task, task.interval)


def unmaintained_rates(mode: Mode) -> Rates | None:
    life = mode.life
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
    if task.kind == "discard":
        return mode.evident and (mode.minimal or task.clock == "age")
    return (
        task.kind == "failure_finding" and not mode.evident and task.clock == "asset" and has_constant_hazard(mode.life)
    )


def task_rates(mode: Mode, task: Task, interval: Ages) -> Rates | None:
    """With this as the mode's only task."""
    life, by_age = mode.life, task.clock == "age"
    if not mode.evident:
        if task.kind in ("discard", "failure_finding") and not by_age and has_constant_hazard(life):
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


def _restoration(mode: Mode, task: Task, interval: float) -> Rates | None:
    """The age after each restoration climbs to a level at which it stays."""
    life, ages = mode.life, [0.0]
    while len(ages) < _MOST_STAGES and (len(ages) < 2 or ages[-1] - ages[-2] > 1e-11 * ages[-1]):
        ages.append(restored_age(ages[-1] + interval, task.age_factor, task.factor_period or 0.0))
    settled, start = len(ages) < _MOST_STAGES, np.array(ages)
    with np.errstate(invalid="ignore"):
        hazard = np.nan_to_num(life.cumulative_hazard(start + interval) - life.cumulative_hazard(start), nan=np.inf)
    if mode.minimal:
        return Rates(hazard[-1] / interval, 1 / interval) if settled else None
    reached = np.exp(-np.concatenate([[0.0], np.cumsum(hazard[:-1])]))
    alive, matters = life.survival(start), reached > 1e-13
    if (matters[-1] and not settled) or (alive[matters] < 1e-8).any():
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
    failing, demands = mode.life.final_hazard, 1 / (mode.demand_interval or math.inf)
    pace, ceiling = (failing + demands) * interval, failing / (failing + demands)
    unprotected = ceiling * np.where(pace < 1e-5, pace / 2 - pace**2 / 6, 1 + np.expm1(-pace) / pace)
    found = ceiling * -np.expm1(-pace) / interval if task.then else 0.0
    return Rates(demands * unprotected, 1 / interval, found, failing * (1 - unprotected), unprotected)


def _cells(
    mode: Mode, interval: float, corners: list[float], count: int | None = None
) -> tuple[Ages, Ages, Ages] | None:
    """The start of each interval that a part may live into, and quadrature nodes and weights within an interval."""
    life = mode.life
    oldest, spread = float(life.quantile(1 - 1e-12)), float(life.quantile(0.7) - life.quantile(0.3))
    if not 0 < spread < math.inf or not oldest / interval < _MOST_NODES:
        return None
    edges = np.linspace(0, interval, 2 + int(min(2 * interval / spread, 400)))
    inner = [corner % interval for corner in life.corners] + [corner for corner in corners if 0 < corner < interval]
    nodes, weights = quadrature(np.unique(np.concatenate([edges, inner])))
    count = count or int(oldest / interval) + 1
    return None if count * len(nodes) > _MOST_NODES else (interval * np.arange(count), nodes, weights)


def _hidden(mode: Mode, task: Task, interval: float) -> Rates | None:
    """A cycle ends at the first demand after the failure, or at the task that follows it, whichever is sooner."""
    life, demand = mode.life, mode.demand_interval or math.inf
    near_ends = [interval * 0.1**k for k in (1, 2, 4)] + [interval - demand * k for k in (2, 8, 32)]
    discard = task.kind == "discard"
    if (cells := _cells(mode, interval, near_ends, 1 if discard else None)) is None:
        return None
    starts, nodes, weights = cells
    alive = life.survival(starts)
    failed_since_test = alive[:, None] - life.survival(starts[:, None] + nodes)
    # Integrating by parts leaves only survival, which is smoother than the density.
    unprotected = float(failed_since_test.sum(axis=0) @ (weights * np.exp(-(interval - nodes) / demand)))
    multiple = unprotected / demand
    if discard:
        cycle = life.mean_up_to(interval) + unprotected
        return Rates(
            multiple / cycle, (1 - multiple) / cycle, 0.0, life.failed_by(interval) / cycle, unprotected / cycle
        )
    cycle, found = life.mean + unprotected, 1 - multiple
    return Rates(multiple / cycle, (alive[1:].sum() + found) / cycle, found / cycle, 1 / cycle, unprotected / cycle)


def _inspection(mode: Mode, task: Task, interval: float) -> Rates | None:
    """A life that ends s after its nth inspection could be caught at the last i of them, if P-F >= s + (i - 1) T."""
    life, warning = mode.life, task.pf_interval
    steps = [float(warning.quantile(share)) for share in (1e-6, 0.02, 0.2, 0.5, 0.8, 0.98, 1 - 1e-6)]
    if (cells := _cells(mode, interval, [step % interval for step in (*steps, *warning.corners)])) is None:
        return None
    starts, nodes, weights = cells
    chance = np.exp(life.log_density(starts[1:, None] + nodes)) * weights
    if abs(chance.sum() - life.survival(interval)) > 1e-7:
        return None
    finds = task.detection_probability if task.kind == "on_condition" else 0.0
    back = np.arange(len(starts) - 1)[:, None]
    visible = warning.survival(nodes + back * interval)
    # Each further inspection in the window comes first, so it catches the fault with the full chance.
    caught = np.cumsum(visible * finds * (1 - finds) ** back, axis=0)
    steps_back = np.cumsum(visible * (1 - (1 - finds) ** back), axis=0)
    renewed, early = float((chance * caught).sum()), float((chance * steps_back).sum())
    cycle = life.mean - float((chance * caught * nodes).sum()) - early * interval
    inspections = life.survival(starts[1:]).sum() - early
    return Rates(max(1 - renewed, 0.0) / cycle, inspections / cycle, renewed / cycle)
