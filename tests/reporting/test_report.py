import json
import math
import os
import shutil
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from studies import SCENARIOS, TRUCKS, discard, exponential, mode, register, scenario, weibull, write

import rcmsim
from rcmsim.advice.what_if.terms import Factor, terms_of
from rcmsim.common.words import about
from rcmsim.reporting import contents
from rcmsim.reporting.page.what_if import what_if_data
from rcmsim.reporting.text import report_summary
from rcmsim.reporting.text.amounts import adding_up
from rcmsim.reporting.text.report_reasons import mode_decisions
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


def reported(path, **request):
    return contents.report_contents(rcmsim.load(path), contents.Request(**request), Computing("fast"))


def cost_at(terms, factors):
    return sum(amount * math.prod(factors.get(own, 1) for own in product) for product, amount in terms.items())


PATHS = {
    "emergency.parts": ["modes.part.corrective.parts", "modes.part.corrective.overhead"],
    "emergency.labour": ["modes.part.corrective.labour_rate"],
    "emergency.downtime": ["emergency.downtime_rate"],
    "emergency.wait": ["emergency.wait"],
    "scheduled.parts": ["tasks.part-0.parts"],
    "scheduled.labour": ["tasks.part-0.labour_rate"],
    "scheduled.downtime": ["scheduled.downtime_rate"],
    "scheduled.wait": ["scheduled.wait"],
}


def priced_study(task=None, **keys):
    repair = {"parts": 500, "overhead": 70, "duration": 3, "labour_rate": 40}
    part = mode(weibull(900, 3), discard(400, labour_rate=30, **{"duration": 2} | (task or {})), corrective=repair)
    stops = {"emergency": {"wait": exponential(9), "downtime_rate": 20}, "scheduled": {"wait": 2, "downtime_rate": 5}}
    return scenario(part, fleet={"size": 4}, labour_during_wait=True, **{"simulation": {"runs": 3}} | stops | keys)


@pytest.mark.parametrize("queues", [False, True])
def test_every_slider_offered_gives_what_evaluate_gives(queues):
    path = priced_study({"crew": "c", "duration": 30}, crews={"c": 1}) if queues else priced_study()
    report = reported(path, as_written=True)
    offered = [slider["name"] for slider in what_if_data(report)["sliders"]]
    assert offered == [name for name in PATHS if not (queues and "wait" in name)]
    factors = {name: 0.5 + index for index, name in enumerate(offered)}
    changed = rcmsim.load(path, set={own: f"x{factor}" for name, factor in factors.items() for own in PATHS[name]})
    shown = cost_at(terms_of(report.ours), {Factor(*name.split(".")): factor for name, factor in factors.items()})
    assert shown == pytest.approx(rcmsim.evaluate(changed, engine="fast").results[0].cost_per_hour.mean)


def test_a_curve_is_the_exact_cost_where_there_is_one_and_shades_what_evaluate_rules_out():
    part = mode(weibull(900, 3), discard(400), consequences=["safety"], tolerable_mtbf=3000)
    path = scenario(part, mode(weibull(500, 2), discard(200), id="other"), fleet={"size": 3})
    curve, _ = reported(path, as_written=True, task="part-0", interval="200:800:200").curves
    rows = rcmsim.evaluate(path, task="part-0", interval="200:800:200").results
    expected = [row.cost_per_hour.exact - rows[1].cost_per_hour.exact for row in rows]
    assert [sum(point.change.values()) for point in curve.points] == pytest.approx(expected, abs=1e-9)
    assert [point.status for point in curve.points] == [row.risks[0].status for row in rows]
    assert {point.status for point in curve.points} == {"met", "missed"}


def test_a_curve_among_shared_stops_is_near_the_simulation():
    inspection = {"kind": "on_condition", "service": "A", "pf_interval": 1200, "parts": 30, "then": {"parts": 200}}
    parts = mode(weibull(3000, 3), inspection, corrective={"parts": 4000}), mode(weibull(2000, 3), discard(900), id="b")
    keys = {"services": {"A": {"interval": 250, "duration": 1}}, "scheduled": {"wait": 6, "downtime_rate": 30}}
    path = scenario(*parts, fleet={"size": 20}, **keys)
    curve = next(own for own in reported(path, as_written=True).curves if own.sweep.task.id == "part-0")
    intervals = [point.task.interval for point in curve.points[:-1]]
    assert intervals == [125, 250, 500, 750, 1000] and curve.points[3].status == "late"
    costs = [
        row.cost_per_hour.mean
        for row in rcmsim.evaluate(path, task="part-0", interval=intervals, engine="fast").results
    ]
    changes = [sum(point.change.values()) for point in curve.points]
    assert changes == pytest.approx([cost - costs[1] for cost in costs], rel=0.05, abs=0.005)


def test_a_curve_is_simulated_where_queues_and_shared_stops_put_its_formula_far_out():
    repair = {"parts": 500, "duration": 30, "crew": "c"}
    part = mode(weibull(900, 3), discard(300, duration=10, crew="c"), corrective=repair)
    path = scenario(part, **QUEUED | {"fleet": {"size": 20}, "scheduled": {"downtime_rate": 20}})
    (curve,) = reported(path, as_written=True, interval="150,300,600").curves
    rows = rcmsim.evaluate(path, interval="150,300,600", engine="fast").results[:3]
    changes = [row.cost_per_hour.mean - rows[1].cost_per_hour.mean for row in rows]
    assert curve.is_simulated
    assert [sum(point.change.values()) for point in curve.points[:3]] == pytest.approx(changes, rel=0.1)


def test_a_curve_of_a_task_on_two_clocks_names_both_and_takes_given_intervals_as_evaluate_does():
    part = mode(weibull(90_000, 3), discard(["40000 km", "1 month"]), consequences=["safety"], tolerable_mtbf=2e6)
    path = scenario(part, age_unit="km", fleet={"use_per_day": {"h": 10, "km": 400}})
    (own,) = what_if_data(reported(path, as_written=True))["curves"]
    assert own["unit"] == "month" and own["points"][-2]["name"] == "80,000 km or 2 months"
    assert [point["name"] for point in own["points"] if point["isPlan"]] == ["40,000 km or 1 month"]
    (given,) = what_if_data(reported(path, as_written=True, interval="15000,25000"))["curves"]
    rows = rcmsim.evaluate(path, interval="15000,25000").results[:2]
    shown = [(point["name"], point["status"]) for point in given["points"][1:3]]
    assert shown == [(row.plan, row.risks[0].status) for row in rows] == [("15,000 km", "met"), ("25,000 km", "missed")]


def test_a_short_horizon_is_not_passed_off_as_the_long_run():
    path = scenario(mode(weibull(40_000, 4), discard(20_000)), fleet={"size": 30}, simulation={"horizon": "2 years"})
    cost = reported(path, as_written=True).ours.cost_per_hour
    assert cost.mean == pytest.approx(cost.exact, rel=0.03)


def test_a_plan_whose_failures_come_ever_more_often_has_no_long_run(cli):
    path = scenario(mode(weibull(9000, 2.5), discard(), repair="minimal"))
    own, proposed = (" ".join(cli("report", path, *more, *QUICK).out.split()) for more in (["--as-written"], []))
    assert "over 10 years" in own and "in the long run" not in own
    assert "that averages" in proposed and "saves" not in proposed


def test_what_a_task_is_worth_is_simulated_with_the_queues_that_leaving_it_out_would_make():
    repair = {"parts": 500, "duration": 30, "crew": "c"}
    path = scenario(mode(weibull(900, 3), discard(300), corrective=repair), **QUEUED | {"fleet": {"size": 20}})
    report = reported(path, as_written=True)
    rows = rcmsim.evaluate(path, engine="fast").results
    more = sum(report.curves[0].points[-1].change.values())
    assert more == pytest.approx(rows[1].cost_per_hour.mean - rows[0].cost_per_hour.mean, rel=0.05)
    assert f"about {about(more * report.hours_a_year, 2)} a year more" in next(mode_decisions(report)).reason


def test_the_guesses_are_the_weightiest_and_say_when_a_limit_is_lost():
    part = mode(weibull(900, 3), discard(400, parts=1), corrective={"parts": 9000}, consequences=["safety"])
    path = scenario(part | {"tolerable_mtbf": 4000}, fleet={"size": 3})
    swings = {swing.guess.path: swing for swing in reported(path, as_written=True).swings}
    assert list(swings) == ["modes.part.corrective.parts", "modes.part.life", "tasks.part-0.parts"]
    costs = [
        rcmsim.evaluate(rcmsim.load(path, set={"modes.part.life": f"x{factor}"})).results[0].cost_per_hour.exact
        for factor in (1, 0.8, 1.25)
    ]
    assert swings["modes.part.life"].changes == pytest.approx([cost - costs[0] for cost in costs[1:]])
    assert swings["modes.part.life"].limits_lost == (("part",), ())


@given(st.lists(st.floats(-1e9, 1e9).filter(lambda value: abs(value) > 1e-4), min_size=1, max_size=30))
def test_rounded_figures_add_up_to_their_rounded_total(values):
    cells, total = adding_up(values)
    shown = [Decimal(cell.text.replace(",", "")) for cell in (*cells, total)]
    assert sum(shown[:-1]) == shown[-1]
    assert [float(own) for own in shown[:-1]] == pytest.approx(
        values, abs=0.002 * max(map(abs, [*values, sum(values)]))
    )


@pytest.mark.parametrize(
    ("task", "said"),
    [
        (discard(400, mandatory=True), "nothing to choose"),
        (discard(800, mandatory=True), "misses its limit"),
    ],
)
def test_where_no_plan_can_be_proposed_the_one_as_written_is_reported(cli, task, said):
    part = mode(weibull(900, 3), task, consequences=["safety"], tolerable_mtbf=3000)
    others = [mode(weibull(500, 2), discard(200), id="other")] * ("limit" in said)
    shown = " ".join(cli("report", scenario(part, *others), *QUICK).out.split())
    assert said in shown and "The plan as written costs" in shown and "saves" not in shown


def test_the_workbook_opens_on_the_plan_and_its_worksheets_import_back(cli, monkeypatch):
    monkeypatch.setattr(contents, "MAX_SHEET_EVENTS", 50)
    both = write(
        "both.yaml",
        f"format: 1\nworksheets: [{SCENARIOS}/../worksheets/cooling.yaml, {SCENARIOS}/../worksheets/pump-set.yaml]",
    )
    cli("report", both, "--task", "replace-cooling", "--interval", "500,1000", *QUICK)
    plan = cli("plan", both, *QUICK[:-2], "--tasks", "tasks.xlsx", "--json").json
    book = openpyxl.load_workbook("r/results.xlsx")
    assert [*book.sheetnames[:3], *book.sheetnames[-2:]] == ["Plan", "Task list", "Forecast", "Events", "Runs"]
    assert list(book["Task list"].values) == list(openpyxl.load_workbook("tasks.xlsx").active.values)
    runs = [run for run in book["Runs"].values if run[0] == "Proposed"]
    mean = sum(run[2] for run in runs) / sum(run[3] for run in runs)
    assert mean == pytest.approx(plan["results"][0]["cost_per_hour"]["mean"])
    assert len(book["Forecast"]._charts) == 1 and "cut short" in book["Events"]["A1"].value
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


@pytest.fixture
def page():
    """In Chromium. It may complain of nothing, and ask for nothing but the file."""
    from playwright.sync_api import sync_playwright

    problems, requests = [], []
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet).new_page()
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", problems.append)
        page.on("request", lambda request: requests.append(request.url.partition(":")[0]))
        yield page
    assert not problems and set(requests) <= {"file", "data"}


def column(page, table, place):
    cells = page.locator(f"#{table} tbody td:nth-child({place})").all()
    return [float(cell.get_attribute("data-value")) for cell in cells]


@pytest.mark.browser
@pytest.mark.parametrize(
    ("example", "slider", "paths"),
    [
        ("trucks", "emergency.downtime", ["emergency.downtime_rate"]),
        ("haul-trucks", "scheduled.downtime", ["scheduled.downtime_rate"]),
        ("pumping-station", "lost_output", ["plant.lost_output_rate"]),
    ],
)
def test_each_example_shows_the_numbers_of_the_other_commands(cli, page, monkeypatch, example, slider, paths):
    study, plans, plan_project = SCENARIOS / f"{example}.yaml", [], contents.plan_project
    # One search serves both commands, since a search that the time limit stops is not repeatable.
    monkeypatch.setattr(contents, "plan_project", lambda *given: plans.append(plan_project(*given)) or plans[0])
    monkeypatch.setattr("rcmsim.advice.plan.planning.plan_project", lambda *given: plans[0])
    cli("report", study, "--time-limit", 5, "--out", "r")
    plan = cli("plan", study, "--out", "plan.yaml", "--json").json
    years = cli("forecast", "plan.yaml", "--json").json["years"]
    page.goto(Path("r/report.html").resolve().as_uri())
    assert Path("r/report.html").stat().st_size < 3e6
    costs = [plan["results"][at]["cost_per_hour"]["mean"] for at in (0, 1, 3)]
    assert column(page, "plans", 4) == pytest.approx(costs)
    assert float(page.get_attribute("#verdict", "data-total")) == pytest.approx(costs[0])
    assert column(page, "spend", 2) == pytest.approx([year["spend"]["mean"] for year in years])
    totals = [column(page, table, 2)[-1] for table in ("cost-by-cause", "cost-by-kind")]
    assert totals == pytest.approx([column(page, "plans", 3)[0]] * 2)
    if plan["savings"]:
        assert column(page, "saving", 2)[-1] == pytest.approx(plan["saving_per_year"]["mean"])
    for table in page.locator("table.chart").all():
        *parts, total = (Decimal(cell.replace(",", "")) for cell in table.locator("td.n").all_inner_texts())
        assert sum(parts) == total
    tasks = {task["task"]: task for task in plan["tasks"]}
    for option in page.locator("#task option").all():
        page.select_option("#task", option.get_attribute("value"))
        task = tasks[option.get_attribute("data-task")]
        star = " ".join(page.locator("#chart .planned").all_text_contents())
        assert (f"the plan: {task['interval']:,g} " if task["interval"] else "the plan: without") in star
    page.fill(f'input[name="{slider}"]', "2.5")
    settings = [own for path in paths for own in ("--set", f"{path}=x2.5")]
    dearer = cli("evaluate", "plan.yaml", *settings, "--json").json["results"][0]["cost_per_hour"]
    moved = float(page.get_attribute("#verdict", "data-total"))
    assert moved > 1.04 * costs[0] and moved == pytest.approx(dearer["mean"], rel=0.03)  # the span is another
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 680, "height": 1024})  # the printed part of an A4 sheet
    assert page.locator("#summary").bounding_box()["height"] < 1024
    page.emulate_media(media="screen")
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


@pytest.mark.browser
def test_the_sliders_and_the_shade_of_a_plan_as_written(cli, page):
    sweep = ("--interval", "500:2500:250")
    cli("report", TRUCKS, "--as-written", *sweep, *QUICK)
    page.goto(Path("r/report.html").resolve().as_uri())
    page.fill('input[name="emergency.downtime"]', "4")
    page.fill('input[name="emergency.wait"]', "2.5")
    settings = ("--set", "emergency.downtime_rate=x4", "--set", "emergency.wait=x2.5")
    own, rows = (
        cli("evaluate", TRUCKS, *more, *QUICK[:-2], *settings, "--json").json["results"] for more in ((), sweep)
    )
    total = float(page.get_attribute("#verdict", "data-total"))
    assert total == pytest.approx(own[0]["cost_per_hour"]["mean"])
    changes = [cost - total for cost in json.loads(page.get_attribute("#chart", "data-costs"))]
    *by_formula, without = (row["cost_per_hour"]["exact"] - own[0]["cost_per_hour"]["exact"] for row in rows)
    assert changes[:-1] == pytest.approx(by_formula)
    assert changes[-1] == pytest.approx(without, rel=0.02)  # this one is simulated
    assert "At these prices, 750 h would cost" in page.inner_text("#about-curve")
    assert page.locator("#chart .shade").count() == sum(row["risks"][0]["status"] != "met" for row in rows[:-1]) > 0
    cli("report", hostile_study(), *QUICK[:-1], "hostile")
    page.goto(Path("hostile/report.html").resolve().as_uri())
    assert page.inner_text("h1") == HOSTILE


def test_a_round_figure_is_not_moved_to_make_a_table_add_up():
    cells, total = adding_up([36_000, 9_124, 7_333, 5_514])
    assert [cell.text for cell in (*cells, total)] == ["36,000", "9,130", "7,330", "5,510", "57,970"]


def test_a_lead_time_that_the_stock_only_just_covers_is_among_the_guesses():
    part = mode(
        exponential(3000), corrective={"parts": 3000, "overhead": 900, "duration": 4, "labour_rate": 100, "spare": "s"}
    )
    keys = {"spares": {"s": {"stock": 24, "lead_time": 700}}, "emergency": {"wait": 2, "downtime_rate": 500}}
    path = scenario(part, fleet={"size": 60}, **keys)
    report = reported(path, as_written=True)
    longer = rcmsim.evaluate(rcmsim.load(path, set={"spares.s.lead_time": "x2"}), engine="fast").results[0]
    assert report.swings[0].guess.path == "spares.s.lead_time"
    assert report.swings[0].changes[1] == pytest.approx(
        longer.cost_per_hour.mean - report.ours.cost_per_hour.mean, rel=0.1
    )


def test_the_first_page_says_when_a_guess_could_undo_the_saving_and_that_the_spend_rises():
    part = mode(weibull(900, 3), discard(parts=400), corrective={"parts": 400, "duration": 10})
    path = scenario(part, fleet={"size": 5}, emergency={"downtime_rate": 80})
    report = reported(path)
    swing, interval = report.swings[0], report.tasks[0].interval
    half = rcmsim.load(path, set={swing.guess.path: "x0.5"})
    ours, today = (row.cost_per_hour.exact for row in rcmsim.evaluate(half, interval=interval).results)
    assert min(swing.savings) < 0 and swing.savings[0] == pytest.approx(today - ours, abs=0.01)
    assert "today's plan is cheaper by" in report_summary.guesses_table(report).rows[0][2]
    assert "the spend rises" in next(report_summary.about_saving(report))


def test_the_first_page_names_the_parts_with_no_age_and_those_with_no_life():
    parts = [mode(weibull(900, 3), id=name) for name in ("engine", "tyre")]
    others = mode(exponential(900), id="lamp"), {"id": "frame"}
    report = reported(scenario(*parts, *others, fleet=register("asset,engine\nA,500\n")), as_written=True)
    assert "No age is given for tyre, so" in " ".join(report_summary.about_spend(report))
    assert "The failures of frame are in none" in " ".join(report_summary.warnings(report))


def test_a_curve_is_in_the_unit_that_its_interval_was_typed_in():
    path = scenario(mode(weibull(30_000, 3), discard("30 months")))
    (curve,) = what_if_data(reported(path, as_written=True))["curves"]
    assert curve["unit"] == "month" and [point["name"] for point in curve["points"][2:4]] == ["24 months", "30 months"]


def test_the_first_page_shows_a_risk_that_rises_within_its_limit():
    part = mode(weibull(900, 3), discard(100), consequences=["safety"], tolerable_mtbf=3000)
    report = reported(scenario(part))
    assert "The risk from part is over twice today's" in " ".join(report_summary.warnings(report))
    failed = 1 - math.exp(-((100 / 900) ** 3))
    in_use = 100 * (1 - failed / 4)  # the integral of the survival, to its first term
    assert report_summary.limits_table(report).rows[0][-1].text == f"{about(in_use / failed)} h"
