"""Rows that are not records: totals, remarks, and the units under a header."""

from __future__ import annotations

import re

from rcmsim.study.units import UNITS

TOTAL = re.compile(
    r"(?:(?:grand|sub)[ -]?)?(?:totals?|sum|summe|gesamt|average|mean)(?: (?:all|costs?|hours|of .*|for .*|\(.*\)))?:?",
    re.IGNORECASE,
)


def is_unit(cell: str) -> bool:
    word = cell.strip(" ()[]").casefold()
    return word in UNITS or word in ("-", "$", "€", "£", "%")


def is_remark(first: str, filled: int, width: int, after_gap: bool) -> bool:
    """A comment, or a lone sentence such as the footer of a report."""
    if first.startswith("# "):
        return True
    sentence = len(first.split()) >= 3 or after_gap
    return filled == 1 and sentence and (width > 1 or after_gap) and any(c.isalpha() for c in first[:40])
