import os
from collections.abc import Mapping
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
    examples: Annotated[bool, typer.Option("--examples", help="Copy the manual's examples instead.")] = False,
) -> None:
    """Write a short, commented study that runs as it stands."""
    from rcmsim.study.starter import example_files, starter_files

    if excel and examples:
        raise InputError('--examples are YAML files, so it goes without --excel. "rcmsim export" makes a workbook.')
    files: Mapping[str, str | bytes]
    if examples:
        files, then = example_files(), "rcmsim plan scenarios/trucks.yaml"
    elif excel:
        files, then = _as_workbook(), "edit study.xlsx, then rcmsim import study.xlsx --out scenario.yaml"
    else:
        files, then = starter_files(), "rcmsim check, then rcmsim decide"
    names = list(dict.fromkeys(Path(name).parts[0] for name in files))
    if taken := [name for name in names if os.path.lexists(folder / name)]:
        raise InputError(f"{folder}: it already holds {listed(taken)}, so nothing was written. Choose another folder.")
    for name in files:
        make_folder((folder / name).parent)
    write_files({folder / name: content for name, content in files.items()})
    print(harmless(f"Wrote {listed(names)}\nin {folder}. Next, in that folder: {then}."))


def _as_workbook() -> dict[str, str | bytes]:
    from rcmsim.api.workbooks import workbook_of
    from rcmsim.model.project import Project
    from rcmsim.study.starter import STARTER, starter_files

    book = workbook_of(Project.load(STARTER / "scenario.yaml"), STARTER)
    return {"study.xlsx": book, "lives.csv": starter_files()["lives.csv"]}
