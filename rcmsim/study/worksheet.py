"""The worksheet: functions, how they fail, the modes that cause it, and the tasks that could answer each."""

from __future__ import annotations

from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, PlainValidator, WithJsonSchema, model_validator

from rcmsim.common.errors import quoted
from rcmsim.study.distributions import DistributionSpec
from rcmsim.study.fields import (
    SMALLEST,
    AgeUnit,
    Amount,
    BetweenDemands,
    Flag,
    Interval,
    KeyProblem,
    Money,
    Name,
    OneOrMore,
    PositiveAmount,
    Section,
    SeveralWords,
    Share,
    Text,
    number,
    word,
    words_schema,
)
from rcmsim.study.source import fixed_word
from rcmsim.study.units import Quantity, parse_number

FORMAT = 1
MAX_QUANTITY = 1000
MAX_CHANNELS = 16
CONSEQUENCES = ("safety", "environmental", "operational", "non_operational")
OWN_KEYS = {
    "discard": (),
    "restoration": ("age_factor",),
    "on_condition": ("pf_interval", "detection_probability", "then"),
    "failure_finding": ("then",),
}
_AGE_FACTORS = ("cost", "age", "cost_and_age")


def _age_factor(written: Any) -> float | str:
    if fixed_word(str(written)) in _AGE_FACTORS:
        return fixed_word(written)
    try:
        if 0 <= (factor := parse_number(written, share=True)) <= 1:
            return factor
    except ValueError:
        pass
    raise ValueError(f"must be a number from 0 to 1, or cost, age or cost_and_age, not {quoted(written)}")


AgeFactor = Annotated[
    float | str,
    PlainValidator(_age_factor),
    WithJsonSchema(
        {"anyOf": [{"type": "number", "minimum": 0, "maximum": 1}, {"enum": list(_AGE_FACTORS)}, {"type": "string"}]}
    ),
]
_CONSEQUENCES_SCHEMA = WithJsonSchema(
    {
        "type": "array",
        "items": {"anyOf": [*words_schema(CONSEQUENCES)["anyOf"], {"type": "string", "pattern": r"[,;/&+]|\sand\s"}]},
    }
)
Rank = Annotated[int, *number(1, 10, whole=True)]
Format = Annotated[int, *number(1, FORMAT, whole=True)]


class JobSpec(Section):
    duration: DistributionSpec | None = Field(None, description="Hands-on time; hours unless a unit is given")
    overhead: Money = 0.0
    labour_rate: Money = Field(0.0, description="Cost per hands-on hour of each person")
    parts: Money = 0.0
    scrap: Money = Field(0.0, description="What the old part is sold for")
    wait: DistributionSpec | None = Field(None, description="This job's logistic wait, in place of the scenario's")
    crew: Name | None = None
    spare: Name | None = None
    stops: Flag = Field(True, description="false for a job that is done while the asset stays in service")
    downtime_rate: Money | None = Field(None, description="Cost of each hour stopped, in place of the scenario's")
    people: Annotated[float, *number(SMALLEST, 1000)] = Field(
        1.0, description="How many people do the job. Each is paid the labour rate"
    )


class TaskSpec(JobSpec):
    id: Name | None = None
    kind: Annotated[str, *word(*OWN_KEYS)]
    description: Text = ""
    interval: Interval | None = Field(None, description="Without this or a service the task is a candidate only")
    service: Name | None = Field(None, description="The service that it is done in, in place of interval and clock")
    mandatory: Flag = Field(False, description="Required by law, warranty or the maker, so never dropped or moved")
    clock: Annotated[str, *word("age", "asset")] = "age"
    opportunity_age: Amount | None = Field(
        None, description="From this age, the task is done early if the asset stops for anything else"
    )
    age_factor: AgeFactor | None = Field(None, description="Restoration multiplies the part's age by this")
    pf_interval: DistributionSpec | None = Field(None, description="How long a coming failure can be seen")
    detection_probability: Share = 1.0
    then: JobSpec | None = Field(None, description="The job that renews the part when something is found")

    @model_validator(mode="after")
    def _keys_of_its_kind(self) -> Self:
        allowed = OWN_KEYS[self.kind]
        for kind, keys in OWN_KEYS.items():
            for key in keys:
                if key in self.model_fields_set and key not in allowed:
                    raise KeyProblem(key, f'"{key}" belongs to a task of kind {kind}, not {self.kind}. Remove it.')
        for key in ("age_factor", "pf_interval"):
            if key in allowed and key not in self.model_fields_set:
                raise KeyProblem("kind", f'a task of kind {self.kind} needs "{key}". Add it.')
        return self

    @model_validator(mode="after")
    def _one_way_to_fall_due(self) -> Self:
        if self.service and (self.interval or ("clock" in self.model_fields_set and self.clock == "age")):
            key = "interval" if self.interval else "clock"
            raise KeyProblem(key, f'a task in a service falls due with that service. Remove "{key}" or "service".')
        if self.mandatory and not self.is_planned:
            raise KeyProblem("mandatory", 'a mandatory task needs an "interval" or a "service". Add one.')
        return self

    @property
    def is_planned(self) -> bool:
        return bool(self.interval or self.service)


class DemandSpec(Section):
    _plain_key: ClassVar[str | None] = "mean_interval"

    mean_interval: BetweenDemands = Field(
        description="Mean time between demands on the hidden function, or start if each start of a standby is one"
    )
    cost: Money = Field(0.0, description="What a multiple failure costs, beyond the corrective job")

    @property
    def span(self) -> Quantity | None:
        """None where the demands are the calls on a standby asset."""
        return None if isinstance(self.mean_interval, str) else self.mean_interval


class ChannelsSpec(Section):
    size: Annotated[int, *number(1, MAX_CHANNELS, whole=True)]
    needed: Annotated[int, *number(1, MAX_CHANNELS, whole=True)] = Field(
        description="How many of the channels must work"
    )
    common_cause: Share = Field(0.0, description="The share of a channel's failures that strike all at once")

    @model_validator(mode="after")
    def _enough(self) -> Self:
        refuse_too_many_needed(self.needed, self.size)
        return self


def refuse_too_many_needed(needed: int, there_are: int) -> None:
    if needed > there_are:
        count = "is only 1" if there_are == 1 else f"are only {there_are:,}"
        raise KeyProblem("needed", f'{needed:,} are "needed", but there {count}. Lower it, or add more.')


class ModeSpec(Section):
    """A failure mode. Without a life it is descriptive. An id alone names a mode that is written elsewhere."""

    _plain_key: ClassVar[str | None] = "id"

    id: Name
    cause: Text = ""
    effect: Text = ""
    detection: Annotated[list[Text], OneOrMore] = []
    evident: Flag = Field(True, description="false for a hidden failure")
    consequences: Annotated[list[Annotated[str, *word(*CONSEQUENCES)]], SeveralWords, _CONSEQUENCES_SCHEMA] = []
    tolerable_mtbf: PositiveAmount | None = Field(
        None,
        description="The shortest mean time between failures that is tolerable, for a safety or environmental mode",
    )
    covered_by: Name | None = Field(None, description="The mode whose life data and tasks include this one")
    redesign: Text = Field("", description="The change that the group has chosen in place of a task")
    quantity: Annotated[int, *number(1, MAX_QUANTITY, whole=True)] = Field(1, description="Like parts on each asset")
    age_unit: AgeUnit | None = Field(None, description="This mode's unit of age, if it differs from the worksheet's")
    life: DistributionSpec | None = None
    fails_on_start: Share | None = Field(
        None, description="The chance of this failure each time a standby asset is called to start, in place of a life"
    )
    repair: Annotated[str, *word("renew", "minimal")] | None = None
    age: Amount | None = Field(None, description="The age of the part when the simulation starts")
    demand: DemandSpec | None = None
    channels: ChannelsSpec | None = Field(None, description="Like channels that vote, each with this life")
    severity: Rank | None = None
    occurrence: Rank | None = None
    detectability: Rank | None = None
    corrective: JobSpec | None = None
    tasks: Annotated[list[TaskSpec], OneOrMore] = []

    @model_validator(mode="after")
    def _keys_of_hidden_modes(self) -> Self:
        for key in ("demand", "channels"):
            if getattr(self, key) and self.evident:
                raise KeyProblem(key, f'"{key}" is for hidden modes. Add "evident: false", or remove it.')
        return self

    @model_validator(mode="after")
    def _fails_in_one_way(self) -> Self:
        for key in ("life", "covered_by", "demand", "channels", "repair", "age"):
            if self.fails_on_start is not None and getattr(self, key):
                raise KeyProblem(key, f'a mode that "fails_on_start" has no "{key}". Remove one, or write two modes.')
        return self

    @property
    def needs_calls(self) -> bool:
        return self.fails_on_start is not None or bool(self.demand and not self.demand.span)

    @property
    def critical(self) -> bool:
        return "safety" in self.consequences or "environmental" in self.consequences

    @property
    def task_ids(self) -> list[str]:
        return [task.id or f"{task.kind}-{self.id}" for task in self.tasks]


class FailureSpec(Section):
    id: Name | None = None
    statement: Text = ""
    modes: Annotated[list[ModeSpec], OneOrMore] = []


class FunctionSpec(Section):
    id: Name | None = None
    kind: Annotated[str, *word("primary", "secondary", "protective")] | None = None
    statement: Text = ""
    failures: Annotated[list[FailureSpec], OneOrMore] = []


class Worksheet(Section):
    """What the working group knows about one system."""

    format: Format
    system: Text = ""
    context: Text = Field("", description="How and where the equipment is used")
    age_unit: AgeUnit = "h"
    functions: Annotated[list[FunctionSpec], OneOrMore] = []
