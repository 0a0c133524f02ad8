"""What comes next: a tournament tree, which is a heap whose entries keep their places.

Node 1 holds the earliest time in `when` and its leaf in `what`. Of equal times the lower leaf comes first, which is
how every tie in a run is broken.
"""

from __future__ import annotations

from rcmsim.fleet.tables import NEVER


def width_for(leaves: int) -> int:
    """The length of `when` and `what`: twice a power of two."""
    width = 1
    while width < leaves:
        width *= 2
    return 2 * width


def clear(when: list[float], what: list[int]) -> None:
    first_leaf = len(when) >> 1
    for node in range(len(when) - 1, 0, -1):
        when[node] = NEVER
        what[node] = node - first_leaf if node >= first_leaf else what[2 * node]


def enter(when: list[float], what: list[int], leaf: int, time: float) -> None:
    node = (len(when) >> 1) + leaf
    when[node] = time
    while node > 1:
        left = node & -2
        winner = left + (when[left + 1] < when[left])
        node >>= 1
        when[node] = when[winner]
        what[node] = what[winner]
