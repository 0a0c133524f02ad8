"""Telling what kind of file it is, whatever its name, and so the ways in which it could be taken apart."""

from __future__ import annotations

from pathlib import Path

from rcmsim.common.errors import InputError, quoted
from rcmsim.common.text import MB, decode, encoding_note, read_bytes
from rcmsim.records.files.cells import Reading
from rcmsim.records.files.delimited import text_readings
from rcmsim.records.files.markup import is_markup, markup_readings
from rcmsim.records.files.workbook import is_workbook, sheet_readings

MAX_BYTES = 200 * MB


def readings_of(path: Path, sheet: str | None, *, with_formats: bool = False) -> list[Reading]:
    content = read_bytes(path, MAX_BYTES)
    if is_workbook(content):
        return sheet_readings(content, path, sheet, with_formats=with_formats)
    if content.startswith(b"%PDF"):
        raise InputError(f"{path}: this is a PDF, not a table. Export the records as CSV or xlsx.")
    text, encoding = decode(content, path)
    notes = encoding_note(path, encoding)
    if is_markup(text):
        return markup_readings(text, path, sheet, notes)
    if sheet is not None:
        raise InputError(f"{path}: this is a text file, which has no sheet {quoted(sheet)}. Leave out --sheet.")
    return text_readings(text, path, encoding, notes)
