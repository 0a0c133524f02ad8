"""The whole programme, held to brute force, Markov chains and fresh random numbers."""

import itertools
import math
import os
import signal
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate
from studies import SCENARIOS, discard, exponential, long_run, mode, power_law, register, scenario, study, weibull

import rcmsim
from rcmsim.advice.plan.search import Search
from rcmsim.reporting.text.plan import plan_as_scenario

SAFETY = {"consequences": "safety", "tolerable_mtbf": 2e4}
SERVICES = {"A": {"interval": 250, "duration": 1}, "B": {"interval": 1000, "duration": 1}}
STOPS = {"scheduled": {"wait": 4, "downtime_rate": 50}, "emergency": {"wait": 8, "downtime_rate": 100}}


def by_id(result):
    return {task.task: task for task in result.tasks}


def read_back(result, **options):
    Path("proposed.yaml").write_text(plan_as_scenario(result, Path()))
    return rcmsim.load("proposed.yaml", **options)


def inspection(warning, **keys):
    return {"kind": "on_condition", "pf_interval": warning, "parts": 5, "then": {"parts": 100}, **keys}


def age_replacement(scale, shape, interval):
    """Failures and replacements per hour."""
    survives = math.exp(-((interval / scale) ** shape))
    length = integrate.quad(lambda age: math.exp(-((age / scale) ** shape)), 0, interval)[0]
    return (1 - survives) / length, survives / length


@settings(max_examples=12)
@given(st.floats(300, 9000), st.floats(1.5, 6), st.floats(150, 20_000), st.booleans())
def test_one_part_is_within_a_hundredth_of_brute_force(scale, shape, failure_cost, is_limited):
    limit = SAFETY | {"tolerable_mtbf": 8 * scale} if is_limited else {}
    result = rcmsim.plan(study(mode(weibull(scale, shape), discard(), corrective={"parts": failure_cost}, **limit)))

    def cost(interval):
        failures, replacements = age_replacement(scale, shape, interval)
        return math.inf if is_limited and failures * 8 * scale > 1 else failures * failure_cost + replacements * 100

    typeable = [digits * 10.0**power for power in range(-1, 4) for digits in range(10, 100)]
    assert cost(result.tasks[0].interval or 20 * scale) <= 1.01 * min(map(cost, typeable))


@settings(max_examples=8)
@given(st.lists(st.floats(2e-8, 2e-6), min_size=2, max_size=3), st.floats(5, 200))
def test_shared_stops_are_within_a_hundredth_of_brute_force(rates, stop_cost):
    """Joint replenishment: a part that is replaced every T costs 15 / T + 60 rate T, and each stop costs the same."""
    repair = {"parts": 60, "stops": False}
    parts = [mode(power_law(rate, 2), discard(parts=15), id=f"m{i}", corrective=repair) for i, rate in enumerate(rates)]
    result = rcmsim.plan(study(*parts, scheduled={"wait": 1, "downtime_rate": stop_cost}))
    chains = [
        multiples
        for multiples in itertools.product(range(1, 13), repeat=len(rates))
        if min(multiples) == 1 and all(max(pair) % min(pair) == 0 for pair in itertools.combinations(multiples, 2))
    ]
    least = min(2 * math.sqrt((stop_cost + sum(15 / k for k in own)) * 60 * np.dot(rates, own)) for own in chains)
    assert result.results[0].cost_per_hour.value <= 1.01 * least
    intervals = [service.interval for service in result.services]
    assert all(longer % shorter == 0 for shorter, longer in itertools.pairwise(intervals))


def test_opportunities_are_within_a_hundredth_of_a_grid_on_the_simulator():
    lives, keys = (weibull(1000, 3), weibull(1500, 3)), STOPS | long_run(4e5, size=5, runs=6)

    def project(timings, **more):
        tasks = (discard(at, opportunity_age=at and at * share) for at, share in timings)
        return study(
            *(mode(life, task, id=f"m{i}") for i, (life, task) in enumerate(zip(lives, tasks, strict=True))),
            **keys,
            **more,
        )

    def cost(own):
        return rcmsim.evaluate(own, engine="fast").results[0].cost_per_hour.mean

    grid = itertools.product(
        itertools.product((500, 600, 700), (0.3, 0.6)), itertools.product((800, 1000), (0.3, 0.5, 0.8))
    )
    least = min(cost(project(timings)) for timings in grid)
    assert cost(read_back(rcmsim.plan(project([(None, 0), (None, 0)])))) <= 1.01 * least


def test_the_crew_is_that_of_the_machine_repair_chain():
    assets, life, repair, wage, downtime = 12, 500, 100, 15, 60

    def cost(size):
        weights = np.cumprod([1, *((assets - down) / life / (min(down + 1, size) / repair) for down in range(assets))])
        stopped = weights @ np.arange(assets + 1) / weights.sum()
        return (size * wage + stopped * downtime) / (assets - stopped)

    part = mode(exponential(life), corrective={"crew": "fitters", "duration": exponential(repair)})
    crews = {"fitters": {"size": 1, "yearly_cost": wage * 8766}}
    result = rcmsim.plan(study(part, crews=crews, emergency={"downtime_rate": downtime}, **long_run(2e5, assets)))
    assert (result.crews["fitters"].size, result.crews["fitters"].was) == (min(range(1, assets), key=cost), 1)


def test_the_stock_is_that_of_its_chain_and_a_name_may_hold_dots():
    assets, life, lead_time, holding, downtime = 10, 800, 200, 2, 80

    def cost(stock):
        on_order = np.arange(stock + assets + 1)
        stopped = np.maximum(on_order - stock, 0)
        weights = np.cumprod([1, *((assets - stopped[:-1]) / life * lead_time / on_order[1:])])
        weights /= weights.sum()
        return weights @ (holding * np.maximum(stock - on_order, 0) + downtime * stopped) / (assets - weights @ stopped)

    spares = {"no. 4.1": {"stock": 20, "lead_time": lead_time, "holding_cost": holding * 8766}}
    part = mode(exponential(life), corrective={"spare": "no. 4.1"})
    result = rcmsim.plan(study(part, spares=spares, emergency={"downtime_rate": downtime}, **long_run(2e5, assets)))
    assert result.spares["no. 4.1"].stock == min(range(15), key=cost) == read_back(result).fleet.spares["no. 4.1"].stock


@st.composite
def small_studies(draw):
    def some(*values):
        return draw(st.sampled_from(values))

    keys, jobs = STOPS | long_run(1e5, size=some(2, 15), runs=8), {"duration": some(1, 6)}
    if some(False, True):
        keys |= {"services": SERVICES}
    if some(False, True):
        keys, jobs = keys | {"crews": {"shop": {"size": 1, "yearly_cost": some(0, 9000)}}}, jobs | {"crew": "shop"}
    if some(False, True):
        spares = {"kit": {"stock": 2, "lead_time": 100, "holding_cost": some(0, 500)}}
        keys, jobs = keys | {"spares": spares}, jobs | {"spare": "kit"}
    parts = []
    for index in range(some(1, 2, 3)):
        interval = some(None, 333, 1000, "2 months")
        task = some(discard(interval, clock=some("age", "asset"), **jobs), inspection(3000, interval=interval))
        life, limit = weibull(some(1500, 4000), some(1.2, 2.5, 4)), some({}, {}, SAFETY)
        parts.append(mode(life, task, id=f"m{index}", corrective={"parts": some(300, 4000), **jobs}, **limit))
    return parts, keys


@settings(max_examples=10)
@given(small_studies())
def test_on_fresh_numbers_the_plan_is_never_clearly_dearer_than_one_that_meets_the_same_limits(case):
    path = scenario(*case[0], **case[1])
    result = rcmsim.plan(path)
    fresh = rcmsim.compare(rcmsim.load(path, seed=77), read_back(result, seed=77), engine="fast")
    today, ours = ({risk.mode for risk in row.risks if risk.status == "met"} for row in fresh.results)
    assert ours >= today
    if ours == today:
        assert fresh.differences[0].cost_per_hour.low <= 0.002 * fresh.results[0].cost_per_hour.mean
    assert sum(saving.per_year for saving in result.savings) == pytest.approx(result.saving_per_year.mean, abs=1e-4)
    for task in result.tasks:
        assert not task.interval or task.service or task.is_as_today or task.interval == float(f"{task.interval:.2g}")


@pytest.fixture(scope="module")
def trucks():
    return rcmsim.plan(rcmsim.load(SCENARIOS / "trucks.yaml", runs=4), jobs=2)


def test_the_trucks_cost_a_quarter_less_than_mode_by_mode_within_every_limit(trucks):
    assert [row.plan for row in trucks.results] == ["proposed", "as written", "mode by mode", "run to failure"]
    ours, _, by_mode, _ = (row.cost_per_hour.mean for row in trucks.results)
    assert trucks.lower_bound < ours < 0.75 * by_mode
    assert {risk.status for risk in trucks.risks} == {"met"}
    assert any("not proved" in sentence for sentence in trucks.advice)


def test_the_scenario_that_is_written_gives_the_same_figures(trucks):
    again = rcmsim.evaluate(read_back(trucks), engine="fast").results[0]
    assert (again.cost_per_hour, again.risks) == (trucks.results[0].cost_per_hour, trucks.risks)


def test_the_same_seed_gives_the_same_plan_on_any_number_of_cores():
    parts = [mode(weibull(scale, 3), discard(500), id=f"m{scale}") for scale in (900, 1400, 3000)]
    project = study(*parts, **STOPS, **long_run(1e5, runs=3))
    assert rcmsim.plan(project, jobs=1).to_dict() == rcmsim.plan(project, jobs=2).to_dict()


def test_checks_go_in_the_services_in_time_and_a_mandatory_task_stays():
    free = mode(weibull(5000, 3), inspection(1200, interval=900), id="free", corrective={"parts": 9000})
    held = mode(weibull(5000, 3), inspection(9000, interval=70, mandatory=True), id="held")
    result = rcmsim.plan(study(free, held, services=SERVICES, **STOPS))
    tasks = by_id(result)
    assert tasks["free-0"].interval in (250, 500) and tasks["free-0"].was == 900
    assert "free-0" in next(service.tasks for service in result.services if service.name == tasks["free-0"].service)
    assert (tasks["held-0"].interval, tasks["held-0"].clock) == (70, "age")
    assert "is over half the P-F interval" in " ".join(result.advice)


def test_a_test_leaves_the_services_only_when_its_limit_needs_it_sooner():
    """Multiple failures come every 2 x life x demand / interval, so the limit needs a test every 100 h."""
    test = {"kind": "failure_finding", "service": "B", "parts": 20, "then": {}}
    hidden = {"evident": False, "demand": {"mean_interval": 1e4}, "consequences": "safety", "tolerable_mtbf": 2e7}
    (task,) = rcmsim.plan(study(mode(exponential(1e5), test, **hidden), services=SERVICES)).tasks
    assert (task.interval, task.service, task.was) == (100, None, 1000)


def test_a_failure_too_rare_to_be_simulated_still_keeps_its_test():
    """The cost is 20 / T + 1e9 T / (2 x 1e6 x 1e6), which is least at 200 h."""
    test = {"kind": "failure_finding", "parts": 20, "then": {}, "wait": 1}
    hidden = mode(exponential(1e6), test, evident=False, demand={"mean_interval": 1e6, "cost": 1e9})
    busy = mode(exponential(100), id="busy", corrective={"parts": 1, "crew": "shop", "duration": 1})
    result = rcmsim.plan(study(hidden, busy, crews={"shop": 1}, fleet={"size": 2}))
    assert result.tasks[0].interval == pytest.approx(200, rel=0.15)


def test_a_short_horizon_does_not_talk_the_plan_out_of_its_tasks():
    part = mode(weibull(30_000, 4), discard(), corrective={"parts": 5000})
    result = rcmsim.plan(study(part, fleet={"size": 10}, simulation={"horizon": "1 year"}))
    best = min(range(5000, 20_000, 100), key=lambda at: np.dot(age_replacement(30_000, 4, at), (5000, 100)))
    assert result.tasks[0].interval == pytest.approx(best, rel=0.07) and "too short" in " ".join(result.notes)


def test_a_calendar_interval_is_in_a_natural_unit():
    part = mode(weibull(0.5, 4), discard(), corrective={"parts": 5000}, age_unit="year")
    (task,) = rcmsim.plan(study(part, fleet=register("asset,use\nA,5\nB,20\n"))).tasks
    assert task.interval in (7, 8) and task.unit == "week"  # the optimum is 0.144 years


DRIVE = mode(weibull(3000, 3), discard(parts=800, duration=2), corrective={"parts": 1000, "duration": 60})


def test_a_floor_under_availability_is_reached_at_the_least_cost():
    def figures(interval):
        rates = age_replacement(3000, 3, interval)
        return np.dot(rates, (1000, 800)), 1 / (1 + np.dot(rates, (60, 2)))

    least = min(cost for cost, available in map(figures, range(500, 5000, 100)) if available >= 0.993)
    cost, available = figures(rcmsim.plan(study(DRIVE), min_availability=0.993).tasks[0].interval)
    assert available >= 0.993 and cost <= 1.01 * least


def test_a_floor_that_only_more_stock_can_reach():
    spares = {"kit": {"stock": 0, "lead_time": 100, "holding_cost": 1000}}
    project = study(mode(exponential(1000), corrective={"spare": "kit"}), spares=spares, **long_run(1e5, 10))
    assert rcmsim.plan(project).spares["kit"].stock == 0
    # With a demand of about 1 in a lead time, stocks of 1 and 2 leave 3.3 and 0.9 in 100 assets waiting.
    assert rcmsim.plan(project, min_availability=0.98).spares["kit"].stock == 2


def test_an_impossible_floor_says_how_near_it_came(cli):
    done = cli("plan", scenario(DRIVE), "--min-availability", "99.99%", "--out", "new.yaml", status=1)
    assert "The most that was found is 99.6" in done.err and "part (100 %)" in done.err
    assert not Path("new.yaml").exists()


def test_a_mandatory_task_that_misses_its_limit_is_named_with_its_line(cli):
    done = cli(
        "plan",
        scenario(
            mode(weibull(2000, 3), discard(1500, mandatory=True), **SAFETY), DRIVE | {"id": "d", "tasks": [discard()]}
        ),
        status=1,
    )
    assert "study.yaml, line 3" in done.err and "Shorten it to 630 h" in done.err


def test_a_mode_that_needs_redesign_keeps_its_tasks_and_the_rest_is_planned():
    hopeless = mode(exponential(5000), discard(777), id="hopeless", **SAFETY)
    unknown = mode(weibull(9000, 3), discard(123), id="unknown", consequences="safety")
    result = rcmsim.plan(study(hopeless, unknown, mode(weibull(1000, 3), discard(50))))
    assert [task.interval for task in result.tasks] == [777, 123, 500]
    assert "limit for hopeless, so a redesign" in " ".join(result.advice) and "For unknown, no task" in " ".join(
        result.advice
    )


def test_a_stock_that_running_work_draws_on_is_not_cut():
    spares = {"lamp": {"stock": 6, "lead_time": 500, "holding_cost": 50}}
    result = rcmsim.plan(study(mode(exponential(900), corrective={"spare": "lamp", "stops": False}), spares=spares))
    assert result.spares["lamp"].stock == 6 and "is not cut" in " ".join(result.notes)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((), "nothing to choose"),
        (("--min-availability", "97"), "between 0 and 100 %"),
        (("--min-availability", "high"), "must be a number"),
        (("--time-limit", "0"), "above 0"),
        (("--tasks", "list.pdf"), ".csv or .xlsx"),
        (("--out", "study.yaml"), "one of the inputs"),
    ],
)
def test_bad_input_says_what_to_change(cli, arguments, words):
    assert words in cli("plan", scenario(mode(exponential(100))), *arguments, status=2).err


def test_a_time_limit_gives_a_measured_plan_within_the_limits():
    part = mode(weibull(2000, 3), discard(1500), **SAFETY)
    result = rcmsim.plan(study(part), time_limit=1e-9)
    assert (result.search, result.risks[0].status) == ("time limit", "met") and result.results[0].cost_per_hour.high


def test_ctrl_c_keeps_the_best_plan_so_far(monkeypatch):
    def interrupted(search, goal):
        os.kill(os.getpid(), signal.SIGINT)
        while True:
            search.trials.watch.raise_if_stopped()

    monkeypatch.setattr(Search, "_improve", interrupted)
    result = rcmsim.plan(study(mode(weibull(1000, 3), discard(50))))
    assert (result.search, result.tasks[0].interval) == ("interrupted", 500)


def test_a_mode_with_no_stated_limit_may_take_opportunities_but_is_never_done_later():
    unknown = mode(weibull(9000, 3), discard(2000), id="unknown", consequences="safety")
    result = rcmsim.plan(study(unknown, services=SERVICES, scheduled={"wait": 4, "downtime_rate": 500}))
    (task,) = result.tasks
    assert task.interval <= 2000 and (task.service or task.opportunity_age)


def test_a_plan_that_reaches_the_floor_is_given_even_if_time_ran_out_before_the_search_saw_that():
    result = rcmsim.plan(study(DRIVE), min_availability=0.95, time_limit=1e-9)
    assert result.search == "time limit" and result.results[0].availability.value > 0.95


def test_a_check_that_no_service_can_hold_is_tried_on_both_clocks_at_any_interval():
    """The service is every 1,500 h on the idle asset, though every 316 h at the mean use."""
    look = inspection("2 months", service="A", detection_probability=0.95)
    part = mode(weibull(15_000, 2), look, corrective={"parts": 200}, consequences="safety", tolerable_mtbf=3e5)
    project = study(part, services={"A": {"interval": 250}}, fleet=register("asset,use\nA,4\nB,24\nC,24\nD,24\n"))
    result = rcmsim.plan(project)
    (task,) = result.tasks
    assert task.service is None and result.risks[0].status == "met"
    assert task.interval * {"day": 24, "week": 168, "month": 730.5}[task.unit] > 250 * 24 / 19


def test_the_waves_of_a_fleet_that_starts_alike_do_not_raise_its_long_run_cost():
    keys = {"services": {"A": {"interval": 500, "duration": 2, "crew": "shop"}}, "crews": {"shop": 2}}
    part = mode(weibull(9000, 4), discard(3000, duration=1), corrective={"parts": 3000, "duration": 4})
    fleet = {"size": 12, "use_per_day": {"h": 16}}
    result = rcmsim.plan(study(part, fleet=fleet, scheduled={"downtime_rate": 100}, **keys))
    settled = {"simulation.warm_up": "300 years", "simulation.horizon": "600 years"}
    far = rcmsim.evaluate(read_back(result, set=settled, runs=4), engine="fast").results[0].cost_per_hour
    assert result.results[0].cost_per_hour.mean == pytest.approx(far.mean, rel=0.001)


def test_the_lower_bound_is_below_an_inspection_whose_best_interval_is_not_a_round_one():
    check = inspection("3 months", detection_probability=0.9, parts=100, duration=1, then={"parts": 2000})
    crack = mode(weibull(7500, 2), check, corrective={"parts": 5000, "duration": 20}, **SAFETY)
    result = rcmsim.plan(study(crack, fleet={"size": 6}, emergency={"downtime_rate": 300}))
    assert result.lower_bound <= result.results[2].cost_per_hour.exact * (1 + 1e-6)
