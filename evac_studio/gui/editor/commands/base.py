"""What the commands of the Edit menu share."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from evac_studio.errors import InputError
from evac_studio.gui.core.document import Ref
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.editor.model import copying, edits, reshaping
from evac_studio.gui.editor.model.outlines import Move
from evac_studio.gui.editor.plan_editor import PlanEditor
from evac_studio.scenario.shapes import Named


class Commands(QObject):
    """One section of the Edit menu. A refused command says why on the plan."""

    section: str

    def __init__(self, shell: Shell, editor: PlanEditor) -> None:
        super().__init__(shell)
        self.shell, self.document, self.editor, self.bench = shell, shell.document, editor, editor.bench
        self._on_selection: list[QAction] = []
        self.add_actions()
        self.document.selection_changed.connect(self._enable)
        self._enable()

    def add_actions(self) -> None:
        raise NotImplementedError

    def offer(
        self, name: str, text: str, work: Callable[[], None], tip: str, keys: str = "", icon: str = ""
    ) -> QAction:
        handler = partial(self.attempt, work)
        return self.shell.add_action(
            name, "Edit", text, handler, tip=tip, section=self.section, icon=icon, shortcut=keys
        )

    def on_selection(self, name: str, text: str, work: Callable[[], None], tip: str, keys: str, icon: str = "") -> None:
        """A command that is enabled only while something is selected."""
        self._on_selection.append(self.offer(name, text, work, tip, keys, icon))

    def attempt(self, work: Callable[[], None]) -> None:
        with self.bench.attempt():
            work()

    def _enable(self) -> None:
        for action in self._on_selection:
            action.setEnabled(bool(self.document.selection))

    def selected(self) -> dict[Ref, Named]:
        if items := self.bench.selected():
            return items
        raise InputError("Select some objects on the plan first, and unlock them if they are locked.")

    def clip(self) -> copying.Clip:
        """The selection, in which a wall counts with its doors."""
        refs = reshaping.with_openings(self.bench.sheet, self.selected())
        return copying.clip(self.document.scenario, self.document.floor_id, refs)

    def add_copies(self, verb: str, source: copying.Clip, moves: list[Move]) -> None:
        work = partial(copying.pasted, self.document.scenario, self.document.floor_id, source, moves)
        scenario, refs = self.bench.worked_out(work, len(moves) * len(source.drawn()))
        self.document.edit(f"{verb} {edits.describe(refs)}", scenario, select=refs)
        self.editor.use("select")
