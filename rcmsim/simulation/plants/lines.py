"""The lines that a plant's assets stand in, from any place of which one can leave at once.

Each line is a ring of links that starts and ends at its own. A link that is in no line points to itself.
An asset has three links: its number for the line of its duty, one for its turn, and one to be woken by.
"""

from __future__ import annotations

from rcmsim.simulation.plants.state import LINKS_OF_ASSET, LINKS_OF_GROUP, Plant
from rcmsim.simulation.tables import NONE

IDLE_LINE, RUNNING_LINE, TURN_LINE, HAS_WAITERS = range(LINKS_OF_GROUP)
"""A group's links. The last is its own place in the line of the groups in which some asset waits its turn."""


def link_of(plant: Plant, group: int, which: int) -> int:
    return LINKS_OF_ASSET * len(plant.posts) + LINKS_OF_GROUP * group + which


def group_at(plant: Plant, link: int) -> int:
    return (link - LINKS_OF_ASSET * len(plant.posts)) // LINKS_OF_GROUP


def waiting_groups(plant: Plant) -> int:
    return len(plant.after) - 2


def is_alone(plant: Plant, link: int) -> bool:
    """For a line, that it is empty."""
    return plant.after[link] == link


def join(plant: Plant, line: int, link: int) -> None:
    """At the back, unless it is in line already."""
    if is_alone(plant, link):
        last = plant.before[line]
        plant.before[link], plant.after[link] = last, line
        plant.after[last] = plant.before[line] = link


def leave(plant: Plant, link: int) -> None:
    before, after = plant.before[link], plant.after[link]
    plant.after[before], plant.before[after] = after, before
    plant.before[link] = plant.after[link] = link


def wake(plant: Plant, number: int) -> None:
    """Ends the asset's spell at this instant. One that is between spells will see for itself what has changed."""
    if plant.posts[number].in_spell:
        plant.posts[number].in_spell = 0
        join(plant, len(plant.after) - 1, 2 * len(plant.posts) + number)


def next_to_wake(plant: Plant) -> int:
    """For the engine, after each step of an asset. NONE once there are no more."""
    link = plant.after[len(plant.after) - 1]
    if link == len(plant.after) - 1:
        return NONE
    leave(plant, link)
    return link - 2 * len(plant.posts)
