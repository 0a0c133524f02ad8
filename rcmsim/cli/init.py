import os
from pathlib import Path
from typing import Annotated

import typer

from rcmsim import InputError
from rcmsim.cli import options as o
from rcmsim.common.words import listed
from rcmsim.reporting.files import make_folder, write_files
from rcmsim.reporting.text.terminal import harmless


def command(
    folder: Annotated[Path, o.argument("DIR", "A new or existing folder; . for this one.")],
    excel: Annotated[bool, typer.Option("--excel", help="As a workbook, in place of YAML files.")] = False,
) -> None:
    """Write a short, commented study that runs as it stands."""
    from rcmsim.study.starter import STARTER, starter_files

    files: dict[str, str | bytes] = dict(starter_files())
    then = "rcmsim check, then rcmsim decide"
    if excel:
        from rcmsim.api.workbooks import workbook_of
        from rcmsim.model.project import Project

        files = {
            "study.xlsx": workbook_of(Project.load(STARTER / "scenario.yaml"), STARTER),
            "lives.csv": files["lives.csv"],
        }
        then = "edit study.xlsx, then rcmsim import study.xlsx --out scenario.yaml"
    if taken := [name for name in files if os.path.lexists(folder / name)]:
        raise InputError(f"{folder}: it already holds {listed(taken)}, so nothing was written. Choose another folder.")
    make_folder(folder)
    write_files({folder / name: content for name, content in files.items()})
    print(harmless(f"Wrote {listed(files)}\nin {folder}. Next, in that folder: {then}."))
