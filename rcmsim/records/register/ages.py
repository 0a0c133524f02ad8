"""The columns that give the ages of parts, each headed by a mode's id."""

from __future__ import annotations

import difflib
import re
from collections.abc import Sequence

from rcmsim.common.errors import quoted
from rcmsim.common.words import simplified
from rcmsim.records.columns.answers import Choice
from rcmsim.records.columns.headings import NUMBERS, PARTIAL, joined, phrases, without_units
from rcmsim.records.columns.numbers import read_amounts
from rcmsim.records.columns.table import Table
from rcmsim.records.columns.units import bracketed, unit_named
from rcmsim.records.register.roles import READING, Figures, is_of_the_asset

_ABOUT_AN_AGE = phrases("age, ages, of, in, since, new, renewal, part, parts, component, components, now")
_MULTIPLE = re.compile(r"x?1?000s?|x|1|k|thousands?")
_MISSPELT = 0.8
"""How like a mode's id a heading must be, to be asked about."""


def read_ages(table: Table, modes: Sequence[str]) -> dict[str, Figures]:
    ids: dict[str, list[str]] = {}
    for name in modes:
        ids.setdefault(joined(name), []).append(name)
    found: dict[str, Figures] = {}
    columns = [at for at in range(len(table.headings)) if not table.is_taken(at)]
    for index in columns:
        if (match := _mode_in(table.headings[index].removeprefix("'"), ids)) is None:
            continue
        name, rest = match
        if name in found:
            other = quoted(table.name_of(found[name].column))
            message = f"{other} and {quoted(table.name_of(index))} both give the age of {quoted(name)}. Keep one."
            raise table.error(message, table.header_line)
        if not all(map(_says_only_age, simplified(rest).split())) or "%" in rest:
            text = (
                f"does {quoted(table.name_of(index))} hold the age of {quoted(name)}, which is how long ago it was "
                "new? If so, head it with no more than the mode's id and a unit. "
                "If not, work out the ages in another column."
            )
            raise table.question(text, Choice("to leave it out", "unused", table.name_of(index)))
        found[name] = Figures(*read_amounts(table, table.use(index, "age"), words_of_unit=f"age {rest}"), index)
    return found


def _says_only_age(word: str) -> bool:
    return word in _ABOUT_AN_AGE or unit_named(word) is not None or bool(_MULTIPLE.fullmatch(word))


def _mode_in(heading: str, ids: dict[str, list[str]]) -> tuple[str, str] | None:
    """The mode that a heading such as "Turbo age (km)" names, and the rest of the heading, which may give a unit."""
    if is_of_the_asset(heading):
        return None
    bare, brackets = re.fullmatch(r"(.*?)\s*([(\[][^(\[]*[)\]])?", heading.strip(), re.DOTALL).groups("")  # type: ignore[union-attr]
    for text, rest in ((heading.strip(), ""), (bare, brackets)):
        names = ids.get(joined(text), [])
        if len(names) == 1 or text in names:
            return (text if text in names else names[0]), rest
    words, others = without_units(heading).split(), list[str]()
    for end in (-1, 0):
        while words and (words[end] in _ABOUT_AN_AGE or unit_named(words[end])) and "".join(words) not in ids:
            others.append(words.pop(end))
    names = ids.get(simplified("".join(words)), [])
    if in_brackets := bracketed(heading):  # wherever they stand, since the words above were taken without them
        others.append(f"({in_brackets})")
    return (names[0], " ".join(others)) if len(names) == 1 else None


def ask_about_meter(table: Table, ages: dict[str, Figures]) -> None:
    for name, figures in ages.items():
        heading = table.name_of(figures.column)
        if joined(heading) != joined(name) and READING.rank(heading) not in (None, PARTIAL):
            choices = Choice("if the meter", "meter", heading), Choice("if the age", "meter", "none")
            raise table.question(f"is {quoted(heading)} the asset's meter, or the age of {quoted(name)}?", *choices)


def ask_about_misspellings(table: Table, without_age: Sequence[str]) -> None:
    """A part whose column was missed would be taken as new."""
    ids = {joined(name): name for name in without_age}
    for index in (at for at in table.unused() if table.columns[at].holds == NUMBERS):
        heading = table.name_of(index)
        if near := difflib.get_close_matches(joined(without_units(heading)), ids, 1, _MISSPELT):
            text = f"is {quoted(heading)} the age of mode {quoted(ids[near[0]])}? If so, head it with that id."
            raise table.question(text, Choice("if not", "unused", heading))
