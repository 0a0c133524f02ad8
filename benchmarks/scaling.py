"""Time for each job, and the memory of the whole command, at ten times each size."""

from functools import partial

from benchmarks.engines import simulated
from benchmarks.measuring import Tables, best_times, fleet_study, loaded, process, written

SIZES = {
    "300 assets, 20 modes, 10 years": ({}, 1),
    "3,000 assets": ({"assets": 3000}, 1),
    "200 modes": ({"modes": 200}, 1),
    "100 years": ({"years": 100}, 1),
    "ten times the runs": ({}, 10),
}


def tables() -> Tables:
    rows = {name: [name] for name in SIZES}
    # The SimPy engine has a tenth of the years throughout, to keep the wait short.
    for engine, limited, runs, years in (("fast", False, 4, 1), ("fast", True, 4, 1), ("simpy", False, 1, 0.1)):
        studies = {
            name: (fleet_study(**size | {"years": size.get("years", 10) * years}, limited=limited), runs * more)
            for name, (size, more) in SIZES.items()
        }
        works = {name: partial(simulated, loaded(own).fleet, engine, count) for name, (own, count) in studies.items()}
        times = best_times(works, 3 if engine == "fast" else 1)
        each = {name: seconds / jobs for name, (seconds, (jobs, _)) in times.items()}
        for name, (own, count) in studies.items():
            rows[name].append(f"{each[name] / next(iter(each.values())):.2f}")
            if limited:
                with written(own) as path:
                    rows[name].append(
                        f"{process('-m', 'rcmsim', 'evaluate', path, '--runs', count, '--engine', engine):.0f}"
                    )
    yield (
        ["Time per job, against the first row", "fast", "fast, crew and spares", "its peak MB", "simpy"],
        rows.values(),
    )
