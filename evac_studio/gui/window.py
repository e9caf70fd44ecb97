"""Putting the main window together."""

from importlib import import_module
from pathlib import Path

from evac_studio.gui.core import appearance
from evac_studio.gui.core.frame import Frame
from evac_studio.gui.core.shell import Shell

_ALWAYS = ("files", "start")
_FEATURES = ("editor", "playback", "analysis", "hand_calculation", "studies", "advice", "importing")


def build_window(home: Path, features: tuple[str, ...] = _FEATURES) -> Shell:
    """The whole window, not yet shown. `home` is the folder for settings, autosaves and the log."""
    shell = Shell(Frame(), home)
    appearance.install(shell)
    for name in (*_ALWAYS, *features):
        import_module(f"evac_studio.gui.{name}.feature").install(shell)
    return shell
