"""The scenario: the fleet, its circumstances, and how to simulate and plan it."""

from __future__ import annotations

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from rcmsim.study.distributions import DistributionSpec
from rcmsim.study.fields import (
    SMALLEST,
    AgeUnit,
    FileName,
    Flag,
    Hours,
    KeyProblem,
    Money,
    OneOrMore,
    Positive,
    PositiveAmount,
    Section,
    Share,
    Text,
    number,
    word,
)
from rcmsim.study.worksheet import Format, ModeSpec

MAX_ASSETS = 100_000
MAX_RUNS = 10_000
YearlyRate = Annotated[float, *number(-0.5, 1, share=True)]


class UseSpec(Section):
    h: Annotated[float, *number(SMALLEST, 24)] = 24.0
    km: Positive | None = None
    mi: Positive | None = None
    cycle: Positive | None = None


class FleetSpec(Section):
    size: Annotated[int, *number(1, MAX_ASSETS, whole=True)] = 1
    use_per_day: UseSpec | None = Field(None, description="What an asset in service does in a day")


class CircumstancesSpec(Section):
    wait: DistributionSpec | None = Field(None, description="Logistic wait before a job")
    downtime_rate: Money = Field(0.0, description="Cost of each hour that an asset is stopped")


class SimulationSpec(Section):
    lifecycles: Annotated[int, *number(1, whole=True)] | None = Field(None, description="Renewals of each asset")
    horizon: Hours | None = Field(None, description="Clock time to simulate, the warm-up included")
    warm_up: Hours = Field(0.0, description="The first part of the horizon, which is not counted")
    runs: Annotated[int, *number(1, MAX_RUNS, whole=True)] = 20
    seed: Annotated[int, *number(0, whole=True)] = 1
    confidence: Annotated[float, *number(0.5, 0.9999, share=True)] = 0.95

    @model_validator(mode="after")
    def _one_span(self) -> Self:
        if self.lifecycles and self.horizon is not None:
            raise KeyProblem("horizon", 'give "lifecycles" or "horizon", not both.')
        if self.warm_up and self.horizon is None:
            raise KeyProblem("warm_up", 'a warm-up needs a "horizon" in place of "lifecycles".')
        if self.horizon is not None and self.horizon <= self.warm_up:
            raise KeyProblem("horizon", "the horizon includes any warm-up, so it must be longer than that and than 0.")
        return self


class SpareSpec(Section):
    stock: Annotated[int, *number(0, MAX_ASSETS, whole=True)] = 0
    lead_time: DistributionSpec | None = None
    holding_cost: Money = Field(0.0, description="Per part in stock per year")


class InflationSpec(Section):
    failure: YearlyRate = 0.0
    maintenance: YearlyRate = 0.0
    replacement: YearlyRate = 0.0
    shutdown: YearlyRate = 0.0


class PlanningSpec(Section):
    periods: Annotated[int, *number(1, 366, whole=True)] | None = None
    period: PositiveAmount | None = Field(None, description="Length of a period; 1 age unit by default")
    shutdown_cost: Money = 0.0
    min_reliability: Share | None = None
    budget: Money | None = None
    interest: YearlyRate = 0.0
    inflation: InflationSpec | None = None
    failure_count: Annotated[str, *word("incremental", "cumulative")] = "incremental"


class Scenario(Section):
    """The fleet and its circumstances."""

    format: Format
    name: Text = ""
    currency: Text = ""
    worksheets: Annotated[list[FileName], OneOrMore] = Field([], description="Paths relative to this file")
    age_unit: AgeUnit | None = None
    modes: Annotated[list[ModeSpec], OneOrMore] = Field([], description="Modes that have no worksheet")
    fleet: FleetSpec = Field(default_factory=lambda: FleetSpec.model_construct())
    emergency: CircumstancesSpec = Field(default_factory=lambda: CircumstancesSpec.model_construct())
    scheduled: CircumstancesSpec = Field(default_factory=lambda: CircumstancesSpec.model_construct())
    labour_during_wait: Flag = False
    crews: dict[str, Annotated[int, *number(1, MAX_ASSETS, whole=True)]] = Field(
        {}, description="How many jobs each crew takes at once"
    )
    spares: dict[str, SpareSpec] = {}
    simulation: SimulationSpec = Field(default_factory=lambda: SimulationSpec.model_construct())
    planning: PlanningSpec = Field(default_factory=lambda: PlanningSpec.model_construct())
    set: dict[str, Any] = Field({}, description="Values to use in place of the worksheets', by path, as with --set")
