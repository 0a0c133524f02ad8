"""Faults of the user's machine: the cache, the disk, processes, the code page and fonts."""

import ctypes
import errno
import importlib
import logging
import os
import signal
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from unittest.mock import Mock

import psutil
import pytest
from studies import TRUCKS, discard, mode, scenario, weibull, write

from rcmsim.common import compile_cache
from rcmsim.common.compiling import compiled
from rcmsim.common.stopwatch import Stopwatch
from rcmsim.simulation import processes

posix = pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")


@pytest.fixture
def kernel(monkeypatch, caplog):
    """Each call is like a new run of the program. It returns whether that had to compile."""
    monkeypatch.setenv("RCMSIM_CACHE", str(Path("cache").resolve()))
    monkeypatch.syspath_prepend(write("kernel.py", "def add(x):\n    return x + 1\n").resolve().parent)
    caplog.set_level(logging.INFO, compile_cache.log.name)

    def run():
        add = importlib.import_module("kernel").add
        add.__module__ = "rcmsim.simulation"
        caplog.clear()
        assert compiled(add)(1) == 2
        return "Compiling" in caplog.text

    return run


@pytest.mark.parametrize(
    "damage",
    [
        lambda code: b"",
        lambda code: code[: len(code) // 2],
        lambda code: code.replace(b"\x7fELF", b"\0\0\0\0")[:-1] + b"?",
        lambda code: code[:2000] + bytes(500) + code[2500:],
    ],
    ids=["empty", "cut short", "no header", "a hole"],
)
def test_a_damaged_cache_is_compiled_again_once(kernel, damage):
    assert [kernel(), kernel()] == [True, False]
    (kept,) = Path("cache").rglob("*.nbc")
    kept.write_bytes(damage(kept.read_bytes()))
    assert [kernel(), kernel()] == [True, False]


def full_disk(path, content):
    path.touch()
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_full_disk_only_costs_the_cache(kernel, monkeypatch, caplog):
    monkeypatch.setattr(Path, "write_bytes", full_disk)
    assert kernel() and "No space left" in caplog.text
    assert not [path for path in Path("cache").rglob("*") if path.is_file()]


def test_the_cache_is_where_the_system_keeps_them(monkeypatch):
    monkeypatch.delenv("RCMSIM_CACHE", raising=False)
    monkeypatch.setattr("platformdirs.user_cache_dir", lambda name, appauthor: f"Caches/{name}")
    assert compile_cache.cache_folder("simulation").parent == Path("Caches/rcmsim")


def test_the_command_says_once_that_it_is_compiling():
    write("kernel.py", "def f(x): return x + 1\nf.__module__ = 'rcmsim.simulation'")
    work = "cli.run = lambda _: compiled(kernel.f)(0) - int(compiled(kernel.f)(0.0))"
    code = f"import kernel; from rcmsim import cli; from rcmsim.common.compiling import compiled; {work}; cli.main()"
    run = partial(subprocess.run, [sys.executable, "-c", code], capture_output=True, text=True, check=True)
    told = [run(env=os.environ | {"RCMSIM_CACHE": "cache"}).stderr.count("Compiling") for _ in range(2)]
    assert told == [1, 0]


def test_the_time_limit_is_not_charged_for_compiling(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr("rcmsim.common.stopwatch.time", Mock(monotonic=lambda: clock[0]))
    watch = Stopwatch(5.0)
    assert not watch.run(lambda: clock.__setitem__(0, 60.0), lambda: watch.stopped)


def test_a_folder_that_windows_denies_is_tried_once(cli, kernel, monkeypatch):
    """There `os.access` calls it writable, so `tempfile` takes each refusal for a clash of names."""
    tries, real_open, real_write = [], os.open, Path.write_bytes

    def denying(opening):
        def denied(path, *arguments, **options):
            if {"denied", "cache"} & set(Path(path).parts[-3:]):
                tries.append(path)
                assert len(tries) < 10
                raise PermissionError(errno.EACCES, "Permission denied")
            return opening(path, *arguments, **options)

        return denied

    Path("denied").mkdir()
    path = scenario(mode(weibull(9, 2), discard(4)))
    monkeypatch.setattr(tempfile, "_os", Mock(wraps=os, **{"path": os.path, "open": denying(real_open)}))
    tempfile._os.name = "nt"
    monkeypatch.setattr(os, "open", denying(real_open))
    monkeypatch.setattr(Path, "write_bytes", denying(real_write))
    assert "cannot be written" in cli("evaluate", path, "--out", "denied/a.csv", status=2).err
    assert kernel() and len(tries) == 2


@pytest.mark.skipif(os.name == "nt", reason="sets a POSIX limit")
def test_a_workbook_that_does_not_fit_on_the_disk_is_a_plain_error(cli, monkeypatch):
    import resource

    from rcmsim.reporting.workbook import sheets

    write_workbook, before = sheets.write_workbook, resource.getrlimit(resource.RLIMIT_FSIZE)

    def with_little_room(*arguments):
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, before[1]))
        try:
            write_workbook(*arguments)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)

    monkeypatch.setattr(sheets, "write_workbook", with_little_room)
    path = scenario(mode(weibull(900, 2), discard(400)))
    assert "results.xlsx: cannot be written" in cli("report", path, "--out", "out", "--runs", 2, status=2).err
    assert not list(Path("out").iterdir())


def test_a_script_needs_no_guard_for_its_workers():
    script = f"""
import multiprocessing, rcmsim
multiprocessing.set_start_method("spawn", force=True)
print("started")
project = rcmsim.load({str(TRUCKS)!r}, runs=3)
there, here = rcmsim.evaluate(project, engine="simpy", jobs=2), rcmsim.evaluate(project, engine="fast")
print(abs(there.best.cost_per_hour.mean - here.best.cost_per_hour.mean) < 1e-9)
"""
    done = subprocess.run([sys.executable, write("script.py", script)], capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["started", "True"], "")


def test_windows_gets_no_more_workers_than_it_allows_and_they_do_not_hear_ctrl_c(monkeypatch):
    pool, windows = Mock(), Mock()
    monkeypatch.setattr("loky.ProcessPoolExecutor", pool)
    monkeypatch.setattr(processes, "sys", Mock(platform="win32"))
    monkeypatch.setattr(ctypes, "windll", windows, raising=False)
    windows.attach_mock(pool.return_value.submit, "submit")
    with processes.in_processes("simpy", 128) as place:
        assert place.width == pool.call_args.args[0] <= 61
    assert [call.args[-1] for call in windows.mock_calls] == [True, int, False]


def long_job(engine, lifecycles):
    """In a group of its own, because a terminal sends Ctrl-C to the workers too."""
    command = ["-m", "rcmsim", "evaluate", TRUCKS, "--set", f"simulation.lifecycles={lifecycles}", "--engine", engine]
    hearing = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # tests that run in the background ignore it
    command = [sys.executable, *command, "--jobs", "2", "--out", "a.csv"]
    return psutil.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=hearing, start_new_session=True)


def workers_of(process, count):
    while process.poll() is None:
        if len(found := [child for child in process.children() if "--pipe" in child.cmdline()]) >= count:
            return found
        time.sleep(0.005)
    pytest.fail(process.stderr.read())


def have_ended(workers):
    _, alive = psutil.wait_procs(workers, timeout=0)
    for _ in range(300):
        if not (alive := [each for each in alive if each.is_running() and each.status() != psutil.STATUS_ZOMBIE]):
            return True
        time.sleep(0.1)
    return False


@posix
@pytest.mark.parametrize("seconds", [0.0, 0.1, 2.0], ids=["as one starts", "as they import", "at work"])
def test_ctrl_c_stops_workers_quietly_and_leaves_no_file(seconds):
    with long_job("simpy", 10_000) as process:
        workers = workers_of(process, 2 if seconds else 1)
        time.sleep(seconds)
        os.killpg(process.pid, signal.SIGINT)
        complaints = process.communicate(timeout=60)[1]
    assert (process.returncode, complaints, os.listdir()) == (130, "", []) and have_ended(workers)


@posix
def test_ctrl_c_stops_the_fast_engine():
    with long_job("fast", 500_000) as process:
        while process.poll() is None and process.num_threads() < 3:
            time.sleep(0.05)
        time.sleep(0.5)
        os.killpg(process.pid, signal.SIGINT)
        complaints = [line for line in process.communicate(timeout=60)[1].splitlines() if "Compiling" not in line]
    assert (process.returncode, complaints, os.listdir()) == (130, [], [])


@posix
def test_workers_do_not_outlive_a_killed_parent():
    with long_job("simpy", 10_000) as process:
        workers = workers_of(process, 2)
        time.sleep(1)
        process.kill()
    assert have_ended(workers)


@posix
def test_a_killed_worker_is_a_plain_error():
    with long_job("simpy", 10_000) as process:
        victim = workers_of(process, 2)[0]
        time.sleep(1)
        victim.kill()
        complaints = process.communicate(timeout=60)[1]
    assert process.returncode == 2 and "--jobs 1" in complaints and "Traceback" not in complaints


def test_redirected_output_keeps_names_outside_the_code_page():
    write("orders.csv", "System,Cost\nНасос,5\n冷却,4\n")
    command, windows = [sys.executable, "-m", "rcmsim", "pareto", "orders.csv"], {"PYTHONIOENCODING": "cp1252"}
    shown = subprocess.run(command, capture_output=True, check=True, env=os.environ | windows).stdout.decode()
    assert "Насос" in shown and "冷却" in shown


@pytest.mark.parametrize(
    ("name", "picture", "is_told"),
    [
        ("Насос", "a.png", False),
        ("pump \U0010fffd", "a.png", True),
        ("pump \U0010fffd", "a.svg", False),
        ("\U0001d49c", "a.pdf", False),
    ],
    ids=["the usual font", "no font", "left to the viewer", "another of matplotlib's fonts"],
)
def test_a_plot_says_when_no_font_can_draw_a_label(cli, name, picture, is_told):
    write("orders.csv", f"System,Cost\n{name},5\nfan,4\n")
    assert ("No font" in cli("pareto", "orders.csv", "--plot", picture).err) == is_told
