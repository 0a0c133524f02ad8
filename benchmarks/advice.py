"""Whether advice is as sure as it says, and how long `decide` takes, each beside the first release."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from scipy import integrate, stats

import rcmsim
from benchmarks.measuring import ROOT, Tables, first_release, loaded

LIMIT = 30_000


def coverage(expected_failures: float, trials: int = 400) -> float:
    """How often the 95 % interval holds the true cost, when a rare failure is half of it."""
    hours, runs = 10_000, 20
    rare_life = hours * runs / expected_failures
    modes = [
        {"id": "rare", "life": {"exponential": {"mean": rare_life}}, "corrective": {"parts": rare_life}},
        {"id": "common", "life": {"exponential": {"mean": 500}}, "corrective": {"parts": 500}},
    ]
    held = 0
    for seed in range(trials):
        study = loaded({"simulation": {"horizon": hours, "runs": runs, "seed": seed}, "modes": modes})
        cost = rcmsim.evaluate(study, engine="fast").results[0].cost_per_hour
        held += cost.low <= 2 <= cost.high
    return held / trials


def safety_mode(name: str, life: dict[str, Any], limit: float) -> dict[str, Any]:
    jobs = {"corrective": {"parts": 500}, "tasks": [{"kind": "discard", "parts": 100}]}
    return {"id": name, "consequences": ["safety"], "tolerable_mtbf": limit, "life": life, **jobs}


def fitted_life(path: Path, lives: Any) -> dict[str, str]:
    path.write_text("hours\n" + "\n".join(f"{life:.2f}" for life in lives))
    return {"fit": "weibull", "data": str(path)}


def true_rates(lives: int, samples: int = 4000) -> list[float]:
    """As shares of the limit, at the intervals that `decide` advises from samples of a known life."""
    truth, generator, rates = stats.weibull_min(4, scale=1000), np.random.default_rng(lives), []
    with tempfile.TemporaryDirectory() as folder:
        for index in range(samples):
            life = fitted_life(Path(folder, f"{index}.csv"), truth.rvs(lives, generator))
            interval = rcmsim.decide(loaded({"modes": [safety_mode("part", life, LIMIT)]})).decisions[0].interval
            if interval:  # a few samples leave so much in doubt that no interval is advised
                rates.append(LIMIT * truth.cdf(interval) / integrate.quad(truth.sf, 0, interval)[0])
    return rates


def mode_of(kind: str, index: int, folder: str) -> dict[str, Any]:
    scale, shape = 1000 + 37 * index, 2 + index % 5 / 2
    mode = safety_mode(f"m{index}", {"weibull": {"scale": scale, "shape": shape}}, 40 * scale)
    check = {"parts": 5, "then": {"parts": 100}}
    if kind == "fitted":
        lives = scale * np.random.default_rng(index).weibull(shape, 20)
        mode["life"] = fitted_life(Path(folder, f"{index}.csv"), lives)
    elif kind == "inspected":
        mode["tasks"] = [{"kind": "on_condition", "pf_interval": scale / 5, "detection_probability": 0.8, **check}]
    elif kind == "hidden":
        mode |= {"evident": False, "demand": {"mean_interval": 5 * scale, "cost": 1e4}}
        mode["tasks"] = [{"kind": "failure_finding", **check}]
    elif kind == "operational":
        mode |= {"consequences": ["operational"], "tolerable_mtbf": None}
    return mode


STUDIES = {
    "replaced, with no limit": ["operational"],
    "replaced, with a limit": ["limited"],
    "the same, each fitted to 20 lives": ["fitted"],
    "inspected, with a limit": ["inspected"],
    "hidden and tested, with a limit": ["hidden"],
    "a fifth of each": ["operational", "limited", "fitted", "inspected", "hidden"],
}


def seconds_to_decide(study: str) -> float:
    kinds = STUDIES[study]
    with tempfile.TemporaryDirectory() as folder:
        modes = [mode_of(kinds[index % len(kinds)], index, folder) for index in range(200)]
        start = time.perf_counter()
        rcmsim.decide(loaded({"modes": modes}))
        return time.perf_counter() - start


def measured(package: Path, function: str, argument: object) -> Any:
    """In a new process, with the rcmsim that lies in that folder."""
    command = [sys.executable, "-P", "-m", "benchmarks.advice", function, json.dumps(argument)]
    paths = {"PYTHONPATH": os.pathsep.join(map(str, (package, ROOT)))}
    return json.loads(subprocess.run(command, env=os.environ | paths, stdout=subprocess.PIPE, check=True).stdout)


def tables() -> Tables:
    with first_release() as released:
        both = (released, ROOT)
        rows = [
            [f"{count:g}", *(f"{100 * measured(own, 'coverage', count):.0f} %" for own in both)]
            for count in (0.5, 1, 3)
        ]
        yield ["Costly failures expected", "First release", "Now"], rows

        def mean_rate(package: Path, lives: int) -> str:
            rates = measured(package, "true_rates", lives)
            return f"{np.mean(rates):.2f} ± {1.96 * stats.sem(rates):.2f}"

        yield ["Lives", "First release", "Now"], [[str(n), *(mean_rate(own, n) for own in both)] for n in (12, 30)]
        rows = []
        for study in STUDIES:
            before, now = np.min(
                [[measured(own, "seconds_to_decide", study) for own in both] for _ in range(2)], axis=0
            )
            rows.append([study, f"{before:.1f}", f"{now:.1f}", f"{now / before:.2f}"])
        yield ["200 modes", "First release, s", "Now, s", "Ratio"], rows


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](json.loads(sys.argv[2]))))
