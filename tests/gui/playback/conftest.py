import pytest
from PySide6.QtCore import QPoint, Qt

from evac_studio.gui.playback import feature
from evac_studio.gui.playback.panels.transport import Transport
from evac_studio.gui.playback.player import player_of
from evac_studio.gui.playback.view.pane import ViewPane
from tests.render.samples import two_storeys


class Watcher:
    """Somebody at a window that has only the playback feature, with a small building open."""

    def __init__(self, shell, qtbot):
        feature.install(shell)
        self.shell, self.qtbot, self.player = shell, qtbot, player_of(shell)
        self.pane, self.transport = shell.find(ViewPane), shell.find(Transport)
        self.canvas = self.pane.canvas
        # Small pictures keep the tests cheap.
        self.canvas.setMaximumSize(480, 320)
        shell.document.replace(two_storeys(max_time=12))

    def until(self, condition):
        """Long enough for a first compilation on a busy machine."""
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=300_000)

    def sees(self, condition):
        self.until(lambda: self.canvas.scene is not None and condition(self.canvas.scene))
        return self.canvas.scene

    def do(self, action):
        self.shell.actions[action].trigger()

    def run_to(self, seconds):
        """Start a run, and step it, paused, to a moment."""
        self.do("step")
        self.until(lambda: self.player.stage)
        for _ in range(round(10 * seconds)):
            self.do("step")
        return self.sees(lambda scene: scene.shot.moment.frame and abs(scene.shot.moment.frame.time - seconds) < 1e-6)

    def run_to_end(self):
        self.do("run")
        self.player.finish()
        self.until(lambda: self.player.result and not self.player.playing)

    def click_at(self, place):
        pixel = self.canvas.scene.lens.project(place)[0][0] / self.canvas.devicePixelRatioF()
        self.qtbot.mouseClick(self.canvas, Qt.LeftButton, pos=QPoint(*map(round, pixel)))

    def scrub_to(self, time):
        timeline = self.transport.timeline
        self.qtbot.mouseClick(timeline, Qt.LeftButton, pos=QPoint(round(timeline.x_of(time)), 10))
        self.until(lambda: abs(self.player.time - time) < 0.1)

    def choose(self, menu, text):
        menu.aboutToShow.emit()
        next(action for action in menu.actions() if action.text() == text).trigger()


@pytest.fixture
def watcher(bare_shell, qtbot):
    return Watcher(bare_shell, qtbot)
