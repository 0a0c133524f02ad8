"""The values of `--interval` and `--vary`: a range `start:stop:step`, or a list `a,b,c`."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

from rcmsim.common.errors import InputError
from rcmsim.study.units import Quantity, parse_quantity

MAX_VALUES = 1000


def as_written(values: object) -> str:
    """A program's values, as the option would give them."""
    return ",".join(map(str, values)) if isinstance(values, Iterable) and not isinstance(values, str) else str(values)


def parse_values(written: str, option: str) -> list[Quantity]:
    try:
        return _range(written) if ":" in written else _list(written)
    except ValueError as error:
        cause = str(error).rstrip(".")
        raise InputError(
            f"{option} {written[:80]}: {cause}. Write a range such as 500:2500:250, or a list such as 500,1000."
        ) from None


def _value(written: str) -> Quantity:
    try:
        size = parse_quantity(written.strip().removeprefix("-"))
        return Quantity(-size.value, size.unit) if written.strip().startswith("-") else size
    except ValueError as error:
        raise ValueError(f"each value {error}") from None


def _list(written: str) -> list[Quantity]:
    items = [item for item in written.split(",") if item.strip()]
    if not 0 < len(items) <= MAX_VALUES:
        raise ValueError(f"give 1 to {MAX_VALUES:,} values")
    if any(re.match(r"0\d\d", item) for item in items[1:]):
        raise ValueError("a comma separates values, so numbers take no thousands separator")
    return [_value(item) for item in items]


def _range(written: str) -> list[Quantity]:
    parts = [_value(part) for part in written.split(":")]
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
