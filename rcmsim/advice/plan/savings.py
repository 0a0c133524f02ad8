"""Where the saving comes from: steps from the plan as written to the proposed one, which add up to it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import Mode
from rcmsim.simulation.outcome import Outcome

TASKS, WAITS, QUEUES, OTHER_MODES = "tasks", "waits", "queues", "other modes"
GROUPS, LOST_OUTPUT = "groups", "lost output"
_MOST_MODES = 8


@dataclass(frozen=True)
class Saving:
    change: str
    """In words, which `reporting` adds."""
    per_year: float
    kind: str = field(repr=False)
    """Either "spares", "crews" or one of the kinds above."""
    names: tuple[str, ...] = field(default=(), repr=False)


class Step(NamedTuple):
    kind: str
    names: tuple[str, ...]
    fleet: Fleet
    """Once it is made."""


def steps_between(written: Fleet, sized: Fleet, proposed: Fleet) -> list[Step]:
    """New tasks may need more stock or people, and may need less. So those are added first, and cut last.

    `sized` is as written, but with the proposed size of each group.
    """
    resized = tuple(name for name, group in sized.groups.items() if group.size != written.groups[name].size)
    steps, fleet = [Step(GROUPS, resized, sized)] if resized else [], sized

    def change(kind: str, key: str, sign: int) -> None:
        nonlocal fleet
        old, new = getattr(fleet, kind), getattr(proposed, kind)
        changed = {name: new[name] for name in new if (getattr(new[name], key) - getattr(old[name], key)) * sign > 0}
        if changed:
            fleet = replace(fleet, **{kind: old | changed})
            steps.append(Step(kind, tuple(changed), fleet))

    change("spares", "stock", 1)
    change("crews", "size", 1)
    pairs = zip(sized.modes, proposed.modes, strict=True)
    if names := tuple(new.id for old, new in pairs if _timings(old) != _timings(new)):
        fleet = replace(fleet, modes=proposed.modes, routines=proposed.routines)
        steps.append(Step(TASKS, names, fleet))
    change("spares", "stock", -1)
    change("crews", "size", -1)
    return steps


def _timings(mode: Mode) -> list[tuple[object, ...]]:
    return [(task.id, task.interval, task.clock, task.opportunity_age) for task in mode.planned]


def savings_of(steps: Sequence[Step], outcomes: Sequence[Outcome], hours_a_year: float) -> Iterator[Saving]:
    """`outcomes` has the plan as written, and then that after each step."""
    for step, before, after in zip(steps, outcomes[:-1], outcomes[1:], strict=True):
        saved = (before.cost_per_hour.mean - after.cost_per_hour.mean) * hours_a_year
        if step.kind != TASKS:
            yield Saving("", saved, step.kind, step.names)
            continue
        old, new = _own_costs(before), _own_costs(after)
        by_mode = sorted(step.names, key=lambda name: -abs(old[name] - new[name]))
        named = by_mode if len(by_mode) <= _MOST_MODES + 1 else by_mode[:_MOST_MODES]
        parts = [Saving("", (old[name] - new[name]) * hours_a_year, TASKS, (name,)) for name in named]
        if others := tuple(by_mode[len(named) :]):
            parts.append(Saving("", sum(old[name] - new[name] for name in others) * hours_a_year, OTHER_MODES, others))
        parts.sort(key=lambda saving: (saving.kind != TASKS, -saving.per_year))
        if waits := (old[None] - new[None]) * hours_a_year:
            parts.append(Saving("", waits, WAITS))
        if lost := (before.costs.get("lost_output", 0.0) - after.costs.get("lost_output", 0.0)) * hours_a_year:
            parts.append(Saving("", lost, LOST_OUTPUT))
        rest = saved - sum(part.per_year for part in parts)
        yield from parts
        yield from [Saving("", rest, QUEUES)] if abs(rest) > 1e-9 * abs(before.cost_per_year.mean) else []


def _own_costs(row: Outcome) -> dict[str | None, float]:
    """Per operating hour, by mode. The waits of planned stops, which are shared, are under None."""
    costs, work = defaultdict[str | None, float](float), row.work
    for label, count, wait, duration, stopped in work.by_job():
        job = label.job
        waiting = wait * (job.downtime_rate + job.labour_rate * job.paid_wait)
        is_shared = not job.emergency and label.event != "renewal_on_finding"
        costs[None] += waiting * is_shared
        if label.mode:
            working = (
                count * (job.fixed_cost + label.penalty)
                + duration * job.labour_rate
                + (stopped - wait) * job.downtime_rate
            )
            costs[label.mode.id] += working + waiting * (not is_shared)
    return costs
