"""Small studies, written the way a user would write them."""

from pathlib import Path

import yaml

import rcmsim

ROOT = Path(__file__).parent.parent
SCENARIOS, DATA = ROOT / "scenarios", ROOT / "worksheets" / "data"
TRUCKS = SCENARIOS / "truck-cooling.yaml"


def write(name, text, encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return Path(name)


def scenario(*modes, file="study.yaml", **keys):
    return write(file, yaml.safe_dump({"format": 1, **keys, "modes": list(modes)}, sort_keys=False))


def study(*modes, **keys):
    return rcmsim.load(scenario(*modes, **keys))


def weibull(scale, shape):
    return {"weibull": {"scale": scale, "shape": shape}}


def exponential(mean):
    return {"exponential": {"mean": mean}}


def power_law(rate, shape):
    return {"power_law": {"rate": rate, "shape": shape}}


def mode(life, *tasks, id="part", corrective=None, **keys):
    named = [{"id": f"{id}-{index}", **task} for index, task in enumerate(tasks)]
    return {"id": id, "life": life, "corrective": corrective or {"parts": 500}, "tasks": named, **keys}


def discard(interval=None, **keys):
    return {"kind": "discard", "interval": interval, "parts": 100, **keys}


def long_run(horizon, size=20, runs=12):
    return {"fleet": {"size": size}, "simulation": {"horizon": horizon, "warm_up": horizon / 10, "runs": runs}}


def as_written(project, **options):
    return rcmsim.evaluate(project, **{"engine": "fast", **options}).results[0]


def agrees(estimate, value, within=0.03):
    """Near the value, and with a confidence interval that, twice as wide, holds it."""
    error = abs(estimate.mean - value)
    return error <= within * abs(value) and error <= estimate.high - estimate.low + 1e-4 * abs(value)


def register(text):
    """The `fleet` of a study with this register."""
    return {"register": str(write("assets.csv", text))}


def events_of(project, engine="fast"):
    return list(rcmsim.evaluate(project, events=True, engine=engine).events)


EVERLASTING = weibull(1e12, 5)
DAY_SHIFT = {"days": "mon-fri", "from": "07:00", "to": "15:00"}


def plant(groups, file="study.yaml", **keys):
    keys = {"plant": {"lost_output_rate": 1000}} | keys
    return rcmsim.load(write(file, yaml.safe_dump({"format": 1, "groups": groups, **keys}, sort_keys=False)))


def group(*modes, **keys):
    return {"modes": list(modes), **keys}


def failing(name, mtbf, hours, *tasks, **keys):
    """A mode with a constant hazard, whose repair takes an exponential time."""
    return mode(exponential(mtbf), *tasks, id=name, corrective={"duration": exponential(hours)}, **keys)


def over(hours, runs=20):
    return {"horizon": hours, "warm_up": hours / 20, "runs": runs}
