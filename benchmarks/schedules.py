"""The exact method on every published problem and on a large one, and the heuristics beside it."""

import time
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

import rcmsim
from benchmarks.measuring import ROOT, Tables, loaded


def component(
    index: int, rate: float, shape: float, failure: float, factor: Any, maintain: float, replace: float
) -> dict[str, Any]:
    tasks = [
        {"kind": "restoration", "age_factor": factor, "overhead": maintain},
        {"kind": "discard", "overhead": replace},
    ]
    life = {"power_law": {"rate": rate, "shape": shape}}
    return {"id": f"c{index}", "life": life, "corrective": {"overhead": failure}, "tasks": tasks}


def components(problem: str) -> list[dict[str, Any]]:
    """The figures are those of the sources named in published.csv."""
    if problem in ("five", "ten", "metrorail-as-published"):
        file = "metrorail.yaml" if problem.startswith("metrorail") else "ten-components.yaml"
        return yaml.safe_load((ROOT / "scenarios" / file).read_text())["modes"][: 5 if problem == "five" else None]
    if problem == "factorial-costs":
        rows = [(0.00025, 2.2, f, 0.5, m, r) for f, m, r in product((100, 500), repeat=3)]
    elif problem == "factorial-lives":
        rows = [(rate, shape, 100, a, 100, 100) for rate, shape, a in product((1e-4, 5e-4), (1.8, 2.5), (0.25, 0.75))]
    else:
        rows = [(0.00025, 2.2, 2500, problem.removeprefix("factor-").replace("both", "cost_and_age"), 300, 1500)]
    return [component(index, *row) for index, row in enumerate(rows)]


def solved(modes: list[dict[str, Any]], planning: dict[str, Any], **options: Any) -> tuple[Any, float]:
    project = loaded({"age_unit": "month", "planning": planning, "modes": modes})
    start = time.perf_counter()
    return rcmsim.optimise(project, **options), time.perf_counter() - start


def planning_for(problem: str, periods: int, shutdown_cost: float) -> dict[str, Any]:
    count = "cumulative" if problem.startswith("metrorail") else "incremental"
    return {"periods": periods, "shutdown_cost": shutdown_cost, "failure_count": count}


def tables() -> Tables:
    for method in ("exact", "ga", "steady-ga", "annealing", "bpso"):  # compiles, or loads what was compiled
        solved(components("five"), {"periods": 3}, method=method)
    rows = []
    for own in pd.read_csv(Path(__file__).with_name("published.csv"), comment="#").itertuples():
        planning = planning_for(own.problem, int(own.periods), float(own.shutdown_cost))
        found, seconds = solved(components(own.problem), planning, **{own.goal: float(own.limit)})
        ours, shown = (found.reliability, ".4f") if own.goal == "budget" else (found.cost, ",.2f")
        limit = f"cost {own.limit:,.0f}" if own.goal == "budget" else f"R {own.limit:g}"
        figures = f"{own.published:{shown}}", f"{ours:{shown}}", "yes" if found.proved else "no", f"{seconds:.1f}"
        rows.append([own.problem, str(own.periods), f"{own.shutdown_cost:,}", limit, *figures])
    yield ["Problem", "Periods", "Shutdown", "Limit", "Published", "Ours", "Proved", "Seconds"], rows

    rows = []
    for method in ("ga", "steady-ga", "annealing", "bpso"):
        rows.append([method])
        for problem, shutdown in (("ten", 800), ("metrorail-as-published", 500_000)):
            found, seconds = solved(
                components(problem), planning_for(problem, 36, shutdown), min_reliability=0.5, method=method
            )
            rows[-1] += [f"{found.cost:,.0f}", f"{seconds:.1f}"]
    yield ["Seed 1, 36 periods, R 0.5", "ten", "Seconds", "metrorail-as-published", "Seconds"], rows

    # Made up, within the ranges of the ten-component problem.
    draws = np.random.default_rng(1).uniform(
        (1.2e-4, 1.75, 200, 0.45, 25, 175), (3.8e-4, 2.25, 320, 0.75, 65, 250), (40, 6)
    )
    modes, rows = [component(index, *row) for index, row in enumerate(draws.tolist())], []
    for shutdown in (3000, 300):
        found, seconds = solved(modes, planning_for("", 48, shutdown), min_reliability=0.03)
        rows.append(
            [f"{shutdown:,}", f"{found.cost:,.0f}", f"{found.bound:,.0f}", f"{100 * found.gap:.2f} %", f"{seconds:.0f}"]
        )
    yield ["40 by 48 at R 0.03, shutdown cost", "Cost", "Bound", "Gap", "Seconds"], rows
