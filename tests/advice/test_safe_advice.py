"""Random studies of a safety mode, with every command's advice held to a brute-force count of its failures."""

import math
from pathlib import Path

import numpy as np
import pytest
from brute_force import clearly_meets, clearly_misses
from hypothesis import given, settings
from hypothesis import strategies as st
from studies import mode, scenario, study, weibull

import rcmsim
from rcmsim.reporting.text.decide import plan_scenario

pick = st.sampled_from
fewer = settings(max_examples=settings().max_examples // 3)  # brute force takes seconds for each


@st.composite
def safety_studies(draw):
    life, hidden = draw(pick([1, 3, 10, 30, 100])), draw(st.booleans())
    kinds = ["discard", "restoration", "on_condition", *["failure_finding"] * 2 * hidden]
    tasks = []
    for kind in draw(st.lists(pick(kinds), min_size=1, max_size=3)):
        renews = kind in ("discard", "restoration")
        task = {
            "kind": kind,
            "clock": draw(pick(["age", "asset"])),
            "parts": draw(pick([30, 400] if renews else [1, 9])),
        }
        share = draw(pick([None, 0.13, 0.37, 0.83] if renews else [None, 0.011, 0.047, 0.19]))
        task["interval"] = share and life * share
        if kind == "restoration":
            task["age_factor"] = draw(pick([0.2, 0.6]))
        if kind == "on_condition":
            task |= {"pf_interval": life * draw(pick([0.04, 0.2])), "detection_probability": draw(pick([1, 0.9, 0.5]))}
        tasks.append(task | ({} if renews else {"then": {"parts": 60}}))
    keys = {
        "cause": "wear",
        "effect": "harm",
        "consequences": ["safety"],
        "tolerable_mtbf": life * draw(pick([2, 8, 40, 200])),
        "repair": draw(pick(["renew", "renew", "minimal"])),
        "age": life * draw(pick([0, 0, 0.5, 1.1])),
    }
    if hidden:
        keys |= {"evident": False, "demand": {"mean_interval": life * draw(pick([0.1, 1])), "cost": 2000}}
    return mode(weibull(life, draw(pick([0.7, 1, 1.5, 3, 6]))), *tasks, **keys), draw(pick([None, 3, 25]))


def loaded(part, horizon, **keys):
    simulation = {"runs": 2, "horizon": horizon and f"{horizon} years"}
    return study(part, age_unit="year", simulation=simulation, **keys)


def today(part):
    return {task["id"]: task["interval"] for task in part["tasks"]}


@fewer
@given(safety_studies())
def test_what_decide_advises_meets_the_limit_and_redesign_is_said_only_when_no_interval_works(case):
    part, horizon = case
    project = loaded(part, horizon)
    result = rcmsim.decide(project)
    decision, span = result.decisions[0], horizon or 10
    Path("plan.yaml").write_text(plan_scenario(project, result, Path()))
    written = {task.id: task.interval for task in rcmsim.load("plan.yaml").fleet.modes[0].tasks}
    if decision.policy != "redesign":
        assert result.risks[0].status == "met" and rcmsim.check("plan.yaml").risks[0].status == "met"
        assert decision.mtbf >= part["tolerable_mtbf"] * (1 - 1e-8)
        if min(filter(None, written.values()), default=1) > part["life"]["weibull"]["scale"] / 1e5:
            assert not clearly_misses(part, written, span)
        return
    assert written == today(part)
    assert not clearly_meets(part, {}, span)
    for task in part["tasks"]:
        for interval in part["life"]["weibull"]["scale"] * np.geomspace(0.002, 1, 7):
            assert not clearly_meets(part, {task["id"]: interval}, span)


@fewer
@given(safety_studies())
def test_no_other_command_passes_a_plan_that_misses_the_limit(case):
    part, horizon = case
    project, task, span = loaded(part, horizon), part["tasks"][0]["id"], horizon or 10
    life = part["life"]["weibull"]
    sweep = {"task": task, "interval": [life["scale"] * share for share in (0.017, 0.09, 0.41)], "engine": "fast"}
    if not rcmsim.check(project).findings:
        assert not clearly_misses(part, today(part), span)
    evaluation = rcmsim.evaluate(project, **sweep)
    for row in evaluation.results:
        plan, status = today(part) | {task: row.interval}, row.risks[0].status
        assert status != "met" or not clearly_misses(part, plan, span)
        assert status == "met" or not clearly_meets(part, plan, span)
    assert evaluation.advised is None or evaluation.advised.risks[0].status == "met"
    shorter = part | {"life": weibull(life["scale"] * 0.7, life["shape"])}
    point = rcmsim.sensitivity(project, vary={"modes.part.life": "x0.7"}, **sweep).points[0]
    assert point.advised is None or not clearly_misses(shorter, today(part) | {task: point.advised.interval}, span)
    other = loaded(shorter, horizon, file="shorter.yaml")
    advised = rcmsim.compare(project, other, engine="fast").advised
    assert advised is None or not clearly_misses(part if advised == "study" else shorter, today(part), span)


def test_an_mtbf_is_told_in_the_unit_of_its_limit_and_named_for_what_it_counts(cli):
    test = {"kind": "failure_finding", "interval": "6 months", "parts": 10}
    limit = {"consequences": "safety", "tolerable_mtbf": "500 years", "demand": {"mean_interval": "5 years"}}
    path = scenario(mode({"mtbf": "12 years"}, test, evident=False, **limit), fleet={"use_per_day": {"h": 12}})
    (risk,) = cli("check", path, "--json", status=1).json["risks"]
    assert (risk["unit"], risk["tolerable_mtbf"]) == ("h", pytest.approx(500 * 365.25 * 12))
    years = math.floor(risk["mtbf"] / 365.25 / 12)
    assert years == pytest.approx(2 * 12 * 5 / 0.5, rel=0.06)
    said = f"its mean time between multiple failures of {years} years is 50 % short of the tolerable 500 years"
    assert said in " ".join(cli("check", path, status=1).out.split())
    assert "must be at least 500 years" in rcmsim.decide(path).decisions[0].reason


def test_a_bare_limit_that_was_surely_meant_in_years_is_a_gap_and_a_warning(cli):
    def study_with(limit):
        part = mode(weibull(12_000, 3), consequences="safety", tolerable_mtbf=limit, cause="Wears", effect="Runs away")
        return scenario(part)

    assert 'as in "50 years"' in " ".join(cli("check", study_with(50), status=1).out.split())
    assert "taken as 50 h" in cli("evaluate", study_with(50), "--runs", 2).err
    assert "taken as 50 h" in " ".join(cli("report", study_with(50), "--runs", 2, "--out", "r").out.split())
    assert all(rcmsim.check(study_with(limit)).findings == () for limit in ("50 h", 5000))
