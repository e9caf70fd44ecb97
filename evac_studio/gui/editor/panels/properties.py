"""The property panel: the selection's settings, or with nothing selected the scenario's."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtWidgets import QApplication, QLabel, QScrollArea, QWidget

from evac_studio.gui.core.document import Ref
from evac_studio.gui.editor.model.directions import sides_of
from evac_studio.gui.editor.model.lifts import service_order
from evac_studio.gui.editor.panels.crowd_sections import ErrandsField
from evac_studio.gui.editor.panels.lift_sections import OrderField, StopsField
from evac_studio.gui.editor.panels.section import Section, is_set
from evac_studio.gui.editor.panels.sections import sections
from evac_studio.gui.editor.panels.splits import SplitsField
from evac_studio.gui.editor.panels.way_sections import SideField
from evac_studio.gui.editor.workbench import MOST_AT_ONCE, Workbench
from evac_studio.gui.forms.field import Context, Update
from evac_studio.gui.forms.form import Form
from evac_studio.gui.forms.nested import Fold
from evac_studio.gui.forms.plain import ParagraphField
from evac_studio.gui.forms.smoke import CaseField, DesignFireField, TenabilityField
from evac_studio.gui.toolkit.widgets import chain_tabs, clear, column, configured, label
from evac_studio.render.memo import Latest
from evac_studio.scenario.building import Door
from evac_studio.scenario.lifts import Lift
from evac_studio.scenario.scenario import Scenario

# The settings that hold ids.
_KIND_NAMED = {"exit": "exits", "knows": "exits", "refuge": "refuges", "zone": "zones"}
_FLOOR_KEYS = ("from_floor", "to_floor")
_LATER_MILLISECONDS = 100


class PropertyPanel(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        fields: dict[str, Any] = {
            "splits": partial(SplitsField, bench),
            "path": partial(CaseField, bench.shell.choose.to_open),
        }
        fields |= {"tenability": TenabilityField, "design_fire": DesignFireField}
        fields |= {"side": SideField, "stops": StopsField, "order": OrderField, "via": ErrandsField}
        document, choices = bench.document, Latest(self._choices)
        self._context = Context(bench.shell.theme, lambda: choices(document.scenario, document.selection), fields)
        self._sections: list[Section] = []
        self._headings: list[tuple[QLabel, QLabel]] = []
        self.forms: list[Form] = []
        self.folds: dict[str, Fold] = {}
        self._opened: set[str] = set()
        content = QWidget()
        self._layout, whole = column(None), column(content, margin=9)
        whole.addLayout(self._layout)
        whole.addStretch()
        self._scroll = configured(
            QScrollArea(), widgetResizable=True, horizontalScrollBarPolicy=Qt.ScrollBarPolicy.ScrollBarAlwaysOff
        )
        self._scroll.setWidget(content)
        self.help = label(role="help")
        column(self, self._scroll, self.help, spacing=0)
        self.help.hide()
        self.setMinimumWidth(270)
        self._later = QTimer(self, singleShot=True)
        self._later.timeout.connect(self._take_step)
        self._steps: Iterator[bool] = iter(())
        for signal in (bench.document.changed, bench.document.selection_changed):
            signal.connect(self._follow)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._explain)
        self._shown: tuple[Scenario | None, tuple[Ref, ...]] = (None, ())
        self._follow()

    def _choices(self, scenario: Scenario, selection: tuple[Ref, ...]) -> dict[str, list[str]]:
        floors, items = scenario.floors, self._bench.document.items
        choices = {
            key: [item.id for floor in floors for item in getattr(floor, kind)] for key, kind in _KIND_NAMED.items()
        }
        selected = [items[ref] for ref in selection if ref.kind in ("doors", "lifts")]
        choices["side"] = sorted({side for item in selected if isinstance(item, Door) for side in sides_of(item)})
        for lift in (item for item in selected if isinstance(item, Lift)):
            choices["discharge"] = [stop.floor for stop in lift.stops]
            choices["order"] = service_order(scenario, lift.model_copy(update={"order": ()}))
        return choices | {key: [floor.id for floor in floors] for key in _FLOOR_KEYS}

    def _follow(self) -> None:
        """To or from a huge selection, the plan is painted first and the forms follow one at a time."""
        document, (scenario, selection) = self._bench.document, self._shown
        if scenario is document.scenario and selection == document.selection:
            return
        self._shown = (document.scenario, document.selection)
        self._steps = self._refreshing(is_other_selection=selection != document.selection)
        if max(len(selection), len(document.selection)) > MOST_AT_ONCE:
            self._later.start(_LATER_MILLISECONDS)
        else:
            self._later.stop()
            all(self._steps)

    @property
    def is_filling(self) -> bool:
        return self._later.isActive()

    def _take_step(self) -> None:
        if QApplication.mouseButtons():
            # A drag comes first.
            self._later.start(_LATER_MILLISECONDS)
        elif next(self._steps, False):
            self._later.start(1)

    def _refreshing(self, *, is_other_selection: bool) -> Iterator[bool]:
        found = []
        for section in sections(self._bench):
            found.append(section)
            yield True
        # The widgets stay if they can, and with them the keyboard focus and whatever is unfolded.
        if is_new := [section.layout for section in self._sections] != [section.layout for section in found]:
            self._clear()
        for index, section in enumerate(found):
            if is_new:
                self._add_form(section)
            self._sections[index] = section
            self._show_section(index, afresh=is_new or is_other_selection)
            yield True
        chain_tabs(self._layout)

    def _show_section(self, index: int, *, afresh: bool) -> None:
        section, form = self._sections[index], self.forms[index]
        for widget, text in zip(self._headings[index], (section.title, section.note), strict=True):
            widget.setText(text)
            widget.setVisible(bool(text) and not section.folds)
        form.show_objects(section.objects, section.hidden)
        if section.folds:
            self._show_fold(section, afresh)
        else:
            form.setVisible(bool(section.keys))

    def _show_fold(self, section: Section, afresh: bool) -> None:
        fold = self.folds[section.title]
        fold.setVisible(bool(section.keys))
        if afresh:
            in_use = any(is_set(section.objects, key) for key in section.keys)
            fold.content.setVisible(in_use or section.title in self._opened)
        fold.set_title(section.title)

    def _remember_fold(self, title: str, *_: object) -> None:
        self._opened.discard(title) if self.folds[title].content.isHidden() else self._opened.add(title)

    def _clear(self) -> None:
        # A field that is being typed in enters its text as it goes, which must not reach the new sections.
        self._sections, self.forms, self._headings, self.folds = [], [], [], {}
        clear(self._layout)
        self._scroll.verticalScrollBar().setValue(0)

    def _add_form(self, section: Section) -> None:
        index, context = len(self.forms), self._context
        if index and section.title and not section.folds:
            self._layout.addSpacing(10)
        if section.kind is Scenario:
            context = replace(context, fields={"name": ParagraphField})
        self._sections.append(section)
        self._headings.append((label(role="heading"), label(role="muted")))
        self.forms.append(Form(section.kind, context, partial(self._commit, self.forms, index), section.skip))
        body: QWidget = self.forms[-1]
        if section.folds:
            body = fold = self.folds[section.title] = Fold(body, unfolded=False)
            fold.button.clicked.connect(partial(self._remember_fold, section.title))
        for widget in (*self._headings[-1], body):
            self._layout.addWidget(widget)

    def _commit(self, forms: list[Form], index: int, update: Update) -> None:
        if forms is self.forms and not self.is_filling:
            self._sections[index].commit(update)

    def _explain(self, old: QWidget | None, widget: QWidget | None) -> None:
        """The meaning and range of the setting that has the focus."""
        if widget and self.isAncestorOf(widget):
            # The explanation takes room from the forms, and may come to cover the field that it explains.
            QTimer.singleShot(0, widget, partial(self._uncover, widget))
        while widget and not widget.property("help"):
            widget = widget.parentWidget()
        text = widget.property("help") if widget and self.isAncestorOf(widget) else ""
        self.help.setText(text)
        self.help.setVisible(bool(text))

    def _uncover(self, widget: QWidget) -> None:
        QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        self._scroll.ensureWidgetVisible(widget, 0, 8)
