"""The sheets of a workbook as cells: xlsx, xlsm, xlsb, xls and ods."""

from __future__ import annotations

import io
import pickle
import subprocess
import sys
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from rcmsim.common.errors import InputError, quoted, suggest
from rcmsim.common.text import MB
from rcmsim.common.words import counted
from rcmsim.records.files.cells import MAX_CELLS, MAX_ROWS, NumberedRows, Reading, too_large, too_long
from rcmsim.records.files.sheet_marks import Marks, Merge, marks_of

MAX_UNPACKED = 500 * MB
_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def sheet_readings(content: bytes, path: Path, wanted: str | None, *, with_formats: bool = False) -> list[Reading]:
    """One for each visible sheet, or for the one that is wanted."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(_ZIP) else None
    except Exception:  # a damaged archive fails in more ways than zipfile names
        raise _damaged(path) from None
    if archive and sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED:
        raise InputError(
            f"{path}: the workbook unpacks to more than the limit of {MAX_UNPACKED // MB} MB. Save the sheet as CSV."
        )
    with ThreadPoolExecutor(1) as beside:
        reading = beside.submit(_values, content, path, wanted)
        try:
            marks = marks_of(archive, with_formats=with_formats) if archive else None
        except Exception:
            reading.result()
            raise _damaged(path) from None
        sheets = reading.result()
    return [
        _reading(path, name, sheets[name], None if marks is None else marks.get(name, Marks()))
        for name in chosen_sheets(path, sheets, [name for name in sheets if sheets[name] is not None], wanted)
    ]


def chosen_sheets(path: Path, names: Iterable[str], chosen: list[str], wanted: str | None) -> list[str]:
    if wanted is not None and not chosen:
        raise InputError(f"{path}: there is no sheet {quoted(wanted)}. {suggest(wanted, names)}")
    return chosen


def _damaged(path: Path) -> InputError:
    return InputError(
        f"{path}: the workbook is damaged or has a password. Open it, and save it again as plain xlsx or CSV."
    )


def _values(content: bytes, path: Path, wanted: str | None) -> dict[str, Any]:
    program = Path(__file__).with_name("sheet_reader.py")
    command = [sys.executable, "-P", str(program), str(MAX_CELLS), *([] if wanted is None else [wanted])]
    done = subprocess.run(command, input=content, capture_output=True)
    if done.returncode == 0:
        return pickle.loads(done.stdout)
    if any(sign in done.stderr for sign in (b"Cell limit exceeded", b"memory allocation", b"MemoryError")):
        raise too_large(path)
    if b"ModuleNotFoundError" in done.stderr:
        raise InputError(f"{path}: reading a workbook needs python-calamine. Install rcmsim again, or use CSV.")
    raise _damaged(path)


def _reading(path: Path, name: str, sheet: Any, marks: Marks | None) -> Reading:
    """`marks` is None for the binary formats, which do not show them."""
    if isinstance(sheet, int):
        raise too_large(path)
    rows, merges = sheet
    if len(rows) > MAX_ROWS:
        raise too_long(path)
    description, notes = f"sheet {quoted(name)}", []
    if marks is None:
        description += ", including any hidden or filtered rows"
    else:
        merges = [*merges, *marks.merges]
        for (row, column), cell in marks.cells.items():
            if row < len(rows) and column < len(rows[row]):
                rows[row][column] = cell
        if marks.hidden_rows:
            notes.append(
                f"{path.name}: read {counted(marks.hidden_rows, 'hidden or filtered row')} along with the others."
            )
    merged = _fill_merged(rows, merges)
    formats = {(row + 1, column): unit for (row, column), unit in (marks.formats if marks else {}).items()}
    for column, lines in merged.items():
        for line in lines:  # from the top down, so each row hands its unit to the next
            if (line - 1, column) in formats:
                formats[line, column] = formats[line - 1, column]
    return Reading(partial(numbered, rows), description, sheet=name, notes=tuple(notes), merged=merged, formats=formats)


def _fill_merged(rows: list[list[str]], merges: Sequence[Merge]) -> dict[int, list[int]]:
    """A cell that is merged downwards counts in each of its rows. Returns the lines that were filled, by column."""
    filled = defaultdict(list)
    for (first, column), (last, _) in merges:
        if first < len(rows) and column < len(rows[first]):
            for line, row in enumerate(rows[first + 1 : last + 1], start=first + 2):
                row += [""] * (column + 1 - len(row))
                row[column] = rows[first][column]
                filled[column].append(line)
    return filled


def numbered(rows: list[list[str]]) -> NumberedRows:
    return enumerate(rows, start=1)
