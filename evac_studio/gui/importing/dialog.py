"""The dialog that previews an import and corrects it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QProgressBar, QPushButton, QSizePolicy, QWidget

from evac_studio.formats.corrections.choices import Choices
from evac_studio.formats.corrections.outcome import Outcome
from evac_studio.formats.corrections.unreachable import assumed_doors
from evac_studio.formats.drawing import Drawing, Progress
from evac_studio.formats.plans.convert import contents
from evac_studio.formats.plans.layer_roles import Proposal, propose
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.importing import report
from evac_studio.gui.importing.base_dialog import BaseImportDialog
from evac_studio.gui.importing.layer_segments import LayerSegments
from evac_studio.gui.importing.layers import LayerList
from evac_studio.gui.importing.options import Options
from evac_studio.gui.importing.pending import PendingImport
from evac_studio.gui.importing.preview import Preview
from evac_studio.gui.importing.tool_strip import ToolStrip
from evac_studio.gui.importing.tools import Context, Pan, tool_groups
from evac_studio.gui.toolkit.dialogs import ask
from evac_studio.gui.toolkit.widgets import column, configured, label

_AREA_PER_PERSON = 10.0
_MOST_PROPOSED = 1000


@dataclass(frozen=True)
class PreparedDrawing:
    """A drawing with all that takes time before the dialog can open."""

    path: Path
    drawing: Drawing
    proposal: Proposal
    segments: LayerSegments


def prepare(path: Path, drawing: Drawing, progress: Progress) -> PreparedDrawing:
    proposal = propose(drawing, progress)
    return PreparedDrawing(path, drawing, proposal, LayerSegments(drawing, proposal.roles))


class ImportDialog(BaseImportDialog):
    """`finish(dialog)` takes the result, and says whether it did; it may raise `InputError`."""

    def __init__(self, shell: Shell, prepared: PreparedDrawing, finish: Callable[["ImportDialog"], bool]) -> None:
        super().__init__(shell, prepared.path.name)
        self._prepared, self._finish, self._people_proposed = prepared, finish, 0
        proposal, colours = prepared.proposal, shell.theme.colours
        self.pending = PendingImport(
            self, shell, prepared.drawing, Choices(proposal.roles, proposal.scale.metres_per_unit)
        )
        tools = tool_groups(Context(self, self.pending, prepared.segments))
        self.tools = ToolStrip(tools, self.pending, shell.theme)
        self.preview = Preview(prepared.segments, self.pending, tools[0][0], colours)
        self.layers = LayerList(prepared.drawing, proposal.roles, colours)
        self.options = Options(prepared.drawing, proposal.scale, shell.document.scenario)
        self.hint = label(role="muted", wrap=False)
        self.report = report.Report(shell.theme)
        self.doors_button = configured(QPushButton("Give red rooms a door"), autoDefault=False, visible=False)
        self.doors_button.setToolTip(
            "For a plan that is drawn without doors: one in the middle of a wall of each room."
        )
        self._bar = QProgressBar(maximum=100, textVisible=False)
        self._lay_out()
        self._connect()
        self.tools.pick("Pan")
        self.pending.work()

    def _lay_out(self) -> None:
        side, main = QWidget(), QWidget()
        self.report.setFixedHeight(112)
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._bar.setFixedSize(160, 8)
        column(side, self.layers, self.options, spacing=10).setStretch(0, 1)
        column(main, self.tools, self.hint, self.preview, self.report, spacing=6).setStretch(2, 1)
        self._arrange(main, side, self._bar, self.doors_button)
        self.preview.setFocus()

    def _connect(self) -> None:
        self.options.level.activated.connect(self._choose_level)
        self.doors_button.clicked.connect(self._assume_doors)
        self.layers.picked.connect(self.preview.highlight)
        self.layers.roles_changed.connect(self._choose)
        self.options.changed.connect(self._choose)
        self.tools.picked.connect(self.preview.use)
        self.preview.used.connect(self._show_hint)
        self.preview.done.connect(self._put_tool_down)
        self.pending.chosen.connect(self._show_choices)
        self.pending.shown.connect(self._show_outcome)
        self.pending.progressed.connect(self._show_progress)

    def _choose(self) -> None:
        options = self.options
        self.pending.choose(roles=self.layers.roles, scale=options.scale, outer_exits=options.outer_exits.isChecked())
        self.pending.set_elevation(options.storey_elevation)

    def _choose_level(self) -> None:
        """Another level is another drawing, with layers and roles of its own, so the dialog starts again."""
        prepared, level = self._prepared, self.options.level.currentText()
        if level == prepared.drawing.level or not self._may_discard():
            self.options.level.setCurrentText(prepared.drawing.level)
            return
        reopen = partial(_open_again, self._shell, self._finish, self.options.adds_storey)
        super().reject()
        self._shell.run_task(
            "Import", lambda task: prepare(prepared.path, prepared.drawing.at_level(level), task.report), reopen
        )

    def _assume_doors(self) -> None:
        assert self.pending.result
        if doors := assumed_doors(self.pending.result, self.pending.unreachable):
            self.pending.mark(doors)
        else:
            self.preview.show_notice("No wall of these rooms has a way out behind it. Place their doors with Door.")

    def _put_tool_down(self) -> None:
        self.tools.pick("Pan")

    def _show_hint(self) -> None:
        self.hint.setText(self.preview.tool.hint)

    def _show_choices(self) -> None:
        choices = self.pending.choices
        self.layers.show_roles(choices.roles)
        self.options.show_choices(choices.scale, choices.outer_exits)

    def _show_progress(self, text: str, share: float) -> None:
        self.summary.setText(f"{text}…")
        self._bar.setValue(round(100 * share))

    def _show_outcome(self) -> None:
        pending, result = self.pending, self.pending.result
        self.import_button.setEnabled(result is not None)
        self.doors_button.setVisible(bool(result and pending.unreachable and not pending.is_checking))
        self._bar.setVisible(pending.is_working)
        self.tools.allow("Align", self.options.adds_storey)
        self.tools.allow("Turn", self.options.adds_storey and pending.choices.alignment is not None)
        if pending.is_working:
            self._show_progress("Working", 0.0)
            return
        outcome = None if pending.failure else pending.outcome
        faults = report.faults(outcome, pending.unreachable, self.options.adds_storey) if outcome else [pending.failure]
        self.report.show_lines(faults, report.notes(outcome, pending.neighbour) if outcome else [])
        self.tools.allow("Stair", bool(outcome and len(outcome.uncorrected.flights)))
        checking = " Looking for rooms with no way out…" * pending.is_checking
        self.summary.setText(f"Makes {contents(result.floor)}.{checking}" if result else "Nothing can be imported yet.")
        if result:
            self._propose_people(result)

    def _propose_people(self, result: Outcome) -> None:
        if self.options.people.value() == self._people_proposed:
            wanted = 0 if result.floor.crowds else max(1, round(result.area / _AREA_PER_PERSON))
            self._people_proposed = min(wanted, _MOST_PROPOSED)
            self.options.people.setValue(self._people_proposed)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter in a text field confirms that field only, and Esc first puts the tool down."""
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if event.key() == Qt.Key.Key_Escape and not isinstance(self.preview.tool, Pan):
            self._put_tool_down()
        elif not (is_enter and isinstance(self.focusWidget(), QLineEdit)):
            super().keyPressEvent(event)

    def _import(self) -> bool:
        return self.pending.result is not None and self._finish(self)

    def _stop_work(self) -> None:
        self.pending.stop()

    def _may_discard(self) -> bool:
        question = ("Discard your corrections?", "Nothing has been imported yet.", "Discard", "Go back")
        return not self.pending.choices.marks or ask(self, *question) == "Discard"

    def reject(self) -> None:
        if self._may_discard():
            super().reject()


def _open_again(
    shell: Shell, finish: Callable[[ImportDialog], bool], adds_storey: bool, prepared: PreparedDrawing
) -> None:
    dialog = ImportDialog(shell, prepared, finish)
    if adds_storey:
        dialog.options.choose_storey()
    dialog.open()
