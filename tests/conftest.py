import json
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", parent=settings.get_profile("quick"), derandomize=False, max_examples=1500)
settings.load_profile("quick")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Two groups for two workers, so that each body of numba code is compiled once, and both at the same time."""
    # These even out the two. They come last, when the other worker has compiled the simulator.
    later = ("test_docs.py", "test_safe_advice.py")
    items.sort(key=lambda item: item.path.name in later)
    for item in items:
        alone = item.path.parent.name in ("schedules", "study", "records", "lifetimes", "stored")
        item.add_marker(pytest.mark.xdist_group("schedules" if alone or item.path.name in later else "simulation"))


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@dataclass
class Done:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


@pytest.fixture
def cli(capsys):
    from rcmsim.cli import run

    def call(*arguments, status=0):
        done = Done(run([str(argument) for argument in arguments]), *capsys.readouterr())
        assert done.status == status, done.err
        return done

    return call
