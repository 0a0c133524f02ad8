"""One date, in the spellings that exports use."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import datetime, timedelta

from rcmsim.common.words import simplified

# English, then where they differ German, French, Spanish, Portuguese, Italian and Dutch.
_MONTHS = (
    "january januar janvier enero janeiro gennaio januari",
    "february februar fevrier febrero fevereiro febbraio februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maio maggio mei",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august aout agosto augustus",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dezembro dicembre",
)
_STARTS = {
    name[:length]: month
    for month, names in enumerate(_MONTHS, start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_TIME = re.compile(r"[T ,]+(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap])?\.?m?\.? ?(?:z|utc|[-+]\d\d:?\d\d)?$", re.I)
_DAY_ZERO = datetime(1899, 12, 30)
"""The day from which a spreadsheet numbers its dates."""


def both_orders(text: str) -> tuple[float | None, float | None]:
    """The number of its day if the day comes first, and if the month does. None where it cannot be read that way."""
    text = text[:60].lstrip("'")
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        return (float(text.replace(",", ".")),) * 2
    if text[4:5] == "-" and len(text) >= 10:
        with suppress(ValueError):
            return ((datetime.fromisoformat(text).replace(tzinfo=None) - _DAY_ZERO) / timedelta(days=1),) * 2
    time = timedelta()
    if found := _TIME.search(text):
        hour = int(found[1]) % 12 + 12 * (found[4].lower() == "p") if found[4] else int(found[1])
        time, text = timedelta(hours=hour, minutes=int(found[2]), seconds=int(found[3] or 0)), text[: found.start()]
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    numbers, words = re.findall(r"\d+", text), re.findall("[a-z]+", simplified(text))
    named = [_STARTS[word] for word in words if word in _STARTS]
    if len(named) == 1 and len(numbers) == 2 and len(words) <= 4:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return (_days(year, named[0], int(day), time),) * 2
    if named or len(numbers) != 3 or not re.fullmatch(r"([^\W\d]{2,10}[., ]+)?\d+\D{1,2}\d+\D{1,2}\d+\D?", text):
        return None, None
    if len(numbers[0]) == 4:
        return (_days(numbers[0], int(numbers[1]), int(numbers[2]), time),) * 2
    first, second = int(numbers[0]), int(numbers[1])
    return _days(numbers[2], second, first, time), _days(numbers[2], first, second, time)


def _days(year: str, month: int, day: int, time: timedelta) -> float | None:
    if len(year) not in (2, 4):
        return None
    century = 0 if len(year) > 2 else 2000 if int(year) < 70 else 1900
    try:
        return (datetime(century + int(year), month, day) + time - _DAY_ZERO) / timedelta(days=1)
    except (ValueError, OverflowError):
        return None
