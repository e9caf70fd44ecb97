"""A tall building in the 3D view."""

import numpy as np
from PySide6.QtCore import Qt

from evac_studio.render import palette
from tests.render.samples import colour_at, is_near, tower


def test_a_tower_shows_everybody_and_any_storey_is_one_click_away(watcher, qtbot):
    bar, rows = watcher.pane.storey_bar, watcher.pane.storey_bar.rows
    watcher.sees(lambda scene: scene.arrangement.mode == "apart")
    assert bar.isHidden()
    watcher.shell.document.replace(tower())
    scene = watcher.run_to(3)
    frame, floors = scene.shot.moment.frame, len(scene.arrangement.layout.floors)
    assert (scene.arrangement.mode, len(scene.figures.people)) == ("see_through", 18)
    assert np.allclose(scene.figures.positions, frame.position), "all are at their true heights"
    assert not is_near(colour_at(watcher.canvas.picture, (0.5, 0, 13.5)), palette.LIGHT.background, 0.01)
    red, _, blue = colour_at(watcher.canvas.picture, (11, 7, 24.4))
    assert red > blue + 0.2, "the fire shows through the glass"
    on_stairs = int((frame.surface >= floors).sum())
    assert on_stairs
    watcher.until(lambda: rows.counts.sum(axis=0).tolist() == [18 - on_stairs, on_stairs])

    qtbot.mouseClick(rows, Qt.LeftButton, pos=rows.row_of(6).center().toPoint())
    watcher.sees(lambda scene: scene.arrangement.shown_floors == [6])
    assert watcher.shell.document.floor_id == "level-6"
    watcher.until(bar.whole.isEnabled)
    qtbot.keyClick(rows, Qt.Key_Down)
    watcher.sees(lambda scene: scene.arrangement.shown_floors == [5])
    qtbot.mouseClick(bar.whole, Qt.LeftButton)
    watcher.sees(lambda scene: scene.arrangement.mode == "see_through")
