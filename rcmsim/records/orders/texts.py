"""The words in the text of each order, for an export that names no system."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray

from rcmsim.common.errors import InputError
from rcmsim.records.columns.column import Column
from rcmsim.records.columns.headings import NAMES
from rcmsim.records.columns.table import Table
from rcmsim.records.orders.roles import TEXT

_SMALL_WORDS = (
    "an and are as at be by for from has in is it its no not of off on or out the to up was will with won "
    "der die das und von am im de du la le les et el en y del"
)
_WORK_AND_SIDES = (
    "repair repairs replace replaced replacement change changeout check fit refit fix install remove inspect adjust "
    "swap service lh rh lhs rhs left right hand side new"
)
NOT_RANKED = frozenset(f"{_SMALL_WORDS} {_WORK_AND_SIDES}".split())


def words_of(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", text.casefold()))


def text_column(table: Table) -> int:
    """By its heading, or else the only unused column of sentences."""
    if table.is_answered(TEXT) or table.matches(TEXT):
        return table.require(TEXT)
    long = [at for at in table.unknown() if _holds_sentences(table.columns[at])]
    if len(long) != 1:
        raise table.missing(TEXT)
    return table.use(long[0], "text")


def _holds_sentences(column: Column) -> bool:
    return column.holds == NAMES and float(np.mean([len(value.split()) for value in column.values[:200]])) >= 2


def matching(column: Column, written: str) -> NDArray[np.bool_]:
    """The orders whose text has any of the words, whole."""
    wanted = [re.findall(r"[^\W_]+", word.casefold()) for word in re.split(r"[,;\s]+", written)]
    if not any(wanted):
        raise InputError("--match needs a word, or several as in --match bucket,tooth.")
    choices = "|".join(r"[\W_]+".join(parts) for parts in wanted if parts)
    pattern = re.compile(rf"(?<![^\W_])(?:{choices})(?![^\W_])")
    return column.each(lambda text: bool(pattern.search(text.casefold())))
