"""The sheets of a workbook as cells."""

from __future__ import annotations

import datetime
import io
import re
import warnings
import zipfile
from functools import partial
from pathlib import Path
from typing import Any

from rcmsim.common.errors import InputError, quoted, suggest
from rcmsim.common.text import MB
from rcmsim.records.files.cells import MAX_ROWS, Reading, Rows, Stored, too_long

MAX_UNPACKED = 500 * MB


def sheet_readings(content: bytes, path: Path, wanted: str | None, merged: bool) -> list[Reading]:
    import openpyxl

    damaged = InputError(f"{path}: the workbook is damaged or is not xlsx. Open it and save it again as xlsx or CSV.")
    try:
        if sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(content)).infolist()) > MAX_UNPACKED:
            raise InputError(f"{path}: unpacked, the workbook passes the limit of {MAX_UNPACKED // MB} MB. Use CSV.")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheets = {sheet.title: sheet for sheet in book.worksheets if wanted or sheet.sheet_state == "visible"}
    except InputError:
        raise
    except Exception:  # a damaged archive fails in more ways than openpyxl names
        raise damaged from None
    names = [name for name in sheets if wanted is None or name.strip().casefold() == wanted.strip().casefold()]
    if not names:
        raise InputError(f"{path}: there is no sheet {quoted(wanted)}. {suggest(wanted or '', sheets)}")

    def rows(sheet: Any) -> Rows:
        sheet.reset_dimensions()  # some programs record them wrongly
        try:
            last_row, above = _merged_down(sheet) if merged else {}, dict[int, tuple[int, str]]()
            for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
                if number > MAX_ROWS:
                    raise too_long(path)
                row = [_as_text(value) for value in values]
                for column, (last, text) in above.items():
                    if number <= last:
                        row += [""] * (column + 1 - len(row))
                        row[column] = text
                above |= {column: (last, row[column]) for column, last in last_row.get(number, ()) if column < len(row)}
                yield number, row
        except InputError:
            raise
        except Exception:
            raise damaged from None

    return [Reading(partial(rows, sheets[name]), f"sheet {quoted(name)}", sheet=name) for name in names]


def _merged_down(sheet: Any) -> dict[int, list[tuple[int, int]]]:
    """For each row, the column and last row of the merges that start in it. A streamed sheet does not list them."""
    from openpyxl.utils import range_boundaries

    found: dict[int, list[tuple[int, int]]] = {}
    with sheet._get_source() as source:
        for merge in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', source.read()):
            column, first, _, last = (bound or 0 for bound in range_boundaries(merge.decode()))
            found.setdefault(first, []).append((column - 1, last))
    return found


def _as_text(value: object) -> str:
    if value is None or isinstance(value, str | bool):
        return "" if value is None else str(value)
    if isinstance(value, datetime.timedelta):
        return Stored(value.total_seconds() / 3600)
    if isinstance(value, int | float):
        return Stored(value)
    return str(value)
