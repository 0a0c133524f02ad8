"""The generational genetic algorithm (Moghaddam, 2010): 20 % selected, 40 % crossed and 40 % mutated."""

from __future__ import annotations

import numpy as np

from rcmsim.common.compiling import compiled
from rcmsim.schedules.heuristics.moves import SearchState, copy_into, cross, judge, mutate, pick, populate, ranking

CANDIDATES, GENERATIONS = 500, 500


@compiled
def run(state: SearchState, seed: int) -> None:
    np.random.seed(seed)
    grids, scores = populate(state, CANDIDATES)
    selected = CANDIDATES // 5
    for generation in range(GENERATIONS):
        order = ranking(scores, generation / GENERATIONS)
        # A copy of a better candidate adds nothing, and soon there would be nothing else.
        parents = [order[0]]
        for i in order[1:]:
            if len(parents) < selected and scores[i, 0] != scores[parents[-1], 0]:
                parents.append(i)
        children, marks = np.empty_like(grids), np.empty_like(scores)
        for i in range(CANDIDATES):
            if state.halt[0]:
                return
            parent = parents[i if i < len(parents) else pick(len(parents))]
            copy_into(children[i], grids[parent])
            marks[i, 0], marks[i, 1] = scores[parent, 0], scores[parent, 1]
            if i >= len(parents):
                if i < 3 * selected:
                    cross(children[i], grids[parent], grids[parents[pick(len(parents))]])
                else:
                    mutate(state, children[i])
                judge(state, children[i], marks[i])
        grids, scores = children, marks
