"""Frames a second in the real window at 1280 × 720 while the simulation runs, and the window's longest stall.

    xvfb-run -s "-screen 0 1920x1200x24" python -m tests.benchmarks.live_view [1000 10000 tower stadium …]

A case is a number of people in a hall, `smoke` for 1,000 round a fire, or an example.
Under Xvfb, OpenGL runs in software.
"""

import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from evac_studio.gui.playback.player import player_of
from evac_studio.gui.playback.view.pane import ViewPane
from evac_studio.gui.toolkit.collector import Collector
from evac_studio.gui.window import build_window
from evac_studio.scenario.files import load
from evac_studio.scenario.overrides import with_values
from tests.benchmarks.recording import hall

SECONDS = 8


@contextmanager
def studio():
    """The window, set up as the program sets it up."""
    application = QApplication(sys.argv[:1])
    sys.setswitchinterval(0.0005)
    Collector(application)
    with tempfile.TemporaryDirectory() as home:
        shell = build_window(Path(home))
        shell.window.show()
        yield shell
        shell.window.may_close = lambda: True
        shell.window.close()


def watch(done, each_beat=lambda: None):
    """Run the event loop until `done()`, and return the longest gap between beats of a 5 ms timer."""
    loop, beats = QEventLoop(), [time.perf_counter()]

    def beat():
        beats.append(time.perf_counter())
        each_beat()
        if done():
            loop.quit()

    timer = QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(beat)
    timer.start()
    loop.exec()
    timer.stop()
    return float(np.diff(beats).max())


def measure(shell, *, turning):
    """Only pictures that show something new are counted."""
    player, canvas, seen = player_of(shell), shell.find(ViewPane).canvas, set()

    def count():
        seen.add((canvas.scene.shot.moment.frame.time, canvas.scene.lens.viewpoint.azimuth))

    def turn():
        player.view.look((player.view.viewpoint or canvas.scene.lens.viewpoint).turned(0.05, 0))

    canvas.pictured.connect(count)
    started, cpu, simulated = time.perf_counter(), time.process_time(), player.time
    stall = watch(lambda: time.perf_counter() > started + SECONDS, *([turn] if turning else []))
    canvas.pictured.disconnect(count)
    return (
        f"{len(seen) / SECONDS:5.1f} frames/s, longest stall {1000 * stall:4.0f} ms, "
        f"{(player.time - simulated) / SECONDS:4.2f} × real time, {(time.process_time() - cpu) / SECONDS:4.2f} cores"
    )


def plan_of(case):
    if case != "smoke":
        return hall(int(case), 600) if case.isdecimal() else load(case)
    fire = {"position": [16, 16], "spread_speed": 0, "heat_release": [[0, 5000]]}
    changes = [("floors.0.fires", [fire]), ("floors.0.height", 3), ("model.smoke", {"type": "zones"})]
    return with_values(hall(1000, 600), changes)


def main(*cases):
    with studio() as shell:
        player, canvas = player_of(shell), shell.find(ViewPane).canvas
        canvas.setFixedSize(1280, 720)
        for case in cases or ("1000", "smoke", "10000", "tower", "stadium"):
            shell.document.replace(plan_of(case))
            shell.show_panes("3d")
            settled = time.perf_counter() + 2
            watch(lambda settled=settled: time.perf_counter() > settled)
            started = time.perf_counter()
            player.run_document()
            stall = watch(lambda: player.stage and canvas.scene and canvas.scene.shot.moment.stage is player.stage)
            print(f"{case}: under way in {time.perf_counter() - started:.1f} s, longest stall {1000 * stall:.0f} ms")
            print(f"  camera still:   {measure(shell, turning=False)}")
            print(f"  camera turning: {measure(shell, turning=True)}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
