"""Dates in the spellings that exports use. Day or month first is settled by the whole column, or asked."""

from __future__ import annotations

import re
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from rcmsim.common.errors import one_of, quoted
from rcmsim.records.columns.table import Table

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_TIME = re.compile(r"[T ,]+(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap])?\.?m?\.? ?(?:z|utc|[-+]\d\d:?\d\d)?$", re.I)
_EXCEL_START = datetime(1899, 12, 30)
ORDERS = ("day-first", "month-first")


def read_dates(table: Table, column: int, order: str | None) -> NDArray[np.float64]:
    """Days since 1900 or so, and NaN where a cell is empty."""
    cells = table.text(column)
    both = {cell: _both_orders(cell) for cell in dict.fromkeys(cells) if cell}
    if order:
        choice = ORDERS.index(one_of(order, ORDERS, "--dates"))
    else:
        fits = [sum(pair[i] is not None for pair in both.values()) for i in (0, 1)]
        choice = int(fits[1] > fits[0])
        doubtful = next((cell for cell, (a, b) in both.items() if a != b and None not in (a, b)), None)
        if doubtful and fits[0] == fits[1]:
            raise table.cell_error(
                cells.index(doubtful),
                column,
                f"does {quoted(doubtful)} give the day or the month first? "
                "Say which with --dates day-first or --dates month-first.",
            )
    for cell, pair in both.items():
        if pair[choice] is None:
            how = f"a {ORDERS[choice]} date like the others" if pair[1 - choice] else "a date"
            raise table.cell_error(cells.index(cell), column, f"{quoted(cell)} is not {how}. Write it as 2024-01-31.")
    if any(a != b for a, b in both.values()):
        table.remark(f"dates are {ORDERS[choice]}")
    return np.array([both[cell][choice] if cell else np.nan for cell in cells], dtype=float)


def _both_orders(text: str) -> tuple[float | None, float | None]:
    text = text[:60].lstrip("'")
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):  # a spreadsheet's day number
        return (float(text.replace(",", ".")),) * 2
    time = timedelta()
    if found := _TIME.search(text):
        hour = int(found[1]) % 12 + 12 * (found[4].lower() == "p") if found[4] else int(found[1])
        time, text = timedelta(hours=hour, minutes=int(found[2]), seconds=int(found[3] or 0)), text[: found.start()]
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    numbers = re.findall(r"\d+", text)
    named = [_MONTHS.index(word[:3]) + 1 for word in re.findall("[a-z]+", text.lower()) if word[:3] in _MONTHS]
    if len(named) == 1 and len(numbers) == 2:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return (_days(year, named[0], int(day), time),) * 2
    if named or len(numbers) != 3:
        return None, None
    if len(numbers[0]) == 4:
        return (_days(numbers[0], int(numbers[1]), int(numbers[2]), time),) * 2
    first, second = int(numbers[0]), int(numbers[1])
    return _days(numbers[2], second, first, time), _days(numbers[2], first, second, time)


def _days(year: str, month: int, day: int, time: timedelta) -> float | None:
    century = 0 if len(year) > 2 else 2000 if int(year) < 70 else 1900
    try:
        return (datetime(century + int(year), month, day) + time - _EXCEL_START) / timedelta(days=1)
    except (ValueError, OverflowError):
        return None
