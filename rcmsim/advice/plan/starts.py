"""Whole plans by formula, for the simulator to start from."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from rcmsim.advice.plan.intervals import place_on
from rcmsim.advice.plan.ladders import Ladders
from rcmsim.advice.plan.menus import EVERY_WAY, OWN, SHARED, Menu, Offer
from rcmsim.advice.plan.pricing import Prices, Stops
from rcmsim.advice.plan.programme import Choices, Programme, with_item
from rcmsim.model.modes import RENEWING

WITHOUT_OPPORTUNITIES = (OWN, SHARED)
_OPPORTUNITY_SHARES = (0.5, 0.75)


class Starts:
    def __init__(self, choices: Choices, menus: dict[int, Menu], fallback: Programme) -> None:
        """A mode with no menu keeps the policy that it has in `fallback`."""
        self.choices, self.menus, self.fallback, self.fleet = choices, menus, fallback, choices.fleet

    def every(self, prices: Prices) -> Iterator[Programme]:
        """The quickest to find come first, in case time runs out."""
        alone = self.best_for(Offer(prices, (OWN,)))
        yield alone
        yield self.again(alone, prices, EVERY_WAY)
        if any(self.choices.services.values()):
            yield self.again(alone, prices, WITHOUT_OPPORTUNITIES)
            return
        yield from (self._with_opportunities(alone, share) for share in _OPPORTUNITY_SHARES)
        for ladder in Ladders(self.choices, self.menus, alone, prices).best():
            in_services = self.best_for(Offer(prices, WITHOUT_OPPORTUNITIES, ladder))
            yield in_services
            yield self.again(in_services, prices, EVERY_WAY)

    def again(self, programme: Programme, prices: Prices, ways: tuple[str, ...]) -> Programme:
        """Each mode chooses afresh, among the stops that this programme makes."""
        offer = Offer(prices, ways, programme.ladder, self.stops_of(programme, prices))
        found = self.best_for(offer)._replace(levels=programme.levels)
        anchors = [index for index in self.menus if self._is_in_base(programme, index)]
        if anchors and not any(self._is_in_base(found, index) for index in self.menus):
            # Every mode would ride on the others' stops, so the one that loses least must keep the service going.
            def loss(index: int) -> float:
                old, new = (self.menus[index].worth(each.policies[index], offer) for each in (programme, found))
                return old - new

            anchor = min(anchors, key=loss)
            return found.with_policy(anchor, programme.policies[anchor])
        return found

    def _is_in_base(self, programme: Programme, index: int) -> bool:
        base = programme.ladder.base.hours if programme.ladder else None
        pairs = zip(self.fleet.modes[index].tasks, programme.policies[index], strict=True)
        return any(t and t.interval.is_shared and t.interval.hours == base and task.job.stops for task, t in pairs)

    def best_for(self, offer: Offer) -> Programme:
        kept = enumerate(self.fallback.policies)
        policies = tuple(self.menus[index].ranked(offer)[0] if index in self.menus else own for index, own in kept)
        in_use = any(timing and timing.interval.is_shared for policy in policies for timing in policy)
        return Programme(policies, self.fallback.levels, offer.ladder if in_use else None)

    def regular_stops(self, programme: Programme) -> dict[str, Stops]:
        """By group."""
        shortest = dict.fromkeys(self.choices.builders, math.inf)
        for mode in self.choices.fleet_of(programme).parts:
            dates = (task.period * mode.unit_hours for task in mode.planned if task.clock == "asset" and task.job.stops)
            shortest[mode.group] = min([shortest[mode.group], *dates])
        return {group: Stops(hours) for group, hours in shortest.items()}

    def stops_of(self, programme: Programme, prices: Prices) -> dict[str, Stops]:
        found, each, parts = self.regular_stops(programme), defaultdict(list), Counter[str]()
        for index, menu in self.menus.items():
            each[menu.mode.group].append(menu.priced(programme.policies[index], prices, found).stops)
            parts[menu.mode.group] += menu.mode.quantity
        for group, stops in each.items():
            # A part cannot ride on its own stops, and the others will stop less often once they take opportunities too.
            by_chance = sum(sorted(stops)) - max(stops) / 2 if parts[group] > 1 else 0.0
            found[group] = found[group]._replace(by_chance=float(f"{by_chance / 2:.2g}"))
        return found

    def _with_opportunities(self, programme: Programme, share: float) -> Programme:
        """Whichever renewal falls due first takes the others with it."""
        for index, menu in self.menus.items():
            policy = programme.policies[index]
            for at in menu.tasks:
                timing, task = policy[at], menu.mode.tasks[at]
                if timing and timing.clock == "age" and task.kind in RENEWING and task.job.wait.mean:
                    scale = menu.own_scale(at) or (timing.interval,)
                    age = scale[place_on(scale, share * timing.interval.hours)]
                    policy = with_item(policy, at, timing._replace(opportunity=age))
            programme = programme.with_policy(index, policy)
        return programme
