"""The events of one run, named and in order of time."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from rcmsim.model.modes import SERVICE
from rcmsim.simulation.runs import Runs
from rcmsim.simulation.tables import NONE
from rcmsim.simulation.totals import EVENT_COLUMNS

LOG_COLUMNS = ("asset", "time", "age", "mode", "event", "task", "wait", "queue", "duration", "stopped", "cost")


@dataclass(frozen=True)
class EventLog:
    """The events of one run. Their `stopped` and `cost` add up to that run's totals."""

    columns: dict[str, Any]
    cut: int
    """How many more there were than could be kept."""

    def __len__(self) -> int:
        return len(self.columns["time"])

    def rows(self) -> Iterator[dict[str, Any]]:
        for start in range(0, len(self), 10_000):
            chunk = [column[start : start + 10_000].tolist() for column in self.columns.values()]
            yield from (dict(zip(self.columns, row, strict=True)) for row in zip(*chunk, strict=True))


def event_log(runs: Runs, standing_costs: Mapping[tuple[str, str], float]) -> EventLog:
    """`standing_costs` belong to no job. Each is given by its kind and the name of its spare, crew or group."""
    totals, labels, fleet = runs.totals[0], runs.flat.labels, runs.flat.fleet
    kept = totals.events[: totals.run["events"]]
    raw = dict(zip(EVENT_COLUMNS, kept[np.lexsort((kept[:, 0], kept[:, 1]))].T, strict=True))
    mode, job = raw["mode"].astype(int), raw["job"].astype(int)

    def named(names: list[str], index: Any, otherwise: str) -> Any:
        assert NONE == -1  # which picks the last name
        return np.array([*names, otherwise], dtype=object)[index]

    parts, number = [fleet.parts[owner] for owner in runs.flat.owners], raw["asset"].astype(int)
    unit_hours = np.array([*(part.unit_hours for part in parts), 1.0])[mode]
    stretch = np.concatenate([own.register.stretch if own.register else np.ones(own.size) for own in fleet.fleets])
    unit_hours *= np.where(np.array([*(part.by_calendar for part in parts), True])[mode], 1.0, stretch[number])
    names = list(fleet.register.names if fleet.register else ())
    for group in fleet.plant.groups.values() if fleet.plant else ():
        names += map(group.name_of_asset, range(group.size))
    columns = {
        "asset": np.array(names, dtype=object)[number] if names else number + 1,
        "time": raw["time"],
        "age": raw["age"] / unit_hours,
        "mode": named(
            ["" if any(task.kind == SERVICE for task in part.tasks) else part.id for part in parts], mode, ""
        ),
        "event": named([label.event for label in labels], job, "hidden_failure"),
        "task": named([label.task for label in labels], job, ""),
        **{name: raw[name] for name in ("wait", "queue", "duration", "stopped", "cost")},
    }
    for (kind, name), cost in standing_costs.items():
        if cost:
            row = {"time": totals.run["end"], "mode": "", "event": kind, "task": name, "cost": cost}
            row |= {"asset": ""} if names else {}
            columns = {
                key: np.append(column, np.array([row.get(key, 0)], column.dtype)) for key, column in columns.items()
            }
    return EventLog(columns, int(totals.run["events"]) - len(kept))
