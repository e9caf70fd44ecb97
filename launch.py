"""Set up Evac Studio in a private environment, .venv, and start it. All it needs is Python 3.11 or later.

python launch.py              open the studio with an example running; with no display, export that example
python launch.py test [...]   run the tests; further arguments go to pytest
python launch.py COMMAND ...  any command of evac-studio, such as: run office --out results/office
"""

from __future__ import annotations

import hashlib
import importlib.util
import itertools
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = ENVIRONMENT / "launcher.json"
EXAMPLE = "perspectives"

# What Qt and software OpenGL need on a bare Debian or Ubuntu.
SYSTEM_PACKAGES = (
    "fonts-dejavu-core",
    "libdbus-1-3",
    "libegl1",
    "libfontconfig1",
    "libgl1",
    "libgl1-mesa-dri",
    "libglib2.0-0",
    "libxcb-cursor0",
    "libxcb-icccm4",
    "libxcb-image0",
    "libxcb-keysyms1",
    "libxcb-render-util0",
    "libxcb-shape0",
    "libxcb-xinerama0",
    "libxkbcommon-x11-0",
)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - the one file that older Pythons get to run
        sys.exit(f"Evac Studio needs Python 3.11 or later, and this is {sys.version.split()[0]}. Install a newer one.")
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    testing = arguments[:1] == ["test"]
    provide_system_packages()
    provide_environment(with_tools=testing)
    if testing:
        return subprocess.call([PYTHON, "-m", "pytest", *(arguments[1:] or ["-n", "2"])], cwd=ROOT)
    if arguments:
        return studio(*arguments)
    return studio(EXAMPLE, "--play") if has_display() else export_example()


def say(text: str) -> None:
    # A console may lack some letter of a path.
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def has_display() -> bool:
    return sys.platform in ("win32", "darwin") or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def studio(*arguments: str | Path) -> int:
    return subprocess.call([PYTHON, "-m", "evac_studio", *arguments])


def export_example() -> int:
    names = itertools.chain([EXAMPLE], (f"{EXAMPLE}-{number}" for number in itertools.count(2)))
    folder = next(folder for name in names if not (folder := ROOT / "results" / name).exists())
    video = folder / f"{EXAMPLE}.mp4"
    say(f"There is no display, so the example '{EXAMPLE}' runs without a window.")
    status = studio("run", EXAMPLE, "--out", folder, "--video", video)
    if status == 0:
        say(f"The CSV files are in {folder}\nThe video is {video}")
    return status


def provide_system_packages() -> None:
    """On Debian and Ubuntu: install what is missing as root, and otherwise say how."""
    missing = missing_system_packages()
    if not missing:
        return
    if os.geteuid() == 0:
        say("Installing system packages: " + " ".join(missing))
        quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        subprocess.call(["apt-get", "update", "-qq"], env=quiet)
        if subprocess.call(["apt-get", "install", "-y", "-qq", "--no-install-recommends", *missing], env=quiet) == 0:
            return
    line = "sudo apt-get update && sudo apt-get install -y " + " ".join(missing)
    say(f"Some system packages are missing. Install them with:\n\n    {line}\n")


def missing_system_packages() -> list[str]:
    if sys.platform != "linux" or not (shutil.which("apt-get") and shutil.which("dpkg-query")):
        return []
    wanted = list(SYSTEM_PACKAGES)
    if not has_display():
        wanted.append("xvfb")
    if not importlib.util.find_spec("ensurepip"):
        wanted.append(f"python3.{sys.version_info.minor}-venv")
    listing = subprocess.run(
        ["dpkg-query", "--show", "--showformat=${db:Status-Status} ${Package} ${Provides}\n"],
        capture_output=True,
        text=True,
    ).stdout
    # A renamed package still provides its old name.
    present = {name for row in listing.splitlines() if row.startswith("installed ") for name in re.split("[ ,]", row)}
    return [package for package in wanted if package not in present]


def provide_environment(with_tools: bool) -> None:
    """The stamp says what is installed. It is empty during an installation, which shows if one was cut short."""
    stamp = read_stamp()
    recipe = dependency_fingerprint()
    if stamp == {} or not succeeds("-c", "import pip"):
        make_environment()
    elif stamp and stamp.get("recipe") == recipe and (stamp.get("tools") or not with_tools):
        return
    with_tools = with_tools or bool(stamp and stamp.get("tools"))
    STAMP.write_text("{}")
    install(with_tools)
    STAMP.write_text(json.dumps({"recipe": recipe, "tools": with_tools}))


def read_stamp() -> dict[str, object] | None:
    try:
        return dict(json.loads(STAMP.read_text()))
    except OSError:
        return None
    except (ValueError, TypeError):
        return {}


def dependency_fingerprint() -> str:
    """It changes with the dependencies, and when the checkout moves."""
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return hashlib.sha256(json.dumps([project, str(ROOT)]).encode()).hexdigest()


def succeeds(*arguments: str) -> bool:
    try:
        return subprocess.run([PYTHON, *arguments], capture_output=True).returncode == 0
    except OSError:
        return False


def make_environment() -> None:
    say(f"Making a private environment in {ENVIRONMENT}")
    if subprocess.call([sys.executable, "-m", "venv", "--clear", ENVIRONMENT]) != 0:
        sys.exit("The environment could not be made. Mend what is reported above, and run this command again.")


def install(with_tools: bool) -> None:
    say("Installing Evac Studio and its libraries. The first time, this takes a few minutes.")
    pip = [str(PYTHON), "-m", "pip", "install", "--disable-pip-version-check", "--quiet"]
    if subprocess.call([*pip, "--editable", ".[dev]" if with_tools else "."], cwd=ROOT) != 0:
        sys.exit("The installation failed. Check the network and the free space, and run this command again.")
    # Python reads this link to the checkout in the locale's encoding. A relative path has no accents to misread.
    for link in ENVIRONMENT.glob("[Ll]ib/**/site-packages/*evac_studio*.pth"):
        link.write_text(os.path.relpath(ROOT, link.parent.resolve()) + "\n")


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
