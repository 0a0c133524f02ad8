"""The list that a planner loads, and the plan's other outputs."""

import csv

import openpyxl
from studies import discard, exponential, mode, scenario, weibull


def test_each_task_stands_under_its_service_in_words_and_text_stays_text(cli):
    look = {"kind": "on_condition", "description": "=Look at it", "pf_interval": 600, "then": {"parts": 50}}
    path = scenario(
        mode(
            weibull(4000, 3), look | {"duration": 0.5, "people": 2, "crew": "bays"} | {"parts": 1}, cause="$x^$ wears"
        ),
        mode(weibull(1000, 3), discard(50, spare="kit"), id="belt"),
        mode(exponential(900), discard(100), id="lamp"),
        services={"A": {"interval": [250, "1 month"], "description": "Grease", "duration": 2}},
        crews={"bays": 2},
        spares={"kit": {}},
    )
    done = cli("plan", path, "--tasks", "list.csv", "--plot", "plan.png")
    cli("plan", path, "--tasks", "list.xlsx")
    with open("list.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    columns = ("Service", "Task", "Frequency", "Unit", "Or sooner at", "Trade", "People", "Hours", "Parts")
    assert [[row[name] for name in columns] for row in rows] == [
        ["A", "Grease", "250", "h", "1 month", "", "1", "2", ""],
        ["A", "'=Look at it", "250", "h", "1 month", "bays", "2", "0.5", ""],
        ["", "Replace belt", "500", "h", "", "", "1", "0", "kit"],
    ]
    cells = list(openpyxl.load_workbook("list.xlsx").active.iter_rows())[2]
    assert (cells[2].value, cells[2].data_type, cells[3].value) == ("=Look at it", "s", 250)
    assert "part ($x^$ wears): =Look at it" in done.out and "No longer done\n  lamp" in done.out
