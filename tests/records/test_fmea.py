from pathlib import Path

import openpyxl
from studies import DATA, write

import rcmsim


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
