"""The whole `report` command beside `plan`, with a warm cache."""

import tempfile
from contextlib import nullcontext

from benchmarks.measuring import ROOT, Tables, best_times, command, written
from benchmarks.plans import mine_fleet


def tables() -> Tables:
    rows = []
    for name in ("truck-cooling", "trucks", "haul-trucks", "pumping-station", "200 modes"):
        example = ROOT / "scenarios" / f"{name}.yaml"
        in_file = nullcontext(example) if example.exists() else written(mine_fleet(200))
        with tempfile.TemporaryDirectory() as folder, in_file as study:
            report = ("report", study, "--out", folder)
            works = {
                "plan": command("plan", study),
                "report": command(*report),
                "own": command(*report, "--as-written"),
            }
            (plan, _), (whole, memory), (own, _) = best_times(works, 2).values()
        rows.append([name, f"{plan:.1f}", f"{whole / plan:.2f}", f"{own / plan:.2f}", f"{memory:.0f}"])
    yield ["Study", "`plan`, s", "`report`, times that", "With `--as-written`", "Peak MB"], rows
