"""A file as rows of text cells, and the limits on their number."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from rcmsim.common.errors import InputError

MAX_ROWS = 2_000_000
MAX_COLUMNS = 2000
Rows = Iterator[tuple[int, list[str]]]


class Stored(str):
    """A number that a workbook holds as a number, so that no decimal mark is in doubt."""

    __slots__ = ()


@dataclass(frozen=True)
class Reading:
    """One way to take a file apart: with one separator, or from one sheet."""

    rows: Callable[[], Rows]
    description: str
    separator: str | None = None
    sheet: str | None = None
    notes: tuple[str, ...] = ()


def too_long(path: Path) -> InputError:
    return InputError(f"{path}: the table has more than the limit of {MAX_ROWS:,} rows. Export a shorter period.")
