"""Whole commands on the truck example, with a warm cache."""

from functools import partial

from benchmarks.measuring import ROOT, Tables, best_times, command, process

SWEEP = (ROOT / "scenarios" / "truck-cooling.yaml", "--interval", "500:2500:250")
GRID = ("--vary", "emergency.downtime_rate=100:2000:100", "--vary", "emergency.wait=2:40:2")


def tables() -> Tables:
    works = {
        "importing": (partial(process, "-c", "import numpy, pandas, scipy.optimize, simpy, typer"), "importing"),
        "evaluate": (command("evaluate", *SWEEP), "importing"),
        "fit": (command("fit", ROOT / "worksheets" / "data" / "cooling.csv"), "importing"),
        "sensitivity, 20 by 20": (command("sensitivity", *SWEEP, *GRID), "fit"),
        "sensitivity, 2,000 resamples": (command("sensitivity", *SWEEP, "--method", "data"), "fit"),
    }
    times = best_times({name: work for name, (work, _) in works.items()}, 4)
    rows = [
        [name, f"{seconds:.1f}", f"{seconds / times[works[name][1]][0]:.2f} x {works[name][1]}", f"{memory:.0f}"]
        for name, (seconds, memory) in times.items()
    ]
    yield ["Command", "Seconds", "Ratio", "Peak MB"], rows
