"""Checks of the dependencies in pyproject.toml. They ask the package index, through uv: pip install uv

python .ci/dependencies.py wheels         every library has a wheel for each system and Python that we name
python .ci/dependencies.py oldest [...]   install every lower bound, and run the tests; arguments go to pytest
"""

import os
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
UV = [sys.executable, "-m", "uv"]
PYTHONS = ("3.11", "3.12", "3.13")
SYSTEMS = {
    "Windows": "x86_64-pc-windows-msvc",
    "macOS, Intel": "x86_64-apple-darwin",
    "macOS, Apple silicon": "aarch64-apple-darwin",
    "Linux, x86-64": "x86_64-manylinux_2_31",
    "Linux, Arm": "aarch64-manylinux_2_31",
}
OLDEST_MACOS = {"MACOSX_DEPLOYMENT_TARGET": "14.0"}
WHEELS_ONLY = ("--quiet", "--only-binary", ":all:")


def resolve(*options: str) -> subprocess.CompletedProcess[str]:
    command = [*UV, "pip", "compile", "pyproject.toml", "--no-header", "--no-annotate", *WHEELS_ONLY, *options]
    return subprocess.run(command, cwd=ROOT, env=os.environ | OLDEST_MACOS, capture_output=True, encoding="utf-8")


def check_wheels() -> int:
    failures = 0
    for system, target in SYSTEMS.items():
        for python in PYTHONS:
            done = resolve("--python-platform", target, "--python-version", python)
            print(f"{system}, Python {python}: {done.stderr if done.returncode else 'all there'}", flush=True)
            failures += bool(done.returncode)
    return int(failures > 0)


def lower_bounds() -> list[str]:
    """Each dependency at exactly its bound, so that a bound which cannot be installed fails too."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    wanted = [*project["dependencies"], *project["optional-dependencies"]["cluster"]]
    return [each.split(",")[0].replace(">=", "==") for each in wanted if ">=" in each]


def check_oldest(arguments: list[str]) -> int:
    environment = ROOT / "build" / "oldest"
    python = str(environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
    tools = ["hypothesis", "psutil", "pytest", "pytest-qt", "pytest-xdist"]
    for command in (
        [*UV, "venv", "--quiet", "--allow-existing", "--python", PYTHONS[0], str(environment)],
        [*UV, "pip", "install", "--python", python, *WHEELS_ONLY, *lower_bounds(), *tools],
        [*UV, "pip", "install", "--python", python, "--quiet", "--no-deps", "--editable", "."],
        # PedPy itself needs newer libraries.
        [python, "-m", "pytest", "--ignore=tests/results/test_against_pedpy.py", *(arguments or ["-n", "2"])],
    ):
        if status := subprocess.call(command, cwd=ROOT):
            return status
    return 0


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["wheels"]:
            sys.exit(check_wheels())
        case ["oldest", *rest]:
            sys.exit(check_oldest(rest))
    sys.exit(__doc__)
