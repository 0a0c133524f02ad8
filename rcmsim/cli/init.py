import os
from pathlib import Path
from typing import Annotated

from rcmsim import InputError
from rcmsim.cli import options as o
from rcmsim.common.words import listed
from rcmsim.reporting.files import make_folder, write_texts
from rcmsim.reporting.text.terminal import harmless


def command(folder: Annotated[Path, o.argument("DIR", "A new or existing folder; . for this one.")]) -> None:
    """Write a short, commented study that runs as it stands."""
    from rcmsim.study.starter import starter_files

    files = starter_files()
    if taken := [name for name in files if os.path.lexists(folder / name)]:
        raise InputError(f"{folder}: it already holds {listed(taken)}, so nothing was written. Choose another folder.")
    make_folder(folder)
    write_texts({folder / name: text for name, text in files.items()})
    print(harmless(f"Wrote {listed(files)}\nin {folder}. Next, in that folder: rcmsim check, then rcmsim decide."))
