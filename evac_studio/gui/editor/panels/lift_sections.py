"""The property panel for a lift, below its name and the width of its doors."""

from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QSizePolicy

from evac_studio.gui.editor.model.lifts import service_order, with_stops
from evac_studio.gui.editor.model.storeys import storeys
from evac_studio.gui.editor.panels.section import Section, only
from evac_studio.gui.forms.field import Commit, Field, Update
from evac_studio.gui.forms.inputs import MenuChooser
from evac_studio.gui.toolkit.widgets import configured, without_mnemonics
from evac_studio.scenario.base import Frozen, setting
from evac_studio.scenario.lifts import Lift
from evac_studio.scenario.scenario import Scenario

_MOST_ROWS = 8
_NAME = Qt.ItemDataRole.UserRole


class Stops(Frozen):
    """For every storey from the top down, what the lift does there. Where it does not stop, that is empty."""

    stops: dict[str, str] = setting({}, "Stops at", "A new stop has its door where the nearest one has.")


def lift_sections(scenario: Scenario, lifts: list[Lift], commit: Commit) -> list[Section]:
    def stops_of(lift: Lift) -> Stops:
        notes = {name: f"turn {turn}" for turn, name in enumerate(service_order(scenario, lift), 1)}
        notes[lift.discharge] = "discharge"
        names = {*notes, *(floor.id for floor in storeys(scenario))}
        from_top = sorted(names, key=lambda name: (-scenario.floor(name).elevation, name))
        return Stops(stops={name: notes.get(name, "") for name in from_top})

    def tick(update: Update) -> None:
        commit(lambda old: with_stops(scenario, old, [name for name, on in update(stops_of(old)).stops.items() if on]))

    several = ("stops", "discharge", "order") * (len(lifts) > 1)
    return [
        only(("cars", "capacity"), lifts, commit),
        Section("", Stops, [stops_of(lifts[0])], tick, hidden=several),
        only(("discharge", "order"), lifts, commit, hidden=several),
        only(("speed", "acceleration", "door_time", "starts_at"), lifts, commit, fold="Motion and timing"),
    ]


class StopsField(Field):
    head: MenuChooser
    body: QListWidget

    def build(self) -> None:
        self.head = MenuChooser()
        self.head.menu.addAction("Every storey", lambda: self.submit(lambda old: dict.fromkeys(old, "stop")))
        self.body = configured(QListWidget(), horizontalScrollBarPolicy=Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.body.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.body.setAccessibleName(self.spec.setting.title)
        self.body.itemChanged.connect(self._ticked)

    def _ticked(self, item: QListWidgetItem) -> None:
        note = "stop" if item.checkState() == Qt.CheckState.Checked else ""
        self.submit(lambda old: old | {item.data(_NAME): note})

    def refresh(self) -> None:
        """The rows are kept, since one of them may be the caller."""
        stops, rows = self.values[0], self.body
        self.head.show_text(f"{sum(map(bool, stops.values()))} of {len(stops)} storeys")
        rows.blockSignals(True)
        while rows.count() > len(stops):
            rows.takeItem(rows.count() - 1)
        rows.addItems([""] * (len(stops) - rows.count()))
        for item, (name, note) in zip(map(rows.item, range(len(stops))), stops.items(), strict=True):
            item.setText(f"{name} · {note}" if note else name)
            item.setData(_NAME, name)
            item.setSizeHint(QSize(0, rows.fontMetrics().height() + 6))
            item.setCheckState(Qt.CheckState.Checked if note else Qt.CheckState.Unchecked)
        rows.blockSignals(False)
        rows.setFixedHeight(rows.sizeHintForRow(0) * min(len(stops), _MOST_ROWS) + 2 * rows.frameWidth() + 2)


class OrderField(Field):
    """Storeys are served in the order in which they are chosen."""

    head: MenuChooser

    def build(self) -> None:
        self.head = MenuChooser()
        self.head.menu.aboutToShow.connect(self._fill)

    def _fill(self) -> None:
        menu, order, furthest_first = self.head.menu, self.values[0], self.spec.context.choices()["order"]
        menu.clear()
        menu.addAction("Furthest first", partial(self._take, ()))
        menu.addAction("Nearest first", partial(self._take, tuple(reversed(furthest_first))))
        menu.addSeparator()
        for name in furthest_first:
            ahead = (name, *(other for other in order if other != name))
            text, new = (f"{name} first", ahead) if name in order or not order else (f"Then {name}", (*order, name))
            menu.addAction(without_mnemonics(text), partial(self._take, new))

    def _take(self, order: tuple[str, ...], *_: object) -> None:
        self.submit(lambda _: order)

    def refresh(self) -> None:
        self.head.show_text(", ".join(self.values[0]) or "Furthest first")
