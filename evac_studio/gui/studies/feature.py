"""The menu entries for studies and validation. Their windows are imported on first use, to keep the start quick."""

from typing import TYPE_CHECKING

from evac_studio.gui.core.shell import Shell

if TYPE_CHECKING:
    from evac_studio.gui.studies.window import StudyWindow


def install(shell: Shell) -> None:
    _add_study_actions(shell)
    _add_validation_actions(shell)


def _add_study_actions(shell: Shell) -> None:
    study = shell.add_action(
        "study",
        "Run",
        "Study…",
        lambda: show_study_window(shell),
        tip="Run many seeds, and compare variants of this scenario",
        section="study",
        icon="study",
        shortcut="Ctrl+U",
    )
    shell.add_to_toolbar(study, group="study", labelled=True)
    shell.add_action(
        "tune",
        "Run",
        "Find fixed shares",
        lambda: _find_shares(shell),
        tip="Search by trial runs for the shares at junctions that shorten the evacuation, and route people by them",
        section="study",
    )
    shell.add_action(
        "open_study",
        "Results",
        "Open a study…",
        lambda: show_study_window(shell).open_study(),
        tip="Show, resume or report a saved study",
        section="study",
    )


def _add_validation_actions(shell: Shell) -> None:
    shell.add_action(
        "validate",
        "Help",
        "Validate…",
        lambda: _validate(shell),
        tip="Run the field's standard tests on this machine, and open their report",
        section="validation",
    )
    shell.add_action(
        "open_validation_scenario",
        "Help",
        "Open a validation scenario…",
        lambda: _open_validation_scenario(shell),
        tip="Open one of the standard tests in the editor",
        section="validation",
    )


def show_study_window(shell: Shell) -> "StudyWindow":
    from evac_studio.gui.studies.window import StudyWindow

    window = shell.window.findChild(StudyWindow) or StudyWindow(shell)
    window.show()
    window.raise_()
    window.activateWindow()
    return window


def _find_shares(shell: Shell) -> None:
    from evac_studio.gui.studies.tuning import find_shares

    find_shares(shell)


def _validate(shell: Shell) -> None:
    from evac_studio.gui.studies.validation import ValidateDialog

    ValidateDialog(shell).open()


def _open_validation_scenario(shell: Shell) -> None:
    from evac_studio.gui.studies.validation import choose_scenario

    choose_scenario(shell)
