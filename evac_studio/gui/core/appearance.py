"""The window's own commands: which panes show, the theme, its size from last time, and Help."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QDialog, QFormLayout, QToolButton

from evac_studio.gui.core.frame import Panes
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.toolkit import dialogs
from evac_studio.gui.toolkit.widgets import configured, label
from evac_studio.version import __version__

_PANES: tuple[tuple[Panes, str, str, str], ...] = (
    ("plan", "Plan", "plan", "Show only the plan"),
    ("both", "Both", "split", "Show the plan and the 3D view side by side"),
    ("3d", "3D", "cube", "Show only the 3D view"),
)
# A narrower window gives an empty plan all of its room.
_WIDE_ENOUGH_FOR_BOTH = 1600
_MOUSE_AND_KEYS = {
    "On the plan": {
        "Wheel": "Zoom",
        "Right or middle drag": "Pan",
        "Shift+click": "Add to the selection",
        "Ctrl+click": "One object without its room or staircase",
        "Double click": "Add or remove a vertex",
        "Right click": "More commands",
        "Arrow keys": "Nudge by 0.1 m; with Shift 1 m, with Ctrl 0.01 m",
    },
    "While drawing": {
        "Enter": "Finish the shape",
        "Backspace": "Take back a point",
        "Esc": "Give up",
        "Shift": "Steps of 15°",
        "Ctrl": "No snapping",
    },
    "Type, then Enter": {
        "4.5": "A length",
        "4.5<30": "A length and an angle",
        "6x4": "A rectangle",
        "2;3": "A point",
        "@2;3": "A step",
    },
}


def install(shell: Shell) -> None:
    _add_panes(shell)
    _add_theme(shell)
    _add_help(shell)
    window = shell.window
    window.setWindowIcon(shell.theme.icon("logo"))
    if not window.restoreGeometry(shell.settings.value("geometry", b"")):  # type: ignore[arg-type]
        window.resize(window.screen().availableSize() * 0.85)
        window.setWindowState(Qt.WindowState.WindowMaximized)
    shell.on_close(lambda: shell.settings.setValue("geometry", window.saveGeometry()))


def _add_panes(shell: Shell) -> None:
    group = QActionGroup(shell)
    for number, (panes, text, icon, tip) in enumerate(_PANES, 1):
        action = shell.add_action(
            f"panes_{panes}",
            "View",
            text,
            partial(lambda panes, _: shell.show_panes(panes), panes),
            tip=tip,
            section="panes",
            icon=icon,
            shortcut=f"Ctrl+{number}",
            checked=panes == shell.window.panes,
        )
        shell.window.toolbar.addAction(group.addAction(action))
        button = shell.window.toolbar.widgetForAction(action)
        assert isinstance(button, QToolButton)
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    shell.window.panes_changed.connect(lambda panes: shell.actions[f"panes_{panes}"].setChecked(True))

    def suit_document() -> None:
        empty = len(shell.document.items) == 1
        shell.show_panes("plan" if empty and shell.window.width() < _WIDE_ENOUGH_FOR_BOTH else "both")

    shell.document.replaced.connect(suit_document)


def _add_theme(shell: Shell) -> None:
    def switch(dark: bool) -> None:
        shell.theme.switch("dark" if dark else "light")
        shell.settings.setValue("theme", shell.theme.name)

    tip = "Switch between the light and the dark colours"
    action = shell.add_action(
        "dark", "View", "Dark theme", switch, tip=tip, section="theme", icon="theme", checked=shell.theme.dark
    )
    shell.window.toolbar.addSeparator()
    shell.window.toolbar.addAction(action)


def _add_help(shell: Shell) -> None:
    about = (
        "Draw a building, watch it evacuate, and export videos and statistics.\n\n"
        "A simulation supports an engineer's judgement and does not replace it.\n\n"
        f"Settings, autosaves and the log are in {shell.home}"
    )
    keys = partial(_show_keys, shell)
    shell.add_action("keys", "Help", "Mouse and keys", keys, tip="How to draw and edit", section="keys", shortcut="F1")
    show_about = partial(dialogs.tell, shell.window, f"Evac Studio {__version__}", about, icon=dialogs.Icon.Information)
    shell.add_action("about", "Help", "About Evac Studio", show_about, tip="The version and folders", section="about")


def _show_keys(shell: Shell) -> None:
    """Beside the work, so that it can stay open."""
    dialog = configured(QDialog(shell.window), windowTitle="Mouse and keys")
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    table = configured(QFormLayout(dialog), horizontalSpacing=18, verticalSpacing=4)
    table.setContentsMargins(16, 12, 16, 14)
    for heading, rows in _MOUSE_AND_KEYS.items():
        table.addRow(configured(label(heading, "heading"), minimumHeight=28))
        for keys, effect in rows.items():
            table.addRow(label(keys, wrap=False), label(effect, "muted", wrap=False))
    dialog.show()
