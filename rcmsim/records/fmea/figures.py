"""The numbers in an RCM sheet, each as a worksheet writes it. A cell that is no such number is left for a comment."""

from __future__ import annotations

import re
from collections.abc import Mapping

from rcmsim.common.errors import quoted
from rcmsim.common.numbers import LARGEST, currency_of, is_currency, readings
from rcmsim.common.words import simplified
from rcmsim.records.columns.cell_values import is_blank
from rcmsim.records.columns.flags import truth
from rcmsim.records.columns.headings import has_any
from rcmsim.records.columns.numbers import Part, decimal_mark, parts_of, units_beside
from rcmsim.records.columns.table import Table
from rcmsim.records.columns.units import Unit, as_age_unit, bracketed, multiple_in, unit_in
from rcmsim.records.files.cells import STORED
from rcmsim.records.files.number_formats import PER_CENT, with_its_format
from rcmsim.study.units import HOURS, UNITS

AGES = ("mtbf", "scale", "b10", "median", "interval", "pf_interval", "demand")
_TIMES = ("duration", "task_time")
_MONEY = ("labour_rate", "parts", "overhead", "task_cost", "demand_cost")
_SHARES, _FLAGS = ("detection_probability", "fails_on_start"), ("stops", "mandatory")
NUMBERS = (*AGES, *_TIMES, *_MONEY, "shape", "people", "quantity")
_HOW_OFTEN = {
    **dict.fromkeys(("daily", "day"), "1 day"),
    **dict.fromkeys(("weekly", "week"), "1 week"),
    **dict.fromkeys(("fortnightly", "fortnight"), "2 week"),
    **dict.fromkeys(("monthly", "month"), "1 month"),
    **dict.fromkeys(("quarterly", "quarter"), "3 month"),
    **dict.fromkeys(("half yearly", "six monthly", "semi annual", "semi annually", "twice a year"), "6 month"),
    **dict.fromkeys(("yearly", "annual", "annually", "year"), "1 year"),
}
_ADVERBS = {"hourly": "h", "daily": "day", "weekly": "week", "monthly": "month", "yearly": "year"}
_ROUGHLY = re.compile(r"^(?:every|each|about|approx\.?|ca?\.|~|≈)\s*", re.IGNORECASE)
_EITHER = re.compile(r"\s+(?:or|/)\s+", re.IGNORECASE)
_AFTER_AN_INTERVAL = re.compile(r"\s+service$|[\s,(]+whichever (?:comes|is) (?:first|sooner)\)?$", re.IGNORECASE)
_AT_EACH_START = ("start", "each start", "every start", "at each start", "on start")
_MAN_HOURS = ("man", "manhours", "person", "labour", "labor", "mh", "work")
_A_RATE = re.compile(r"\bper\b|/|\btimes\b", re.IGNORECASE)


def read_figures(table: Table, columns: Mapping[str, int]) -> dict[str, list[str | None]]:
    """By role, for each row: nothing for an empty cell, and None for one that cannot be used."""
    found = {key: _figures(table, key, columns[key]) for key in NUMBERS if key in columns}
    found |= {key: _shares(table, key, columns[key]) for key in _SHARES if key in columns}
    found |= {key: list(map(_flag, table.text(columns[key]))) for key in _FLAGS if key in columns}
    if "demand" in columns:
        pairs = zip(table.text(columns["demand"]), found["demand"], strict=True)
        found["demand"] = ["start" if simplified(text) in _AT_EACH_START else span for text, span in pairs]
    if "detection_probability" in columns:  # without it, an inspection would never miss
        advice = "Write it with its sign, as in 90 %."
        _refuse_unread(table, columns["detection_probability"], found["detection_probability"], "a chance", advice)
    cells = (cell for key in _MONEY if key in columns for cell in table.column(columns[key]).values)
    headings = (table.headings[columns[key]] for key in _MONEY if key in columns)
    if len(named := {currency_of(text) for text in (*cells, *headings)} - {None, "$"}) > 1:
        raise table.error(f"the costs mix {' and '.join(sorted(map(str, named)))}. Convert them to one currency.")
    return found


def tolerable_mtbfs(table: Table, index: int) -> list[str]:
    """For each row. One that cannot be used is refused, because a limit must not be lost in a comment."""
    limits = _figures(table, "mtbf", index)
    advice = "Write a number with a unit of time, distance or cycles, as in 1000 years, and check the heading's unit."
    _refuse_unread(table, index, limits, "a tolerable MTBF", advice)
    return [limit or "" for limit in limits]


def _refuse_unread(table: Table, index: int, figures: list[str | None], what: str, advice: str) -> None:
    if None in figures:
        row = figures.index(None)
        raise table.cell_error(row, index, f"{quoted(table.column(index).at(row))} cannot be read as {what}. {advice}")


def _figures(table: Table, key: str, index: int) -> list[str | None]:
    column, has_unit = table.column(index), key in (*AGES, *_TIMES)
    heading = unit_in(column.heading) if has_unit else None
    if _is_of_another_kind(key, column.heading):
        return [None if text else "" for text in table.text(index)]
    pieces = [
        _EITHER.split(_AFTER_AN_INTERVAL.sub("", cell[:200])) if key == "interval" else [cell] for cell in column.cells
    ]
    parts = [[parts_of(_tidied(key, piece), heading, None) for piece in own] for own in pieces]
    mark = decimal_mark(table, index, [own[0] for own in parts])
    units = [heading] * len(table)
    for unit, rows in ((has_unit and not heading and units_beside(table, index)) or {}).items():
        units = [unit if is_its else other for is_its, other in zip(rows.tolist(), units, strict=True)]
    times = 1.0 if heading else multiple_in(column.heading)
    # A bare 6 among weeks and months is not likely to be hours.
    has_others = any(part.unit and part.unit.name != "h" for own in parts for piece in own for part in piece)

    def written(cell: int, unit: Unit | None, shown_with: str) -> str | None:
        if shown_with not in ("", PER_CENT) and column.cells[cell].startswith(STORED):
            typed = _tidied(key, with_its_format(column.values[cell], shown_with))
            return _amount(parts_of(typed, heading, None), 0, unit, times, key, may_be_bare=True)
        if is_blank(column.values[cell]):
            return ""
        spans = [_amount(piece, mark, unit, times, key, may_be_bare=not has_others) for piece in parts[cell]]
        return None if None in spans else " or ".join(map(str, spans))

    formats = [table.reading.formats.get((line, index), "") for line in table.lines.tolist()]
    return list(map(written, column.codes.tolist(), units, formats))


def _shares(table: Table, key: str, index: int) -> list[str | None]:
    def written(text: str, line: int) -> str | None:
        if is_blank(text):
            return ""
        point, comma = readings(text.removesuffix("%"))
        # A workbook stores a cell that it shows as 70 % as 0.7.
        is_stored_share = table.reading.formats.get((line, index)) == PER_CENT
        in_per_cent = text.endswith("%") or ("%" in table.headings[index] and not is_stored_share)
        if (number := comma if point is None else point) is None:
            return None
        if key == "detection_probability" and in_per_cent and not text.endswith("%") and 0 < number <= 1:
            return None  # nobody inspects for under 1 %, so the heading or the cell is wrong
        share = number / 100 if in_per_cent else number
        return f"{share:.12g}" if 0 <= share <= 1 else None

    return list(map(written, table.text(index), table.lines.tolist()))


def _flag(text: str) -> str | None:
    return "" if is_blank(text) else {True: "true", False: "false", None: None}[truth(text)]


def _is_of_another_kind(key: str, heading: str) -> bool:
    """Such as a "Frequency (per year)", a "Task cost (per year)", or an "MTBF (tonnes)"."""
    words = bracketed(heading)
    if key in _TIMES and has_any(simplified(heading), _MAN_HOURS):
        return True
    if key == "labour_rate":
        return (unit_in(f"({words})") or Unit("h")).name != "h"
    if key in _MONEY:
        return unit_in(f"({words})") is not None or "annual" in simplified(words)
    is_unknown = bool(words) and not unit_in(f"({words})") and multiple_in(heading) == 1 and not is_currency(words)
    return key in (*AGES, *_TIMES) and (bool(_A_RATE.search(words)) or (is_unknown and len(words) < 3))


def _tidied(key: str, cell: str) -> str:
    cell = _ROUGHLY.sub("", cell.strip())
    if key == "labour_rate":
        return re.sub(r"(?i)\s*(/|per |an )\s*(h|hr|hour)$", "", cell)
    if key in _MONEY:
        return re.sub(r"(?<=\d) ?([kKM])$", lambda found: "e6" if found[1] == "M" else "e3", cell)
    if key not in AGES:
        return cell
    if found := re.fullmatch(r"(\d[\d.,]*)[ -]?([A-Za-z]+)", cell):
        letter = {"m": "month"} if key == "interval" else {}  # as in 1W, 3M and 1Y
        return f"{found[1]} {(_ADVERBS | letter).get(found[2].casefold(), found[2])}"
    return _HOW_OFTEN.get(simplified(cell), cell)


def _amount(
    parts: list[Part], mark: int, bare: Unit | None, times: float, key: str, *, may_be_bare: bool
) -> str | None:
    numbers, unit = [part.both[mark] for part in parts], parts[0].unit or bare
    if not all(number is not None and 0 <= number <= LARGEST for number in numbers):
        return None
    if key not in (*AGES, *_TIMES):
        return None if unit else f"{(numbers[0] or 0.0) * times:.15g}"
    if unit is None:
        return f"{(numbers[0] or 0.0) * times:.15g}" if may_be_bare else None
    name = as_age_unit(unit.name)
    if name not in (HOURS if key in _TIMES else UNITS):
        return None
    each = (
        (number or 0.0) * ((part.unit or unit).into(unit) or 1.0) for number, part in zip(numbers, parts, strict=True)
    )
    return f"{sum(each) * unit.times:.15g} {name}"
