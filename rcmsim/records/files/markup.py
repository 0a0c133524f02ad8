"""Web pages and Excel's old XML, which many systems export under a name that ends in .xls."""

from __future__ import annotations

import quopri
import re
from collections import defaultdict
from functools import partial
from html.parser import HTMLParser
from pathlib import Path

from rcmsim.common.errors import InputError, quoted
from rcmsim.records.files.cells import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, STORED, UNSAVED, Reading, too_large, too_long
from rcmsim.records.files.workbook import chosen_sheets, numbered

_START = re.compile(r"\s*(<\?xml|<!doctype|<!--|<(html|head|body|meta|table|style|div|workbook)\b|mime-version:)", re.I)
_ROWS, _CELLS = ("tr", "row"), ("td", "th", "cell")


def is_markup(text: str) -> bool:
    return bool(_START.match(text[:1000]))


def markup_readings(text: str, path: Path, wanted: str | None, notes: tuple[str, ...]) -> list[Reading]:
    """All the tables of a page are one reading, because each page of a report may be a table."""
    if "quoted-printable" in text[:2000].casefold():
        text = quopri.decodestring(text.encode()).decode(errors="replace")
    tables = _Tables(path)
    tables.feed(text.replace("\0", ""))
    tables.close()
    tables.end_cell()  # HTML may leave out its closing tags
    sheets = {name: rows for name, rows in tables.sheets.items() if rows}
    if not sheets:
        raise InputError(f"{path}: this is HTML or XML with no table in it. Open it, and save it again as xlsx or CSV.")
    if tables.has_hidden_rows:
        notes = (*notes, f"{path.name}: it has hidden or filtered rows, which are read like the others.")
    names = [name for name in sheets if wanted is None or name.strip().casefold() == wanted.strip().casefold()]
    return [
        Reading(
            rows=partial(numbered, sheets[name]),
            description=f"XML sheet {quoted(name)}" if name else "HTML",
            sheet=name,
            notes=notes,
            merged=tables.merged[name],
        )
        for name in chosen_sheets(path, filter(None, sheets), names, wanted)
    ]


class _Tables(HTMLParser):
    """It reads the XML too, since it forgives much and expands no entities but HTML's own."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path, self.has_hidden_rows = path, False
        self.size = self.column = 0
        self.rows: list[list[str]] = []
        self.sheets, self.sheet = {"": self.rows}, ""
        self.merged: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        self.from_above: dict[int, tuple[int, str]] = {}
        """By column, the last row that a merged cell reaches, and its text."""
        self.text: list[str] | None = None
        self.about: dict[str, str] = {}
        self.is_ignored = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, about = tag.rpartition(":")[2], {key.rpartition(":")[2]: value or "" for key, value in attrs}
        if tag in (*_ROWS, *_CELLS, "table"):
            self.end_cell()
        if tag == "worksheet":
            self.sheet = about.get("name", "Sheet")
            self.rows, self.from_above = self.sheets.setdefault(self.sheet, []), {}
        elif tag in _ROWS:
            self.start_row(about)
        elif tag in _CELLS and self.rows:
            self.text, self.about = [], about
        elif tag == "data" and not self.is_ignored:
            self.about |= about
        elif tag in ("br", "p") and self.text:
            self.text.append("\n")
        elif tag in ("comment", "style", "script"):
            self.is_ignored = True

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in (*_ROWS, *_CELLS, "table"):
            self.end_cell()
        elif tag in ("comment", "style", "script"):
            self.is_ignored = False

    def handle_data(self, data: str) -> None:
        if self.text is not None and not self.is_ignored:
            self.text.append(data if "type" in self.about else re.sub(r"\s+", " ", data))

    def start_row(self, about: dict[str, str]) -> None:
        number = max(len(self.rows) + 1, _whole(about, "index"))
        if number > MAX_ROWS:
            raise too_long(self.path)
        self.has_hidden_rows |= about.get("hidden") == "1" or "display:none" in about.get("style", "").replace(" ", "")
        self.rows += [[] for _ in range(number - len(self.rows))]
        self.from_above = {column: merged for column, merged in self.from_above.items() if merged[0] >= number}
        self.column = 0
        for column, (_, text) in self.from_above.items():
            self.put(column, text)
            self.merged[self.sheet][column].append(number)

    def end_cell(self) -> None:
        if self.text is None:
            return
        about, text, self.text = self.about, "".join(self.text).strip(), None
        if about.get("type") == "Number" and re.fullmatch(r"-?\d+(\.\d+)?(e[-+]?\d+)?", text, re.I):
            text = STORED + text
        elif "formula" in about and "type" not in about:
            text = UNSAVED
        self.column = max(self.column, _whole(about, "index") - 1)
        while self.column in self.from_above:
            self.column += 1
        across = max(_whole(about, "colspan"), _whole(about, "mergeacross") + 1)
        down = max(_whole(about, "rowspan") - 1, _whole(about, "mergedown"))
        for column in range(self.column, self.column + across):
            self.put(column, text if column == self.column else "")
            if down:
                self.from_above[column] = len(self.rows) + down, self.rows[-1][column]
        self.column += across

    def put(self, column: int, text: str) -> None:
        row = self.rows[-1]
        self.size += max(column + 1 - len(row), 0)
        if column >= MAX_COLUMNS or self.size > MAX_CELLS:
            raise too_large(self.path)
        row += [""] * (column + 1 - len(row))
        row[column] = text


def _whole(about: dict[str, str], key: str) -> int:
    return int(about[key]) if re.fullmatch(r"[0-9]{1,9}", about.get(key, "")) else 0
