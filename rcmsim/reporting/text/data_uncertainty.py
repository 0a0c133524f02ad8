"""What the data leave in doubt, in a sentence and as a table."""

from __future__ import annotations

from dataclasses import replace

from rcmsim.advice.data_uncertainty import DataUncertainty
from rcmsim.common.words import about, chance_in_words, figure, percent, with_unit
from rcmsim.reporting.text.amounts import with_currency
from rcmsim.reporting.text.terminal import table


def with_summary(result: DataUncertainty) -> DataUncertainty:
    def named(age: float | None) -> str:
        return with_unit(float(f"{age:.3g}"), result.unit) if age else "no task"

    low, high, followed = result.optimum.low, result.optimum.high, result.followed
    span = f"is {named(low)}" if low == high else f"lies between {named(low)} and {named(high)}"
    interval = with_unit(followed.interval, result.unit) if followed.interval else "doing no task"
    parts = [
        f"Going by the records, the best interval {span} ({percent(result.confidence)} sure).",
        f"The chance that {interval} is the best of the rows tried is {chance_in_words(followed.probability_best)}.",
        "More runs cannot narrow that, but more records could, and they are worth up to "
        f"{with_currency(result.currency, about(result.worth_per_year, 2))} a year.",
    ]
    if result.some_miss_limits:
        parts.append("These figures weigh cost alone, and some of the intervals do not meet every limit.")
    if result.limit_binds:
        parts.append("Better data could also allow a cheaper interval within the limit, and so be worth more.")
    if not result.is_advised:
        parts.append("None of them is advised.")
    return replace(result, summary=" ".join(parts))


def chances_table(result: DataUncertainty) -> str:
    cells = [
        [
            with_unit(candidate.interval, result.unit) if candidate.interval else "no task",
            chance_in_words(candidate.probability_best),
            figure(candidate.expected_regret, 2),
        ]
        for candidate in result.candidates
    ]
    return table(["Interval", "Chance that it is the best", "Expected regret per hour"], cells)
