"""CSV, TSV and the like as cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from rcmsim.common.errors import Place
from rcmsim.common.text import decode, encoding_note
from rcmsim.records.files.cells import MAX_ROWS, Reading, Rows, too_long

SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}


def text_readings(content: bytes, path: Path) -> list[Reading]:
    """One for each separator that the file could have."""
    text, encoding = decode(content, path)
    if text.count("\n") > MAX_ROWS:
        raise too_long(path)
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
