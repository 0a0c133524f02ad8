"""Timing that is fair on a busy machine, and the study that the engines are measured on."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import psutil
import yaml

import rcmsim

ROOT = Path(__file__).parent.parent
FIRST_RELEASE = "33b9ea1640be1a2af6c29fc97c4e47543911a790"
Tables = Iterator[tuple[list[str], Any]]


def best_times(works: dict[str, Callable[[], Any]], rounds: int = 3) -> dict[str, tuple[float, Any]]:
    """The least seconds of each, and its result. They take turns, so that a slow spell falls on all alike."""
    found: dict[str, tuple[float, Any]] = {}
    for _ in range(rounds):
        for name, work in works.items():
            start = time.perf_counter()
            result = work()
            found[name] = min(time.perf_counter() - start, found.get(name, (1e9,))[0]), result
    return found


@contextmanager
def first_release() -> Iterator[Path]:
    """A folder that holds its package, from the git history."""
    archive = subprocess.run(["git", "archive", FIRST_RELEASE, "rcmsim"], cwd=ROOT, capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder)


def process(*arguments: object, package: Path = ROOT) -> float:
    """Runs Python with these arguments, and returns its peak of memory in MB, with that of its children."""
    peak, quiet = 0, subprocess.DEVNULL
    python = [sys.executable, "-P", *map(str, arguments)]
    paths = {"PYTHONPATH": os.pathsep.join(map(str, (package, ROOT)))}
    with psutil.Popen(python, env=os.environ | paths, stdout=quiet, stderr=quiet) as running:
        while running.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(one.memory_info().rss for one in (running, *running.children())))
            time.sleep(0.01)
    if running.returncode:
        raise SystemExit(f"failed: {arguments}")
    return peak / 1e6


def command(*arguments: object) -> Callable[[], float]:
    """A command of rcmsim, ready for `best_times`."""
    return partial(process, "-m", "rcmsim", *arguments)


@contextmanager
def written(scenario: dict[str, Any]) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "scenario.yaml")
        path.write_text(yaml.safe_dump({"format": 1, **scenario}))
        yield path


def loaded(scenario: dict[str, Any]) -> Any:
    with written(scenario) as path:
        return rcmsim.load(path)


def fleet_study(assets: int = 300, modes: int = 20, years: float = 10, *, limited: bool = False) -> dict[str, Any]:
    """What plain_simpy.py simulates. When `limited`, every job takes a crew and every repair a spare."""
    crew, spare = ({"crew": "fitters"}, {"spare": "kit"}) if limited else ({}, {})
    repair = {
        "duration": {"lognormal": {"mu": 2.0, "sigma": 0.17}},
        "overhead": 400,
        "labour_rate": 80,
        **crew,
        **spare,
    }
    task = {
        "kind": "discard",
        "duration": {"lognormal": {"mu": 0.5, "sigma": 0.14}},
        "overhead": 300,
        "labour_rate": 80,
    }
    lives = [{"scale": 1400 + 600 * (i % 20), "shape": 1.5 + 0.25 * (i % 20 % 8)} for i in range(modes)]
    return {
        "fleet": {"size": assets},
        "emergency": {"wait": {"uniform": {"low": 10, "high": 20}}, "downtime_rate": 250},
        "scheduled": {"wait": {"uniform": {"low": 10, "high": 12}}, "downtime_rate": 50},
        "crews": {"fitters": assets * modes // 700},
        "spares": {"kit": {"stock": assets * modes // 280, "lead_time": 24}},
        "simulation": {"horizon": f"{years} years"},
        "modes": [
            {
                "id": f"m{i}",
                "life": {"weibull": life},
                "corrective": repair,
                "tasks": [{**task, **crew, "interval": 0.6 * life["scale"]}],
            }
            for i, life in enumerate(lives)
        ],
    }
