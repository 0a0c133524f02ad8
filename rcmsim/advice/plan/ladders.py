"""For a scenario with no services: the ladders of intervals that look cheapest by formula."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

from rcmsim.advice.plan.intervals import Interval, Ladder, Scale, own_scale, place_on
from rcmsim.advice.plan.menus import Menu, Offer, lowest
from rcmsim.advice.plan.pricing import Prices
from rcmsim.advice.plan.programme import Choices, Programme, Timing, with_item
from rcmsim.model.modes import RENEWING

_STEPS = ((), (3,), (2, 3), (3, 3), (2, 2, 3), (5,))
_KEPT = 2
_FEW_MODES, _FINE, _COARSE = 12, 1.08, 1.4
"""With few modes the cost jumps about from one base to the next, so the bases that are tried lie closer."""
_SHORTEST_BASE, _LONGEST_BASE, _WIDEST = 0.3, 1.5, 30
"""Bases go from a share of the shortest interval that a mode would have by itself to a multiple of the median one."""
_BETWEEN_KNOTS = 1.25
"""A task's cost is worked out only at the powers of this, and interpolated for the hundreds of rungs between."""


class Ladders:
    def __init__(self, choices: Choices, menus: dict[int, Menu], alone: Programme, prices: Prices) -> None:
        """In `alone`, each mode has its best policy with no service."""
        self.choices, self.menus, self.alone, self.offer = choices, menus, alone, Offer(prices)
        self._knots: dict[tuple[int, int, int], float] = {}
        self._costs: dict[Ladder, tuple[float, tuple[float, ...]]] = {}

    def best(self) -> list[Ladder]:
        bases = sorted(self._bases(), key=lambda base: self._cost(Ladder(base, ())))
        tried = bases if len(self.menus) <= _FEW_MODES else bases[:2]
        distinct: dict[tuple[float, ...], Ladder] = {}
        for ladder in sorted((Ladder(base, steps) for base in tried for steps in _STEPS), key=self._cost):
            if (rungs := self._cost(ladder)[1]) and rungs[0] == ladder.base.hours:
                distinct.setdefault(rungs, ladder)
        return list(distinct.values())[:_KEPT]

    def _cost(self, ladder: Ladder) -> tuple[float, tuple[float, ...]]:
        """With the hours of the rungs that are used. Each stop has the longest wait of its tasks."""
        if ladder not in self._costs:
            total, waits = 0.0, []
            for index, menu in self.menus.items():
                alone = menu.worth(self.alone.policies[index], self.offer), math.inf, 0.0
                cost, hours, wait = min([alone, *self._on_ladder(menu, ladder)])
                total += cost if math.isfinite(cost) else 0.0
                waits += [(hours, wait)] if hours < math.inf else []
            dearest = 0.0
            for hours, wait in sorted(waits):
                total, dearest = total + max(wait - dearest, 0.0) / hours, max(wait, dearest)
            self._costs[ladder] = total, tuple(sorted({hours for hours, _ in waits}))
        return self._costs[ladder]

    def _on_ladder(self, menu: Menu, ladder: Ladder) -> Iterator[tuple[float, float, float]]:
        """For each task by itself: its cost on its best rung, the hours of that rung, and what its wait costs."""
        for at in menu.tasks:
            if not (scale := menu.shared_scale(at, ladder)):
                continue
            start = place_on(scale, menu.first_guess(at))
            place = lowest(partial(self._on_rung, menu, at, scale), scale, start)
            while place >= 0 and not menu.limits.seem_to_allow(
                with_item(menu.bare, at, Timing(scale[place], "asset")), at
            ):
                place -= 1
            if place >= 0:
                job, prices = menu.mode.tasks[at].job, self.offer.prices
                wait = prices.assets(menu.mode) * (
                    prices.on(job).mean_cost - prices.on(job, share_of_wait=0.0).mean_cost
                )
                yield self._on_rung(menu, at, scale, place), scale[place].hours, wait

    def _on_rung(self, menu: Menu, at: int, scale: Scale, place: int) -> float:
        """By the parabola through the nearest three knots."""
        position = math.log(scale[place].hours, _BETWEEN_KNOTS)
        knot, offset = round(position), position - round(position)
        below, middle, above = (self._at_knot(menu, at, knot + step) for step in (-1, 0, 1))
        if not math.isfinite(below + middle + above):
            return middle
        return middle + offset * (above - below) / 2 + offset**2 * (above - 2 * middle + below) / 2

    def _at_knot(self, menu: Menu, at: int, knot: int) -> float:
        if (menu.index, at, knot) not in self._knots:
            interval = self.choices.exactly(menu.mode, _BETWEEN_KNOTS**knot / menu.mode.unit_hours)
            timing = Timing(interval._replace(oddness=0, shared_wait=math.inf), "asset")
            self._knots[menu.index, at, knot] = menu.worth(with_item(menu.bare, at, timing), self.offer)
        return self._knots[menu.index, at, knot]

    def _bases(self) -> list[Interval]:
        """Round intervals, the shortest of the modes' own, and those of the stops that are made in any case."""
        own = sorted(self._own_intervals(), key=lambda interval: interval.hours)
        if (
            not own
            or self.choices.usage is None
            or sum(mode.quantity * len(mode.tasks) for mode in self.choices.fleet.parts) < 2
        ):
            return []
        middle, is_few = own[len(own) // 2], len(self.menus) <= _FEW_MODES
        scale = own_scale(middle.spans[0].unit or "h", self.choices.usage)
        shortest, gap = max(own[0].hours, middle.hours / _WIDEST) * _SHORTEST_BASE, _FINE if is_few else _COARSE
        bases: list[Interval] = []
        for interval in scale[place_on(scale, shortest) : place_on(scale, middle.hours * _LONGEST_BASE) + 1]:
            if not interval.oddness and (not bases or interval.hours >= bases[-1].hours * gap):
                bases.append(interval)
        bases += (scale[place_on(scale, interval.hours)] for interval in (own[:3] if is_few else ()))
        return list(dict.fromkeys([*bases, *self.choices.fixed_stops()]))

    def _own_intervals(self) -> Iterator[Interval]:
        """A renewal that does not pay by itself may pay in a shared stop, so it counts too."""
        for index, menu in self.menus.items():
            for at in menu.tasks:
                if timing := self.alone.policies[index][at]:
                    yield timing.interval
                elif menu.mode.tasks[at].kind in RENEWING and (scale := menu.own_scale(at)):
                    yield scale[place_on(scale, menu.half_life)]
