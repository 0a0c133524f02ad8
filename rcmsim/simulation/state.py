"""What a run knows of each asset as it goes. Like the tables, it is objects for SimPy and records when compiled."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple


@dataclass(slots=True)
class AssetState:
    number: int = 0
    key: int = 0
    reading: float = 0.0
    """Hours in service so far. Every age is measured against it, so all stand still during a stop."""
    stretch: float = 1.0
    life_factor: float = 1.0
    meter: float = 0.0
    """At the start. These three are its row of the register."""
    counted_from: float = 0.0
    counting: int = 0
    renewals: int = 0
    failures: int = 0
    stop: int = 0
    on_calendar: int = 0
    """Whether this stop is for tasks on the asset's clock, which share it."""
    is_stopped: int = 0
    """Whether any job so far has stopped it. If none has, there is no opportunity."""
    next_opportunity: int = 0
    follow_up: int = 0
    # Tasks that are put off for a booking
    held: int = 0
    booked: int = 0
    wait_job: int = 0
    must_wait: int = 0
    """Whether it is not the turn of this asset of a plant."""
    # Findings whose spare is on its way
    awaited: int = 0
    has_ordered: int = 0
    has_own_spare: int = 0
    spare_comes: float = 0.0
    behind_clock: float = 0.0
    """The clock less the reading."""
    # The job in hand
    began: float = 0.0
    age: float = 0.0
    waits: int = 0
    wait: float = 0.0
    duration: float = 0.0


@dataclass(slots=True)
class Part:
    new_at: float = 0.0
    """The reading at which its age was, in effect, zero."""
    fails_at: float = 0.0
    demand_at: float = 0.0
    failed: int = 0
    lives: int = 0
    next_task: int = 0
    renewed_in: int = 0
    found_by: int = 0
    """The task whose finding waits for a spare, or NONE."""
    spare_comes: float = 0.0


@dataclass(slots=True)
class Clock:
    due: float = 0.0
    dates_passed: int = 0
    done_in: int = 0
    fell_due: float = 0.0
    """NEVER unless the task is put off, and then `due` is its last date."""
    idled: float = 0.0
    """The hours for which the asset has stood idle since the date was set."""
    put_back: float = 0.0
    """On the asset's clock: how far standing idle has moved all its dates."""


class Asset(NamedTuple):
    state: AssetState
    parts: Sequence[Part]
    clocks: Sequence[Clock]
    jobs_done: list[int]
    when: list[float]
    """With `what`, its agenda: a leaf for each mode, then one for each task on the asset's clock."""
    what: list[int]
