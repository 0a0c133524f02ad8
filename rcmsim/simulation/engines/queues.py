"""The compiled engine's crews and stores: what SimPy's resources do, in flat arrays."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from rcmsim.common.compiling import in_compiled_code, rarely
from rcmsim.simulation.agenda import clear, enter
from rcmsim.simulation.booking import Diary, next_to_call, until_next_look
from rcmsim.simulation.shifts import hours_to_finish, until_crew_is_on
from rcmsim.simulation.tables import NEVER, NONE, JobRow, Small, Tables

IN_SERVICE, BOOKING, IN_DIARY, ARRIVING, SUPPLIED, WORKING = range(6)


@dataclass(slots=True)
class Visit:
    """Where an asset is in its job."""

    job: int
    stage: int
    behind: int
    """The next asset in the same line."""
    queued_at: float
    duration: float
    spare_queue: float
    crew_queue: float
    ticket: int
    """How many were asked for before the spare that it waits for."""
    called_by: int
    shift: int
    """The crew to whose shift its job keeps."""
    has_own_spare: Small
    next_leaf: Small
    """Of its agenda. With these two and the duration at hand, it can queue up without a look at the asset itself."""


@dataclass(slots=True)
class Line:
    first: int
    last: int
    asked: int
    supplied: int
    """Of a spare, with its stock. A part may be owed to a job that does not stand in line."""


class Workshop(NamedTuple):
    when: Any
    """With `what`, the agenda of the assets, and after them of each crew's diary."""
    what: Any
    visits: Any
    lines: Any
    """An emergency line and a scheduled line for each crew, then a line for each spare."""
    idle: Any
    arrivals: Any
    """With `slots`, the agenda of the orders."""
    slots: Any
    ordered: Any
    """For a slot in use, its spare. For a free one, the next free slot, of which the last entry holds the first."""
    promised: Any
    diary: Diary


@in_compiled_code("called")
def open_workshop(tables: Tables, shop: Workshop) -> None:
    for line in range(len(shop.lines)):
        shop.lines[line].first = NONE
    for crew in range(len(shop.idle)):
        shop.idle[crew] = tables.crews[crew].size
    for spare in range(len(tables.spares)):
        store = shop.lines[2 * len(shop.idle) + spare]
        store.asked, store.supplied = 0, tables.spares[spare].stock
    clear(shop.when, shop.what)
    clear(shop.arrivals, shop.slots)
    for slot in range(len(shop.ordered)):
        shop.ordered[slot] = (slot + 1) % len(shop.ordered)


def wake_at(shop: Workshop, who: int, time: float) -> None:
    enter(shop.when, shop.what, who, time)


def _join(shop: Workshop, index: int, asset: int, now: float) -> None:
    line = shop.lines[index]
    shop.visits[asset].behind, shop.visits[asset].queued_at = NONE, now
    if line.first == NONE:
        line.first = asset
    else:
        shop.visits[line.last].behind = asset
    line.last = asset


def _leave(shop: Workshop, index: int) -> int:
    """The first asset in a line, or NONE."""
    line = shop.lines[index]
    asset = line.first
    if asset != NONE:
        line.first = shop.visits[asset].behind
    return asset


def _first_free(shop: Workshop) -> int:
    return len(shop.ordered) - 1


def has_room_for_order(shop: Workshop) -> bool:
    return shop.ordered[_first_free(shop)] != _first_free(shop)


def ask_for_spare(shop: Workshop, asset: int, job: JobRow, now: float, lead_time: float) -> bool:
    """One is ordered at once, whether or not the shelf has one. Returns whether the asset must stand in line."""
    slot, line = shop.ordered[_first_free(shop)], 2 * len(shop.idle) + job.spare
    shop.ordered[_first_free(shop)], shop.ordered[slot] = shop.ordered[slot], job.spare
    enter(shop.arrivals, shop.slots, slot, now + lead_time)
    store = shop.lines[line]
    store.asked += 1
    if store.asked <= store.supplied or not job.stops:
        return False
    shop.visits[asset].ticket = store.asked - 1
    _join(shop, line, asset, now)
    return True


def deliver(shop: Workshop, now: float) -> int:
    """The earliest order arrives, for the job that asked first if any is owed one. Returns the spare."""
    slot = shop.slots[1]
    spare = shop.ordered[slot]
    shop.ordered[slot], shop.ordered[_first_free(shop)] = shop.ordered[_first_free(shop)], slot
    enter(shop.arrivals, shop.slots, slot, NEVER)
    store = shop.lines[2 * len(shop.idle) + spare]
    store.supplied += 1
    if store.first != NONE and shop.visits[store.first].ticket < store.supplied:
        asset = _leave(shop, 2 * len(shop.idle) + spare)
        visit = shop.visits[asset]
        visit.stage, visit.spare_queue = SUPPLIED, now - visit.queued_at
        wake_at(shop, asset, now)
    return spare


def ask_for_crew(tables: Tables, shop: Workshop, asset: int, now: float) -> float:
    """When to wake the asset: as the shift starts, or when the work is done. NEVER while it stands in line."""
    visit = shop.visits[asset]
    job, off_shift = tables.jobs[visit.job], until_crew_is_on(tables, visit.job, now)
    if off_shift:
        visit.stage = SUPPLIED
        return now + off_shift
    visit.stage, visit.duration, visit.shift, visit.crew_queue = WORKING, visit.duration * job.stops, job.shift, 0.0
    if job.crew != NONE:
        if shop.idle[job.crew] == 0:
            _join(shop, 2 * job.crew + 1 - job.emergency, asset, now)
            return NEVER
        shop.idle[job.crew] -= 1
    return now + hours_to_finish(tables, visit.shift, now, visit.duration)


def release_crew(tables: Tables, shop: Workshop, crew: int, now: float) -> None:
    if crew == NONE:
        return
    asset = _leave(shop, 2 * crew)
    if asset == NONE:
        asset = _leave(shop, 2 * crew + 1)
    if asset == NONE:
        shop.idle[crew] += 1
        if rarely(tables.setup.books):
            tell_crew(shop, crew, now)
    else:
        visit = shop.visits[asset]
        visit.crew_queue = now - visit.queued_at
        wake_at(shop, asset, now + hours_to_finish(tables, visit.shift, now, visit.duration))


@in_compiled_code("called")
def tell_crew(shop: Workshop, crew: int, now: float) -> None:
    """It opens its diary once every asset has had its turn at this instant."""
    if shop.diary.turn[crew][1] < NEVER:
        wake_at(shop, len(shop.visits) + crew, now)


@in_compiled_code("called")
def open_diary(tables: Tables, shop: Workshop, crew: int, now: float) -> None:
    """The crew calls in one asset, if it can, and looks again once that has taken its place."""
    asset = next_to_call(tables, shop.diary, crew, now) if shop.idle[crew] else NONE
    if asset == NONE:
        wake_at(shop, len(shop.visits) + crew, now + until_next_look(tables, shop.diary, crew, now))
    else:
        shop.visits[asset].called_by = crew
        wake_at(shop, asset, now)
