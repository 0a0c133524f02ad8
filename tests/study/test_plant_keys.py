"""Reading a plant: shared worksheets, settings, and what is refused."""

from pathlib import Path

import pytest
from studies import failing, group, plant, write

import rcmsim

PUMP = """format: 1
functions:
  - failures:
      - modes:
          - {id: seal, life: {mtbf: 900 h}, tasks: [{id: change, kind: discard, interval: 500}, {kind: discard}]}
          - {id: leak, covered_by: seal, consequences: environmental, tolerable_mtbf: 100 h}
      - modes: [seal]
"""
A, B = group(failing("a", 300, 40)), group(failing("b", 300, 40))


def test_groups_that_share_a_worksheet_each_get_its_modes_under_their_own_name(cli):
    write("pump.yaml", PUMP)
    plant({"east": {"worksheets": "pump.yaml"}, "west": {"worksheets": ["./pump.yaml"], "use_per_day": {"h": 12}}})
    project = rcmsim.load("study.yaml", set={"modes.east-seal.life": "x2", "tasks.west-change.interval": 250})
    east, west = project.fleet.modes
    assert (east.id, east.life.mean, west.life.mean, west.unit_hours) == ("east-seal", 1800, 900, 2)
    assert {task.id: task.interval for task in west.tasks} == {"west-change": 250, "discard-west-seal": None}
    assert {risk.mode: risk.covered_by for risk in rcmsim.check(project).risks}["west-leak"] == "west-seal"
    Path("plans").mkdir()
    cli("decide", "study.yaml", "--out", "plans/new.yaml")
    assert [mode.id for mode in rcmsim.load("plans/new.yaml").fleet.modes] == ["east-seal", "west-seal"]


def test_a_worksheet_that_one_group_has_keeps_its_ids():
    write("pump.yaml", PUMP)
    assert [mode.id for mode in plant({"east": {"worksheets": "pump.yaml"}, "a": A}).fleet.modes] == ["a", "seal"]


def nested(depth):
    return "a" if depth == 0 else [nested(depth - 1)]


@pytest.mark.parametrize(
    ("groups", "keys", "message"),
    [
        ({"a": A | {"size": 2, "needed": 3}}, {}, '3 are "needed", but there are only 2'),
        ({"a": A}, {"plant": {"layout": ["aa"]}}, 'no group "aa". Did you mean "a"'),
        ({"a": A, "b": B}, {"plant": {"layout": ["a", {"needed": 1, "of": ["a", "b"]}]}}, "in the layout twice"),
        ({"a": A, "b": B}, {"plant": {"layout": {"needed": 3, "of": ["a", "b"]}}}, "there are only 2"),
        ({"a": A, "b": B}, {"plant": {"layout": {"needed": 1.5, "of": ["a", "b"]}}}, "whole number"),
        ({"a": A, "b": B}, {"plant": {"layout": {"of": ["a", "b"]}}}, '"needed" and "of"'),
        ({"a": A}, {"plant": {"layout": []}}, "must be a list of groups"),
        ({"a": A}, {"plant": {"layout": nested(12)}}, "nested at most 10"),
        ({"a": A, "b": B | {"backup_for": "a"}}, {"plant": {"layout": ["a", "b"]}}, '"b" is a backup'),
        ({"a": A | {"backup_for": "b"}, "b": B | {"backup_for": "a"}}, {}, "in a circle"),
        ({"a": A | {"backup_for": "a"}}, {}, "in a circle"),
        ({"a": A | {"backup_for": "mains"}}, {}, 'no group "mains"'),
        ({"a": A, "b": group(failing("a", 5, 5))}, {}, 'mode id "a" is repeated'),
        ({"a": A}, {"fleet": {"size": 2}}, '"fleet" or "groups", not both'),
        ({"a": A}, {"modes": [failing("b", 5, 5)]}, "every mode belongs to a group"),
        ({}, {}, 'made of "groups"'),
        ({"a": A}, {"simulation": {"lifecycles": 5}}, "does not go with a plant"),
        ({"a": A | {"size": 1001}}, {}, "at most 1,000 assets"),
        ({f"g{number}": {} for number in range(1001)}, {}, "at most 1,000 groups"),
        ({"a": A, "b": group({"id": "b", "covered_by": "a"})}, {}, 'belongs to group "a"'),
        ({"a": group(failing("a", 5, 5, fails_on_start=0.1))}, {}, 'has no "life"'),
        ({"a": group(failing("a", 5, 5, evident=False, demand="stort"))}, {}, "or the word start"),
        ({"a": A}, {"services": {"S": {"interval": 5, "groups": "b"}}}, 'no group "b"'),
        (
            {"a": group(failing("a", 5, 5, {"kind": "discard", "service": "S"})), "b": B},
            {"services": {"S": {"interval": 5, "groups": "b"}}},
            'is not done on "a"',
        ),
    ],
)
def test_a_plant_that_cannot_work_is_refused_with_its_line(groups, keys, message):
    with pytest.raises(rcmsim.InputError, match=rf"study.yaml, line \d+: .*{message}"):
        plant(groups, **keys)


def test_a_setting_cannot_make_up_a_group():
    plant({"pumps": A})
    with pytest.raises(rcmsim.InputError, match='no group "pump". Did you mean "pumps"'):
        rcmsim.load("study.yaml", set={"groups.pump.size": 4})


@pytest.mark.parametrize(
    ("groups", "keys", "note"),
    [
        ({"a": A, "b": group(failing("b", 9, 1, evident=False), backup_for="a")}, {}, "ages by use"),
        ({"a": A, "b": B}, {"plant": {"layout": "a"}}, "the layout leaves out b"),
        ({"a": A, "b": {}}, {}, "No mode of b has a life"),
        ({"a": A | {"size": 2, "standby": True}}, {}, "none stands by"),
        ({"a": A, "b": B}, {"services": {"S": {"interval": 5}}}, "on every asset of every group"),
        ({"a": A | {"size": 2}, "b": B | {"backup_for": "a"}}, {}, "takes the place of one of a"),
        ({"a": A}, {"plant": {}}, "lost output costs nothing"),
    ],
)
def test_what_is_likely_to_be_a_slip_gets_a_note(groups, keys, note):
    assert any(note in each for each in plant(groups, **keys).fleet.notes)
