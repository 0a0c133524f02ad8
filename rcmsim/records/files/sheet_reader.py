"""A program that turns a workbook into text cells: the file comes on standard input, and the sheets go out pickled.

It runs by itself, with a limit on its memory, because python-calamine can end its whole process on a damaged or vast
sheet. It imports nothing of rcmsim, so that it starts quickly. Its arguments are the most cells, and any one sheet.
"""

from __future__ import annotations

import datetime
import gc
import io
import pickle
import sys
from contextlib import suppress
from typing import Any

_MOST_MEMORY = 4_000_000_000


def as_text(value: Any) -> str:
    """A number gets the mark that `cells.STORED` describes."""
    kind = type(value)
    if kind is str:
        return value.replace("\0", "")
    if kind is float or kind is int:
        return f"\0{value!r}".removesuffix(".0")
    if kind is datetime.timedelta:
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        return f"{'-' if value.days < 0 else ''}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value)


class _Texts(dict[Any, str]):
    """Most values come many times, and one text for all of them is quicker to make and to send."""

    def __missing__(self, value: Any) -> str:
        text = as_text(value)
        if value not in (0, 1):  # to a dict, these are the same keys as False and True
            self[value] = text
        return text


def read(content: bytes, most_cells: int, wanted: str | None) -> dict[str, Any]:
    """By name, a sheet's rows and merged cells. None for one that was not wanted, and its size if it is too large."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)), dict[str, Any]()
    for about in book.sheets_metadata:
        is_shown = about.visible == SheetVisibleEnum.Visible
        is_wanted = is_shown if wanted is None else about.name.strip().casefold() == wanted.strip().casefold()
        sheets[about.name] = None
        if is_wanted and about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            if (size := (last_row + 1) * (last_column + 1)) > most_cells:
                sheets[about.name] = size
                continue
            text_of = _Texts().__getitem__
            rows = [list(map(text_of, row)) for row in sheet.to_python(skip_empty_area=False)]
            sheets[about.name] = rows, sheet.merged_cell_ranges or []
    return sheets


if __name__ == "__main__":
    with suppress(ImportError, ValueError, OSError):  # not every system can set such a limit
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
    gc.disable()  # nothing here makes a cycle
    found = read(sys.stdin.buffer.read(), int(sys.argv[1]), sys.argv[2] if len(sys.argv) > 2 else None)
    pickle.dump(found, sys.stdout.buffer)
