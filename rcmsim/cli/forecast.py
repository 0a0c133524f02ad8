from pathlib import Path
from typing import Annotated

from rcmsim import api
from rcmsim.cli import options as o
from rcmsim.cli.output import plots, progress_bar
from rcmsim.common.results import as_data
from rcmsim.reporting.files import write_csv


def command(
    *,
    scenario: o.Scenario = None,
    years: Annotated[int, o.option("--years", "N", "How many years; 5 by default.")] = 5,
    within: Annotated[
        str, o.option("--within", "SPAN", 'How far ahead a part may fail; "90 days" by default.')
    ] = "90 days",
    due: Annotated[Path | None, o.option("--due", "FILE", "Write the whole list of parts as CSV.")] = None,
    study: o.StudyOptions,
    computing: o.EngineOptions,
    outputs: o.OutputOptions,
) -> None:
    """The budget by year from today's ages, and the parts to change next."""
    from rcmsim.reporting.text.forecast import forecast_text

    project = study.open(scenario)
    output = outputs.checked(project.inputs, due)
    with progress_bar("Simulating") as progress:
        result = api.forecast(project, years=years, within=within, progress=progress, **vars(computing))
    parts = {due: lambda draft: write_csv(draft, map(as_data, result.due), list(as_data(result.due[0])))}
    output.show(result, forecast_text, lambda: plots("forecast").forecast_plot(result), parts)
