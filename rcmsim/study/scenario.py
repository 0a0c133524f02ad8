"""The scenario: the fleet, its circumstances, and how to simulate and plan it."""

from __future__ import annotations

from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, WithJsonSchema, field_validator, model_validator

from rcmsim.study.distributions import DistributionSpec
from rcmsim.study.fields import (
    SMALLEST,
    AgeUnit,
    Date,
    Days,
    FileName,
    Flag,
    Hours,
    Interval,
    KeyProblem,
    Money,
    Name,
    OneOrMore,
    Positive,
    PositiveAmount,
    Section,
    Share,
    Text,
    TimeOfDay,
    number,
    word,
)
from rcmsim.study.worksheet import Format, JobSpec, ModeSpec

MAX_ASSETS = 100_000
MAX_GROUPS, MAX_GROUP_SIZE, MAX_NESTING = 1000, 1000, 10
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
    assets: FileName | None = Field(None, alias="register", description="A table with a row for each real asset")
    columns: FileName | None = Field(None, description="A file of answers on how to read the register")

    @model_validator(mode="after")
    def _one_list_of_assets(self) -> Self:
        if self.assets and "size" in self.model_fields_set:
            raise KeyProblem("size", 'the register says how many assets there are. Remove "size" or "register".')
        if self.columns and not self.assets:
            raise KeyProblem("columns", '"columns" says how to read a "register". Add one, or remove it.')
        return self


class GroupSpec(FleetSpec):
    """Like assets that do one duty in a plant."""

    worksheets: Annotated[list[FileName], OneOrMore] = Field([], description="Paths relative to this file")
    modes: Annotated[list[ModeSpec], OneOrMore] = Field([], description="Modes that have no worksheet")
    needed: Annotated[int, *number(1, MAX_ASSETS, whole=True)] | None = Field(
        None, description="How many assets must run to give the full output; by default all"
    )
    standby: Flag = Field(False, description="Whether only the assets that are needed run, and the others stand by")
    partial: Flag = Field(True, description="false if the group gives no output with fewer assets than are needed")
    backup_for: Name | None = Field(
        None, description="The group that this one stands in for, when too few of that group's assets can run"
    )
    yearly_cost: Money = Field(0.0, description="Yearly cost of owning each asset")

    def stands_by(self, size: int) -> bool:
        return bool(self.backup_for) or (self.standby and (self.needed or size) < size)


class PlantSpec(Section):
    lost_output_rate: Money = Field(0.0, description="Cost of each hour with no output")
    layout: Annotated[Any, WithJsonSchema({"type": ["string", "number", "array", "object"]})] = Field(
        None, description="A group's name, a list in series, or {needed: 1, of: [...]}; by default all in series"
    )


class ServiceSpec(JobSpec):
    """A job on the asset's clock that belongs to no mode and is always done."""

    interval: Interval
    description: Text = ""
    groups: Annotated[list[Name], OneOrMore] = Field(
        [], description="In a plant, the groups that get this service; by default all"
    )


class ShiftSpec(Section):
    days: Days = Field(
        tuple(range(7)), description="The days on which the shift starts, such as mon-fri; by default every day"
    )
    start: TimeOfDay = Field(0.0, alias="from")
    end: TimeOfDay = Field(24.0, alias="to", description="A time before the start is on the next day")

    @property
    def hours(self) -> float:
        return self.end - self.start if self.end >= self.start else self.end + 24 - self.start

    @model_validator(mode="after")
    def _has_hours(self) -> Self:
        if not self.hours:
            raise KeyProblem(
                "to",
                "the shift has no hours, because it ends when it starts. Correct one of the times. "
                'For a whole day, write "from: 00:00" and "to: 24:00".',
            )
        return self


class CrewSpec(Section):
    _plain_key: ClassVar[str | None] = "size"

    size: Annotated[int, *number(1, MAX_ASSETS, whole=True)] = Field(description="How many jobs it takes at once")
    yearly_cost: Money = Field(0.0, description="Yearly cost of each place in the crew")
    shift: ShiftSpec | None = Field(None, description="When it works; by default round the clock")
    call_out: Flag = Field(False, description="Whether emergencies are worked outside the shift")


class CircumstancesSpec(Section):
    wait: DistributionSpec | None = Field(None, description="Logistic wait before a job")
    downtime_rate: Money = Field(0.0, description="Cost of each hour that an asset is stopped")


class SimulationSpec(Section):
    lifecycles: Annotated[int, *number(1, whole=True)] | None = Field(
        None, description="How many renewals of each asset to simulate, in place of a horizon"
    )
    horizon: Hours | None = Field(None, description="Clock time to simulate, the warm-up included")
    warm_up: Hours = Field(0.0, description="The first part of the horizon, which is not counted")
    runs: Annotated[int, *number(1, MAX_RUNS, whole=True)] = 20
    seed: Annotated[int, *number(0, whole=True)] = 1
    confidence: Annotated[float, *number(0.5, 0.9999, share=True)] = 0.95
    start: Date | None = Field(None, description="The date on which the simulation starts; by default a Monday")

    @model_validator(mode="after")
    def _one_span(self) -> Self:
        if self.lifecycles and self.horizon is not None:
            raise KeyProblem("horizon", '"lifecycles" and "horizon" both say how long to simulate. Remove one of them.')
        if self.warm_up and self.horizon is None:
            raise KeyProblem("warm_up", 'a warm-up needs a "horizon" in place of "lifecycles".')
        if self.horizon is not None and self.horizon <= self.warm_up:
            raise KeyProblem(
                "horizon",
                "the horizon must be above 0, and longer than the warm-up, which is a part of it. Lengthen it.",
            )
        return self


class SpareSpec(Section):
    stock: Annotated[int, *number(0, MAX_ASSETS, whole=True)] = 0
    lead_time: DistributionSpec | None = None
    holding_cost: Money = Field(0.0, description="Cost of keeping one part in stock for a year")
    order_ahead: Flag = Field(False, description="Whether the part for planned work is ordered in time")


class InflationSpec(Section):
    """Yearly rates. A single number applies to all four kinds of cost."""

    _plain_key: ClassVar[str | None] = "failure"

    failure: YearlyRate = 0.0
    maintenance: YearlyRate = 0.0
    replacement: YearlyRate = 0.0
    shutdown: YearlyRate = 0.0

    @classmethod
    def _in_full(cls, plain: object) -> dict[Any, Any]:
        return dict.fromkeys(cls.model_fields, plain)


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
    groups: dict[str, GroupSpec] = Field({}, description="In place of a fleet: the kinds of asset in a plant")
    plant: PlantSpec | None = None
    emergency: CircumstancesSpec = Field(default_factory=lambda: CircumstancesSpec.model_construct())
    scheduled: CircumstancesSpec = Field(default_factory=lambda: CircumstancesSpec.model_construct())
    labour_during_wait: Flag = False
    services: dict[str, ServiceSpec] = {}
    crews: dict[str, CrewSpec] = {}
    spares: dict[str, SpareSpec] = {}
    simulation: SimulationSpec = Field(default_factory=lambda: SimulationSpec.model_construct())
    planning: PlanningSpec = Field(default_factory=lambda: PlanningSpec.model_construct())
    set: dict[str, Any] = Field({}, description="Values to use in place of the worksheets', by path, as with --set")

    @field_validator("groups", mode="before")
    @classmethod
    def _not_too_many(cls, written: Any) -> Any:
        if isinstance(written, dict) and len(written) > MAX_GROUPS:
            raise ValueError(f"may hold at most {MAX_GROUPS:,} groups, and holds {len(written):,}. Split the plant")
        return written

    @model_validator(mode="after")
    def _fleet_or_plant(self) -> Self:
        if self.groups and "fleet" in self.model_fields_set:
            raise KeyProblem(
                "fleet", 'a scenario has a "fleet" or "groups", not both. Move its size, register and use into a group.'
            )
        for key in ("worksheets", "modes"):
            if self.groups and getattr(self, key):
                raise KeyProblem(
                    key, f'in a plant every mode belongs to a group. Move "{key}" into one of the "groups".'
                )
        if self.plant and not self.groups:
            raise KeyProblem("plant", 'a "plant" is made of "groups". Add them, as in groups: {pumps: {size: 3}}.')
        return self
