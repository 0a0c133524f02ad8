"""Days of the week, times of day and dates, as a roster writes them.

Each parser raises ValueError with a cause that reads well after the name of the key.
"""

from __future__ import annotations

import re
from datetime import date

from rcmsim.common.errors import quoted

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SEVERAL_DAYS = {
    **dict.fromkeys(("daily", "every day", "everyday", "all"), "mon-sun"),
    **dict.fromkeys(("weekday", "weekdays"), "mon-fri"),
    **dict.fromkeys(("weekend", "weekends"), "sat-sun"),
}
_TIME = re.compile(r"(\d\d?)(?:[:h](\d\d)(?::00)?| ?h|(?<=\d\d)(\d\d))? ?(?:([ap])\.?m\.?)?")


def parse_days(written: object) -> tuple[int, ...]:
    """Monday is 0. A range may run over the weekend, as `fri-mon` does."""
    text = ",".join(map(str, written)) if isinstance(written, list) else str(written)
    days: set[int] = set()
    for piece in re.split(r"[,;/&+]|\sand\s", text[:200].casefold()):
        piece = _SEVERAL_DAYS.get(piece.strip(), piece)
        ends = [_day(name.strip()) for name in re.split(r"[-–—]|\sto\s", piece)]
        if len(ends) > 2 or None in ends:
            raise ValueError(f"must be days such as mon-fri or [mon, wed, sat], not {quoted(text)}")
        first, last = ends[0] or 0, ends[-1] or 0
        days |= {(first + step) % 7 for step in range((last - first) % 7 + 1)}
    return tuple(sorted(days))


def _day(name: str) -> int | None:
    return next((index for index, day in enumerate(DAYS) if len(name) > 1 and day.startswith(name)), None)


def parse_time_of_day(written: object) -> float:
    """In hours from midnight, up to 24."""
    if found := _TIME.fullmatch(str(written).strip().casefold()):
        hour, minute, half = int(found[1]), int(found[2] or found[3] or 0), found[4]
        if half and 1 <= hour <= 12 and minute < 60:
            return hour % 12 + 12 * (half == "p") + minute / 60
        if not half and minute < 60 and hour + minute / 60 <= 24:
            return hour + minute / 60
    raise ValueError(f"must be a time of day such as 07:00 or 15:30, not {quoted(written)}")


def parse_date(written: object) -> date:
    """Only with the year first, because countries read the other orders differently."""
    found = re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", str(written).strip())
    try:
        if found and 1900 <= int(found[1]) <= 2999:
            return date(*map(int, found.groups()))
    except ValueError:
        pass
    raise ValueError(f"must be a date with the year first, such as 2027-01-31, not {quoted(written)}")
