"""Simulated annealing (Moghaddam, 2010). Fitness is on a log scale, so a temperature is a share of the cost."""

from __future__ import annotations

import math

import numpy as np

from rcmsim.common.compiling import compiled
from rcmsim.schedules.heuristics.moves import SearchState, copy_into, fitness, judge, mutate, populate

HOT, COLD, COOLING, MOVES_PER_STEP, STARTS = 0.1, 1e-4, 0.98, 200, 3


@compiled
def run(state: SearchState, seed: int) -> None:
    np.random.seed(seed)
    steps = int(math.log(COLD / HOT) / math.log(COOLING))
    grids, scores = populate(state, STARTS)
    trial, marks = np.empty_like(grids[0]), np.zeros(2)
    for start in range(STARTS):
        for step in range(steps):
            temperature, progress = HOT * COOLING**step, step / steps
            for _ in range(MOVES_PER_STEP):
                if state.halt[0]:
                    return
                copy_into(trial, grids[start])
                mutate(state, trial)
                judge(state, trial, marks)
                worse_by = fitness(marks, progress) - fitness(scores[start], progress)
                if worse_by <= 0.0 or np.random.random() < math.exp(-worse_by / temperature):
                    copy_into(grids[start], trial)
                    scores[start, 0], scores[start, 1] = marks[0], marks[1]
