"""Set up Evac Studio in a private environment, .venv, and start it. All it needs is Python 3.11 or later.

python launch.py              open the studio with an example running; with no display, export that example
python launch.py shortcut     put a shortcut to the studio on the desktop
python launch.py test [...]   run the tests; further arguments go to pytest
python launch.py COMMAND ...  any command of evac-studio, such as: run office --out results/office
"""

from __future__ import annotations

import hashlib
import importlib.util
import itertools
import json
import os
import platform
import plistlib
import re
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = ENVIRONMENT / "launcher.json"
LOGO = ROOT / "resources" / "icons" / "logo.svg"
EXAMPLE = "perspectives"
# Between them, these use the models that most runs need.
COMPILED_EXAMPLES = (EXAMPLE, "office")
NAME = "Evac Studio"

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


# The paths come in variables, so that no character in them is taken for PowerShell.
WINDOWS_SHORTCUT = """
$ErrorActionPreference = 'Stop'
$path = Join-Path ([Environment]::GetFolderPath('Desktop')) ($env:SHORTCUT_NAME + '.lnk')
$link = (New-Object -ComObject WScript.Shell).CreateShortcut($path)
$link.TargetPath = $env:SHORTCUT_TARGET
$link.Arguments = '-P -m evac_studio'
$link.WorkingDirectory = [Environment]::GetFolderPath('MyDocuments')
if (Test-Path -LiteralPath $env:SHORTCUT_ICON) { $link.IconLocation = $env:SHORTCUT_ICON }
$link.Save()
"""
CONVERT_LOGO = """
import sys
from PySide6.QtCore import QSize
from PySide6.QtGui import QImageReader
reader = QImageReader(sys.argv[1])
reader.setScaledSize(QSize(256, 256))
sys.exit(not reader.read().save(sys.argv[2]))
"""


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
        return wait_for([PYTHON, "-m", "pytest", *(arguments[1:] or ["-n", "2"])], cwd=ROOT)
    if arguments == ["shortcut"]:
        return make_shortcut()
    if not arguments and not has_display():
        return export_example()
    return hand_over(studio(*(arguments or [EXAMPLE, "--play"])))


def say(text: str) -> None:
    # A console may lack some letter of a path.
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def has_display() -> bool:
    return sys.platform in ("win32", "darwin") or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def studio(*arguments: str | Path) -> list[str | Path]:
    return [PYTHON, "-m", "evac_studio", *arguments]


def hand_over(command: list[str | Path]) -> int:
    """Become the command, so that it gets every signal. Windows can only start it beside this process."""
    if sys.platform != "win32":
        os.execv(command[0], tuple(command))
    return wait_for(command)


def wait_for(command: list[str | Path], cwd: Path | None = None) -> int:
    """Ctrl+C reaches the command too, which needs time to save. `subprocess` would kill it within a second."""
    # A handler that does nothing, since the command would inherit SIG_IGN.
    usual = signal.signal(signal.SIGINT, lambda *_: None)
    try:
        return subprocess.call(command, cwd=cwd)
    finally:
        signal.signal(signal.SIGINT, usual)


def export_example() -> int:
    names = itertools.chain([EXAMPLE], (f"{EXAMPLE}-{number}" for number in itertools.count(2)))
    folder = next(folder for name in names if not (folder := ROOT / "results" / name).exists())
    video = folder / f"{EXAMPLE}.mp4"
    say(f"There is no display, so the example '{EXAMPLE}' runs without a window.")
    status = wait_for(studio("run", EXAMPLE, "--out", folder, "--video", video))
    if status == 0:
        say(f"The CSV files are in {folder}\nThe video is {video}")
    return status


def provide_system_packages() -> None:
    """On Debian and Ubuntu: install what is missing as root, and otherwise say how."""
    missing = missing_system_packages()
    if not missing:
        return
    if sys.platform == "linux" and os.geteuid() == 0:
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
    if not with_tools:
        compile_models()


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
    log = ENVIRONMENT / "installation.log"
    # Where the newest release of a library has no wheel, an older one will do. Its source would need a compiler.
    pip = [str(PYTHON), "-m", "pip", "install", "--disable-pip-version-check", "--quiet", "--only-binary", ":all:"]
    with log.open("wb") as complaints:
        status = subprocess.call([*pip, "--editable", ".[dev]" if with_tools else "."], cwd=ROOT, stderr=complaints)
    if status != 0:
        report = log.read_text(encoding="utf-8", errors="replace")
        say(report)
        sys.exit(f"The installation failed. {remedy_for(report)}")
    # Python reads this link to the checkout in the locale's encoding. A relative path has no accents to misread.
    for link in ENVIRONMENT.glob("[Ll]ib/**/site-packages/*evac_studio*.pth"):
        link.write_text(os.path.relpath(ROOT, link.parent.resolve()) + "\n")


def remedy_for(report: str) -> str:
    """From what pip has said. Without a network it finds no distribution either, so that is looked for first."""
    if re.search(r"Retrying|Connection|ProxyError|SSLError|timed out|HTTP error", report):
        return "Check the network and any proxy, and run this command again."
    if re.search(r"No space left|not enough space|Disk quota", report):
        return "The disk is full. Free about 2 GB, and run this command again."
    if re.search(r"Long Path|WinError 206", report):
        return "A path is too long for Windows. Move this folder to a short one, such as C:\\evac-studio."
    if re.search(r"No matching distribution|ResolutionImpossible", report):
        return (
            f"A library is not made for Python {platform.python_version()} on this system ({platform.machine()}). "
            "Use a 64-bit Python 3.11 to 3.13; on Windows, the one for x64, also on an Arm processor."
        )
    return "Mend what is reported above, and run this command again."


def compile_models() -> None:
    """So that the first run starts at once. If this fails, that run compiles for itself."""
    say("Compiling the models. This takes a few minutes.")
    for name in COMPILED_EXAMPLES:
        with (ROOT / "scenarios" / f"{name}.json").open("rb") as scenario:
            command = [str(PYTHON), "-m", "evac_studio.gui.playback.runs.warm_up"]
            subprocess.call(command, stdin=scenario, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def make_shortcut() -> int:
    makers = {"win32": make_windows_link, "darwin": make_mac_application}
    try:
        makers.get(sys.platform, make_desktop_entry)()
    except OSError as error:
        sys.exit(f"The shortcut could not be made: {error}. The studio still starts with: python launch.py")
    say(f"{NAME} is on the desktop. If you move this folder, make the shortcut again.")
    return 0


def make_windows_link() -> None:
    icon = ENVIRONMENT / "logo.ico"
    succeeds("-c", CONVERT_LOGO, str(LOGO), str(icon))
    values = {
        "SHORTCUT_NAME": NAME,
        "SHORTCUT_TARGET": str(PYTHON.with_name("pythonw.exe")),
        "SHORTCUT_ICON": str(icon),
    }
    script = "; ".join(WINDOWS_SHORTCUT.strip().splitlines())
    if subprocess.call(["powershell", "-NoProfile", "-NonInteractive", "-Command", script], env=os.environ | values):
        raise OSError("PowerShell refused")


def make_mac_application() -> None:
    contents = Path.home() / "Desktop" / f"{NAME}.app" / "Contents"
    facts = {"CFBundleName": NAME, "CFBundleExecutable": "start", "CFBundlePackageType": "APPL"}
    script = f"#!/bin/sh\ncd\nexec {shlex.quote(str(PYTHON))} -P -m evac_studio\n"
    write_program(contents / "MacOS" / "start", script)
    (contents / "Info.plist").write_bytes(plistlib.dumps(facts))


def make_desktop_entry() -> None:
    """On the desktop, and in the menu of applications, since some desktops show no files."""
    # The specification's two rounds of escapes: for the quoted argument, and for the value.
    program = re.sub(r'(["`$\\])', r"\\\1", str(PYTHON)).replace("%", "%%")
    values = {"Type": "Application", "Name": NAME, "Exec": f'"{program}" -P -m evac_studio', "Icon": str(LOGO)}
    lines = [f"{key}={value}".replace("\\", "\\\\").replace("\n", "\\n") for key, value in values.items()]
    desktop = Path.home() / "Desktop"
    if shutil.which("xdg-user-dir"):
        answer = subprocess.run(["xdg-user-dir", "DESKTOP"], capture_output=True).stdout
        desktop = Path(os.fsdecode(answer).strip() or desktop)
    menu = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "applications"
    for folder in (desktop, menu):
        write_program(folder / "evac-studio.desktop", "\n".join(["[Desktop Entry]", *lines, ""]))


def write_program(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.part")
    draft.write_bytes(os.fsencode(text))
    draft.chmod(0o755)
    draft.replace(path)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
