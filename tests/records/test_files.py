"""From bytes to cells: each kind of file, and the rows in it that are not records."""

import zipfile
from datetime import timedelta
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from studies import write

import rcmsim
from rcmsim import InputError

CLEAN = [("Pump", 300), ("Fan", 250)]
SAMPLES = Path(__file__).parent / "samples"


def costs(path, **options):
    return [(row.name, row.cost) for row in rcmsim.pareto(path, by="cost", **options).rows]


def book(*rows, change=lambda sheet: None):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    change(workbook.active)
    workbook.save("a.xlsx")
    return "a.xlsx"


@pytest.mark.parametrize("name", ["orders.xls", "orders.ods"])
def test_other_workbooks_with_a_merged_cell_and_a_hidden_row(name):
    """LibreOffice saved these from an xlsx in which Pump is merged over two rows and the second is hidden."""
    result = rcmsim.pareto(SAMPLES / name, by="cost")
    assert [(row.name, row.cost) for row in result.rows] == CLEAN
    assert "hidden" in " ".join(result.notes)
    assert len(result.notes) == (1 if name.endswith(".xls") else 2)  # only the ods shows that a row is hidden


@pytest.mark.parametrize(
    "text",
    [
        "<html><style>td{}</style><table><tr><th>System<th>Cost<tr><td rowspan=2>Pump<td>100<tr><td>200"
        "<tr><td><b>Fan</b>&nbsp;<td>250</table>",
        '<?xml version="1.0"?><Workbook><Worksheet ss:Name="A"><Table><Row><Cell ss:Index="2"><Data ss:Type="String">'
        'System</Data></Cell><Cell><Data ss:Type="String">Cost</Data></Cell></Row><Row ss:Index="3"><Cell/><Cell>'
        '<Data ss:Type="String">Pump</Data></Cell><Cell><Data ss:Type="Number">300.000</Data></Cell></Row><Row>'
        '<Cell ss:Index="2"><Data ss:Type="String">Fan</Data><Comment><Data>x</Data></Comment></Cell><Cell>'
        '<Data ss:Type="Number">250</Data></Cell></Row></Table></Worksheet></Workbook>',
        "1.2.2025  List  1\n----------------------------\n|  |System|Text  |Cost     |\n|--------------------------|\n"
        '|  |Pump  |a | b |  100,00 |\n|  |Pump  |"x    |  200,00 |\n|* |Pump  |      |  300,00 |\n'
        "----------------------------\n\f1.2.2025  List  2\n|  |System|Text  |Cost     |\n"
        "|  |Fan   |c     |  250,00 |\n",
        "System,Cost\nPump,100\nPump,200\nTotal Pump,300\nFan,250\nFan - Subtotal,250\nOverall result,550\n",
        "System;Cost\nPump;100\nPump;200\nPump yhteensä;300\nFan;250\nFan yhteensä;250\nKaikki;550\n",
        "Site 7,,Page 1 of 2\nSystem,Text,Cost\nPump,a,300\nSite 7,,Page 2 of 2\n"
        "System,Text,Cost\nFan,b,250\n,,Seite 2\n",
        ",Planned,,Actual,\nSystem,Labour cost,Parts cost,Labour cost,Parts cost\nPump,9,9,100,200\nFan,9,9,50,200\n",
        "System,Labour,Parts\n,cost,cost\nPump,100,200\nFan,50,200\n",
        "PK,System,Cost (k$)\n1,Pump,0.3\n2,Fan,0.25\n",
        'System,Cost\nPump,"$ 1,300.00"\nPump,$ (1000.00)\nFan,$ -\nFan,250\n',
    ],
    ids=["html", "xml", "sap", "totals", "any language", "pages", "spanning", "two rows", "thousands", "accounts"],
)
def test_each_export_gives_the_clean_ranking(text):
    assert costs(write("export.xls", text)) == CLEAN


def test_a_name_that_only_looks_like_a_total_is_a_record():
    assert costs(write("a.csv", "System,Cost\nPump,5\nTotal loss system,7\nPump motor,5\n"))[0] == (
        "Total loss system",
        7,
    )
    path = write("a.csv", "System,Cost\nPump,5\nFan,7\nBelt,9\nKaikki,21\n")
    with pytest.raises(InputError, match="totals=Kaikki"):
        costs(path)
    assert len(costs(path, columns={"totals": "Kaikki"})) == 3 and len(costs(path, columns={"records": "Kaikki"})) == 4


def test_a_table_on_its_side_is_a_question_and_can_be_read():
    path = write("a.csv", "Order,1,2,3\nSystem,Pump,Fan,Pump\nCost,100,250,200\n")
    with pytest.raises(InputError, match="transposed=yes"):
        costs(path)
    assert costs(path, columns={"transposed": "yes"}) == CLEAN


def test_a_formula_without_a_value_or_with_an_error_is_no_cost_of_0():
    with pytest.raises(InputError, match="cell B3.*formula"):
        costs(book(["System", "Cost"], ["Pump", 3], ["Fan", "=1+1"]))
    with pytest.raises(InputError, match="cell B3.*#DIV/0!"):
        costs(book(["System", "Cost"], ["Pump", 3], ["Fan", "#DIV/0!"]))
    for value in (0, 250):  # a program that cannot calculate saves 0
        with xlsxwriter.Workbook(f"{value}.xlsx") as written:
            sheet = written.add_worksheet()
            sheet.write_column(0, 0, ["System", "Pump", "Fan"])
            sheet.write_column(0, 1, ["Cost", 300])
            sheet.write_formula(2, 1, "=200+50", None, value)
    with pytest.raises(InputError, match="formula"):
        costs("0.xlsx")
    assert costs("250.xlsx") == CLEAN


def test_true_and_1_stay_different_cells():
    names = [row.name for row in rcmsim.pareto(book(["System", "Cost"], [True, 1], [1, 2.5], ["A", 4]), by="cost").rows]
    assert names == ["A", "1", "True"]


def test_a_duration_in_a_workbook_is_in_hours_whatever_the_heading():
    path = book(["System", "Downtime (min)"], ["Pump", timedelta(hours=26, minutes=30)], ["Fan", 90])
    assert [row.downtime for row in rcmsim.pareto(path, by="downtime").rows] == [26.5, 1.5]


def test_a_cell_in_a_far_corner_is_refused_and_does_not_end_the_process():
    with pytest.raises(InputError, match="stray cell"):
        costs(book(["System", "Cost"], ["Pump", 3], change=lambda sheet: sheet.cell(1_048_576, 16_384, 1)))
    with pytest.raises(InputError, match="2,000 columns"):
        costs(write("a.xls", "<table><tr><td colspan=999999>System"))


@pytest.mark.parametrize("content", [b"\xd0\xcf\x11\xe0" + bytes(2000), b"<html><p>Session expired</p></html>"])
def test_a_damaged_file_is_named(content):
    Path("a.xls").write_bytes(content)
    with pytest.raises(InputError, match="a.xls.*save it again"):
        costs("a.xls")
    with zipfile.ZipFile("a.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", content)
    with pytest.raises(InputError, match="damaged"):
        costs("a.xlsx")


def test_a_long_column_that_was_not_kept_is_loaded_when_it_is_needed(monkeypatch):
    monkeypatch.setattr("rcmsim.records.columns.loading._MOST_KEPT", 5)
    rows = "".join(f"{at},{'open' if at % 7 else 'closed'},part {at % 1000}\n" for at in range(7000))
    ranked = rcmsim.pareto(write("a.csv", "Order,Status,System\n" + rows)).rows
    assert len(ranked) == 1000 and {row.count for row in ranked} == {1}
