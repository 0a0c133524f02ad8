"""Reading a register, and making one from work orders."""

import pytest
from studies import discard, mode, register, scenario, study, weibull, write

import rcmsim
from rcmsim.records.register.reading import read_register

TURBO = mode(weibull(7000, 3), discard(6000, clock="asset"), id="turbo")
CLEAN = "asset,reading,use,life_factor,turbo\nT1,9100,20,1,5200\nT2,400,7.5,0.7,400\n"
ORDERS = "Asset,Date,System,Work type,Meter (h)\n"


def due(text, *parts, **fleet):
    project = study(*parts or [TURBO], fleet=register(text) | fleet, simulation={"runs": 1})
    parts = rcmsim.forecast(project, years=1).due
    return [figure for part in parts for figure in (part.asset, part.age, part.chance_of_failure, part.due_in_days)]


@pytest.mark.parametrize(
    "text",
    [
        "Fleet list\n\nTruck;Hour meter;Hours per day;Life factor;TURBO;Colour\n"
        "T1;9100;20;1;5200;red\nT2;400;7,5;0,7;400;\n",
        "Turbo age (km),Asset,Reading (km),Use (km),life_factor\n260000,T1,455000,1000,\n20000,T2,20000,375,0.7\n",
        "asset,reading,use (h/week),life_factor,turbo hours\nT1,9100,140,1,5200\nT2,400,52.5,0.7,400\n",
        "asset,reading,Hrs/week,life_factor,Age of parts turbo,Month\nT1,9100,140,1,5200,3\nT2,400,52.5,0.7,400,4\n",
        "asset,reading,km per day,life_factor,turbo (days)\nT1,9100,1000,1,260\nT2,400,375,0.7,53.333333333\n",
    ],
)
def test_a_register_as_people_keep_it_reads_like_a_clean_one(text):
    use = {"use_per_day": {"h": 10, "km": 500}}
    assert due(text, **use) == pytest.approx(due(CLEAN, **use))


@pytest.mark.parametrize("name", ["day tank", "hour-meter", "1.A.2", "pump (main)", "7"])
def test_a_unit_is_not_read_into_the_id_of_a_mode(name):
    assert due(CLEAN.replace("turbo", name), TURBO | {"id": name}) == due(CLEAN)


def test_empty_cells_and_other_columns_are_accounted_for():
    project = study(
        TURBO | {"age": 70}, fleet=register("asset,use,turbo,axles\nT1,,,5\nT2,3,9,5\n") | {"use_per_day": {"h": 6}}
    )
    notes = " ".join(project.fleet.notes)
    assert 'not used: "axles"' in notes and "no use is given for T1, so it is 6 h a day" in notes
    assert {part.asset: part.age for part in rcmsim.forecast(project).due} == {"T1": 70, "T2": 9}
    assert "no age of turbo is given for T1" in notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("asset,use\nT1,8\nt1 ,9\n", 'line 3, column "asset": "t1" is listed twice (first on line 2)'),
        ("asset,use\nT1,8\nT2,25\n", 'line 3, column "use": for asset "T2", the use comes to more than 24 h a day'),
        ("asset,use\nT1,0\n", "there is no use"),
        ("asset,use\nT1,high\n", 'line 2, column "use"'),
        ("asset,use (km)\nT1,300\n", "nothing converts"),
        ("asset,turbo\nT1,5\nT2,-4\n", 'line 3, column "turbo": -4 is negative'),
        ("asset,life_factor\nT1,70\n", "write 0.7"),
        ("asset,turbo,Turbo (km)\nT1,5,9\n", "both give the age"),
        ("asset,turbo\nT1,5\n,6\nT3,2\n", "line 3"),
        ("asset,turbo (hours remaining)\nT1,5\n", "how long ago it was new"),
        ("asset,turbo (year fitted)\nT1,2024\n", "how long ago it was new"),
        ("asset,use (%)\nT1,20\n", "a share of the time"),
        ("asset,utilisation\nT1,20\n", "a share of the time"),
        ("asset,use\nT1,0.75\nT2,0.5\n", "a share of the time"),
        ("asset,trubo\nT1,5\n", 'the age of mode "turbo"?'),
        ("asset,use,turbo\nNorth pit,,\nT1,5,5\n", 'is "North pit" an asset?'),
        ("asset,use,turbo\nT1,5,5\nT2,6,6\n2 trucks,12,\n", 'is "2 trucks" an asset?'),
        ("asset;turbo\nT1;1.200\n", "1.2 or 1200"),
    ],
)
def test_a_register_that_cannot_be_right_is_refused_at_its_cell(cli, text, message):
    error = cli("forecast", scenario(TURBO, fleet=register(text)), status=2).err
    assert "assets.csv" in error and message in error


def test_engine_hours_may_be_the_meter_or_the_age_of_the_engine():
    engine = TURBO | {"id": "engine"}
    with pytest.raises(rcmsim.InputError, match="meter, or the age"):
        due("asset,Engine hours\nT1,900\n", engine)
    write("answers.yaml", "meter: Engine hours")
    assert due("asset,Engine hours\nT1,900\n", engine, columns="answers.yaml")[1::2] == [0, 5100 / 24]


def test_what_a_register_leaves_out_or_makes_unlikely_is_said():
    notes = " ".join(study(TURBO, fleet=register("asset,turbo\nT1,5000\nT2,50000\n")).fleet.notes)
    assert "taken to work 24 h a day" in notes and "every meter is taken to be at 0" in notes
    assert "hardly any turbo lasts to the age given for T2." in notes


def made(rows, **options):
    result = rcmsim.register(write("orders.csv", ORDERS + rows), **options)
    return {row.asset: (row.reading, row.use, row.ages) for row in result.assets}, " ".join(result.notes)


def test_a_register_is_made_from_the_last_year_and_the_last_renewals():
    rows = (
        "T1,2022-01-01,turbo,Breakdown,100\nT1,2024-06-01,turbo,Planned,4000\nT1,2024-09-09,brakes,Breakdown,5000\n"
        "T1,2024-12-18,turbo,Inspection,7000\nT2,2024-12-01,brakes,Planned,700\n"
    )
    assets, notes = made(rows)
    assert assets == {
        "T1": (7000, 15, {"brakes": 2000, "turbo": 3000}),
        "T2": (700, None, {"brakes": 0, "turbo": None}),
    }
    assert "turbo on T2" in notes
    assert made(rows, from_new=True)[0]["T2"][2]["turbo"] == 700


def test_no_age_is_counted_across_a_change_of_meter():
    rows = "".join(
        f"T1,2024-0{month}-01,{system},Planned,{meter}\n"
        for month, system, meter in ((1, "a", 9000), (2, "turbo", 9300), (3, "a", 9600), (4, "a", 100), (5, "a", 400))
    )
    assets, notes = made(rows, from_new=True)
    assert assets == {"T1": (400, 10, {"a": 0, "turbo": None})}
    assert "meter was changed" in notes


def test_what_is_written_is_read_back_in_its_own_unit(cli):
    write("orders.csv", "Asset,Date,System,Type,Meter\nT1,2025-01-01,turbo,PM,40000\nT1,2025-04-11,use,PM,70000\n")
    assert "--meter-unit" in cli("register", "orders.csv", status=2).err
    cli("register", "orders.csv", "--meter-unit", "km", "--out", "made.csv")
    fleet = {"register": "made.csv", "use_per_day": {"h": 10, "km": 500}}
    part = rcmsim.forecast(study(TURBO, fleet=fleet)).due[0]
    assert (part.age, part.due_in_days) == pytest.approx((600, (6000 - 1400) / 6))


def test_a_slip_in_the_last_reading_is_not_taken_for_a_new_meter():
    rows = "".join(f"T1,2024-0{month}-01,a,Planned,{meter}\n" for month, meter in ((3, 5000), (4, 5310), (5, 5610)))
    assert made(rows + "T1,2024-06-01,a,Inspection,59200\n")[0] == {"T1": (5610, 10, {"a": 0})}


def test_an_order_for_two_systems_renews_both():
    rows = "T1,2024-01-01,a,PM,100\nT1,2024-02-01,b,PM,200\nT1,2024-03-01,A; b,PM,300\nT1,2024-04-01,c/d,PM,450\n"
    assert made(rows)[0]["T1"][2] == {"a": 150, "b": 150, "c/d": 0}


def test_orders_go_by_the_date_that_the_meter_rises_with():
    text = (
        "Asset,Reported,Completed,System,Type,Meter (h)\nT1,2024-01-01,2024-01-02,a,PM,5000\n"
        "T1,2024-02-01,2024-06-01,b,PM,6510\nT1,2024-03-01,2024-03-02,c,PM,5600\nT1,2024-04-01,2024-04-02,c,PM,5900\n"
    )
    assert rcmsim.register(write("orders.csv", text)).assets[0].ages == {"a": 1510, "b": 0, "c": 610}


def test_one_tag_at_two_sites_is_asked_about():
    rows = (f"P1,{site},2024-0{month}-01,a,PM,{100 * month}\n" for month, site in enumerate(["N", "S", "N", "S"], 1))
    with pytest.raises(rcmsim.InputError, match="Does each site have its own"):
        rcmsim.register(write("orders.csv", "Asset,Site,Date,System,Type,Meter (h)\n" + "".join(rows)))


@pytest.mark.parametrize("heading", ["hose (months)", "hose（months）", "hose (months) age", "Age [months] of hose"])
def test_a_unit_in_any_brackets_belongs_to_the_age(heading):
    ages = read_register(write("assets.csv", f"asset,{heading}\nT1,25\nT2,9\n"), ["hose"], None).ages["hose"]
    assert (ages.values.tolist(), str(ages.unit)) == ([25, 9], "month")
