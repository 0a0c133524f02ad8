"""Which modes are held to a limit, whose life each is judged on, and what the study leaves out of that."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass, field, replace

from rcmsim.common.tolerances import ROUNDING
from rcmsim.common.words import with_unit
from rcmsim.lifetimes.distributions import has_constant_hazard
from rcmsim.model.fleet import Fleet, Limit, MtbfTerms
from rcmsim.model.modes import Mode
from rcmsim.study.loading import Study, WrittenMode
from rcmsim.study.units import CALENDAR_UNITS, YEAR, Usage
from rcmsim.study.worksheet import ModeSpec

LIFE, TOLERABLE_MTBF, DEMAND, USE = "life", "tolerable_mtbf", "demand", "use_per_day"
SERVICES = "services"
"""A task is done in a service, which only a scenario describes."""
CALLS = "calls"
"""The mode shows when its asset is called, which only a plant with standby does."""
LIKE_COVER, COVERS_DEMAND = "like_cover", "covers_demand"
"""A covered mode is hidden where its cover is evident, or the other way round; or it is called on more often."""
GAVE_UP, TOO_CLOSE, OPPORTUNITIES, EMPTY_SHELF = "calculation", "margin", "opportunities", "empty_shelf"
"""The study lacks nothing, but no figure could be had, or it straddles the limit."""
MET, MISSED, UNKNOWN = "met", "missed", "unknown"
_FAR_BELOW_THE_LIFE = 20


@dataclass(frozen=True)
class Risk:
    """The verdict on one limit, under one plan."""

    mode: str
    status: str
    mtbf: float | None
    """For a hidden mode, between multiple failures. Infinite if it cannot fail."""
    tolerable_mtbf: float | None
    method: str | None
    unit: str
    terms: MtbfTerms = field(repr=False)
    basis: str | None = None
    """What the figure is for: the long run, the horizon, the schedule, or the highest failure rate."""
    lacks: tuple[str, ...] = ()
    """Why it is unknown."""
    covered_by: str | None = None
    redesign: bool = False

    @property
    def stands_in_the_way(self) -> bool:
        return self.status != MET and not self.redesign


def limits_of(study: Study, modes: Mapping[str, Mode], usage: Usage, unconverted: Set[str]) -> tuple[Limit, ...]:
    """In the order of the files. A mode that covers a limited one is limited too, whatever its own consequences."""
    limits = {
        name: _own_limit(study, written, modes.get(written.spec.covered_by or name), usage, unconverted)
        for name, written in study.modes.items()
        if written.spec.critical
    }
    for limit in list(limits.values()):
        cover = limit.judged_on
        if cover and cover != limit.mode and limit.tolerable_mtbf and not (limit.redesign or LIKE_COVER in limit.lacks):
            lacks = tuple(word for word in limit.lacks if word != COVERS_DEMAND)
            held = limits.get(cover) or Limit(
                cover, limit.unit, None, cover, limit.terms, lacks, bool(study.modes[cover].spec.redesign)
            )
            if limit.tolerable_mtbf > (held.tolerable_mtbf or 0.0):
                held = _as_strict_as(held, limit)
            limits[cover] = held
    for name, limit in limits.items():
        if limit.judged_on != name and (covers := limits.get(limit.judged_on or "")):
            limits[name] = limit = replace(limit, redesign=limit.redesign or covers.redesign)
            if limit.tolerable_mtbf is None:  # it shares its cover's verdict
                lacks = (*(word for word in limit.lacks if word != TOLERABLE_MTBF), *covers.lacks)
                limits[name] = replace(_as_strict_as(limit, covers), lacks=tuple(dict.fromkeys(lacks)))
    return tuple(limits[name] for name in study.modes if name in limits)


def _as_strict_as(limit: Limit, other: Limit) -> Limit:
    return replace(limit, tolerable_mtbf=other.tolerable_mtbf, by_calendar=other.by_calendar, terms=other.terms)


def mtbf_terms(spec: ModeSpec, unit: str) -> MtbfTerms:
    return MtbfTerms("failed calls" if spec.needs_calls else "failures" if spec.evident else "multiple failures", unit)


def limits_without_unit(study: Study, fleet: Fleet) -> list[str]:
    """The modes whose bare limit is so far below the part's life that it was probably meant in years."""
    modes = {mode.id: mode for mode in fleet.modes}
    return [
        limit.mode
        for limit in fleet.limits
        if _lacks_its_unit(study.modes[limit.mode], limit, modes.get(limit.judged_on or ""))
    ]


def _lacks_its_unit(written: WrittenMode, limit: Limit, judged: Mode | None) -> bool:
    stated = written.spec.tolerable_mtbf
    if not (stated and stated.unit is None and judged and limit.tolerable_mtbf):
        return False
    hours = limit.tolerable_mtbf * judged.unit_hours
    life = judged.life.mean * judged.unit_hours / judged.quantity if judged.start_chance is None else math.inf
    return hours < YEAR and hours * _FAR_BELOW_THE_LIFE < life


def bare_limit_query(written: WrittenMode) -> str:
    assert written.spec.tolerable_mtbf
    value = written.spec.tolerable_mtbf.value
    return (
        f"has a tolerable MTBF with no unit, which is taken as {with_unit(value, written.age_unit)}. That is far "
        f'shorter than the part lasts, so any plan meets it. Write its unit, as in "{value:.12g} years".'
    )


def with_limits(modes: tuple[Mode, ...], limits: tuple[Limit, ...]) -> tuple[Mode, ...]:
    tolerable = {limit.mode: limit.tolerable_mtbf for limit in limits}
    return tuple(replace(mode, tolerable_mtbf=tolerable[mode.id]) if mode.id in tolerable else mode for mode in modes)


def _own_limit(study: Study, written: WrittenMode, judged: Mode | None, usage: Usage, unconverted: Set[str]) -> Limit:
    spec, unit = written.spec, judged.unit if judged else written.age_unit
    lacks, tolerable = [] if judged or spec.fails_on_start is not None else [LIFE], None
    terms = mtbf_terms(spec, unit)
    if spec.needs_calls and not (judged and judged.on_call):
        lacks.append(CALLS)
    if spec.tolerable_mtbf is None:
        lacks.append(TOLERABLE_MTBF)
    else:
        stated = spec.tolerable_mtbf.in_unit(written.age_unit)
        if study.usage().converts(stated.unit or unit, unit):
            tolerable = usage.age(stated, unit)
            terms = terms._replace(unit=stated.unit or unit, amount=stated.value / tolerable)
        elif judged:
            try:
                usage.age(stated, unit)
            except ValueError as error:
                raise written.place("tolerable_mtbf").error(f'"tolerable_mtbf" {error}.') from None
            lacks.append(USE)
    if judged:
        lacks += cover_faults(written, judged, usage)
        if not judged.evident and judged.demand_interval is None and not (judged.on_call or spec.needs_calls):
            lacks.append(DEMAND)
        # How far the horizon reaches matters to a used part, and to one that fails more when young.
        is_used = judged.age > 0 or judged.installed is not None
        start_matters = is_used or not (judged.life.peak_age > 0 or has_constant_hazard(judged.life))
        if judged.id in unconverted or (start_matters and not study.usage().converts(unit, "h")):
            lacks.append(USE)
        if study.lone_worksheet and any(task.service for task in study.modes[judged.id].spec.tasks):
            lacks.append(SERVICES)
    elif not spec.evident and spec.demand is None and not spec.needs_calls:
        lacks.append(DEMAND)
    return Limit(
        spec.id,
        unit,
        tolerable,
        judged_on=judged.id if judged else None,
        terms=terms,
        lacks=tuple(dict.fromkeys(lacks)),
        redesign=bool(spec.redesign),
        by_calendar=bool(judged and judged.on_call)
        or ((spec.tolerable_mtbf and spec.tolerable_mtbf.unit) or written.age_unit) in CALENDAR_UNITS,
    )


def cover_faults(written: WrittenMode, cover: Mode, usage: Usage) -> Iterator[str]:
    """What a mode needs and its cover does not take on."""
    spec = written.spec
    if spec.evident != cover.evident and cover.start_chance is None:
        # Tasks that look for a hidden failure do no harm to an evident one, but its limit is on every failure.
        if not spec.evident or spec.critical:
            yield LIKE_COVER
    elif spec.covered_by and spec.demand and cover.on_call != spec.needs_calls:
        yield COVERS_DEMAND
    elif spec.covered_by and spec.demand and spec.demand.span and cover.demand_interval:
        try:
            called_every = usage.age(spec.demand.span.in_unit(written.age_unit), cover.unit)
        except ValueError as error:
            raise written.place("demand").error(f'"mean_interval" {error}.') from None
        if called_every < cover.demand_interval * (1 - ROUNDING):
            yield COVERS_DEMAND
