"""The cheapest policies of one mode by formula, for given services and prices."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from types import MappingProxyType
from typing import NamedTuple

from rcmsim.advice.decide.policies import SHORTEST_PRACTICAL_HOURS
from rcmsim.advice.feasibility import infeasible
from rcmsim.advice.plan.intervals import Ladder, Scale, place_on
from rcmsim.advice.plan.limits import Limits
from rcmsim.advice.plan.pricing import Priced, Prices, Stops, priced
from rcmsim.advice.plan.programme import Choices, Policy, Timing, with_item
from rcmsim.common.stopwatch import Stopwatch
from rcmsim.common.tolerances import ROUNDING
from rcmsim.model.modes import RENEWING, Task
from rcmsim.theory.cheapest_interval import interval_range, longest_allowed, typical_life
from rcmsim.theory.mode_rates import has_effect

OWN, SHARED, BY_OPPORTUNITY = "own", "shared", "by opportunity"
EVERY_WAY = (OWN, SHARED, BY_OPPORTUNITY)
WORTH_OF_SIMPLICITY = 0.001
"""The share of its mode's cost that each point of intricacy must save."""
_FIRST_STRIDE = 1.3
_LEAST_WINDOW = 1.15
"""An interval is at least this many times its opportunity age, unless a limit holds it down."""


class Offer(NamedTuple):
    """What the rest of the plan offers a mode."""

    prices: Prices
    ways: tuple[str, ...] = EVERY_WAY
    ladder: Ladder | None = None
    stops: Mapping[str, Stops] = MappingProxyType({})
    """By group."""
    keeps_to_services: bool = True
    """Whether inspections and tests must go in the scenario's services where they can."""


def way_of(timing: Timing) -> str:
    return BY_OPPORTUNITY if timing.opportunity else SHARED if timing.interval.is_shared else timing.clock


class Menu:
    def __init__(self, choices: Choices, index: int, limits: Limits, fallback: Policy, watch: Stopwatch) -> None:
        """`fallback` is a policy that the limits allow."""
        self.choices, self.index, self.limits, self.fallback, self.watch = choices, index, limits, fallback, watch
        self.mode, self.written = choices.fleet.modes[index], choices.written.policies[index]
        self.tasks = [at for at, task in enumerate(self.mode.tasks) if self._could_work(task)]
        self.bare = tuple(
            was if task.mandatory else None for task, was in zip(self.mode.tasks, self.written, strict=True)
        )
        self._longest = {at: self._longest_hours(self.mode.tasks[at]) for at in self.tasks}
        self.half_life = typical_life(self.mode) * self.mode.unit_hours / 2
        self._priced: dict[tuple[Policy, Prices, Stops], Priced] = {}
        self._latest: dict[tuple[int, str, bool], float] = {}
        """The hours at which the last search of its kind ended, from which the next one starts."""

    def _could_work(self, task: Task) -> bool:
        mode, factor = self.mode, None if task.factor_period else task.age_factor
        return not task.mandatory and has_effect(mode, task) and not infeasible(mode, task.kind, mode.evident, factor)

    def _longest_hours(self, task: Task) -> float:
        shortest_own = self.choices.own_scale(self.mode, task)[0]
        by_age = self.choices.task(self.mode, task, Timing(shortest_own, "age"))
        mode = self.choices.as_used(self.mode)
        return min(interval_range(mode, by_age)[1], longest_allowed(mode, by_age)) * mode.unit_hours

    def stops_in(self, stops: Mapping[str, Stops]) -> Stops:
        return stops.get(self.mode.group, Stops())

    def priced(self, policy: Policy, prices: Prices, stops: Mapping[str, Stops]) -> Priced:
        key = (
            policy,
            prices,
            self.stops_in(stops) if any(timing and timing.opportunity for timing in policy) else Stops(),
        )
        if key not in self._priced:
            self.watch.raise_if_stopped()
            self._priced[key] = priced(self.choices.fleet, self.choices.mode(self.index, policy), *key)
        return self._priced[key]

    def worth(self, policy: Policy, offer: Offer) -> float:
        """The cost, with a little added for intricacy. The less the better."""
        cost = self.priced(policy, offer.prices, offer.stops).cost
        return (
            cost + abs(cost) * WORTH_OF_SIMPLICITY * self.choices.intricacy(self.index, policy)
            if math.isfinite(cost)
            else cost
        )

    def ranked(self, offer: Offer) -> list[Policy]:
        """The best policy of each shape that was tried, and the best of them first."""
        found = [
            policy for policy in (self.fallback, self.bare) if policy is self.fallback or self.limits.allow(policy)
        ]
        if self.written not in found and self.limits.allow(self.written):
            found.append(self.written)
        for task in self.tasks:
            found += self._with_task(self.bare, task, offer)
        for _ in range(2 if len(self.tasks) > 1 else 0):  # tasks together: each again, beside the best so far
            for task in self.tasks:
                others = with_item(min(found, key=lambda policy: self.worth(policy, offer)), task, None)
                if others != self.bare:
                    found += self._with_task(others, task, offer)
        ranked = sorted(dict.fromkeys(found), key=lambda policy: self.worth(policy, offer))
        return sorted(ranked, key=lambda policy: not self.keeps_to_services(policy))

    def keeps_to_services(self, policy: Policy) -> bool:
        """Whether each of its checks is in one of the scenario's services, or else could not be."""
        for at in self.tasks:
            timing = policy[at]
            if timing and not timing.interval.is_shared and self.mode.tasks[at].kind not in RENEWING:
                for most_often in self.shared_scale(at, None)[:1]:
                    if self.limits.seem_to_allow(with_item(policy, at, Timing(most_often, "asset")), at):
                        return False
        return True

    def _with_task(self, others: Policy, at: int, offer: Offer) -> Iterator[Policy]:
        task = self.mode.tasks[at]
        shared = self.shared_scale(at, offer.ladder) if SHARED in offer.ways or task.kind not in RENEWING else ()
        if in_service := self._best(others, at, offer, SHARED, shared, lambda place: Timing(shared[place], "asset")):
            yield in_service
        if in_service and task.kind not in RENEWING and not offer.ladder and offer.keeps_to_services:
            return
        scale = self.own_scale(at)
        if own := self._best(others, at, offer, OWN, scale, lambda place: Timing(scale[place], "age")):
            yield own
        if task.kind not in RENEWING and task.clock == "asset":
            on_its_clock = self._best(others, at, offer, OWN, scale, lambda place: Timing(scale[place], "asset"))
            yield from filter(None, [on_its_clock])
        has_stops = self.stops_in(offer.stops) != Stops() and task.job.wait.mean > 0
        if own and has_stops and task.kind in RENEWING and BY_OPPORTUNITY in offer.ways:
            yield from self._by_opportunity(own, at, offer)

    def own_scale(self, at: int) -> Scale:
        return self._within_range(at, self.choices.own_scale(self.mode, self.mode.tasks[at]))

    def shared_scale(self, at: int, ladder: Ladder | None) -> Scale:
        return self._within_range(at, self.choices.shared_scale(self.mode, self.mode.tasks[at], ladder))

    def _within_range(self, at: int, scale: Scale) -> Scale:
        longest = self._longest[at]
        if not scale or scale[0].hours > longest * (1 + ROUNDING):
            return ()
        return scale[place_on(scale, min(SHORTEST_PRACTICAL_HOURS, longest / 100)) : place_on(scale, longest) + 1]

    def _by_opportunity(self, own: Policy, at: int, offer: Offer) -> Iterator[Policy]:
        """By age, but in any other stop from a younger age. The interval is then only the last resort."""
        scale, alone = self.own_scale(at), own[at]
        assert alone
        shortest, longest = place_on(scale, alone.interval.hours), len(scale) - 1

        def timing(place: int) -> Timing:
            age, every = scale[place].hours, self.stops_in(offer.stops).every
            later = max(age * _LEAST_WINDOW, age + every * 1.1 if every < age else 0.0)
            last = max(place_on(scale, later) + 1, shortest)
            while last < longest and scale[last].oddness:
                last += 1
            return Timing(scale[min(last, longest)], "age", scale[place])

        if self.limits.hold_intervals_down:
            longest = self._longest_met(own, at, lambda place: Timing(scale[place], "age"), shortest, longest)
        if found := self._best(own, at, offer, BY_OPPORTUNITY, scale[:longest], timing):
            yield found

    def _best(
        self, others: Policy, at: int, offer: Offer, way: str, scale: Scale, timing: Callable[[int], Timing]
    ) -> Policy | None:
        """The cheapest place on a scale that the limits allow."""
        if not scale:
            return None

        def worth(place: int) -> float:
            return self.worth(with_item(others, at, timing(place)), offer)

        key = at, way, with_item(others, at, None) == self.bare
        # Far beyond the life the cost is flat, so a search that ended there gives the next no hint.
        hours = self._latest.get(key, math.inf), self.first_guess(at), self.half_life
        place = lowest(worth, scale, min((place_on(scale, each) for each in hours if each < math.inf), key=worth))
        self._latest[key] = scale[place].hours
        if not self.limits.seem_to_allow(with_item(others, at, timing(place)), at):
            place = self._longest_met(others, at, timing, -1, place)
        return with_item(others, at, timing(place)) if place >= 0 and math.isfinite(worth(place)) else None

    def first_guess(self, at: int) -> float:
        decided = self.fallback[at]
        return decided.interval.hours if decided else self.half_life

    def _longest_met(self, others: Policy, at: int, timing: Callable[[int], Timing], met: int, last: int) -> int:
        """The last place up to `last` that the limits allow, given that they allow `met`, which may be -1."""
        missed, near = last + 1, self.first_guess(at)
        guess = min(range(met + 1, missed), key=lambda p: abs(math.log(timing(p).interval.hours / near)), default=met)
        stride = 1
        while missed - met > 1:
            self.watch.raise_if_stopped()
            if not met < guess < missed:
                guess = (met + missed) // 2
            if self.limits.seem_to_allow(with_item(others, at, timing(guess)), at):
                met, guess = guess, guess + stride
            else:
                missed, guess = guess, guess - stride
            stride *= 3
        return met


def lowest(cost: Callable[[int], float], scale: Scale, place: int) -> int:
    """A place at which the cost is least, by strides that halve whenever neither way gains."""
    stride = max(place - place_on(scale, scale[place].hours / _FIRST_STRIDE), 1)
    while stride:
        near = [other for other in (place - stride, place + stride) if 0 <= other < len(scale)]
        better = next((other for other in near if cost(other) < cost(place)), None)
        place, stride = (place, stride // 2) if better is None else (better, stride)
    return place
