"""All that a feature may use of the window. A feature is a package with `feature.install(shell)`."""

import html
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QSettings, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QDockWidget, QLineEdit, QPlainTextEdit, QToolButton, QWidget

from evac_studio.errors import InputError
from evac_studio.gui.core.document import Document
from evac_studio.gui.core.frame import Frame, Panes, put
from evac_studio.gui.core.menus import Menus
from evac_studio.gui.toolkit import dialogs
from evac_studio.gui.toolkit.progress import TaskProgress
from evac_studio.gui.toolkit.tasks import Task, stop_tasks
from evac_studio.gui.toolkit.theme import Theme
from evac_studio.gui.toolkit.widgets import configured
from evac_studio.scenario.scenario import Scenario
from evac_studio.scenario.shapes import Point

Service = TypeVar("Service")

_STATUS_MILLISECONDS = 6000


class Shell(QObject):
    """`home` is the folder for settings, recovery files and the log."""

    # The user chose to watch the open scenario, by a click on an example or by `--play`.
    play_requested = Signal()
    # For the plan editor: see `pick_points`.
    points_requested = Signal(int, str, object)

    def __init__(self, window: Frame, home: Path) -> None:
        super().__init__(window)
        self.window = window
        self.home = home
        self.settings = QSettings(str(home / "settings.ini"), QSettings.Format.IniFormat, self)
        self.theme = Theme(str(self.settings.value("theme", "light")), window)
        self.document = Document(self)
        self.choose = dialogs.FileChooser(window, self.settings)
        self.menus = Menus(window)
        self.actions: dict[str, QAction] = {}
        # Asks about unsaved work, and says whether the document may be replaced.
        self.may_discard: Callable[[], bool] = lambda: True
        # Where the latest advice lies, for reports to take it in.
        self.advice_folder: Path | None = None
        self._services: dict[type, Any] = {}
        self._toolbar_group = ""
        self.on_close(lambda: stop_tasks(window))
        # A stack that is being destroyed still signals, to listeners that may be gone.
        self.on_close(lambda: self.document.history.blockSignals(True))

    def add_action(
        self,
        name: str,
        menu: str,
        text: str,
        handler: Callable[..., object],
        *,
        tip: str,
        section: str = "",
        icon: str = "",
        shortcut: str | QKeySequence.StandardKey = "",
        checked: bool | None = None,
        toolbar: bool = False,
    ) -> QAction:
        """A menu entry, kept in `actions[name]`. `menu` is a path such as `Run` or `File/Export`.

        With `checked` it is a switch, and `handler` gets its new state. An `InputError` becomes a dialog.
        """
        action = self.actions[name] = configured(QAction(text, self.window), objectName=name, statusTip=tip)
        action.setShortcut(QKeySequence(shortcut))
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(f"<b>{html.escape(action.iconText())}</b>&nbsp; {html.escape(keys)}<br>{html.escape(tip)}")
        if icon:
            self.theme.set_icon(action, icon)
        action.setCheckable(checked is not None)
        action.setChecked(bool(checked))
        action.triggered.connect(lambda: self._trigger(action, handler))
        self.menus.add(menu, section, action)
        if toolbar:
            self.add_to_toolbar(action, group=f"{menu}/{section}")
        return action

    def _trigger(self, action: QAction, handler: Callable[..., object]) -> None:
        self.finish_typing()
        try:
            handler(action.isChecked()) if action.isCheckable() else handler()
        except InputError as error:
            self.show_error(f"{action.iconText().rstrip('…')} did not work", error)

    def finish_typing(self) -> None:
        """Menus and tool bars take no focus, so a value that is still being typed would be left out."""
        if isinstance(field := self.window.focusWidget(), QLineEdit | QPlainTextEdit) and field.hasFocus():
            field.clearFocus()
            if not self.window.focusWidget():
                field.setFocus()

    def add_to_toolbar(
        self, item: QAction | QWidget, *, group: str = "", labelled: bool = False, primary: bool = False
    ) -> None:
        """Groups are set apart by a line. The one `primary` button is filled with the accent colour."""
        toolbar, end = self.window.toolbar, self.window.toolbar_spacer
        if self._toolbar_group and group != self._toolbar_group:
            toolbar.insertSeparator(end)
        self._toolbar_group = group or "other"
        if isinstance(item, QWidget):
            toolbar.insertWidget(end, item)
            return
        toolbar.insertAction(end, item)
        button = toolbar.widgetForAction(item)
        if isinstance(button, QToolButton) and (labelled or primary):
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            button.setProperty("primary", primary)

    def set_view_pane(self, widget: QWidget) -> None:
        """The 3D view, beside the plan."""
        put(self.window.view_pane, widget, stretch=1)

    def show_panes(self, panes: Panes) -> None:
        self.window.show_panes(panes)

    def add_transport(self, widget: QWidget) -> None:
        """A strip below the plan and the 3D view."""
        put(self.window.transport, widget)

    def add_bottom_panel(self, widget: QWidget, title: str) -> None:
        self.window.bottom.addTab(widget, title)

    def show_bottom_panel(self, widget: QWidget) -> None:
        self.window.bottom.setCurrentWidget(widget)
        if not self.window.rows.sizes()[1]:
            self.window.open_bottom()

    def add_dock(self, widget: QWidget, title: str, *, left: bool = False) -> QDockWidget:
        """A side panel, with a switch in the View menu. Docks on the right share their place as tabs."""
        area = Qt.DockWidgetArea.LeftDockWidgetArea if left else Qt.DockWidgetArea.RightDockWidgetArea
        workspace = self.window.workspace
        others = [each for each in workspace.findChildren(QDockWidget) if workspace.dockWidgetArea(each) == area]
        dock = self.window.add_dock(widget, title, area)
        if others and not left:
            workspace.tabifyDockWidget(others[0], dock)
            others[0].raise_()
        dock.toggleViewAction().setStatusTip(f"Show or hide the panel “{title}”")
        self.menus.add("View/Panels", "panels", dock.toggleViewAction())
        return dock

    def status(self, text: str) -> None:
        """A passing note in the status bar."""
        self.window.statusBar().showMessage(text, _STATUS_MILLISECONDS)

    def show_error(self, title: str, error: Exception | str) -> None:
        """A dialog for something that the user can put right. It does not wait for the answer."""
        dialogs.tell(self.window, title, str(error))

    def run_task(
        self,
        title: str,
        work: Callable[[Task], Any],
        done: Callable[[Any], object],
        failed: Callable[[Exception], object] | None = None,
    ) -> Task:
        """Run `work(task)` in the background, with a progress bar and a Cancel button in the status bar."""

        def report_failure(error: Exception) -> None:
            if not isinstance(error, InputError):
                raise error
            self.show_error(f"{title} did not work", error)

        task = Task(self, work, done, failed or report_failure)
        self.window.statusBar().addPermanentWidget(TaskProgress(title, task))
        task.start()
        return task

    def open_scenario(self, scenario: Scenario, *, modified: bool = False, play: bool = False) -> bool:
        """Make an unsaved document of `scenario`, unless the user chooses to keep unsaved work."""
        if not self.may_discard():
            return False
        self.document.replace(scenario, modified=modified)
        if play:
            self.play_requested.emit()
        return True

    def pick_points(self, count: int, hint: str, done: Callable[[list[Point]], object]) -> None:
        """Let the user click `count` points on the plan, without snapping. Escape gives up."""
        self.points_requested.emit(count, hint, done)

    def on_close(self, hook: Callable[[], object]) -> None:
        """`hook` runs once the window is sure to close; the last added runs first."""
        self.window.close_hooks.append(hook)

    def provide(self, service: object) -> None:
        """Offer an object to the features installed later, and to tests."""
        self._services[type(service)] = service

    def find(self, kind: type[Service]) -> Service:
        service: Service = self._services[kind]
        return service
