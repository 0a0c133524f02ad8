"""How many assets each group of a plant should have.

One more changes what every stop in the group loses, and so which tasks pay. Each size is therefore tried as a study of
its own, both with the best plan so far and with its modes, stock and crews chosen afresh.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from rcmsim.advice.compare import compare_fleets
from rcmsim.advice.plan.limits import late_inspections, limits_met
from rcmsim.advice.plan.programme import with_settings
from rcmsim.advice.plan.result import OtherSize
from rcmsim.advice.ranking import comparable_costs
from rcmsim.common.results import no_progress
from rcmsim.common.stopwatch import Stopwatch
from rcmsim.model.fleet import Fleet, Simulation
from rcmsim.model.plant import Group
from rcmsim.model.project import Project
from rcmsim.simulation.runs import Computing
from rcmsim.simulation.workload import within_reach
from rcmsim.study.scenario import MAX_GROUP_SIZE
from rcmsim.study.units import YEAR
from rcmsim.theory.plants.conditions import as_used_in

_LEAST_GAIN = 1e-6
"""In availability, for a size that is taken only to come nearer to the floor."""

Sizes = dict[str, int]
Afresh = Callable[[Project], Fleet]
"""Gives a first plan for a study, with the stock and the crews that suit it."""


def open_to_choice(fleet: Fleet) -> list[Group]:
    """A register lists real assets, so it cannot be given more."""
    groups = fleet.plant.groups.values() if fleet.plant else ()
    return sorted((group for group in groups if group.yearly_cost and not group.register), key=lambda g: -g.yearly_cost)


def size_settings(project: Project, sizes: Mapping[str, int]) -> dict[str, Any]:
    settings = {}
    for group in open_to_choice(project.fleet):
        if sizes.get(group.name, group.size) != group.size:
            settings[f"groups.{group.name}.size"] = sizes[group.name]
            if not group.backup_for:  # or it would go up with the size
                settings[f"groups.{group.name}.needed"] = group.needed
    return settings


class _Tried(NamedTuple):
    fleet: Fleet
    extra_cost: float
    margin: float
    availability: float


class GroupSizes:
    def __init__(
        self, project: Project, span: Simulation, floor: float, watch: Stopwatch, computing: Computing
    ) -> None:
        self.project, self.floor, self.watch = project, floor, watch
        self.span = replace(span, seed=span.seed + 1)  # so that the plan is measured on other numbers
        self.computing = replace(computing, progress=no_progress)
        self.best: Sizes = {group.name: group.size for group in open_to_choice(project.fleet)}
        self.passed_over: dict[tuple[str, int], OtherSize] = {}
        self.was_cut_short = False

    def improve(self, present: Fleet, levels: dict[str, Any], tasks: dict[str, Any], afresh: Afresh) -> None:
        """One asset at a time, for as long as that gains. `present` has the `best` sizes and those settings."""
        for group in open_to_choice(self.project.fleet):
            fewest = self.project.study.scenario.groups[group.name].needed or 1 if group.backup_for else group.needed
            for step in (1, -1):
                start = self.best[group.name]
                while fewest <= (size := self.best[group.name] + step) <= MAX_GROUP_SIZE:
                    better = self._better(
                        present, group.name, size, self._plans(group.name, size, levels, tasks, afresh)
                    )
                    if better is None:
                        break
                    present, self.best = better, self.best | {group.name: size}
                if self.best[group.name] != start:
                    break

    def _better(self, present: Fleet, name: str, size: int, plans: Iterator[Fleet]) -> Fleet | None:
        met = limits_met(present)
        rivals = [fleet for fleet in plans if limits_met(fleet) >= met]
        if not rivals:
            self.passed_over[name, size] = OtherSize(name, size, None, None)
            return None
        ours, *others = self._compared(present, rivals)
        is_short = ours.availability < self.floor
        best = min(others, key=lambda each: (max(self.floor - each.availability, 0.0), each.extra_cost))
        if is_short and best.availability > ours.availability + _LEAST_GAIN:
            return self._taken(name, ours, best)
        if not is_short and best.availability >= self.floor and best.extra_cost < -best.margin / 2:
            return self._taken(name, ours, best)
        self.passed_over[name, size] = OtherSize(name, size, best.extra_cost * YEAR, best.availability)
        return None

    def _taken(self, name: str, old: _Tried, new: _Tried) -> Fleet:
        size = self.best[name]
        self.passed_over[name, size] = OtherSize(name, size, -new.extra_cost * YEAR, old.availability)
        return new.fleet

    def _plans(
        self, name: str, size: int, levels: dict[str, Any], tasks: dict[str, Any], afresh: Afresh
    ) -> Iterator[Fleet]:
        self.watch.raise_if_stopped()
        sized = with_settings(self.project, size_settings(self.project, self.best | {name: size}) | levels)
        kept = with_settings(sized, tasks).fleet
        if not any(late_inspections(as_used_in(kept, mode)) for mode in kept.modes):
            yield kept
        if sized.fleet.sweeps() or sized.fleet.spares or sized.fleet.crews:
            yield afresh(sized)

    def _compared(self, present: Fleet, rivals: list[Fleet]) -> Iterator[_Tried]:
        fleets = [present, *rivals]
        spanned = within_reach([replace(fleet, simulation=self.span) for fleet in fleets])
        comparison = compare_fleets([str(at) for at in range(len(fleets))], spanned, self.computing)
        costs = comparable_costs(comparison.results)
        extras = (each.cost_per_hour for each in comparison.differences)
        margins = [0.0, *(0.0 if cost.exact is not None else cost.mean - (cost.low or cost.mean) for cost in extras)]
        for fleet, row, cost, margin in zip(fleets, comparison.results, costs, margins, strict=True):
            availability = row.availability.exact or row.availability.low or row.availability.mean
            yield _Tried(fleet, cost - costs[0], margin, availability)
