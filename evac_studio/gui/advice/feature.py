"""The button for design advice. Its window is imported on first use, to keep the start quick."""

from evac_studio.gui.core.shell import Shell


def install(shell: Shell) -> None:
    action = shell.add_action(
        "advise",
        "Run",
        "Advise",
        lambda: _advise(shell),
        tip="Try changes to the plan, and rank them by the time or the margin that they gain",
        section="study",
        icon="advice",
        shortcut="Ctrl+Shift+U",
    )
    shell.add_to_toolbar(action, group="study", labelled=True)


def _advise(shell: Shell) -> None:
    from evac_studio.gui.advice.window import AdviceWindow

    window = shell.window.findChild(AdviceWindow) or AdviceWindow(shell)
    window.show()
    window.raise_()
    window.activateWindow()
    window.start_unless_current()
