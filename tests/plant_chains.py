"""A plant worked out from its description alone: its output in any state, and its Markov chain."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import numpy as np


def pool_of(groups, main):
    pool = [main]
    for name in pool:
        pool += [other for other, group in groups.items() if group.get("backup_for") == name]
    return pool


def needed_of(groups, pool, name):
    return groups[name].get("needed") or (groups[name]["size"] if name == pool[0] else needed_of(groups, pool, pool[0]))


def running(groups, main, stopped):
    """By group, and the output that they give together."""
    pool, found, output = pool_of(groups, main), {}, Fraction(0)
    for name in pool:
        group, needed = groups[name], needed_of(groups, pool, name)
        available, wanted = group["size"] - stopped[name], max(math.ceil((1 - output) * needed), 0)
        if name == main:
            found[name] = min(available, needed) if group.get("standby") else available
        elif group.get("needed") and not group.get("partial", True):
            found[name] = needed if wanted and available >= needed else 0
        else:
            found[name] = min(available, wanted)
        output += Fraction(found[name], needed)
    return found, Fraction(1) if output >= 1 else output * groups[main].get("partial", True)


def output_of(groups, block, stopped):
    """With the groups that limit it."""
    if isinstance(block, str):
        output = running(groups, block, stopped)[1]
        return output, pool_of(groups, block) * (output < 1)
    items = [output_of(groups, item, stopped) for item in (block if isinstance(block, list) else block["of"])]
    if isinstance(block, list):
        output = min(own for own, _ in items)
        return output, [name for own, names in items if own == output for name in names]
    output = min(sum(own for own, _ in items) / block["needed"], 1)
    return output, [name for _, names in items for name in names] * (output < 1)


def chain(groups, layout, rates):
    """The availability and the mean output. `rates` has each group's MTBF, repair time, start failure and fitters."""
    names = list(groups)
    mains = [name for name in names if not groups[name].get("backup_for")]
    states = list(itertools.product(*(range(groups[name]["size"] + 1) for name in names)))

    def wanted(stopped):
        return Counter({name: count for main in mains for name, count in running(groups, main, stopped)[0].items()})

    def settled(stopped, started):
        """Where the calls lead, each with its chance."""
        want = wanted(stopped)
        calling = [name for main in mains for name in pool_of(groups, main) if want[name] > started[name]]
        if not calling:
            return [(tuple(stopped[name] for name in names), 1.0)]
        one, fails = Counter(calling[:1]), rates[calling[0]]["start"]
        ways = [(stopped, started + one, 1 - fails), (stopped + one, started, fails)]
        return [(end, chance * more) for *way, chance in ways if chance for end, more in settled(*way)]

    moves, index = np.zeros((len(states), len(states))), {state: at for at, state in enumerate(states)}
    for state in states:
        stopped = Counter(dict(zip(names, state, strict=True)))
        now = wanted(stopped)
        for name, own in rates.items():
            one = Counter([name])
            steps = [(now[name] / own["mtbf"], stopped + one, now - one)]
            steps += [(min(stopped[name], own["fitters"]) / own["repair"], stopped - one, now + one)]
            for rate, *after in (step for step in steps if step[0]):
                for end, chance in settled(*after):
                    moves[index[state], index[end]] += rate * chance
    moves -= np.diag(moves.sum(axis=1))
    chances = np.linalg.lstsq(np.vstack([moves.T, np.ones(len(states))]), np.eye(len(states) + 1)[-1], rcond=None)[0]
    outputs = np.array([float(output_of(groups, layout, dict(zip(names, state, strict=True)))[0]) for state in states])
    return chances @ (outputs == 1), chances @ outputs
