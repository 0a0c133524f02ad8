"""The four published metaheuristics. None proves anything, and none uses the exact solver.

They start from the published forms, with moves added (single cells, shifting a shutdown) and settings tuned.
"""

from __future__ import annotations

import importlib

import numpy as np

from rcmsim.common.stopwatch import Stopwatch
from rcmsim.schedules.answer import Answer
from rcmsim.schedules.heuristics.moves import SearchState
from rcmsim.schedules.pricing import LEAVE, MAINTAIN, REPLACE, Goal, Problem


def search(method: str, problem: Problem, goal: Goal, seed: int, watch: Stopwatch) -> Answer:
    """An answer with no grid means that no schedule was found within the limit."""
    can_maintain, can_replace = np.isfinite(problem.maintenance[:, 0]), np.isfinite(problem.replacement[:, 0])
    lighter = np.where(can_maintain, MAINTAIN, np.where(can_replace, REPLACE, LEAVE))
    actions = np.column_stack([0 * lighter, lighter, np.where(can_replace, REPLACE, lighter)]).astype(np.int8)
    answer, nothing = Answer(problem, goal), np.zeros(problem.failure.shape, np.int8)
    everything = nothing.copy()
    everything[:, :-1] = actions[:, 2:]
    for grid in (nothing, everything):  # so that a limit which can be met always is
        answer.offer(grid)
    state = SearchState(problem, goal, actions, nothing.copy(), np.array([np.inf]), watch.halt)
    importlib.import_module(f"{__name__}.{method.replace('-', '_')}").run(state, seed % 2**32)
    answer.offer(state.best)
    return answer
