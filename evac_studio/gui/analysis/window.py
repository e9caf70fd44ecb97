"""The window of a run's charts, tables and maps."""

from functools import cached_property
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QDialog, QListWidget, QListWidgetItem, QPushButton, QStackedWidget

from evac_studio.gui.analysis.analyst import Analyst
from evac_studio.gui.analysis.controls import Excuse, button_for
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.toolkit.widgets import column, row

if TYPE_CHECKING:
    from evac_studio.gui.analysis.map_view import MapView
    from evac_studio.gui.analysis.page_view import PageView

_MAPS = "Floor maps"


class AnalysisWindow(QDialog):
    """It does not block the main window, whose 3D view it steers. Its content is built when first shown."""

    def __init__(self, shell: Shell, analyst: Analyst) -> None:
        super().__init__(shell.window)
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        self._shell, self._analyst = shell, analyst
        self._title = ""
        self.titles = QListWidget()
        self._stack = QStackedWidget()
        self.resize(1000, 590)

    def bring_up(self) -> None:
        if self.layout() is None:
            self._build()
        self.show()
        self.raise_()
        self.activateWindow()
        self._analyst.set_watching(self, True)
        self._fill()

    def hideEvent(self, event: QHideEvent) -> None:
        self._analyst.set_watching(self, False)
        super().hideEvent(event)

    @cached_property
    def page_view(self) -> "PageView":
        from evac_studio.gui.analysis.page_view import PageView

        view = PageView(self._analyst.player, self._shell.theme)
        self._stack.addWidget(view)
        return view

    @cached_property
    def map_view(self) -> "MapView":
        from evac_studio.gui.analysis.map_view import MapView

        view = MapView(self._analyst.player, self._shell.theme)
        self._stack.addWidget(view)
        return view

    def _build(self) -> None:
        self.titles.setFixedWidth(8 * self.fontMetrics().height())
        self._stack.addWidget(Excuse(self._analyst))
        close = QPushButton("Close", autoDefault=False)
        close.clicked.connect(self.close)
        actions = self._shell.actions
        exports = [("export_analysis", "Export CSV and PNG…"), ("export_report", "Export report…")]
        buttons = row(None, *(button_for(actions[name], text) for name, text in exports), close, spacing=8)
        buttons.insertStretch(len(exports))
        layout = column(self, margin=12, spacing=10)
        layout.addLayout(row(None, self.titles, self._stack, spacing=12), 1)
        layout.addLayout(buttons)
        self.titles.currentRowChanged.connect(self._turn_to)
        self._analyst.changed.connect(self._fill)

    def _fill(self) -> None:
        if not self.isVisible():
            return
        findings = self._analyst.findings
        titles = [*(page.title for page in self._analyst.pages), _MAPS] if findings else []
        self.setWindowTitle("Charts and tables" + (f" – {findings.result.scenario.name}" if findings else ""))
        self.titles.setCurrentRow(-1)
        self.titles.clear()
        for title in titles:
            QListWidgetItem(title, self.titles).setSizeHint(QSize(0, 2 * self.fontMetrics().height()))
        self.titles.setVisible(bool(titles))
        self.titles.setCurrentRow(titles.index(self._title) if self._title in titles else 0)

    def _turn_to(self, index: int) -> None:
        findings, pages = self._analyst.findings, self._analyst.pages
        if findings is None or index < 0:
            self._stack.setCurrentIndex(0)
        elif index < len(pages):
            self._title = pages[index].title
            self._stack.setCurrentWidget(self.page_view)
            self.page_view.show_page(pages[index])
        else:
            self._title = _MAPS
            self._stack.setCurrentWidget(self.map_view)
            self.map_view.show_findings(findings)
