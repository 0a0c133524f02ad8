"""The arguments and options that several commands share.

Those that go together are the fields of a group. A command takes the group as one parameter, and `with_groups` spreads
it out again for typer.
"""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rcmsim.cli.output import Output, say
from rcmsim.common.errors import InputError

if TYPE_CHECKING:
    from rcmsim.model.project import Project


_LONE_WORKSHEET = (
    "This is a worksheet without its scenario, so there is one asset, with no waits and no cost of downtime."
)


def option(name: str, metavar: str | None, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help, show_default=False)


def argument(metavar: str, help: str) -> Any:
    return typer.Argument(metavar=metavar, help=help, show_default=False)


def floor_of(written: str | None) -> float | None:
    return share_of(written, "--min-availability", "Write it as in 0.97 or 97%.")


def share_of(written: str | None, name: str, hint: str) -> float | None:
    """An option's value, which may be a percentage."""
    from rcmsim.study.units import parse_number

    try:
        return None if written is None else parse_number(written, share=True)
    except ValueError as error:
        raise InputError(f"{name} {error}. {hint}") from None


Scenario = Annotated[Path | None, argument("[SCENARIO]", "By default scenario.yaml here, else the truck example.")]
WorkOrders = Annotated[Path, argument("WORK_ORDERS", "An export: text or a workbook.")]
Settings = Annotated[
    list[str] | None, option("--set", "PATH=VALUE", "Change a value, as in emergency.downtime_rate=500.")
]
Runs = Annotated[int | None, option("--runs", "N", "How many times to run the simulation.")]
Seed = Annotated[int | None, option("--seed", "N", "The same seed gives the same results.")]
Jobs = Annotated[int | None, option("--jobs", "N", "Cores to use; all by default. Results do not depend on it.")]
Engine = Annotated[str, option("--engine", "auto|simpy|fast", "How to simulate. By default, whichever is quicker.")]
Cluster = Annotated[str | None, option("--cluster", "ADDRESS", "Send the runs to this Dask scheduler.")]
Interval = Annotated[str | None, option("--interval", "VALUES", "Intervals to try: 500:2500:250, or 500,1000.")]
Task = Annotated[str | None, option("--task", "ID", "The task whose interval varies, if there are several.")]
MinReliability = Annotated[float | None, option("--min-reliability", "R", "Seek the least cost at this reliability.")]
Budget = Annotated[float | None, option("--budget", "B", "Seek the greatest reliability within this cost.")]
MinAvailability = Annotated[
    str | None, option("--min-availability", "SHARE", "The least availability to accept, as 0.97 or 97%.")
]
TimeLimit = Annotated[float, option("--time-limit", "SECONDS", "Stop the search after this long; 60 by default.")]
Json = Annotated[bool, option("--json", None, "Print one JSON object in place of the table.")]
Out = Annotated[Path | None, option("--out", "FILE", "Also write the results as CSV.")]
Plot = Annotated[Path | None, option("--plot", "FILE", "Draw a picture: .png, .svg or .pdf.")]
PlantGroup = Annotated[str | None, option("--group", "NAME", "In a plant, the group that a schedule is for.")]
Sheet = Annotated[str | None, option("--sheet", "NAME", "The sheet of a workbook.")]
Decimal = Annotated[
    str | None, option("--decimal", "point|comma", "The decimal mark, where the file leaves it in doubt.")
]
Column = Annotated[str | None, option("--column", "NAME", "The column of ages or times.")]
FailedValue = Annotated[str | None, option("--failed-value", "VALUE", "The word or number that means failed.")]
Group = Annotated[str | None, option("--group", "COLUMN", "The column that names the system.")]
Confidence = Annotated[float, option("--confidence", "LEVEL", "The confidence level of the bounds; 0.95 by default.")]


@dataclass(frozen=True)
class StudyOptions:
    settings: Settings = None
    runs: Runs = None
    seed: Seed = None

    def open(self, scenario: Path | None, *, strict: bool = True) -> "Project":
        from rcmsim.model.project import Project
        from rcmsim.study.examples import default_scenario
        from rcmsim.study.settings import Setting, simulation_settings

        if scenario is None:
            scenario, which = default_scenario()
            say(which)
        settings = [*map(Setting.parse, self.settings or ()), *simulation_settings(self.runs, self.seed)]
        project = Project.load(scenario, settings, strict=strict)
        if strict and project.study.lone_worksheet:
            say(_LONE_WORKSHEET)
        return project


@dataclass(frozen=True)
class EngineOptions:
    jobs: Jobs = None
    engine: Engine = "auto"
    cluster: Cluster = None


@dataclass(frozen=True)
class TableOptions:
    sheet: Sheet = None
    decimal: Decimal = None
    dates: Annotated[
        str | None, option("--dates", "day-first|month-first", "The order of day and month, if in doubt.")
    ] = None
    answer: Annotated[list[str] | None, option("--answer", "KEY=VALUE", "Settle a question about the table.")] = None
    columns: Annotated[Path | None, option("--columns", "FILE", "The answers kept for this export, as YAML.")] = None

    def inputs(self, table: Path) -> list[Path]:
        return [table, self.columns] if self.columns else [table]

    def keywords(self) -> dict[str, Any]:
        from rcmsim.records.columns.answers import parse_answers, read_answers, together

        answers = together(read_answers(self.columns) if self.columns else {}, parse_answers(self.answer or ()))
        return {"sheet": self.sheet, "decimal": self.decimal, "dates": self.dates, "columns": answers}


@dataclass(frozen=True)
class OrderOptions:
    group: Group = None
    asset_column: Annotated[str | None, option("--asset-column", "NAME", "The column of assets.")] = None
    date_column: Annotated[str | None, option("--date-column", "NAME", "The column of dates, or none.")] = None
    kind_column: Annotated[str | None, option("--kind-column", "NAME", "The column of kinds of work.")] = None
    meter_column: Annotated[str | None, option("--meter-column", "NAME", "The column of meter readings, or none.")] = (
        None
    )
    corrective: Annotated[
        list[str] | None, option("--corrective", "WORD", "A kind of work that follows a failure.")
    ] = None
    planned: Annotated[list[str] | None, option("--planned", "WORD", "A kind of work that renews a sound part.")] = None

    def keywords(self) -> dict[str, Any]:
        return vars(self) | {"corrective": self.corrective or (), "planned": self.planned or ()}


@dataclass(frozen=True)
class OutputOptions:
    as_json: Json = False
    out: Out = None
    plot: Plot = None

    def checked(self, inputs: Iterable[Path], *others: Path | None) -> Output:
        return Output(self.as_json, self.out, self.plot).checked(inputs, *others)


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The same command, with a parameter for each field of each group that it takes."""
    spread: list[inspect.Parameter] = []
    groups: dict[str, Any] = {}
    for name, parameter in inspect.signature(command).parameters.items():
        if is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            spread += inspect.signature(groups[name]).parameters.values()
        else:
            spread.append(parameter)

    def gathering(**options: Any) -> None:
        filled = {
            name: group(**{key.name: options.pop(key.name) for key in fields(group)}) for name, group in groups.items()
        }
        command(**options, **filled)

    by_keyword = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in spread]
    gathering.__signature__ = inspect.Signature(by_keyword)  # type: ignore[attr-defined]
    gathering.__annotations__ = {parameter.name: parameter.annotation for parameter in spread}
    gathering.__doc__ = command.__doc__
    return gathering
