"""Selecting and changing what is drawn, by mouse and keys."""

import base64
import threading

import numpy as np
import pytest
from PySide6.QtCore import QBuffer, QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from evac_studio.errors import InputError
from evac_studio.gui.editor.drawing.camera import Camera
from evac_studio.gui.editor.drawing.pen import Pen
from evac_studio.gui.editor.model.outlines import bounds_of
from evac_studio.gui.editor.plan_editor import PlanEditor
from evac_studio.gui.forms.form import FormDialog
from evac_studio.scenario.files import parse
from evac_studio.scenario.workspace import Underlay

BOX = [[2, 2], [22, 2], [22, 14], [2, 14]]
FLOOR = {
    "id": "ground",
    "areas": [{"id": "slab", "polygon": BOX}],
    "walls": [{"id": "outer", "points": [*BOX, BOX[0]]}, {"id": "inner", "points": [[12, 2], [12, 14]]}],
    "doors": [{"id": "middle", "line": [[12, 5], [12, 6]]}],
    "exits": [{"id": "east", "line": [[22, 7], [22, 9]]}],
    "obstacles": [{"id": "desk", "polygon": [[4, 4], [8, 4], [8, 6], [4, 6]]}],
    "crowds": [{"id": "staff", "polygon": [[15, 4], [20, 4], [20, 9], [15, 9]], "count": 10, "exit": "east"}],
}


@pytest.fixture
def user(user):
    user.document.replace(parse({"format": 1, "floors": [FLOOR]}))
    user.shell.show_panes("plan")
    QApplication.processEvents()
    user.canvas.look(Camera(-3, 20, 24))
    return user


def selected(user):
    return {ref.id for ref in user.document.selection}


def test_clicks_and_frames_select(user):
    user.click((6, 5))
    user.click((17, 6), modifier=Qt.ShiftModifier)
    assert selected(user) == {"desk", "staff"}
    user.click((6, 5), modifier=Qt.ShiftModifier)
    assert selected(user) == {"staff"}
    user.drag((3, 3), (13.5, 8))
    assert selected(user) == {"desk", "middle"}
    user.click((7, 14))
    assert selected(user) == {"outer", "slab"}
    user.click((26, 5))
    assert not selected(user)
    assert not user.document.modified


def test_a_wall_takes_its_door_along_in_one_step(user):
    user.drag((12, 11), (10, 11))
    assert user.floor.walls[1].points == ((10, 2), (10, 14))
    assert user.floor.doors[0].line == ((10, 5), (10, 6))
    assert user.document.history.count() == 1


def test_escape_gives_a_drag_up(user):
    user.drag((6, 5), (6, 10), midway=lambda: user.press("Esc"))
    assert not user.document.modified


def test_a_dragged_vertex_swings_the_door_with_its_wall(user):
    user.click((12, 11))
    user.drag((12, 14), (18, 10))
    assert user.floor.walls[1].points == ((12, 2), (18, 10))
    assert user.floor.doors[0].line == ((13.8, 4.4), (14.4, 5.2))


def test_a_rooms_corner_moves_floor_and_wall_together(user):
    user.click((7, 14))
    user.drag((2, 2), (0, 0))
    assert user.floor.areas[0].polygon[0] == user.floor.walls[0].points[0] == user.floor.walls[0].points[-1] == (0, 0)


def test_a_vertex_cannot_be_dragged_into_a_crossing(user):
    user.click((6, 5))
    user.drag((4, 4), (10, 5))
    assert "crosses itself" in user.canvas.notice
    assert not user.document.modified


def test_a_door_slides_into_another_wall(user):
    user.drag((12, 5.5), (6, 13.8))
    assert set(user.floor.doors[0].line) == {(5.5, 14), (6.5, 14)}


def test_double_clicks_add_and_remove_vertices(user):
    user.double_click((5, 4))
    assert user.floor.obstacles[0].polygon == ((4, 4), (5, 4), (8, 4), (8, 6), (4, 6))
    for vertex in ((5, 4), (8, 6), (4, 6)):
        user.double_click(vertex)
    assert user.floor.obstacles[0].polygon == ((4, 4), (8, 4), (4, 6))
    assert "needs all of its points" in user.canvas.notice


def test_nudge_rotate_and_mirror(user):
    user.click((6, 5))
    user.press("Right", "Shift+Up", "Ctrl+Left")
    assert bounds_of(user.floor.obstacles) == (4.09, 5, 8.09, 7)
    user.press("Ctrl+R")
    assert bounds_of(user.floor.obstacles) == (5.09, 4, 7.09, 8)
    user.click((12, 11))
    user.press("Ctrl+Shift+M")
    assert set(user.floor.doors[0].line) == {(12, 10), (12, 11)}


def test_copies_go_beside_the_original_or_into_the_same_place_upstairs(user):
    user.click((12, 11))
    user.press("Ctrl+C", "Ctrl+V")
    assert [wall.id for wall in user.floor.walls] == ["outer", "inner", "inner-2"]
    assert user.floor.doors[1].line == ((12.5, 4.5), (12.5, 5.5))
    user.press("Ctrl+Shift+N", "Ctrl+V", "Ctrl+D")
    assert [wall.points[0] for wall in user.floor.walls] == [(12, 2), (12.5, 1.5)]


def test_a_crowd_pasted_into_another_document_forgets_missing_exits(user):
    user.click((17, 6))
    user.press("Ctrl+C", "Ctrl+N", "Ctrl+V")
    assert [(crowd.id, crowd.count, crowd.exit) for crowd in user.floor.crowds] == [("staff", 10, None)]


def test_an_array_makes_rows_and_columns(user):
    user.click((6, 5))
    user.press("Ctrl+Shift+D")
    fields = user.shell.window.findChild(FormDialog).form.fields
    for key, text in (("columns", "2"), ("rows", "3"), ("row_step", "2,75")):
        fields[key].head.selectAll()
        QTest.keyClicks(fields[key].head, text)
        fields[key].head.editingFinished.emit()
    assert len(user.canvas.preview) == 5
    QTest.keyClick(fields["rows"].head, Qt.Key_Return)
    corners = {obstacle.polygon[0] for obstacle in user.floor.obstacles}
    assert corners == {(x, y) for x in (4, 8.5) for y in (4, 6.75, 9.5)}
    assert user.document.history.count() == 1


def test_deleting_takes_a_walls_doors_and_clears_references(user):
    user.click((12, 11))
    user.click((22, 8), modifier=Qt.ShiftModifier)
    user.press("Del")
    assert (user.floor.doors, user.floor.exits, user.floor.crowds[0].exit) == ((), (), None)
    user.press("Ctrl+Z")
    assert user.floor.crowds[0].exit == "east"
    assert selected(user) == {"inner", "east"}


def test_the_context_menu_opens_a_room(user):
    user.click((7, 14), button=Qt.RightButton)
    menu = QApplication.activePopupWidget()
    action = next(action for action in menu.actions() if action.text() == "Remove this stretch of wall")
    QTest.mouseClick(menu, Qt.LeftButton, pos=menu.actionGeometry(action).center())
    assert user.floor.walls[-1].points == ((2, 14), (2, 2), (22, 2), (22, 14))


def test_a_staircase_moves_and_goes_as_a_whole(user):
    user.press("S")
    user.choose(user.shell.find(PlanEditor).toolbox.form.fields["shape"].head, "U to the left")
    user.drag((4, 9), (7, 9))
    user.press("Esc", "Esc")
    user.drag((5.5, 9), (6.5, 9))
    scenario = user.document.scenario
    assert bounds_of([*scenario.stairs, *scenario.floor("landing-1").areas]) == (5, 8.4, 9.2, 11)
    user.press("Del")
    assert ([floor.id for floor in user.document.scenario.floors], user.document.scenario.stairs) == (
        ["ground", "level-1"],
        (),
    )


def test_the_wheel_zooms_about_the_pointer_and_the_right_button_pans(user):
    pixel = user.canvas.camera.pixel((6, 5))
    spot = QPointF(user.canvas.mapTo(user.shell.window, pixel.toPoint()))
    QTest.wheelEvent(user.shell.window.windowHandle(), spot, QPoint(0, 120))
    assert user.canvas.camera.scale > 24
    assert user.canvas.camera.point(pixel) == pytest.approx((6, 5))
    user.drag((6, 5), (9, 7), button=Qt.RightButton)
    assert user.canvas.camera.point(pixel) == pytest.approx((3, 3), abs=0.05)


def test_a_panned_picture_is_the_same_as_a_fresh_one(user):
    user.drag((20, 10), (9, 4), button=Qt.MiddleButton)
    user.drag((14, 10), (24, 15), button=Qt.MiddleButton)
    panned = user.canvas.grab().toImage()
    user.shell.find(PlanEditor).bench.redrawn.emit()
    fresh = user.canvas.grab().toImage()
    old, new = (np.array(image.constBits(), dtype=int) for image in (panned, fresh))
    assert (abs(old - new) > 40).mean() < 0.001


def test_the_underlay_is_drawn_at_its_place_and_size(user):
    picture, buffer = QImage(40, 20, QImage.Format_RGB32), QBuffer()
    picture.fill(QColor("red"))
    picture.save(buffer, "PNG")
    underlay = Underlay(image=base64.b64encode(buffer.data().data()).decode(), position=(3, 8), width=8, opacity=1.0)
    user.document.edit("Trace", user.document.scenario.changed(floors=(user.floor.changed(underlay=underlay),)))
    shown = user.canvas.grab().toImage()
    greens = [shown.pixelColor(user.canvas.camera.pixel(at).toPoint()).green() for at in ((10.7, 11.7), (10.7, 12.3))]
    assert greens[0] < 60 < 200 < greens[1]


def test_a_hidden_door_goes_with_its_wall(user):
    user.click((12, 5.5))
    user.press("Shift+H")
    user.drag((12, 11), (10, 11))
    assert user.document.scenario.workspace.hidden == ("doors/middle",)
    assert user.floor.doors[0].line == ((10, 5), (10, 6))


def test_what_would_be_pasted_out_of_sight_comes_into_view(user):
    user.click((6, 5))
    user.press("Ctrl+X")
    user.canvas.look(Camera(100, 100, 24))
    user.press("Ctrl+V")
    assert user.canvas.rect().contains(user.canvas.camera.pixel(user.floor.obstacles[0].polygon[0]).toPoint())


def test_holes_are_cut_out_of_the_floor_and_may_split_it(user):
    user.press("H")
    user.drag((4, 9), (7, 11))
    assert set(user.floor.areas[0].holes[0]) == {(4, 9), (7, 9), (7, 11), (4, 11)}
    user.drag((9, 0), (10, 16))
    assert sorted(bounds_of([area]) for area in user.floor.areas) == [(2, 2, 9, 14), (10, 2, 22, 14)]


def test_people_are_placed_one_by_one(user):
    user.press("A")
    user.click((5, 9), (7, 9))
    assert user.floor.crowds[1].positions == ((5, 9), (7, 9))


def picture(user, floor, camera):
    user.document.replace(parse({"format": 1, "floors": [floor]}))
    user.shell.show_panes("plan")
    user.canvas.look(camera)
    image = user.canvas.grab().toImage().copy(40, 40, 600, 300)
    return np.array(image.constBits(), dtype=int)


def test_map_coordinates_in_the_tens_of_millions_look_the_same(user):
    def far(value):
        if isinstance(value, dict):
            return {key: far(each) for key, each in value.items()}
        if isinstance(value, list):
            return [far(each) for each in value] if not isinstance(value[0], int) else [each + 5e7 for each in value]
        return value

    near = picture(user, FLOOR, Camera(-3.01, 20.01, 24))
    assert (abs(picture(user, far(FLOOR), Camera(5e7 - 3.01, 5e7 + 20.01, 24)) - near) > 40).mean() < 0.001


def test_large_objects_look_the_same_when_they_are_cropped_to_the_view(user, monkeypatch):
    ring = [[12 + 20 * np.cos(angle), 9 + 6 * np.sin(angle)] for angle in np.linspace(0, 6.28, 300)]
    floor = {
        "areas": [{"polygon": [[-50, 0], [50, 0], [50, 18], [-50, 18]], "holes": [ring]}],
        "walls": [{"points": [[x, y + 1] for x, y in ring]}],
        "obstacles": [{"polygon": [[x, y / 4 + 9] for x, y in ring]}],
        "crowds": [{"positions": [[x, y - 1] for x, y in ring]}],
    }
    cropped = picture(user, floor, Camera(-3, 20, 24))
    monkeypatch.setattr("evac_studio.gui.editor.drawing.plan._MOST_SEGMENTS_UNCROPPED", 1000)
    assert (abs(picture(user, floor, Camera(-3, 20, 24)) - cropped) > 40).mean() < 0.001


def test_a_fitted_plan_grows_with_its_pane(user):
    user.press("Ctrl+2", "Ctrl+0")
    user.qtbot.waitUntil(lambda: user.canvas.width() < 500)
    user.click((6, 5))
    small = user.canvas.camera.scale
    user.press("Ctrl+1")
    user.qtbot.waitUntil(lambda: user.canvas.camera.scale > 1.5 * small)


def test_a_frame_can_start_on_a_crowd_that_fills_the_storey(user):
    user.document.replace(parse({"format": 1, "floors": [FLOOR | {"crowds": [{"polygon": BOX, "count": 9}]}]}))
    user.drag((3, 3), (10, 8))
    assert selected(user) == {"desk"}


def test_a_large_edit_is_made_off_the_gui_thread_and_is_one_step(user, monkeypatch):
    monkeypatch.setattr("evac_studio.gui.editor.workbench.MOST_AT_ONCE", 1)
    walls = [{"points": [[0, y], [10, y]]} for y in range(3)]
    user.document.replace(before := parse({"format": 1, "floors": [{"walls": walls}]}))
    bench, threads = user.shell.find(PlanEditor).bench, set()
    user.press("Ctrl+A")
    bench.transform("Move", lambda point: threads.add(threading.current_thread()) or (point[0] + 1, point[1]))
    assert threading.main_thread() not in threads
    assert [wall.points[0] for wall in user.floor.walls] == [(1, 0), (1, 1), (1, 2)]
    user.press("Ctrl+Z")
    assert user.document.scenario == before
    with pytest.raises(InputError):
        bench.transform("Move", lambda point: (0.0, 0.0))
    assert user.document.scenario == before


def test_crowds_that_share_a_room_are_all_labelled(user, monkeypatch):
    written = []
    monkeypatch.setattr(Pen, "caption", lambda pen, text, *_, **__: written.append(text))
    crowds = [{"id": name, "polygon": [[0, 0], [9, 0], [9, 9], [0, 9]], "count": 5} for name in "abc"]
    user.document.replace(parse({"format": 1, "floors": [{"crowds": crowds}]}))
    user.canvas.repaint()
    assert set(written) == {"a\n5", "b\n5", "c\n5"}


def test_a_fitted_plan_is_fitted_anew_only_for_a_storey_that_it_would_cut_off(user):
    floors = [
        {"id": f"storey-{level}", "elevation": 3 * level, "areas": [{"polygon": [[0, 0], [side, 0], [side, side]]}]}
        for level, side in enumerate((10, 5, 40))
    ]
    user.document.replace(parse({"format": 1, "floors": floors}))
    at_first = user.canvas.camera
    user.document.set_floor("storey-1")
    assert user.canvas.camera == at_first
    user.document.set_floor("storey-2")
    assert user.canvas.rect().contains(user.canvas.camera.pixel((40, 40)).toPoint())
