"""Whatever its columns and words are called, a table gives the clean result or a question, and never another result."""

import csv
import random
from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rcmsim
from rcmsim import InputError
from rcmsim.records.history_table import read_history
from rcmsim.records.life_table import read_life_data

# For each heading and word: some that the reader may know, and some that it cannot.
OTHER_NAMES = {
    "time": ["Age", "Betriebsstunden", "Käyttöikä", "Czas pracy", "寿命", "X1"],
    "status": ["Estado", "Tila", "Wynik", "状態", "Outcome of part"],
    "count": ["Qty", "Anzahl", "Kpl", "Liczba", "台数"],
    "entry": ["Entry age", "Alkuikä", "Od", "開始"],
    "start": ["Lower bound", "Alku", "L"],
    "end": ["Upper bound", "Loppu", "U"],
    "unit": ["Machine", "Compressor", "Laite", "設備"],
    "event": ["Activity", "Tapahtuma", "Zdarzenie"],
    "Asset": ["Equipment No.", "Fahrzeug", "Loader", "Kone", "車両"],
    "Date": ["Created on", "Datum", "Päivä", "Kiedy"],
    "System": ["Assembly", "Baugruppe", "Järjestelmä", "Układ"],
    "Work type": ["Order type", "Auftragsart", "Työlaji"],
    "Status": ["System status", "Stan", "Vaihe"],
    "Meter": ["Odometer", "Zählerstand", "Lukema", "Licznik"],
    "Downtime": ["Ausfalldauer", "Seisokki", "Przestój"],
    "Labour cost": ["actlabcost", "Lohnkosten", "Työ"],
    "Parts cost": ["actmatcost", "Materialkosten", "Osat"],
    "Estimated cost": ["Planned costs", "Plankosten", "Arvio", "Cost B"],
    "failed": ["F", "falla", "rikki", "故障"],
    "suspended": ["censored", "suspendido", "ehjä", "稼働中"],
    "failure": ["Ausfall", "vika", "awaria"],
    "maintenance": ["PM", "huolto", "przegląd"],
    "last seen": ["end", "loppu", "koniec"],
    "Breakdown": ["CM", "Störung", "korjaus", "ZM01"],
    "Planned": ["PM", "Wartung", "ennakko", "ZM02"],
    "Closed": ["TECO", "COMP", "valmis"],
    "Cancelled": ["DLFL", "CAN", "peruttu"],
}


def lives(draw):
    rows = [
        [round(draw.uniform(300, 2000), 1), ("failed", "suspended")[at % 3 == 2]] for at in range(draw.randint(6, 20))
    ]
    rows = [
        [*row, 1 + (at % 2) * draw.randint(1, 30), round(row[0] * draw.random() * (at % 2))]
        for at, row in enumerate(rows)
    ]
    return ["time", "status", "count", "entry"], rows


def inspections(draw):
    ages = [0, *sorted(draw.sample(range(100, 2000), 5))]
    return ["start", "end", "count"], [
        [low, high, draw.randint(1, 9) + at % 2 * 9]
        for at, (low, high) in enumerate(zip(ages, [*ages[1:], "inf"], strict=True))
    ]


def history(draw):
    rows = []
    for unit in draw.choice([["K1", "K2", "K3"], [101, 102], ["north", "south", "east", "west"]]):
        entry = draw.randint(500, 900)
        *ages, end = sorted(draw.sample(range(1000, 9000), draw.randint(5, 8)))
        events = ["failure", "failure", "maintenance", *draw.choices(["failure", "maintenance"], k=4)]
        rows += [
            [unit, age, event, entry, 1 + (at == 1)] for at, (age, event) in enumerate(zip(ages, events, strict=False))
        ]
        rows.append([unit, end, "last seen", entry, 0])
    return ["unit", "time", "event", "entry", "count"], rows


def orders(draw):
    rows = []
    for asset in draw.choice([["T1", "T2", "T3"], [4711, 4712], ["Anna", "Berta", "Clara", "Dora"]]):
        day, meter = date(2020, 1, 1), draw.randint(100, 5000)
        for at in range(draw.randint(6, 9)):
            day, meter = day + timedelta(draw.randint(60, 90)), meter + draw.randint(500, 1200)
            work = [
                ("Pump", "Pump", "Fan")[at % 3],
                "Planned" if at == 1 else "Breakdown",
                "Cancelled" if at == 4 else "Closed",
            ]
            rows.append([asset, day, *work, meter, *(round(draw.uniform(1, most), 2) for most in (20, 900, 900, 2000))])
    draw.shuffle(rows)
    return [
        "Asset",
        "Date",
        "System",
        "Work type",
        "Status",
        "Meter",
        "Downtime",
        "Labour cost",
        "Parts cost",
        "Estimated cost",
    ], rows


def of_lives(path):
    data = read_life_data(path)
    return [column.tolist() for column in (data.low, data.high, data.entry, data.count)]


def of_history(path):
    return [(u.failures.tolist(), u.maintenance.tolist(), u.entry, u.end) for u in read_history(path).units]


def ranked_by(by):
    return lambda path: [(row.name, round(getattr(row, by), 6)) for row in rcmsim.pareto(path, by=by).rows]


KINDS = {
    "lives": (lives, of_lives),
    "inspections": (inspections, of_lives),
    "history": (history, of_history),
    "orders by count": (orders, ranked_by("count")),
    "orders by cost": (orders, ranked_by("cost")),
    "orders by downtime": (orders, ranked_by("downtime")),
    "orders to lives": (orders, lambda path: rcmsim.lives(path, system="Pump").lives),
}


def saved(path, rows):
    with open(path, "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=3 * settings().max_examples)
@given(seed=st.integers(0, 10**9), share=st.sampled_from([0.1, 0.25, 0.6]))
def test_other_names_give_the_clean_result_or_a_question(kind, seed, share, tmp_path):
    (make, read), draw = KINDS[kind], random.Random(seed)
    headings, rows = make(draw)
    clean = read(saved(tmp_path / "clean.csv", [headings, *rows]))
    names = {name: draw.choice(others) for name, others in OTHER_NAMES.items() if draw.random() < share}
    order = draw.sample(range(len(headings)), len(headings))
    changed = [[names.get(row[at], row[at]) for at in order] for row in [headings, *rows]]
    try:
        assert read(saved(tmp_path / "renamed.csv", changed)) == clean, changed[:4]
    except InputError as error:
        assert "renamed.csv" in str(error) and "?" in str(error) and "--" in str(error), changed[:4]
