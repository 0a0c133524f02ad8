"""Finding the interval nearest to the cheapest at which the judge of risk finds a limit met."""

from __future__ import annotations

import math
from collections.abc import Callable

from rcmsim.advice.risk import FailureRate
from rcmsim.model.limits import GAVE_UP, MET

_STRIDE = 2.5
_FAR = 50.0
"""On the log scale: how far from the limit a rate of nothing, or without end, is taken to lie."""
_BY_FORMULA, _OVER_DOUBT, _SIMULATED = 1e-7, 3e-4, 8e-3
"""How near to the limit is near enough. There is no use in being more precise than the rate is known."""


class SafeSearch:
    def __init__(self, rate_at: Callable[[float], FailureRate | None], tolerable_mtbf: float) -> None:
        self.rate_at, self.tolerable_mtbf = rate_at, tolerable_mtbf
        self.tried: dict[float, FailureRate | None] = {}

    def is_met(self, interval: float) -> bool:
        return self._excess(interval) < 0

    @property
    def gave_up(self) -> bool:
        """Whether some interval that was tried is neither met nor ruled out."""
        return any(
            rate is None or (rate.unsure_of == GAVE_UP and rate.least * self.tolerable_mtbf <= 1)
            for rate in self.tried.values()
        )

    @property
    def best_mtbf(self) -> float:
        return max((rate.mtbf for rate in self.tried.values() if rate), default=0.0)

    def nearest(self, start: float, low: float, high: float) -> float | None:
        """Shorter intervals first. None only after the whole range has been worked out."""
        if self.is_met(start):
            return start
        for end, stride in ((low, 1 / _STRIDE), (high, _STRIDE)):
            missed = start
            while (end - missed) * (stride - 1) > 0:
                interval = max(missed * stride, end) if stride < 1 else min(missed * stride, end)
                if self.is_met(interval):
                    return self.boundary(interval, missed)
                missed = interval
        return self._between_strides(start)

    def boundary(self, met: float, missed: float) -> float:
        """The interval that just meets the limit, between one that does and one that does not."""
        from scipy.optimize import brentq

        rates = [rate for rate in (self.tried[met], self.tried[missed]) if rate]
        near = _OVER_DOUBT if any(rate.is_over_doubt for rate in rates) else _BY_FORMULA
        near = _SIMULATED if any(rate.most > rate.rate for rate in rates) else near
        ends = {math.log(met): met, math.log(missed): missed}

        def beyond_the_target(log_interval: float) -> float:
            """On log scales a rate is nearly a straight line. The target lies just within the limit."""
            excess = self._excess(ends.get(log_interval) or math.exp(log_interval))
            return 0.0 if -near < excess < 0 else excess + near / 2

        brentq(beyond_the_target, *ends, xtol=near / 3, disp=False)
        between = [at for at in self.tried if min(met, missed) <= at <= max(met, missed) and self.is_met(at)]
        return min(between, key=lambda at: abs(at - missed))

    def _between_strides(self, start: float) -> float | None:
        """A narrow window of safe intervals would lie around the safest one tried."""
        from scipy.optimize import minimize_scalar

        tried = sorted(self.tried)
        at = min(range(len(tried)), key=lambda index: self._excess(tried[index]))
        if not 0 < at < len(tried) - 1 or self._excess(tried[at]) > math.log(_STRIDE):
            return None
        minimize_scalar(self._excess, bounds=(tried[at - 1], tried[at + 1]), options={"xatol": tried[at] / 200})
        return min(
            (interval for interval in self.tried if self.is_met(interval)),
            key=lambda interval: abs(interval - start),
            default=None,
        )

    def _excess(self, interval: float) -> float:
        """How many times the limit the rate is, on the log scale. Below 0 exactly when the limit is met."""
        interval = float(interval)
        if interval not in self.tried:
            self.tried[interval] = self.rate_at(interval)
        if (found := self.tried[interval]) is None:
            return _FAR
        excess = math.log(found.most * self.tolerable_mtbf) if found.most > 0 else -_FAR
        if found.status(self.tolerable_mtbf) == MET:
            return max(min(excess, -1e-15), -_FAR)
        return min(max(excess, 1e-15), _FAR)
