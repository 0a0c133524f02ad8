"""What must hold for any study: the engines agree, and the totals balance."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from studies import TRUCKS, discard, exponential, mode, power_law, study, weibull, write

import rcmsim
from rcmsim.advice.forecast.years import Ledger
from rcmsim.simulation.estimating import outcome_of
from rcmsim.simulation.runs import Computing, LogWanted, simulate
from rcmsim.theory.fleet_totals import Exact, exact_totals, exact_values

pick = st.sampled_from
# Round constants make many events fall at the same instant, which is where two engines could differ.
SPANS = pick([0, 5, 10, 20, exponential(8), {"uniform": {"low": 1, "high": 9}}, {"lognormal": {"mu": 1, "sigma": 0.5}}])
BOUNDED = [200, {"triangular": {"low": 50, "mode": 200, "high": 400}}]
LIVES = [
    weibull(250, 2),
    {"normal": {"mean": 200, "sd": 90}},
    {"gamma": {"shape": 3, "scale": 70}},
    {"lognormal": {"mu": 5, "sigma": 0.6}},
]
BY_THE_DAY = weibull(9, 3)
PROCESSES = [power_law(1e-3, 1.3), {"log_linear": {"a": -5, "b": -0.001}}]


DAYS = pick(["mon-fri", "mon-sun", ["tue", "sat", "sun"]])
SHIFTS = st.builds(
    lambda days, hours: {"days": days, "from": hours[0], "to": hours[1]},
    DAYS,
    pick([("7:00", "15:00"), ("22:00", "6:00"), ("0:00", "24:00")]),
)
INTERVALS = pick([50, 100, 130, "4 days", [100, "1 week"]])


def jobs(**own):
    optional = {"wait": SPANS, "crew": pick(["a", "b"]), "spare": pick(["s", "t"]), "people": st.just(2)}
    optional |= {"stops": pick([True, False]), "downtime_rate": st.just(3)}
    return st.fixed_dictionaries(
        {"duration": SPANS, "parts": st.just(9), "labour_rate": st.just(2), **own}, optional=optional
    )


def tasks(kind, **own):
    on_its_own = st.fixed_dictionaries({"interval": INTERVALS, "clock": pick(["age", "asset"])})
    when = st.one_of(on_its_own, on_its_own, st.just({"service": "A"}))
    more = {"opportunity_age": pick([None, None, 40, "2 days"]), "mandatory": pick([False, False, True])}
    return st.builds(lambda job, timing: job | timing, jobs(kind=st.just(kind), **more, **own), when)


WARNINGS = pick([60, exponential(60), "3 days"])
TASKS = st.one_of(
    tasks("discard"),
    tasks("restoration", age_factor=pick([0.5, "age"])),
    tasks("on_condition", pf_interval=WARNINGS, detection_probability=st.just(0.7), then=jobs()),
    tasks("failure_finding", then=jobs()),
)


@st.composite
def failure_modes(draw, name, lives):
    hidden = draw(
        pick([{}, {}, {"evident": False, "demand": {"mean_interval": draw(pick([150, "1 week"])), "cost": 70}}])
    )
    life, own = draw(pick(lives)), draw(st.lists(TASKS, max_size=2))
    keys = {"corrective": draw(jobs()), "age": draw(pick([0, 120])), "quantity": draw(pick([1, 1, 3])), **hidden}
    keys |= draw(pick([{}, {}, {"consequences": "safety"}]))
    if life is BY_THE_DAY:
        keys |= {"age_unit": "day", "age": 2}
    return mode(life, *own, id=name, **keys)


@st.composite
def registers(draw, size):
    """As the text of the file."""
    cells = [pick(["", 0, 130, 1000]), pick(["", 24, 12, 7.3]), pick(["", 1, 1.5]), pick(["", 0, 3, 5])]
    rows = (",".join([f"A{number}", *(str(draw(cell)) for cell in cells)]) for number in range(size))
    return "\n".join(["asset,reading,use,life_factor,m0", *rows])


@st.composite
def studies(draw):
    lives = [*BOUNDED, *LIVES, *PROCESSES, BY_THE_DAY, weibull("10 days", 2)]
    parts = [draw(failure_modes(f"m{index}", lives + [None] * index)) for index in range(draw(st.integers(1, 3)))]
    size, has_register, has_shifts = draw(st.integers(1, 5)), draw(st.booleans()), draw(st.booleans())
    counts_lives = len(parts) == 1 and parts[0]["life"] in LIVES and not (has_register or has_shifts)
    spans = [{"horizon": 2000}, {"horizon": 2000, "warm_up": 300}] + [{"lifecycles": 4}] * counts_lives
    store = {"stock": draw(st.integers(0, 2)), "lead_time": draw(SPANS), "holding_cost": 900}
    crew = {
        "size": 1,
        "yearly_cost": 5000,
        "shift": draw(SHIFTS) if has_shifts else None,
        "call_out": draw(st.booleans()),
    }
    return parts, {
        "fleet": {"register": draw(registers(size))} if has_register else {"size": size},
        "services": {"A": draw(jobs(interval=INTERVALS))} | draw(pick([{}, {"B": {"interval": 200, "duration": 5}}])),
        "crews": {"a": crew, "b": {"size": 2, "shift": draw(SHIFTS)} if has_shifts else 2},
        "spares": {
            "s": store | {"order_ahead": draw(st.booleans())},
            "t": {"stock": 1, "lead_time": 50, "order_ahead": draw(st.booleans())},
        },
        "emergency": {"wait": draw(SPANS), "downtime_rate": 5},
        "scheduled": {"wait": draw(SPANS), "downtime_rate": 1},
        "labour_during_wait": draw(st.booleans()),
        "simulation": draw(pick(spans)) | draw(pick([{}, {"start": "2027-01-02"}])),
    }


def fleet_of(parts, keys):
    if register := keys["fleet"].get("register"):
        keys = keys | {"fleet": {"register": str(write("assets.csv", register))}}
    return study(*parts, **keys).fleet


def runs_of(fleet, engine):
    return next(simulate([fleet], range(2), Computing(engine), log=LogWanted(0, 10_000)))


def numbers(totals):
    """Every total, apart from how far the uncounted work went on."""
    run = [totals.run[name] for name in totals.run.dtype.names if name != "jobs"]
    tables = [own[name] for own in (totals.jobs, totals.modes, totals.years) for name in own.dtype.names]
    return np.concatenate([run, totals.stores["part_hours"], *tables])


@given(studies())
def test_the_engines_give_the_same_numbers(case):
    fleet = fleet_of(*case)
    for reference, compiled in zip(runs_of(fleet, "simpy").totals, runs_of(fleet, "fast").totals, strict=True):
        assert numbers(compiled) == pytest.approx(numbers(reference), rel=1e-9, abs=1e-7)


@given(studies())
def test_the_books_balance(case):
    fleet = fleet_of(*case)
    row, span = outcome_of(runs_of(fleet, "fast"), Exact()), fleet.simulation
    totals, events = row.by_run, row.event_log.columns
    if span.horizon:
        assert totals.service_hours + totals.stopped_hours == pytest.approx(fleet.size * (span.horizon - span.warm_up))
    owners = [*row.modes.values(), *row.services.values(), *row.modes_without_life.values()]
    by_mode = sum(own.cost_per_hour.mean for own in owners) + row.costs["spares_holding"] + row.costs["crews"]
    assert (by_mode, sum(row.costs.values())) == pytest.approx([row.cost_per_hour.mean] * 2)
    assert (events["cost"].sum(), events["stopped"].sum()) == pytest.approx((totals.cost[0], totals.stopped_hours[0]))


@given(studies())
def test_the_years_of_a_forecast_are_the_same_in_both_engines_and_add_up_to_the_run(case):
    fleet = fleet_of(*case)
    span = replace(fleet.simulation, horizon=2 * 8766, warm_up=0, lifecycles=None, years_in_detail=True)
    reference, compiled = (
        next(simulate([replace(fleet, simulation=span)], range(1), Computing(engine))) for engine in ("simpy", "fast")
    )
    assert compiled.totals[0].details == pytest.approx(reference.totals[0].details, rel=1e-9, abs=1e-7)
    by_kind, whole = Ledger(compiled, {}).costs, outcome_of(compiled, Exact()).by_run
    assert sum(cost.sum() for cost in by_kind.values()) == pytest.approx(whole.cost[0])


@given(studies())
def test_the_order_of_modes_and_tasks_changes_nothing(case):
    parts, keys = case
    backwards = [part | {"tasks": part["tasks"][::-1]} for part in reversed(parts)]
    first, second = (runs_of(fleet_of(own, keys), "fast").totals[0] for own in (parts, backwards))
    assert numbers(first).tolist() == numbers(second).tolist()


@given(studies())
def test_the_quick_totals_are_the_full_formulas(case):
    parts, keys = case
    free = {"crews": {"a": 9, "b": 9}, "spares": {"s": {}, "t": {}}}
    fleet = fleet_of(parts, keys | free)
    full, quick = exact_values(fleet), exact_totals([fleet])[0]
    assert (quick or (None, None)) == pytest.approx((full.cost, full.availability))


def test_confidence_intervals_cover_the_exact_value_as_often_as_they_say():
    hits = []
    for seed in range(300):
        part = mode(
            weibull(1000, 2.5), discard(600, duration=exponential(3)), corrective={"parts": 500, "duration": 20}
        )
        fleet = study(part, simulation={"lifecycles": 150, "runs": 10, "seed": seed}).fleet
        row = outcome_of(next(simulate([fleet], range(10), Computing("fast"))), exact_values(fleet))
        hits.append(
            [own.low <= own.exact <= own.high for own in (row.cost_per_hour, row.availability, row.failures_per_1000h)]
        )
    assert np.mean(hits, axis=0) == pytest.approx([0.95] * 3, abs=0.033)  # 2.6 standard errors


@pytest.mark.parametrize("engine", ["simpy", "fast"])
def test_results_depend_on_the_seed_and_not_on_the_workers(engine):
    def results(seed, jobs):
        project = rcmsim.load(TRUCKS, set={"fleet.size": 110}, runs=5, seed=seed)
        return rcmsim.evaluate(project, engine=engine, jobs=jobs).to_dict()["results"]

    assert results(1, 1) == results(1, 2) != results(2, 2)


@pytest.mark.parametrize(
    ("part", "keys", "message"),
    [
        (mode(weibull(1000, 2)), {"simulation": {"lifecycles": 1e12}}, "limit"),
        (mode(weibull(1000, 2), discard(1e-9)), {"simulation": {"horizon": "10 years"}}, "limit"),
        (mode({"log_linear": {"a": -5, "b": 1}}), {}, "limit"),
        (mode(weibull(1000, 2), evident=False), {"simulation": {"lifecycles": 5}}, "failure renews"),
        (mode(500, repair="minimal"), {}, "without end"),
        (mode(500, age=500), {}, "starting age"),
    ],
)
def test_a_run_that_could_never_end_is_refused_before_it_starts(part, keys, message):
    with pytest.raises(rcmsim.InputError, match=message):
        rcmsim.evaluate(study(part, **keys))
