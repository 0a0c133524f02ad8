"""The two promises: files that a release stored still open, and the keys that scripts read are still there."""

import json
import shutil
from pathlib import Path

import pytest

STORED = Path(__file__).parent / "format-1"
KEYS = json.loads((STORED / "json-keys.json").read_text())


def keys_of(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in keys_of(item, path)}
    if isinstance(value, dict):
        return {own for key, item in value.items() for own in keys_of(item, f"{path}.{key}") | {f"{path}.{key}"}}
    return set()


@pytest.fixture(autouse=True)
def stored_files(in_empty_folder):
    shutil.copytree(STORED, ".", dirs_exist_ok=True)


@pytest.mark.parametrize("command", KEYS)
def test_every_json_key_is_still_there(cli, command):
    assert set(KEYS[command].split()) <= keys_of(cli(*command.split(), "--json").json)


def test_stored_files_still_mean_the_same(cli):
    decided = cli("decide", "--json").json["decisions"]
    planned = cli("evaluate", "plan.yaml", "--runs", 2, "--json").json["results"][0]
    assert [(own["mode"], own["policy"]) for own in decided] == [
        ("bearing", "discard"),
        ("motor-trip", "run_to_failure"),
    ]
    assert planned["cost_per_hour"]["exact"] == pytest.approx(sum(own["cost_per_hour"] for own in decided), rel=1e-5)
    assert cli("fit", "from-orders.csv", "--json").json["failures"] == 20
    priced = cli("evaluate", "metrorail.yaml", "--schedule", "schedule.csv", "--runs", 2, "--json").json
    assert priced["expected"]["cost"] == pytest.approx(4_436_726.49)


def test_a_life_given_as_an_mtbf_still_means_the_same(cli):
    row = cli("evaluate", "mtbf.yaml", "--runs", 2, "--json").json["results"][0]
    assert row["cost_per_hour"]["exact"] == pytest.approx(400 / 8000)


def test_kept_answers_still_mean_the_same(cli):
    row = cli("evaluate", "pump.yaml", "--runs", 2, "--json").json["results"][0]
    assert row["cost_per_hour"]["exact"] == pytest.approx(720 / (300 * 24))
    assert cli("fit", "pump-lives.csv", "--columns", "pump-columns.yaml", "--json").json["failures"] == 2


def test_a_real_fleet_still_means_the_same(cli):
    forecast = cli("forecast", "fleet.yaml", "--runs", 2, "--years", 1, "--json").json
    due = {(part["asset"], part["mode"]): (part["age"], part["task"], part["due_in_days"]) for part in forecast["due"]}
    assert due["T1", "hose"] == (40, "change-hose", 0) and due["T1", "tyres"] == (3000, "look", 7.5)
    assert forecast["years"][0]["costs"]["crews"] == 1000


def test_a_plant_still_means_the_same(cli):
    row = cli("evaluate", "plant.yaml", "--runs", 2, "--json").json["results"][0]
    assert row["costs"]["ownership"] == pytest.approx(3) and {"east-seal", "west-seal"} <= row["modes"].keys()
    assert row["modes"]["switches"]["unprotected"]["exact"] == pytest.approx(0.00268810262)
    assert row["risks"][0]["mtbf"] == pytest.approx(504 / 0.02, rel=1e-3)


def test_guesses_still_mean_the_same_and_so_does_their_workbook(cli):
    cli("import", "guesses.xlsx", "--out", "imported.yaml")
    for name in ("guesses.yaml", "imported.yaml"):
        modes = cli("evaluate", name, "--runs", 2, "--json").json["results"][0]["modes"]
        lives = {mode: 1000 / own["failures_per_1000h"]["exact"] for mode, own in modes.items()}
        assert lives == pytest.approx({"turbo": 7946.47, "seal": 1000, "shaft": 300, "winding": 820}, rel=1e-4)
