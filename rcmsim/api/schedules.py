"""The questions about maintain-or-replace schedules."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from rcmsim.api.loading import File, loaded
from rcmsim.common.results import Progress, no_progress

if TYPE_CHECKING:
    from rcmsim.model.project import Project
    from rcmsim.schedules.optimising import Schedule
    from rcmsim.schedules.trial import ScheduleTrial


def optimise(
    scenario: File | Project | None = None,
    *,
    group: str | None = None,
    min_reliability: float | None = None,
    budget: float | None = None,
    weight: float | None = None,
    front: int | None = None,
    method: str = "exact",
    time_limit: float = 60.0,
    progress: Progress = no_progress,
) -> Schedule:
    """The best maintain-or-replace schedule. Raises `OutOfReach` if none meets the limit.

    With no goal given it takes the scenario's, and failing that seeks the least cost. In a plant it is for one `group`.

    >>> year = rcmsim.load("scenarios/ten-components.yaml", set={"planning.periods": 12})
    >>> schedule = rcmsim.optimise(year, min_reliability=0.9)
    >>> round(schedule.cost), schedule.proved
    (7611, True)
    """
    from rcmsim.reporting.text.schedules import worded_schedule
    from rcmsim.schedules.of_group import group_to_schedule
    from rcmsim.schedules.optimising import goal_of, method_of, optimise_schedule
    from rcmsim.schedules.planning import planning_of

    project = group_to_schedule(loaded(scenario), group)
    planning, search = planning_of(project), method_of(method, project.fleet.simulation.seed, time_limit)
    goal = goal_of(project, planning, min_reliability, budget, weight, front)
    return worded_schedule(optimise_schedule(planning, goal, front, search, progress))


def evaluate_schedule(
    scenario: File | Project | None,
    schedule: File,
    *,
    sheet: str | None = None,
    group: str | None = None,
    events: bool = False,
    engine: str = "auto",
    jobs: int | None = 1,
    cluster: str | None = None,
    progress: Progress = no_progress,
) -> ScheduleTrial:
    """A schedule's expected cost and reliability, and what the fleet makes of it.

    >>> result = rcmsim.evaluate_schedule("scenarios/metrorail.yaml", "scenarios/metrorail-today.csv")
    >>> round(result.expected.cost)
    12750002
    """
    from rcmsim.records.schedule import read_schedule
    from rcmsim.reporting.text.schedules import worded_trial
    from rcmsim.schedules.of_group import group_to_schedule
    from rcmsim.schedules.planning import planning_of
    from rcmsim.schedules.trial import try_schedule
    from rcmsim.simulation.runs import MAX_EVENTS, Computing

    computing = Computing(engine, jobs, cluster, progress)
    planning = planning_of(group_to_schedule(loaded(scenario), group))
    actions, notes = read_schedule(Path(schedule), planning.allowed(), planning.periods, sheet)
    found = try_schedule(planning, planning.from_text(actions), computing, MAX_EVENTS if events else 0)
    return worded_trial(found, notes)
