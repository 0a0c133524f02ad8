"""One group of a plant as a fleet of its own, for a schedule, with the output that its stops lose in their cost."""

from __future__ import annotations

from dataclasses import replace

from rcmsim.common.errors import InputError, quoted, suggest
from rcmsim.common.words import figure, listed
from rcmsim.model.modes import RENEWING, Mode
from rcmsim.model.plant import Plant
from rcmsim.model.project import Project
from rcmsim.theory.plants.conditions import conditions_of


def _why_not(plant: Plant, name: str) -> str | None:
    if plant.groups[name].stands_by:
        return "its assets stand by, so nobody knows how old each will be on a given date"
    if plant.takes_turns(name):
        return "its planned stops wait their turn, whereas a schedule stops all its assets on set dates"
    return None


def group_to_schedule(project: Project, name: str | None) -> Project:
    if (plant := project.fleet.plant) is None:
        if name is not None:
            raise InputError(f'--group is for a plant, and {project.path} has no "groups". Leave it out.')
        return project
    if name is None and len(plant.groups) > 1:
        possible = listed((each for each in plant.groups if not _why_not(plant, each)), "or")
        hint = f"Name it with --group: {possible}." if possible else 'No group here can have one. Use "rcmsim plan".'
        raise InputError(f"{project.path}: a schedule is for one group of a plant. {hint}")
    name = next(iter(plant.groups)) if name is None else name
    if name not in plant.groups:
        raise InputError(f"--group: there is no group {quoted(name)}. {suggest(name, plant.groups)}")
    if cause := _why_not(plant, name):
        raise InputError(f'{project.path}: there can be no schedule for {name}, because {cause}. Use "rcmsim plan".')
    return _with_lost_output(project, plant, name)


def _with_lost_output(project: Project, plant: Plant, name: str) -> Project:
    own, conditions = project.groups[name], conditions_of(project.fleet)
    together = plant.lost_output_rate * (1 - plant.output_with(plant.pool_of[name], 0.0)) / own.fleet.size

    def priced(mode: Mode) -> Mode:
        planned = (
            replace(task, job=replace(task.job, downtime_rate=task.job.downtime_rate + together))
            if task.kind in RENEWING
            else task
            for task in mode.tasks
        )
        return replace(conditions.priced(mode), tasks=tuple(planned))

    scenario = own.study.scenario
    scheduled = scenario.scheduled.model_copy(update={"downtime_rate": scenario.scheduled.downtime_rate + together})
    note = (
        f"These figures are for one asset of {name}. Each hour of a shutdown is charged {figure(together)} for lost "
        "output. Each hour of a repair is charged for the output that it is expected to lose."
    )
    return replace(
        own,
        study=replace(own.study, scenario=scenario.model_copy(update={"scheduled": scheduled})),
        fleet=replace(own.fleet, modes=tuple(map(priced, own.fleet.modes)), notes=(*project.fleet.notes, note)),
    )
