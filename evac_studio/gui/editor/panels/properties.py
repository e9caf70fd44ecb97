"""The property panel: the selection's settings, or with nothing selected the scenario's."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtWidgets import QApplication, QLabel, QScrollArea, QWidget

from evac_studio.gui.editor.panels.sections import Section, sections
from evac_studio.gui.editor.panels.splits import SplitsField
from evac_studio.gui.editor.workbench import MOST_AT_ONCE, Workbench
from evac_studio.gui.forms.field import Context, Update
from evac_studio.gui.forms.form import Form
from evac_studio.gui.forms.plain import ParagraphField
from evac_studio.gui.forms.smoke import CaseField, DesignFireField, TenabilityField
from evac_studio.gui.toolkit.widgets import chain_tabs, clear, column, configured, label
from evac_studio.scenario.scenario import Scenario

# The settings that hold ids.
_EXIT_KEYS = ("exit", "knows")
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
        self._context = Context(bench.shell.theme, self._choices, fields)
        self._sections: list[Section] = []
        self._headings: list[tuple[QLabel, QLabel]] = []
        self.forms: list[Form] = []
        content = QWidget()
        self._layout = column(content, margin=9)
        self._scroll = configured(
            QScrollArea(), widgetResizable=True, horizontalScrollBarPolicy=Qt.ScrollBarPolicy.ScrollBarAlwaysOff
        )
        self._scroll.setWidget(content)
        self.help = label(role="help")
        column(self, self._scroll, self.help, spacing=0)
        self.help.hide()
        self.setMinimumWidth(270)
        self._later = QTimer(self, singleShot=True, interval=_LATER_MILLISECONDS)
        self._later.timeout.connect(self._refresh)
        for signal in (bench.document.changed, bench.document.selection_changed):
            signal.connect(self._follow)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._explain)
        self._shown: tuple[object, object] = (None, None)
        self._refresh()

    def _choices(self) -> dict[str, list[str]]:
        exits = [door.id for floor in self._bench.document.scenario.floors for door in floor.exits]
        floors = [floor.id for floor in self._bench.document.scenario.floors]
        return dict.fromkeys(_EXIT_KEYS, exits) | dict.fromkeys(_FLOOR_KEYS, floors)

    def _follow(self) -> None:
        """The forms for a huge selection wait until the plan has been painted."""
        self._later.start() if len(self._bench.document.selection) > MOST_AT_ONCE else self._refresh()

    def _refresh(self) -> None:
        document = self._bench.document
        if self._shown[0] is document.scenario and self._shown[1] == document.selection:
            return
        self._shown = (document.scenario, document.selection)
        old, self._sections = self._sections, sections(self._bench)
        # The widgets stay if they can, and with them the keyboard focus and whatever is unfolded.
        if [section.layout for section in old] != [section.layout for section in self._sections]:
            self._lay_out()
        for section, (title, note), form in zip(self._sections, self._headings, self.forms, strict=True):
            for widget, text in ((title, section.title), (note, section.note)):
                widget.setText(text)
                widget.setVisible(bool(text))
            form.show_objects(section.objects)
        chain_tabs(self._layout)

    def _lay_out(self) -> None:
        # A field that is being typed in enters its text as it goes, which must not reach the new sections.
        self.forms, self._headings = [], []
        clear(self._layout)
        for index, section in enumerate(self._sections):
            if index and section.title:
                self._layout.addSpacing(10)
            self._headings.append((label(role="heading"), label(role="muted")))
            context = (
                replace(self._context, fields={"name": ParagraphField}) if section.kind is Scenario else self._context
            )
            self.forms.append(Form(section.kind, context, partial(self._commit, self.forms, index), section.skip))
            for widget in (*self._headings[-1], self.forms[-1]):
                self._layout.addWidget(widget)
        self._layout.addStretch()
        self._scroll.verticalScrollBar().setValue(0)

    def _commit(self, forms: list[Form], index: int, update: Update) -> None:
        if forms is self.forms and not self._later.isActive():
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
