"""The tree of storeys and objects, with a lock and an eye for each."""

import html
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QItemSelectionModel, QSize, QTimer, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from evac_studio.gui.core.document import Ref, by_ref
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.editor.model.edits import Flag, describe, flagged, noun, with_flag
from evac_studio.gui.editor.model.lifts import door_on
from evac_studio.gui.editor.model.storeys import title
from evac_studio.gui.toolkit.widgets import configured
from evac_studio.scenario.building import FLOOR_KINDS
from evac_studio.scenario.consistency import KINDS
from evac_studio.scenario.landings import landings
from evac_studio.scenario.shapes import Named

# Rows are made when their group is opened, and only so many at a time: a plan may have 20,000 walls.
_PAGE = 200
_FLAGS: dict[int, tuple[Flag, str, str]] = {1: ("hidden", "eye-off", "eye"), 2: ("locked", "lock", "unlock")}
_FLAG_TIPS = {1: "Hide or show on the plan. Hidden objects still take part in a run.", 2: "Lock or unlock"}
_GROUPS = (*FLOOR_KINDS, "stairs", "lifts")


class Node(NamedTuple):
    """A storey, a group of one kind on it, or an object in that group. All empty, it is the scenario."""

    floor: str = ""
    kind: str = ""
    id: str = ""
    more: bool = False


class _Row(QTreeWidgetItem):
    def __init__(self, parent: QTreeWidgetItem, node: Node, text: str) -> None:
        super().__init__(parent, [text])
        self.node = node


class ObjectTree(QTreeWidget):
    sought = Signal()

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        configured(self, columnCount=3, headerHidden=True, indentation=12, uniformRowHeights=True)
        self._document, self._theme = shell.document, shell.theme
        self._rows: dict[Node, _Row] = {}
        self._open: set[Node] = set()
        self._pages: dict[Node, int] = {}
        self._flagged: dict[Flag, set[Ref]] = {}
        self._shown_floor = ""
        self._updating = False
        self.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        self.setIconSize(QSize(16, 16))
        self._size_columns()
        # Rows cannot be rebuilt from within one of their own signals.
        self._rebuild_soon = QTimer(self, singleShot=True, interval=0)
        self._rebuild_soon.timeout.connect(self._rebuild)
        for signal in (self._document.changed, self._document.floor_changed, self._theme.changed):
            signal.connect(self._rebuild_soon.start)
        self._document.selection_changed.connect(self._show_selection)
        self.itemExpanded.connect(self._expanded)
        self.itemCollapsed.connect(lambda row: self._open.discard(row.node))
        self.itemSelectionChanged.connect(self._select)
        self.itemDoubleClicked.connect(lambda row: self.sought.emit() if row.node.id else None)
        self._rebuild()

    def _size_columns(self) -> None:
        header = self.header()
        header.setStretchLastSection(False)
        header.setMinimumSectionSize(20)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        for column in _FLAGS:
            header.resizeSection(column, 22)

    def row(self, node: Node) -> QTreeWidgetItem:
        return self._rows[node]

    def _refs(self, node: Node) -> list[Ref]:
        """The objects at or below a node."""
        if node.id:
            return [Ref(node.kind, node.id)]
        if not node.kind:
            return [ref for kind in _GROUPS for ref in self._refs(Node(node.floor, kind))]
        return list(by_ref(node.kind, self._members(node)))

    def _members(self, group: Node) -> Sequence[Named]:
        scenario = self._document.scenario
        if group.kind == "stairs":
            return [stair for stair in scenario.stairs if any(end.floor == group.floor for end in stair.ends)]
        if group.kind == "lifts":
            return [lift for lift in scenario.lifts if door_on(lift, group.floor)]
        members: Sequence[Named] = getattr(scenario.floor(group.floor), group.kind)
        return members

    def _rebuild(self) -> None:
        scenario, current = self._document.scenario, self._document.floor_id
        scrolled, switched = self.verticalScrollBar().value(), current != self._shown_floor
        if switched:
            self._open = self._open - {Node(self._shown_floor)} | {Node(current)}
        self._updating, self._shown_floor = True, current
        self.clear()
        self._rows = {}
        self._flagged = {flag: flagged(scenario, flag) for flag, _, _ in _FLAGS.values()}
        self._add(self.invisibleRootItem(), Node(), "Scenario and models", "settings")
        between = landings(scenario)
        for floor in sorted(scenario.floors, key=lambda floor: -floor.elevation):
            text = title(floor)
            row = self._add(
                self.invisibleRootItem(), Node(floor.id), text, "stair" if floor.id in between else "storey"
            )
            font = self.font()
            font.setBold(floor.id == current)
            row.setFont(0, font)
            row.setForeground(0, self._theme.colour("muted" if floor.id in between else "text"))
        self._updating = False
        self.doItemsLayout()
        self.verticalScrollBar().setValue(scrolled)
        if switched:
            storey = self._rows[Node(current)]
            self.scrollToItem(storey.child(storey.childCount() - 1) or storey)
            self.scrollToItem(storey)
        self._show_selection()

    def _add(self, parent: QTreeWidgetItem, node: Node, text: str, icon: str = "") -> _Row:
        row = self._rows[node] = _Row(parent, node, text)
        row.setToolTip(0, f"<nobr>{html.escape(text)}</nobr>")
        if icon:
            row.setIcon(0, self._theme.icon(icon, "muted"))
        if node.floor and not node.more:
            for column, (flag, on_icon, off_icon) in _FLAGS.items():
                on = self._is(flag, node)
                row.setIcon(
                    column, self._theme.icon(on_icon, "accent") if on else self._theme.icon(off_icon, "disabled")
                )
                row.setToolTip(column, _FLAG_TIPS[column])
            if not node.id:
                row.setChildIndicatorPolicy(QTreeWidgetItem.ChildIndicatorPolicy.ShowIndicator)
                row.setExpanded(node in self._open)
        return row

    def _is(self, flag: Flag, node: Node) -> bool:
        refs = self._refs(node) if self._flagged[flag] else []
        return bool(refs) and self._flagged[flag].issuperset(refs)

    def _expanded(self, row: _Row) -> None:
        node = row.node
        self._open.add(node)
        if row.childCount() or Ref("floors", node.floor) not in self._document.items:
            return
        if node.kind:
            refs, shown = self._refs(node), self._pages.get(node, 1) * _PAGE
            for ref in refs[:shown]:
                self._add(row, node._replace(id=ref.id), ref.id)
            if len(refs) > shown:
                self._add(row, node._replace(more=True), f"{len(refs) - shown:,} more…")
        else:
            for kind in _GROUPS:
                if count := len(self._members(group := node._replace(kind=kind))):
                    self._add(row, group, f"{noun(kind).capitalize()}s ({count:,})", KINDS[kind])
        self._show_selection()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        index = self.indexAt(event.position().toPoint())
        row = self.itemFromIndex(index)
        if isinstance(row, _Row) and row.node.more:
            group = row.node._replace(more=False)
            self._pages[group] = 2 * self._pages.get(group, 1)
            self._rebuild_soon.start()
        elif isinstance(row, _Row) and row.node.floor and index.column() in _FLAGS:
            self._toggle(_FLAGS[index.column()][0], row.node)
        else:
            super().mousePressEvent(event)

    def _toggle(self, flag: Flag, node: Node) -> None:
        refs, on = self._refs(node), not self._is(flag, node)
        verb = {"locked": ("Unlock", "Lock"), "hidden": ("Show", "Hide")}[flag][on]
        kept = set(self._document.selection).difference(refs)
        self._document.edit(f"{verb} {describe(refs)}", with_flag(self._document.scenario, flag, refs, on), select=kept)

    def _select(self) -> None:
        if self._updating:
            return
        nodes = [row.node for row in self.selectedItems() if isinstance(row, _Row) and row.node.floor]
        refs = [ref for node in nodes for ref in (self._refs(node) if node.kind else [Ref("floors", node.floor)])]
        self._updating = True
        if nodes and all(node.floor != self._document.floor_id for node in nodes):
            self._document.set_floor(nodes[0].floor)
        self._document.select(refs)
        self._updating = False

    def _show_selection(self) -> None:
        if self._updating:
            return
        self._updating = True
        selection = set(self._document.selection)
        for node, row in self._rows.items():
            chosen = (Ref(node.kind, node.id) if node.kind else Ref("floors", node.floor)) in selection
            if chosen and not self.selectedItems():
                self.setCurrentItem(row, 0, QItemSelectionModel.SelectionFlag.NoUpdate)
            if chosen != row.isSelected():
                row.setSelected(chosen)
        self._updating = False

    def keyboardSearch(self, text: str) -> None:
        """Letters choose tools instead."""
