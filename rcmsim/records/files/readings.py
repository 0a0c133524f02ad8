"""Telling what kind of file it is, and so the ways in which it could be taken apart."""

from __future__ import annotations

from pathlib import Path

from rcmsim.common.errors import InputError, quoted
from rcmsim.common.text import MB, read_bytes
from rcmsim.records.files.cells import Reading
from rcmsim.records.files.delimited import text_readings
from rcmsim.records.files.xlsx import sheet_readings

MAX_BYTES = 200 * MB


def readings_of(path: Path, sheet: str | None, *, merged: bool = False) -> list[Reading]:
    """With `merged`, a cell that is merged downwards repeats its value in each of its rows."""
    content = read_bytes(path, MAX_BYTES)
    if content.startswith(b"PK"):
        return sheet_readings(content, path, sheet, merged)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this workbook is in the old xls format or has a password. Save it as plain xlsx.")
    if content.startswith(b"%PDF"):
        raise InputError(f"{path}: this is a PDF, not a table. Export the records as CSV or xlsx.")
    if sheet is not None:
        raise InputError(f"{path}: this is a text file, which has no sheet {quoted(sheet)}. Leave out --sheet.")
    return text_readings(content, path)
