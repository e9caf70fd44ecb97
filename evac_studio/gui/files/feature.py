"""Puts the File menu and the autosave into the window."""

from evac_studio.gui.core.shell import Shell
from evac_studio.gui.files.commands import Files
from evac_studio.gui.files.recovery import Recovery


def install(shell: Shell) -> None:
    shell.provide(Files(shell))
    shell.provide(Recovery(shell))
