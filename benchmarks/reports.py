"""The whole `report` command beside `plan`, with a warm cache."""

import tempfile

from benchmarks.measuring import ROOT, Tables, best_times, command


def tables() -> Tables:
    rows = []
    for name in ("trucks", "haul-trucks", "pumping-station"):
        with tempfile.TemporaryDirectory() as folder:
            study = ROOT / "scenarios" / f"{name}.yaml"
            report = ("report", study, "--out", folder)
            works = {
                "plan": command("plan", study),
                "report": command(*report),
                "own": command(*report, "--as-written"),
            }
            (plan, _), (whole, memory), (own, _) = best_times(works, 1).values()
        rows.append([name, f"{plan:.1f}", f"{whole / plan:.2f}", f"{own / plan:.2f}", f"{memory:.0f}"])
    yield ["Study", "`plan`, s", "`report`, times that", "With `--as-written`", "Peak MB"], rows
