"""The questions about a table of records."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from rcmsim.api.loading import File
from rcmsim.common.errors import InputError
from rcmsim.common.numbers import LARGEST

if TYPE_CHECKING:
    from rcmsim.lifetimes.fitting import LifeFits
    from rcmsim.lifetimes.trend import Trend
    from rcmsim.records.lives import Lives
    from rcmsim.records.pareto import Pareto


def _confidence(level: float) -> float:
    if not 0.5 <= level <= 0.9999:
        raise InputError(f"--confidence must lie between 0.5 and 0.9999, but is {level:g}. For 90 %, write 0.9.")
    return level


def fit(
    data: File,
    *,
    column: str | None = None,
    status: str | None = None,
    failed_value: str | None = None,
    shape: float | None = None,
    confidence: float = 0.95,
    sheet: str | None = None,
    decimal: str | None = None,
) -> LifeFits:
    """Every life distribution fitted to a table of lives, the best first.

    >>> weibull = rcmsim.fit("worksheets/data/cooling.csv").fits["weibull"]
    >>> round(weibull.parameters["shape"].estimate, 1)
    11.1
    """
    from rcmsim.lifetimes.fitting import ranked_fits, summarise
    from rcmsim.lifetimes.likelihood import NoMaximum
    from rcmsim.records.life_data import read_life_data
    from rcmsim.reporting.text.fit import worded_fits

    if shape is not None and not 0.05 <= shape <= 1000:
        raise InputError(f"--shape must lie between 0.05 and 1,000, but is {shape:g}.")
    lives = read_life_data(
        Path(data), column=column, status=status, failed_value=failed_value, sheet=sheet, decimal=decimal
    )
    try:
        return worded_fits(summarise(lives, ranked_fits(lives, shape), _confidence(confidence), shape))
    except NoMaximum:
        raise InputError(
            f"{data}: the likelihood has no maximum for any model, because no part is known to have worked for any "
            "time. Add the ages at which parts were last seen working."
        ) from None


def trend(
    history: File,
    *,
    unit: str | None = None,
    column: str | None = None,
    ahead: float | None = None,
    confidence: float = 0.95,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Trend:
    """Whether repairable units are getting worse, the model that describes them, and a forecast.

    >>> rcmsim.trend("worksheets/data/compressor-history.csv").model
    'nhpp'
    """
    from rcmsim.lifetimes.trend import analyse_trend
    from rcmsim.records.history import read_history
    from rcmsim.reporting.text.trend import worded_trend

    if ahead is not None and not 0 < ahead <= LARGEST:
        raise InputError(f"--ahead must be a span of age above 0, but is {ahead:g}.")
    events = read_history(Path(history), unit=unit, column=column, sheet=sheet, decimal=decimal)
    return worded_trend(analyse_trend(events, ahead=ahead, confidence=_confidence(confidence)))


def pareto(
    work_orders: File,
    *,
    by: str = "count",
    group: str | None = None,
    cost_column: str | None = None,
    downtime_column: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Pareto:
    """Systems ranked by the count, downtime or cost of their work orders.

    >>> worst = rcmsim.pareto("worksheets/data/repairs-by-system.csv").rows[0]
    >>> worst.name, worst.count
    ('Exhaust/Emissions', 92)
    """
    from rcmsim.records.pareto import rank_work_orders

    named = {"system": group, "cost": cost_column, "downtime": downtime_column}
    return rank_work_orders(Path(work_orders), by, named, sheet=sheet, decimal=decimal)


def lives(
    work_orders: File,
    *,
    system: str,
    from_new: bool = False,
    group: str | None = None,
    asset_column: str | None = None,
    date_column: str | None = None,
    kind_column: str | None = None,
    meter_column: str | None = None,
    corrective: Sequence[str] = (),
    planned: Sequence[str] = (),
    dates: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Lives:
    """One system's lives, with suspensions, from the meter readings of its work orders.

    >>> result = rcmsim.lives("worksheets/data/loader-work-orders.csv", system="Electrical")
    >>> result.failures, len(result.lives)
    (12, 18)
    """
    from rcmsim.records.columns.table import Table
    from rcmsim.records.lives import lives_from_work_orders
    from rcmsim.records.work_orders import ROLES

    named = {
        "system": group,
        "asset": asset_column,
        "date": date_column,
        "kind of work": kind_column,
        "meter": meter_column,
    }
    table = Table(Path(work_orders), ROLES, named, sheet=sheet, decimal=decimal)
    return lives_from_work_orders(table, system, from_new=from_new, corrective=corrective, planned=planned, dates=dates)
