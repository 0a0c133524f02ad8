"""What a workbook's values alone do not show: hidden rows, errors, and formulas that were never worked out."""

from __future__ import annotations

import re
import zipfile
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat

from rcmsim.records.files.cells import MAX_COLUMNS, MAX_ROWS, UNSAVED
from rcmsim.records.files.number_formats import units_of_styles

Merge = tuple[tuple[int, int], tuple[int, int]]
"""The row and column of its first cell and of its last, from 0."""

_HIDDEN = re.compile(rb'hidden="(?:1|true)"')
_FORMULA = re.compile(rb"f(?<=[<:]f)[ >/]")
"""It begins with the rare letter, which is far quicker to seek than the bracket of every tag."""
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)<")


@dataclass
class Marks:
    hidden_rows: int = 0
    cells: dict[tuple[int, int], str] = field(default_factory=dict)
    """By row and column, what stands in place of a value."""
    merges: list[Merge] = field(default_factory=list)
    formats: dict[tuple[int, int], str] = field(default_factory=dict)
    """The unit that a cell's format shows."""


def marks_of(archive: zipfile.ZipFile, *, with_formats: bool) -> dict[str, Marks] | None:
    """By sheet. None for a format that does not show them."""
    if "content.xml" in archive.namelist():
        return _OpenDocument().read(archive)
    if "xl/workbook.xml" not in archive.namelist():
        return None
    book = archive.read("xl/workbook.xml")
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    parts = {link.get("Id"): link.get("Target", "").removeprefix("/").removeprefix("xl/") for link in links}
    found, units = {}, units_of_styles(archive) if with_formats else {}
    for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet"):
        part = parts.get(next((value for key, value in sheet.items() if key.endswith("}id")), ""))
        if f"xl/{part}" in archive.namelist():
            found[sheet.get("name", "")] = _of_sheet(archive.read(f"xl/{part}"), b'fullCalcOnLoad="1"' in book, units)
    return found


def _of_sheet(xml: bytes, calculates_on_opening: bool, units: dict[bytes, str]) -> Marks:
    """By searching, because parsing it all a second time would take longer than reading it."""
    tags = (xml[xml.rfind(b"<", 0, found.start()) : found.start()] for found in _HIDDEN.finditer(xml))
    marks = Marks(hidden_rows=sum(bool(re.match(rb"<(\w+:)?row ", tag)) for tag in tags))
    formulas = {}
    for found in _FORMULA.finditer(xml):
        tag = xml.rfind(b"<", 0, found.start())
        opens_formula = re.fullmatch(rb"<(\w+:)?", xml[tag : found.start()])
        if opens_formula and (cell := _cell_around(xml, xml.rfind(b"<", 0, tag))):
            place, element = cell
            value = _VALUE.search(element)
            formulas[place] = value[1] if value else b"text" if b't="str"' in element else None
    # Programs that cannot calculate save 0 for every formula, and ask the spreadsheet to work them out.
    all_zero = calculates_on_opening and set(formulas.values()) == {b"0"}
    marks.cells = {place: UNSAVED for place, value in formulas.items() if value is None or all_zero}
    for found in re.finditer(rb' t="e"', xml):
        if (cell := _cell_around(xml, xml.rfind(b"<", 0, found.start()))) and (value := _VALUE.search(cell[1])):
            marks.cells[cell[0]] = value[1].decode(errors="replace")
    for found in re.finditer(rb' s="(\d+)"', xml) if units else ():
        if found[1] in units and (cell := _cell_around(xml, xml.rfind(b"<", 0, found.start()))):
            marks.formats[cell[0]] = units[found[1]]
    return marks


def _cell_around(xml: bytes, start: int) -> tuple[tuple[int, int], bytes] | None:
    """The row and column of the cell whose element begins at `start`, and the element."""
    element = xml[start : xml.find(b"c>", start)]
    if not (name := re.match(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,7})"', element)):
        return None
    column = 0
    for letter in name[1]:
        column = 26 * column + letter - ord("A") + 1
    return (int(name[2]) - 1, column - 1), element


class _OpenDocument:
    def __init__(self) -> None:
        self.sheets: dict[str, Marks] = {}
        self.marks, self.row, self.next_row, self.column = Marks(), 0, 0, 0

    def read(self, archive: zipfile.ZipFile) -> dict[str, Marks]:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self.element
        with archive.open("content.xml") as content:
            parser.ParseFile(content)
        return self.sheets

    def element(self, tag: str, about: dict[str, str]) -> None:
        if tag == "table:table":
            self.marks, self.next_row = self.sheets.setdefault(about.get("table:name", ""), Marks()), 0
        elif tag == "table:table-row":
            rows = int(about.get("table:number-rows-repeated", 1))
            self.row, self.next_row, self.column = self.next_row, self.next_row + rows, 0
            if about.get("table:visibility") in ("collapse", "filter"):
                self.marks.hidden_rows += rows
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            if self.row < MAX_ROWS and self.column < MAX_COLUMNS:
                self.cell((self.row, self.column), about)
            self.column += int(about.get("table:number-columns-repeated", 1))

    def cell(self, place: tuple[int, int], about: dict[str, str]) -> None:
        if (rows := int(about.get("table:number-rows-spanned", 1))) > 1:
            self.marks.merges.append((place, (place[0] + rows - 1, place[1])))
        if about.get("calcext:value-type") == "error":
            self.marks.cells[place] = "#ERROR"
        elif "table:formula" in about and "office:value-type" not in about:
            self.marks.cells[place] = UNSAVED
