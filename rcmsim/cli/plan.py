from pathlib import Path
from typing import Annotated

from rcmsim import api
from rcmsim.cli import options as o
from rcmsim.cli.output import Output, plots, progress_bar
from rcmsim.common.errors import InputError


def command(
    *,
    scenario: o.Scenario = None,
    out: Annotated[Path | None, o.option("--out", "FILE", "Write the plan as a new scenario.")] = None,
    tasks: Annotated[Path | None, o.option("--tasks", "FILE", "Write the task list, as .csv or .xlsx.")] = None,
    min_availability: o.MinAvailability = None,
    time_limit: o.TimeLimit = 60.0,
    study: o.StudyOptions,
    computing: o.EngineOptions,
    as_json: o.Json = False,
    plot: o.Plot = None,
) -> None:
    """The whole programme chosen together: tasks, services, stock and crews."""
    from rcmsim.reporting.task_list import write_task_list
    from rcmsim.reporting.text.plan import plan_as_scenario, plan_text

    floor = o.floor_of(min_availability)
    if tasks and tasks.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"--tasks {tasks}: end the name with .csv or .xlsx.")
    project = study.open(scenario)
    output = Output(as_json, plot=plot).checked(project.inputs, out, any_kind=tasks)
    with progress_bar("Planning (Ctrl-C keeps the best)") as progress:
        result = api.plan(project, min_availability=floor, time_limit=time_limit, progress=progress, **vars(computing))
    files = {
        out: lambda draft: draft.write_text(plan_as_scenario(result, (out or draft).parent), "utf-8"),
        tasks: lambda draft: write_task_list(result, draft),
    }
    output.show(result, plan_text, lambda: plots("plan").plan_plot(result), files)
