"""What all tests share: a display, repeatable property tests, and a home that is not the user's."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "repeatable", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("repeatable")

# The cache folder is left alone, so that kernels compiled by one test run serve the next.
_USER_FOLDERS = ("XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME")

# Qt aborts if its display goes first, and a crashed test run cleans nothing up. So a small process keeps Xvfb
# for exactly as long as this one lives: its standard input closes when this process ends, however it ends.
_XVFB_KEEPER = """
import os, subprocess, sys
server = subprocess.Popen("Xvfb -displayfd 1 -screen 0 1600x1000x24 -nolisten tcp -noreset".split())
os.close(1)
sys.stdin.read()
server.terminate()
server.wait()
"""
_keepers = []


def pytest_configure(config):
    _use_temporary_user_folders(config)
    if _lacks_display() and shutil.which("Xvfb"):
        _start_xvfb(config)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    # All processes share one display, where two windows would take the focus from each other.
    for item in items:
        if "qapp" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.xdist_group("window"))


def pytest_runtest_setup(item):
    # Without this, Qt would abort the whole test run.
    if "qapp" in getattr(item, "fixturenames", ()) and _lacks_display():
        pytest.fail("This test needs a display. Install Xvfb, or run `python launch.py test`.", pytrace=False)


@pytest.fixture(scope="session")
def shared_data():
    """The folder of public floor plans and measured trajectories, which lies beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public floor plans and measured trajectories are not beside this checkout")
    return folder


def _use_temporary_user_folders(config):
    from PySide6.QtCore import QSettings

    home = tempfile.TemporaryDirectory(prefix="evac-studio-tests-", ignore_cleanup_errors=True)
    config.add_cleanup(home.cleanup)
    for variable in _USER_FOLDERS:
        folder = Path(home.name, variable.lower())
        folder.mkdir()
        os.environ[variable] = str(folder)
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, os.environ["XDG_CONFIG_HOME"])


def _lacks_display():
    return sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def _start_xvfb(config):
    """Xvfb picks a free display and prints its number when it is ready."""
    server = subprocess.Popen(
        [sys.executable, "-I", "-S", "-c", _XVFB_KEEPER],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
    )
    _keepers.append(server)
    with server.stdout:
        number = server.stdout.readline().strip()
    if not number:
        raise pytest.UsageError("Xvfb did not start. Run `Xvfb :99` to see why.")
    os.environ.update(DISPLAY=f":{number}", QT_QPA_PLATFORM="xcb")
