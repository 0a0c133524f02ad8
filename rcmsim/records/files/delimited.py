"""CSV, TSV, and the lists framed by bars that SAP saves as "unconverted"."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain
from pathlib import Path

from rcmsim.common.errors import Place
from rcmsim.records.files.cells import MAX_ROWS, NumberedRows, Reading, too_long

SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_BLOCK = 100_000
_RULE = re.compile(r"[\s|+:]*[-=_]{3}[-=_\s|+:]*")
_MOST_LINES_IN_CELL = 200


def text_readings(text: str, path: Path, encoding: str, notes: tuple[str, ...]) -> list[Reading]:
    """One for each separator that the file could have."""
    if text.count("\n") > MAX_ROWS:
        raise too_long(path)
    if len(re.findall(r"(?m)^[ \f]*\|.*\| *$", text[:_BLOCK])) > 1:
        return [Reading(partial(_framed_rows, text), f"{encoding} text, framed by bars", "|", notes=notes)]
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() - 1 :]
    # Some databases write a quote inside text as \" where the standard has "".
    if '\\"' in text and re.search(r'\\"[^,;\t|\n"]|\\""(?:[,;\t|\n]|$)(?<!\\\\"".)', text):
        text = text.replace('\\"', '""')
    head = text[:_BLOCK]
    unused = next((mark for mark in SEPARATORS if mark not in head), None)  # all such give the same one column
    marks = [declared[1]] if declared else [mark for mark in SEPARATORS if mark in head or mark == unused]
    return [
        Reading(partial(_rows, text, mark, path), f"{encoding} text, {SEPARATORS.get(mark, mark)}", mark, notes=notes)
        for mark in marks
    ]


def _lines(text: str) -> Iterator[str]:
    def blocks() -> Iterator[io.StringIO]:
        start = 0
        while start < len(text):
            end = text.find("\n", start + _BLOCK) + 1 or len(text)
            yield io.StringIO(text[start:end])
            start = end

    return chain.from_iterable(blocks())


def _rows(text: str, separator: str, path: Path) -> NumberedRows:
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)
    line = 0
    try:
        for row in reader:
            first, line = line + 1, reader.line_num
            if line > first and _swallowed_rows(row, separator, line - first):
                raise Place(str(path), first).error(
                    "a quote opens here and is not closed, so the rows below would be read as one cell. "
                    "Close or remove it."
                )
            if len(row) != 1 or not _RULE.fullmatch(row[0]):
                yield first, row
    except csv.Error:
        raise Place(str(path), line + 1).error(
            "this is not a table row. Look for a quote that is not closed."
        ) from None


def _swallowed_rows(row: list[str], separator: str, breaks: int) -> bool:
    """A cell may hold several lines of text, but not lines that each look like a row."""
    lines = [line for cell in row for line in cell.split("\n")[1:] if line]
    alike = sum(bool(re.search(rf"\S{re.escape(separator)}\S", line)) for line in lines)
    return breaks > _MOST_LINES_IN_CELL or (alike > 0 and alike >= 0.8 * len(lines))


def _framed_rows(text: str) -> NumberedRows:
    """Nothing is quoted in such a list, so a bar inside a text is told by its place in the line."""
    bars: list[int] = []
    for number, line in enumerate(map(str.strip, _lines(text)), start=1):
        if _RULE.fullmatch(line):
            continue
        if not line.startswith("|"):
            yield number, [line]
            continue
        cells = line[1:].removesuffix("|").split("|")
        if len(cells) >= len(bars) > 2 and len(line) == bars[-1] + 1 and all(line[at] == "|" for at in bars):
            cells = [line[start + 1 : end] for start, end in zip(bars, bars[1:], strict=False)]
        elif len(cells) >= len(bars):
            bars = [found.start() for found in re.finditer(r"\|", line)]
        yield number, cells
