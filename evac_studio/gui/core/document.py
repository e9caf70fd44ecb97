"""The open scenario, with its history, the current floor and the selection."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product, repeat
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from evac_studio.scenario.building import FLOOR_KINDS, Floor
from evac_studio.scenario.scenario import NEW_MODEL, Model, Scenario
from evac_studio.scenario.shapes import Named


class Ref(NamedTuple):
    """One object of a scenario, such as `("doors", "middle")`, `("stairs", "main")` or `("floors", "ground")`."""

    kind: str
    id: str


def by_ref(kind: str, items: Sequence[Named]) -> dict[Ref, Named]:
    """Without a Python call for each, since every edit of a plan with 20,000 walls comes by here."""
    refs = map(tuple.__new__, repeat(Ref), zip(repeat(kind), map(attrgetter("id"), items)))
    return dict(zip(refs, items, strict=True))


def blank_scenario() -> Scenario:
    return Scenario(floors=(Floor(id="ground"),), model=Model.model_validate(NEW_MODEL))


@dataclass(frozen=True)
class _State:
    scenario: Scenario
    floor_id: str
    selection: tuple[Ref, ...]


class _Edit(QUndoCommand):
    """Scenarios are immutable and share their unchanged parts, so one command serves every edit."""

    def __init__(self, document: "Document", text: str, before: _State, after: _State, extends: bool) -> None:
        super().__init__(text.replace("&", "&&"))
        self._document, self._before, self._after = document, before, after
        self._extends = extends

    def id(self) -> int:
        return 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if isinstance(other, _Edit) and other._extends and other.text() == self.text():
            self._after = other._after
            return True
        return False

    def undo(self) -> None:
        self._document._show(self._before)

    def redo(self) -> None:
        self._document._show(self._after)


class Document(QObject):
    """`changed` follows every new `scenario`; `replaced` also follows when it is another document altogether."""

    changed = Signal()
    replaced = Signal()
    floor_changed = Signal()
    selection_changed = Signal()
    file_changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.history = QUndoStack(self)
        self.history.cleanChanged.connect(self.file_changed)
        self.path: Path | None = None
        self.scenario = blank_scenario()
        self.floor_id = self.scenario.floors[0].id
        self.selection: tuple[Ref, ...] = ()
        self._items: dict[Ref, Named] | None = None

    @property
    def floor(self) -> Floor:
        return self.scenario.floor(self.floor_id)

    @property
    def modified(self) -> bool:
        return not self.history.isClean()

    @property
    def items(self) -> dict[Ref, Named]:
        """Every floor and object of the scenario."""
        if self._items is None:
            self._items = {}
            for kind in ("floors", "stairs", "lifts"):
                self._items |= by_ref(kind, getattr(self.scenario, kind))
            for floor, kind in product(self.scenario.floors, FLOOR_KINDS):
                self._items |= by_ref(kind, getattr(floor, kind))
        return self._items

    def edit(
        self,
        text: str,
        scenario: Scenario,
        *,
        select: Iterable[Ref] | None = None,
        floor: str | None = None,
        extend: bool = False,
    ) -> None:
        """Make `scenario` the current one, as one undo step called `text`. `extend` continues the last step."""
        if scenario != self.scenario:
            before = _State(self.scenario, self.floor_id, self.selection)
            after = _State(scenario, floor or self.floor_id, self.selection if select is None else tuple(select))
            self.history.push(_Edit(self, text, before, after, extend))

    def replace(self, scenario: Scenario, path: Path | None = None, *, modified: bool = False) -> None:
        """Start on another document, without asking about unsaved work."""
        self.history.clear()
        self.history.setClean()
        self.path = path
        self._show(_State(scenario, scenario.floors[0].id, ()), replaced=True)
        if modified:
            self.history.resetClean()
        self.file_changed.emit()

    def mark_saved(self, path: Path) -> None:
        self.path = path
        self.history.setClean()
        self.file_changed.emit()

    def set_floor(self, floor_id: str, *, keep_selection: bool = False) -> None:
        if floor_id != self.floor_id and Ref("floors", floor_id) in self.items:
            self._show(_State(self.scenario, floor_id, self.selection if keep_selection else ()))

    def select(self, refs: Iterable[tuple[str, str]]) -> None:
        self._show(_State(self.scenario, self.floor_id, tuple(map(tuple.__new__, repeat(Ref), refs))))

    def _show(self, state: _State, *, replaced: bool = False) -> None:
        """Set everything before any signal, so that no listener sees half a change."""
        old = _State(self.scenario, self.floor_id, self.selection)
        if state.scenario is not old.scenario:
            self.scenario, self._items = state.scenario, None
        floor_ids = [floor.id for floor in self.scenario.floors]
        self.floor_id = state.floor_id if state.floor_id in floor_ids else floor_ids[0]
        self.selection = tuple(filter(self.items.__contains__, dict.fromkeys(state.selection)))
        for happened, signal in (
            (self.scenario is not old.scenario, self.changed),
            (self.floor_id != old.floor_id, self.floor_changed),
            (self.selection != old.selection, self.selection_changed),
            (replaced, self.replaced),
        ):
            if happened:
                signal.emit()
