"""Rows that are not records: totals, the titles and headers of later pages, and remarks."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np

from rcmsim.records.columns.column import Column
from rcmsim.records.columns.headings import NUMBERS, phrases
from rcmsim.records.columns.layout import Layout, pattern_of
from rcmsim.records.files.cells import shown

TOTAL, HEADER = "with a total", "where the header is repeated"
TITLE, REMARK = "with a title or a page number", "with only a remark"
_SUM = (
    r"(?:(?:grand|sub|sous|running|zwischen|gesamt|end|sub ?)[ -]?)?"
    r"(?:totals?|totaal|totale|totaux|sum|summe|suma|somme|soma|gesamt|ergebnis|result|average|mean|mittelwert"
    r"|totalt|delsumma|summa|razem|moyenne|promedio|gemiddelde)"
)
_TOTAL = re.compile(
    rf"{_SUM}(?: (?:all|costs?|hours|general|général|geral|of .*|for .*|\(.*\)))?:?|overall result", re.I
)
_SUBTOTAL = re.compile(rf"{_SUM}(?: of| for)?[ :-]+(.+?):?|(.+?)[ :-]+(?:{_SUM}|count):?", re.IGNORECASE)
_ONLY_A_TOTAL = {
    spelt + end
    for label in ("subtotal", "sub-total", "sub total", "grand total", "zwischensumme", "gesamtsumme", "sous-total")
    for spelt in (label, label.capitalize(), label.title(), label.upper())
    for end in ("", ":")
}
_STATISTIC = re.compile(
    r"(?:mt[bt][fr]|avg|median|min|max|minimum|maximum|std?\.? ?dev|standard deviation|mean life|average life)\W*"
    r"(?:\(.*\)\W*)?",
    re.IGNORECASE,
)
_LAST_ROWS = 10
_HINTS = phrases(
    "tota, sum, som, gesamt, ergebnis, result, average, mean, mittelwert, razem, moyenne, promedio, gemiddelde, count,"
    "*, #"
)
_PAGE = re.compile(r"(?:page|seite|p[aá]gina|blad)\W*\d+(?:\W*(?:of|von|de|di|van|sur)?\W*\d+)?", re.IGNORECASE)
_WIDEST_LIFE_TABLE = 4


def other_rows(
    layout: Layout, columns: Sequence[Column], lines: np.ndarray, *, totals: bool, remarks: bool
) -> Iterator[tuple[int, str]]:
    """Each with its reason. The flags are false where a record may look like a total or a remark."""
    filled = np.array([column.filled for column in columns])
    counts, firsts, named = filled.sum(axis=0), filled.argmax(axis=0), sum(bool(name) for name in layout.headings)
    sparse = counts <= min(max([2, *map(len, layout.titles)]), max(named - 1, 1))
    suspects = sparse & _begin_with_text(columns, firsts)
    for index in np.unique(firsts).tolist():
        suspects |= (firsts == index) & _may_begin_other_row(columns[index], layout)
    labelled = _labelled_anywhere(columns) if totals else np.zeros(len(lines), bool)
    if totals:
        labelled[_statistics_below(columns, counts, firsts)] = True
    yield from ((row, TOTAL) for row in np.flatnonzero(labelled).tolist())
    for row in np.flatnonzero(suspects & (counts > 0) & ~labelled).tolist():
        cells = [column.at(row) for column in columns if column.filled[row]]
        after_gap = row > 0 and (counts[row - 1] == 0 or lines[row] > lines[row - 1] + 1) and counts[:row].any()
        if pattern_of(cells) in layout.headers:
            yield row, HEADER
        elif is_title(cells, layout) and counts[row] < max(named, 2):
            yield row, TITLE
        elif totals and _is_total(cells[0], columns, columns[firsts[row]]):
            yield row, TOTAL
        elif remarks and _is_remark(cells, named, after_gap):
            yield row, REMARK


def _statistics_below(columns: Sequence[Column], counts: np.ndarray, firsts: np.ndarray) -> list[int]:
    """The rows that close a table with its MTBF, its median and the like."""
    found = []
    for row in np.flatnonzero(counts)[::-1][:_LAST_ROWS].tolist():
        column = columns[firsts[row]]
        label = shown(column.cells[column.codes[row]])
        if _STATISTIC.fullmatch(label) and (column.codes == column.codes[row]).sum() == 1:
            found.append(row)
        elif not _TOTAL.fullmatch(label):
            break
    return found


def _labelled_anywhere(columns: Sequence[Column]) -> np.ndarray:
    """Rows with a label such as "Subtotal" in any cell. A bare "Total" may be a supplier, so it must come first."""
    found = np.zeros(len(columns[0].codes), bool)
    for column in columns:
        if labels := [at for at, cell in enumerate(column.cells) if cell in _ONLY_A_TOTAL]:
            found |= np.isin(column.codes, labels)
    return found


def _begin_with_text(columns: Sequence[Column], firsts: np.ndarray) -> np.ndarray:
    """Most rows of a table with one or two columns are as short as a title, but no title is a bare number."""
    found = np.zeros(len(firsts), bool)
    for index in np.unique(firsts).tolist():
        cells = columns[index].cells
        has_text = np.fromiter((bool(cell.strip("0123456789.,\0")) for cell in cells), bool, len(cells))
        found |= (firsts == index) & has_text[columns[index].codes]
    return found


def _may_begin_other_row(column: Column, layout: Layout) -> np.ndarray:
    starts = {pattern[0].partition("#")[0] for pattern in layout.headers} - {""}
    text = " ".join(column.values).casefold()
    hints = [hint for hint in (*_HINTS, *(start.split()[0] for start in starts if start.strip())) if hint in text]
    if not hints:
        return np.zeros(len(column.codes), bool)
    pattern = re.compile("|".join(map(re.escape, hints)))
    return column.each(lambda value: bool(pattern.search(value.casefold())))


def is_title(cells: Sequence[str], layout: Layout) -> bool:
    return pattern_of(cells) in layout.titles or (len(cells) <= 3 and any(map(_PAGE.fullmatch, cells)))


def _is_total(first: str, columns: Sequence[Column], its_column: Column) -> bool:
    if _TOTAL.fullmatch(first):
        return True
    if re.match(r"\*+( |$)", first):  # SAP's mark, unless it is the open end of an interval
        return len(first) > 1 or len(columns) > _WIDEST_LIFE_TABLE or not _may_be_open_end(its_column)
    found = _SUBTOTAL.fullmatch(first)
    group = found and " ".join((found[1] or found[2]).split()).casefold()
    return bool(group) and any(group in column.lower_names for column in columns if column.is_whole)


def _may_be_open_end(column: Column) -> bool:
    return bool(column.heading) and any(value[:1].isdigit() for value in column.values) and column.holds == NUMBERS


def _is_remark(cells: Sequence[str], width: int, after_gap: bool) -> bool:
    """A comment, or a lone sentence such as the footer of a report."""
    if cells[0].startswith("# "):
        return True
    sentence = len(cells[0].split()) >= 3 or after_gap
    return len(cells) == 1 and sentence and (width > 1 or after_gap) and any(c.isalpha() for c in cells[0][:40])
