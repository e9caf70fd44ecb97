"""The real window for tests, with a home folder of its own."""

import gc
import threading

import pytest
from PySide6.QtCore import QEvent, QPoint, Qt, QThread, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox

from evac_studio.gui.core.frame import Frame
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.editor.plan_editor import PlanEditor
from evac_studio.gui.toolkit.dialogs import FileChooser
from evac_studio.gui.window import build_window


def _shown(qtbot, shell):
    """Yields the shell, closes its window, and fails if a thread outlives it."""
    threads_before = set(threading.enumerate())
    # As in the program: the collector must not destroy a QObject on a worker thread.
    gc.disable()
    with qtbot.waitExposed(shell.window, timeout=30_000):
        shell.window.show()
    shell.window.activateWindow()
    qtbot.waitUntil(shell.window.isActiveWindow, timeout=30_000)
    yield shell
    shell.window.may_close = lambda: True
    shell.window.close()
    leaked = [thread for thread in shell.window.findChildren(QThread) if thread.isRunning()]
    leaked += [thread for thread in set(threading.enumerate()) - threads_before if not thread.daemon]
    assert not leaked, "threads outlived the window"
    shell.window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(1)
    gc.enable()


@pytest.fixture
def shell(qtbot, tmp_path):
    """The whole window with every feature, on an empty document."""
    yield from _shown(qtbot, build_window(tmp_path / "home"))


@pytest.fixture
def bare_shell(qtbot, tmp_path):
    """A window without any feature, which is much quicker to build. Install the ones under test."""
    yield from _shown(qtbot, Shell(Frame(), tmp_path / "home"))


@pytest.fixture
def chosen_paths(monkeypatch):
    """A list to fill with what the user picks in the next file dialogs; None cancels."""
    paths = []
    monkeypatch.setattr(FileChooser, "_choose", lambda chooser, dialog: paths.pop(0))
    return paths


def _words(box):
    return f"{box.text()}\n\n{box.informativeText()}"


@pytest.fixture
def read_message(qtbot):
    """Waits for a message box, dismisses it and returns its text."""

    def boxes():
        return [box for box in QApplication.topLevelWidgets() if isinstance(box, QMessageBox) and box.isVisible()]

    def read():
        qtbot.waitUntil(lambda: bool(boxes()), timeout=60_000)
        box = boxes()[0]
        text, window = _words(box), box.parentWidget().window()
        box.close()
        window.activateWindow()
        qtbot.waitUntil(window.isActiveWindow, timeout=30_000)
        return text

    return read


class User:
    """Works a window with mouse and key events that take the same way as real ones. Points are in metres."""

    def __init__(self, shell, qtbot):
        self.shell, self.document, self.qtbot = shell, shell.document, qtbot
        self.canvas = shell.find(PlanEditor).canvas
        self.canvas.setFocus()

    @property
    def floor(self):
        return self.document.floor

    @property
    def _handle(self):
        return self.shell.window.windowHandle()

    def _pixel(self, point):
        # A pane may be about to change its size.
        QApplication.processEvents()
        pixel = self.canvas.camera.pixel(point).toPoint()
        assert self.canvas.rect().contains(pixel), f"{point} is not in view"
        return self.canvas.mapTo(self.shell.window, pixel)

    def hover(self, point):
        QTest.mouseMove(self._handle, self._pixel(point))
        self.canvas.repaint()

    def click(self, *points, modifier=Qt.NoModifier, button=Qt.LeftButton):
        for point in points:
            self.hover(point)
            QTest.mouseClick(self._handle, button, modifier, self._pixel(point))

    def double_click(self, point):
        QTest.mouseDClick(self._handle, Qt.LeftButton, Qt.NoModifier, self._pixel(point))

    def drag(self, start, end, *, button=Qt.LeftButton, midway=None):
        first, last = self._pixel(start), self._pixel(end)
        QTest.mouseMove(self._handle, first)
        QTest.mousePress(self._handle, button, Qt.NoModifier, first)
        for step in (first + (last - first) / 2, last):
            QTest.mouseMove(self._handle, step)
            self.canvas.repaint()
        if midway:
            midway()
        QTest.mouseRelease(self._handle, button, Qt.NoModifier, last)

    def click_on(self, widget, at=None):
        QApplication.processEvents()
        assert widget.isVisible()
        spot = widget.mapTo(self.shell.window, at or QPoint(8, widget.height() // 2))
        QTest.mouseClick(self._handle, Qt.LeftButton, Qt.NoModifier, spot)

    def press(self, *shortcuts):
        for shortcut in shortcuts:
            QTest.keySequence(self._handle, QKeySequence(shortcut))

    def type(self, text):
        """Types the text, and then Enter."""
        for character in text:
            QTest.keyClick(self._handle, character)
        self.canvas.repaint()
        self.press("Return")

    def enter(self, entry, text):
        QApplication.processEvents()
        entry.setFocus()
        self.press("Ctrl+A", "Backspace")
        self.type(text)

    def choose(self, chooser, title):
        index = chooser.findText(title)
        assert index >= 0, f"'{title}' is not on offer"
        chooser.showPopup()
        chooser.view().setCurrentIndex(chooser.model().index(index, 0))
        QTest.keyClick(chooser.view(), Qt.Key_Return)

    def will_answer(self, title):
        """Clicks that button in the next question. Returns a list that then holds the question."""
        asked, timer = [], QTimer(self.shell, interval=10)

        def answer():
            if isinstance(box := QApplication.activeModalWidget(), QMessageBox):
                timer.stop()
                asked.append(_words(box))
                QTest.mouseClick(next(button for button in box.buttons() if button.text() == title), Qt.LeftButton)

        timer.timeout.connect(answer)
        timer.start()
        return asked

    def return_to_window(self):
        """Without a window manager, nothing gives the focus back after a dialog."""
        QApplication.processEvents()
        self.shell.window.activateWindow()
        self.qtbot.waitUntil(lambda: QApplication.activeWindow() is self.shell.window, timeout=30_000)


@pytest.fixture
def user(qtbot, tmp_path):
    """Somebody at a window that has the editor but no other feature. The plan shows 30 x 20 m from the origin."""
    shell = build_window(tmp_path / "home", ("editor",))
    shell.show_panes("plan")
    for _ in _shown(qtbot, shell):
        yield User(shell, qtbot)


@pytest.fixture
def full_user(shell, qtbot):
    """Somebody at the whole window."""
    return User(shell, qtbot)
