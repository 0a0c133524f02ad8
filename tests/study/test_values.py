"""A value is read whole and for its key's kind, or it is refused."""

import json

import jsonschema
import pytest
import yaml
from studies import write

import rcmsim
from rcmsim import InputError
from rcmsim.study.ranges import as_written, parse_values
from rcmsim.study.schema import schema_text


def loaded(keys):
    return rcmsim.load(write("s.yaml", f"format: 1\nmodes:\n  - id: a\n    life: {{mtbf: 9}}\n    {keys}\n"))


def spec(keys):
    return loaded(keys).study.modes["a"].spec


@pytest.mark.parametrize(("written", "value"), [("10⁵", 1e5), ("2.5×10⁴ h", 25_000), ("10^3", 1000), ("1:30", 1.5)])
def test_a_value_is_read_whole(written, value):
    assert spec(f"tolerable_mtbf: {written}").tolerable_mtbf.value == value


def test_values_that_a_comma_or_a_colon_would_part():
    job = spec("corrective: {parts: 1,250,000, scrap: 1,5, duration: 1:30}").corrective
    assert (job.parts, job.scrap, job.duration.constant.value) == (1_250_000, 1.5, 1.5)
    assert spec("consequences: Safety, operational").consequences == ["safety", "operational"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("tolerable_mtbf: 1500²", "line 5.*1500²"),
        ("corrective: {scrap: 40%}", "line 5.*scrap.*percentage"),
        ("age: 50%", "percentage"),
        ("age: $500", "not an amount of money"),
        ("corrective: {parts: €1.200}", "may be 1.2 or 1200"),
        ("corrective: {duration: {exponential: {mean: 8,000}}}", "may be 8000 or 8"),
        ("consequences: non-safety", "Choose from"),
        ("repair: minimal or renew", "Choose from"),
        ("age_days: 30", 'as in "age: 30 days"'),
        ("tasks:\n      – kind: discard\n        parts: 5", "line 6.*hyphen"),
        ('corrective: {duration: {fit: gamma, data: "C:\\Users\\a.csv"}}', "line 5.*single quotes"),
        ('corrective: {duration: {fit: gamma, data: "data\\times.csv"}}', "line 5.*single quotes"),
        ('cause: "a\u2028b\u2028c"\n    agee: 5', 'line 6.*"age"'),
        ("cause: a\u2028b\u2028c\n    effect: [", "broken"),
    ],
)
def test_what_could_be_misread_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        loaded(keys)


def test_text_that_a_comment_cuts_short_gets_a_warning():
    assert 'line 5: the text is cut short before "#2 seizes"' in loaded("cause: Pump #2 seizes").fleet.notes[0]
    assert not loaded("cause: Pump  # the second").fleet.notes
    assert spec("cause: pasted\u2028text").cause == "pasted text"


def test_a_point_that_may_group_thousands_gets_a_warning():
    assert '"3.000" is read with a decimal point' in loaded("age: 3.000").fleet.notes[0]
    assert not loaded("age: 3.125").fleet.notes


@pytest.mark.parametrize("written", ["1,250,1,500", "500,750,1,250", "1,250,2,500"])
def test_thousands_separators_in_a_list_are_refused(written):
    with pytest.raises(InputError, match="comma"):
        parse_values(written, "--interval")


@pytest.mark.parametrize(
    "written", ["100,900", "50,100,200", "900,100,500", "250,50,100", as_written([1, 250, 1, 500])]
)
def test_an_ordinary_list_stays_as_it_is(written):
    assert [size.value for size in parse_values(written, "--interval")] == [float(own) for own in written.split(",")]


def test_the_schema_accepts_what_the_reader_accepts():
    text = """
    Format: 1
    Labor during wait: y
    Age Unit: Hours
    emergency:
    fleet: {size: "2", use-per-day: {H: 10}}
    modes:
      - ID: no
        evident: "No"
        consequences: Safety, Non-operational
        life: {Weibull: {scale: 10⁴, shape: 2}}
        corrective: {labor_rate: $80, parts: }
        tasks:
          - {Kind: On-Condition, pf_interval: 2 weeks, detection_probability: 90%}
          - {kind: restoration, age_factor: 50%}
          -
    """
    validator = jsonschema.Draft202012Validator(json.loads(schema_text("scenario")))
    assert rcmsim.load(write("s.yaml", text)).fleet.size == 2
    validator.validate(yaml.safe_load(text))
    for wrong in ("Kind: On-Conditio", "Knid: On-Condition"):
        assert not validator.is_valid(yaml.safe_load(text.replace("Kind: On-Condition", wrong)))


@pytest.mark.parametrize(("in_file", "in_path"), [("labor_rate", "labour_rate"), ("labour_rate", "labor_rate")])
def test_a_factor_finds_a_key_in_its_other_spelling(in_file, in_path):
    path = write("a.yaml", f"format: 1\nmodes: [{{id: a, life: {{mtbf: 100}}, corrective: {{{in_file}: 70}}}}]\n")
    study = rcmsim.load(path, set={f"modes.a.corrective.{in_path}": "x2"}).study
    assert study.modes["a"].spec.corrective.labour_rate == 140
