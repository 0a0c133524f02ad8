"""Which policies a mode may have: those that meet its limits, and whose inspections leave time to act."""

from __future__ import annotations

import math
from collections import defaultdict

from rcmsim.advice.plan.programme import Choices, Policy, Timing, clocks_of, with_item
from rcmsim.advice.risk import judge, judge_limit
from rcmsim.common.tolerances import ROUNDING
from rcmsim.model.fleet import Fleet
from rcmsim.model.limits import MET
from rcmsim.model.modes import Mode
from rcmsim.theory.cheapest_interval import CLEARLY_LESS, longest_allowed


def late_inspections(mode: Mode) -> list[str]:
    """Those that leave less than half their P-F interval in which to act."""
    free = (task for task in mode.planned if task.kind == "on_condition" and not task.mandatory)
    return [task.id for task in free if task.period * CLEARLY_LESS > longest_allowed(mode, task)]


def limits_met(fleet: Fleet) -> set[str]:
    return {risk.mode for risk in judge(fleet) if risk.status == MET}


class Limits:
    """Of one mode and of those that it covers."""

    def __init__(self, choices: Choices, index: int, decided: Fleet) -> None:
        """A limit that `decide` could not meet binds no policy."""
        self.choices, self.index, self.decided, mode = choices, index, decided, decided.modes[index]
        own = [limit for limit in decided.limits if limit.judged_on == mode.id]
        self.binding = [limit for limit in own if judge_limit(decided, limit, mode).status == MET]
        self.at_latest: Policy | None = None
        """For a mode whose limit is not known: no task of this policy may be dropped or lengthened."""
        self._verdicts: dict[Policy, bool] = {}
        self._bounds: dict[object, list[float]] = defaultdict(lambda: [0.0, math.inf])

    @property
    def hold_intervals_down(self) -> bool:
        return bool(self.binding or self.at_latest)

    def _is_no_later(self, policy: Policy) -> bool:
        use_varies = self.decided.use_varies(self.decided.modes[self.index])

        def is_no_later(new: Timing | None, old: Timing) -> bool:
            if new is None or new.interval.hours > old.interval.hours * (1 + ROUNDING):
                return False
            has_one_clock = clocks_of(new.interval) == clocks_of(old.interval) and len(old.interval.spans) == 1
            return has_one_clock or new.interval.spans == old.interval.spans or not use_varies

        return all(is_no_later(new, old) for new, old in zip(policy, self.at_latest or policy, strict=True) if old)

    def are_met_by(self, mode: Mode, within: Fleet | None = None) -> bool:
        return all(judge_limit(within or self.decided, limit, mode).status == MET for limit in self.binding)

    def allow(self, policy: Policy) -> bool:
        if policy not in self._verdicts:
            mode = self.choices.mode(self.index, policy)
            in_time = self._is_no_later(policy) and not late_inspections(self.choices.as_used(mode))
            self._verdicts[policy] = in_time and self.are_met_by(mode)
        return self._verdicts[policy]

    def seem_to_allow(self, policy: Policy, task: int) -> bool:
        """A quick guess, which takes a shorter interval of that task to be safer. No plan is accepted on it."""
        timing = policy[task]
        if timing is None or not self.binding or policy in self._verdicts:
            return self.allow(policy)
        units = tuple(span.unit for span in timing.interval.spans)
        bounds = self._bounds[with_item(policy, task, (timing.clock, units))]
        longest_met, shortest_missed = bounds
        if longest_met < timing.interval.hours < shortest_missed:
            is_met = self.allow(with_item(policy, task, timing._replace(opportunity=None)))
            bounds[not is_met] = timing.interval.hours
        return timing.interval.hours <= bounds[0]
