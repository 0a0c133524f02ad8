"""The long-run values that formulas give for a whole fleet or plant."""

from __future__ import annotations

from dataclasses import dataclass, field

from rcmsim.model.work import Work


@dataclass(frozen=True, kw_only=True)
class Exact:
    """Per operating hour, or for a plant per clock hour. What has no formula is None or absent."""

    cost: float | None = None
    availability: float | None = None
    failures: float | None = None
    cost_per_year: float | None = None
    """Of the whole fleet."""
    costs: dict[str, float] = field(default_factory=dict)
    modes: dict[str, dict[str, float]] = field(default_factory=dict)
    services: dict[str, dict[str, float]] = field(default_factory=dict)
    work: Work | None = None
    known_work: Work | None = None
    """Where the whole cost is not known: the jobs whose number is, as if none had to queue."""
    operating_hours: float = 0.0
    """Of the whole fleet, in each clock hour."""
    uptimes: tuple[tuple[float, int], ...] = ()
    """The availability of each kind of asset, and how many there are of it."""
    output: float | None = None
    outages: float | None = None
    groups: dict[str, tuple[float, float]] = field(default_factory=dict)
    """Of a plant: each group's availability and output."""
