"""Putting the main window together."""

from importlib import import_module
from pathlib import Path

from evac_studio.gui.core import appearance
from evac_studio.gui.core.frame import Frame
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.files.commands import Files
from evac_studio.gui.files.recovery import Recovery
from evac_studio.gui.start.page import StartPage

_FEATURES = ("editor", "playback", "analysis", "studies", "importing")


def build_window(home: Path, features: tuple[str, ...] = _FEATURES) -> Shell:
    """The whole window, not yet shown. `home` is the folder for settings, autosaves and the log."""
    shell = Shell(Frame(), home)
    files = Files(shell)
    for service in (files, Recovery(shell), StartPage(shell, files)):
        shell.provide(service)
    appearance.install(shell)
    for name in features:
        import_module(f"evac_studio.gui.{name}.feature").install(shell)
    return shell
