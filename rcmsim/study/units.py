"""Quantities, and the conversions between an asset's ages and its hours in service."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

from rcmsim.common.errors import quoted, suggest
from rcmsim.common.numbers import readings

YEAR = 8766.0
HOURS = {"s": 1 / 3600, "min": 1 / 60, "h": 1.0, "day": 24.0, "week": 168.0, "month": YEAR / 12, "year": YEAR}
KM_PER_MILE = 1.609344
LARGEST = 1e15

_SPELLINGS = {
    "s": "sec second",
    "min": "minute",
    "h": "hr hour",
    "day": "d",
    "week": "w wk",
    "month": "mo mth",
    "year": "y yr",
    "km": "kilometre kilometer",
    "mi": "mile",
    "cycle": "",
}
UNITS = {word + end: unit for unit, more in _SPELLINGS.items() for word in (unit, *more.split()) for end in ("", "s")}


@dataclass(frozen=True)
class Quantity:
    value: float
    unit: str | None = None

    def in_unit(self, default: str) -> Quantity:
        """With the unit that a bare number has where it was written."""
        return Quantity(self.value, self.unit or default)


def parse_number(written: object) -> float:
    """Raises ValueError with a cause that reads well after the name of the key."""
    if isinstance(written, dict | list):
        raise ValueError("must be a single number")
    text = str(written).strip()
    point, comma = readings(text.removesuffix("%"))
    value = comma if point is None else point
    if value is None:
        finite = "finite " if text.casefold().lstrip("+-.") in ("inf", "infinity", "nan") else ""
        raise ValueError(f"must be a {finite}number, not {quoted(text)}")
    if "," in text and point is not None and comma is not None:
        raise ValueError(f"is ambiguous: {quoted(text)} may be {point:g} or {comma:g}. Write it without the comma")
    if not math.isfinite(value) or abs(value) > LARGEST:
        raise ValueError(f"must be a finite number no larger than {LARGEST:g}, not {quoted(text)}")
    return value / 100 if text.endswith("%") else value


def parse_quantity(written: object) -> Quantity:
    """A number that is not negative, with or without a unit."""
    found = re.fullmatch(r"(.*\d\.?)\s*([A-Za-z]+)", str(written).strip()[:100])
    if found and found[2].casefold() not in UNITS:
        raise ValueError(f"has the unknown unit {quoted(found[2])}. {suggest(found[2], _SPELLINGS)}")
    value = parse_number(found[1] if found else written)
    if value < 0:
        raise ValueError(f"must not be negative, but is {written}")
    return Quantity(value, UNITS[found[2].casefold()] if found else None)


def in_hours(quantity: Quantity) -> float:
    """A span of clock time."""
    if (unit := quantity.unit or "h") not in HOURS:
        raise ValueError(f"is a span of time, so it cannot be in {unit}. Use min, h, day, week, month or year")
    return quantity.value * HOURS[unit]


@dataclass(frozen=True)
class Usage:
    """How fast an asset in service gathers operating hours, distance and cycles."""

    per_day: Mapping[str, float]

    def service_hours(self, unit: str) -> float:
        """The hours in service in which one `unit` of age passes."""
        use = self.per_day
        if unit in ("s", "min", "h"):
            return HOURS[unit] * 24 / use.get("h", 24)
        if unit in HOURS:
            return HOURS[unit]
        if unit in use:
            return 24 / use[unit]
        if unit == "mi" and "km" in use:
            return 24 / use["km"] * KM_PER_MILE
        if unit == "km" and "mi" in use:
            return 24 / use["mi"] / KM_PER_MILE
        raise ValueError(
            f"is in {unit}, and nothing converts that unit to hours. "
            f"Say in the scenario how much an asset does in a day: fleet: {{use_per_day: {{h: 10, {unit}: 500}}}}"
        )

    def converts(self, unit: str, other: str) -> bool:
        """Whether enough is known of the use to turn one unit into the other."""
        if unit == other or {unit, other} == {"km", "mi"}:
            return True
        known = {*HOURS, *self.per_day, *(("km", "mi") if {"km", "mi"} & set(self.per_day) else ())}
        return unit in known and other in known

    def age(self, quantity: Quantity, unit: str) -> float:
        """The quantity as an age in `unit`."""
        if quantity.unit is None or quantity.unit == unit:
            return quantity.value
        return quantity.value * self.service_hours(quantity.unit) / self.service_hours(unit)
