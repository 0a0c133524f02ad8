import csv
import io
import zipfile
from datetime import date
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from studies import DATA, discard, mode, study, write

import rcmsim
from rcmsim import InputError
from rcmsim.common.numbers import readings
from rcmsim.records.columns.answers import Answers
from rcmsim.records.files import workbook as workbooks
from rcmsim.records.history_table import read_history
from rcmsim.records.life_table import read_life_data
from rcmsim.records.schedule import read_schedule

LIVES = [["time", "status"], [1452.5, "failed"], [1063, "suspended"], [980.25, "failed"], [12400, "failed"]]
HISTORY = [["unit", "time", "event"], ["é1", 1034.5, "failure"], ["é1", 2200, "end"], ["B", 15.25, "failure"]]
ORDERS = [
    ["Asset", "Date", "System", "Work type", "Meter", "Cost"],
    ["T1", date(2024, 1, 10), "Cooling", "Breakdown", 1200, 1450.5],
    ["T1", date(2024, 9, 21), "Brakes", "Breakdown", 2900.5, 80],
    ["T1", date(2024, 6, 1), "Cooling", "Planned", 2200, 300],
]
SCHEDULE = [["mode", "1", "2", "3"], ["é1", "-", "M", "R"], ["B", "R", "-", "-"]]
READERS = {
    "lives": (LIVES, lambda path: [own.tolist() for own in list(vars(read_life_data(path)).values())[:4]]),
    "history": (HISTORY, lambda path: [(own.failures.tolist(), own.end) for own in read_history(path).units]),
    "pareto": (ORDERS, lambda path: [(row.name.lower(), row.cost) for row in rcmsim.pareto(path, by="cost").rows]),
    "orders": (ORDERS, lambda path: [(life.time, life.status) for life in rcmsim.lives(path, system="cooling").lives]),
    "schedule": (SCHEDULE, lambda path: read_schedule(path, {"é1": "MR", "B": "R"}, 3)[0]),
}


def saved(rows, separator=",", number=str, text=str, day=str, encoding="utf-8", above="", below="", ending="\n"):
    file = io.StringIO()
    for row in rows:
        own = [
            text(cell) if isinstance(cell, str) else day(cell) if isinstance(cell, date) else number(cell)
            for cell in row
        ]
        csv.writer(file, delimiter=separator, lineterminator=ending).writerow(own)
    return write("table.csv", above + file.getvalue() + below, encoding)


def workbook(rows, *others):
    book = openpyxl.Workbook()
    for row in [["Exported records"], [], *([None, *row] for row in rows)]:
        book.active.append(row)
    for other in others:
        sheet = book.create_sheet("Other")
        for row in other:
            sheet.append(row)
    book.save("table.xlsx")
    return Path("table.xlsx")


def european(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


WAYS = {
    "excel in Europe": lambda rows: saved(
        rows, ";", european, day=lambda d: f"{d:%d.%m.%Y}", encoding="cp1252", ending="\r\n"
    ),
    "unicode text": lambda rows: saved(rows, "\t", encoding="utf-16"),
    "marked": lambda rows: saved(rows, encoding="utf-8-sig", day=lambda d: f"{d:%m/%d/%y} 1:30 PM"),
    "thousands and currency": lambda rows: saved(
        rows, number=lambda value: f"${value:,.2f}", day=lambda d: f"{d:%d-%b-%y}"
    ),
    "spaced thousands": lambda rows: saved(rows, "|", lambda value: european(value).replace(".", "\u00a0")),
    "shouted and padded": lambda rows: saved(
        rows, text=lambda cell: f" {cell.upper()} ", day=lambda d: f"{d:%B %d, %Y}"
    ),
    "titled": lambda rows: saved(rows, above="Records of the fleet, by time\nPrinted 2024-12-01\n\n", below="\n,,\n"),
    "declared separator": lambda rows: saved(rows, ";", above="sep=;\n", ending="\r"),
    "gaps and a repeated header": lambda rows: saved([*rows[:2], [], rows[0], *rows[2:]]),
    "workbook": lambda rows: workbook(rows, [["Notes"], ["none"]]),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("kind", READERS)
def test_every_way_of_saving_gives_the_clean_result(kind, way):
    rows, read = READERS[kind]
    assert read(saved(rows)) == read(WAYS[way](rows))


@given(st.decimals(-(10**9), 10**9, places=2))
def test_a_number_reads_back_in_either_style(value):
    assert readings(f"{value:,}")[0] == readings(european(value))[1] == float(value)


@pytest.mark.parametrize(
    ("text", "failures"),
    [
        ("H,C\n5,0\n6,1\n7,0\n", 2),
        ("Age (km),Failed\n5,no\n6,yes\n7,no\n", 1),
        ("hours,suspended\n5,\n6,x\n7,\n", 2),
        ("time,event,count\n5,1,4\n6,0,9\n", 4),
        ("5\n6\n7\n", 3),
        ("time,status\n(h),\n5 h,F\n６ hours,F\n", 2),
        ("life\n5,5\n6,25\n", 2),
        ("time,mark\n5,F\n6,S\n", 1),
        ("start,end\n,5\n5,9\n9,\n", 2),
    ],
)
def test_what_counts_as_a_failure(text, failures):
    assert read_life_data(write("a.csv", text)).failures == failures


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,status\n5,0\n6,1\n", "--failed-value"),
        ("time;status\n1,452;F\n980;S\n", "(?s)line 2.*--decimal"),
        ("time\n5\n-75\n", "line 3.*-75 is negative"),
        ("time\n5\nsoon\n", 'line 3.*"soon" is not a usable number'),
        ("time\n5 h\n2 km\n", "line 3.*in km, which cannot be converted to h"),
        ("time\n5\n0\n", "line 3.*failure at age 0"),
        ("time,status\n5,suspended\n", "no failures"),
        ("time,status\n5,failed\n6,mended\n", 'line 3.*"mended"'),
        ("time,status\n5,failed\n1,452,failed\n7,failed\n", "line 3.*more cells"),
        ('time,note\n5,"open\n6,b\n7,c\n', "line 2.*quote"),
        ("time,entry\n5,6\n", "observation must begin"),
        ("\0\1\2\0\0\3", "not a text file"),
        ("PK\3\4 cut short", "damaged"),
        ("", "empty"),
    ],
)
def test_bad_or_ambiguous_lives_are_explained(text, message):
    with pytest.raises(InputError, match=message):
        rcmsim.fit(write("a.csv", text))


def test_every_skipped_row_is_counted_with_its_reason():
    result = rcmsim.pareto(write("a.csv", "System,Cost\nA,5\n,7\nB,(2)\nTotal,10\n"), by="cost")
    assert (result.skipped, [row.cost for row in result.rows]) == (2, [5, -2])
    assert "a total (line 5)" in " ".join(result.notes)


def test_a_workbook_error_names_the_cell_and_rival_sheets_are_asked_about():
    with pytest.raises(InputError, match="cell B5"):
        read_life_data(workbook([["time"], [5], ["soon"]]))
    with pytest.raises(InputError, match="--sheet"):
        rcmsim.fit(workbook(LIVES, LIVES[:2]))
    assert read_life_data(Path("table.xlsx"), Answers.of(sheet="other")).failures == 1


def test_tables_past_the_limits_are_refused(monkeypatch):
    with pytest.raises(InputError, match="2,000,000 rows"):
        read_life_data(write("long.csv", "1\n" * 2_000_001))
    monkeypatch.setattr(workbooks, "MAX_UNPACKED", 1_000_000)
    with zipfile.ZipFile("bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", " " * 1_000_001)
    with pytest.raises(InputError, match="unpacks to more"):
        read_life_data(Path("bomb.xlsx"))


def test_the_status_of_lives_does_not_censor_job_times():
    times = read_life_data(DATA / "cooling.csv", Answers.of(time="H2"))
    assert (times.failures, times.suspensions) == (6, 0)


@given(st.text('time,;"\t\n 01.-FS', max_size=60))
def test_any_text_is_read_or_explained(text):
    try:
        assert read_life_data(write("any.csv", text)).failures > 0
    except InputError as error:
        assert "any.csv" in str(error)


def test_a_guessed_code_page_is_said_aloud_and_a_stray_byte_spoils_nothing_else():
    Path("a.csv").write_bytes("System\nCâble\nRéseau\nR".encode() + b"\xe9seau\n")
    result = rcmsim.pareto("a.csv")
    assert [(row.name, row.count) for row in result.rows] == [("Réseau", 2), ("Câble", 1)]
    assert "not UTF-8" in " ".join(result.notes)


def test_a_table_that_a_study_fits_three_times_takes_one_line_and_empty_job_times_are_not_skipped():
    rows = "".join(f"{100 + 9 * n},{n % 2},{'' if n % 2 else 5 + n},{2 + n if n % 2 else ''},x{n}\n" for n in range(20))
    write("parts.csv", "Hours,Suspended,Repair,Change,Remark\n" + rows)
    fitted = {"fit": "lognormal", "data": "parts.csv"}
    task, repair = discard(50, duration=fitted | {"column": "Change"}), {"duration": fitted | {"column": "Repair"}}
    (note,) = study(mode(fitted, task, corrective=repair)).fleet.notes
    assert note.count("fitted as lognormal") == 3 and note.count("10 job times") == 2
    assert note.endswith('not used: "Remark".') and "skipped" not in note
