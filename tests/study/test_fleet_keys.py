"""Shifts, services and intervals as people write them, and settings of them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from studies import write

import rcmsim
from rcmsim.study.times import parse_days, parse_time_of_day

STUDY = """format: 1
services: {A: {interval: 250}, B: {interval: [1000, 6 months]}}
crews:
  bays: {size: 2, yearly_cost: 9, shift: {days: mon-fri, from: 7:00, to: 15:00}}
  field: 3
planning: {inflation: 3%}
modes:
- id: part
  life: {mtbf: 900}
  tasks:
  - {id: t, kind: discard, service: A, crew: bays}
"""


def loaded(text=STUDY, **settings):
    return rcmsim.load(write("study.yaml", text), set=settings)


@given(st.integers(0, 23), st.integers(0, 59))
def test_a_time_of_day_in_any_usual_spelling(hour, minute):
    twelve = f"{(hour - 1) % 12 + 1}:{minute:02} {'pm' if hour > 11 else 'AM'}"
    for text in (
        f"{hour}:{minute:02}",
        f"{hour:02}:{minute:02}:00",
        f"{hour:02}{minute:02}",
        f"{hour}h{minute:02}",
        twelve,
    ):
        assert parse_time_of_day(text) == pytest.approx(hour + minute / 60)


@pytest.mark.parametrize(
    ("written", "days"),
    [
        ("Mon–Fri", "01234"),
        ("friday to monday", "0456"),
        (["mon", "Wed-Thu"], "023"),
        ("weekends", "56"),
        ("Tues, Thurs", "13"),
    ],
)
def test_days_in_any_usual_spelling(written, days):
    assert parse_days(written) == tuple(map(int, days))


def test_a_shift_may_have_no_quotes_and_may_cross_midnight():
    assert loaded().fleet.crews["bays"].shift.spells[0] == (7, 15)
    nights = loaded(STUDY.replace("mon-fri, from: 7:00, to: 15:00", "sun, from: 22:00, to: 6:00"))
    assert nights.fleet.crews["bays"].shift.spells == ((166, 174),)


def test_a_shift_that_may_be_meant_to_end_in_the_afternoon_gets_a_note():
    assert "through the night, for 20.5 hours" in " ".join(loaded(STUDY.replace("15:00", "3:30")).fleet.notes)


def test_an_interval_may_be_a_word():
    assert loaded(STUDY.replace("interval: 250", "interval: Weekly")).fleet.modes[0].tasks[0].interval == 168


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("service: A", "service: C", 11, 'no service "C"'),
        ("service: A", "service: A, interval: 5", 11, "falls due with that service"),
        ("service: A", "mandatory: true", 11, "mandatory task needs"),
        ("to: 15:00", "to: 07:00", 4, "no hours"),
        ("to: 15:00", "to: 25:00", 4, "time of day"),
        ("to: 15:00", "to: 15.30", 4, "time of day"),
        ("mon-fri", "mon-fry", 4, "days such as"),
        ("{interval: 250}", "{interval: 250, crew: bay}", 2, 'Did you mean "bays"'),
        ("{interval: 250}", "{duration: 2}", 2, '"interval" is missing'),
        ("[1000, 6 months]", "[8,000 h, 2 years]", 2, "thousands separator"),
        ("[1000, 6 months]", "[1,500]", 2, "two values in one unit"),
        ("[1000, 6 months]", "[1000, 500 km]", 2, "nothing converts"),
        ("planning: {inflation: 3%}", "simulation: {start: 03/04/2027}", 6, "year first"),
        ("planning: {inflation: 3%}", "simulation: {lifecycles: 5}", 6, "nor a shift"),
        ("planning: {inflation: 3%}", "fleet: {size: 2, register: a.csv}", 6, "how many assets"),
        ("life: {mtbf: 900}", "quantity: 0", 9, "between 1 and 1,000"),
    ],
)
def test_a_slip_is_named_with_its_line(old, new, line, cause):
    with pytest.raises(rcmsim.InputError) as refusal:
        loaded(STUDY.replace(old, new))
    assert f"study.yaml, line {line}:" in str(refusal.value) and cause in str(refusal.value)


def test_a_setting_of_one_key_keeps_the_others():
    settings = {"crews.bays": "x2", "crews.field.yearly_cost": 5, "planning.inflation.failure": 0.1}
    project = loaded(**settings, **{"services.B.interval": "x2"})
    bays, field = project.fleet.crews.values()
    assert (bays.size, bays.yearly_cost, bays.shift.weekly_hours, field.size, field.yearly_cost) == (4, 9, 40, 3, 5)
    assert list(dict(project.study.scenario.planning.inflation).values()) == [0.1, 0.03, 0.03, 0.03]
    assert [span.value for span in project.study.scenario.services["B"].interval] == [2000, 12]


@pytest.mark.parametrize(
    ("settings", "interval", "service"),
    [
        ({"tasks.t.interval": 300}, 300, None),
        ({"tasks.t.interval": None}, None, None),
        ({"tasks.t.interval": 300, "tasks.t.service": "B"}, 1000, "B"),
    ],
)
def test_an_interval_and_a_service_each_take_the_place_of_the_other(settings, interval, service):
    task = loaded(**settings).fleet.modes[0].tasks[0]
    assert (task.interval, task.service, task.clock) == (interval, service, "asset")
