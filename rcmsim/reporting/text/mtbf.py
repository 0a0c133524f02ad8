"""An MTBF in words: in the unit that its limit was written in, and named for the events that it counts."""

from __future__ import annotations

import math

from rcmsim.common.tolerances import ROUNDING
from rcmsim.common.words import listed, mtbf_in_words, rounded_down, with_unit
from rcmsim.model.fleet import MtbfTerms


def mtbf_name(terms: MtbfTerms) -> str:
    return "MTBF" if terms.between == "failures" else f"mean time between {terms.between}"


def tolerable_text(tolerable: float | None, terms: MtbfTerms) -> str:
    return mtbf_in_words(tolerable and tolerable * terms.amount, terms.unit, 5)


def mtbf_text(mtbf: float | None, terms: MtbfTerms, tolerable: float | None = None) -> str:
    """To three figures, or as many as keep it on its own side of the limit once it is rounded."""
    if not (mtbf and tolerable and math.isfinite(mtbf)):
        return mtbf_in_words(mtbf and mtbf * terms.amount, terms.unit)
    shown, least = mtbf * terms.amount, tolerable * terms.amount * (1 - ROUNDING)
    if shown < least:
        return with_unit(rounded_down(shown, 3), terms.unit)
    digits = next((digits for digits in range(3, 7) if float(f"{shown:.{digits}g}") >= least), 7)
    return mtbf_in_words(shown, terms.unit, digits)


def what_the_mtbf_counts(terms_by_mode: dict[str, MtbfTerms]) -> list[str]:
    """For beneath a table whose column is headed MTBF."""
    sentences = []
    for between in ("multiple failures", "failed calls"):
        if modes := [mode for mode, terms in terms_by_mode.items() if terms.between == between]:
            sentences.append(f"For {listed(modes)}, the MTBF is the mean time between {between}.")
    return sentences
