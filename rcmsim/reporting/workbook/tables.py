"""Tables in a workbook, with columns as wide and rows as tall as their text."""

from __future__ import annotations

import io
import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import xlsxwriter

from rcmsim.reporting.text.amounts import Number

_MOST_DECIMALS = 6


def write_table(path: Path, name: str, headings: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    """A workbook of one sheet."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        tables = Tables(book)
        tables.table(tables.sheet(name), headings, rows)
    path.write_bytes(content.getvalue())


def lines_taken(text: str, width: int) -> int:
    return sum(len(textwrap.wrap(line, width - 2)) or 1 for line in text[:3000].split("\n"))


def _decimals(size: float) -> int:
    if size >= 10_000 or size % 1 == 0:
        return 0
    return 1 if size >= 100 else 3 if size >= 0.1 else _MOST_DECIMALS


def _with_decimals(cell: Number | float) -> tuple[float, int]:
    """A figure that the page shows too has as many as it has there, so that a column reads evenly."""
    if not isinstance(cell, Number):
        return cell, _decimals(abs(cell))
    assert cell.value is not None
    shown = re.match(r"-?[\d,]+(?:\.(\d+))?(?!\S)", cell.text)
    return cell.value, min(len(shown[1] or ""), _MOST_DECIMALS) if shown else _decimals(abs(cell.value))


class Tables:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.heading = book.add_format(
            {"bold": True, "align": "center", "text_wrap": True, "valign": "top", "bg_color": "#E8EFF5", "bottom": 1}
        )
        self.text = book.add_format({"align": "left", "indent": 1, "text_wrap": True, "valign": "top"})
        formats = (f"#,##0.{'0' * decimals}".rstrip(".") for decimals in range(_MOST_DECIMALS + 1))
        self.numbers = [book.add_format({"num_format": own, "valign": "top"}) for own in formats]

    def sheet(self, name: str) -> Any:
        sheet = self.book.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def table(
        self,
        sheet: Any,
        headings: Sequence[str],
        rows: Iterable[Iterable[Any]],
        top: int = 0,
        widths: Sequence[int] = (),
    ) -> None:
        """Unless their `widths` are given, the columns fit their text."""
        is_fitted, widths = not widths, list(widths) or [max(10, *map(len, own.split())) + 2 for own in headings]
        for column, heading in enumerate(headings):
            sheet.write_string(top, column, heading, self.heading)
        tall = dict[int, int]()  # LibreOffice does not fit a row to its wrapped text by itself
        for line, row in enumerate(rows, start=top + 1):
            for column, value in enumerate(row):
                if isinstance(value, str):
                    if value:
                        sheet.write_string(line, column, value[:32_767], self.text)
                        width = min(len(value) + 3, 40 if len(value) < 150 else 80) if is_fitted else widths[column]
                        widths[column] = max(widths[column], width)
                        if len(value) + 3 > width or "\n" in value:
                            tall[line] = max(tall.get(line, 1), lines_taken(value, width))
                elif value is not None:
                    number, decimals = _with_decimals(value)
                    if math.isfinite(number):
                        sheet.write_number(line, column, number, self.numbers[decimals])
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        for line, count in (tall | {top: max(map(lines_taken, headings, widths))}).items():
            sheet.set_row(line, min(15 * count, 400))
        if top == 0:
            sheet.freeze_panes(1, 0)
