from pathlib import Path
from typing import Annotated

from rcmsim import api
from rcmsim.cli import options as o
from rcmsim.cli.output import plots, progress_bar


def command(
    *,
    scenarios: Annotated[list[Path], o.argument("SCENARIO...", "Two or more. Each is set against the first.")],
    study: o.StudyOptions,
    computing: o.EngineOptions,
    outputs: o.OutputOptions,
) -> None:
    """Two or more plans on the same random numbers, and their difference."""
    from rcmsim.reporting.text.compare import comparison_text

    projects = [study.open(scenario) for scenario in scenarios]
    output = outputs.checked(path for project in projects for path in project.inputs)
    with progress_bar("Simulating") as progress:
        result = api.compare(*projects, **vars(computing), progress=progress)
    currency = projects[0].fleet.currency
    output.show(
        result,
        comparison_text,
        lambda: plots("fleet").plans_plot(result.results, result.advised, "", currency, result.confidence),
    )
