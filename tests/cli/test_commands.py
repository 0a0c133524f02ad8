import csv
import os
import subprocess
import sys
from pathlib import Path

import pytest
from studies import DATA, SCENARIOS, TRUCKS, discard, mode, scenario, weibull, write

import rcmsim
from rcmsim.reporting.files import written_whole

QUICK = ("--set", "fleet.size=10", "--runs", 3, "--engine", "fast")


def python(code, **options):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True, **options).stdout


def imported_by(*arguments):
    code = f"import sys; from rcmsim.cli import run; assert run({list(map(str, arguments))}) == 0; print(*sys.modules)"
    return set(python(code).splitlines()[-1].split())


def test_commands_import_only_what_they_need():
    heavy = {"numba", "scipy.stats", "matplotlib", "reliability", "pandas"}
    assert not imported_by("--help") & {*heavy, "numpy", "scipy", "simpy", "pydantic"}
    assert not imported_by("evaluate", "--set", "fleet.size=1", "--runs", 2) & heavy
    assert not imported_by("fit", DATA / "cooling.csv") & heavy


def test_the_public_names_all_load():
    assert all(callable(getattr(rcmsim, name)) for name in rcmsim.__all__)


def test_with_no_scenario_it_says_which_it_uses(cli):
    assert "bundled truck example" in cli("check").err
    cli("init", ".")
    assert "scenario.yaml in this folder" in cli("check").err


def test_init_never_overwrites(cli):
    write("worksheet.yaml", "my work")
    cli("init", ".", status=2)
    assert os.listdir() == ["worksheet.yaml"] and Path("worksheet.yaml").read_text() == "my work"


@pytest.mark.parametrize(
    "arguments",
    [
        ("evaluate", "--interval", "500:2500:250", *QUICK),
        ("evaluate", SCENARIOS / "trucks.yaml", *QUICK),
        ("evaluate", SCENARIOS / "metrorail.yaml", "--schedule", SCENARIOS / "metrorail-today.csv", *QUICK),
        ("compare", TRUCKS, SCENARIOS / "trucks.yaml", *QUICK),
        ("sensitivity",),
        ("sensitivity", "--vary", "emergency.wait=x1,x8"),
        ("sensitivity", "--vary", "emergency.wait=5,40", "--vary", "scheduled.wait=1:9:4"),
        ("sensitivity", "--vary", "emergency.wait=5:40", "--method", "sobol", "--samples", 16),
        ("sensitivity", "--vary", "emergency.wait=5,40", "--vary", "scheduled.wait=1,9", "--method", "factorial"),
        ("sensitivity", "--method", "data", "--samples", 50),
        ("fit", DATA / "cooling.csv"),
        ("trend", DATA / "compressor-history.csv"),
        ("pareto", DATA / "repairs-by-system.csv", "--by", "downtime"),
    ],
    ids=lambda arguments: " ".join(Path(str(own)).name for own in arguments[:4]),
)
def test_every_command_gives_a_table_that_fits_a_csv_and_a_plot(cli, arguments):
    lines = cli(*arguments, "--out", "a.csv", "--plot", "a.svg").out.splitlines()
    assert len(lines) > 5 and max(map(len, lines)) <= 100
    assert len(Path("a.csv").read_text().splitlines()) > 1 and "<text" in Path("a.svg").read_text()


def test_the_event_log_adds_up_to_its_run(cli):
    row = cli("evaluate", SCENARIOS / "trucks.yaml", *QUICK, "--runs", 1, "--events", "log.csv", "--json").json[
        "results"
    ][0]
    events = list(csv.DictReader(Path("log.csv").read_text().splitlines()))
    in_service = 10 * 10 * 8766 - sum(float(event["stopped"]) for event in events)
    assert sum(float(event["cost"]) for event in events) / (in_service / 3) == pytest.approx(
        row["cost_per_hour"]["mean"]
    )


def test_users_text_stays_text_in_the_terminal_a_csv_and_a_plot(cli):
    write("orders.csv", "System,Cost\n=cmd|1,5\n\x1b[2Jwipe,4\n$a$ and $\\b$,3\n")
    shown = cli("pareto", "orders.csv", "--out", "a.csv", "--plot", "a.svg").out
    assert "\x1b" not in shown and "\\x1b[2Jwipe" in shown
    assert "'=cmd|1" in Path("a.csv").read_text() and "$a$ and $\\b$" in Path("a.svg").read_text()


@pytest.mark.parametrize(
    "output", [("--out", "study.yaml"), ("--out", "nowhere/a.csv"), ("--out", "."), ("--plot", "a.gif")]
)
def test_an_output_that_cannot_be_kept_is_refused_and_the_input_is_safe(cli, output):
    before = scenario(mode(weibull(9, 2), discard(4))).read_text()
    cli("evaluate", "study.yaml", *output, status=2)
    assert os.listdir() == ["study.yaml"] and Path("study.yaml").read_text() == before


def test_an_interrupted_write_leaves_the_earlier_file():
    write("a.csv", "earlier")
    with pytest.raises(KeyboardInterrupt), written_whole(Path("a.csv"), Path("b.csv")) as drafts:
        drafts[0].write_text("half")
        raise KeyboardInterrupt
    assert os.listdir() == ["a.csv"] and Path("a.csv").read_text() == "earlier"


def test_compiled_code_works_with_nowhere_to_cache_it():
    write(
        "kernel.py",
        "from rcmsim.common.compiling import compiled\ndef f(x): return x + 1\nf.__module__ = 'rcmsim.simulation'",
    )
    code = "import kernel; print(kernel.compiled(kernel.f)(1))"
    assert python(code, env=os.environ | {"RCMSIM_CACHE": str(write("a-file", "").resolve())}) == "2\n"


def test_the_examples_are_copied_whole_and_never_over_other_files(cli):
    cli("init", "mine", "--examples")
    assert "No gaps" in cli("check", "mine/scenarios/haul-trucks.yaml").out
    Path("mine/scenarios/trucks.yaml").write_text("edited")
    assert "already holds scenarios" in cli("init", "mine", "--examples", status=2).err
    assert Path("mine/scenarios/trucks.yaml").read_text() == "edited"
