from typing import Annotated

from rcmsim import InputError, api
from rcmsim.cli import options as o
from rcmsim.cli.output import plots, progress_bar


def command(
    *,
    scenario: o.Scenario = None,
    interval: o.Interval = None,
    task: o.Task = None,
    vary: Annotated[
        list[str] | None, o.option("--vary", "PATH=VALUES", "A range, a list, or factors: x0.5,x2.")
    ] = None,
    method: Annotated[str | None, o.option("--method", "NAME", "grid, tornado, sobol, factorial or data.")] = None,
    samples: Annotated[
        int | None, o.option("--samples", "N", "How many to draw: 256 for sobol, 2,000 for data.")
    ] = None,
    min_reliability: o.MinReliability = None,
    budget: o.Budget = None,
    time_limit: o.TimeLimit = 60.0,
    study: o.StudyOptions,
    computing: o.EngineOptions,
    outputs: o.OutputOptions,
) -> None:
    """Which guess matters, and how far it can be wrong.

    It tries the values that --vary gives or, without that, every guess low and high. With --min-reliability or
    --budget, it tries them on an optimised schedule.
    """
    from rcmsim.reporting.text.sensitivity_tables import sensitivity_text
    from rcmsim.study.settings import split_setting

    varied = dict(map(split_setting, vary or ()))
    if len(varied) < len(vary or ()):
        raise InputError("--vary names the same path twice. Give all its values in one list.")
    is_grid = (method or "grid").casefold() == "grid" and min_reliability is None and budget is None
    if outputs.plot and is_grid and len(varied) > 2:
        raise InputError("--plot shows a grid of one or two parameters. For more, use --method tornado or sobol.")
    project = study.open(scenario)
    output = outputs.checked(project.inputs)
    with progress_bar("Varying") as progress:
        result = api.sensitivity(
            project,
            interval=interval,
            task=task,
            vary=varied,
            method=method,
            samples=samples,
            min_reliability=min_reliability,
            budget=budget,
            time_limit=time_limit,
            **vars(computing),
            progress=progress,
        )
    output.show(result, sensitivity_text, lambda: plots("sensitivity").sensitivity_plot(result))
