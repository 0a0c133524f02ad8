"""The study as a workbook to edit, with drop-down lists and a note on each heading."""

from __future__ import annotations

import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

import xlsxwriter

from rcmsim.common.errors import InputError, quoted
from rcmsim.reporting.workbook.tables import Tables, lines_taken
from rcmsim.study.book import layout
from rcmsim.study.book.layout import Column, Kind
from rcmsim.study.book.to_cells import Cells

_ROOM_TO_ADD, _LONGEST_TEXT, _WIDEST = 500, 32_767, 42
_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?")
_MOST_DIGITS = 15
_OF_REGISTER = {
    "Asset": "The name of one real asset.",
    "Reading": "Its meter today. A bare number is in the study's age unit.",
    "Use": "What it does in a day: operating hours, unless the heading gives another unit.",
    "Life factor": "Multiplies the lives of its parts. 0.8 is for a harsh duty.",
    layout.REMARK: "This column is only kept.",
    "": "The age of this mode's part on each asset. For another mode, add a column headed by its ID.",
}


def study_workbook(sheets: Mapping[str, list[Cells]], registers: Mapping[str, Mapping[str, Sequence[Any]]]) -> bytes:
    """`registers` has the columns of each, by the name of its sheet."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        writer = _Writer(book, {name: len(rows) for name, rows in sheets.items()})
        writer.settings(sheets[layout.STUDY][0])
        for name, columns in layout.SHEETS.items():
            writer.rows(name, columns, sheets[name])
        for name, by_heading in registers.items():
            own = [Column(heading, "", _note_on(heading), _kind_of(heading)) for heading in by_heading]
            rows = zip(*by_heading.values(), strict=True)
            writer.rows(name, own, [dict(zip(by_heading, row, strict=True)) for row in rows])
    return content.getvalue()


def _note_on(heading: str) -> str:
    return next(note for start, note in _OF_REGISTER.items() if heading.startswith(start))


def _kind_of(heading: str) -> Kind:
    return Kind.TEXT if heading == "Asset" or heading.startswith(layout.REMARK) else Kind.VALUE


class _Writer(Tables):
    def __init__(self, book: Any, lengths: Mapping[str, int]) -> None:
        super().__init__(book)
        self.lengths, wrapped = lengths, {"text_wrap": True, "valign": "top"}
        # A cell that is marked as text keeps an id such as 1.10, or a time such as 7:00, as it is typed.
        self.as_typed, self.any_value = book.add_format(wrapped | {"num_format": "@"}), book.add_format(wrapped)
        self.value_of_setting = book.add_format(wrapped | {"align": "left"})
        self.label, self.hint = (
            book.add_format(wrapped | {"bold": True}),
            book.add_format(wrapped | {"color": "#555555"}),
        )

    def settings(self, cells: Cells) -> None:
        sheet, widths = self.sheet(layout.STUDY), (28, 60, 80)
        notes = ("Leave these names as they are.", "An empty cell means the default.", "This column is not read.")
        for at, heading in enumerate((layout.SETTING, layout.VALUE, layout.MEANING)):
            self._heading(sheet, at, heading, notes[at])
            sheet.set_column(at, at, widths[at])
        for line, column in enumerate(layout.OF_STUDY, start=1):
            value = cells.get(column.heading, "")
            sheet.write_string(line, 0, column.heading, self.label)
            self._cell(
                sheet, line, 1, column, value, self.as_typed if column.kind == Kind.TEXT else self.value_of_setting
            )
            sheet.write_string(line, 2, column.note, self.hint)
            sheet.set_row(line, min(15 * max(lines_taken(value, widths[1]), lines_taken(column.note, widths[2])), 400))
            self._list(sheet, line, line, 1, column)
        sheet.freeze_panes(1, 0)

    def rows(self, name: str, columns: Sequence[Column], rows: Sequence[Mapping[str, Any]]) -> None:
        sheet, heights = self.sheet(name), [1] * (len(rows) + 1)
        for at, column in enumerate(columns):
            style = self.as_typed if column.kind in (Kind.TEXT, Kind.LINES, Kind.WORDS) else self.any_value
            values = [row.get(column.heading) for row in rows]
            longest = max((len(value) for value in values if isinstance(value, str)), default=0)
            width = min(max(9, longest, *map(len, column.heading.split())) + 3, _WIDEST)
            sheet.set_column(at, at, width, style)
            self._heading(sheet, at, column.heading, column.note)
            self._list(sheet, 1, len(rows) + _ROOM_TO_ADD, at, column)
            for line, value in enumerate([column.heading, *values]):
                if line and value not in (None, ""):
                    self._cell(sheet, line, at, column, value, style)
                if isinstance(value, str) and (len(value) > width - 2 or "\n" in value):
                    heights[line] = max(heights[line], lines_taken(value, width))
        for line, height in enumerate(heights):
            sheet.set_row(line, min(15 * height, 400))
        sheet.freeze_panes(1, 1)

    def _heading(self, sheet: Any, at: int, heading: str, note: str) -> None:
        sheet.write_string(0, at, heading, self.heading)
        sheet.write_comment(0, at, note, {"width": 260, "height": 30 + 18 * lines_taken(note, 40)})

    def _cell(self, sheet: Any, line: int, at: int, column: Column, value: Any, style: Any) -> None:
        if not isinstance(value, str):
            sheet.write_number(line, at, value, style)
        elif style is not self.as_typed and _NUMBER.fullmatch(value) and len(value) <= _MOST_DIGITS:
            sheet.write_number(line, at, float(value), style)
        elif len(value) > _LONGEST_TEXT:
            raise InputError(
                f"the text {quoted(value)} under {quoted(column.heading)} is longer than the {_LONGEST_TEXT:,} "
                "characters that a cell holds. Shorten it."
            )
        else:
            sheet.write_string(line, at, value, style) if value else sheet.write_blank(line, at, None, style)

    def _list(self, sheet: Any, first: int, last: int, at: int, column: Column) -> None:
        """Only a fixed word is insisted on, because a name may be added to its own sheet later."""
        source: Any = list(column.words)
        if column.names_from:
            source = f"={column.names_from}!$A$2:$A${self.lengths[column.names_from] + _ROOM_TO_ADD}"
        if source:
            insists = bool(column.words) and column.kind != Kind.WORDS
            sheet.data_validation(first, at, last, at, {"validate": "list", "source": source, "show_error": insists})
