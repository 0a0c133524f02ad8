"""Both engines beside the bare loop, the plain script and ReLife; compiling; and what the control variate saves."""

import os
import tempfile
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np

import rcmsim
from benchmarks import bare_loop, plain_simpy
from benchmarks.measuring import ROOT, Tables, best_times, first_release, fleet_study, loaded, process, written
from rcmsim.simulation.estimating import outcome_of
from rcmsim.simulation.runs import Computing, simulate
from rcmsim.theory.exact import Exact


def swept(fleets: list[Any], engine: str, runs: int, cores: int = 1) -> tuple[float, float]:
    """The jobs done, and the mean of the plans' costs per hour."""
    outcomes = [outcome_of(own, Exact()) for own in simulate(fleets, range(runs), Computing(engine, cores))]
    return sum(row.jobs_simulated for row in outcomes), float(np.mean([row.cost_per_hour.mean for row in outcomes]))


def simulated(fleet: Any, engine: str, runs: int) -> tuple[float, float]:
    return swept([fleet], engine, runs)


def compared(works: dict[str, Any], baseline: str, rounds: int = 3) -> tuple[list[str], list[list[str]]]:
    """Rows that are named "alone" or "crew" do other work than the baseline, and so have another cost."""
    times = best_times(works, rounds)
    speeds = {name: jobs / seconds for name, (seconds, (jobs, _)) in times.items()}
    costs = {name: cost for name, (_, (_, cost)) in times.items()}
    alike = [cost for name, cost in costs.items() if "crew" not in name and "alone" not in name]
    if any(abs(cost / costs[baseline] - 1) > 0.01 for cost in alike):
        raise SystemExit(f"the answers disagree: {costs}")
    rows = [
        [name, f"{speed:,.0f}", f"{speed / speeds[baseline]:.3g}", f"{costs[name]:.4g}"]
        for name, speed in speeds.items()
    ]
    return ["", "Jobs/s", f"Times {baseline}", "Cost per hour"], rows


def by_bare_loop(runs: int) -> tuple[float, float]:
    generator = np.random.default_rng(1)
    jobs, cost, hours = map(sum, zip(*[bare_loop.one_run(generator) for _ in range(runs)], strict=True))
    return jobs, float(np.mean(cost / hours))


def sweep_of(*, limited: bool) -> list[Any]:
    study, fleets = fleet_study(limited=limited), []
    for interval in bare_loop.INTERVALS:
        study["modes"][0]["tasks"][0]["interval"] = interval
        fleets.append(loaded(study).fleet)
    return fleets


def by_relife(assets: int, hours: float) -> tuple[float, float]:
    from relife.lifetime_models import Weibull
    from relife.sampling import sample_lifetimes_from_renewal_process

    lives = sample_lifetimes_from_renewal_process(Weibull(2.5, 1 / 1000), assets, (0, hours), ar=500.0, seed=1)
    jobs = len(lives.time) - assets  # each asset's last life is cut off by the horizon
    return jobs, (100 * jobs + 400 * np.sum(lives.event)) / (assets * hours)


def compiling() -> Tables:
    def seconds_and_memory(package: Any, study: Any) -> tuple[float, float]:
        """The first run, less the second."""
        command = partial(process, "-m", "rcmsim", "evaluate", study, "--engine", "fast", "--runs", 2, package=package)
        with tempfile.TemporaryDirectory() as cache, patch.dict(os.environ, RCMSIM_CACHE=cache):
            (first, memory), (second, _) = best_times({"first": command, "second": command}, rounds=1).values()
        return first - second, memory

    with first_release() as released, written(fleet_study()) as path:
        plant = ROOT / "scenarios" / "pumping-station.yaml"
        cases = {"a fleet, first release": (released, path), "a fleet": (ROOT, path), "a plant": (ROOT, plant)}
        rounds = [[seconds_and_memory(*case) for case in cases.values()] for _ in range(5)]
    least = [min(each) for each in zip(*rounds, strict=True)]
    rows = [
        [name, f"{s:.1f}", f"{s / least[0][0]:.2f}", f"{mb:.0f}"] for name, (s, mb) in zip(cases, least, strict=True)
    ]
    yield ["Compiling", "Seconds", "Ratio", "Peak MB"], rows


def control_variate() -> Tables:
    rows = []
    for name, fitters in (("light", 12), ("as above", 8), ("heavy", 7)):
        study = fleet_study(limited=True) | {"crews": {"fitters": fitters}, "simulation": {"runs": 100}}
        row = rcmsim.evaluate(loaded(study), engine="fast").results[0]
        busy, worth = row.crews["fitters"].utilisation.mean, row.by_run.worth_in_runs
        rows.append([f"{name}: {fitters} fitters", f"{100 * busy:.0f}", f"{worth:,.0f}", f"{100 - 1e4 / worth:.0f}"])
    yield ["Queues", "Crew busy, %", "Plain runs that 100 are worth", "Runs saved, %"], rows


def tables() -> Tables:
    free, limited = loaded(fleet_study()).fleet, loaded(fleet_study(limited=True)).fleet
    sweep, limited_sweep = sweep_of(limited=False), sweep_of(limited=True)
    simulated(free, "fast", 1)  # compiles, or loads what was compiled
    by_bare_loop(1)
    works = {
        "the bare loop": partial(by_bare_loop, 12),
        "the sweep": partial(swept, sweep, "fast", 12),
        "the sweep, two cores": partial(swept, sweep, "fast", 24, 2),
        "one plan alone": partial(simulated, free, "fast", 80),
        "one plan, crew and spares": partial(simulated, limited, "fast", 40),
        "the sweep, crew and spares": partial(swept, limited_sweep, "fast", 12),
    }
    yield compared(works, "the bare loop", rounds=7)
    works = {"the plain script": plain_simpy.one_run, "simpy engine": partial(simulated, free, "simpy", 1)}
    yield compared(works, "the plain script")
    yield from control_variate()
    yield from compiling()

    part = {"id": "part", "life": {"weibull": {"scale": 1000, "shape": 2.5}}, "corrective": {"parts": 500}}
    tasks = [{"kind": "discard", "interval": 500, "parts": 100}]
    one = loaded({"fleet": {"size": 3000}, "simulation": {"horizon": 87_660}, "modes": [part | {"tasks": tasks}]}).fleet
    works = {"ReLife": partial(by_relife, 3000, 87_660.0)}
    yield compared(works | {f"{own} engine": partial(simulated, one, own, 1) for own in ("simpy", "fast")}, "ReLife")
