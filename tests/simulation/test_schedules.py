import math

import pytest
from studies import SCENARIOS, agrees, discard, mode, power_law, study, weibull, write

import rcmsim

RESTORE = {"kind": "restoration", "age_factor": 0.5, "parts": 30, "duration": 2}
PLAN = "mode,1,2,3\na,M,,R\nb,R,-,-\n"


def planned(life=power_law(0.02, 2), job=None, **keys):  # noqa: B008
    parts = mode(life, RESTORE, discard(**job or {}), id="a", age=1), mode(life, discard(**job or {}), id="b")
    planning = {"periods": 3, "shutdown_cost": 40, "interest": 0.24}
    return study(*parts, age_unit="month", planning=planning, scheduled={"wait": 3, "downtime_rate": 10}, **keys)


def test_a_schedule_priced_by_hand_and_by_the_fleet():
    failures = [0.02 * (3 + 1), 0.02 * (3 + 1), 0.02 * (5 + 3)]
    work = [70 + 50 + 100, 0, 70 + 100]  # one shutdown and one wait for each period with any action
    cost = sum((500 * count + own) / 1.02 ** (j + 1) for j, (count, own) in enumerate(zip(failures, work, strict=True)))
    result = rcmsim.evaluate_schedule(planned(fleet={"size": 500}), write("plan.csv", PLAN), engine="fast")
    row = result.results[0]
    assert (result.expected.cost, result.expected.reliability) == pytest.approx((cost, math.exp(-0.32)))
    assert agrees(row.cost, cost) and agrees(row.reliability, math.exp(-0.32))
    assert agrees(row.availability, 2191.5 / (2191.5 + 8)) and agrees(row.cost_per_hour, row.cost_per_hour.exact)


@pytest.mark.parametrize(
    "standing",
    [{"crews": {"c": {"size": 2, "yearly_cost": 600}}}, {"spares": {"s": {"stock": 4, "holding_cost": 300}}}],
)
def test_the_cost_of_a_schedule_has_its_crews_and_shelves_at_their_present_value(standing):
    def cost(**keys):
        part = mode(weibull(1e9, 2), discard(), id="a")
        project = study(part, age_unit="month", planning={"periods": 3, "interest": 0.24}, fleet={"size": 2}, **keys)
        plan = write("plan.csv", "mode,1,2,3\na,R,-,-\n")
        return rcmsim.evaluate_schedule(project, plan, engine="simpy").results[0].cost.mean

    monthly = 1200 / 12 / 2  # for each of the two assets
    assert cost(**standing) - cost() == pytest.approx(sum(monthly / 1.02**month for month in (1, 2, 3)))


def test_both_engines_follow_a_schedule_through_queues_and_no_approximation_is_called_exact():
    resources = {
        "crews": {"c": 1},
        "spares": {"s": {"stock": 2, "lead_time": 30, "holding_cost": 5}},
        "fleet": {"size": 6},
    }
    project = planned(weibull(3, 2), {"crew": "c", "spare": "s", "duration": 4}, **resources)
    reference, compiled = (
        rcmsim.evaluate_schedule(project, write("plan.csv", PLAN), engine=own) for own in ("simpy", "fast")
    )
    assert compiled.to_rows()[0] == pytest.approx(reference.to_rows()[0])
    row = compiled.results[0]
    assert row.cost.exact is None and row.crews["c"].queue_hours_per_job.low > 0
    assert agrees(row.reliability, row.reliability.exact, 1)


def test_the_metrorail_practice_of_today():
    result = rcmsim.evaluate_schedule(SCENARIOS / "metrorail.yaml", SCENARIOS / "metrorail-today.csv", engine="fast")
    assert result.expected.costs["shutdown"] + result.expected.costs["maintenance"] == 18 * (500_000 + 195_000)


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (PLAN.replace("b,R", "c,R"), 'line 3.*no mode "c"'),
        (PLAN.replace("b,R", "b,M"), 'line 3, column "1".*no restoration task'),
        (PLAN.replace("b,R", "b,X"), "not an action"),
        (PLAN.replace("b,R", "a,R"), "two rows"),
        ("mode,1,2\na,M,R\n", "2 periods.*plans 3"),
    ],
)
def test_a_faulty_schedule_names_its_cell(plan, message):
    with pytest.raises(rcmsim.InputError, match=message):
        rcmsim.evaluate_schedule(planned(), write("plan.csv", plan))
