"""The events of one run, named and in order of time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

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


def event_log(runs: Runs, holding_costs: Sequence[float]) -> EventLog:
    totals, labels, fleet = runs.totals[0], runs.flat.labels, runs.flat.fleet
    kept = totals.events[: totals.run["events"]]
    raw = dict(zip(EVENT_COLUMNS, kept[np.lexsort((kept[:, 0], kept[:, 1]))].T, strict=True))
    mode, job = raw["mode"].astype(int), raw["job"].astype(int)

    def named(names: list[str], index: Any, otherwise: str) -> Any:
        assert NONE == -1  # which picks the last name
        return np.array([*names, otherwise], dtype=object)[index]

    columns = {
        "asset": raw["asset"].astype(int) + 1,
        "time": raw["time"],
        "age": raw["age"] / np.array([*(mode.unit_hours for mode in fleet.modes), 1.0])[mode],
        "mode": named([mode.id for mode in fleet.modes], mode, ""),
        "event": named([label.event for label in labels], job, "hidden_failure"),
        "task": named([label.task for label in labels], job, ""),
        **{name: raw[name] for name in ("wait", "queue", "duration", "stopped", "cost")},
    }
    for name, cost in zip(fleet.spares, holding_costs, strict=True):
        if cost:
            row = {"time": totals.run["end"], "mode": "", "event": "spares_holding", "task": name, "cost": cost}
            columns = {
                key: np.append(column, np.array([row.get(key, 0)], column.dtype)) for key, column in columns.items()
            }
    return EventLog(columns, int(totals.run["events"]) - len(kept))
