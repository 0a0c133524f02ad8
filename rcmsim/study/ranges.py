"""The values of `--interval` and `--vary`: a range `start:stop:step`, or a list `a,b,c`."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise

from rcmsim.common.errors import InputError
from rcmsim.study.units import Quantity, parse_quantity

MAX_VALUES = 1000
_WIDEST_STEP = 20
"""Between neighbours in an ordinary list, as a factor."""


def as_written(values: object) -> str:
    """A program's values, as the option would give them."""
    return ", ".join(map(str, values)) if isinstance(values, Iterable) and not isinstance(values, str) else str(values)


def parse_values(written: str, option: str, *, share: bool = False, money: bool = False) -> list[Quantity]:
    """With `share` the values may be percentages, and with `money` they may have a currency."""
    read = partial(_value, share=share, money=money)
    try:
        return _range(written, read) if ":" in written else _list(written, read)
    except ValueError as error:
        cause = str(error).rstrip(".")
        raise InputError(
            f"{option} {written[:80]}: {cause}. Write a range such as 500:2500:250, or a list such as 500,1000."
        ) from None


def _value(written: str, *, share: bool, money: bool) -> Quantity:
    try:
        size = parse_quantity(written.strip().removeprefix("-"), share=share, money=money)
        return Quantity(-size.value, size.unit) if written.strip().startswith("-") else size
    except ValueError as error:
        raise ValueError(f"each value {error}") from None


def _list(written: str, read: Callable[[str], Quantity]) -> list[Quantity]:
    items = [item for item in written.split(",") if item.strip()]
    if not 0 < len(items) <= MAX_VALUES:
        raise ValueError(f"give 1 to {MAX_VALUES:,} values")
    if any(re.match(r"0\d\d", item) for item in items[1:]) or _has_thousands(written):
        raise ValueError("a comma separates values, so numbers take no thousands separator")
    return [read(item) for item in items]


def _has_thousands(written: str) -> bool:
    """Whether the list is in a jumble as it stands, and an ordinary one once 1,250 is taken for one number."""
    joined = re.sub(r"(?<![\d.])([1-9]\d?),(\d{3})(?!\d)", r"\1\2", written)
    apart, together = ([float(size) for size in re.findall(r"\d+\.?\d*", text)] for text in (written, joined))
    if joined == written or apart in (sorted(set(apart)), sorted(set(apart), reverse=True)):
        return False
    return all(a <= b * _WIDEST_STEP and b <= a * _WIDEST_STEP for a, b in pairwise(together))


def _range(written: str, read: Callable[[str], Quantity]) -> list[Quantity]:
    parts = [read(part) for part in written.split(":")]
    if len(parts) != 3:
        raise ValueError("a range has three parts, start:stop:step")
    units = {part.unit for part in parts if part.unit}
    if len(units) > 1:
        raise ValueError("the parts of a range must be in the same unit")
    start, stop, step = (part.value for part in parts)
    if stop < start:
        raise ValueError("the range is reversed, as it stops below its start")
    if step <= 0:
        raise ValueError("the step must be above 0")
    if (steps := (stop - start) / step) > MAX_VALUES - 1:
        raise ValueError(f"that is {steps + 1:,.0f} values, and the limit is {MAX_VALUES:,}")
    values = [float(f"{start + index * step:.12g}") for index in range(math.floor(steps + 1e-9) + 1)]
    if stop - values[-1] > 1e-9 * step:
        values.append(stop)  # both ends are always included
    return [Quantity(value, next(iter(units), None)) for value in values]
