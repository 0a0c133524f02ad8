import pandas as pd
import pytest
from studies import DATA, write

import rcmsim
from rcmsim import InputError

HEAD = "Asset,Date,System,Work type,Meter,Status\n"


def lives(rows, **options):
    lines = [f"T1,2024-01-{day + 1:02},{row}\n" for day, row in enumerate(rows)]
    result = rcmsim.lives(write("orders.csv", HEAD + "".join(lines)), system="Pump", **options)
    return [(life.time, life.status[0]) for life in result.lives], " ".join(result.notes)


def test_pareto_agrees_with_pandas():
    path = DATA / "loader-work-orders.csv"
    totals = pd.read_csv(path, skiprows=1).groupby("System")["Cost"].sum().sort_values(ascending=False)
    frame = rcmsim.pareto(path, by="cost").to_frame()
    assert list(frame["name"]) == list(totals.index)
    assert list(frame["cumulative"]) == pytest.approx(list(totals.cumsum() / totals.sum()))


def test_parts_of_the_cost_are_added_unless_there_is_a_total():
    assert rcmsim.pareto(write("a.csv", "System,Labour cost,Parts cost,Cost centre\nA,1,2,900\n")).rows[0].cost == 3
    assert rcmsim.pareto(write("a.csv", "System,Labour cost,Total cost\nA,1,3\n")).rows[0].cost == 3


def test_quotes_escaped_with_a_backslash_stay_in_their_cell():
    rows = rcmsim.pareto(write("a.csv", 'System,Cost\n"Line \\"A\\", left",5\n"L\\H pin",4\n'), by="cost").rows
    assert [(row.name, row.cost) for row in rows] == [('Line "A", left', 5), ("L\\H pin", 4)]


def test_jobs_end_lives_and_the_last_reading_suspends_the_one_still_running():
    rows = ["Pump,Breakdown,100,", "Pump,Inspection,150,", "Pump,PM,300,", "Pump,Emergency,350,", "Fan,PM,900,"]
    assert lives(rows)[0] == [(200, "s"), (50, "f"), (550, "s")]
    assert lives(rows, from_new=True)[0][0] == (100, "f")


def test_repeated_and_open_orders_are_reported_and_left_out():
    found, notes = lives(["Pump,PM,100,done", "Pump,Breakdown,300,done", "Pump,Breakdown,300,done", "Pump,PM,500,Open"])
    assert found == [(200, "f")]
    assert "as the job before (line 4)" in notes and "still open (line 5)" in notes


def test_no_life_spans_a_meter_that_runs_backwards():
    mistyped, notes = lives(["Pump,PM,1000,", "Fan,PM,120,", "Pump,Breakdown,1400,"])
    assert mistyped == [(400, "f")] and "backwards" in notes
    replaced, notes = lives(
        ["Pump,PM,1000,", "Fan,PM,1300,", "Fan,PM,20,", "Pump,Breakdown,90,", "Pump,Breakdown,250,"]
    )
    assert replaced == [(300, "s"), (160, "f")] and "backwards" in notes


def test_what_is_ambiguous_names_the_option_that_settles_it():
    path = write("a.csv", HEAD + "T1,01/02/2024,Pump,PM01,100,\nT1,03/02/2024,Pump,PM01,300,\n")
    with pytest.raises(InputError, match="--dates day-first"):
        rcmsim.lives(path, system="Pump", corrective=["pm01"])
    with pytest.raises(InputError, match="--corrective"):
        rcmsim.lives(path, system="Pump", dates="day-first")
    assert rcmsim.lives(path, system="Pump", dates="day-first", corrective=["pm01"]).failures == 1


def test_a_closing_date_that_dates_the_orders_is_not_called_unused():
    rows = "A,Pump,Breakdown,Done,2024-01-01\nA,Pump,Breakdown,Done,2024-03-01\n"
    result = rcmsim.lives(write("orders.csv", f"Asset,System,Work type,Status,Closed\n{rows}"), system="Pump")
    assert [life.time for life in result.lives] == [60]
    assert '"Closed" as date' in result.notes[0] and "not used" not in result.notes[0]
