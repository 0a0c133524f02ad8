"""What a sensitivity analysis shows, in plain sentences."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import assert_never

from rcmsim.advice.data_uncertainty import DataUncertainty
from rcmsim.advice.intervals_to_try import IntervalsToTry
from rcmsim.advice.risk import is_allowed
from rcmsim.advice.sensitivity.factorial import Factorial
from rcmsim.advice.sensitivity.grid import Sensitivity
from rcmsim.advice.sensitivity.parameters import Parameter
from rcmsim.advice.sensitivity.points import Point, PricedRow
from rcmsim.advice.sensitivity.remarks import (
    CannotVary,
    NothingAdvised,
    OnlyCostliestModes,
    PointsWithoutAdvice,
    Remark,
    Shortcut,
    TodayRuledOut,
)
from rcmsim.advice.sensitivity.sobol import Sobol
from rcmsim.advice.sensitivity.switches import Switch
from rcmsim.common.tolerances import ROUNDING
from rcmsim.common.words import about, figure, listed, percent, plain
from rcmsim.reporting.text.data_uncertainty import with_summary
from rcmsim.reporting.text.outcome_tables import plan_in_words
from rcmsim.reporting.text.risk import awaiting_redesign, verdicts
from rcmsim.reporting.text.tasks import intervals_note

_MOST_MOVES = 3


_SHORTCUTS = {
    Shortcut.SWITCHES_ONE_BY_ONE: (
        "Switch points are for each parameter alone, with the others as the scenario has them."
    ),
    Shortcut.POINTS_SIMULATED: "There is no formula here, so points are simulated, all on the same random numbers.",
    Shortcut.RESAMPLES_SIMULATED: (
        "There is no formula here, so each version of the fit is simulated, and only at the intervals tried."
    ),
    Shortcut.LONGEST_BARS_ONLY: "The factors are the seven guesses that move the cost most. Choose others with --vary.",
}
_AT_TODAY = 0.005
"""A switch so near to today's value is at it."""


def worded_analysis(
    result: Sensitivity | Sobol | Factorial | DataUncertainty,
) -> Sensitivity | Sobol | Factorial | DataUncertainty:
    if isinstance(result, Sensitivity):
        return _worded_grid(result)
    if isinstance(result, DataUncertainty):
        result = with_summary(result)
    return replace(result, notes=(*result.notes, *_notes(result.remarks)))


def _worded_grid(result: Sensitivity) -> Sensitivity:
    """Or tornado."""
    advice = (*_limits_today(result), *_switch_sentences(result), *_cost_moves(result))
    return replace(result, advice=advice, notes=(*result.notes, *_notes(result.remarks)))


def _notes(remarks: Sequence[Remark]) -> Iterator[str]:
    for remark in remarks:
        match remark:
            case Shortcut():
                yield _SHORTCUTS[remark]
            case IntervalsToTry():
                yield intervals_note(remark)
            case NothingAdvised(plan, risks):
                yield "No row is known to meet every limit, so the costs are those of the cheapest."
                yield from verdicts(risks, f"With {plan_in_words(plan)}")
            case PointsWithoutAdvice(count):
                yield f"At {count} of the points no row is known to meet its limits, so the cheapest is taken."
            case TodayRuledOut(share):
                yield f"At {percent(share)} of the points, today's advice is not known to meet its tolerable MTBF."
            case OnlyCostliestModes(modes):
                names = listed(modes, most=len(modes))
                yield f"Only the modes whose failures cost most are varied: {names}. Name others with --vary."
            case CannotVary(path):
                yield f"{path} is left out, because its low or its high value would make the study invalid."
            case _:
                assert_never(remark)


def path_in_words(path: str) -> str:
    """modes.cooling.corrective.labour_rate is the "cooling repair labour rate"."""
    *owners, key = re.sub(r"^(modes\.(.*\.tasks\.)?|tasks\.)", "", path).split(".")
    owners = owners[1:] if owners[:1] == ["groups"] else owners
    owners = [{"corrective": "repair", "then": "follow-up"}.get(owner, owner) for owner in owners]
    return " ".join([*owners, key.replace("pf_", "P-F ").replace("_", " ")])


def _value_in_words(parameter: Parameter, value: float) -> str:
    amount = plain(value) if parameter.whole else f"about {about(value)}"
    return f"{amount} times its present value" if parameter.scaled else f"{amount} {parameter.unit or ''}".strip()


def _limits_today(result: Sensitivity) -> Iterator[str]:
    base = result.base
    if base.advised is None:
        yield "Nothing is advised, because no row is known to reach every tolerable MTBF."
    elif not is_allowed(result.risks_of_cheapest):
        yield f"The cheapest is {_plan(base.best)}, but it is not advised."
        yield from verdicts(result.risks_of_cheapest, f"With {_plan(base.best)}")
    yield from awaiting_redesign(base.risks)


def _plan(row: PricedRow) -> str:
    return plan_in_words(row.plan)


def _switch_sentence(base: Point, switch: Switch, *, only_today: bool, inspects: bool) -> str | None:
    name, where = f"the {path_in_words(switch.parameter.path)}", _value_in_words(switch.parameter, switch.value)
    before, after, today = (row and _plan(row) for row in (switch.before, switch.after, base.advised))
    cause = "a limit or the time needed to act" if inspects else "a limit"
    why = f", because of {cause}" if switch.by_limit else ""
    if today and today in (before, after):
        rises, other = (True, after) if before == today else (False, before)
        then = (
            f"Beyond that, the advice is {other}{why}" if other else "Beyond that, no row is known to meet every limit"
        )
        lead = f"{today[:1].upper()}{today[1:]} is advised"
        if switch.parameter.scaled and abs(switch.value - 1) < _AT_TODAY:
            return f"{lead} only until {name} {'rises' if rises else 'falls'} at all. {then}."
        return f"{lead} until {name} {'reaches' if rises else 'falls to'} {where}. {then}."
    if before is None or after is None:
        side, advised = ("below", after) if before is None else ("above", before)
        sentence = (
            f"With {name} {side} {where}, no row is known to meet every limit. Otherwise the advice is {advised}."
        )
        return None if only_today and today else sentence
    return None if only_today else f"When {name} reaches {where}, the advice changes from {before} to {after}{why}."


def _switch_sentences(result: Sensitivity) -> Iterator[str]:
    for switch in result.advised_switches:
        only_today = result.tornado is not None
        if sentence := _switch_sentence(result.base, switch, only_today=only_today, inspects=result.is_of_inspection):
            yield sentence
    steady = [
        path_in_words(parameter.path)
        for parameter in result.parameters
        if parameter.numbers and not any(switch.parameter is parameter for switch in result.advised_switches)
    ]
    if steady and any(point.advised for point in result.points):
        yield f"The advice does not change over the values tried for the {listed(steady, 'or', 4)}."


def _cost_moves(result: Sensitivity) -> Iterator[str]:
    today, plan = result.base.cost, _plan(result.base.followed)
    for place, moved in enumerate(result.cost_ranges[:_MOST_MOVES]):
        if not moved.costs or not all(map(math.isfinite, moved.costs)):
            continue
        low, high = min(moved.costs), max(moved.costs)
        if high - low <= ROUNDING * abs(high):
            if place == 0:
                yield f"The cost of {plan} does not move over the values tried."
            return
        if moved.parameter is None:
            lead = f"The cost of {plan} moves over the values tried"
        else:
            subject = "It moves" if place else f"The cost of {plan} moves most"
            lead = f"{subject} with the {path_in_words(moved.parameter.path)}"
        shares = f" ({_change(low, today)} to {_change(high, today)} on today's)" if today > 0 else ""
        yield f"{lead}, from {figure(low)} to {figure(high)} per hour{shares}."


def _change(cost: float, today: float) -> str:
    return ("+" if cost >= today else "-") + percent(abs(cost / today - 1))
