"""Run rcmsim from a checkout with nothing but Python: this sets up .venv beside it the first time.

python run.py ARGUMENTS   is   rcmsim ARGUMENTS
python run.py test        runs the tests, and passes any further arguments to pytest
"""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extras: str) -> None:
    """Once for each state of pyproject.toml."""
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()[:16]
    stamp = VENV / f"installed-{digest}-{extras}"
    if stamp.exists() and PYTHON.exists():
        return
    print("Setting up .venv. This takes a minute or two, and happens once.", file=sys.stderr)
    create = [sys.executable, "-m", "venv", str(VENV)]
    pip = [str(PYTHON), "-m", "pip"]
    has_pip = PYTHON.exists() and not subprocess.run([*pip, "--version"], capture_output=True).returncode
    if not has_pip and subprocess.run(create, capture_output=True).returncode:  # Debian's Python can lack ensurepip
        subprocess.run([*create, "--without-pip"], check=True)
        pip = [sys.executable, "-m", "pip", "--python", str(PYTHON)]
    target = f"{ROOT}[{extras}]" if extras else str(ROOT)
    subprocess.run([*pip, "install", "--quiet", "--editable", target], check=True, stdout=sys.stderr)
    stamp.touch()


def main(arguments: list) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("rcmsim needs Python 3.11 or later.")
    testing = arguments[:1] == ["test"]
    try:
        install("test" if testing else "")
    except subprocess.CalledProcessError:
        sys.exit("The set-up failed, as shown above. Check that pip can reach its packages, and run this again.")
    except KeyboardInterrupt:
        return 130
    module = ["pytest", "-q", "-n2", "--dist=loadgroup", *arguments[1:]] if testing else ["rcmsim", *arguments]
    with subprocess.Popen([str(PYTHON), "-m", *module], cwd=ROOT if testing else None) as child:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the child to answer
        return child.wait()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
