"""A plain study beside the first release, and the forecast of a large register."""

import os
import subprocess
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measuring import ROOT, Tables, best_times, first_release, fleet_study, process, written

_ROUNDS = 40
_EVALUATE_ON_REQUEST = """
import sys, time, rcmsim
path, engine, runs = sys.argv[1:]
study = rcmsim.load(path, runs=int(runs))
for _ in sys.stdin:
    start = time.perf_counter()
    rcmsim.evaluate(study, engine=engine)
    print(time.perf_counter() - start, flush=True)
"""


def seconds_in_turn(packages: tuple[Path, Path], scenario: Path, engine: str, runs: int) -> Any:
    """A row for each round. Many short turns cancel the drift in a machine's speed, which a few long ones do not."""
    command = [sys.executable, "-P", "-c", _EVALUATE_ON_REQUEST, str(scenario), engine, str(runs)]
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}

    def turn(worker: Any) -> float:
        worker.stdin.write("\n")
        return float(worker.stdout.readline())

    with ExitStack() as stack:
        workers = [
            stack.enter_context(subprocess.Popen(command, env=os.environ | {"PYTHONPATH": str(package)}, **pipes))
            for package in packages
        ]
        return np.array([[turn(worker) for worker in workers] for _ in range(1 + _ROUNDS)])[1:]  # the first compiles


PLAIN_STUDIES = {
    "fast engine": (fleet_study(), "fast", 10),
    "fast engine, crew and spares": (fleet_study(limited=True), "fast", 5),
    "simpy engine": (fleet_study(years=1), "simpy", 1),
    "simpy engine, crew and spares": (fleet_study(years=0.5, limited=True), "simpy", 1),
}


def plain_studies() -> Tables:
    rows = []
    with first_release() as released:
        for name, (study, engine, runs) in PLAIN_STUDIES.items():
            with written(study) as path:
                before, now = seconds_in_turn((released, ROOT), path, engine, runs).T
            rows.append([name, *(f"{np.median(values):.2f}" for values in (before, now, now / before))])
    yield ["A study with none of the keys for a real fleet", "First release, s", "Now, s", "Ratio"], rows


def registered_study(assets: int, *, with_shifts: bool) -> dict[str, Any]:
    study = fleet_study(assets, 30, limited=with_shifts) | {"fleet": {"register": "assets.csv"}, "simulation": {}}
    if with_shifts:
        study["crews"] = {
            "fitters": {"size": assets // 10, "shift": {"days": "mon-fri", "from": "6:00", "to": "18:00"}}
        }
        study["services"] = {"A": {"interval": 500, "duration": 2, "crew": "fitters"}}
    return study


def register_text(assets: int) -> str:
    generator = np.random.default_rng(1)
    columns = [generator.uniform(*ends, assets) for ends in ((0, 4e4), (6, 20), (0.7, 1.2), *[(0, 3000)] * 30)]
    rows = (
        ",".join([f"T{number}", *(f"{value:.2f}" for value in row)]) for number, row in enumerate(np.array(columns).T)
    )
    return "\n".join([",".join(["asset,reading,use,life_factor", *(f"m{index}" for index in range(30))]), *rows])


def forecasts() -> Tables:
    rows = []
    for name, with_shifts in (("no crews", False), ("a day shift, a service and spares", True)):
        with (
            written(registered_study(500, with_shifts=with_shifts)) as small,
            written(registered_study(5000, with_shifts=with_shifts)) as large,
        ):
            works = {}
            for size, path in ((500, small), (5000, large)):
                path.with_name("assets.csv").write_text(register_text(size))
                works[str(size)] = partial(process, "-m", "rcmsim", "forecast", path, "--runs", 20, "--json")
            works["500"]()  # compiles, if it must
            (before, _), (after, memory) = best_times(works).values()
        rows.append([name, f"{before:.1f}", f"{after:.1f}", f"{after / before:.1f}", f"{memory:.0f}"])
    yield ["Five years of 30 modes, 20 runs", "500 assets, s", "5,000 assets, s", "Ratio", "Peak MB"], rows


def tables() -> Tables:
    yield from plain_studies()
    yield from forecasts()
