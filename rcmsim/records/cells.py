"""The rows of a CSV, TSV or xlsx file as text, before anything is known of their meaning."""

from __future__ import annotations

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from rcmsim.common.errors import InputError, Place, quoted, suggest
from rcmsim.common.text import MB, decode, encoding_note, read_bytes

MAX_BYTES = 200 * MB
MAX_UNPACKED = 500 * MB
MAX_ROWS = 2_000_000
MAX_COLUMNS = 2000
SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}

Rows = Iterator[tuple[int, list[str]]]


class Stored(str):
    """A number that a workbook holds as a number, so that no decimal mark is in doubt."""

    __slots__ = ()


@dataclass(frozen=True)
class Reading:
    """One way to take a file apart: with one separator, or from one sheet."""

    rows: Callable[[], Rows]
    description: str
    separator: str | None = None
    sheet: str | None = None
    notes: tuple[str, ...] = ()


def readings_of(path: Path, sheet: str | None, *, merged: bool = False) -> list[Reading]:
    """With `merged`, a cell that is merged downwards repeats its value in each of its rows."""
    content = read_bytes(path, MAX_BYTES)
    if content.startswith(b"PK"):
        return _sheets(content, path, sheet, merged)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this workbook is in the old xls format or has a password. Save it as plain xlsx.")
    if content.startswith(b"%PDF"):
        raise InputError(f"{path}: this is a PDF, not a table. Export the records as CSV or xlsx.")
    if sheet is not None:
        raise InputError(f"{path}: this is a text file, which has no sheet {quoted(sheet)}. Leave out --sheet.")
    text, encoding = decode(content, path)
    if text.count("\n") > MAX_ROWS:
        raise _too_long(path)
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() - 1 :]
    separators = [declared[1]] if declared else list(SEPARATORS)
    return [
        Reading(
            partial(_text_rows, text, mark, path),
            f"{encoding} text, {SEPARATORS.get(mark, mark)}",
            mark,
            notes=encoding_note(path, encoding),
        )
        for mark in separators
    ]


def _too_long(path: Path) -> InputError:
    return InputError(f"{path}: the table has more than the limit of {MAX_ROWS:,} rows. Export a shorter period.")


def _lines(text: str, backslash_quotes: bool) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        yield text[start:end].replace('\\"', '""') if backslash_quotes else text[start:end]
        start = end


def _text_rows(text: str, separator: str, path: Path) -> Rows:
    # Some databases write a quote inside text as \" where the standard has "".
    backslash_quotes = re.search(r'\\"[^,;\t|\n"]|\\""(?:[,;\t|\n]|$)(?<!\\\\"".)', text) is not None
    reader = csv.reader(_lines(text, backslash_quotes), delimiter=separator, skipinitialspace=True)
    line = 0
    try:
        for row in reader:
            first, line = line + 1, reader.line_num
            if line > first and _swallowed_rows(row, separator, line - first):
                raise Place(str(path), first).error(
                    "a quote opens here and swallows the rows below. Close or remove it."
                )
            yield first, row
    except csv.Error:
        raise Place(str(path), line + 1).error(
            "this is not a table row. Look for a quote that is not closed."
        ) from None


def _swallowed_rows(row: list[str], separator: str, breaks: int) -> bool:
    """A cell may hold several lines of text, but not lines that each look like a row."""
    lines = [line for cell in row for line in cell.split("\n")[1:] if line]
    alike = sum(bool(re.search(rf"\S{re.escape(separator)}\S", line)) for line in lines)
    return breaks > 200 or (alike > 0 and alike >= 0.8 * len(lines))


def _sheets(content: bytes, path: Path, wanted: str | None, merged: bool) -> list[Reading]:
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
                    raise _too_long(path)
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
