"""The exact values of a plant. They need assets that all run and never wait, since those are independent."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

import numpy as np

from rcmsim.lifetimes.distributions import Constant
from rcmsim.model.fleet import DEFAULT_HORIZON, Fleet
from rcmsim.model.plant import Group, Plant
from rcmsim.model.work import Work
from rcmsim.study.units import YEAR
from rcmsim.theory.exact import Exact
from rcmsim.theory.plants.layout import LOST, SHORT, Layout, Levels, levels, losses_at


def plant_exact(fleet: Fleet, exact_of: Callable[[Fleet], Exact]) -> Exact:
    """`exact_of` gives the values of one group as a fleet of its own."""
    plant, queues = fleet.plant, fleet.can_queue()
    assert plant
    crews = {name: replace(crew, yearly_cost=0.0) for name, crew in fleet.crews.items()}
    spares = {name: replace(spare, holding_cost=0.0) for name, spare in fleet.spares.items()}
    running = (name for name, group in plant.groups.items() if not group.stands_by)
    each = {name: _of_group(replace(fleet.groups[name], crews=crews, spares=spares), exact_of) for name in running}
    modes = {
        mode: {"unprotected": own["unprotected"]}
        for exact in each.values()
        for mode, own in exact.modes.items()
        if "unprotected" in own
    }
    known = {name: exact for name, exact in each.items() if exact.cost is not None and not queues}
    modes |= _for_each_clock_hour((exact.modes, exact.operating_hours) for exact in known.values())
    if len(known) < len(plant.groups):
        return Exact(modes=modes)
    costs = _for_each_clock_hour(({"": exact.costs}, exact.operating_hours) for exact in known.values()).get("", {})
    standing = {
        "spares_holding": fleet.yearly_cost_of_full_shelves,
        "crews": fleet.yearly_cost_of_crews,
        "ownership": plant.yearly_cost,
    }
    found = Exact(
        failures=sum((exact.failures or 0.0) * exact.operating_hours for exact in known.values()),
        costs=costs | {kind: yearly / YEAR for kind, yearly in standing.items() if yearly},
        modes=modes,
        services=_for_each_clock_hour((exact.services, exact.operating_hours) for exact in known.values()),
        work=_all_work(known.values()),
    )
    return found if _keep_in_step(fleet, known) else _with_output(found, fleet, plant, known)


def _of_group(group: Fleet, exact_of: Callable[[Fleet], Exact]) -> Exact:
    return exact_of(group) if group.parts else Exact(cost=0.0, uptimes=((1.0, group.size),))


def _for_each_clock_hour(
    each: Iterable[tuple[Mapping[str, Mapping[str, float]], float]],
) -> dict[str, dict[str, float]]:
    found = defaultdict[str, Counter[str]](Counter)
    for by_name, hours in each:
        for name, figures in by_name.items():
            found[name].update({key: value * (1 if key == "unprotected" else hours) for key, value in figures.items()})
    return {name: dict(figures) for name, figures in found.items()}


def _all_work(each: Iterable[Exact]) -> Work:
    works = [(exact.work, exact.operating_hours) for exact in each if exact.work]
    names = ("count", "wait", "duration", "stopped")
    columns = (np.concatenate([[], *(getattr(work, name) * hours for work, hours in works)]) for name in names)
    return Work([label for work, _ in works for label in work.labels], *columns)


def _keep_in_step(fleet: Fleet, known: Mapping[str, Exact]) -> bool:
    """Whether several assets have planned stops that nothing by chance moves apart within the horizon."""
    horizon, assets = fleet.simulation.stated_horizon or DEFAULT_HORIZON, 0
    for name, exact in known.items():
        jobs = zip(exact.work.labels, exact.work.count, strict=True) if exact.work else ()
        stops = [(label, count * exact.operating_hours * horizon) for label, count in jobs if label.job.mean_stop]
        regular = [
            count
            for label, count in stops
            if label.task and label.event != "renewal_on_finding"
            if isinstance(label.job.wait, Constant) and isinstance(label.job.duration, Constant)
        ]
        if regular and sum(count for _, count in stops) - sum(regular) < fleet.groups[name].size:
            assets += fleet.groups[name].size
    return assets > 1


def _levels(group: Group, uptimes: Iterable[tuple[float, int]], *, sure: int = 0) -> Levels:
    """With so many more assets that are sure to run."""
    chances = np.ones(1)
    for uptime, assets in uptimes:
        for _ in range(assets):
            chances = np.convolve(chances, [1 - uptime, uptime])
    return levels((sure + np.arange(len(chances))) / group.needed, chances).up_to_full(partial=group.partial)


def _with_output(found: Exact, fleet: Fleet, plant: Plant, known: Mapping[str, Exact]) -> Exact:
    pools = [_levels(group, known[group.name].uptimes) for (group,) in plant.pools]
    layout = Layout(plant, pools)
    if not layout.is_exact:
        return found
    costs = found.costs | {"lost_output": plant.lost_output_rate * float(layout.loss[LOST])}
    own = {
        group.name: 1 - pool.chances @ losses_at(pool.outputs)
        for (group,), pool in zip(plant.pools, pools, strict=True)
    }
    falls = [_falls(layout, plant.pool_of[name], fleet.groups[name], exact) for name, exact in known.items()]
    return replace(
        found,
        cost=sum(costs.values()),
        cost_per_year=sum(costs.values()) * YEAR,
        costs=costs,
        availability=1 - float(layout.loss[SHORT]),
        output=1 - float(layout.loss[LOST]),
        outages=None if None in falls else sum(filter(None, falls)),
        groups={name: (float(kept[SHORT]), float(kept[LOST])) for name, kept in own.items()},
    )


def _falls(layout: Layout, pool: int, fleet: Fleet, exact: Exact) -> float | None:
    """From full output, for each clock hour: the group's stops, times the chance that all then hangs on that asset."""
    if exact.work is None:
        return 0.0
    tasks = [(mode, task) for mode in fleet.parts for task in mode.planned if task.takes_time]
    shares_stops = sum(mode.quantity for mode, task in tasks if task.clock == "asset") > 1
    if shares_stops or len(exact.uptimes) > 1 or any(mode.channels for mode, _ in tasks):
        return None
    after_a_stop = {task.then.name for _, task in tasks if task.then and task.job.mean_stop}
    begins = [label.job.mean_stop > 0 and label.job.name not in after_a_stop for label in exact.work.labels]
    group, others = layout.plant.pools[pool][0], [(exact.uptimes[0][0], fleet.size - 1)]
    without, with_it = (layout.added_by(pool, _levels(group, others, sure=sure))[SHORT] for sure in (0, 1))
    return float(exact.work.count @ begins * exact.operating_hours * (without - with_it))
