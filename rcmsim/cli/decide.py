from pathlib import Path
from typing import Annotated

from rcmsim import api
from rcmsim.cli import options as o
from rcmsim.cli.output import Output, progress_bar


def command(
    *,
    scenario: o.Scenario = None,
    study: o.StudyOptions,
    jobs: o.Jobs = None,
    engine: o.Engine = "auto",
    as_json: o.Json = False,
    out: Annotated[Path | None, o.option("--out", "FILE", "Write the chosen plan as a new scenario.")] = None,
) -> None:
    """The RCM decision for each failure mode, with its reason."""
    from rcmsim.reporting.text.decide import decisions_text, plan_scenario

    project = study.open(scenario)
    output = Output(as_json).checked(project.inputs, out)
    with progress_bar("Deciding") as progress:
        result = api.decide(project, engine=engine, jobs=jobs, progress=progress)
    plan = {out: lambda draft: draft.write_text(plan_scenario(project, result, (out or draft).parent), "utf-8")}
    output.show(result, decisions_text, files=plan)
