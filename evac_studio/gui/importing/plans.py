"""What happens to a drawing or a table once it is chosen."""

from functools import partial
from pathlib import Path

from evac_studio.errors import InputError
from evac_studio.formats import fds_plan, merging
from evac_studio.formats.drawing import Drawing, skipped_lines
from evac_studio.formats.readers.files import read_drawing
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.importing.dialog import ImportDialog, PreparedDrawing, prepare
from evac_studio.gui.importing.result_scenario import assembled
from evac_studio.gui.toolkit import dialogs
from evac_studio.gui.toolkit.numbers import parse_number
from evac_studio.gui.toolkit.tasks import Task
from evac_studio.scenario.scenario import Scenario


def read(path: Path, task: Task) -> PreparedDrawing | Drawing | tuple[Scenario, list[str]]:
    """On the task's thread. People's positions and FDS cases need no dialog, and come back as they are."""
    if fds_plan.is_fds_case(path):
        return fds_plan.import_case(path)
    drawing = read_drawing(path, lambda text, share: task.report(text, 0.7 * share))
    if merging.is_only_people(drawing):
        return drawing
    return prepare(path, drawing, lambda text, share: task.report(text, 0.7 + 0.3 * share))


def offer(shell: Shell, found: PreparedDrawing | Drawing | tuple[Scenario, list[str]]) -> None:
    if isinstance(found, tuple):
        if shell.open_scenario(found[0], modified=True):
            shell.show_panes("both")
            shell.actions["zoom_fit"].trigger()
            dialogs.tell(shell.window, "The FDS case was imported", "\n".join([*found[1], "Add a crowd to run it."]))
        return
    if isinstance(found, PreparedDrawing):
        ImportDialog(shell, found, partial(_finish, shell)).open()
        return
    try:
        _add_people(shell, found)
    except InputError as error:
        shell.show_error("Import did not work", error)


def _add_people(shell: Shell, drawing: Drawing) -> None:
    document = shell.document
    if not document.floor.areas:
        raise InputError("This file holds people's positions only. Open, draw or import their floor first.")
    scenario, notes = merging.with_positions(document.scenario, drawing, document.floor_id, drawing.stated_scale or 1.0)
    document.edit("Import positions", scenario)
    people = merging.people_in(drawing)
    shell.status(
        f"People added: {people:,}. " + " ".join(f"Skipped: {line}." for line in skipped_lines(drawing.skipped))
    )
    if notes:
        dialogs.tell(shell.window, "The positions were imported", "\n".join(notes))


def _finish(shell: Shell, dialog: ImportDialog) -> bool:
    options, outcome = dialog.options, dialog.pending.result
    assert outcome
    elevation = parse_number(options.elevation.text()) if options.adds_storey else None
    scenario, floor_id, notes = assembled(shell.document.scenario, outcome, elevation, options.people.value())
    if options.adds_storey:
        shell.document.edit("Import storey", scenario, floor=floor_id, select=())
    elif not shell.open_scenario(scenario, modified=True):
        return False
    shell.show_panes("both")
    shell.actions["zoom_fit"].trigger()
    is_apart = options.adds_storey and not outcome.scenario.stairs
    advice = "Join it to the others with the stair tool." if is_apart else "Compare it with your drawing."
    shell.status(" ".join(notes) or f"Imported. {advice}")
    return True
