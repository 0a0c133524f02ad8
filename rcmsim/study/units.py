"""Quantities, and the conversions between an asset's ages and its hours in service."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

from rcmsim.common.errors import quoted, suggest
from rcmsim.common.numbers import LARGEST, clock_hours, currency_of, may_group_by_points, readings

YEAR = 8766.0
HOURS = {"s": 1 / 3600, "min": 1 / 60, "h": 1.0, "day": 24.0, "week": 168.0, "month": YEAR / 12, "year": YEAR}
KM_PER_MILE = 1.609344
CALENDAR_UNITS = ("day", "week", "month", "year")
"""As ages, these count time in service, used or not. Every other unit counts use."""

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


def parse_number(written: object, *, share: bool = False, money: bool = False) -> float:
    """Only a `share` may be a percentage, and only `money` may have a currency.

    Raises ValueError with a cause that reads well after the name of the key.
    """
    if isinstance(written, dict | list):
        raise ValueError("must be a single number")
    text = str(written).strip()
    point, comma = readings(text.removesuffix("%"))
    value = comma if point is None else point
    if value is None:
        finite = "finite " if text.casefold().lstrip("+-.") in ("inf", "infinity", "nan") else ""
        raise ValueError(f"must be a {finite}number, not {quoted(text)}")
    if text.endswith("%") and not share:
        wanted = "the amount of money" if money else "the value itself"
        raise ValueError(f"cannot be a percentage, as {quoted(text)} is. Write {wanted}")
    if currency_of(text) and not money:
        raise ValueError(f"is not an amount of money, as {quoted(text)} is. Write it without the currency")
    if point is not None and comma is not None and point != comma and ("," in text or may_group_by_points(text)):
        way = "without the comma" if "," in text else "with no thousands separator, or with two decimals"
        raise ValueError(f"is ambiguous: {quoted(text)} may be {point:g} or {comma:g}. Write it {way}")
    if not math.isfinite(value) or abs(value) > LARGEST:
        raise ValueError(f"must be a finite number no larger than {LARGEST:g}, not {quoted(text)}")
    return value / 100 if text.endswith("%") else value


def parse_quantity(written: object, *, share: bool = False, money: bool = False) -> Quantity:
    """A number that is not negative, with or without a unit."""
    text = str(written).strip()[:100]
    if (hours := clock_hours(re.sub(r" ?h$", "", text))) is not None:
        return Quantity(hours, "h")
    found = None if money and currency_of(text) else re.fullmatch(r"(.*[\d⁰¹²³⁴-⁹]\.?)\s*([A-Za-z]+)", text)
    if found and found[2].casefold() not in UNITS:
        hint = suggest(found[2], _SPELLINGS) if len(found[2]) > 2 else f"Choose from: {', '.join(_SPELLINGS)}."
        raise ValueError(f"has the unknown unit {quoted(found[2])}. {hint}")
    value = parse_number(found[1] if found else written, share=share, money=money)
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

    def at(self, hours_a_day: float | None) -> Usage:
        """The same work at another pace: distance and cycles go in proportion to the hours."""
        if hours_a_day is None:
            return self
        pace = hours_a_day / self.per_day.get("h", 24)
        return Usage({unit: amount * pace for unit, amount in self.per_day.items()} | {"h": hours_a_day})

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
