"""The steady-state genetic algorithm (Moghaddam, 2010): each child replaces the worst candidate if it is better."""

from __future__ import annotations

import numpy as np

from rcmsim.common.compiling import compiled
from rcmsim.schedules.heuristics.moves import SearchState, copy_into, cross, fitness, judge, mutate, pick, populate

CANDIDATES, CHILDREN, MUTATION = 150, 200_000, 0.6


@compiled
def run(state: SearchState, seed: int) -> None:
    np.random.seed(seed)
    grids, scores = populate(state, CANDIDATES)
    child, marks, values = np.empty_like(grids[0]), np.zeros(2), np.zeros(CANDIDATES)
    progress = 0.0
    for born in range(CHILDREN):
        if state.halt[0]:
            return
        if born % 1000 == 0:
            progress = born / CHILDREN
            for i in range(CANDIDATES):
                values[i] = fitness(scores[i], progress)
        cross(child, grids[pick(CANDIDATES)], grids[pick(CANDIDATES)])
        if np.random.random() < MUTATION:
            mutate(state, child)
        judge(state, child, marks)
        value, worst, duplicate = fitness(marks, progress), 0, False
        for i in range(CANDIDATES):
            worst = i if values[i] > values[worst] else worst
            duplicate = duplicate or abs(values[i] - value) < 1e-12
        if value < values[worst] and not duplicate:
            copy_into(grids[worst], child)
            scores[worst, 0], scores[worst, 1], values[worst] = marks[0], marks[1], value
