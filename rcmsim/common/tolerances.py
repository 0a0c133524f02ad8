"""Allowances for floating-point arithmetic, which mean nothing in the equipment's own terms."""

from __future__ import annotations

ROUNDING = 1e-9
"""Two figures that differ by less than this share are the same."""
TINY = 1e-300
"""Stands in for 0 below a division or inside a logarithm."""
HUGE = 1e300
"""Stands in for infinity where that would give NaN."""
