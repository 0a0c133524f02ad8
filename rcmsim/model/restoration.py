"""What a restoration does to an age. The formulas, both engines and the schedules all ask here."""

from __future__ import annotations


def restored_age(age: float, factor: float, period: float) -> float:
    """With a `period` above 0, the factor also depends on the age: x / (x + 1) with x in periods."""
    return age * factor * (age / (age + period) if period > 0.0 else 1.0)
