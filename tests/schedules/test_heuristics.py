import pytest
from studies import SCENARIOS

import rcmsim
from rcmsim.schedules.exact import goals


@pytest.mark.parametrize("method", ["ga", "steady-ga", "annealing", "bpso"])
def test_each_is_seeded_and_beats_the_published_result_without_the_exact_solver(method, monkeypatch):
    monkeypatch.delattr(goals, "solve_goal")
    project = rcmsim.load(SCENARIOS / "metrorail.yaml", set={"planning.failure_count": "cumulative"})
    found = rcmsim.optimise(project, method=method)
    assert 12_017_692 < found.cost <= 12_550_430 and found.reliability >= 0.5
    assert (found.proved, found.bound) == (False, None)
    short = rcmsim.load(SCENARIOS / "metrorail.yaml", set={"planning.periods": 6})
    first, second = (rcmsim.optimise(short, method=method, budget=2e6) for _ in range(2))
    assert first.schedule == second.schedule and first.cost <= 2e6
    assert first.reliability > first.doing_nothing.reliability
