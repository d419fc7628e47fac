"""Sets up a checkout in .venv, then writes the example's report or runs the tests. Needs only Python."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)

# For each task: what pip installs, and the module that is then run.
TASKS = {
    "report": (".", ["reldsl", "report", "examples/pump_station.rel"]),
    "test": (".[test]", ["pytest"]),
    "dev": (".[dev]", ["reldsl", "--version"]),
}


def run(*command, quiet=False):
    output = subprocess.DEVNULL if quiet else None
    try:
        return subprocess.call([str(part) for part in command], cwd=ROOT, stdout=output, stderr=output)
    except OSError:
        return 1


def set_up(requirement):
    if run(PYTHON, "-m", "pip", "--version", quiet=True) != 0:
        print("Creating .venv", flush=True)
        if run(sys.executable, "-m", "venv", VENV) != 0:
            sys.exit("Could not create .venv. On Debian and Ubuntu, install the python3-venv package first.")
    print("Installing reldsl into .venv", flush=True)
    if run(PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", requirement) != 0:
        sys.exit("pip could not install reldsl; its messages are above. To start afresh, delete .venv.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "task",
        nargs="?",
        choices=TASKS,
        default="report",
        help="report (the default): write the example's report; test: run the tests; dev: add the linters",
    )
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="passed on to `reldsl report` or to pytest")
    options = parser.parse_args()
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"reldsl needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    requirement, command = TASKS[options.task]
    set_up(requirement)
    return run(PYTHON, "-m", *command, *options.arguments)


if __name__ == "__main__":
    sys.exit(main())
