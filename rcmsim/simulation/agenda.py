"""What comes next: a tournament tree, which is a heap whose entries keep their places.

Node 1 holds the earliest time in `when` and its leaf in `what`. Of equal times the lower leaf comes first, which is
how every tie in a run is broken.
"""

from __future__ import annotations

from rcmsim.common.compiling import in_compiled_code
from rcmsim.simulation.tables import NEVER

AT_ONCE = -1.0
"""Comes before any time. No other entry may be negative."""


def width_for(leaves: int) -> int:
    """The length of `when` and `what`: twice a power of two."""
    width = 1
    while width < leaves:
        width *= 2
    return 2 * width


@in_compiled_code("called")
def clear(when: list[float], what: list[int]) -> None:
    first_leaf = len(when) >> 1
    for node in range(len(when) - 1, 0, -1):
        when[node] = NEVER
        what[node] = node - first_leaf if node >= first_leaf else what[2 * node]


@in_compiled_code("replaced")
def enter(when: list[float], what: list[int], leaf: int, time: float) -> None:
    node = (len(when) >> 1) + leaf
    when[node] = time
    while node > 1:
        rival = when[node ^ 1]
        if rival < time or (rival == time and node & 1):
            time, leaf = rival, what[node ^ 1]
        node >>= 1
        when[node], what[node] = time, leaf
