"""The commands and the Python in the manual are run as written. A YAML block headed by its name is saved first."""

import doctest
import os
import re
import shlex
import shutil
from pathlib import Path

import pytest
from studies import ROOT

import rcmsim.api

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def words(text):
    """The engine that runs depends on the machine, and so does nothing else."""
    return " ".join(re.sub(r"(simpy|fast) engine", "engine", text).split())


@pytest.fixture(autouse=True)
def examples(in_empty_folder):
    for folder in ("scenarios", "worksheets"):
        shutil.copytree(ROOT / folder, folder)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")], ids=lambda page: page.name)
def test_each_command_prints_what_the_page_shows(page, cli):
    for block in blocks(page, "(?:yaml|console)"):
        if named := re.match(r"# (\S+\.yaml)\n", block):
            Path(named[1]).write_text(block, "utf-8")
        for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
            program, *arguments = shlex.split(command.replace("python run.py", "rcmsim"))
            if program == "cd":
                os.chdir(*arguments)
                continue
            done = cli(*arguments, status=int(bool(re.search(r"gaps? in all", shown))))
            for part in shown.split("...\n"):
                assert words(part) in words(done.err + done.out), command


def test_the_python_runs():
    code = "\n".join(block for page in PAGES for block in blocks(page, "python"))
    names = {}
    exec(code, names)
    assert names["result"].best.interval == 1000


def test_every_command_and_option_is_in_the_reference():
    from typer.main import get_command

    from rcmsim.cli import app

    reference = (ROOT / "docs" / "commands.md").read_text("utf-8")
    for name, command in get_command(app).commands.items():
        for word in (name, *(option for own in command.params for option in own.opts if option.startswith("--"))):
            assert word in reference


@pytest.mark.parametrize("name", rcmsim.api.__all__)
def test_the_example_of_each_public_function_runs(name):
    (example,) = doctest.DocTestFinder().find(getattr(rcmsim, name), globs={"rcmsim": rcmsim})
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed
