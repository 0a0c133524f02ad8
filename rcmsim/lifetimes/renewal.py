"""The renewal function: how many failures to expect when every failure is mended as new."""

from __future__ import annotations

import numpy as np

from rcmsim.lifetimes.distributions import Distribution


def renewals_by(life: Distribution, span: float, *, steps: int, age: float = 0.0) -> float:
    """Expected failures in `span`, from a part of the given age.

    Solves the renewal equation F(t) = integral of R(t - x) dM(x), with M linear within each step, which makes the
    kernel the mean survival over a step. The error falls with the square of the step for a smooth life.
    """
    ages = np.linspace(0, span, steps + 1)
    failed = life.failed_by(ages[1:])
    kernel = np.diff(life.mean_up_to(ages)) / ages[1]
    if age:
        failed = -np.expm1(life.cumulative_hazard(age) - life.cumulative_hazard(age + ages[1:]))
    backwards, gained = kernel[::-1].copy(), np.zeros(steps)
    for step in range(steps):
        gained[step] = (failed[step] - gained[:step] @ backwards[steps - 1 - step : steps - 1]) / kernel[0]
    return float(gained.sum())


def settled_renewals(life: Distribution, span: float) -> float | None:
    """`renewals_by`, refined until it stands to five figures. None if it will not."""
    coarse, previous = renewals_by(life, span, steps=64), None
    for steps in (128, 256, 512, 1024, 2048, 4096):
        fine = renewals_by(life, span, steps=steps)
        extrapolated = fine + (fine - coarse) / 3
        if previous is not None and abs(extrapolated - previous) <= 2e-6 * fine and span / steps < life.mean / 4:
            return extrapolated
        coarse, previous = fine, extrapolated
    return None
