"""A file as rows of text cells, and the limits on their number."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from rcmsim.common.errors import InputError

MAX_ROWS = 2_000_000
MAX_COLUMNS = 2000
MAX_CELLS = 50_000_000

STORED = "\0"
"""Begins a number that a workbook holds as a number, whose decimal mark is not in doubt. No text holds it."""
UNSAVED = "\0="
"""A formula whose value the workbook does not hold."""
NO_SAVED_VALUE = "the formula has no saved value. Open the workbook, let it calculate, and save it again."

NumberedRows = Iterator[tuple[int, list[str]]]
"""Each with the number of its line."""


@dataclass(frozen=True)
class Reading:
    """One way to take a file apart: with one separator, or from one sheet."""

    rows: Callable[[], NumberedRows]
    description: str
    separator: str | None = None
    sheet: str | None = None
    notes: tuple[str, ...] = ()
    merged: Mapping[int, Sequence[int]] = field(default_factory=dict)
    """By column, the lines whose cell is the lower part of a merged one."""
    formats: Mapping[tuple[int, int], str] = field(default_factory=dict)
    """By line and column, the unit that only the cell's number format shows. They are sought only if asked for."""


def shown(cell: str) -> str:
    return cell.removeprefix(STORED)


def too_long(path: Path) -> InputError:
    return InputError(f"{path}: the table has more than the limit of {MAX_ROWS:,} rows. Export a shorter period.")


def too_large(path: Path) -> InputError:
    return InputError(
        f"{path}: the table passes the limit of {MAX_COLUMNS:,} columns or of {MAX_CELLS:,} cells. "
        "Delete any stray cell far from the records, or export fewer columns."
    )
