"""Strategies that draw whole studies with every key, and what is needed to run them."""

import numpy as np
from hypothesis import strategies as st
from studies import exponential, mode, plant, power_law, study, weibull, write

from rcmsim.simulation.runs import Computing, LogWanted, simulate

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
BENT = [
    {"weibull_3": {"scale": 150, "shape": 1.5, "threshold": 100}},
    {"weibull_mixture": {"weight": 0.3, "scale_1": 40, "shape_1": 0.8, "scale_2": 300, "shape_2": 4}},
]
PROCESSES = [power_law(1e-3, 1.3), {"log_linear": {"a": -5, "b": -0.001}}]
EVERY_LIFE = [*BOUNDED, *LIVES, *BENT, *PROCESSES, BY_THE_DAY, weibull("10 days", 2)]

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
def failure_modes(draw, name, lives, demands=(150, "1 week")):
    hidden = draw(pick([{}, {}, {"evident": False, "demand": {"mean_interval": draw(pick(demands)), "cost": 70}}]))
    life, own = draw(pick(lives)), draw(st.lists(TASKS, max_size=2))
    keys = {"corrective": draw(jobs()), "age": draw(pick([0, 120])), "quantity": draw(pick([1, 1, 3])), **hidden}
    keys |= draw(pick([{}, {}, {"consequences": "safety"}]))
    if hidden and life in LIVES and draw(st.booleans()):
        own = [task for task in own if task["kind"] in ("discard", "failure_finding")]
        keys["channels"] = {"size": 3, "needed": draw(pick([1, 2])), "common_cause": draw(pick([0, 0.2]))}
        life = exponential(300) if keys["channels"]["common_cause"] else life
    if life is BY_THE_DAY:
        keys |= {"age_unit": "day", "age": 2}
    return mode(life, *own, id=name, **keys)


@st.composite
def registers(draw, size, first_mode="m0"):
    """As the text of the file."""
    cells = [pick(["", 0, 130, 1000]), pick(["", 24, 12, 7.3]), pick(["", 1, 1.5]), pick(["", 0, 3, 5])]
    rows = (",".join([f"A{number}", *(str(draw(cell)) for cell in cells)]) for number in range(size))
    return "\n".join([f"asset,reading,use,life_factor,{first_mode}", *rows])


@st.composite
def studies(draw):
    parts = [draw(failure_modes(f"m{index}", EVERY_LIFE + [None] * index)) for index in range(draw(st.integers(1, 3)))]
    size, has_register, has_shifts = draw(st.integers(1, 5)), draw(st.booleans()), draw(st.booleans())
    counts_lives = (
        len(parts) == 1 and parts[0]["life"] in LIVES and not (has_register or has_shifts or "channels" in parts[0])
    )
    spans = [{"horizon": 2000}, {"horizon": 2000, "warm_up": 300}] + [{"lifecycles": 4}] * counts_lives
    fleet = {"register": draw(registers(size))} if has_register else {"size": size}
    return parts, {"fleet": fleet, **draw(circumstances(has_shifts, spans))}


@st.composite
def circumstances(draw, has_shifts, spans):
    store = {"stock": draw(st.integers(0, 2)), "lead_time": draw(SPANS), "holding_cost": 900}
    crew = {
        "size": 1,
        "yearly_cost": 5000,
        "shift": draw(SHIFTS) if has_shifts else None,
        "call_out": draw(st.booleans()),
    }
    return {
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


@st.composite
def layouts(draw, names):
    if len(names) == 1:
        return names[0]
    cuts = sorted(draw(st.sets(st.integers(1, len(names) - 1), min_size=1)))
    items = [draw(layouts(names[start:end])) for start, end in zip([0, *cuts], [*cuts, len(names)], strict=True)]
    return draw(pick([items, {"needed": draw(st.integers(1, len(items))), "of": items}]))


@st.composite
def duties(draw, most_groups, most_assets):
    """The groups of a plant without their modes, and its layout."""
    groups = {}
    for name in "wxyz"[: draw(st.integers(1, most_groups))]:
        size = draw(st.integers(1, most_assets))
        needed = draw(pick([None, *range(1, size + 1)]))
        own = {"size": size, "needed": needed, "standby": draw(st.booleans()), "partial": draw(st.booleans())}
        groups[name] = own | {"backup_for": draw(pick([None, None, *groups]))}
    mains = [name for name, group in groups.items() if not group["backup_for"]]
    return groups, draw(layouts(mains))


@st.composite
def plants(draw):
    groups, layout = draw(duties(4, 3))
    for name, group in groups.items():
        lives, demands = EVERY_LIFE + [None] * (name != "w"), (150, "1 week", "start", "start")
        group["modes"] = [draw(failure_modes(f"{name}{at}", lives, demands)) for at in range(draw(st.integers(1, 2)))]
        group["modes"] += [{"id": f"{name}-start", "fails_on_start": 0.2, "corrective": draw(jobs())}] * draw(
            pick([0, 1])
        )
        group |= {"yearly_cost": 800, "use_per_day": draw(pick([None, {"h": 15}]))}
        if draw(pick([False, False, True])):
            group["register"] = draw(registers(group.pop("size"), f"{name}0"))
    spans = [{"horizon": 2000}, {"horizon": 2000, "warm_up": 300}]
    keys = draw(circumstances(draw(st.booleans()), spans))
    return groups, keys | {"plant": {"lost_output_rate": 40, "layout": draw(pick([None, layout, layout, "w"]))}}


def project_of(groups, keys):
    def with_file(name, group):
        return group | {"register": str(write(f"{name}.csv", group["register"]))} if "register" in group else group

    return plant({name: with_file(name, group) for name, group in groups.items()}, **keys)


def plant_of(groups, keys):
    return project_of(groups, keys).fleet


def fleet_of(parts, keys):
    if register := keys["fleet"].get("register"):
        keys = keys | {"fleet": {"register": str(write("assets.csv", register))}}
    return study(*parts, **keys).fleet


def runs_of(fleet, engine):
    return next(simulate([fleet], range(2), Computing(engine), log=LogWanted(0, 10_000)))


def numbers(totals):
    """Every total, apart from how far the uncounted work went on."""
    run = [totals.run[name] for name in totals.run.dtype.names if name != "jobs"]
    tables = [own[name] for own in (totals.jobs, totals.modes, totals.years, totals.groups) for name in own.dtype.names]
    return np.concatenate([run, totals.stores["part_hours"], *tables])
