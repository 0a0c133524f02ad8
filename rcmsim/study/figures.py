"""The names of percentiles, such as `b10` and `p90`."""

from __future__ import annotations

import re

PERCENTILE = r"[bBpP](\d\d?(?:\.\d{1,3})?)"


def share_of(name: str) -> float | None:
    """The share of values that fall below a percentile: 0.1 for `b10`. None if the name is not a percentile."""
    found = re.fullmatch(PERCENTILE, "p50" if name == "median" else name)
    return float(found[1]) / 100 if found and float(found[1]) else None
