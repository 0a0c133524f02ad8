from pathlib import Path

import openpyxl
import pytest
from studies import DATA, write

import rcmsim
from rcmsim.study.units import Quantity


def modes_of(path):
    return {name: own.spec for name, own in rcmsim.load(path).study.modes.items()}


def test_blank_cells_repeat_the_row_above_and_unused_columns_are_listed(cli):
    assert '"Recommended action"' in cli("import", DATA / "fan-fmea.csv", "--out", "fan.yaml").err
    functions = rcmsim.load("fan.yaml").study.worksheets[0].functions
    assert [[len(failure.modes) for failure in own.failures] for own in functions] == [[2, 1], [1]]
    switch = modes_of("fan.yaml")["flow-switch-sticks"]
    assert (switch.evident, switch.consequences, switch.severity, switch.detectability) == (False, ["safety"], 9, 9)


def test_a_classic_fmea_with_merged_cells(cli):
    book = openpyxl.Workbook()
    book.active.append(
        [
            "Function",
            "Potential Failure Mode",
            "Potential Effect(s) of Failure",
            "Sev",
            "Potential Cause(s)",
            "Detection",
        ]
    )
    book.active.append(["Seal the shaft", "Leaks", "Oil on the floor", 7, "Worn lip", 3])
    book.active.append([None, None, None, None, "Scored shaft", 5])
    for column in "ABCD":
        book.active.merge_cells(f"{column}2:{column}3")
    book.save("fmea.xlsx")
    cli("import", "fmea.xlsx", "--out", "seal.yaml")
    found = [(own.cause, own.effect, own.severity, own.detectability) for own in modes_of("seal.yaml").values()]
    assert found == [("Worn lip", "Oil on the floor", 7, 3), ("Scored shaft", "Oil on the floor", 7, 5)]


def test_a_bad_cell_is_named_and_no_file_is_overwritten(cli):
    write("a.csv", "Function,Failure mode,Severity\nHold,Slips,3\nHold,Snaps,11\n")
    assert "line 3" in cli("import", "a.csv", "--out", "a.yaml", status=2).err
    cli("import", DATA / "fan-fmea.csv", "--out", write("mine.yaml", "my work"), status=2)
    assert Path("mine.yaml").read_text() == "my work" and not Path("a.yaml").exists()


def imported(cli, text, name="sheet.csv"):
    said = cli("import", write(name, text), "--out", "study.yaml").err
    return {own.id: own for own in rcmsim.load("study.yaml").fleet.modes}, said


def test_the_numbers_of_an_rcm_sheet_give_the_cost_that_a_formula_does(cli):
    modes, said = imported(
        cli,
        "Ref;Failure mode;Consequence;MTBF (years);Weibull shape;B10 life (h);MTTR （min）;People;Labour rate (€/h);"
        "Parts cost;Proposed task;Task type;Frequency;P-F interval;Task time (h);Task cost;Trade;Comments\n"
        "belt;Splice parts;O;0,5;3;;90;2;60;4 000;Remake it;Scheduled discard;3M;;0;1500;Fitter;Ask the supplier\n"
        ";;;;;;;;;;Look at it;On-condition;Fortnightly;2 months;0,25;;;\n"
        "trip;Switch sticks;HS;2;;5000;;;;;Test it;FF;every 6 months;;;40;;\n"
        "motor;Burns out;N;4;;;;;;700;None;RTF;;;;;;\n",
    )
    belt, (renewal, look) = modes["belt"], modes["belt"].tasks
    assert (belt.life.mean, belt.life.shape, belt.failure_cost) == pytest.approx((4383, 3, 1.5 * 2 * 60 + 4000))
    assert (renewal.interval, renewal.job.mean_cost) == (2191.5, 1500)
    assert (look.interval, look.pf_interval.mean, look.job.mean_cost, look.then.mean_cost) == (336, 1461, 15, 4180)
    assert (modes["trip"].life.quantile(0.1), modes["trip"].life.mean) == pytest.approx((5000, 17_532))
    assert (modes["trip"].evident, modes["trip"].tasks[0].kind) == (False, "failure_finding")
    assert (modes["motor"].life.family, modes["motor"].tasks) == ("exponential", ())
    text = Path("study.yaml").read_text()
    assert "# Comments: Ask the supplier" in text and "Remake it (Fitter)" in text and '"Comments"' in said
    assert "assumed that mending what a task finds" in said


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("MTBF", "high"),
        ("MTBF", "5-10 years"),
        ("MTBF (tonnes)", "9000"),
        ("MTBF", "-4"),
        ("Target MTBF", "9000"),
        ("Weibull shape", "2"),
        ("Repair time", "2 km"),
        ("Parts cost (per year)", "900"),
        ("Task", "Grease it"),
    ],
)
def test_a_cell_that_cannot_be_used_is_kept_as_a_comment_and_listed(cli, heading, cell):
    said = imported(cli, f"Failure mode,Effect,{heading}\nSeizes,Stops,{cell}\n")[1]
    assert modes_of("study.yaml")["seizes"].model_fields_set == {"id", "cause", "effect"}
    assert f"# {heading}: {cell}" in Path("study.yaml").read_text() and "kept as a comment" in said


def test_todays_interval_does_not_go_with_the_proposed_task(cli):
    sheet = "Failure mode,MTBF,Current task,Current interval,Proposed task,Task type{}\nWears,900,Look,50,Change,SD{}\n"
    assert imported(cli, sheet.format("", ""))[0]["wears"].tasks[0].interval is None
    Path("study.yaml").unlink()
    assert imported(cli, sheet.format(",Proposed interval", ",700"))[0]["wears"].tasks[0].interval == 700


def test_an_interval_takes_the_unit_beside_it_and_is_no_rate(cli):
    rows = "Failure mode,MTBF,Task type,{}\nA,900,discard,2,weeks\nB,900,discard,300,h\n"
    assert [own.tasks[0].interval for own in imported(cli, rows.format("Interval,Unit"))[0].values()] == [336, 300]
    Path("study.yaml").unlink()
    assert imported(cli, rows.format("Frequency (per year),Remark"))[0]["a"].tasks[0].interval is None


def test_a_mode_that_is_repeated_for_each_task_is_one_but_a_namesake_in_another_system_is_not(cli):
    modes = imported(
        cli,
        "System,Failure mode,MTBF,Task type,Interval\n"
        "Fan,Bearing fails,900,discard,500\nFan,Bearing fails,900,overhaul,200\nPump,Bearing fails,900,discard,600\n",
    )[0]
    assert [[task.interval for task in own.tasks] for own in modes.values()] == [[500, 200], [600]]


def test_columns_of_marks_give_the_consequences_unless_they_could_mean_the_opposite(cli):
    imported(cli, "Failure mode,H,S,E,O\nSticks,x,Y,N,N\nLeaks,,N,Y,Y\n")
    found = [(own.evident, own.consequences) for own in modes_of("study.yaml").values()]
    assert found == [(False, ["safety"]), (True, ["environmental", "operational"])]
    assert '"Evident"' in cli("import", write("b.csv", "Failure mode,H\nSticks,N\n"), "--out", "b.yaml", status=2).err


@pytest.mark.parametrize("again", [",", "Seal leaks,Fire", ",Fire"])
def test_a_mode_has_the_consequences_of_all_its_rows_and_fails_only_once(cli, again):
    head = "Failure mode,Effect,Consequence,Hidden / Evident,Severity,MTBF,Task type,Interval\n"
    modes = imported(cli, f"{head}Seal leaks,Drips,O,,3,900,discard,500\n{again},Safety,Hidden,10,,overhaul,200\n")[0]
    spec = modes_of("study.yaml")["seal-leaks"]
    assert [len(own.tasks) for own in modes.values()] == [2]
    assert (spec.consequences, spec.evident, spec.severity) == (["operational", "safety"], False, 10)


def test_like_modes_of_two_components_are_two(cli):
    head = "Asset,Component,Failure mode,Safety consequence,MTBF\n"
    assert len(imported(cli, f"{head}P1,Motor,Bearing seizes,N,900\n,Pump,Bearing seizes,Y,900\n")[0]) == 2
    assert [own.consequences for own in modes_of("study.yaml").values()] == [[], ["safety"]]


@pytest.mark.parametrize(
    ("words", "warning", "kinds"),
    [
        ("Replace on failure", "", []),
        ("Inspect and replace", 90, ["on_condition"]),
        ("Replace if required", 90, ["on_condition"]),
        ("Inspect/Replace", "", []),
    ],
)
def test_the_word_replace_alone_does_not_make_a_discard(cli, words, warning, kinds):
    modes = imported(cli, f"Failure mode,MTBF,Task type,Interval,P-F\nWears,900,{words},30,{warning}\n")[0]
    assert [task.kind for task in modes["wears"].tasks] == kinds


def test_a_plain_task_beside_a_proposed_one_is_todays_and_man_hours_are_no_duration(cli):
    head = "Failure mode,MTBF,Repair time (man-hours),Task,Task type,Interval,Proposed task\n"
    wears = imported(cli, f"{head}Wears,900,12,Replace,Discard,500,Vibration check\n")[0]["wears"]
    assert (wears.tasks, wears.corrective.duration.mean) == ((), 0)


@pytest.mark.parametrize("letters", ["H&S", "HSE", "EO"])
def test_letters_that_may_mean_something_else_are_refused(cli, letters):
    sheet = write("a.csv", f"Failure mode,Consequence\nLeaks,{letters}\n")
    assert f'"{letters}"' in cli("import", sheet, "--out", "a.yaml", status=2).err


def test_a_unit_that_only_the_number_format_shows_is_read(cli):
    book = openpyxl.Workbook()
    book.active.append(["Failure mode", "MTBF", "Parts cost", "Repair time", "Labour rate"])
    book.active.append(["Wears", 5, 12, 30, 2000])
    for cell, code in zip(book.active[2][1:], ('0" years"', '"$"0"k"', r"0\ \m\i\n", '0.0,"k"'), strict=True):
        cell.number_format = code
    book.save("a.xlsx")
    cli("import", "a.xlsx", "--out", "a.yaml")
    (wears,) = rcmsim.load("a.yaml").fleet.modes
    assert (wears.life.mean, wears.failure_cost) == (5 * 8766, 13_000)


def test_a_task_that_is_time_based_is_what_its_own_words_say(cli):
    rows = "A,900,Hard time,Renew pads,50\nB,900,Time based,Overhaul it,50\nC,900,PM,Grease it,50\n"
    modes = imported(cli, f"Failure mode,MTBF,Strategy,Task,Interval\n{rows}")[0]
    assert [[task.kind for task in own.tasks] for own in modes.values()] == [["discard"], ["restoration"], []]


def test_the_unit_in_a_merged_cells_format_holds_in_each_of_its_rows(cli):
    book = openpyxl.Workbook()
    for row in (["Function", "Failure mode", "MTBF"], ["Hold", "Slips", 3], ["Hold", "Snaps"], ["Hold", "Frays"]):
        book.active.append(row)
    book.active["C2"].number_format = '0" years"'
    book.active.merge_cells("C2:C4")
    book.save("fmea.xlsx")
    cli("import", "fmea.xlsx", "--out", "study.yaml")
    assert [own.life.mean for own in rcmsim.load("study.yaml").fleet.modes] == pytest.approx([3 * 8760] * 3, rel=1e-3)


@pytest.mark.parametrize(
    ("heading", "cell", "limit"),
    [
        ("Tolerable MTBF (years)", "1000", Quantity(1000, "year")),
        ("Tolerable MTBF (1000 h)", "100", Quantity(100_000, "h")),
        ("Tolerable MTBF (h)", '"100,000"', Quantity(100_000, "h")),
        ("Tolerable MTBF (h)", "50 years", Quantity(50, "year")),
        ("Tolerable MTBF", "1000", Quantity(1000)),
    ],
)
def test_a_tolerable_mtbf_is_read_with_its_unit(cli, heading, cell, limit):
    sheet = write("sheet.csv", f"Mode id,Failure mode,Consequence,{heading}\nbrake,Brake wears,Safety,{cell}\n")
    cli("import", sheet, "--out", "out.yaml")
    assert modes_of("out.yaml")["brake"].tolerable_mtbf == limit


@pytest.mark.parametrize(("heading", "cell"), [("Tolerable MTBF (tonnes)", "1000"), ("Tolerable MTBF", "rare")])
def test_a_tolerable_mtbf_that_is_unclear_is_refused(cli, heading, cell):
    sheet = write("sheet.csv", f"Mode id,Failure mode,Consequence,{heading}\nbrake,Brake wears,Safety,{cell}\n")
    assert f'line 2, column "{heading}"' in cli("import", sheet, "--out", "out.yaml", status=2).err


INSPECTED = "Mode id,Failure mode,MTBF,Task type,Interval,P-F,{}\nbrake,Wears,9000,CBM,500,2000,{}\n"


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Detection probability", "0.7"),
        ("Probability of detection", "70%"),
        ("POD (%)", "70"),
        ("Detection %", "70"),
        ("Detection", '"0,7"'),
    ],
)
def test_a_detection_probability_is_not_taken_for_a_method_or_a_rank(cli, heading, cell):
    modes, said = imported(cli, INSPECTED.format(heading, cell))
    assert modes["brake"].tasks[0].detection_probability == pytest.approx(0.7) and "never misses" not in said
    assert (modes_of("study.yaml")["brake"].detection, modes_of("study.yaml")["brake"].detectability) == ([], None)


def test_a_chance_that_a_workbook_shows_in_per_cent_is_not_divided_again(cli):
    book = openpyxl.Workbook()
    book.active.append(["Mode id", "Failure mode", "Fails on start (%)"])
    book.active.append(["a", "Starter trips", 0.02])
    book.active.append(["b", "Valve sticks", 2])
    book.active["C2"].number_format = "0%"
    book.save("a.xlsx")
    cli("import", "a.xlsx", "--out", "a.yaml")
    assert [own.fails_on_start for own in modes_of("a.yaml").values()] == [0.02, 0.02]


@pytest.mark.parametrize("cell", ["good", "70"])
def test_a_detection_probability_that_is_unclear_is_refused(cli, cell):
    sheet = write("sheet.csv", INSPECTED.format("Detection probability", cell))
    assert "as in 90 %" in cli("import", sheet, "--out", "out.yaml", status=2).err


def test_a_bare_limit_beside_a_life_in_years_is_refused(cli):
    sheet = write("sheet.csv", "Failure mode,Consequence,MTBF (years),Tolerable MTBF\nSticks,Safety,10,100\n")
    assert '"100" has no unit' in cli("import", sheet, "--out", "out.yaml", status=2).err


def test_the_demand_on_a_hidden_function_and_how_its_test_is_done(cli):
    head = "Mode id,Failure mode,Consequence,MTBF (years),Demand interval (years),Cost of multiple failure,"
    head += "Task type,Interval,Task cost,Shutdown required?,Statutory\n"
    rows = "trip,Sticks,HS,10,2,50k,FF,6 months,40,No,Yes\nseal,Leaks,O,3,2,,SD,1 year,$1.2M,Yes,No\n"
    modes, said = imported(cli, head + rows)
    trip, seal = modes["trip"], modes["seal"]
    assert (trip.demand_interval, trip.demand_cost, seal.demand_interval) == (2 * 8766, 50_000, None)
    done = [(task.job.stops, task.mandatory, task.job.mean_cost) for task in (*trip.tasks, *seal.tasks)]
    assert done == [(False, True, 40), (True, False, 1.2e6)]
    assert '"Demand interval (years)" is not used' in said


def test_a_later_row_cannot_make_a_mode_with_a_life_fail_on_start(cli):
    modes, said = imported(cli, "Mode id,Failure mode,MTBF,Fails on start\nseal,Leaks,900,\n,,,0.02\n")
    assert modes["seal"].life.mean == 900 and '"Fails on start" is not used' in said


@pytest.mark.parametrize(
    ("cell", "hours"),
    [("250h service", 250), ("500 h / 6 months", 500), ("9000 h or 1 year (whichever comes first)", 8766)],
)
def test_an_interval_as_a_planner_writes_it(cli, cell, hours):
    modes = imported(cli, f"Failure mode,MTBF,Task type,Interval\nWears,900,discard,{cell}\n")[0]
    assert modes["wears"].tasks[0].interval == hours


def test_a_cell_that_cannot_be_read_is_named_with_what_follows_from_that(cli):
    said = imported(cli, "Failure mode,MTBF,Repair time,Qty\nWears,900,2 shifts,6\n")[1]
    assert '"2 shifts" cannot be read, so it counts as 0' in said and 'head it "Number fitted"' in said


def test_a_test_that_misses_failures_is_not_imported_as_one_that_finds_all(cli):
    head = "Failure mode,Consequence,MTBF,Task type,Interval,Detection probability\n"
    sheet = write("sheet.csv", f"{head}Sticks,HS,9000,FF,3 months,60%\n")
    assert "would understate this risk" in cli("import", sheet, "--out", "out.yaml", status=2).err
    assert imported(cli, f"{head}Sticks,HS,9000,FF,3 months,100%\n")[0]["sticks"].tasks


def test_a_fraction_under_a_heading_in_per_cent_is_refused(cli):
    sheet = write("sheet.csv", INSPECTED.format("Detection probability (%)", 0.9))
    assert "as in 90 %" in cli("import", sheet, "--out", "out.yaml", status=2).err


def test_a_replacement_with_no_cost_does_not_get_its_part_for_nothing(cli):
    head = "Failure mode,MTBF,Parts cost,Labour rate,Task type,Interval,Task time,Task cost,Safety critical?\n"
    modes, said = imported(cli, f"{head}Wears,900,9000,50,discard,500,2,,N\nCracks,900,9000,50,discard,500,2,700,Y\n")
    assert [modes[name].tasks[0].job.mean_cost for name in ("wears", "cracks")] == [9100, 700]
    assert "same parts as the repair" in said
    assert [own.consequences for own in modes_of("study.yaml").values()] == [[], ["safety"]]
