"""What the canvas, the tools and the commands share: the floor in view, the snapping, and making edits."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial

from PySide6.QtCore import QObject, Signal

from evac_studio.errors import InputError
from evac_studio.gui.core.document import Ref
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.editor.model import edits
from evac_studio.gui.editor.model.line_underlay import UnderlayLines
from evac_studio.gui.editor.model.outlines import Move
from evac_studio.gui.editor.model.reshaping import transformed
from evac_studio.gui.editor.model.sheet import Sheet
from evac_studio.gui.editor.model.storeys import storey_below
from evac_studio.gui.forms.refusals import reason
from evac_studio.gui.toolkit.tasks import Result, while_painting
from evac_studio.scenario.building import Floor
from evac_studio.scenario.scenario import Scenario
from evac_studio.scenario.shapes import Named

# The switches of the View menu, with their states at the first start.
SWITCHES = dict.fromkeys(("grid", "snap_grid", "snap_objects", "snap_angles", "ghost", "labels", "line_underlay"), True)
# So many objects take about 20 ms to change.
MOST_AT_ONCE = 1000
# What validating an unchanged object costs, against changing one.
_CHECKING_SHARE = 0.1


class Workbench(QObject):
    """`redrawn` follows whatever changes the plan's picture."""

    redrawn = Signal()
    refused = Signal(str)

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.shell, self.document = shell, shell.document
        self.switches = {name: bool(shell.settings.value(f"plan/{name}", on, bool)) for name, on in SWITCHES.items()}
        # In metres; 0 lets it follow the zoom.
        self.grid_step = 0.0
        self._sheet: Sheet | None = None
        self._ghost: Sheet | None = None
        # That of an edit about to be made, or else the one before, which Undo would ask for.
        self._prepared: Sheet | None = None
        self._lines: UnderlayLines | None = None
        for signal in (self.document.changed, self.document.floor_changed, shell.theme.changed):
            signal.connect(self.redrawn)

    def switch(self, name: str, on: bool) -> None:
        self.switches[name] = on
        self.shell.settings.setValue(f"plan/{name}", on)
        self.redrawn.emit()

    @property
    def sheet(self) -> Sheet:
        scenario, floor = self.document.scenario, self.document.floor
        if not (self._sheet and self._sheet.shows(scenario, floor)):
            ready, self._prepared = self._prepared, self._sheet
            self._sheet = ready if ready and ready.shows(scenario, floor) else Sheet(scenario, floor)
            self._ghost = self._sheet_below(scenario, storey_below(scenario, floor))
        return self._sheet

    @property
    def ghost(self) -> Sheet | None:
        """The storey below, if it is shown."""
        return self._ghost if self.sheet and self.switches["ghost"] else None

    @property
    def underlay_lines(self) -> UnderlayLines | None:
        """The storey's line underlay, if it has one and that is shown."""
        underlay = self.document.floor.line_underlay
        if not (underlay and self.switches["line_underlay"]):
            return None
        if not (self._lines and self._lines.underlay is underlay):
            self._lines = UnderlayLines(underlay)
        return self._lines

    def _sheet_below(self, scenario: Scenario, floor: Floor | None) -> Sheet | None:
        """Most edits leave it as it was."""
        if (old := self._ghost) and old.floor is floor:
            unchanged = all(
                getattr(old.scenario, key) == getattr(scenario, key) for key in ("stairs", "lifts", "workspace")
            )
            return old if unchanged else Sheet(scenario, old.floor)
        return Sheet(scenario, floor) if floor else None

    def selected(self) -> dict[Ref, Named]:
        """The selected objects that may be changed on the plan: no storeys, and nothing locked."""
        items, locked = self.document.items, self.sheet.locked
        return {ref: items[ref] for ref in self.document.selection if ref.kind != "floors" and ref not in locked}

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """An edit that is not valid changes nothing, and the plan says why."""
        try:
            yield
        except ValueError as error:
            self.refused.emit(reason(error))

    def add(self, text: str, items: Iterable[Named]) -> None:
        scenario, refs = self.worked_out(partial(edits.added, self.document.scenario, self.document.floor_id, items))
        self.document.edit(text, scenario, select=refs)

    def change(self, text: str, changes: edits.Changes) -> None:
        if changes:
            self.document.edit(text, self._with_sheet(partial(edits.replaced, self.document.scenario, changes)))

    def transform(self, verb: str, move: Move, *, extend: bool = False) -> None:
        """Move, turn or mirror the selection, with the doors in its walls."""
        sheet = self.sheet
        if items := self.selected():
            moved = self._with_sheet(
                lambda: edits.replaced(sheet.scenario, transformed(sheet, items, move)), len(items)
            )
            self.document.edit(f"{verb} {edits.describe(items)}", moved, extend=extend)

    def _with_sheet(self, work: Callable[[], Scenario], objects: int = 1) -> Scenario:
        """Works the sheet of the edited scenario out too, which takes as long as a small edit itself."""
        floor_id = self.document.floor_id
        self._prepared = self.worked_out(lambda: Sheet(edited := work(), edited.floor(floor_id)), objects)
        return self._prepared.scenario

    def worked_out(self, work: Callable[[], Result], objects: int = 1) -> Result:
        """An edit of so many objects. A large one is made on another thread, so that a run plays on meanwhile."""
        if objects + len(self.document.items) * _CHECKING_SHARE <= MOST_AT_ONCE:
            return work()
        before = self.document.scenario
        result = while_painting(self, work)
        if self.document.scenario is not before:
            raise InputError("The plan changed while this edit was being made. Make it again.")
        return result
