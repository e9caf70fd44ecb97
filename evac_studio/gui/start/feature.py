"""Puts the start page into the window."""

from evac_studio.gui.core.shell import Shell
from evac_studio.gui.files.commands import Files
from evac_studio.gui.start.page import StartPage


def install(shell: Shell) -> None:
    shell.provide(StartPage(shell, shell.find(Files)))
