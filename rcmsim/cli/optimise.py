from pathlib import Path
from typing import Annotated

from rcmsim import api
from rcmsim.cli import options as o
from rcmsim.cli.output import Output, plots, progress_bar


def command(
    *,
    scenario: o.Scenario = None,
    group: o.PlantGroup = None,
    min_reliability: o.MinReliability = None,
    budget: o.Budget = None,
    weight: Annotated[float | None, o.option("--weight", "W", "Weigh cost (1) against reliability (0).")] = None,
    front: Annotated[int | None, o.option("--front", "N", "N schedules, from cheapest to most reliable.")] = None,
    method: Annotated[
        str, o.option("--method", "NAME", "exact (the default), ga, steady-ga, annealing or bpso.")
    ] = "exact",
    time_limit: o.TimeLimit = 60.0,
    study: o.StudyOptions,
    jobs: o.Jobs = None,
    as_json: o.Json = False,
    out: Annotated[Path | None, o.option("--out", "FILE", "Write the schedule, or the front, as CSV.")] = None,
    plot: o.Plot = None,
) -> None:
    """The best maintain-or-replace schedule for ageing equipment, with proof."""
    from rcmsim.reporting.text.schedules import schedule_text

    project = study.open(scenario)
    output = Output(as_json, out, plot).checked(project.inputs)
    with progress_bar("Searching (Ctrl-C keeps the best)") as progress:
        result = api.optimise(
            project,
            group=group,
            min_reliability=min_reliability,
            budget=budget,
            weight=weight,
            front=front,
            method=method,
            time_limit=time_limit,
            progress=progress,
        )
    output.show(result, schedule_text, lambda: plots("schedules").optimised_plot(result))
