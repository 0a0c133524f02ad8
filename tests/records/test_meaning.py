"""From cells to meaning: the shapes that people keep, the questions, and that each printed answer works."""

import math
import re
import shlex
import textwrap

import pytest
from studies import write

import rcmsim
from rcmsim import InputError
from rcmsim.records.columns.answers import Answers
from rcmsim.records.history_table import read_history
from rcmsim.records.life_table import read_life_data

INF = math.inf
ONE_OF_EACH = [(100, 100), (300, INF)]


def lives(text, **answers):
    data = read_life_data(write("a.csv", text), Answers.of(answers))
    return sorted(
        pair
        for *pair, count in zip(data.low, data.high, data.count, strict=True)
        for pair in [tuple(pair)] * int(count)
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Failures,Suspensions\n100,300\n200,\n", [(100, 100), (200, 200), (300, INF)]),
        ("Age,Failed,Suspended\n100,2,0\n300,0,1\n", [(100, 100), *ONE_OF_EACH]),
        ("Hours,Status\n100,left\n300,Right\n", [(0, 100), (300, INF)]),
        ("Lower bound,Upper bound\n*,100\n100,150\n300,*\n", [(0, 100), (100, 150), (300, INF)]),
        ("Hours,Failure mode\n100,Wear\n300,Still running\n", ONE_OF_EACH),
        ("Hours\n100 F\n300 S\n", ONE_OF_EACH),
        ("Hours\n100\n300+\n", ONE_OF_EACH),
        ("Life\n100 h\n12.5 days\n", [(100, 100), (300, 300)]),
        ("Serial,Start,End,Status\nA,1000,1100,F\nB,1100,1400,S\n", ONE_OF_EACH),
        ("Hours at fitting,Hours at removal,Failed\n50,150,yes\n900,1200,no\n", ONE_OF_EACH),
        ("Start,End,Count\n0,100,1\n100,300,1\n", [(0, 100), (100, 300)]),
        ("Fitted,Removed,Status\n1.1.2021,11.4.2021,failed\n1.1.2021,28.10.2021,ok\n", ONE_OF_EACH),
        ("Truck,Hours,Cost\nA,100,7\nA,200,9\nB,300,7\n", [(100, 100), (200, 200), (300, 300)]),
    ],
)
def test_the_shapes_of_life_data(text, expected):
    assert lives(text) == expected


def test_a_part_that_was_never_removed_runs_to_the_date_that_is_given():
    text = "Installed,Removed\n2021-01-01,2021-04-11\n2021-01-01,\n"
    with pytest.raises(InputError, match="until="):
        lives(text)
    assert lives(text, until="2021-10-28") == ONE_OF_EACH


def history(text, **answers):
    found = read_history(write("a.csv", text), Answers.of(answers))
    return [(unit.entry, unit.failures.tolist(), unit.end) for unit in found.units]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Hours between failures\n30\n20\n10\n", [(0, [30, 50, 60], 60)]),
        ("Date,Days\n2020-01-21,20\n2020-01-01,9\n2020-01-31,10\n2020-03-01,30\n", [(0, [9, 29, 39, 69], 69)]),
        ("Unit,Date\nA,2020-01-01\nA,2020-01-11\nB,2021-01-01\nB,2021-01-31\n", [(0, [10], 10), (0, [30], 30)]),
        ("Hours,Event,Count\n5,failure,2\n7,failure,0\n9,end,0\n", [(0, [5, 5], 9)]),
        ("Hours,Event\n9,end\n7,failure\n4,start\n", [(4, [7], 9)]),
    ],
)
def test_the_shapes_of_a_history(text, expected):
    assert history(text) == expected


def test_since_counts_the_first_date_too():
    assert history("Date\n2020-01-11\n2020-01-31\n", since="2020-01-01") == [(0, [10, 30], 30)]


def pareto(text, by, **options):
    return [(row.name, getattr(row, by)) for row in rcmsim.pareto(write("a.csv", text), by=by, **options).rows]


SAP = """Order;Order Type;Priority;Bas. start date;Basic fin. date;Description;Functional Loc.;Equipment;Main WorkCtr;\
Planner group;System status;User Status;System Condition;TotalPlnndCosts;Total act.costs;Currency;Breakdown dur.;Unit
4000101;PM01;High;01.02.2024;02.02.2024;Seal leaks;A-01;P-101;MECH;North;TECO CNF  PRC;OK;0;900,00;1.100,50;EUR;90;MIN
4000107;PM01;Low;03.04.2024;04.04.2024;Seal leaks;A-01;P-101;MECH;South;CLSD NCMP;OK;1;900,00;7,00;EUR;9;H
4000230;PM02;Low;05.06.2024;06.06.2024;Belt worn;A-02;F-201;ELEC;North;CLSD GMPS;HOLD;0;5.000,00;200,00;EUR;2;H
4000231;PM02;Low;07.08.2024;08.08.2024;Belt worn;A-02;F-201;ELEC;North;REL  PCNF;OK;0;50,00;10,00;EUR;0;H
"""
MAXIMO = """WONUM,DESCRIPTION,STATUS,WORKTYPE,ASSETNUM,LOCATION,SITEID,WOPRIORITY,FAILURECODE,REPORTDATE,ACTLABHRS,\
ESTLABCOST,ACTINTLABCOST,ACTOUTLABCOST,ACTLABCOST,ACTMATCOST,ACTTOOLCOST,ACTSERVCOST
1001,Seal leaks,CLOSE,CM,P-101,BR300,BED,1,PUMPS,2024-01-01 08:00,2,900,60,40,100,50,0,0
1002,Seal leaks,COMP,EM,P-101,BR300,BED,2,PUMPS,2024-01-31 08:00,3,900,10,0,10,0,5,0
1003,Belt worn,CAN,CM,F-201,BR400,BED,1,FANS,2024-02-01 08:00,0,900,0,0,0,0,0,0
1004,Belt worn,COMP,PM,F-201,BR400,BED,1,FANS,2024-03-01 08:00,1,900,20,5,25,0,0,8
"""


def test_sap_and_maximo_exports_get_no_question():
    assert pareto(SAP, "cost") == [("P-101", 1100.5), ("F-201", 200)]
    assert pareto(SAP, "downtime") == [("F-201", 2), ("P-101", 1.5)]
    assert pareto(MAXIMO, "cost") == [("P-101", 165), ("F-201", 33)]
    assert pareto(MAXIMO, "count") == [("P-101", 2), ("F-201", 1)]
    assert [(life.time, life.status) for life in rcmsim.lives("a.csv", match="seal").lives] == [(30, "failed")]


def test_a_cost_that_is_the_sum_of_others_is_their_total():
    assert pareto("System,Labour cost,Parts cost,Job cost\nA,1,2,3\nB,4,0,4\n", "cost") == [("B", 4), ("A", 3)]


def test_an_hour_that_two_outages_of_one_asset_share_counts_once():
    rows = [("L1", "A", 8, 18), ("L1", "B", 9, 20), ("L2", "B", 9, 12)]
    text = "".join(f"{asset},{name},2025-01-02,{a}:00,2025-01-02,{b}:00\n" for asset, name, a, b in rows)
    assert pareto("Asset,System,Start date,Start time,End date,End time\n" + text, "downtime") == [("A", 10), ("B", 5)]


def test_words_are_ranked_and_the_cumulative_share_counts_an_order_once():
    path = write("a.csv", "Text,Cost\nReplace the BUCKET pin,6\nbucket: bucket cracked,3\nL/H track,1\n")
    rows = rcmsim.pareto(path, by="cost", words=True).rows
    assert [(row.name, row.share, row.cumulative) for row in rows] == [
        ("bucket", 0.9, 0.9),
        ("pin", 0.6, 0.9),
        ("cracked", 0.3, 0.9),
        ("track", 0.1, 1.0),
    ]


def test_lives_in_days_go_by_whole_words_and_keep_their_unit_into_a_study(cli):
    days = [("01-01", "Pin worn"), ("01-11", "pin"), ("01-15", "pinion"), ("02-10", "BUSH gone"), ("02-15", "oil")]
    write("a.csv", "Date,Type,Text\n" + "".join(f"2024-{day},CM,{text}\n" for day, text in days))
    found = cli("lives", "a.csv", "--match", "pin,bush", "--out", "lives.csv", "--json").json
    assert ([life["time"] for life in found["lives"]], found["unit"]) == ([10, 30, 5], "day")
    study = write("s.yaml", "format: 1\nmodes: [{id: a, life: {fit: exponential, data: lives.csv}}]")
    assert rcmsim.load(study).fleet.modes[0].life.mean == pytest.approx(24 * 45 / 2)


@pytest.mark.parametrize(
    ("heading", "readings", "expected"),
    [
        ("Odometer", [5000, 6000, 0, 8000, 9500], [1000, 1500]),
        ("Odometer", [0, 91_000, 92_000, 93_500], [1000, 1500]),
        ("Odometer", [0, 1000, 2500], [1000, 1500]),
        ("Odometer", [5000, 6000, 7500, 85_000], [1000, 1500]),
        ("Odometer", [500, 60_000, 61_000, 62_500], [1000, 1500]),
        ("Engine hours", [100, 600, 1300, 2300], [500, 700]),
    ],
)
def test_a_reading_that_cannot_be_right_ends_no_life(heading, readings, expected):
    rows = "".join(f"2024-{month + 1:02}-15,Pump,CM,{reading}\n" for month, reading in enumerate(readings))
    found = rcmsim.lives(write("a.csv", f"Date,System,Type,{heading}\n{rows}"), system="pump")
    assert [life.time for life in found.lives] == expected


def test_with_no_dates_a_job_with_no_reading_still_parts_two_lives():
    path = write("a.csv", "System,Type,Meter\nPump,CM,100\nPump,CM,\nPump,CM,900\nPump,CM,1000\n")
    assert [life.time for life in rcmsim.lives(path, system="pump").lives] == [100]


ORDERS = "Asset,System,Type,Meter,{}\nA,Pump,{},100,{}\nA,Pump,CM,300,{}\nA,Pump,CM,700,{}\n"


@pytest.mark.parametrize(
    ("command", "text", "named"),
    [
        ("fit", "Hours,Tila\n10,rikki\n20,ehjä\n30,rikki\n", "Tila"),
        ("fit", "Hours,Kpl\n1000,1\n2000,7\n3000,2\n", "Kpl"),
        ("fit", "Hours,Status,Od\n100,F,0\n200,S,150\n300,F,90\n", "Od"),
        ("fit", "Hours,Muut\n100,350.5\n200,120\n300,\n", "Muut"),
        ("fit", "Hours,Mode\n100,Wear\n200,Sold\n300,Wear\n", "Sold"),
        ("fit", "Start,End,Status\n10,50,F\n70,95,S\n20,31,F\n", "Start"),
        ("trend", "Hours\n50\n20\n70\n30\n", "Hours"),
        ("trend", "Laite,Hours\nK1,10\nK1,20\nK2,30\nK2,45\n", "Laite"),
        ("trend", "Hours,Event\n10,failure\n20,failure\n25,failure\n30,huolto\n", "huolto"),
        ("lives --system Pump", ORDERS.format("Status", "CM", "COMP", "WFUND", "COMP"), "WFUND"),
        ("lives --system Pump", ORDERS.format("Vaihe", "CM", "COMP", "peruttu", "COMP"), "Vaihe"),
        ("lives --system Pump", ORDERS.format("Text", "Planned repair", "a", "b", "c"), "Planned repair"),
        ("pareto --by cost", "System,Cost A,Cost B\nPump,1.5,2\nFan,3,5\n", "Cost A"),
        ("pareto --by downtime", "System,Downtime (tuntia)\nPump,1\nFan,3\n", "tuntia"),
        ("pareto --by cost", "System,Cost\nPump,€1.200\nFan,€3\n", "€1.200"),
    ],
)
def test_a_question_names_its_cause_and_each_answer_that_it_prints_settles_it(command, text, named, cli, capsys):
    from rcmsim.cli import run

    name, *options = command.split()
    question = cli(name, write("a.csv", text), *options, status=2).err
    asked, answers = question.splitlines()[0], re.findall(r"(?m)^  [A-Z].*: (--.*)$", question)
    lines = textwrap.dedent(question.partition("--columns:\n")[2]).splitlines()
    assert named in asked and len(answers) == len(lines) >= 2
    statuses = []
    for answer, line in zip(answers, lines, strict=True):
        for given in (shlex.split(answer), ["--columns", str(write("kept.yaml", line))]):
            statuses.append(run([name, "a.csv", *options, *given]))
            assert asked not in capsys.readouterr().err
    assert statuses[0] == statuses[1] == 0 or statuses[-1] == 0


@pytest.mark.parametrize(
    ("command", "text", "message"),
    [
        ("pareto --by downtime", "System,Downtime (shifts)\nA,1\n", "shifts, which cannot be converted to h"),
        ("pareto --by cost", "System,Cost\nA,$1\nB,€2\n", r"mixes \$ and EUR"),
        ("trend", "Hours,Event\n5,failure\n9,end\n9,end\n", "2 end rows"),
        ("fit", "Life\n100\n300 S\n", "seconds or suspended"),
    ],
)
def test_what_cannot_be_right_is_refused(command, text, message, cli):
    name, *options = command.split()
    assert re.search(message, cli(name, write("a.csv", text), *options, status=2).err)


def test_a_file_of_answers_is_checked_and_never_overwritten(cli):
    table, kept = write("a.csv", "System,Cost\nA,1\n"), write("kept.yaml", "dates: day-first\naset: Truck\n")
    assert re.search('line 2.*"asset"', cli("pareto", table, "--columns", kept, status=2).err)
    assert "one of the inputs" in cli("pareto", table, "--columns", kept, "--out", kept, status=2).err


def mean_life(table, keys="", top="", **settings):
    write("a.csv", table)
    study = write("s.yaml", f"format: 1\n{top}\nmodes: [{{id: a, life: {{fit: exponential, data: a.csv{keys}}}}}]")
    loaded = rcmsim.load(study, set=settings)
    return loaded.fleet.modes[0].life.mean, " ".join(loaded.fleet.notes)


def test_a_study_converts_the_unit_of_its_table_once():
    days = "Age (days)\n10\n30\n"
    assert mean_life(days)[0] == pytest.approx(480)
    assert mean_life(days, ", times: 24")[0] == pytest.approx(480)
    assert mean_life(days, top="fleet: {use_per_day: {h: 10}}")[0] == pytest.approx(200)
    assert mean_life(days, ", times: 0.5")[0] == pytest.approx(240)
    assert mean_life(days, **{"modes.a.life.mean": "x2"})[0] == pytest.approx(960)
    with pytest.raises(InputError, match="in km, and nothing converts that to h"):
        mean_life("Age (km)\n10\n30\n")


def test_a_stored_study_still_opens_and_is_warned_of_a_doubt_until_it_is_answered():
    table = "Hours,Tila\n100,rikki\n200,ehjä\n300,rikki\n"
    life, notes = mean_life(table)
    assert life == pytest.approx(200) and 'Warning: a.csv: is "Tila" the status?' in notes
    write("kept.yaml", "status: Tila\nfailed: rikki")
    life, notes = mean_life(table, ", columns: kept.yaml")
    assert life == pytest.approx(300) and "Until then" not in notes
