"""The field for the shares of routing `fixed_split`: a click on a room lists its ways out."""

import html
import math
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QMenu, QToolButton, QWidget
from shiboken6 import isValid

from evac_studio.gui.editor.model.splits import percentages, split_at, ways
from evac_studio.gui.editor.workbench import Workbench
from evac_studio.gui.forms.field import Field, Spec, Update
from evac_studio.gui.forms.inputs import MIXED, Entry, MenuChooser, all_alike
from evac_studio.gui.forms.nested import remove_button
from evac_studio.gui.toolkit.numbers import parse_number, show_number
from evac_studio.gui.toolkit.widgets import clear, column, configured, label, row, without_mnemonics
from evac_studio.phrases import counted
from evac_studio.scenario.parts.stagewise import Branch, Split
from evac_studio.scenario.shapes import Point

_ADD = "Click a room on the plan…"
_MOST_OFFERED = 30
_NAME_WIDTH, _SHARE_WIDTH = 124, 60


def _rounded(point: Point) -> Point:
    return round(point[0], 2), round(point[1], 2)


def _way(branch: Branch) -> str:
    return branch.to if isinstance(branch.to, str) else "gap at {:.1f}; {:.1f}".format(*branch.to)


class SplitsField(Field):
    head: MenuChooser
    body: QWidget

    def __init__(self, bench: Workbench, spec: Spec, form: QWidget) -> None:
        self.bench = bench
        super().__init__(spec, form)

    def build(self) -> None:
        self.head, self.body = MenuChooser(), QWidget()
        self.head.menu.addAction(_ADD, self._pick_room)
        # The search is for the scenario's routing, and the panel shows that while nothing is selected.
        if (tune := self.bench.shell.actions.get("tune")) and not self.bench.document.selection:
            self.head.menu.addAction(tune)
        self.head.menu.addAction("Remove all", lambda: self.submit(lambda _: ()))
        self._list = column(self.body, spacing=6)
        self.boxes: list[SplitBox] = []

    def refresh(self) -> None:
        alike = all_alike(self.values)
        splits = self.values[0] if alike else ()
        self.head.show_text(counted(len(splits), "split") if splits else "None yet" if alike else MIXED)
        if [box.ways for box in self.boxes] != [list(map(_way, split.branches)) for split in splits]:
            clear(self._list)
            self.boxes = [SplitBox(self, index, split) for index, split in enumerate(splits)]
            for box in self.boxes:
                self._list.addWidget(box)
        for box, split in zip(self.boxes, splits, strict=True):
            box.show_split(split)
        self.body.setVisible(bool(splits))

    def pick(self, asker: QWidget, hint: str, update: Callable[[Point], None]) -> None:
        """The panel may have moved on to other objects by the time of the click."""
        self.bench.shell.pick_points(1, hint, lambda points: update(_rounded(points[0])) if isValid(asker) else None)

    def _pick_room(self) -> None:
        def add(point: Point) -> None:
            self.submit(lambda old: (*old, split_at(self.bench.sheet, point)))

        self.pick(self.head, "Click the room or junction in which people divide", add)


class SplitBox(QWidget):
    """One split: a share for each of its ways."""

    def __init__(self, field: SplitsField, index: int, split: Split) -> None:
        super().__init__()
        self._field, self._index, self._split = field, index, split
        self.ways = list(map(_way, split.branches))
        self.shares = [Entry(partial(self._enter, number)) for number in range(len(self.ways))]
        self._title, self._percentages = label(role="heading"), [label(role="muted", wrap=False) for _ in self.ways]
        self.more = QMenu(self)
        self.more.aboutToShow.connect(self._list_ways)
        add = configured(
            QToolButton(), toolTip="Add another way", popupMode=QToolButton.ToolButtonPopupMode.InstantPopup
        )
        add.setMenu(self.more)
        field.spec.context.theme.set_icon(add, "plus", "muted")
        heading = row(None, self._title, add, remove_button(field, lambda old: old[:index] + old[index + 1 :]))
        heading.setStretch(0, 1)
        layout = column(self, spacing=2)
        layout.addLayout(heading)
        layout.addLayout(self._table())

    def _table(self) -> QGridLayout:
        grid = configured(QGridLayout(), spacing=4)
        grid.setColumnStretch(0, 1)
        grid.setColumnMinimumWidth(1, _SHARE_WIDTH)
        for line, (way, share, percentage) in enumerate(zip(self.ways, self.shares, self._percentages, strict=True)):
            configured(share, accessibleName=f"Share of {way}", toolTip="Relative to the other ways")
            configured(percentage, fixedWidth=42, alignment=Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            remove = remove_button(self._field, self._rebranched(partial(_replaced, line, None)))
            remove.setEnabled(len(self.ways) > 1)
            for place, widget in enumerate((self._name(way), share, percentage, remove)):
                grid.addWidget(widget, line, place)
        return grid

    def _name(self, way: str) -> QWidget:
        shown = self.fontMetrics().elidedText(way, Qt.TextElideMode.ElideMiddle, _NAME_WIDTH)
        return configured(label(shown, wrap=False), toolTip=f"<p>{html.escape(way)}</p>")

    def show_split(self, split: Split) -> None:
        self._split = split
        self._title.setText(f"Split {self._index + 1}, on {split.floor}")
        self._title.setToolTip("At {:g}; {:g}".format(*split.at))
        for share, shown, branch, text in zip(
            self.shares, self._percentages, split.branches, percentages(split), strict=True
        ):
            share.show_text(show_number(branch.share))
            shown.setText(text)

    def _rebranched(self, change: Update) -> Update:
        """From a change of this split's branches to one of the list of splits."""
        return lambda old: _replaced(
            self._index, old[self._index].changed(branches=change(old[self._index].branches)), old
        )

    def _enter(self, line: int, text: str) -> None:
        self._field.submit(
            self._rebranched(lambda old: _replaced(line, old[line].changed(share=parse_number(text)), old))
        )

    def _add(self, goal: str | Point, *_: object) -> None:
        mean = round(sum(branch.share for branch in self._split.branches) / len(self.ways), 3)
        self._field.submit(self._rebranched(lambda old: (*old, Branch(to=goal, share=mean))))

    def _list_ways(self) -> None:
        scenario, split = self._field.bench.document.scenario, self._split
        here = {
            name: line
            for floor in scenario.floors
            if floor.id == split.floor
            for name, line in ways(scenario, floor).items()
        }
        near = sorted(here, key=lambda name: math.dist(here[name][0], split.at))[:_MOST_OFFERED]
        self.more.clear()
        self.more.addAction("Click a gap between walls…", self._pick_gap)
        self.more.addSeparator()
        for name in dict.fromkeys([*near, *(way.id for floor in scenario.floors for way in floor.exits)]):
            if name not in self.ways:
                self.more.addAction(without_mnemonics(name), partial(self._add, name))

    def _pick_gap(self) -> None:
        self._field.bench.document.set_floor(self._split.floor, keep_selection=True)
        self._field.pick(self, "Click the gap that people take", self._add)


def _replaced(index: int, item: object, items: tuple[object, ...]) -> tuple[object, ...]:
    """None removes the item."""
    return (*items[:index], *filter(None, [item]), *items[index + 1 :])
