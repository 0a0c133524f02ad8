"""One part with a Weibull life, followed event by event as the manual describes it. It shares no code with rcmsim."""

import math

import numba
import numpy as np

KINDS = ("discard", "restoration", "on_condition", "failure_finding")
KIND, BY_AGE, INTERVAL, FACTOR, WARNING, DETECTION = range(6)
_FAR_TOO_MANY = 2_000_000


@numba.njit
def _life_left(scale, shape, age):
    return scale * ((age / scale) ** shape + np.random.exponential(1.0)) ** (1 / shape) - age


@numba.njit
def _failures(scale, shape, minimal, demand, first_age, tasks, start, end, parts):
    """Corrective jobs between `start` and `end`. A demand of 0 stands for an evident failure."""
    np.random.seed(1)
    count, due = 0, np.empty(len(tasks))
    for _ in range(parts):
        now, born = 0.0, -first_age
        fails = _life_left(scale, shape, first_age)
        repair = fails + np.random.exponential(1.0) * demand
        for i in range(len(tasks)):
            due[i] = max(tasks[i, INTERVAL] - first_age * tasks[i, BY_AGE], 0.0)
        while True:
            now, which = repair, -1
            for i in range(len(tasks)):
                if due[i] < now * (1 - 1e-12):
                    now, which = due[i], i
            if now > end or count > _FAR_TOO_MANY:
                break
            age = -1.0  # stays so if nothing is done to the part
            if which < 0:
                count += now > start
                age = now - born if minimal else 0.0
            else:
                due[which] += tasks[which, INTERVAL]
                kind, seen = tasks[which, KIND], fails - now <= tasks[which, WARNING]
                if kind == 1:
                    age = (now - born) * tasks[which, FACTOR]
                elif kind == 0 or (seen and np.random.random() < tasks[which, DETECTION]):
                    age = 0.0
            if age < 0:
                continue
            born, fails = now - age, now + _life_left(scale, shape, age)
            repair = fails + np.random.exponential(1.0) * demand
            if (which < 0 and not minimal) or (which >= 0 and tasks[which, KIND] != 1):
                for i in range(len(tasks)):
                    if tasks[i, BY_AGE]:
                        due[i] = now + tasks[i, INTERVAL]
    return count


def failure_rates(part, intervals, horizon, events=2e6):
    """Over the horizon and in the long run: the failures counted, and the time in which they were counted.

    `part` is a mode as a user writes it, with bare numbers. `intervals` gives each planned task's, by its id.
    """
    life = part["life"]["weibull"]
    rows = sorted(
        (
            [
                KINDS.index(task["kind"]),
                task.get("clock", "age") == "age",
                intervals[task["id"]],
                task.get("age_factor", 0),
                task.get("pf_interval", 0),
                task.get("detection_probability", 1),
            ]
            for task in part["tasks"]
            if intervals.get(task["id"])
        ),
        key=lambda row: (not row[BY_AGE], row[KIND]),
    )
    tasks, demand = np.array(rows, dtype=float).reshape(-1, 6), part.get("demand", {}).get("mean_interval", 0)
    cycle = life["scale"] + demand
    pace = 3 / life["scale"] + sum(1 / row[INTERVAL] for row in rows)
    found = []
    for start, end in ((0.0, float(horizon)), (8.0 * cycle, 48.0 * cycle)):
        parts = math.ceil(events / (1 + end * pace))
        fixed = float(life["scale"]), float(life["shape"]), part.get("repair") == "minimal", float(demand)
        if start and fixed[2] and life["shape"] > 1 and not rows:
            found.append((math.inf, 1.0))  # its failures come ever faster
        else:
            found.append(
                (_failures(*fixed, float(part.get("age", 0)), tasks, start, end, parts), parts * (end - start))
            )
    return found


def clearly_misses(part, intervals, horizon):
    counts = ((count, time / part["tolerable_mtbf"]) for count, time in failure_rates(part, intervals, horizon))
    return any(count > 1.03 * allowed + 4 * math.sqrt(allowed) + 2 for count, allowed in counts)


def clearly_meets(part, intervals, horizon):
    counts = ((count, time / part["tolerable_mtbf"]) for count, time in failure_rates(part, intervals, horizon, 5e5))
    return all(count < 0.95 * allowed - 4 * math.sqrt(allowed) for count, allowed in counts)
