from pathlib import Path
from typing import Annotated

from rcmsim.cli import options as o
from rcmsim.cli.output import Output, say
from rcmsim.common.words import counted, listed
from rcmsim.reporting.files import refuse_to_replace, write_files
from rcmsim.reporting.text.terminal import harmless


def command(
    fmea: Annotated[
        Path, o.argument("SPREADSHEET", 'A workbook from "export", or your own sheet with a row for each failure mode.')
    ],
    out: Annotated[Path, o.option("--out", "FILE", "The scenario or worksheet to write. It must not exist yet.")],
    sheet: o.Sheet = None,
    decimal: Annotated[
        str | None, o.option("--decimal", "MARK", "point or comma, where a sheet leaves it in doubt.")
    ] = None,
) -> None:
    """Turn an RCM or FMEA spreadsheet, or an exported workbook, into a study."""
    from rcmsim.api.workbooks import files_of
    from rcmsim.records.fmea import read_fmea
    from rcmsim.records.study_book import study_book

    Output(False).checked([fmea], out)
    if sheet is None and (book := study_book(fmea)):
        files, modes, notes = files_of(book, out)
    else:
        imported = read_fmea(fmea, sheet, decimal)
        files, modes, notes = imported.as_files(out, fmea.name), imported.modes, list(imported.notes)
    Output(False).checked([fmea], *files)
    refuse_to_replace(files)
    write_files(files)
    for note in notes:
        say(note)
    print(harmless(f"Wrote {counted(modes, 'failure mode')} to {listed(files)}.\nNext: rcmsim check {out}"))
