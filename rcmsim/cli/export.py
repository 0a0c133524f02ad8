from pathlib import Path
from typing import Annotated

from rcmsim import InputError
from rcmsim.cli import options as o
from rcmsim.cli.output import say
from rcmsim.common.words import counted, listed
from rcmsim.reporting.files import check_outputs, refuse_to_replace, write_files
from rcmsim.reporting.text.terminal import harmless


def command(
    *,
    scenario: o.Scenario = None,
    out: Annotated[Path, o.option("--out", "FILE", "The workbook to write, ending in .xlsx. It must not exist yet.")],
    study: o.StudyOptions,
) -> None:
    """Write the whole study as a workbook, for the group to edit."""
    from rcmsim.api.workbooks import workbook_of
    from rcmsim.study.writing import relative

    if out.suffix.lower() != ".xlsx":
        raise InputError(f"--out {out}: this is a workbook, so end the name with .xlsx.")
    project = study.open(scenario, strict=False)
    check_outputs([out], project.inputs)
    refuse_to_replace([out])
    write_files({out: workbook_of(project, out.parent)})
    if records := dict.fromkeys(relative(path, out.parent) for path in project.fits.files):
        say(f"The workbook names these files and does not hold them, so keep them with it: {listed(records)}.")
    modes = counted(len(project.study.modes), "failure mode")
    print(harmless(f"Wrote {modes} to {out}.\nAfter editing it: rcmsim import {out} --out NEW.yaml"))
