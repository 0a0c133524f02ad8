"""The units that a heading or a cell gives."""

from __future__ import annotations

import re
from typing import NamedTuple

from rcmsim.common.words import plain, simplified
from rcmsim.study.units import HOURS, KM_PER_MILE, UNITS

_IN_OTHER_LANGUAGES = {
    "s": "sek sekunden secondes segundos secondi",
    "min": "minuten minutos minuti",
    "h": "std stunde stunden betriebsstunden heure heures hora horas ore uur uren hrs smu",
    "day": "tag tage tagen jour jours dia dias giorni dagen",
    "week": "wochen semaines semanas settimane weken",
    "month": "monate mois meses mesi maanden",
    "year": "jahre ans annees anos anni jaren",
    "km": "kilometros kilometraje kilometrage chilometri",
    "cycle": "zyklen ciclos cicli cycli",
}
COUNTED = ("starts", "operations", "revolutions", "landings", "flights", "rounds", "demands", "strokes", "actuations")
"""Each may be what a study calls a cycle."""
_UNCONVERTIBLE = (*COUNTED, "shifts", "tonnes", "tons", "metres", "meters", "litres", "kwh", "mwh")
_NAMES = (
    UNITS
    | {word: unit for unit, words in _IN_OTHER_LANGUAGES.items() for word in words.split()}
    | {word: word for word in _UNCONVERTIBLE}
)
_ONLY_IN_BRACKETS = {"s", "d", "w", "y", "mo", "tag", "ws", "ds", "ys", "ss", "ans", "ore", "second", "operations"}
_PREFIXES = {"kilo": 1e3, "k": 1e3, "mega": 1e6}
_THOUSANDS = re.compile(r"\b(x ?)?1 ?000s?\b|\b000s?\b|\bthousands?\b|\bk\b|\b[kt](eur|usd|gbp|aud)\b|\btsd\b")
_PART = re.compile(r"(\d[\d.,]*) ?([^\W\d]+)[ ,]*")


class Unit(NamedTuple):
    name: str
    times: float = 1.0

    def __str__(self) -> str:
        return self.name if self.times == 1 else f"{plain(self.times)} {self.name}"

    def into(self, other: Unit) -> float | None:
        """How many of the other unit one of this is. None if nothing converts them."""
        for sizes in ({self.name: 1.0}, HOURS, {"km": 1.0, "mi": KM_PER_MILE}):
            if self.name in sizes and other.name in sizes:
                return self.times * sizes[self.name] / (other.times * sizes[other.name])
        return None


HOUR, DAY = Unit("h"), Unit("day")


def unit_named(word: str) -> Unit | None:
    word = simplified(word)
    if word in _NAMES:
        return Unit(_NAMES[word])
    for prefix, times in _PREFIXES.items():
        if word.startswith(prefix) and len(rest := word.removeprefix(prefix)) > 2 and rest in _NAMES:
            return Unit(_NAMES[rest], times)
    return Unit("h", 1e3) if word == "kh" else None


def bracketed(heading: str) -> str:
    return " ".join(re.findall(r"[(\[（](.*?)[)\]）]", heading[:200]))


def multiple_in(heading: str) -> float:
    """1,000 for "Cost (k$)" or "km (x1000)"."""
    if re.search(r"\b(millions?|mio)\b", simplified(heading)):
        return 1e6
    words = simplified(re.sub(r"(?<=\d)[,.'](?=000)", "", bracketed(heading) or " ".join(heading.split()[1:])))
    return 1e3 if _THOUSANDS.search(words) else 1.0


def unit_in(heading: str) -> Unit | None:
    """What is in brackets comes first, and then the last word: "Hours (days)" is in days."""
    words = [word for word in simplified(heading).split() if word not in _ONLY_IN_BRACKETS]
    for word in (*simplified(bracketed(heading)).split(), *words[-1:], *words):
        if unit := unit_named(word):
            return Unit(unit.name, unit.times * multiple_in(heading))
    return None


def split_units(cell: str) -> list[tuple[str, Unit | None]]:
    """Each number in a cell with its unit: one for "90 min" or "90", and two for "1 h 30 min"."""
    if not (cell[-1:].isalpha() or cell[-2:-1].isalpha() and cell.endswith(".")) or len(cell) > 60:
        return [(cell, None)]
    cell = cell.removesuffix(".")
    if (found := re.fullmatch(r"([^A-Za-z]*\d) ?([^\W\d]+)", cell)) and (unit := unit_named(found[2])):
        return [(found[1], unit)]
    parts = [(number, unit_named("min" if word == "m" else word)) for number, word in _PART.findall(cell)]
    if len(parts) > 1 and not _PART.sub("", cell) and all(unit and unit.name in HOURS for _, unit in parts):
        return parts
    return [(cell, None)]


def as_age_unit(name: str) -> str:
    """A study calls whatever is counted a cycle."""
    return "cycle" if name in COUNTED else name
