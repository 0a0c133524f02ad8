"""Both engines beside the plain script, and beside ReLife on a study that it can express."""

from functools import partial
from typing import Any

import numpy as np

from benchmarks import plain_simpy
from benchmarks.measuring import Tables, best_times, fleet_study, loaded
from rcmsim.simulation.estimating import outcome_of
from rcmsim.simulation.runs import Computing, simulate
from rcmsim.theory.exact import Exact


def simulated(fleet: Any, engine: str, runs: int, cores: int = 1) -> tuple[float, float]:
    """The jobs done, and the cost per hour."""
    outcome = outcome_of(next(simulate([fleet], range(runs), Computing(engine, cores))), Exact())
    return outcome.jobs_simulated, outcome.cost_per_hour.mean


def compared(works: dict[str, Any], baseline: str) -> tuple[list[str], list[list[str]]]:
    times = best_times(works)
    speeds = {name: jobs / seconds for name, (seconds, (jobs, _)) in times.items()}
    costs = {name: cost for name, (_, (_, cost)) in times.items()}
    if any(abs(cost / costs[baseline] - 1) > 0.01 for name, cost in costs.items() if "crew" not in name):
        raise SystemExit(f"the answers disagree: {costs}")
    rows = [
        [name, f"{speed:,.0f}", f"{speed / speeds[baseline]:.2f}", f"{costs[name]:.4g}"]
        for name, speed in speeds.items()
    ]
    return ["", "Jobs/s", f"Times {baseline}", "Cost per hour"], rows


def by_relife(assets: int, hours: float) -> tuple[float, float]:
    from relife.lifetime_models import Weibull
    from relife.sampling import sample_lifetimes_from_renewal_process

    lives = sample_lifetimes_from_renewal_process(Weibull(2.5, 1 / 1000), assets, (0, hours), ar=500.0, seed=1)
    jobs = len(lives.time) - assets  # each asset's last life is cut off by the horizon
    return jobs, (100 * jobs + 400 * np.sum(lives.event)) / (assets * hours)


def tables() -> Tables:
    free, limited = loaded(fleet_study()).fleet, loaded(fleet_study(limited=True)).fleet
    simulated(free, "fast", 1)  # compiles, or loads what was compiled
    works = {
        "the plain script": plain_simpy.one_run,
        "simpy engine": partial(simulated, free, "simpy", 1),
        "fast engine, one core": partial(simulated, free, "fast", 40),
        "fast engine, two cores": partial(simulated, free, "fast", 40, 2),
        "fast engine, one core, crew and spares": partial(simulated, limited, "fast", 40),
    }
    yield compared(works, "the plain script")

    part = {"id": "part", "life": {"weibull": {"scale": 1000, "shape": 2.5}}, "corrective": {"parts": 500}}
    tasks = [{"kind": "discard", "interval": 500, "parts": 100}]
    one = loaded({"fleet": {"size": 3000}, "simulation": {"horizon": 87_660}, "modes": [part | {"tasks": tasks}]}).fleet
    works = {"ReLife": partial(by_relife, 3000, 87_660.0)}
    yield compared(works | {f"{own} engine": partial(simulated, one, own, 1) for own in ("simpy", "fast")}, "ReLife")
