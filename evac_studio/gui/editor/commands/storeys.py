"""The Storey menu, and the storey chooser in the tool bar."""

from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QSizePolicy

from evac_studio.errors import InputError
from evac_studio.gui.core.document import Ref
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.editor.model import edits, storeys
from evac_studio.gui.forms.inputs import Chooser
from evac_studio.gui.forms.refusals import reason
from evac_studio.scenario.scenario import Scenario


class StoreyCommands(QObject):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, self._document = shell, shell.document
        self._add_actions()
        self.chooser = Chooser(self._document.set_floor)
        self.chooser.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.chooser.setFixedWidth(150)
        self.chooser.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.chooser.setToolTip("The storey that the plan shows. Page Up and Page Down change it.")
        shell.add_to_toolbar(self.chooser, group="storey")
        shell.add_to_toolbar(shell.actions["add_storey"], group="storey")
        for signal in (self._document.changed, self._document.floor_changed):
            signal.connect(self._refresh)
        self._refresh()

    def _add_actions(self) -> None:
        for section, name, text, handler, tip, icon, keys in (
            ("add", "add_storey", "Add storey above", self._add, "Add an empty storey on top", "plus", "Ctrl+Shift+N"),
            ("add", "add_basement", "Add storey below", partial(self._add, True), "Add an empty basement", "", ""),
            ("add", "copy_storey", "Duplicate storey", self._copy, "Put a copy of this storey on top", "storey", ""),
            ("add", "delete_storey", "Delete storey", self._delete, "Delete it, its stairs and stops", "delete", ""),
            ("go", "storey_up", "Go up", partial(self._step, 1), "Show the storey above", "chevron-up", "PgUp"),
            ("go", "storey_down", "Go down", partial(self._step, -1), "Show the one below", "chevron-down", "PgDown"),
            ("set", "storey_settings", "Name and elevation", self._select, "Edit this storey's properties", "", ""),
        ):
            self._shell.add_action(name, "Storey", text, handler, tip=tip, section=section, icon=icon, shortcut=keys)
        tip = "Take the imported drawing from under this storey"
        self._shell.add_action(
            "remove_line_underlay", "Storey", "Remove line underlay", self._remove_lines, tip=tip, section="underlay"
        )

    def _order(self) -> list[str]:
        """Landings are listed only while one is in view."""
        floors = {floor.id: floor for floor in (*storeys.storeys(self._document.scenario), self._document.floor)}
        return sorted(floors, key=lambda name: floors[name].elevation)

    def _refresh(self) -> None:
        document, order, actions = self._document, self._order(), self._shell.actions
        titles = [(storeys.title(document.scenario.floor(name)), name) for name in reversed(order)]
        self.chooser.offer(titles, [document.floor_id])
        actions["storey_up"].setEnabled(document.floor_id != order[-1])
        actions["storey_down"].setEnabled(document.floor_id != order[0])
        actions["delete_storey"].setEnabled(len(order) > 1)
        actions["remove_line_underlay"].setEnabled(document.floor.line_underlay is not None)

    def _step(self, step: int) -> None:
        order = self._order()
        self._document.set_floor(order[order.index(self._document.floor_id) + step])

    def _go_to_new(self, text: str, scenario: Scenario, floor_id: str) -> None:
        self._document.edit(text, scenario, floor=floor_id, select=[Ref("floors", floor_id)])

    def _add(self, below: bool = False) -> None:
        try:
            floor = storeys.empty_storey(self._document.scenario, below=below)
            self._go_to_new("Add storey", edits.with_new(self._document.scenario, [("", floor)]), floor.id)
        except ValueError as error:
            raise InputError(reason(error)) from error

    def _copy(self) -> None:
        source = self._document.floor
        try:
            self._go_to_new("Duplicate storey", *storeys.with_storey_copied(self._document.scenario, source))
        except ValueError as error:
            raise InputError(reason(error)) from error
        if source.exits or source.fires:
            self._shell.status(f"The exits and fires of {source.id} were not copied. Join the storeys with a stair.")

    def _delete(self) -> None:
        order, name = self._order(), self._document.floor_id
        scenario = storeys.without(self._document.scenario, [Ref("floors", name)])
        self._document.edit("Delete storey", scenario, floor=order[abs(order.index(name) - 1)])

    def _remove_lines(self) -> None:
        floor = self._document.floor
        bare = {edits.ref_of(floor): floor.changed(line_underlay=None)}
        self._document.edit("Remove line underlay", edits.replaced(self._document.scenario, bare))

    def _select(self) -> None:
        self._document.select([Ref("floors", self._document.floor_id)])
