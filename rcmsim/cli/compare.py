from pathlib import Path
from typing import Annotated

from rcmsim import api
from rcmsim.cli import options as o
from rcmsim.cli.output import Output, plots, progress_bar


def command(
    scenarios: Annotated[list[Path], o.argument("SCENARIO...", "Two or more. Each is set against the first.")],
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
    """Two or more plans on the same random numbers, and their difference."""
    from rcmsim.reporting.text.compare import comparison_text

    projects = [o.open_project(scenario, settings, runs, seed) for scenario in scenarios]
    output = Output(as_json, out, plot).checked(path for project in projects for path in project.inputs)
    with progress_bar("Simulating") as progress:
        result = api.compare(*projects, engine=engine, jobs=jobs, cluster=cluster, progress=progress)
    currency = projects[0].fleet.currency
    output.show(
        result,
        comparison_text,
        lambda: plots("fleet").plans_plot(result.results, result.advised, "", currency, result.confidence),
    )
