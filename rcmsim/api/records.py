"""The questions about a table of records."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rcmsim.api.loading import File
from rcmsim.common.errors import InputError
from rcmsim.common.numbers import LARGEST

if TYPE_CHECKING:
    from rcmsim.lifetimes.summary import LifeFits
    from rcmsim.lifetimes.trend import Trend
    from rcmsim.records.columns.answers import Answers
    from rcmsim.records.orders.lives import Lives
    from rcmsim.records.orders.pareto import Pareto
    from rcmsim.records.orders.register import AssetRegister


Columns = File | Mapping[str, str | Sequence[str]]
"""Answers on how to read a table: a file of them, or the same keys and values."""


def _answers(columns: Columns | None, options: Mapping[str, tuple[str, Any]]) -> Answers:
    """`options` holds, by the key of an answer, the option that also gives it and that option's value."""
    from rcmsim.records.columns.answers import Answers

    kept = columns if columns is None or isinstance(columns, Mapping) else Path(columns)
    names = {key: name for key, (name, _) in options.items()}
    return Answers.of(kept, names, **{key: value for key, (_, value) in options.items()})


def _of_file(sheet: str | None, decimal: str | None, dates: str | None) -> dict[str, tuple[str, Any]]:
    return {"sheet": ("--sheet", sheet), "decimal": ("--decimal", decimal), "dates": ("--dates", dates)}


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
    mode: str | None = None,
    guess: str | Mapping[str, float | str] | None = None,
    worth: float | None = None,
    all: bool = False,
    confidence: float = 0.95,
    sheet: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    columns: Columns | None = None,
) -> LifeFits:
    """Every life distribution fitted to a table of lives, the best first.

    >>> weibull = rcmsim.fit("worksheets/data/cooling.csv").fits["weibull"]
    >>> round(weibull.parameters["shape"].estimate, 1)
    11.1
    """
    from rcmsim.lifetimes.likelihood import NoMaximum
    from rcmsim.lifetimes.summary import fit_lives
    from rcmsim.model.stated_guess import stated_guess
    from rcmsim.records.life_table import read_life_data
    from rcmsim.reporting.text.fit import worded_fits

    if shape is not None and not 0.05 <= shape <= 1000:
        raise InputError(f"--shape must lie between 0.05 and 1,000, but is {shape:g}.")
    options = {"time": ("--column", column), "status": ("--status", status), "failed": ("--failed-value", failed_value)}
    if worth is not None and guess is None:
        raise InputError("--worth says how sure a guess is. Add one, as in --guess b10=5000,median=8000.")
    if guess is not None and (all or shape):
        raise InputError(
            f"--guess is for a Weibull whose shape the data may move. Leave out --{'all' if all else 'shape'}."
        )
    answers = _answers(columns, options | _of_file(sheet, decimal, dates))
    lives = read_life_data(Path(data), answers, mode=mode, has_guess=guess is not None)
    weighed = None if guess is None else stated_guess(guess, worth, lives.unit)
    try:
        return worded_fits(fit_lives(lives, _confidence(confidence), shape=shape, guess=weighed, bent=all))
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
    failed_value: str | None = None,
    since: str | None = None,
    ahead: float | None = None,
    confidence: float = 0.95,
    sheet: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    columns: Columns | None = None,
) -> Trend:
    """Whether repairable units are getting worse, the model that describes them, and a forecast.

    >>> rcmsim.trend("worksheets/data/compressor-history.csv").model
    'nhpp'
    """
    from rcmsim.lifetimes.trend import analyse_trend
    from rcmsim.records.history_table import read_history
    from rcmsim.reporting.text.trend import worded_trend

    if ahead is not None and not 0 < ahead <= LARGEST:
        raise InputError(f"--ahead must be a span of age above 0, but is {ahead:g}.")
    options = {"time": ("--column", column), "failed": ("--failed-value", failed_value), "since": ("--since", since)}
    events = read_history(Path(history), _answers(columns, options | _of_file(sheet, decimal, dates)), unit=unit)
    return worded_trend(analyse_trend(events, ahead=ahead, confidence=_confidence(confidence)))


def pareto(
    work_orders: File,
    *,
    by: str = "count",
    words: bool = False,
    group: str | None = None,
    cost_column: str | Sequence[str] | None = None,
    downtime_column: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    columns: Columns | None = None,
) -> Pareto:
    """Systems, or the words of the texts, ranked by the count, downtime or cost of their work orders.

    >>> worst = rcmsim.pareto("worksheets/data/repairs-by-system.csv").rows[0]
    >>> worst.name, worst.count
    ('Exhaust/Emissions', 92)
    """
    from rcmsim.records.orders.pareto import rank_work_orders

    options = {
        "text" if words else "system": ("--group", group),
        "cost": ("--cost-column", cost_column),
        "downtime": ("--downtime-column", downtime_column),
    }
    return rank_work_orders(
        Path(work_orders), by, _answers(columns, options | _of_file(sheet, decimal, dates)), words=words
    )


def lives(
    work_orders: File,
    *,
    system: str | None = None,
    match: str | None = None,
    from_new: bool = False,
    group: str | None = None,
    asset_column: str | None = None,
    date_column: str | None = None,
    kind_column: str | None = None,
    meter_column: str | None = None,
    corrective: Sequence[str] = (),
    planned: Sequence[str] = (),
    sheet: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    columns: Columns | None = None,
) -> Lives:
    """One system's lives, with suspensions, from the meter readings or the dates of its work orders.

    >>> result = rcmsim.lives("worksheets/data/loader-work-orders.csv", system="Electrical")
    >>> result.failures, len(result.lives)
    (12, 18)
    """
    from rcmsim.records.orders.lives import lives_from_work_orders

    if system is None and match is None:
        raise InputError("say whose lives are wanted: --system NAME, or --match WORD for the orders whose text has it.")
    options = _of_orders(asset_column, date_column, kind_column, meter_column, corrective, planned)
    options["text" if system is None else "system"] = "--group", group
    answers = _answers(columns, options | _of_file(sheet, decimal, dates))
    return lives_from_work_orders(Path(work_orders), answers, system=system, match=match, from_new=from_new)


def register(
    work_orders: File,
    *,
    from_new: bool = False,
    meter_unit: str | None = None,
    group: str | None = None,
    asset_column: str | None = None,
    date_column: str | None = None,
    kind_column: str | None = None,
    meter_column: str | None = None,
    corrective: Sequence[str] = (),
    planned: Sequence[str] = (),
    sheet: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    columns: Columns | None = None,
) -> AssetRegister:
    """Each asset's last reading, its use in a day, and the reading since each system was last renewed.

    >>> first = rcmsim.register("worksheets/data/loader-work-orders.csv").assets[0]
    >>> first.asset, first.reading, first.ages["Electrical"]
    ('L01', 6443.0, 2482.0)
    """
    from rcmsim.records.orders.register import register_from_work_orders

    options = _of_orders(asset_column, date_column, kind_column, meter_column, corrective, planned)
    answers = _answers(columns, options | {"system": ("--group", group)} | _of_file(sheet, decimal, dates))
    return register_from_work_orders(Path(work_orders), answers, from_new=from_new, meter_unit=meter_unit)


def _of_orders(
    asset: str | None,
    date: str | None,
    kind: str | None,
    meter: str | None,
    corrective: Sequence[str],
    planned: Sequence[str],
) -> dict[str, tuple[str, Any]]:
    return {
        "asset": ("--asset-column", asset),
        "date": ("--date-column", date),
        "kind": ("--kind-column", kind),
        "meter": ("--meter-column", meter),
        "corrective": ("--corrective", list(corrective)),
        "planned": ("--planned", list(planned)),
    }
