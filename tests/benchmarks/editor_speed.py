"""How quickly the plan editor pans, zooms and drags on 20,000 wall segments, and how soon the window opens.

Run with a display: `python -m tests.benchmarks.editor_speed`. A frame is one real mouse event and its repaint.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, QPoint, QPointF, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from evac_studio.gui.app import prepare_threads
from evac_studio.gui.editor.panels.problems import ProblemList
from evac_studio.gui.editor.panels.properties import PropertyPanel
from evac_studio.gui.editor.plan_editor import PlanEditor
from evac_studio.gui.window import build_window
from evac_studio.scenario.files import parse

ROOMS, ROOM_SIZE, FRAMES = 100, 4.0, 90
FIRST_PAINT = """
import os
from evac_studio.gui import app
from PySide6.QtCore import QTimer
def greet_and_leave(shell, *given, greet=app.greet):
    greet(shell, *given)
    shell.window.repaint()
    QTimer.singleShot(0, lambda: os._exit(0))
app.greet = greet_and_leave
app.main("office")
"""


def plan():
    """100 x 100 cells with two walls each, and 1,000 doors."""
    size = ROOMS * ROOM_SIZE
    cells = [(column * ROOM_SIZE, row * ROOM_SIZE) for column in range(ROOMS) for row in range(ROOMS)]
    floor = {
        "areas": [{"polygon": [[0, 0], [size, 0], [size, size], [0, size]]}],
        "walls": [{"points": [[x, y], end]} for x, y in cells for end in ([x + ROOM_SIZE, y], [x, y + 3])],
        "doors": [{"line": [[x + 1, y], [x + 2, y]]} for x, y in cells[::10]],
        "exits": [{"line": [[size, 1], [size, 3]]}],
        "crowds": [{"polygon": [[0, 0], [40, 0], [40, 40], [0, 40]], "count": 100}],
    }
    return parse({"format": 1, "floors": [floor]})


def outline_plan():
    """The same number of segments in one object: a floor area with 5,000 holes, as polygon files give it."""
    corners = [(x + 1.0, y + 1.0) for x in range(0, 400, 4) for y in range(0, 400, 8)]
    holes = [[[x, y], [x + 2, y], [x + 2, y + 2], [x, y + 2]] for x, y in corners]
    area = {"id": "slab", "polygon": [[0, 0], [400, 0], [400, 400], [0, 400]], "holes": holes}
    return parse({"format": 1, "floors": [{"areas": [area]}]})


class Clock:
    """The time of each frame, and the longest that a timer had to wait: by the clock, and in this thread's CPU time."""

    def __init__(self):
        self.laps, self.stall = [], np.zeros(2)
        self._pulse = QTimer(interval=1)
        self._pulse.timeout.connect(self._beat)

    def _beat(self):
        now = time.perf_counter(), time.thread_time()
        self.stall, self._last = np.maximum(self.stall, np.subtract(now, self._last)), now

    def frame(self, event, *arguments):
        started = self._last = time.perf_counter(), time.thread_time()
        self._pulse.start()
        event(*arguments)
        QApplication.processEvents()
        self._pulse.stop()
        self._beat()
        self.laps.append(time.perf_counter() - started[0])

    def report(self, title):
        wall, (stall, cpu) = np.array(self.laps), 1000 * self.stall
        rate = f"{1 / wall.mean():5.0f} frames/s" if len(wall) > 1 else f"{1000 * wall[0]:5.0f} ms"
        print(f"{title:48}{rate:15} longest stall {stall:4.0f} ms, in CPU time {cpu:4.0f} ms")


def once(title, event, *arguments):
    """The stall includes what follows the event, to the end of the filling of the property panel."""
    clock = Clock()
    clock.frame(event, *arguments)
    clock.frame(settle)
    clock.laps.pop()
    clock.report(title)


def settle():
    panels = [each for each in QApplication.allWidgets() if isinstance(each, PropertyPanel)]
    while True:
        QTimer.singleShot(250, (loop := QEventLoop()).quit)
        loop.exec()
        if not any(panel.is_filling for panel in panels):
            return


def drag(shell, title, point, button):
    canvas, window, clock = shell.find(PlanEditor).canvas, shell.window.windowHandle(), Clock()
    start = canvas.mapTo(shell.window, canvas.camera.pixel(point).toPoint())
    QTest.mousePress(window, button, Qt.NoModifier, start)
    for step in range(1, FRAMES + 1):
        clock.frame(QTest.mouseMove, window, at := start + QPoint(3 * step, 2 * step))
    clock.report(title)
    if button == Qt.LeftButton:
        once("  and drop it", QTest.mouseRelease, window, button, Qt.NoModifier, at)
        shell.document.history.undo()
    else:
        QTest.mouseRelease(window, button, Qt.NoModifier, at)


def wait_for_checks(shell):
    while shell.find(ProblemList).checked is not shell.document.scenario:
        QApplication.processEvents()
        time.sleep(0.005)


def measure(shell):
    canvas, document = shell.find(PlanEditor).canvas, shell.document
    middle = (200.0, 201.5)
    for view, span in (("whole plan", 200), ("120 m", 60), ("30 m", 15)):
        for title, button, selection in (
            ("pan", Qt.MiddleButton, []),
            ("drag one wall", Qt.LeftButton, [("walls", "wall-10102")]),
            ("drag everything", Qt.LeftButton, [ref for ref in document.items if ref.kind != "floors"]),
        ):
            wait_for_checks(shell)
            canvas.look_at((200 - span, 200 - span, 200 + span, 200 + span))
            document.select(selection)
            settle()
            # In the whole plan a wall is so short that its end is grabbed, which drags that vertex.
            drag(shell, f"{view}: {title}", middle, button)
    document.select([])
    canvas.fit()
    for name in ("select_all", "rotate_90", "undo", "delete", "undo"):
        wait_for_checks(shell)
        once(f"everything: {name}", shell.actions[name].trigger)
    document.select([])
    wait_for_checks(shell)
    clock, centre = Clock(), QPointF(canvas.mapTo(shell.window, canvas.rect().center()))
    for _ in range(15):
        clock.frame(QTest.wheelEvent, shell.window.windowHandle(), centre, QPoint(0, 120))
    clock.report("zoom in from the whole plan")
    document.edit("Rename", document.scenario.changed(name="Checked again"))
    QTest.qWait(400)
    drag(shell, "pan while the plan is being checked", middle, Qt.MiddleButton)
    once("  and wait for the end of the check", wait_for_checks, shell)
    document.replace(outline_plan())
    shell.show_panes("plan")
    document.select([("areas", "slab")])
    wait_for_checks(shell)
    for view, span in (("whole", 200), ("30 m", 15)):
        canvas.look_at((200 - span, 200 - span, 200 + span, 200 + span))
        QTest.qWait(300)
        drag(shell, f"one area with 5,000 holes, {view}: pan", middle, Qt.MiddleButton)


def main():
    with tempfile.TemporaryDirectory() as home:
        starts = []
        for _ in range(3):
            started = time.perf_counter()
            subprocess.run([sys.executable, "-c", FIRST_PAINT], env=os.environ | {"XDG_DATA_HOME": home}, check=True)
            starts.append(time.perf_counter() - started)
        cpu = (os.times().children_user + os.times().children_system) / len(starts)
        print(f"from the command to the painted office example: {min(starts):.2f} s (best of 3), CPU {cpu:.2f} s")
        prepare_threads(QApplication([]))
        shell = build_window(Path(home), ("editor",))
        shell.window.resize(1366, 740)
        shell.window.show()
        shell.document.replace(plan())
        shell.show_panes("plan")
        measure(shell)
        shell.window.may_close = lambda: True
        shell.window.close()


if __name__ == "__main__":
    main()
