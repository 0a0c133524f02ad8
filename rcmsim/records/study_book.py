"""Reading the sheets of a study's own workbook as rows."""

from __future__ import annotations

import difflib
from collections.abc import Iterator, Sequence
from pathlib import Path

from rcmsim.common.errors import InputError, quoted, suggest
from rcmsim.common.text import read_bytes
from rcmsim.common.words import listed
from rcmsim.records.columns.headings import joined
from rcmsim.records.columns.table import column_letters
from rcmsim.records.files.cells import NO_SAVED_VALUE, STORED, UNSAVED, Reading, shown
from rcmsim.records.files.number_formats import PER_CENT, with_its_format
from rcmsim.records.files.readings import MAX_BYTES
from rcmsim.records.files.workbook import is_workbook, sheet_readings
from rcmsim.study.book import layout
from rcmsim.study.book.layout import Column, Kind
from rcmsim.study.book.rows import Row

MAX_ROWS = 20_000
_NEEDED = (layout.STUDY, *layout.SHEETS)
_ENOUGH_TO_KNOW_IT = 5
"""A workbook with so many of an export's sheets is taken to be one."""


def study_book(path: Path) -> StudyBook | None:
    """None if the file is anything but a workbook that `export` wrote."""
    content = read_bytes(path, MAX_BYTES)
    if not is_workbook(content):
        return None
    sheets = {joined(own.sheet or ""): own for own in sheet_readings(content, path, None, with_formats=True)}
    first = sheets.get(joined(layout.STUDY))
    has_settings = first and any(layout.SETTING in row and layout.VALUE in row for _, row in first.rows())
    is_ours = has_settings or sum(joined(name) in sheets for name in _NEEDED) >= _ENOUGH_TO_KNOW_IT
    return StudyBook(path, sheets) if is_ours else None


class StudyBook:
    def __init__(self, path: Path, sheets: dict[str, Reading]) -> None:
        self.path, self._sheets, self._read, self._notes = path, sheets, set[str](), list[str]()

    def sheet(self, name: str) -> Reading:
        if joined(name) not in self._sheets:
            there = listed((quoted(own.sheet) for own in self._sheets.values()), most=20)
            raise InputError(
                f"{self.path}: the sheet {quoted(name)} is missing or hidden. The workbook has {there}. "
                "Unhide the sheet, give it its name back, or copy it from a new export. "
                "It needs no more than its headings."
            )
        self._read.add(joined(name))
        return self._sheets[joined(name)]

    def register(self, name: str) -> Reading:
        sheet = self.sheet(name)
        with_units = {place for place, unit in sheet.formats.items() if unit != PER_CENT}
        for line, row in sheet.rows() if with_units else ():
            for at in (at for at, cell in enumerate(row) if cell.startswith(STORED) and (line, at) in with_units):
                raise InputError(
                    f"{self._name_of(name)}, cell {column_letters(at)}{line}: its unit is only in its number format. "
                    "Put the unit in the heading, and give the cells a plain format."
                )
        return sheet

    def rows(self) -> dict[str, list[Row]]:
        return {layout.STUDY: [self._settings()]} | {
            name: list(self._table(name, columns)) for name, columns in layout.SHEETS.items()
        }

    def notes(self) -> list[str]:
        unread = [
            quoted(sheet.sheet)
            for name, sheet in self._sheets.items()
            if name not in self._read and sum(any(row) for _, row in sheet.rows()) > 1
        ]
        said = dict.fromkeys(note for name in self._read for note in self._sheets[name].notes)
        hint = 'A register is read only if it is named beside "Register", on the sheet Study or Groups.'
        of_unread = [f"{self.path.name}: nothing is read from {listed(unread, 'or')}. {hint}"] if unread else []
        return [*said, *self._notes, *of_unread]

    def _settings(self) -> Row:
        setting, value, meaning = (
            Column(heading, "", "") for heading in (layout.SETTING, layout.VALUE, layout.MEANING)
        )
        known, cells, addresses = {joined(own.heading): own for own in layout.OF_STUDY}, dict[str, str](), {}
        remarks = []
        for row in self._table(layout.STUDY, (setting, value, meaning)):
            if value.heading not in row.addresses:
                raise InputError(f"{row.sheet}: no column is headed {quoted(value.heading)}. Put it back.")
            remarks += [f"{row[setting]}: {row[layout.COMMENTS]}"] if row[layout.COMMENTS] else []
            if (column := known.get(joined(row[setting]))) is None:
                if row[value]:
                    hint = suggest(row[setting], (own.heading for own in layout.OF_STUDY))
                    raise row.error(setting, f"there is no setting {quoted(row[setting])}. {hint}")
            elif column.heading in addresses:
                raise row.error(setting, f"{quoted(column.heading)} is given twice. Keep one row.")
            else:
                addresses[column.heading] = row.addresses[value.heading]
                cells[column.heading] = row[value].removesuffix(" 00:00:00")
        cells[layout.COMMENTS.heading] = "\n".join([cells.get(layout.COMMENTS.heading, ""), *remarks]).strip()
        return Row(cells, self._name_of(layout.STUDY), addresses, self._name_of(layout.STUDY))

    def _name_of(self, sheet: str) -> str:
        return f"{self.path}, sheet {quoted(sheet)}"

    def _table(self, name: str, columns: Sequence[Column]) -> Iterator[Row]:
        where, known = self._name_of(name), {joined(column.heading): column for column in columns}
        rows = [(line, row) for line, row in self.sheet(name).rows() if any(cell.strip() for cell in row)]
        if len(rows) > MAX_ROWS:
            raise InputError(f"{where}: the sheet has more than the limit of {MAX_ROWS:,} rows. Split the study.")
        first, formats = joined(columns[0].heading), self.sheet(name).formats
        top = next(
            (at for at, (_, row) in enumerate(rows) if first in map(joined, row) and _has_several(row, known)), None
        )
        if top is None:
            raise InputError(f"{where}: no row has the headings, such as {quoted(columns[0].heading)}. Put them back.")
        if top:
            self._notes.append(
                f"{where}: the headings are in row {rows[top][0]}, and what stands above them is not read."
            )
        found, others = self._headings(where, *rows[top], known), dict[str, None]()
        for line, row in rows[top + 1 :]:
            cells, remarks = {}, []
            for at, cell in enumerate(row):
                if cell == UNSAVED:
                    raise InputError(f"{where}, cell {column_letters(at)}{line}: {NO_SAVED_VALUE}")
                if at in found:
                    cells[found[at].heading] = _as_typed(cell, found[at], formats.get((line, at), ""))
                elif cell.strip():
                    heading = shown("".join(rows[top][1][at : at + 1])).strip() or f"column {column_letters(at)}"
                    others[heading] = None
                    remarks.append(f"{heading}: {shown(cell).strip()}")
            cells[layout.COMMENTS.heading] = "\n".join([cells.get(layout.COMMENTS.heading, ""), *remarks]).strip()
            addresses = {column.heading: f"cell {column_letters(at)}{line}" for at, column in found.items()}
            yield Row(cells, f"{where}, row {line}", addresses, where)
        if others:
            self._notes.append(
                f"{where}: what stands under {listed(map(quoted, others), most=30)} is not used, and is kept as "
                "comments."
            )

    def _headings(self, where: str, line: int, row: list[str], known: dict[str, Column]) -> dict[int, Column]:
        """A column may be missing, but not beside an unknown one, which may be the same renamed."""
        found, missing = dict[int, Column](), known.keys() - set(map(joined, row))
        for at, heading in enumerate(row):
            cell = f"{where}, cell {column_letters(at)}{line}"
            if (column := known.get(joined(heading))) in found.values():
                raise InputError(f"{cell}: two columns are headed {quoted(heading)}. Keep one.")
            if column:
                found[at] = column
                continue
            if missing and heading.strip():
                near = difflib.get_close_matches(joined(heading), missing, 1, 0.0)[0]
                raise InputError(
                    f"{cell}: the heading {quoted(shown(heading))} is not known, and {quoted(known[near].heading)} is "
                    "missing. "
                    "Give the column its heading back, or add that heading if this is a column of your own. "
                    "A unit goes after the number in each cell, as in 6 months."
                )
        return found


def _has_several(row: list[str], known: dict[str, Column]) -> bool:
    return sum(joined(cell) in known for cell in row) > 1


def _as_typed(cell: str, column: Column, unit: str) -> str:
    """A number that a formula made has more digits than the sheet shows."""
    if not cell.startswith(STORED) or column.kind == Kind.TEXT:
        return shown(cell).strip()
    number = f"{float(shown(cell)):.15g}"
    return with_its_format(number, unit) if unit else number
