import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from studies import ROOT, TRUCKS, discard, long_run, mode, study, weibull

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


@contextmanager
def started(*arguments, **options):
    command = [sys.executable, "-m", *arguments, "--no-dashboard", "--host", "127.0.0.1", "--scheduler-file", "at.json"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def cluster_of_one(**options):
    """Its address, the scheduler and the worker."""
    from distributed import Client

    with (
        started("distributed.cli.dask_scheduler", "--port", "0", "--dashboard-address", "127.0.0.1:0") as scheduler,
        started("distributed.cli.dask_worker", "--no-nanny", "--nthreads", "1", **options) as worker,
    ):
        with Client(scheduler_file="at.json", set_as_default=False) as client:
            client.wait_for_workers(1, timeout=60)
            address = client.scheduler.address
        yield address, scheduler, worker


@pytest.mark.parametrize(("victim", "told"), [(0, "scheduler stopped answering"), (1, "no workers for 3 seconds")])
def test_losing_the_scheduler_or_the_last_worker_is_a_plain_error(monkeypatch, capfd, victim, told):
    monkeypatch.setattr("rcmsim.simulation.cluster.PATIENCE", 3.0)
    with cluster_of_one() as (address, *processes), pytest.raises(rcmsim.InputError, match=told):
        project = rcmsim.load(TRUCKS)
        rcmsim.evaluate(project, engine="simpy", cluster=address, progress=lambda share: processes[victim].kill())
    assert "Traceback" not in capfd.readouterr().err


def test_a_worker_with_other_code_under_the_same_version_is_refused():
    shutil.copytree(ROOT / "rcmsim", "other/rcmsim")
    rules = Path("other/rcmsim/simulation/counting.py")
    rules.write_text(rules.read_text().replace("total.count += 1.0", "total.count += 2.0"))
    with (
        cluster_of_one(env=os.environ | {"PYTHONPATH": str(Path("other").resolve())}) as (address, *_),
        pytest.raises(rcmsim.InputError, match="same rcmsim"),
    ):
        rcmsim.evaluate(rcmsim.load(TRUCKS, set={"fleet.size": 2}), engine="simpy", cluster=address)
