"""Tables that both the page and the workbook show, whose rounded figures still add up to their total."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

_FIGURES = 4


class Number(NamedTuple):
    value: float | None
    text: str


class Named(NamedTuple):
    """In the group's own words, and by the id that the files know it by."""

    words: str
    id: str = ""

    def __str__(self) -> str:
        return f"{self.words} ({self.id})" if self.id and self.id != self.words else self.words


Cell = str | Named | Number


@dataclass(frozen=True)
class Table:
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    total: Sequence[Cell] = ()
    bars: Sequence[float] = ()
    """For a table that is also a chart: the length of each row's bar, as a share of the longest."""

    def __bool__(self) -> bool:
        return bool(self.rows)


def with_currency(currency: str, figure: str) -> str:
    return f"{currency} {figure}".lstrip()


def places_for(size: float) -> int:
    return _FIGURES - 1 - math.floor(math.log10(abs(size))) if size else 0


def amount(value: float, places: int | None = None) -> Number:
    places = places_for(value) if places is None else places
    return Number(value, f"{round(value, places) + 0.0:,.{max(places, 0)}f}")


def adding_up(values: Sequence[float], places: int | None = None) -> tuple[list[Number], Number]:
    """And their total. What rounding leaves over goes to those that it moved furthest the other way."""
    total = math.fsum(values)
    places = places_for(max([abs(total), *(abs(value) / 1000 for value in values)])) if places is None else places
    steps = [round(round(value, places) * 10.0**places) for value in values]
    left_over = round(round(total, places) * 10.0**places) - sum(steps)
    moved = [(step - value * 10.0**places) * left_over for step, value in zip(steps, values, strict=True)]
    for index in sorted(range(len(steps)), key=moved.__getitem__)[: abs(left_over)]:
        steps[index] += 1 if left_over > 0 else -1
    shown = (amount(step / 10.0**places, places).text for step in steps)
    return list(map(Number, values, shown)), amount(total, places)


def shares_table(headings: Sequence[str], named: Sequence[tuple[Cell, float]], most: int, others: str) -> Table:
    """With a bar for each. Past `most` rows, the smallest are put together under `others`."""
    named = [(name, value) for name, value in named if value]
    if len(named) > most:
        kept = set(sorted(range(len(named)), key=lambda index: -abs(named[index][1]))[: most - 1])
        rest = math.fsum(value for index, (_, value) in enumerate(named) if index not in kept)
        named = [*(named[index] for index in sorted(kept)), (others, rest)]
    cells, total = adding_up([value for _, value in named])
    longest = max((abs(value) for _, value in named), default=1.0)
    rows = [[name, cell] for (name, _), cell in zip(named, cells, strict=True)]
    return Table(headings, rows, ["In all", total], [value / longest for _, value in named])
