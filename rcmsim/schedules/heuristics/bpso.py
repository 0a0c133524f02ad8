"""The breeding particle swarm (Aboueldah and Farag, 2021). A position is a period's column of actions."""

from __future__ import annotations

import numpy as np

from rcmsim.common.compiling import compiled
from rcmsim.schedules.heuristics.moves import (
    SearchState,
    copy_into,
    cross,
    fitness,
    judge,
    move_period,
    mutate,
    pick,
    populate,
    ranking,
    reverse,
    swap,
    two_periods,
)

PARTICLES, GENERATIONS, PULL_TO_GLOBAL = 200, 1000, 0.2


@compiled
def run(state: SearchState, seed: int) -> None:
    np.random.seed(seed)
    bests, best_scores = populate(state, PARTICLES)  # each particle's personal best
    particle, marks, half = np.empty_like(bests[0]), np.zeros(2), PARTICLES // 2
    for generation in range(GENERATIONS):
        progress = generation / GENERATIONS
        order = ranking(best_scores, progress)
        for rank in range(PARTICLES):
            if state.halt[0]:
                return
            member = order[rank]
            if rank < half:  # the better half flies from its personal best, at times towards the global one
                copy_into(particle, bests[member])
                if np.random.random() < PULL_TO_GLOBAL:
                    cross(particle, bests[member], bests[order[0]])
                mutate(state, particle)
            else:  # the worse half is bred from the better
                copy_into(particle, bests[order[pick(half)]])
                first, last = two_periods(particle)
                if np.random.random() < 0.5:
                    swap(particle, first, last)
                else:
                    reverse(particle, first, last)
                if rank % 2:
                    move_period(particle, pick(particle.shape[1]), pick(particle.shape[1]))
                if np.random.random() < 0.5:
                    mutate(state, particle)
            judge(state, particle, marks)
            known = False
            for other in range(PARTICLES):
                known = known or abs(best_scores[other, 0] - marks[0]) < 1e-12
            if fitness(marks, progress) < fitness(best_scores[member], progress) and not known:
                copy_into(bests[member], particle)
                best_scores[member, 0], best_scores[member, 1] = marks[0], marks[1]
