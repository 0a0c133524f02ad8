"""The guess that `fit --guess` gives, held to the rules of a worksheet."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

from rcmsim.common.errors import InputError
from rcmsim.lifetimes.guesses import Guess
from rcmsim.model.written_out import written_out
from rcmsim.records.columns.units import Unit, as_age_unit
from rcmsim.study.distributions import USUAL_WORTH, DistributionSpec
from rcmsim.study.source import Source
from rcmsim.study.units import Quantity
from rcmsim.study.validation import validate


def stated_guess(figures: str | Mapping[str, float | str], worth: float | None, unit: Unit | None) -> Guess:
    """In the `unit` of the table."""
    if isinstance(figures, str):
        pairs = [re.split("[=:]", piece, maxsplit=1) for piece in re.split(r"[,; ] *(?=[A-Za-z]\w* *[=:])", figures)]
        if any(len(pair) != 2 for pair in pairs) or len({pair[0] for pair in pairs}) < len(pairs):
            raise InputError(f"--guess {figures}: write two different figures, as in b10=5000,median=8000.")
        figures = {name: value.rstrip(",; ") for name, value in pairs}
    written = {"weibull": dict(figures), "worth": worth}
    spec = validate(DistributionSpec, Source(Path("--guess"), written, {}, {("worth",): "--worth"}))

    def in_unit_of_table(age: Quantity) -> float:
        if age.unit is None:
            return age.value
        own = unit and unit._replace(name=as_age_unit(unit.name))
        if (factor := own and Unit(age.unit).into(own)) is None:
            theirs = f"is in {unit}" if unit else "names no unit"
            raise ValueError(f"is in {age.unit}, and the table {theirs}. Give numbers alone, in the table's unit")
        return age.value * factor

    try:
        return Guess(written_out(spec, in_unit_of_table), spec.worth or USUAL_WORTH)
    except ValueError as error:
        raise InputError(f"--guess: the life {error}.") from None
