import os
from pathlib import Path
from typing import Annotated

from rcmsim import InputError
from rcmsim.cli import options as o
from rcmsim.cli.output import Output, say
from rcmsim.common.words import counted, listed
from rcmsim.reporting.files import write_texts
from rcmsim.reporting.text.terminal import harmless


def command(
    fmea: Annotated[Path, o.argument("FMEA", "A row for each failure mode: xlsx, CSV or TSV.")],
    out: Annotated[Path, o.option("--out", "FILE", "The worksheet to write. It must not exist yet.")],
    sheet: o.Sheet = None,
) -> None:
    """Turn an FMEA spreadsheet into a worksheet."""
    from rcmsim.records.fmea import read_fmea

    imported = read_fmea(fmea, sheet)
    files = imported.as_files(out, fmea.name)
    Output(False).checked([fmea], *files)
    if taken := [path for path in files if os.path.lexists(path)]:
        raise InputError(f"{taken[0]}: it exists and may hold your work, so nothing was written. Choose another name.")
    write_texts(files)
    for note in imported.notes:
        say(note)
    print(harmless(f"Wrote {counted(imported.modes, 'failure mode')} to {listed(files)}.\nNext: rcmsim check {out}"))
