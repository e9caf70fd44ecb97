"""The furniture of the main window: where panes, docks and bars go. It knows nothing of what they show."""

from collections.abc import Callable
from typing import Literal

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import (
    QDockWidget,
    QLabel,
    QMainWindow,
    QSizePolicy,
    QSplitter,
    QStackedWidget,
    QTabWidget,
    QToolBar,
    QVBoxLayout,
    QWidget,
)

from evac_studio.gui.toolkit.widgets import configured

Panes = Literal["plan", "both", "3d"]


class Frame(QMainWindow):
    panes_changed = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.may_close: Callable[[], bool] = lambda: True
        self.close_hooks: list[Callable[[], object]] = []
        self.panes: Panes = "both"
        self.plan_pane, self.view_pane, self.transport = _holder(), _holder(), _holder()
        self.bottom = configured(QTabWidget(), documentMode=True, objectName="bottom")
        self.bottom.tabBar().setDrawBase(False)
        self.workspace = QMainWindow()
        self.workspace.setWindowFlags(Qt.WindowType.Widget)
        self.workspace.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        self.workspace.setCentralWidget(self._centre())
        self.pages = QStackedWidget()
        self.pages.addWidget(self.workspace)
        self.banners = _holder()
        central = _holder()
        put(central, self.banners)
        put(central, self.pages, stretch=1)
        self.setCentralWidget(central)
        self._add_bars()
        self.resize(1360, 860)

    def _centre(self) -> QWidget:
        self._side_by_side = QSplitter(childrenCollapsible=False)
        self._side_by_side.addWidget(self.plan_pane)
        self._side_by_side.addWidget(self.view_pane)
        self._side_by_side.setSizes([10_000, 10_000])
        upper = _holder()
        put(upper, self._side_by_side, stretch=1)
        put(upper, self.transport)
        self.rows = QSplitter(Qt.Orientation.Vertical)
        self.rows.addWidget(upper)
        self.rows.addWidget(self.bottom)
        self.rows.setCollapsible(0, False)
        self.rows.setStretchFactor(0, 1)
        self.open_bottom()
        return self.rows

    def _add_bars(self) -> None:
        self.toolbar = configured(
            QToolBar("Main", self), movable=False, iconSize=QSize(20, 20), objectName="main_toolbar"
        )
        self.addToolBar(self.toolbar)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        spacer = QWidget()
        spacer.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.toolbar_spacer = self.toolbar.addWidget(spacer)
        self.hint = QLabel(textFormat=Qt.TextFormat.PlainText, indent=6)
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.statusBar().addWidget(self.hint, 1)
        self.statusBar().setSizeGripEnabled(False)
        # Qt hides the hint behind a message only if it is on screen already.
        self.statusBar().messageChanged.connect(lambda text: self.hint.setVisible(not text))

    def add_dock(self, widget: QWidget, title: str, area: Qt.DockWidgetArea) -> QDockWidget:
        dock = configured(QDockWidget(title, self.workspace), objectName=title)
        dock.setFeatures(QDockWidget.DockWidgetFeature.DockWidgetClosable)
        dock.setTitleBarWidget(QWidget())
        dock.setWidget(widget)
        self.workspace.addDockWidget(area, dock)
        return dock

    def open_bottom(self) -> None:
        self.rows.setSizes([500, 150])

    def show_panes(self, panes: Panes) -> None:
        self.panes = panes
        self.pages.setCurrentWidget(self.workspace)
        self.plan_pane.setVisible(panes != "3d")
        self.view_pane.setVisible(panes != "plan")
        self.panes_changed.emit(panes)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.may_close():
            event.ignore()
            return
        # Some hooks wait for threads, and the window should not seem to hang meanwhile.
        self.hide()
        while self.close_hooks:
            self.close_hooks.pop()()


def _holder() -> QWidget:
    holder = QWidget()
    layout = QVBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(0)
    return holder


def put(holder: QWidget, widget: QWidget, stretch: int = 0) -> None:
    layout = holder.layout()
    assert isinstance(layout, QVBoxLayout)
    layout.addWidget(widget, stretch)
