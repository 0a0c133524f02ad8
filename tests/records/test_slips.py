"""Ordinary tables whose plain reading is wrong. Each gives the right answer, at once or after one question."""

import re
import shlex
from datetime import date, timedelta

import openpyxl
import pytest
from studies import write

import rcmsim
from rcmsim import InputError
from rcmsim.records.columns.answers import Answers
from rcmsim.records.history_table import read_history


def table(text):
    return write("a.csv", text.replace(" / ", "\n") + "\n")


def first_answer(cli, *command):
    """The result of doing what the first line of the question offers."""
    option = re.search(r"(?m)^  [A-Z].*: (--.*)$", cli(*command, status=2).err)[1]
    return cli(*command, *shlex.split(option), "--json").json


@pytest.mark.parametrize(
    "text",
    [
        "System,Text,Cost / Pump,Seal,100 / Pump,Pin,50 / Pump,Subtotal,150 / Fan,Belt,30 / Fan,Subtotal,30",
        "System,Text,Cost / Pump,Seal,100 / Pump,Pin,50 / Pump,,150 / Fan,Belt,30 / Fan,,30",
        "System,Cost,Completed / Pump,100,Yes / Fan,900,No / Pump,50,Yes / Fan,30,Yes",
        "System,Cost,Status,User status / Pump,150,TECO,OK / Fan,900,TECO,CANC / Fan,30,Closed Complete,",
        "System,Total cost,Labour cost,Parts cost / Pump,,100,50 / Fan,30,20,10",
        "System,Cost,Cancelled on / Pump,150, / Fan,900,2023-03-15 / Fan,30,",
        "System;Cost / Pump;150,00 zł / Fan;30,00 zł",
        "Baugruppe,Gesamtkosten Plan,Gesamtkosten Ist / Pump,1,150 / Fan,900,30",
    ],
)
def test_costs(text):
    assert [(row.name, row.cost) for row in rcmsim.pareto(table(text), by="cost").rows] == [("Pump", 150), ("Fan", 30)]


def test_an_order_that_happens_to_be_the_sum_of_two_others_counts():
    path = table("System,Cost / Pump,100 / Pump,50 / Pump,150 / Fan,30 / Fan,20")
    assert rcmsim.pareto(path, by="cost").rows[0].cost == 300


@pytest.mark.parametrize(
    "text",
    [
        "System,Labour cost,Material cost,Services / Pump,100,9.5,40.5 / Fan,10,8,12",
        "System,Labour,Parts,Contractor cost / Pump,90.5,9.5,50 / Fan,10,8,12",
        "System,Cost / Pump,100 / Pump,50 / Fan,30 / Välisumma,180 / Kaikki,180",
        "System,Cost / Pump,100 / ,25 / ,25 / Fan,30",
    ],
)
def test_costs_after_a_question(text, cli):
    assert [row["cost"] for row in first_answer(cli, "pareto", table(text), "--by", "cost")["rows"]] == [150, 30]


def test_an_amount_that_is_merged_over_several_rows_is_added_once():
    book = openpyxl.Workbook()
    for row in (["System", "Cost", "Downtime"], ["Pump", 100, 26], ["Pump"], ["Fan", 150, 30]):
        book.active.append(row)
    book.active.merge_cells("B2:B3")
    book.active.merge_cells("C2:C3")
    book.save("a.xlsx")
    page = "<table><tr><td>System<td>Cost<td>Downtime<tr><td>Pump<td rowspan=2>100<td rowspan=2>26<tr><td>Pump"
    for path in ("a.xlsx", write("a.xls", page + "<tr><td>Fan<td>150<td>30")):
        assert [(row.cost, row.downtime) for row in rcmsim.pareto(path, by="cost").rows] == [(150, 30), (100, 26)]


@pytest.mark.parametrize(
    "text",
    [
        "System,Date,Time down,Time up / A,2023-01-10,22:00,02:00 / B,2023-01-11,08:00,09:30",
        "System,Downtime,Yksikkö / A,4,h / B,90,min",
        "ASSETNUM,ACTSTART,ACTFINISH,DOWNTIME / A,2023-01-02 08:00,2023-01-02 12:00,1 / "
        "B,2023-01-02 08:00,2023-01-02 09:30,1 / B,2023-01-03 08:00,2023-01-03 18:00,0",
    ],
)
def test_downtime(text):
    assert [row.downtime for row in rcmsim.pareto(table(text), by="downtime").rows] == [4, 1.5]


def test_the_tasks_of_an_order_add_to_its_cost_and_not_to_its_count():
    row = rcmsim.pareto(table("ASSETNUM,ISTASK,ACTLABCOST / A,0,10 / A,1,5 / A,1,2 / A,0,3")).rows[0]
    assert (row.count, row.cost) == (2, 20)


@pytest.mark.parametrize("far", ["2012-02-16", "1900-01-01", "2203-01-01"])
def test_a_date_far_from_all_others_is_asked_about(far):
    days = [date(2022, 1, 1) + timedelta(70 * at) for at in range(8)]
    path = table("Date,System,Type / " + " / ".join(f"{day},Pump,CM" for day in (*days, far)))
    with pytest.raises(InputError, match=f'line 10.*is "{far}" right'):
        rcmsim.lives(path, system="Pump")
    assert rcmsim.lives(path, system="Pump", columns={"records": far}).failures == 8


def test_one_tag_at_two_sites_is_two_assets(cli):
    rows = " / ".join(f"{'NS'[day % 2]},P1,2023-01-0{day},Pump,CM" for day in range(1, 5))
    asked = first_answer(cli, "lives", table(f"Site,Asset,Date,System,Type / {rows}"), "--system", "Pump")
    maximo = cli("lives", table(f"SITEID,ASSETNUM,Date,System,Type / {rows}"), "--system", "Pump", "--json").json
    for found in (asked, maximo):
        assert [(life["asset"], life["time"]) for life in found["lives"]] == [("N P1", 2), ("S P1", 2)]


def test_an_empty_kind_of_work_can_be_answered_and_a_plural_is_pointed_out():
    path = table("Date,Text,Type / 2023-01-01,seal,X / 2023-01-05,seal, / 2023-01-06,seals,X / 2023-01-08,seal,X")
    found = rcmsim.lives(path, match="seal", corrective=["X"], planned=["empty"])
    assert [(life.time, life.status) for life in found.lives] == [(4, "suspended"), (3, "failed")]
    assert "add seals to --match" in found.notes[0]


def exponential_mean(found):
    return found["fits"]["exponential"]["parameters"]["mean"]["estimate"]


@pytest.mark.parametrize(
    "text",
    [
        'Hours,"Status (0=failed, 1=running)" / 100,0 / 200,0 / 300,1',
        "Hours,Censored (1=failed) / 100,1 / 200,1 / 300,0",
        "Hours,Event (suspended = 1) / 100,0 / 200,0 / 300,1",
        "Hours,Status,Priority / 100,F,1 / 200,F,3 / 300,S,2",
        "Cycles,Runout / 100, / 200, / 300,yes",
        "Pump,Hours / A,250 / B,350 / MTBF,300 / Std dev,71",
        "Number in State,State F or S,State End Time / 1,F,100 / 1,F,200 / 1,S,300",
    ],
)
def test_lives(text, cli):
    assert exponential_mean(cli("fit", table(text), "--json").json) == pytest.approx(300)


@pytest.mark.parametrize(
    "text",
    [
        "Hours,Failure date / 100,2020-01-01 / 200,2020-02-01 / 300,",
        "Hours,Removal reason / 300,Swap / 100,Leak / 200,Leak",
        "Hours to failure,Current hours / 100, / 200, / ,300",
        "Pump,Hours / P1,100 / P2,200 / P3,600 / Średnia,300",
        "Hours,Status / 100,2 / 200,2 / 300,1",
    ],
)
def test_lives_after_a_question(text, cli):
    assert exponential_mean(first_answer(cli, "fit", table(text))) == pytest.approx(300)


@pytest.mark.parametrize("running", ["9999-12-31", "31.12.9999", "still in service"])
def test_a_part_with_no_real_date_of_removal_is_running(running, cli):
    path = table(f"Installed,Removed / 2021-01-01,2021-01-11 / 2021-01-01,2021-01-21 / 2021-01-01,{running}")
    assert exponential_mean(cli("fit", path, "--answer", "until=2021-01-31", "--json").json) == pytest.approx(30)


@pytest.mark.parametrize(
    ("command", "text", "message"),
    [
        ("fit", "Hours / 100 / 200 /  / Suspensions / 300", 'rows under "Suspensions"'),
        ("fit", "Hours,Failures / 0-100,2 / 100-200,3", "holds a range"),
        ("fit", "Hours,Cumulative count / 100,2 / 200,5", "running totals"),
        ("fit", "Hours,Censored (1=rikki) / 100,1 / 200,0", "means failed"),
        ("trend", "Hours,Event / 100,failure / 250,failure / 150,failure / 300,end", "between events"),
        ("trend", "Hours,Total hours / 100,800 / 350,800 / 500,800", "end of the record"),
        ("trend", "Unit,Laite,Hours / Crude,A,10 / Crude,A,20 / Crude,B,30 / Crude,B,40", '"Laite" the unit'),
        ("pareto --by cost --answer state=none", "System,Cost,Valuta / A,1,SEK / B,2,EUR", "cannot be added"),
        ("pareto --by downtime", "System,Downtime (h.mm) / A,2.45", "2:45"),
    ],
)
def test_what_is_in_doubt_gives_no_result(command, text, message, cli):
    name, *options = command.split()
    assert message in cli(name, table(text), *options, status=2).err


@pytest.mark.parametrize(
    "text",
    [
        "Failure no,TBF / 4,1 / 3,2 / 2,4 / 1,8",
        "No,TBF / 2,4 / 4,1 / 1,8 / 3,2",
        "Stunden seit letztem Ausfall / 8 / 4 / 2 / 1",
        "Cumulative TBF / 8 / 12 / 14 / 15",
        "Failure,Hours / 1,8 / 2,12 / 3,14 / 4,15",
        "Date,Time / 2024-01-01,06:00 / 2024-01-09,06:00 / 2024-01-13,06:00 / 2024-01-15,06:00 / 2024-01-16,06:00",
        "Installed,Date / " + " / ".join(f"2024-01-01,2024-01-{day:02}" for day in (9, 13, 15, 16)),
    ],
)
def test_histories(text):
    assert [unit.failures.tolist() for unit in read_history(table(text)).units] == [[8, 12, 14, 15]]


def test_a_column_may_give_the_end_of_each_record():
    path = table("Pump,Hours,Total / A,100,800 / ,350,800 / B,200,900")
    units = read_history(path, Answers.of({"end": "Total", "blanks": "above"})).units
    assert [(unit.failures.tolist(), unit.end) for unit in units] == [([100, 350], 800), ([200], 900)]


@pytest.mark.parametrize("command", ["fit", "trend"])
def test_the_line_for_the_worksheet_is_in_hours_where_the_table_is_in_thousands(command, cli):
    ages, rates = [4, 6, 7, 7.5, 7.8, 8, 8.1, 8.2], []
    for heading, times in (("kilohours", 1), ("hours", 1000)):
        printed = cli(command, table(" / ".join([heading, *(f"{age * times:g}" for age in ages)]))).out
        study = write("s.yaml", f"format: 1\nmodes: [{{id: a, {printed.splitlines()[-1].strip()}}}]")
        assert "into the worksheet" in printed or "age_unit is h:" in printed
        rates.append(float(rcmsim.load(study).fleet.modes[0].life.cumulative_hazard(7000.0)))
    assert rates[0] == pytest.approx(rates[1], rel=1e-3)
