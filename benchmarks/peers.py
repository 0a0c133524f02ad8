"""The fast engine beside RePyability's compiled one, failure for failure."""

from functools import partial
from itertools import pairwise
from typing import Any

from repyability import RepairableRBD

from benchmarks.measuring import Tables, best_times, loaded
from benchmarks.plain_simpy import LIVES
from benchmarks.plants import PUMP, PUMP_REPAIR, component, part
from rcmsim.simulation.estimating import outcome_of
from rcmsim.simulation.runs import Computing, simulate
from rcmsim.theory.exact import Exact

HOURS, HISTORIES = 100 * 8766.0, 300
_REPAIR = {"mu": 2.0, "sigma": 0.17}


def _in_series() -> tuple[dict[str, Any], dict[str, Any], Any]:
    """As the parts of one asset, and as five machines that age while another is down, as RePyability's do."""
    lives = {name: {"scale": scale, "shape": shape} for name, (scale, shape) in zip("abcde", LIVES, strict=False)}
    modes = [part(name, {"weibull": life}, {"lognormal": _REPAIR}) for name, life in lives.items()]
    parts = {name: component(life, _REPAIR) for name, life in lives.items()}
    plant = {"groups": {mode["id"]: {"modes": [mode]} for mode in modes}}
    return {"modes": modes}, plant, RepairableRBD(list(pairwise(["in", *lives, "out"])), parts)


def _two_out_of_three(*, has_crew: bool) -> tuple[dict[str, Any], Any]:
    mode = part("pump", {"weibull": PUMP}, {"lognormal": PUMP_REPAIR}, **({"crew": "fitter"} if has_crew else {}))
    study = {"groups": {"pumps": {"modes": [mode], "size": 3, "needed": 2}}, "crews": {"fitter": 1}}
    edges = [*(("in", name) for name in "abc"), *((name, "out") for name in "abc")]
    pumps = dict.fromkeys("abc", component(PUMP, PUMP_REPAIR))
    return study, RepairableRBD(edges, pumps, k={"out": 2}, repair_crews=1 if has_crew else None)


def _ours(fleet: Any) -> tuple[float, float]:
    outcome = outcome_of(next(simulate([fleet], range(HISTORIES), Computing("fast"))), Exact())
    return float(outcome.by_run.failures.sum()), outcome.availability.mean


def _theirs(diagram: Any) -> float:
    found = diagram.availability(HOURS, mc_samples=HISTORIES, seed=1, engine="numba", control_variate=False)
    return float(found.system_uptime / (HOURS * HISTORIES))


def tables() -> Tables:
    asset, machines, series = _in_series()
    cases = {
        "five Weibull parts in series": (asset, series),
        "the same as a plant of five machines": (machines, series),
        "two out of three": _two_out_of_three(has_crew=False),
        "two out of three, one crew": _two_out_of_three(has_crew=True),
    }
    rows = []
    for name, (study, diagram) in cases.items():
        fleet = loaded(study | {"simulation": {"horizon": HOURS}}).fleet
        times = best_times({"ours": partial(_ours, fleet), "theirs": partial(_theirs, diagram)}, rounds=9)
        (seconds, (failures, ours)), (their_seconds, theirs) = times.values()
        if abs((1 - ours) / (1 - theirs) - 1) > 0.03:
            raise SystemExit(f"the answers disagree for {name}: {ours} and {theirs}")
        # It does not count its failures. Ours are as many, or 2 % fewer where parts rest during a stop.
        speeds = (f"{failures / each:,.0f}" for each in (seconds, their_seconds))
        rows.append([name, *speeds, f"{their_seconds / seconds:.1f}"])
    yield ["", "Our failures/s", "RePyability's", "Times as fast"], rows
