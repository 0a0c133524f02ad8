"""What a run knows of each asset as it goes. Like the tables, it is objects for SimPy and records when compiled."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from rcmsim.simulation.tables import Small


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
    counting: Small = 0
    renewals: int = 0
    failures: int = 0
    stop: int = 0
    on_asset_clock: Small = 0
    """Whether this stop is for tasks on the asset's clock, which share it."""
    is_stopped: Small = 0
    """Whether any job so far has stopped it. If none has, there is no opportunity."""
    next_opportunity: Small = 0
    follow_up: Small = 0
    # Tasks that are put off for a booking
    held: Small = 0
    """How many there are."""
    booked: Small = 0
    wait_job: Small = 0
    must_wait: Small = 0
    """Whether it is not the turn of this asset of a plant."""
    # Findings whose spare is on its way
    awaited: Small = 0
    """How many there are."""
    has_ordered: Small = 0
    has_own_spare: Small = 0
    spare_comes: float = 0.0
    behind_clock: float = 0.0
    """The clock less the reading."""
    # The job in hand
    began: float = 0.0
    age: float = 0.0
    waits: Small = 0
    wait: float = 0.0
    duration: float = 0.0


@dataclass(slots=True)
class Part:
    new_at: float = 0.0
    """The reading at which its age was, in effect, zero."""
    fails_at: float = 0.0
    demand_at: float = 0.0
    lives: int = 0
    renewed_in: int = 0
    failed: Small = 0
    next_task: Small = 0
    found_by: Small = 0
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
    drawn: Any
    """The values that the engine has drawn ahead."""
    in_block: Any = None
    """In the compiled engine: which draws each block of `drawn` now holds."""
