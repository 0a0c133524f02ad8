"""Opening a study, which the other functions take as a file or as loaded."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rcmsim.model.project import Project

File = str | os.PathLike[str]
Values = str | float | Iterable[float | str]
"""A range such as "500:2500:250", one value, or several."""


def load(
    scenario: File | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    runs: int | None = None,
    seed: int | None = None,
) -> Project:
    """Read a scenario, change the values in `set`, and make its fits. Pass the result to any function below.

    Without a file it is scenario.yaml in the current folder, else the bundled truck example.

    >>> study = rcmsim.load("scenarios/truck-cooling.yaml", set={"emergency.downtime_rate": 2000}, runs=2)
    >>> rcmsim.evaluate(study, interval="500:2500:250").advised.interval
    750.0
    """
    from rcmsim.model.project import Project
    from rcmsim.study.examples import default_scenario
    from rcmsim.study.settings import Setting, simulation_settings

    settings = [Setting(path, value, f"set {path}={value}") for path, value in (set or {}).items()]
    path = default_scenario()[0] if scenario is None else Path(scenario)
    return Project.load(path, [*settings, *simulation_settings(runs, seed)])


def loaded(scenario: File | Project | None) -> Project:
    return load(scenario) if scenario is None or isinstance(scenario, str | os.PathLike) else scenario
