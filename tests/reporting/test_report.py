import json
import os
import shutil
from pathlib import Path

import openpyxl
import pytest
from studies import SCENARIOS, TRUCKS, discard, exponential, mode, scenario, weibull, write

import rcmsim
from rcmsim.advice import candidates, ranking
from rcmsim.reporting import contents
from rcmsim.reporting.workbook import sheets
from rcmsim.reporting.worksheet_rows import worksheet_rows
from rcmsim.simulation.runs import Computing

HOSTILE = "=1+1 </script><img src=x onerror=alert(1)> $a$ {{ 7 * 7 }}"
QUICK = ("--set", "fleet.size=5", "--runs", 2, "--engine", "fast", "--out", "r")
QUEUED = {"crews": {"c": 1}, "fleet": {"size": 4}, "emergency": {"wait": 3, "downtime_rate": 20}}


def hostile_study():
    part = mode(
        weibull(900, 3), discard(400), id=HOSTILE, cause=HOSTILE, corrective={"parts": 500, "duration": 9, "crew": "c"}
    )
    return scenario(part, name=HOSTILE, currency="</b>$", **QUEUED)


def costs_by_terms(table, factors):
    costs = list(table.costs)
    for term in table.terms:
        weight = 1.0
        for index in term.sliders:
            weight *= factors.get(table.sliders[index].path, 1) - 1
        costs = [cost + weight * change for cost, change in zip(costs, term.change, strict=True)]
    return costs


@pytest.mark.parametrize(
    ("keys", "task", "has_waits"),
    [
        ({}, discard(), True),
        ({}, discard(opportunity_age=1e6), True),
        ({"simulation": {"horizon": 9000}}, discard(opportunity_age=1e6), False),
        ({"crews": {"c": 1}}, discard(crew="c", duration=30), False),
    ],
    ids=["by formula", "simulated lifecycles", "a simulated horizon", "with a queue"],
)
def test_every_slider_offered_gives_what_evaluate_gives(keys, task, has_waits):
    circumstances = {
        "emergency": {"wait": exponential(9), "downtime_rate": 20},
        "scheduled": {"wait": 2, "downtime_rate": 5},
    }
    part = mode(weibull(900, 3), task, corrective={"parts": 500, "duration": 3, "labour_rate": 40})
    path = scenario(part, fleet={"size": 4}, labour_during_wait=True, **circumstances, **keys)
    table = contents.report_contents(rcmsim.load(path, runs=2), None, [300, 600], Computing("fast"), 1).what_if
    factors = {slider.path: 0.5 + index for index, slider in enumerate(table.sliders)}
    changed = rcmsim.load(path, set={path: f"x{factor}" for path, factor in factors.items()}, runs=2)
    expected = ranking.comparable_costs(rcmsim.evaluate(changed, interval=[300, 600], engine="fast").results)
    assert costs_by_terms(table, factors) == pytest.approx(expected)
    assert ("emergency.wait" in factors, not table.withheld) == (has_waits, has_waits)


def test_each_candidate_is_simulated_once(monkeypatch):
    plans, simulate = [], candidates.simulate

    def watched(fleets, *arguments, **options):
        plans.extend(fleet.modes[0].tasks[0].interval for fleet in fleets)
        return simulate(fleets, *arguments, **options)

    monkeypatch.setattr(candidates, "simulate", watched)
    contents.report_contents(rcmsim.load(TRUCKS, runs=2), None, [500, 1000], Computing("fast"), 1)
    assert plans == [500, 1000, None, 1015]


def test_the_workbook_holds_numbers_and_charts_and_its_worksheets_import_back(cli, monkeypatch):
    monkeypatch.setattr(contents, "MAX_SHEET_EVENTS", 50)
    both = write(
        "both.yaml",
        f"format: 1\nworksheets: [{SCENARIOS}/../worksheets/cooling.yaml, {SCENARIOS}/../worksheets/pump-set.yaml]",
    )
    cli("report", both, "--task", "replace-cooling", "--interval", "500,1000", *QUICK)
    book = openpyxl.load_workbook("r/results.xlsx")
    assert book.sheetnames[:6] == ["Summary", "Sweep", "Decisions", "Task list", "Worksheets", "Events"]
    runs = list(book["1,000 h"].values)[1:]
    assert sum(run[1] for run in runs) / sum(run[2] for run in runs) == pytest.approx(book["Sweep"]["C3"].value)
    assert len(book["Sweep"]._charts) == 2 and "cut short" in book["Events"]["A1"].value
    assert [row[2] for row in book["Task list"].values][1:] == [
        "replace-cooling",
        "read-vibration",
        "test-relief-valve",
    ]
    cli("import", "r/results.xlsx", "--out", "back.yaml")
    before, after = (list(worksheet_rows(rcmsim.load(path))) for path in (both, "back.yaml"))
    assert after == before


def test_users_text_stays_text_in_the_page_and_the_workbook(cli):
    cli("report", hostile_study(), *QUICK)
    page = Path("r/report.html").read_text("utf-8")
    assert page.count("</script>") == 2 and "<img src=x" not in page and "&lt;/script&gt;" in page
    cells = [cell for sheet in openpyxl.load_workbook("r/results.xlsx") for row in sheet for cell in row]
    assert HOSTILE in {cell.value for cell in cells} and all(cell.data_type != "f" for cell in cells)


def test_a_report_that_fails_leaves_the_earlier_one_whole(cli, monkeypatch):
    def disk_full(*_):
        raise OSError(28, "No space left on device")

    Path("r").mkdir()
    write("r/report.html", "earlier")
    monkeypatch.setattr(sheets, "write_workbook", disk_full)
    assert "No space left" in cli("report", hostile_study(), *QUICK, status=2).err
    assert os.listdir("r") == ["report.html"] and Path("r/report.html").read_text() == "earlier"
    write("r/~$results.xlsx", "")
    assert "open in Excel" in cli("report", hostile_study(), *QUICK, status=2).err


@pytest.mark.browser
def test_the_sliders_in_chromium(cli):
    from playwright.sync_api import sync_playwright

    sweep, factors = (
        ("--interval", "500:2500:250"),
        {"emergency.downtime_rate": 4, "emergency.wait": 2.5, "tasks.replace-cooling.parts": 0.5},
    )
    cli("report", TRUCKS, *sweep, *QUICK)
    cli("report", hostile_study(), *QUICK[:-1], "hostile")
    settings = [own for path, factor in factors.items() for own in ("--set", f"{path}=x{factor}")]
    expected = cli("evaluate", TRUCKS, *sweep, *QUICK[:-2], *settings, "--json").json
    problems, requests = [], []
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet).new_page()
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", problems.append)
        page.on("request", lambda request: requests.append(request.url.partition(":")[0]))
        page.goto(Path("r/report.html").resolve().as_uri())
        assert "Advised: 1,000 h, at 2.11" in page.inner_text("#verdict")
        for path, factor in factors.items():
            page.fill(f'input[data-path="{path}"]', str(factor))
        shown = json.loads(page.get_attribute("#verdict", "data-costs"))
        assert shown == pytest.approx([row["cost_per_hour"]["exact"] for row in expected["results"]])
        assert expected["advised"]["interval"] == 750 and "Advised: 750 h" in page.inner_text("#verdict")
        page.set_viewport_size({"width": 360, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        page.goto(Path("hostile/report.html").resolve().as_uri())
        assert page.inner_text("h1") == HOSTILE
    assert not problems and set(requests) <= {"file", "data"}
