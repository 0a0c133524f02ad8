"""The censored Weibull fit beside the reliability package, and `pareto` on large exports beside the first release."""

import csv
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xlsxwriter
from reliability.Fitters import Fit_Weibull_2P

from benchmarks.measuring import ROOT, Tables, best_times, first_release, process
from rcmsim.lifetimes.fitting import fit_family
from rcmsim.records.life_data import LifeData

_OURS_ON_REQUEST = """
import sys, timeit, numpy as np
from rcmsim.lifetimes.fitting import fit_family
from rcmsim.records.life_data import LifeData
columns = np.load(sys.argv[1])
print(min(timeit.repeat(lambda: fit_family(LifeData(*columns), "weibull").parameters(0.95), number=1, repeat=15)))
"""


def seconds_for_fit(data: LifeData, packages: tuple[Path, ...]) -> Any:
    """By each release, in turn and in processes of their own."""
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder, "lives.npy"), [data.low, data.high, data.entry, data.count])
        command = [sys.executable, "-P", "-c", _OURS_ON_REQUEST, str(path)]
        rounds = [
            [float(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(own)})) for own in packages]
            for _ in range(5)
        ]
    return np.min(rounds, axis=0)


def ours(data: LifeData) -> list[float]:
    """On a copy, which has nothing left over from the last time."""
    return [own.estimate for own in fit_family(replace(data), "weibull").parameters(0.95).values()]


def theirs(data: LifeData) -> list[float]:
    found = Fit_Weibull_2P(
        data.low[data.failed], data.low[~data.failed], show_probability_plot=False, print_results=False
    )
    return [found.alpha, found.beta]


def fits() -> Tables:
    generator, rows = np.random.default_rng(1), []
    for count in (40, 100_000):
        lives, seen = 1000 * generator.weibull(2.5, count), generator.uniform(200, 2000, count)
        data = LifeData.of(np.minimum(lives, seen), lives < seen)
        (quick, mine), (slow, other) = best_times(
            {"ours": partial(ours, data), "theirs": partial(theirs, data)}
        ).values()
        apart = np.abs(np.divide(mine, other) - 1).max()
        with first_release() as released:
            before, now = seconds_for_fit(data, (released, ROOT))
        figures = (
            f"{1000 * quick:.1f}",
            f"{1000 * slow:.0f}",
            f"{slow / quick:.0f}",
            f"{apart:.0e}",
            f"{now / before:.2f}",
        )
        rows.append([f"{count:,}", *figures])
    yield (
        [
            "Lives",
            "Ours, ms",
            "reliability, ms",
            "Times as fast",
            "Estimates differ by",
            "Time, against the first release",
        ],
        rows,
    )


def tables() -> Tables:
    yield from fits()
    rows = []
    with tempfile.TemporaryDirectory() as folder, first_release() as released:
        for count, kind in ((100_000, "csv"), (1_000_000, "csv"), (100_000, "xlsx")):
            path = Path(folder, f"{count}.{kind}")
            save(path, work_orders(count))
            ranking = partial(process, "-m", "rcmsim", "pareto", path, "--by", "cost")
            times = best_times({"before": partial(ranking, package=released), "now": ranking}, 5)
            (before, _), (now, memory) = times.values()
            rows.append([f"{count:,}, {kind}", f"{before:.1f}", f"{now:.1f}", f"{before / now:.1f}", f"{memory:.0f}"])
    yield ["Work orders", "First release, s", "Now, s", "Times as fast", "Peak MB"], rows


def work_orders(count: int) -> Iterator[list[Any]]:
    generator = np.random.default_rng(1)
    yield ["Asset", "Date", "System", "Description", "Downtime", "Cost"]
    systems, hours = generator.integers(60, size=count).tolist(), generator.exponential(9, count).tolist()
    for i, (system, stopped) in enumerate(zip(systems, hours, strict=True)):
        day = date(2024, 1, i % 28 + 1)
        yield [f"T{i % 300}", day, f"System {system}", f"Order {i}", round(stopped, 1), round(stopped * 431, 2)]


def save(path: Path, rows: Iterator[list[Any]]) -> None:
    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows)
        return
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet()
        for line, row in enumerate(rows):
            sheet.write_row(line, 0, row)
