"""The arguments and options that several commands share."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rcmsim.cli.output import say

if TYPE_CHECKING:
    from rcmsim.model.project import Project


def option(name: str, metavar: str | None, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help, show_default=False)


def argument(metavar: str, help: str) -> Any:
    return typer.Argument(metavar=metavar, help=help, show_default=False)


Scenario = Annotated[Path | None, argument("[SCENARIO]", "By default scenario.yaml here, else the truck example.")]
Settings = Annotated[
    list[str] | None, option("--set", "PATH=VALUE", "Change a value, as in emergency.downtime_rate=500.")
]
Runs = Annotated[int | None, option("--runs", "N", "Independent runs of the simulation.")]
Seed = Annotated[int | None, option("--seed", "N", "The same seed gives the same results.")]
Jobs = Annotated[int | None, option("--jobs", "N", "Cores to use; all by default. Results do not depend on it.")]
Engine = Annotated[str, option("--engine", "auto|simpy|fast", "By default whichever will finish first.")]
Cluster = Annotated[str | None, option("--cluster", "ADDRESS", "Send the runs to this Dask scheduler.")]
Interval = Annotated[str | None, option("--interval", "VALUES", "Intervals to try: 500:2500:250, or 500,1000.")]
Task = Annotated[str | None, option("--task", "ID", "The task whose interval varies, if there are several.")]
MinReliability = Annotated[float | None, option("--min-reliability", "R", "Seek the least cost at this reliability.")]
Budget = Annotated[float | None, option("--budget", "B", "Seek the greatest reliability within this cost.")]
TimeLimit = Annotated[float, option("--time-limit", "SECONDS", "Stop a search for a schedule here; 60 by default.")]
Json = Annotated[bool, option("--json", None, "Print one JSON object in place of the table.")]
Out = Annotated[Path | None, option("--out", "FILE", "Also write the results as CSV.")]
Plot = Annotated[Path | None, option("--plot", "FILE", "Draw a picture: .png, .svg or .pdf.")]
Sheet = Annotated[str | None, option("--sheet", "NAME", "The sheet of a workbook.")]
Decimal = Annotated[
    str | None, option("--decimal", "point|comma", "The decimal mark, where the file leaves it in doubt.")
]
Column = Annotated[str | None, option("--column", "NAME", "The column of ages or times.")]
Group = Annotated[str | None, option("--group", "COLUMN", "The column that names the system.")]
Confidence = Annotated[float, option("--confidence", "LEVEL", "Of the bounds; 0.95 by default.")]


def open_project(
    scenario: Path | None, settings: list[str] | None, runs: int | None, seed: int | None, *, strict: bool = True
) -> Project:
    from rcmsim.model.project import Project
    from rcmsim.study.examples import default_scenario
    from rcmsim.study.settings import Setting, simulation_settings

    if scenario is None:
        scenario, which = default_scenario()
        say(which)
    project = Project.load(
        scenario, [*map(Setting.parse, settings or ()), *simulation_settings(runs, seed)], strict=strict
    )
    if strict and project.study.lone_worksheet:
        say("This is a worksheet without its scenario, so there is one asset, with no waits and no cost of downtime.")
    return project
