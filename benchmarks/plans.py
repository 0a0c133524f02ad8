"""`plan` as a whole command on two cores, beside the bare loop, and what it saves against `decide`."""

import json
import subprocess
import sys
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import bare_loop
from benchmarks.measuring import ROOT, Tables, best_times, process, written

_LOOP_RUNS = 100


def mine_fleet(modes: int) -> dict[str, Any]:
    """Made up: 24 trucks with four services, whose parts wear out and could each be replaced."""
    generator, job = np.random.default_rng(1), {"labour_rate": 220, "crew": "bays"}
    parts = []
    for index in range(modes):
        hours, price = round(generator.uniform(0.5, 2), 1), round(float(np.exp(generator.uniform(5.3, 8.7))))
        life = {
            "scale": round(float(np.exp(generator.uniform(7.6, 9.8)))),
            "shape": round(generator.uniform(1.8, 5), 1),
        }
        parts.append(
            {
                "id": f"m{index}",
                "life": {"weibull": life},
                "corrective": {"duration": 2 * hours, "parts": 1.5 * price, **job},
                "tasks": [{"kind": "discard", "duration": hours, "parts": price, **job}],
            }
        )
    return {
        "fleet": {"size": 24, "use_per_day": {"h": 17}},
        "crews": {"bays": 6},
        "emergency": {"wait": {"uniform": {"low": 2, "high": 14}}, "downtime_rate": 1200},
        "scheduled": {"wait": 4, "downtime_rate": 600},
        "services": {
            name: {"interval": 250 * 2**i, "duration": 2, "parts": 500 * 2**i, **job} for i, name in enumerate("ABCD")
        },
        "simulation": {"horizon": "50 years", "warm_up": "20 years", "runs": 10},
        "modes": parts,
    }


def loop_seconds() -> float:
    """For one run of the bare loop."""
    generator, start = np.random.default_rng(1), time.perf_counter()
    for _ in range(_LOOP_RUNS):
        bare_loop.one_run(generator)
    return (time.perf_counter() - start) / _LOOP_RUNS


def costs(arguments: tuple[object, ...]) -> list[str]:
    done = subprocess.run([sys.executable, *map(str, arguments), "--json"], capture_output=True, check=True, cwd=ROOT)
    result = json.loads(done.stdout)
    if result["search"] != "finished":
        raise SystemExit(f"the search did not finish: {arguments}")
    ours, today, by_mode, _ = (row["cost_per_hour"]["mean"] for row in result["results"])
    saved = result["differences"][1]["cost_per_hour"]
    share = f"{100 * saved['mean'] / by_mode:.1f} ± {100 * (saved['high'] - saved['mean']) / by_mode:.1f}"
    return [*(f"{cost:.4g}" for cost in (today, by_mode, ours, result["lower_bound"])), share]


def tables() -> Tables:
    with ExitStack() as stack:
        paths: dict[str, Path] = {name: ROOT / "scenarios" / f"{name}.yaml" for name in ("trucks", "haul-trucks")}
        paths |= {f"{modes} modes": stack.enter_context(written(mine_fleet(modes))) for modes in (50, 200)}
        commands = {
            name: ("-m", "rcmsim", "plan", path, "--jobs", 2, "--time-limit", 600) for name, path in paths.items()
        }
        rows = [[name, *costs(command)] for name, command in commands.items()]  # which also warms the cache
        yield ["Cost per hour", "As written", "`decide`", "`plan`", "Lower bound", "Saving on `decide`, %"], rows
        bare_loop.one_run(np.random.default_rng(1))  # compiles
        works = {"loop": loop_seconds} | {name: partial(process, *command) for name, command in commands.items()}
        times = best_times(works, rounds=1)
    one_run = times.pop("loop")[1]
    rows = [[name, f"{took:.1f}", f"{took / one_run:,.0f}", f"{memory:.0f}"] for name, (took, memory) in times.items()]
    yield ["Study", "Seconds", "In runs of the bare loop", "Peak MB"], rows
