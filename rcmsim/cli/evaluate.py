from pathlib import Path
from typing import Annotated

from rcmsim import InputError, api
from rcmsim.cli import options as o
from rcmsim.cli.output import Output, plots, progress_bar
from rcmsim.reporting.files import write_csv


def command(
    scenario: o.Scenario = None,
    interval: o.Interval = None,
    task: o.Task = None,
    precision: Annotated[
        str | None, o.option("--precision", "SHARE", "Add runs until each cost is this sure: 1%.")
    ] = None,
    events: Annotated[Path | None, o.option("--events", "FILE", "Write the event log of one run as CSV.")] = None,
    settings: o.Settings = None,
    runs: o.Runs = None,
    seed: o.Seed = None,
    jobs: o.Jobs = None,
    engine: o.Engine = "auto",
    cluster: o.Cluster = None,
    as_json: o.Json = False,
    out: o.Out = None,
    plot: o.Plot = None,
) -> None:
    """Cost and availability of a plan, or of a task at each interval."""
    from rcmsim.fleet.runs import LOG_COLUMNS
    from rcmsim.reporting.fleet_text import evaluation_text
    from rcmsim.study.units import parse_number

    try:
        share = None if precision is None else parse_number(precision)
    except ValueError as error:
        raise InputError(f"--precision {error}. For one part in a hundred, write 1%.") from None
    project = o.open_project(scenario, settings, runs, seed)
    output = Output(as_json, out, plot).checked(project.inputs, events)
    with progress_bar("Simulating") as progress:
        result = api.evaluate(
            project,
            interval=interval,
            task=task,
            precision=share,
            events=bool(events),
            engine=engine,
            jobs=jobs,
            cluster=cluster,
            progress=progress,
        )
    log = {events: lambda draft: write_csv(draft, result.events, LOG_COLUMNS)}
    output.show(result, evaluation_text, lambda: plots("fleet").evaluation_plot(result), log)
