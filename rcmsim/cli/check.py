from pathlib import Path
from typing import Annotated

import typer

from rcmsim import api
from rcmsim.cli import options as o
from rcmsim.cli.output import Output


def command(
    *,
    file: Annotated[Path | None, o.argument("[WORKSHEET_OR_SCENARIO]", "By default scenario.yaml here.")] = None,
    study: o.StudyOptions,
    jobs: o.Jobs = None,
    as_json: o.Json = False,
) -> None:
    """Every gap in the worksheets, by the seven questions of SAE JA1011."""
    from rcmsim.reporting.text.check import findings_text

    result = api.check(study.open(file, strict=False))
    Output(as_json).show(result, findings_text)
    raise typer.Exit(1 if result.findings else 0)
