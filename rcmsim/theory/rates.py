"""What the formulas give for one mode: the rate of each of its jobs, or only its failures and its upkeep."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from rcmsim.common.arrays import Ages
from rcmsim.model.modes import Mode, Task


@dataclass(frozen=True)
class Rates:
    """Per unit of the mode's age. For an evident mode every failure is a corrective job."""

    corrective: Ages
    task: Ages = 0.0
    then: Ages = 0.0
    hidden_failures: Ages = None
    unprotected: Ages = 0.0

    @property
    def failures(self) -> Ages:
        return self.corrective if self.hidden_failures is None else self.hidden_failures

    def cost(self, mode: Mode, task: Task | None = None) -> Ages:
        return self.corrective * mode.failure_cost + self.upkeep(task)

    def upkeep(self, task: Task | None = None) -> Ages:
        if task is None:
            return 0.0
        return self.task * task.job.mean_cost + self.then * (task.then.mean_cost if task.then else 0.0)


@dataclass(frozen=True)
class Expected:
    """Per unit of the mode's age."""

    failures: float
    """Those that need the corrective job, which for a hidden mode are multiple failures."""
    upkeep: float = 0.0
    """The cost of the tasks, and of mending what they find."""
    method: str = "formula"
    error: float = 0.0
    """The true rate of failure is within this of `failures`."""

    def cost(self, mode: Mode) -> float:
        return self.upkeep + (self.failures * mode.failure_cost if mode.failure_cost else 0.0)


def upkeep_on_time(tasks: Iterable[Task]) -> float:
    """What the tasks cost per unit of age if each is done once in every interval, without mending what they find."""
    return sum(task.job.mean_cost / task.period for task in tasks)
