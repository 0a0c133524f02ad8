import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from studies import ROOT

pytestmark = pytest.mark.install


def call(*command, **options):
    return subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True, **options).stdout


def test_a_first_study_runs_outside_the_checkout_from_a_wheel_built_from_a_git_url():
    shutil.copytree(ROOT, "source", ignore=shutil.ignore_patterns(".*", "__pycache__"))
    git = [
        "git",
        "-C",
        "source",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.com",
        "-c",
        "commit.gpgsign=false",
    ]
    for step in (["init"], ["add", "."], ["commit", "-m", "source"]):
        call(*git, *step)
    call(sys.executable, "-m", "pip", "wheel", "--no-deps", f"git+{Path('source').resolve().as_uri()}")
    call(sys.executable, "-m", "pip", "install", "--no-deps", "--target", "site", *Path().glob("*.whl"))
    site = Path("site").resolve()
    Path("empty").mkdir()
    here = {"cwd": "empty", "env": os.environ | {"PYTHONPATH": str(site)}}
    assert call(sys.executable, "-c", "import rcmsim; print(rcmsim.__file__)", **here).startswith(str(site))

    def rcmsim(*arguments):
        return call(sys.executable, "-m", "rcmsim", *arguments, **here)

    trucks = rcmsim("evaluate", "--interval", "500:2500:250", "--set", "fleet.size=1", "--runs", 2, "--json")
    assert json.loads(trucks)["best"]["interval"] == 1000
    rcmsim("init", "examples", "--examples")
    assert "No gaps" in rcmsim("check", "examples/scenarios/haul-trucks.yaml")
    rcmsim("init", ".")
    assert "No gaps" in rcmsim("check")
    assert "Replace at" in rcmsim("evaluate", "--runs", 2) and "run to failure" in rcmsim("decide")
    rcmsim("report", "--out", "report", "--runs", 2, "--set", "fleet.size=1", "--interval", "3000,4000")
    assert sorted(os.listdir("empty/report")) == ["report.html", "results.xlsx"]
