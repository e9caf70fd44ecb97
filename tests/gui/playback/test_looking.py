import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from evac_studio.gui.playback.panels.inspector import Inspector
from evac_studio.render import palette


def test_the_pane_follows_edits_and_shares_floor_selection_and_theme(watcher):
    document = watcher.shell.document
    scene = watcher.sees(lambda scene: len(scene.figures.people) == 14)
    watcher.click_at(scene.arrangement.on_floor((15, 5), 1))
    assert (document.floor_id, document.selection) == ("first", (("crowds", "visitors"),))
    watcher.do("storeys_single")
    watcher.sees(lambda scene: scene.arrangement.shown_floors == [1] and document.selection[0] in scene.shot.selection)
    ground, first = document.scenario.floors
    document.edit("Remove the crowd", document.scenario.changed(floors=[ground, first.changed(crowds=())]))
    watcher.sees(lambda scene: len(scene.figures.people) == 0)
    watcher.shell.theme.switch("dark")
    watcher.sees(lambda scene: scene.theme is palette.DARK)
    watcher.until(lambda: watcher.canvas.grab().toImage().pixelColor(2, 2).lightness() < 50)


def test_an_edit_brings_the_drawing_back_and_the_timeline_the_run(watcher):
    document = watcher.shell.document
    watcher.run_to(1.0)
    document.edit("Rename", document.scenario.changed(name="Other"))
    assert watcher.player.moment is not None
    document.edit("Remove the stair", document.scenario.changed(stairs=()))
    watcher.sees(lambda scene: scene.shot.moment.frame is None and not scene.arrangement.layout.flights)
    watcher.scrub_to(0.5)
    watcher.sees(lambda scene: scene.shot.moment.frame and scene.arrangement.layout.flights)


def test_the_mouse_turns_moves_and_zooms_and_home_shows_everything(watcher, qtbot):
    canvas, view = watcher.canvas, watcher.player.view
    home = watcher.sees(lambda scene: scene.shot.size[0] == canvas.width() * canvas.devicePixelRatio()).lens.viewpoint

    def drag(button):
        qtbot.mousePress(canvas, button, pos=QPoint(100, 100))
        qtbot.mouseMove(canvas, QPoint(160, 100))
        qtbot.mouseRelease(canvas, button, pos=QPoint(160, 100))

    drag(Qt.LeftButton)
    assert (view.viewpoint.azimuth - home.azimuth, view.viewpoint.target) == (pytest.approx(21), home.target)
    drag(Qt.RightButton)
    assert np.subtract(view.viewpoint.target, home.target) @ view.viewpoint.axes[0] < -1
    at = QPointF(200, 150)
    QApplication.sendEvent(
        canvas, QWheelEvent(at, at, QPoint(), QPoint(0, 240), Qt.NoButton, Qt.NoModifier, Qt.NoScrollPhase, False)
    )
    assert view.viewpoint.span < 0.8 * home.span
    assert watcher.shell.document.selection == ()
    qtbot.keyClick(canvas, Qt.Key_Home)
    watcher.sees(lambda scene: scene.lens.viewpoint == home and not scene.shot.draft)
    watcher.do("camera_top")
    watcher.sees(lambda scene: scene.lens.is_parallel and scene.arrangement.mode == "side_by_side")


def test_a_clicked_person_is_explained_live_and_in_replay(watcher, qtbot):
    inspector = watcher.shell.find(Inspector)
    scene = watcher.run_to(2.0)
    watcher.click_at(np.add(scene.figures.position_of(1), (0, 0, 1)))
    watcher.until(lambda: "staff" in inspector.page.toPlainText())
    assert inspector.number.value() == 1
    watcher.scrub_to(0.0)

    def route_starts_where_they_stood(scene):
        found = scene.shot.moment.extras.inspection
        return found and np.allclose(found.strokes[0].points[0, :2], (7, 3), atol=0.06)

    watcher.sees(route_starts_where_they_stood)
    qtbot.mouseClick(inspector.follow, Qt.LeftButton)
    watcher.sees(lambda scene: np.allclose(scene.lens.viewpoint.target, (7, 3, 0), atol=0.06))
    qtbot.keyClick(watcher.canvas, Qt.Key_Escape)
    watcher.sees(lambda scene: scene.shot.moment.extras.inspection is None)


def test_the_menus_offer_what_the_run_has(watcher):
    menus = watcher.pane.menus
    watcher.run_to(1.0)
    watcher.sees(lambda scene: scene.shot.moment.extras.floor_map.legend.key == "threat")
    watcher.choose(menus.colours, "State")
    watcher.choose(menus.maps, "Density")
    watcher.choose(menus.overlays, "Routes")
    watcher.choose(menus.overlays, "Trails")

    def shown(scene):
        extras = scene.shot.moment.extras
        return (
            scene.colouring.key,
            extras.floor_map and extras.floor_map.legend.key,
            [each.label[:6] for each in extras.strokes],
        )

    watcher.sees(lambda scene: shown(scene) == ("state", "density", ["Trails"]))


def test_other_features_can_fly_to_a_place_and_a_moment(watcher):
    watcher.run_to_end()
    watcher.player.fly_to(1, (15.0, 5.0), 4.0)
    watcher.sees(lambda scene: np.allclose(scene.lens.viewpoint.target, scene.arrangement.on_floor((15, 5), 1)))
    watcher.until(lambda: watcher.player.time == pytest.approx(4))
    assert watcher.shell.document.floor_id == "first"
    watcher.shell.document.set_floor("ground")
    watcher.player.fly_to(2, (2.5, 7.7))
    watcher.sees(lambda scene: scene.arrangement.shown.tolist() == [False, True, True])
    assert watcher.shell.document.floor_id == "first", "a stair is shown with the storey where people queue for it"
