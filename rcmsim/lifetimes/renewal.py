"""The renewal function: how many failures to expect when every failure is mended as new."""

from __future__ import annotations

import numpy as np

from rcmsim.common.arrays import Ages
from rcmsim.lifetimes.distributions import Distribution

_PADDING, _DAMPING = 4, 1e-3
"""With these the transform's wrapping round, and its rounding, each stay below 1e-12 of the largest value."""


def renewals_in_steps(first_failed: Ages, mean_survival: Ages) -> Ages:
    """The expected renewals in each of some equal steps, along the last axis.

    `first_failed` is the chance that the first part has failed by the end of each step, and `mean_survival` a new
    part's mean survival over each step. The renewal equation F(t) = integral of R(t - x) dM(x), with M linear within a
    step, is then a convolution, which the Fourier transform undoes. The error falls with the square of the step.
    """
    steps = first_failed.shape[-1]
    damping = _DAMPING ** (np.arange(steps) / steps)
    failed, survival = (np.fft.rfft(curve * damping, _PADDING * steps) for curve in (first_failed, mean_survival))
    return np.fft.irfft(failed / survival)[..., :steps] / damping


def failed_within(life: Distribution, age: Ages, span: Ages) -> Ages:
    """The chance that a part which works at `age` fails within `span`."""
    with np.errstate(invalid="ignore"):
        gathered = life.cumulative_hazard(age + span) - life.cumulative_hazard(age)
    return -np.expm1(-np.where(np.isnan(gathered), np.inf, gathered))


def renewal_curve(life: Distribution, span: float, *, steps: int, age: Ages = 0.0, delay: float = 0.0) -> Ages:
    """The expected renewals by 0 and by the end of each step of `span`, from a part of that age, or of any of those.

    With a `delay`, a failed part is renewed only after an exponential time with that mean.
    """
    times = np.linspace(0, span, steps + 1)
    step = times[1]
    mean_survival = np.diff(life.mean_up_to(times)) / step
    # The chance that a part lies failed is the delay times the rate of renewal, here by a backward difference.
    mean_survival[:2] += np.array([1.5, -0.5]) * delay / step
    gained = renewals_in_steps(failed_within(life, np.reshape(age, (-1, 1)), times[1:]).mean(axis=0), mean_survival)
    return np.concatenate([[0.0], np.maximum.accumulate(np.maximum(np.cumsum(gained), 0.0))])


def settled_renewals(life: Distribution, span: float) -> float | None:
    """The expected renewals in `span` from new, refined until they stand to five figures. None if they will not."""
    coarse, previous = float(renewal_curve(life, span, steps=64)[-1]), None
    for steps in (128, 256, 512, 1024, 2048, 4096, 8192):
        fine = float(renewal_curve(life, span, steps=steps)[-1])
        extrapolated = fine + (fine - coarse) / 3
        if previous is not None and abs(extrapolated - previous) <= 2e-6 * fine and span / steps < life.mean / 4:
            return extrapolated
        coarse, previous = fine, extrapolated
    return None
