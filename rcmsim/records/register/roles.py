"""The columns that say what an asset is and how hard it works."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.common.errors import quoted
from rcmsim.common.words import simplified
from rcmsim.records.columns.headings import NUMBERS, PARTIAL, Role, has_any, joined, phrases
from rcmsim.records.columns.numbers import read_amounts
from rcmsim.records.columns.table import Table
from rcmsim.records.columns.units import Unit
from rcmsim.records.orders.roles import METER
from rcmsim.records.vocabulary import ASSET_HEADINGS, ASSET_WORDS
from rcmsim.study.units import HOURS

_PERIODS = {
    "day": ("day|d", "daily"),
    "week": ("week|wk|w", "weekly"),
    "month": ("month|mth|mo", "monthly"),
    "year": ("year|yr|y|a|annum", "yearly|annual"),
}
_SHARE = re.compile(r"%|percent|pct|utili[sz]ation|share", re.IGNORECASE)


class Figures(NamedTuple):
    """One column."""

    values: Array
    """NaN where a cell is empty."""
    unit: Unit | None
    column: int


ASSET = Role("asset", "asset", f"{ASSET_HEADINGS}, name, id", ASSET_WORDS, "type, class, description, status")
READING = replace(METER, name="reading", never="date, day, daily, week, month, year, last, since, fitted, install")


class _RateRole(Role):
    """Any heading such as "Hrs/week" points to it too."""

    def rank(self, heading: str) -> int | None:  # type: ignore[override]
        if (known := super().rank(heading)) is not None or has_any(simplified(heading), phrases(self.never)):
            return known
        return PARTIAL if _without_period(heading)[0] != heading.replace("_", " ") else None


USE = _RateRole(
    "use",
    "use",
    "use, usage, use per day, daily use, daily hours, hours per day, hours a day, hours day, hrs day, h day, km day",
    "use, usage, utilisation, utilization",
    "fuel, oil, energy, cost, date, factor, trips, loads, tonnes",
    NUMBERS,
)
LIFE_FACTOR = Role("life_factor", "life factor", "life factor, life multiplier", "life factor", holds=NUMBERS)


def is_of_the_asset(heading: str) -> bool:
    """Whether it heads one of the register's own columns, even if a mode has that id."""
    return joined(heading) == "reading" or any(role.rank(heading) == 0 for role in (ASSET, USE, LIFE_FACTOR))


def _without_period(heading: str) -> tuple[str, float]:
    """A heading without its "per week" or the like, and the days in that period."""
    heading, days = heading.replace("_", " "), 1.0
    for unit, (nouns, adjectives) in _PERIODS.items():
        period = rf"(?:\bper |\ba |/ ?)(?:{nouns})\b|\b(?:{adjectives})\b"
        heading, count = re.subn(period, " ", heading, flags=re.IGNORECASE)
        days = HOURS[unit] / 24 if count else days
    return heading, days


def daily_use(table: Table, index: int) -> Figures:
    (heading, days), name = _without_period(table.headings[index]), quoted(table.name_of(index))
    values, unit = read_amounts(table, index, words_of_unit=heading)
    given = values[~np.isnan(values)]
    # A workbook stores 75 % as 0.75.
    if "%" in heading or (unit is None and (_SHARE.search(heading) or (given.any() and (given <= 1).all()))):
        raise table.error(
            f'{name} looks like a share of the time. Give the hours worked in a day, under the heading "use (h)".',
            table.header_line,
        )
    if days != 1:
        table.remark(f"{name} is converted to a day's use")
    return Figures(values / days, unit, index)
