from pathlib import Path
from typing import Annotated

from rcmsim.cli import options as o
from rcmsim.cli.output import progress_bar, say
from rcmsim.common.errors import InputError
from rcmsim.reporting.files import check_outputs, make_folder, written_whole
from rcmsim.reporting.text.terminal import harmless, sentences


def command(
    *,
    out: Annotated[Path, o.option("--out", "DIR", "The folder for report.html and results.xlsx.")],
    scenario: o.Scenario = None,
    as_written: Annotated[bool, o.option("--as-written", None, "Report your own plan, and propose none.")] = False,
    min_availability: o.MinAvailability = None,
    time_limit: o.TimeLimit = 60.0,
    task: o.Task = None,
    interval: o.Interval = None,
    study: o.StudyOptions,
    computing: o.EngineOptions,
) -> None:
    """The plan as a page to sign, with live what-ifs, and as a workbook."""
    from rcmsim.reporting.contents import Request, report_contents
    from rcmsim.reporting.page import page_html
    from rcmsim.reporting.text.report_summary import headlines, warnings
    from rcmsim.reporting.workbook.sheets import write_workbook
    from rcmsim.simulation.runs import Computing

    floor = o.floor_of(min_availability)
    if as_written and floor is not None:
        raise InputError("--min-availability is for choosing a plan, and --as-written chooses none. Give one of them.")
    request = Request(
        as_written=as_written, task=task, interval=interval, min_availability=floor, time_limit=time_limit
    )
    project = study.open(scenario)
    project.sweep(task, interval)  # so that a mistyped option leaves no empty folder
    page, workbook = out / "report.html", out / "results.xlsx"
    make_folder(out)
    check_outputs([page, workbook], project.inputs)
    with progress_bar("Simulating" if as_written else "Planning") as progress:
        report = report_contents(project, request, Computing(**vars(computing), progress=progress))
    with written_whole(page, workbook) as (page_draft, workbook_draft):
        page_draft.write_text(page_html(report), "utf-8", errors="replace")
        write_workbook(report, workbook_draft)
    for note in report.notes:
        say(note)
    print(harmless(sentences([*headlines(report), *warnings(report), f"Wrote {page} and {workbook}."])))
