"""Verdicts on limits in plain sentences, the same in every command."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from rcmsim.advice.risk import HORIZON, worth_naming
from rcmsim.common.words import listed
from rcmsim.model import limits
from rcmsim.model.limits import MET, MISSED, Risk
from rcmsim.reporting.text.mtbf import mtbf_name, mtbf_text, tolerable_text
from rcmsim.theory.mode_rates import AT_ITS_WORST

_MOST_NAMED = 6
_TO_SUPPLY = {
    limits.LIFE: 'give its "life", or name the mode that it is "covered_by"',
    limits.TOLERABLE_MTBF: 'give its "tolerable_mtbf"',
    limits.DEMAND: 'give its "demand", which says how often the hidden function is called on',
    limits.USE: 'give "use_per_day" in a scenario, so that its units can be converted',
    limits.LIKE_COVER: "give it a life of its own, or make it and its cover both hidden or both evident",
    limits.COVERS_DEMAND: 'give its cover the more frequent "demand" of the two',
    limits.GAVE_UP: "simplify its tasks or give its life more data, because the calculation gave up",
    limits.TOO_CLOSE: "shorten an interval a little, because its simulated MTBF is too close to the limit to call",
    limits.OPPORTUNITIES: "choose an interval that meets the limit whether or not opportunities come",
    limits.EMPTY_SHELF: (
        'shorten its interval or its spare\'s lead time, or remove "order_ahead" from that spare, because after a '
        "finding the asset runs on whenever the shelf is empty"
    ),
    limits.CALLS: "check or simulate a scenario in which its asset stands by, since only such an asset is called",
    limits.SERVICES: "check the scenario, which says how often the service that its task is in is done",
}


def to_supply(risk: Risk) -> str:
    return listed(_TO_SUPPLY[word] for word in risk.lacks)


def mtbf_of(risk: Risk) -> str:
    return mtbf_text(risk.mtbf, risk.terms, risk.tolerable_mtbf)


def tolerable_of(risk: Risk) -> str:
    return tolerable_text(risk.tolerable_mtbf, risk.terms)


def status_in_words(risk: Risk) -> str:
    return risk.status + (", to be redesigned" if risk.redesign and risk.status != MET else "")


def why_not_met(risk: Risk) -> str:
    """A clause about the mode, such as "its MTBF of 900 h is 10 % short of the tolerable 1,000 h"."""
    if risk.status != MISSED:
        return f"it is not known to reach a tolerable MTBF ({to_supply(risk)})"
    assert risk.mtbf is not None and risk.tolerable_mtbf
    name, tolerable = mtbf_name(risk.terms), tolerable_of(risk)
    if risk.mtbf == 0:
        return f"its failures come ever more often, so its {name} falls short of the tolerable {tolerable}"
    when = {HORIZON: " over the horizon", AT_ITS_WORST: " once it is worn"}.get(risk.basis or "", "")
    short = 100 * (1 - risk.mtbf / risk.tolerable_mtbf)
    share = "over 99 %" if short > 99 else "under 1 %" if short < 1 else f"{short:.0f} %"
    return f"its {name} of {mtbf_of(risk)}{when} is {share} short of the tolerable {tolerable}"


def verdicts(risks: Iterable[Risk], plan: str) -> Iterator[str]:
    """A sentence for each limit that is missed or unknown. `plan` opens it, as in "At 500 h"."""
    unmet = [risk for risk in worth_naming(risks) if not risk.redesign]
    for risk in unmet[:_MOST_NAMED]:
        if risk.status == MISSED:
            yield f"{plan}, {risk.mode} misses its limit: {why_not_met(risk)}."
        else:
            doubt = f"it is unknown whether {risk.mode} reaches a tolerable MTBF"
            yield f"{plan}, {doubt}. To settle it, {to_supply(risk)}."
    if others := unmet[_MOST_NAMED:]:
        yield f"The limits of {listed(risk.mode for risk in others)} are missed or unknown too."


def awaiting_redesign(risks: Iterable[Risk]) -> Iterator[str]:
    if names := [risk.mode for risk in worth_naming(risks) if risk.redesign]:
        yield f"Until the recorded redesign is made, the limit is not met for {listed(names)}."


def limits_not_met(risks: Sequence[Risk], plan: str) -> list[str]:
    return [*verdicts(risks, plan), *awaiting_redesign(risks)]
