import pytest
from studies import TRUCKS, discard, long_run, mode, study, weibull

import rcmsim

pytestmark = pytest.mark.cluster


def test_a_cluster_that_loses_a_worker_gives_the_same_results():
    import psutil
    from distributed import Client, LocalCluster

    project = rcmsim.load(TRUCKS, set={"fleet.size": 260}, runs=6)
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **options) as cluster,
        Client(cluster) as client,
    ):
        victims = [min(client.run(lambda: psutil.Process().pid).values())]

        def kill_one(share):
            if victims and share < 1:
                psutil.Process(victims.pop()).kill()

        there = rcmsim.evaluate(project, engine="simpy", cluster=cluster.scheduler_address, progress=kill_one)
        compiled = rcmsim.evaluate(project, engine="fast", cluster=cluster.scheduler_address)
    here = rcmsim.evaluate(project, engine="fast")
    assert not victims
    assert compiled.to_dict() == here.to_dict()
    assert [row.jobs_simulated for row in there.results] == [260 * 40 * 6] * 2
    assert there.to_rows() == [pytest.approx(row) for row in here.to_rows()]


def test_a_plan_is_the_same_on_a_cluster():
    from distributed import LocalCluster

    part = mode(weibull(1000, 3), discard(300, crew="shop", duration=9))
    project = study(part, crews={"shop": 1}, scheduled={"downtime_rate": 20}, **long_run(1e5, runs=3))
    options = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **options) as cluster:
        there = rcmsim.plan(project, cluster=cluster.scheduler_address)
    assert there.to_dict() == rcmsim.plan(project).to_dict()
