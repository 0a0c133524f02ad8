"""A plant beside RePyability, and the time for each job as a plant grows."""

from functools import partial
from typing import Any

import rcmsim
from benchmarks.engines import simulated
from benchmarks.measuring import Tables, best_times, loaded, process, written

PUMP, PUMP_REPAIR = {"scale": 1000, "shape": 2.5}, {"mu": 3.5, "sigma": 0.5}
_SCREEN, _SCREEN_REPAIR = {"scale": 4000, "shape": 1.5}, {"mu": 2.0, "sigma": 0.3}


def part(name: str, life: Any, duration: Any, **job: Any) -> dict[str, Any]:
    return {"id": name, "life": life, "corrective": {"duration": duration, **job}}


def component(life: dict[str, float], repair: dict[str, float]) -> dict[str, Any]:
    from surpyval import LogNormal, Weibull

    models = Weibull.from_params(list(life.values())), LogNormal.from_params(list(repair.values()))
    return dict(zip(("reliability", "repairability"), models, strict=True))


def _wearing() -> tuple[dict[str, Any], Any]:
    """A screen in series with two pumps out of three."""
    from repyability import RepairableRBD

    edges = [("in", "screen"), *(("screen", pump) for pump in "abc"), *((pump, "out") for pump in "abc")]
    components = {"screen": component(_SCREEN, _SCREEN_REPAIR)} | dict.fromkeys("abc", component(PUMP, PUMP_REPAIR))
    groups = {
        "screen": {"modes": [part("screen", {"weibull": _SCREEN}, {"lognormal": _SCREEN_REPAIR})]},
        "pumps": {"modes": [part("pump", {"weibull": PUMP}, {"lognormal": PUMP_REPAIR})], "size": 3, "needed": 2},
    }
    return {"groups": groups}, RepairableRBD(edges, components, k={"out": 2})


def _with_one_fitter() -> tuple[dict[str, Any], Any]:
    from repyability import RepairableRBD
    from surpyval import Exponential

    pump = {"reliability": Exponential.from_params([1 / 300]), "repairability": Exponential.from_params([1 / 40])}
    edges = [*(("in", name) for name in "abc"), *((name, "out") for name in "abc")]
    mode = part("pump", {"mtbf": 300}, {"exponential": {"mean": 40}}, crew="fitter")
    study = {"groups": {"pumps": {"modes": [mode], "size": 3, "needed": 2}}, "crews": {"fitter": 1}}
    return study, RepairableRBD(edges, dict.fromkeys("abc", pump), k={"out": 2}, repair_crews=1)


def beside_repyability() -> Tables:
    rows = []
    for name, made in (
        ("a screen and 2 of 3 pumps that wear", _wearing),
        ("2 of 3 pumps, one fitter", _with_one_fitter),
    ):
        study, diagram = made()
        span = {"simulation": {"horizon": 1e7, "warm_up": 1e5, "runs": 40}}
        ours, theirs = (
            rcmsim.evaluate(loaded(study | span), engine="fast").results[0].availability,
            diagram.mean_availability(),
        )
        if abs(ours.mean - theirs) > ours.high - ours.low or abs((ours.exact or theirs) - theirs) > 1e-8:
            raise SystemExit(f"the answers disagree: {ours} and {theirs}")
        exact = f"{100 * ours.exact:.5f}" if ours.exact else "-"
        rows.append(
            [name, f"{100 * theirs:.5f}", exact, f"{100 * ours.mean:.3f} ± {100 * (ours.high - ours.mean):.3f}"]
        )
    yield ["Availability, %", "RePyability 0.15", "Our exact value", "Our simulation"], rows


def large_plant(groups: int, years: float) -> dict[str, Any]:
    """Sections in series. Each has a single unit, pumps with a standby, and two trains side by side."""

    def modes(name: str, count: int) -> list[dict[str, Any]]:
        repair, task = {"lognormal": {"mean": 24, "sd": 12}}, {"kind": "discard", "duration": 6, "crew": "fitters"}
        lives = ({"scale": 6000 + 1500 * index, "shape": 2.5} for index in range(count))
        return [
            part(f"{name}-{index}", {"weibull": life}, repair, crew="fitters")
            | {"tasks": [task | {"interval": 0.6 * life["scale"]}]}
            for index, life in enumerate(lives)
        ]

    found, layout = {}, list[Any]()
    for section in range(groups // 4):
        unit, pumps, east, west = (f"{name}{section}" for name in ("unit", "pumps", "east", "west"))
        start = {"id": f"{pumps}-start", "fails_on_start": 0.02, "corrective": {"duration": 3}}
        found[pumps] = {"modes": [*modes(pumps, 4), start], "size": 3, "needed": 2, "standby": True}
        found |= {unit: {"modes": modes(unit, 1)}, east: {"modes": modes(east, 4)}, west: {"modes": modes(west, 4)}}
        layout += [unit, pumps, {"needed": 1, "of": [east, west]}]
    keys = {"crews": {"fitters": groups // 10 + 1}, "simulation": {"horizon": f"{years} years"}}
    return {"groups": found, "plant": {"lost_output_rate": 1000, "layout": layout}, **keys}


def growth() -> Tables:
    studies = {groups: large_plant(groups, 100) for groups in (20, 200)}
    fleets = {groups: loaded(study).fleet for groups, study in studies.items()}
    simulated(fleets[20], "fast", 1)  # compiles, or loads what was compiled
    times = best_times({str(n): partial(simulated, fleet, "fast", 4000 // n) for n, fleet in fleets.items()}, 5)
    each, rows = {int(groups): seconds / jobs for groups, (seconds, (jobs, _)) in times.items()}, []
    for groups, study in studies.items():
        with written(study) as path:
            memory = process("-m", "rcmsim", "evaluate", path, "--engine", "fast")
        rows.append([str(groups), f"{1 / each[groups]:,.0f}", f"{each[groups] / each[20]:.2f}", f"{memory:.0f}"])
    yield ["Groups", "Jobs/s on one core", "Time per job, against 20", "Peak MB of `evaluate`"], rows


def tables() -> Tables:
    yield from beside_repyability()
    yield from growth()
