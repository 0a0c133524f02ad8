"""The first sentences of a report: what the plan costs, what it saves, and what is still unsafe."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from rcmsim.advice.risk import is_allowed, status_of
from rcmsim.common.words import about, counted, listed, percent
from rcmsim.model.limits import MISSED
from rcmsim.reporting.contents import Contents
from rcmsim.reporting.text.decide import limits_not_met
from rcmsim.reporting.text.tasks import POLICIES

_MUCH_THE_SAME = 0.005
"""As a share of the other plan's cost."""


def headlines(report: Contents) -> Iterator[str]:
    (proposed, written, bare), fleet = report.plans, report.project.fleet
    money = f"{fleet.currency} " if fleet.currency else ""
    yield (
        f"The proposed plan costs about {money}{about(proposed.yearly_cost)} a year for {counted(fleet.size, 'asset')}."
    )
    is_safe = is_allowed(report.decisions.risks)
    others = [("today's plan", written)] if any(mode.planned for mode in fleet.modes) else []
    for name, other in (*others, ("running everything to failure", bare)):
        saving = other.yearly_cost - proposed.yearly_cost
        missed = ", which misses a limit" if is_safe and status_of(other.outcome.risks) == MISSED else ""
        if abs(saving) <= _MUCH_THE_SAME * abs(other.yearly_cost) or not other.yearly_cost:
            yield f"That is much the same as {name}{missed}."
            continue
        change = f"{money}{about(abs(saving), 2)} a year ({percent(abs(saving / other.yearly_cost))})"
        if saving < 0:
            yield f"It costs about {change} more than {name}{missed}."
        elif is_safe:
            yield f"It saves about {change} against {name}{missed}."
        else:
            yield f"That is about {change} less than {name}, but it is no saving until every limit is met."
    yield from limits_not_met(report.decisions)
    uncovered = [decision for decision in report.decisions.decisions if not decision.covered_by]
    if len(uncovered) > 1:
        counts = Counter(POLICIES[decision.policy] for decision in uncovered)
        policies = listed(f"{policy} for {count}" for policy, count in counts.most_common())
        yield f"Of the {len(uncovered)} failure modes, the answer is {policies}."
    if redesigns := [decision.mode for decision in uncovered if decision.policy == "redesign"]:
        yield (
            f"No task is enough for {listed(redesigns)}: redesign is needed, and its cost is not in these figures. "
            "Until it is made, any tasks that are done today stay in the plan."
        )
