"""The compiled engine's crews and stores: what SimPy's resources do, in flat arrays."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from rcmsim.simulation.agenda import clear, enter
from rcmsim.simulation.tables import NEVER, NONE, JobRow, Tables

IN_SERVICE, ARRIVING, SUPPLIED, WORKING = range(4)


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


@dataclass(slots=True)
class Line:
    first: int
    last: int


class Workshop(NamedTuple):
    when: Any
    """With `what`, the agenda of the assets."""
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


def open_workshop(tables: Tables, shop: Workshop) -> None:
    for line in range(len(shop.lines)):
        shop.lines[line].first = NONE
    for crew in range(len(shop.idle)):
        shop.idle[crew] = tables.crews[crew]
    clear(shop.arrivals, shop.slots)
    for slot in range(len(shop.ordered)):
        shop.ordered[slot] = (slot + 1) % len(shop.ordered)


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


def ask_for_spare(shop: Workshop, asset: int, spare: int, in_stock: bool, now: float, lead_time: float) -> None:
    """One is ordered at once, whether or not the shelf has one."""
    slot = shop.ordered[-1]
    shop.ordered[-1], shop.ordered[slot] = shop.ordered[slot], spare
    enter(shop.arrivals, shop.slots, slot, now + lead_time)
    shop.visits[asset].spare_queue = 0.0
    if not in_stock:
        _join(shop, 2 * len(shop.idle) + spare, asset, now)


def deliver(shop: Workshop, now: float) -> int:
    """The earliest order arrives, for the asset that has waited longest if any waits. Returns the spare."""
    slot = shop.slots[1]
    spare = shop.ordered[slot]
    shop.ordered[slot], shop.ordered[-1] = shop.ordered[-1], slot
    enter(shop.arrivals, shop.slots, slot, NEVER)
    asset = _leave(shop, 2 * len(shop.idle) + spare)
    if asset != NONE:
        visit = shop.visits[asset]
        visit.stage, visit.spare_queue = SUPPLIED, now - visit.queued_at
        enter(shop.when, shop.what, asset, now)
    return spare


def ask_for_crew(shop: Workshop, asset: int, job: JobRow, now: float, duration: float) -> float:
    """When the work will be done, or NEVER while the asset stands in line."""
    visit = shop.visits[asset]
    visit.stage, visit.duration, visit.crew_queue = WORKING, duration, 0.0
    if job.crew == NONE:
        return now + duration
    if shop.idle[job.crew] > 0:
        shop.idle[job.crew] -= 1
        return now + duration
    _join(shop, 2 * job.crew + 1 - job.emergency, asset, now)
    return NEVER


def release_crew(shop: Workshop, crew: int, now: float) -> None:
    if crew == NONE:
        return
    asset = _leave(shop, 2 * crew)
    if asset == NONE:
        asset = _leave(shop, 2 * crew + 1)
    if asset == NONE:
        shop.idle[crew] += 1
    else:
        visit = shop.visits[asset]
        visit.crew_queue = now - visit.queued_at
        enter(shop.when, shop.what, asset, now + visit.duration)
