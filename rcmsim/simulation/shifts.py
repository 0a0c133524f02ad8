"""When a crew is at work. Shared by both engines, like the rules.

A crew's week is a run of spells, laid out from the start of one of them so that none crosses the end of the week.
"""

from __future__ import annotations

from rcmsim.common.compiling import in_compiled_code, rarely
from rcmsim.model.resources import WEEK
from rcmsim.simulation.tables import NONE, Tables

MOMENT = 1e-6
"""In hours. A time that rounding leaves so near the start or end of a spell is taken to be at it."""


@in_compiled_code("called")
def _spell_at(tables: Tables, crew: int, time: float) -> tuple[float, float]:
    """The hours from `time` to the start and to the end of the spell that is on, or else of the next."""
    row = tables.crews[crew]
    within = (time + row.phase) % WEEK
    for spell in range(row.first_spell, row.end_spell):
        if within < tables.spells[spell].end - MOMENT:
            return tables.spells[spell].start - within, tables.spells[spell].end - within
    return WEEK - within, WEEK + tables.spells[row.first_spell].end - within


def left_of_shift(tables: Tables, crew: int, now: float) -> float:
    """Negative while the crew is off."""
    start, end = _spell_at(tables, crew, now)
    return end if start <= MOMENT else -1.0


def until_next_shift(tables: Tables, crew: int, now: float) -> float:
    start, end = _spell_at(tables, crew, now)
    return start if start > MOMENT else end + _spell_at(tables, crew, now + end)[0]


def until_crew_is_on(tables: Tables, job: int, now: float) -> float:
    """Scheduled work joins the queue only then, so that it holds no place which an emergency could take."""
    row = tables.jobs[job]
    if not rarely(row.shift != NONE) or row.emergency:
        return 0.0
    start = _spell_at(tables, row.shift, now)[0]
    return start if start > MOMENT else 0.0


def hours_to_finish(tables: Tables, crew: int, now: float, work: float) -> float:
    """On the clock, for hands-on work that may begin now. `crew` is the one to whose shift it keeps, or NONE."""
    return _hours_in_shifts(tables, crew, now, work) if rarely(crew != NONE) else work


@in_compiled_code("called")
def _hours_in_shifts(tables: Tables, crew: int, now: float, work: float) -> float:
    weeks = max((work - MOMENT) // tables.crews[crew].weekly_hours, 0.0)
    hours, work = weeks * WEEK, work - weeks * tables.crews[crew].weekly_hours
    while True:
        start, end = _spell_at(tables, crew, now + hours)
        start = start if start > MOMENT else 0.0
        if work <= end - start + MOMENT:
            return hours + start + work
        hours, work = hours + end, work - (end - start)
