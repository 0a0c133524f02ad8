"""What the data leave in doubt, in a sentence and as a table."""

from __future__ import annotations

from dataclasses import replace

from rcmsim.advice.data_uncertainty import DataUncertainty
from rcmsim.common.words import about, chance_in_words, figure, percent, with_unit

CHANCE_HEADINGS = ["Interval", "Chance that it is the best", "Expected regret per hour"]


def with_summary(result: DataUncertainty) -> DataUncertainty:
    def named(age: float | None) -> str:
        return with_unit(float(f"{age:.3g}"), result.unit) if age else "no task"

    low, high, followed = result.optimum.low, result.optimum.high, result.followed
    span = f"is {named(low)}" if low == high else f"lies between {named(low)} and {named(high)}"
    interval = with_unit(followed.interval, result.unit) if followed.interval else "no task"
    parts = [
        f"From the data alone, which more runs cannot improve: the optimum {span} ({percent(result.confidence)} sure); "
        f"{interval} is the best of these with a chance of {chance_in_words(followed.probability_best)}; "
        f"better data is worth up to {about(result.worth_per_year, 2)} a year."
    ]
    if result.some_miss_limits:
        parts.append("These figures weigh cost alone, and some of the intervals do not meet every limit.")
    if result.limit_binds:
        parts.append("Better data could also allow a cheaper interval within the limit, and so be worth more.")
    if not result.is_advised:
        parts.append("None is advised.")
    return replace(result, summary=" ".join(parts))


def chance_cells(result: DataUncertainty, least: float = 0.0) -> list[list[str]]:
    return [
        [
            with_unit(candidate.interval, result.unit) if candidate.interval else "no task",
            chance_in_words(candidate.probability_best),
            figure(candidate.expected_regret, 2),
        ]
        for candidate in result.candidates
        if candidate.probability_best >= least or candidate.interval == result.advised
    ]
