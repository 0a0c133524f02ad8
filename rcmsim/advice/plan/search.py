"""The search: the best of the plans that formulas give, improved on the simulator one move at a time."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rcmsim.advice.plan.limits import late_inspections
from rcmsim.advice.plan.menus import EVERY_WAY, Menu, Offer, way_of
from rcmsim.advice.plan.moves import Move, move_of_level, moves_of_all, moves_of_mode, shortened
from rcmsim.advice.plan.pricing import Prices
from rcmsim.advice.plan.programme import Choices, Policy, Programme
from rcmsim.advice.plan.readings import Details
from rcmsim.advice.plan.sizing import sized
from rcmsim.advice.plan.spans import for_the_search
from rcmsim.advice.plan.starts import WITHOUT_OPPORTUNITIES, Starts
from rcmsim.advice.plan.trials import QUICK, THOROUGH, Effort, Goal, Trials
from rcmsim.common.arrays import Array
from rcmsim.common.stopwatch import Stopwatch
from rcmsim.common.tolerances import TINY
from rcmsim.model.fleet import Simulation
from rcmsim.simulation.workers import Workers

_JOBS, _FEWEST_RUNS, _MOST_RUNS = 60e6, 120, 1000
"""The work that single moves may take. It is counted, and not timed, so that the same seed gives the same plan."""
_MODES_MOVED, _LEVELS_MOVED = 12, 12
"""The costliest. A change to any of the rest would be lost in the noise of the whole fleet."""
_STRIDES = ((1.2, QUICK), (1.08, QUICK), (1.05, THOROUGH), (1.01, THOROUGH))
_MOST_SHORTENINGS, _SHORTER = 8, 0.95
_RIVAL_POLICIES, _WITHIN_REACH = 3, 1.25
_WORTH_PRICING, _CREW_PRICES = 0.005, (0.0, 1.0, 3.0, 9.0)
"""Where queues make that share of the cost, an hour of a crew's work is tried at so many times its share of them."""
_FLOOR_PRICES, _HALVINGS = (0.25, 1.0, 4.0, 16.0, 100.0, 1e4), 4
"""An hour stopped is tried at so many times the whole cost for each, until the floor is reached."""


class Search:
    def __init__(
        self,
        choices: Choices,
        menus: dict[int, Menu],
        first: Programme,
        span: Simulation,
        workers: Workers,
        watch: Stopwatch,
    ) -> None:
        """`first` is within every limit that can be met."""
        self.choices, self.menus, self.starts = choices, menus, Starts(choices, menus, first)
        self.best, self.most_available, self.reaches_floor = first, first, False
        self.trials = Trials(choices, *for_the_search(choices.fleet_of(first), span), self._by_formula, workers, watch)
        self._free, self._last_run = Prices(plant=choices.conditions), 0

    @property
    def _budget(self) -> int:
        return int(np.clip(_JOBS / self.trials.jobs_in_a_run, _FEWEST_RUNS, _MOST_RUNS))

    @property
    def share_done(self) -> float:
        return min(self.trials.runs_done / (self._last_run or 2 * self._budget), 1.0)

    def _by_formula(self, programme: Programme) -> Array:
        """Only the services are counted on for opportunities, so that no plan gains by a formula's optimism."""
        stops = self.starts.regular_stops(programme)
        expected = np.full((len(programme.policies), 2), math.inf)
        for index, menu in self.menus.items():
            expected[index] = menu.priced(programme.policies[index], self._free, stops)[:2]
        return expected

    def is_allowed(self, programme: Programme) -> bool:
        if not all(menu.limits.allow(programme.policies[index]) for index, menu in self.menus.items()):
            return False
        return not self._fail_together(programme)

    def _fail_together(self, programme: Programme) -> list[int]:
        """The modes whose limits also rest on the stock, or on how often other assets call theirs."""
        fleet, found = self.choices.fleet_of(programme), []
        for index, menu in self.menus.items():
            mode, stands_by = fleet.modes[index], fleet.plant and fleet.plant.groups[menu.mode.group].stands_by
            if (stands_by and menu.limits.binding) or any(task.delivery for task in mode.planned):
                is_late = late_inspections(self.choices.as_used(mode))
                found += [index] if is_late or not menu.limits.are_met_by(mode, fleet) else []
        return found

    def run(self, floor: float, others: Sequence[Programme] = ()) -> None:
        """Whenever it is stopped, `best` is the best so far. `others` are worth trying too."""
        self.trials.run([self.best], 2)
        self.best = self._mended(self.best)
        self.reaches_floor = self.trials.reaches(self.best, floor, 16)
        self._try([self._mended(each) for each in (self.choices.written, *others)], Goal(floor=floor), THOROUGH)
        cheapest = self._best_start(Goal(), floor)
        if not self.trials.reaches(cheapest, floor, 16):
            self._reach(cheapest, floor)
        if self.reaches_floor:
            self._improve(Goal(floor=floor))

    def _mended(self, programme: Programme) -> Programme:
        """With its checks in the services, and with the first plan's policy wherever a mode may not have this one."""
        for index, first in enumerate(self.starts.fallback.policies):
            policy, menu = programme.policies[index], self.menus.get(index)
            if menu and not (menu.keeps_to_services(policy) and menu.limits.allow(policy)):
                ranked = menu.ranked(Offer(self._free, WITHOUT_OPPORTUNITIES, programme.ladder))
                policy = next(filter(menu.limits.allow, ranked), first)
            programme = programme.with_policy(index, policy if menu else first)
        for _ in range(_MOST_SHORTENINGS if self.choices.conditions else 0):
            if not (missed := self._fail_together(programme)):
                break
            for index in missed:
                programme = shortened(self.menus[index], programme, _SHORTER)
        return programme

    def _try(self, rivals: Sequence[Programme], goal: Goal, effort: Effort) -> bool:
        if not self.reaches_floor and goal.floor:
            reaching = (each for each in rivals if self.trials.reaches(each, goal.floor, 16) and self.is_allowed(each))
            self.best, self.reaches_floor = (found, True) if (found := next(reaching, None)) else (self.best, False)
            if not found:
                return False
        winner = self.trials.better(self.best, rivals, goal, effort, self.is_allowed)
        self.best = winner or self.best
        return winner is not None

    def _best_start(self, goal: Goal, floor: float) -> Programme:
        """For this price of an hour stopped. Each start that reaches the floor may also become the best plan."""
        leader = self.best

        def enter(start: Programme) -> None:
            nonlocal leader
            start = sized(self.trials, self._mended(start)._replace(levels=leader.levels), goal)
            leader = self.trials.better(leader, [start], goal, QUICK, self.is_allowed) or leader
            if self.is_allowed(start) and self._is_more_available(start):
                self.most_available = start
            self._try([start], Goal(floor=floor), QUICK)

        enter(leader)
        for start in self.starts.every(self._prices(goal)) if self.menus else ():
            enter(start)
        for prices in self._prices_of_queues(leader, goal) if self.menus else ():
            takes_opportunities = any(timing and timing.opportunity for policy in leader.policies for timing in policy)
            enter(self.starts.again(leader, prices, EVERY_WAY if takes_opportunities else WITHOUT_OPPORTUNITIES))
        return leader

    def _is_more_available(self, programme: Programme) -> bool:
        return self.trials.availability(programme, 2)[0] > self.trials.availability(self.most_available, 2)[0]

    def details_of(self, programme: Programme) -> Details | None:
        return next((each.details for each in self.trials.readings(programme, 1)), None)

    def _prices_of_queues(self, programme: Programme, goal: Goal) -> Iterator[Prices]:
        if not self.trials.fleet_of(programme).can_queue() or (details := self.details_of(programme)) is None:
            return
        whole = float(self.trials.costs(programme, goal, 2).mean()) * self.choices.fleet.use
        whole /= self.choices.fleet.size if self.choices.conditions else 1  # for each asset, as the details are
        queues = {
            name: cost + goal.stopped_hour * details.queue_hours[name] for name, cost in details.queue_cost.items()
        }
        costly = {name: cost for name, cost in queues.items() if cost > _WORTH_PRICING * whole}
        crews = {
            name: cost / max(details.demand[kind, name], TINY)
            for (kind, name), cost in costly.items()
            if kind == "crews"
        }
        for times in _CREW_PRICES if crews else _CREW_PRICES[: bool(costly)]:
            crew_hours = {name: times * price for name, price in crews.items()}
            yield replace(self._prices(goal), crew_hours=crew_hours, delays=details.delays)

    def _reach(self, cheapest: Programme, floor: float) -> None:
        """Raises the price of an hour stopped until the floor is reached, and then lowers it as far as it can."""
        cost, availability = self.trials.costs(cheapest, Goal(), 2).mean(), self.trials.availability(cheapest)[0]
        natural = max(abs(cost), 1.0 if not cost else 0.0) * self.choices.fleet.use / max(1 / availability - 1, 1e-9)

        def is_enough(price: float) -> bool:
            return self.trials.reaches(self._best_start(Goal(price), floor), floor, 16)

        low = natural * _FLOOR_PRICES[0] / 16
        for high in (natural * times for times in _FLOOR_PRICES):
            if is_enough(high):
                for _ in range(_HALVINGS):
                    middle = math.sqrt(low * high)
                    low, high = (low, middle) if is_enough(middle) else (middle, high)
                return
            low = high
        if not self.reaches_floor:  # single moves may yet get there
            self.best = self.most_available
            try:
                self._improve(Goal(low))
            finally:
                self.most_available = self.best
            self.reaches_floor = self.trials.reaches(self.best, floor, THOROUGH.rounds[-1])

    def _improve(self, goal: Goal) -> None:
        self._last_run = self.trials.runs_done + self._budget
        for stride, effort in _STRIDES:
            gained = True
            while gained and self.trials.runs_done < self._last_run:
                gained = False
                for index in self._costliest_modes() if effort is QUICK else ():
                    if self.trials.runs_done < self._last_run:
                        gained |= self._try(self._other_policies(index, goal), goal, effort)
                for move in self._moves():
                    gained |= self._follow(move, stride, goal, effort)

    def _follow(self, move: Move, stride: float, goal: Goal, effort: Effort) -> bool:
        """Either way, and on in the way that gains."""
        factors, start = [stride, 1 / stride], self.best
        while self.trials.runs_done < self._last_run:
            rivals = {move(self.best, factor): factor for factor in factors}
            if not self._try(list(rivals), goal, effort):
                break
            factors = [rivals[self.best]]
        return self.best != start

    def _costliest_modes(self) -> list[int]:
        costs = np.nan_to_num(self._by_formula(self.best)[:, 0], posinf=0.0)
        return sorted((index for index, menu in self.menus.items() if menu.tasks), key=lambda i: -costs[i])[
            :_MODES_MOVED
        ]

    def _moves(self) -> Iterator[Move]:
        details = self.details_of(self.best) if self.choices.resources else None
        at_stake = Counter(details.upkeep) + details.queue_cost if details else Counter()
        names = [(resource.kind, resource.name) for resource in self.choices.resources]
        yield from moves_of_all(self.choices, self.menus)
        for index in sorted(range(len(names)), key=lambda index: -at_stake[names[index]])[:_LEVELS_MOVED]:
            yield move_of_level(self.choices, index)
        for index in self._costliest_modes():
            yield from moves_of_mode(self.menus[index])

    def _other_policies(self, index: int, goal: Goal) -> list[Programme]:
        """The mode's best of each other shape, where formulas put it within reach of the present one."""
        menu, present, prices = self.menus[index], self.best.policies[index], self._prices(goal)
        offer = Offer(prices, EVERY_WAY, self.best.ladder, self.starts.stops_of(self.best, self._free))
        by_shape: dict[tuple[str | None, ...], Policy] = {}
        for policy in filter(menu.keeps_to_services, menu.ranked(offer)):
            by_shape.setdefault(_shape(policy), policy)
        by_shape.pop(_shape(present), None)
        near = (
            each for each in by_shape.values() if menu.worth(each, offer) <= _WITHIN_REACH * menu.worth(present, offer)
        )
        return [self.best.with_policy(index, policy) for policy in near][:_RIVAL_POLICIES]

    def _prices(self, goal: Goal) -> Prices:
        return replace(self._free, stopped_hour=goal.stopped_hour) if goal.stopped_hour else self._free


def _shape(policy: Policy) -> tuple[str | None, ...]:
    return tuple(timing and way_of(timing) for timing in policy)
