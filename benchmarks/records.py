"""The censored Weibull fit beside the reliability package, and `pareto` on a large export."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from reliability.Fitters import Fit_Weibull_2P

from benchmarks.measuring import Tables, best_times, process
from rcmsim.lifetimes.fitting import fit_family
from rcmsim.records.life_data import LifeData


def ours(data: LifeData) -> list[float]:
    return [own.estimate for own in fit_family(data, "weibull").parameters(0.95).values()]


def theirs(data: LifeData) -> list[float]:
    found = Fit_Weibull_2P(
        data.low[data.failed], data.low[~data.failed], show_probability_plot=False, print_results=False
    )
    return [found.alpha, found.beta]


def tables() -> Tables:
    generator, rows = np.random.default_rng(1), []
    for count in (40, 100_000):
        lives, seen = 1000 * generator.weibull(2.5, count), generator.uniform(200, 2000, count)
        data = LifeData.of(np.minimum(lives, seen), lives < seen)
        (quick, mine), (slow, other) = best_times(
            {"ours": partial(ours, data), "theirs": partial(theirs, data)}
        ).values()
        apart = np.abs(np.divide(mine, other) - 1).max()
        rows.append([f"{count:,}", f"{1000 * quick:.1f}", f"{1000 * slow:.0f}", f"{slow / quick:.0f}", f"{apart:.0e}"])
    yield ["Lives", "Ours, ms", "reliability, ms", "Times as fast", "Estimates differ by"], rows

    with tempfile.TemporaryDirectory() as folder:
        works = {}
        for count in (100_000, 1_000_000):
            path = Path(folder, f"{count}.csv")
            numbers = zip(generator.integers(60, size=count), generator.exponential(9, count), strict=True)
            lines = (
                f"T{i % 300},2024-01-{i % 28 + 1:02},System {n},Order {i},{x:.1f},{x * 431:.2f}\n"
                for i, (n, x) in enumerate(numbers)
            )
            path.write_text("Asset,Date,System,Description,Downtime,Cost\n" + "".join(lines))
            works[f"{count:,}"] = partial(process, "-m", "rcmsim", "pareto", path, "--by", "cost")
        times = best_times(works, 2)
    first = times["100,000"][0]
    rows = [
        [name, f"{seconds:.1f}", f"{seconds / first:.1f}", f"{memory:.0f}"] for name, (seconds, memory) in times.items()
    ]
    yield ["Work orders", "Seconds", "Ratio", "Peak MB"], rows
