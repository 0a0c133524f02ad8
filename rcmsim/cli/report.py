from pathlib import Path
from typing import Annotated

from rcmsim.cli import options as o
from rcmsim.cli.output import progress_bar, say
from rcmsim.reporting.files import check_outputs, make_folder, written_whole
from rcmsim.reporting.text.terminal import harmless, sentences


def command(
    *,
    out: Annotated[Path, o.option("--out", "DIR", "The folder for report.html and results.xlsx.")],
    scenario: o.Scenario = None,
    interval: o.Interval = None,
    task: o.Task = None,
    time_limit: o.TimeLimit = 60.0,
    study: o.StudyOptions,
    computing: o.EngineOptions,
) -> None:
    """A page with live what-ifs, and a workbook, for the meeting."""
    from rcmsim.reporting.contents import report_contents
    from rcmsim.reporting.page import page_html
    from rcmsim.reporting.text.headlines import headlines
    from rcmsim.reporting.workbook.sheets import write_workbook
    from rcmsim.simulation.runs import Computing

    project = study.open(scenario)
    project.sweep(task, interval)  # so that a mistyped option leaves no empty folder
    page, workbook = out / "report.html", out / "results.xlsx"
    make_folder(out)
    check_outputs([page, workbook], project.inputs)
    with progress_bar("Simulating") as progress:
        report = report_contents(project, task, interval, Computing(**vars(computing), progress=progress), time_limit)
    with written_whole(page, workbook) as (page_draft, workbook_draft):
        page_draft.write_text(page_html(report), "utf-8", errors="replace")
        write_workbook(report, workbook_draft)
    for note in report.notes:
        say(note)
    print(harmless(sentences([*headlines(report), f"Wrote {page} and {workbook}."])))
