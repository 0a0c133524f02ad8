import json

import jsonschema
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from studies import ROOT, TRUCKS, discard, mode, scenario, study, weibull, write

import rcmsim
from rcmsim import InputError
from rcmsim.study.ranges import parse_values
from rcmsim.study.schema import schema_text
from rcmsim.study.source import parse

CLEAN = """format: 1
modes:
  - id: pompe-à-eau
    life: {weibull: {scale: 1000, shape: 2.5}}
    corrective: {parts: 5, duration: 90 min}
    tasks: [{id: no, kind: discard, parts: 1, interval: 500}]
"""


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8-sig"),
        (CLEAN, "utf-16"),
        (CLEAN, "utf-16-be"),
        (CLEAN, "cp1252"),
        (CLEAN.replace("\n", "\r\n"), "utf-8"),
        (CLEAN.replace("1000", "1e3").replace("90 min", "1.5 Hours"), "utf-8"),
        (CLEAN.replace("weibull", "Weibull").replace("discard", "DISCARD").replace("modes", "Modes"), "utf-8"),
        ("---\n" + CLEAN.replace("  ", "\u00a0 ") + "...\n", "utf-8"),
    ],
)
def test_a_file_as_people_type_it_is_the_clean_file(text, encoding):
    typed, clean = (rcmsim.load(path).fleet.modes for path in (write("a.yaml", text, encoding), write("b.yaml", CLEAN)))
    assert typed == clean
    assert (clean[0].id, clean[0].tasks[0].id, clean[0].corrective.duration.mean) == ("pompe-à-eau", "no", 1.5)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("corrective", "corective", r'line 5: unknown key "corective". Did you mean "corrective"'),
        ("discard", "discrad", r'line 6: .*Did you mean "discard"'),
        ("1000", "-1000", r'line 4: "scale" must not be negative'),
        ("1000", ".inf", "finite"),
        ("1000", "1e999", "finite"),
        ("parts: 5", "parts: '1,500'", "ambiguous"),
        ("90 min", "90 km", "span of time"),
        ("90 min", "90 mnutes", "unknown unit"),
        ("500", "500 km", "nothing converts"),
        ("format: 1", "format: 2\nnovelty: 1", "format 2.*newer"),
        ("format: 1", "format: 1\nFormat: 1", "line 2.*twice"),
        ("format: 1\n", "", '"format" is missing'),
        ("2.5}}", "2.5}", "YAML is broken"),
        ("    life", "\tlife", "not tabs"),
        ("parts: 5", "crew: fitters", 'line 5: the scenario has no crew "fitters"'),
        ("parts: 5", "spare: pump", 'no spare "pump"'),
        ("format: 1", "format: 1\ncrews: {fitters: 0}", "between 1 and"),
        ("{weibull: {scale: 1000, shape: 2.5}}", "0", "life is zero"),
        ("{weibull: {scale: 1000, shape: 2.5}}", "{uniform: {low: 9, high: 1}}", "rising order"),
        (
            "{weibull: {scale: 1000, shape: 2.5}}",
            "{fit: weibull, data: gone.csv}",
            r"(?s)gone.csv.*no such file.*line 4",
        ),
        ("  - id: pompe", "  - {id: pompe-à-eau, life: 3}\n  - id: pompe", "id .* is repeated"),
        ("  - id: pompe", "  - pompe-a-eau\n  - id: pompe", "not described anywhere. Did you mean"),
        ("format: 1", "format: 1\nsimulation: {horizon: 5, warm_up: 5}", "longer"),
        (CLEAN, "", "empty"),
    ],
)
def test_a_fault_is_named_with_its_place(old, new, message):
    with pytest.raises(InputError, match=message) as raised:
        rcmsim.load(write("faulty.yaml", CLEAN.replace(old, new)))
    assert "faulty.yaml" in str(raised.value)


def test_input_past_the_limits_is_refused():
    laughs = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(60))
    for text, limit in ((laughs, "aliases"), ("a: " + "[" * 40, "nested"), ("#" * 5_000_001, "5 MB")):
        with pytest.raises(InputError, match=limit):
            rcmsim.load(write("huge.yaml", text))


TREES = st.recursive(
    st.text("abc ,:#-é'\"", min_size=1).map(str.strip).filter(bool),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from("xyz"), inner, max_size=3),
)


@given(TREES)
def test_the_reader_agrees_with_pyyaml(tree):
    assert parse(yaml.safe_dump(tree), "x")[0] == tree


@given(st.integers(0, len(CLEAN) - 1), st.integers(0, 6), st.text("{}[]:,&*!|>-# \n\t0e.\x01", max_size=3))
def test_any_slip_of_the_keyboard_loads_or_is_explained(at, cut, typed):
    try:
        assert rcmsim.load(write("slip.yaml", CLEAN[:at] + typed + CLEAN[at + cut :])).fleet.size == 1
    except InputError as error:
        assert "slip.yaml" in str(error)


def test_ages_convert_through_the_daily_use():
    tasks = [discard("100 mi"), discard("30 h"), discard("2 weeks")]
    fleet = study(mode(weibull(9, 2), *tasks), age_unit="km", fleet={"use_per_day": {"h": 10, "km": 500}}).fleet
    assert [task.interval for task in fleet.modes[0].tasks] == pytest.approx([160.9344, 1500, 7000])


def test_settings_reach_worksheets_fits_and_ids_with_dots():
    changes = {"modes.cooling.corrective.parts": 350, "modes.cooling.life.shape": "x0.5", "emergency.wait": "x2"}
    changed = rcmsim.load(TRUCKS, set=changes).fleet.modes[0]
    assert (changed.corrective.fixed_cost, changed.corrective.wait.mean) == (550, 30)
    assert (changed.life.scale, changed.life.shape) == pytest.approx((1380.061, 11.14746 / 2), rel=1e-6)
    dotted = rcmsim.load(scenario(mode(weibull(9, 2), discard(4), id="1.A.2")), set={"tasks.1.A.2-0.interval": 5})
    assert dotted.fleet.modes[0].tasks[0].interval == 5


@pytest.mark.parametrize(
    ("path", "hint"), [("emergency.wiat", '"wait"'), ("modes.coolng.age", '"cooling"'), ("crews.fiters", "no job uses")]
)
def test_an_unknown_setting_gets_the_nearest_valid_one(path, hint):
    with pytest.raises(InputError, match=f"{path}.*{hint}"):
        rcmsim.load(TRUCKS, set={path: 1})


def test_a_range_includes_both_ends():
    assert [own.value for own in parse_values("0.1:0.3:0.1", "")] == [0.1, 0.2, 0.3]
    assert [own.value for own in parse_values("500:1100:250", "")] == [500, 750, 1000, 1100]


@pytest.mark.parametrize(
    "written", ["2500:500:250", "500:2500:0", "0", "-5", "1:1e12:1", "soon", "1,000", "1:2", "nan"]
)
def test_a_bad_interval_is_refused(written):
    with pytest.raises(InputError, match="--interval"):
        rcmsim.evaluate(TRUCKS, interval=written)


@pytest.mark.parametrize("name", ["scenario", "worksheet"])
def test_the_shipped_schema_is_current_and_describes_the_examples(name):
    shipped = (ROOT / f"{name}s" / f"{name}.schema.json").read_text("utf-8")
    assert json.loads(shipped) == json.loads(schema_text(name)), "run: python -m rcmsim.study.schema"
    validator = jsonschema.Draft202012Validator(json.loads(shipped))
    for path in [*(ROOT / f"{name}s").glob("*.yaml"), ROOT / "scenarios" / "starter" / f"{name}.yaml"]:
        validator.validate(yaml.safe_load(path.read_text("utf-8")))
    assert not validator.is_valid({"format": 1, "corective": 1})
