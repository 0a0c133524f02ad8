"""A study to a workbook and back."""

import os
import shutil
import subprocess
import tempfile
import typing
from contextlib import chdir
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import random_studies
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from studies import SCENARIOS, discard, mode, scenario, weibull, write

import rcmsim
from rcmsim.api.workbooks import files_of, workbook_of
from rcmsim.model.project import Project
from rcmsim.records.study_book import study_book
from rcmsim.reporting.files import write_files
from rcmsim.study import scenario as scenario_keys
from rcmsim.study import worksheet as worksheet_keys
from rcmsim.study.book import layout
from rcmsim.study.distributions import DistributionSpec
from rcmsim.study.fields import Section
from rcmsim.study.units import Quantity

pick = st.sampled_from
AWKWARD = [
    "=1+1",
    "1.10",
    "007",
    "no",
    "null",
    "a: b # c",
    "[x]",
    "7:00",
    "_x0041_",
    "'quoted",
    "two\nlines",
    "Größe ✓",
]
TEXTS = st.one_of(pick(AWKWARD), st.text(st.characters(exclude_categories=["C", "Z"]), min_size=1, max_size=12))
TABLE = {"data": "records/lives.csv"}
READ_SO = {"column": "hours", "status": "state", "failed_value": "F", "decimal": "point", "columns": "records/how.yaml"}
LIVES = [
    None,
    {"mtbf": "2 years", "worth": 4},
    {"mtbf": 900, **TABLE},
    {"weibull": {"B10": 500, "p90": "3 months"}, "times": "50 %"},
    {"weibull": {"mean": 800, "shape": 1.234}, "worth": 2.5, "mode": "wear", **TABLE, **READ_SO},
    {"lognormal": {"median": 1e3 / 3, "sigma": 0.4}},
    {"fit": "weibull", "shape": 2, **TABLE},
    {"fit": "best", **TABLE, **READ_SO},
    {"fit": "exponential", "data": "records/lives.xlsx", "sheet": "Sheet"},
    {"fit": "power_law", "data": "records/history.csv", "unit": "A"},
    {"weibull_3": {"scale": 300, "shape": 2, "threshold": 100}},
    {"weibull_mixture": {"weight": 0.2, "scale_1": 50, "shape_1": 0.8, "scale_2": 900, "shape_2": 4}},
]
JOBS = [
    {},
    {"Labor rate": 70, "scrap": 5, "overhead": "1e3", "duration": "1:30"},
    {"duration": {"fit": "gamma", **TABLE}},
]
SETTINGS = {
    "name": TEXTS,
    "currency": TEXTS,
    "age_unit": st.just("h"),
    "planning": st.fixed_dictionaries(
        {"periods": st.just(4), "period": st.just("1 week"), "shutdown_cost": st.just(8), "budget": st.just(9)},
        optional={
            "min_reliability": st.just(0.5),
            "interest": st.just("5 %"),
            "failure_count": st.just("cumulative"),
            "inflation": pick([0.02, {"failure": -0.01}, {}]),
        },
    ),
}


@st.composite
def worksheets(draw, name):
    def described(number):
        optional = dict.fromkeys(("cause", "effect", "redesign"), TEXTS)
        optional |= {"detection": st.one_of(TEXTS, st.lists(TEXTS, max_size=3)), "tolerable_mtbf": st.just("9 years")}
        optional |= dict.fromkeys(("severity", "occurrence", "detectability"), st.integers(1, 10))
        optional |= {"consequences": pick(["Safety and operational", ["environmental", "non-operational"]])}
        optional |= {"corrective": pick(JOBS), "repair": st.just("renew"), "life": pick(LIVES)}
        optional |= {"tasks": st.builds(discard, pick([None, "monthly", 0.1 + 0.2]), description=TEXTS)}
        return draw(st.fixed_dictionaries({"id": st.just(f"{name}{draw(TEXTS)}{number}")}, optional=optional))

    first, second, kinds = described(1), described(2), pick(["primary", "protective"])
    covered = [{"id": f"{name}-covered", "covered_by": first["id"]}] * bool(first.get("life"))
    failures = [{"id": draw(TEXTS), "statement": draw(TEXTS), "modes": [first, *covered]}, {"statement": "none yet"}]
    functions = [
        {"id": "1.10", "kind": draw(kinds), "statement": draw(TEXTS), "failures": failures},
        {"statement": draw(TEXTS), "failures": {"modes": [second, first["id"]]}},
        {"id": "empty"},
    ]
    head = st.fixed_dictionaries({}, optional={"system": TEXTS, "context": TEXTS, "age_unit": pick(["h", "days"])})
    return {"format": 1, **draw(head), "functions": functions}


@st.composite
def files(draw):
    """By name, the values or the text of each."""
    found = {"a.yaml": draw(worksheets("a")), "more/a.yaml": {"format": 1, "system": "Nothing yet"}}
    if draw(st.booleans()):
        modes, keys = draw(random_studies.studies())
        keys |= {"modes": modes, "worksheets": [] if "lifecycles" in keys["simulation"] else list(found)}
        fleets = {"fleet": keys["fleet"]}
    else:
        fleets, keys = draw(random_studies.plants())
        keys["groups"], keys["services"]["C"] = fleets, {"interval": 9, "groups": "w", "description": draw(TEXTS)}
        for group in fleets.values():
            group["worksheets"] = ["a.yaml"]
    for name, fleet in fleets.items():
        fleet["use_per_day"] = draw(pick([None, {}, {"h": 15, "km": 300, "mi": 200, "cycle": 9}]))
        if "register" in fleet:
            found[f"{name}.csv"], fleet["register"] = fleet["register"], f"{name}.csv"
    keys["simulation"] = keys["simulation"] | draw(pick([{}, {"runs": 3, "seed": 4, "confidence": 0.9}]))
    return found | {"study.yaml": {"format": 1, **keys, **draw(st.fixed_dictionaries({}, optional=SETTINGS))}}


def with_records():
    Path("records").mkdir(), Path("more").mkdir()
    rows = [["hours", "state", "mode"], [300, "F", "wear"], [520, "F", "wear"], [410, "F", "rust"], [700, "S", ""]]
    write("records/lives.csv", "\n".join(",".join(map(str, row)) for row in rows))
    write("records/how.yaml", "unused: []")
    write("records/history.csv", "unit,time,event\nA,30,failure\nA,70,failure\nA,90,failure\nA,100,end")
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save("records/lives.xlsx")


def meaning(value, folder):
    """Every key with its value or its default, and a table by where it is."""
    if isinstance(value, Section):
        keys = {
            key: meaning(own, folder) for key, own in value if key not in ("worksheets", "assets", "columns", "set")
        }
        if isinstance(value, DistributionSpec):
            keys |= {key: (folder / name).resolve() for key in ("data", "columns") if (name := getattr(value, key))}
        return keys
    if isinstance(value, dict):
        return {key: meaning(own, folder) for key, own in value.items()}
    return [meaning(own, folder) for own in value] if isinstance(value, list | tuple) else value


def whole(project):
    study, registers = project.study, {}
    for name, own in project.fleets.items():
        if table := own.register:
            columns = {"reading": table.reading, "use": table.use, "factor": table.life_factor} | table.ages
            values = {
                key: own and (np.nan_to_num(own.values, nan=-1).tolist(), own.unit) for key, own in columns.items()
            }
            registers[name] = table.names, values
    sheets = [
        (source.group, meaning(own, source.path.parent))
        for source, own in zip(study.sources[1:], study.worksheets, strict=True)
    ]
    return meaning(study.scenario, project.path.parent), sheets, registers


def there_and_back(project):
    Path("book").mkdir(), Path("back").mkdir()
    write_files({Path("book/study.xlsx"): workbook_of(project, Path("book"))})
    write_files(files_of(study_book(Path("book/study.xlsx")), Path("back/new.yaml")).texts)
    return Project.load(Path("back/new.yaml"), strict=False)


@settings(max_examples=settings().max_examples // 4)
@given(files())
def test_a_random_study_comes_back_unchanged(written):
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        with_records()
        for name, content in written.items():
            write(name, content if isinstance(content, str) else yaml.safe_dump(content, sort_keys=False))
        project = Project.load(Path("study.yaml"), strict=False)
        assert whole(there_and_back(project)) == whole(project)


def keys_of(model, trail=""):
    for name, field in model.model_fields.items():
        kinds = (field.annotation, *typing.get_args(field.annotation))
        inner = [kind for kind in kinds if isinstance(kind, type) and issubclass(kind, Section)]
        is_listed = typing.get_origin(field.annotation) in (list, dict)
        if inner and not is_listed and inner[0] is not DistributionSpec:
            yield from keys_of(inner[0], f"{trail}{name}.")
        elif not inner or not is_listed:
            yield trail + (field.alias or name)


@pytest.mark.parametrize(
    ("model", "columns", "elsewhere"),
    [
        (scenario_keys.Scenario, layout.OF_STUDY, "worksheets set fleet.register fleet.columns"),
        (scenario_keys.ServiceSpec, layout.OF_NAMED["Services"], ""),
        (scenario_keys.CrewSpec, layout.OF_NAMED["Crews"], ""),
        (scenario_keys.SpareSpec, layout.OF_NAMED["Spares"], ""),
        (scenario_keys.GroupSpec, layout.OF_NAMED["Groups"], "worksheets register columns"),
        (worksheet_keys.Worksheet, layout.OF_WORKSHEET, "format"),
        (worksheet_keys.FunctionSpec, layout.OF_FUNCTION, ""),
        (worksheet_keys.FailureSpec, layout.OF_FAILURE, ""),
        (worksheet_keys.ModeSpec, layout.OF_MODE, "life"),
        (worksheet_keys.TaskSpec, layout.OF_TASK, ""),
    ],
)
def test_every_key_has_its_column(model, columns, elsewhere):
    assert set(keys_of(model)) - set(elsewhere.split()) == {column.key for column in columns if column.key}


@pytest.mark.parametrize("name", ["haul-trucks", "pumping-station", "truck-cooling"])
def test_an_example_comes_back_unchanged(name):
    project = Project.load(SCENARIOS / f"{name}.yaml")
    assert whole(there_and_back(project)) == whole(project)
    assert "assumed" in " ".join(path.read_text() for path in Path("back").glob("*.yaml")).lower()


def test_settings_are_in_the_cells_even_where_they_part_a_shared_worksheet():
    write("pump.yaml", yaml.safe_dump({"format": 1, "functions": {"failures": {"modes": mode(90, discard(50))}}}))
    groups = {name: {"worksheets": ["pump.yaml"]} for name in ("east", "west")}
    write("plan.yaml", yaml.safe_dump({"format": 1, "groups": groups, "set": {"tasks.east-part-0.interval": 40}}))
    back = there_and_back(rcmsim.load("plan.yaml"))
    assert {own.id: own.tasks[0].interval for own in back.fleet.modes} == {"east-part": 40, "west-part": 50}


def test_a_register_keeps_its_meaning_and_the_columns_that_were_not_used():
    write(
        "a.csv", "Truck;Odometer (1000 km);km per week;part (days);Fuel use\nSpare one;1,5;700;;9\n=T2;2,25;1400;3;8\n"
    )
    write("how.yaml", "{unused: Fuel use, records: Spare one}")
    fleet = {"register": "a.csv", "columns": "how.yaml", "use_per_day": {"h": 10, "km": 100}}
    register = there_and_back(rcmsim.load(scenario(mode(weibull(900, 2)), fleet=fleet))).register
    assert register.names == ("Spare one", "=T2") and register.ages["part"].unit.name == "day"
    assert (register.reading.values.tolist(), register.use.values.tolist()) == ([1500, 2250], [100, 200])
    assert "Note: Fuel use" in Path("back/new-register.csv").read_text()


class Book:
    """An exported workbook, to edit by its headings."""

    def __init__(self, cli):
        cli("init", ".", "--excel")
        self.cli, self.book = cli, openpyxl.load_workbook("study.xlsx")

    def put(self, sheet, line, **cells):
        headings = [str(cell.value).replace(" ", "_") for cell in self.book[sheet][1]]
        for heading, value in cells.items():
            self.book[sheet].cell(line, headings.index(heading) + 1, value)

    def imported(self, status=0):
        self.book.save("study.xlsx")
        return self.cli("import", "study.xlsx", "--out", "new.yaml", status=status).err


def test_what_a_group_types_into_the_workbook_is_read(cli):
    book = Book(cli)
    book.put("Modes", 6, Mode_ID="belt", B10_life=5000, Median_life="1 year", Repair_parts=1.234, Evident=True)
    book.put("Modes", 7, Mode_ID=12, Mean_life=700)
    book.put("Tasks", 9, Mode_ID="BELT", Kind="Discard", Interval="500 h or 6 months")
    book.book["Modes"]["BZ1"], book.book["Modes"]["BZ6"] = "Source", "The maker"
    book.book["Tasks"].insert_rows(1, 2)
    book.book["Tasks"]["A1"] = "Agreed in March"
    assert '"Source" is not used, and is kept as comments' in book.imported()
    project = rcmsim.load("new.yaml")
    modes = {own.id: own for own in project.fleet.modes}
    assert modes["belt"].life.quantile(np.array([0.1, 0.5])) == pytest.approx([5000, 8766 * 16 / 24])
    assert (modes["belt"].corrective.fixed_cost, modes["12"].life.mean, modes["12"].life.shape) == (1.234, 700, 1)
    assert project.study.modes["belt"].spec.tasks[0].interval == (Quantity(500, "h"), Quantity(6, "month"))
    assert "# Source: The maker" in Path("new-worksheet.yaml").read_text()


@pytest.mark.parametrize(
    ("sheet", "cells", "said"),
    [
        ("Tasks", {"Kind": "polish"}, 'sheet "Tasks", cell C2 ("Kind"): "kind" cannot be "polish"'),
        ("Tasks", {"Mode_ID": "baering"}, 'cell A2 ("Mode ID"): the sheet Modes has no "baering". Did you mean'),
        ("Tasks", {"Task_crew": "fitters"}, '("Task crew"): the scenario has no crew "fitters"'),
        ("Tasks", {"Task_time": "{lognormal: {median: 4}"}, '("Task time")'),
        ("Tasks", {"Task_parts": "=2*150"}, "cell L2: the formula has no saved value"),
        ("Modes", {"B10_life": 9000, "Median_life": 8000}, '("Life model"): "life" cannot be a weibull'),
        ("Modes", {"B10_life": 900, "Median_life": 8000, "Shape": 2}, "exactly two figures"),
        (
            "Modes",
            {"Life_model": "mtbf", "Mean_life": 900, "Shape": 2},
            '("Shape"): the life model mtbf takes no shape',
        ),
        ("Modes", {"Life_model": "wiebull"}, 'Did you mean "weibull"'),
        ("Modes", {"Life_data": "gone.csv"}, '("Life data")'),
        ("Modes", {"Mode_ID": " "}, "the mode has no ID"),
        ("Modes", {"Repair_parts": "1,500"}, '("Repair parts"): "parts" is ambiguous'),
        ("Modes", {"Function": "Turn"}, 'cell E3 ("Function"): "F1" has a different description'),
        ("Crews", {"Name": "fitters"}, 'sheet "Crews", cell B2 ("Size"): "size" is missing'),
        ("Study", {"Setting": "Title"}, 'there is no setting "Title"'),
    ],
)
def test_a_fault_is_told_by_its_cell_and_nothing_is_written(cli, sheet, cells, said):
    book = Book(cli)
    book.put(sheet, 2, **cells)
    assert said in book.imported(status=2)
    assert sorted(os.listdir()) == ["lives.csv", "study.xlsx"]


def test_a_unit_that_only_the_number_format_shows_is_read(cli):
    book = Book(cli)
    book.put("Tasks", 2, Interval=18)
    book.book["Tasks"]["E2"].number_format = '0" months"'
    book.imported()
    assert rcmsim.load("new.yaml").study.modes["bearing"].spec.tasks[0].interval == (Quantity(18, "month"),)


@pytest.mark.parametrize(("heading", "cell"), [("bearing", "6 months"), ("bearing (months)", "5000 h")])
def test_one_cell_of_a_register_does_not_set_the_unit_or_the_clock_of_the_others(cli, heading, cell):
    book = Book(cli)
    for row in book.book["Study"].iter_rows():
        row[1].value = {"Assets": None, "Register": "Register"}.get(row[0].value, row[1].value)
    for line, cells in enumerate([("Asset", heading), ("C1", 900), ("C2", cell)], start=1):
        book.book["Register"].cell(line, 1, cells[0]), book.book["Register"].cell(line, 5, cells[1])
    assert 'sheet "Register", cell E' in book.imported(status=2)


def test_a_missing_sheet_or_a_renamed_heading_is_refused(cli):
    book = Book(cli)
    book.put("Tasks", 1, Interval="Interval (months)")
    assert '"Interval" is missing' in book.imported(status=2)
    del book.book["Tasks"]
    assert 'the sheet "Tasks" is missing' in book.imported(status=2)


def test_text_stays_text_and_each_heading_has_a_note(cli):
    cli("export", scenario(mode(90, discard(), cause="=HYPERLINK(1)", id="1.10")), "--out", "a.xlsx")
    book = openpyxl.load_workbook("a.xlsx")
    cells = {top.value: cell for top, cell in zip(*book["Modes"][1:2], strict=True)}
    assert [(cells[name].value, cells[name].data_type) for name in ("Cause", "Mode ID")] == [
        ("=HYPERLINK(1)", "s"),
        ("1.10", "s"),
    ]
    assert all(cell.comment.text for sheet in book for cell in sheet[1])
    assert any("failure_finding" in own.formula1 for own in book["Tasks"].data_validations.dataValidation)
    assert "may hold your work" in cli("export", "study.yaml", "--out", "a.xlsx", status=2).err


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_a_workbook_that_libreoffice_has_saved_reads_the_same(cli, kind):
    cli("export", SCENARIOS / "haul-trucks.yaml", "--out", "a.xlsx")
    Path("a.xlsx").rename("ours.xlsm")
    profile = f"-env:UserInstallation={Path('profile').resolve().as_uri()}"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", kind, "ours.xlsm"], check=True, timeout=120)
    cli("import", f"ours.{kind}", "--out", "new.yaml")
    assert whole(rcmsim.load("new.yaml")) == whole(rcmsim.load(SCENARIOS / "haul-trucks.yaml"))


def test_a_study_sheet_without_its_values_is_refused(cli):
    book = Book(cli)
    book.book["Study"].delete_cols(2)
    assert 'sheet "Study": no column is headed "Value"' in book.imported(status=2)
