from pathlib import Path
from typing import Annotated, Any

from rcmsim import InputError, api
from rcmsim.cli import options as o
from rcmsim.cli.output import plots, progress_bar
from rcmsim.reporting.files import write_csv


def command(
    *,
    scenario: o.Scenario = None,
    interval: o.Interval = None,
    task: o.Task = None,
    schedule: Annotated[
        Path | None, o.option("--schedule", "FILE", "Price and simulate this schedule instead.")
    ] = None,
    sheet: o.Sheet = None,
    group: o.PlantGroup = None,
    precision: Annotated[
        str | None, o.option("--precision", "SHARE", "Add runs until each cost is this sure: 1%.")
    ] = None,
    events: Annotated[Path | None, o.option("--events", "FILE", "Write the event log of one run as CSV.")] = None,
    study: o.StudyOptions,
    computing: o.EngineOptions,
    outputs: o.OutputOptions,
) -> None:
    """Cost and availability of a plan, or of a task at each interval."""
    from rcmsim.reporting.text.evaluate import evaluation_text
    from rcmsim.reporting.text.schedules import trial_text
    from rcmsim.simulation.event_log import LOG_COLUMNS

    share = o.share_of(precision, "--precision", "For one part in a hundred, write 1%.")
    if schedule and (interval or task or precision):
        raise InputError("--schedule sets every task's dates, so it goes without --interval, --task and --precision.")
    if group and not schedule:
        raise InputError("--group names the group that a --schedule is for. Without one, the whole plant is evaluated.")
    project = study.open(scenario)
    output = outputs.checked([*project.inputs, *filter(None, [schedule])], events)
    result: Any
    with progress_bar("Simulating") as progress:
        how = {"events": bool(events), "progress": progress, **vars(computing)}
        if schedule:
            result = api.evaluate_schedule(project, schedule, sheet=sheet, group=group, **how)
        else:
            result = api.evaluate(project, interval=interval, task=task, precision=share, **how)
    log = {events: lambda draft: write_csv(draft, result.events, LOG_COLUMNS)}
    if schedule:
        output.show(result, trial_text, lambda: plots("schedules").schedule_plot(result.planning, result.schedule), log)
    elif project.fleet.plant:
        output.show(result, evaluation_text, lambda: plots("plant").plant_plot(result), log)
    else:
        output.show(result, evaluation_text, lambda: plots("fleet").evaluation_plot(result), log)
