import math

import ezdxf
import numpy as np
import pytest
import shapely
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from evac_studio.gui.importing import feature
from evac_studio.gui.importing.dialog import ImportDialog
from evac_studio.gui.importing.length_dialog import LengthDialog
from evac_studio.gui.toolkit.tasks import Task
from evac_studio.space.checks import find_problems
from tests.formats import drawings, sketches

PATIENCE = 60_000


class Corrector:
    """Works the import dialog with the mouse and keys. Points are in metres, at the scale in force."""

    def __init__(self, user, path):
        self.user = user
        user.shell.find(feature.Importer).take(path)
        self.dialog = self.shown(ImportDialog)
        self.settle()

    @property
    def floor(self):
        return self.dialog.pending.result.floor

    def shown(self, kind):
        self.user.qtbot.waitUntil(lambda: isinstance(QApplication.activeModalWidget(), kind), timeout=PATIENCE)
        dialog = QApplication.activeModalWidget()
        dialog.activateWindow()
        self.user.qtbot.waitUntil(dialog.isActiveWindow, timeout=PATIENCE)
        return dialog

    def settle(self):
        self.user.qtbot.waitUntil(lambda: not self.user.shell.findChildren(Task), timeout=PATIENCE)
        self.dialog.repaint()

    def _pixel(self, point):
        preview = self.dialog.preview
        pixel = preview.camera.pixel(point).toPoint()
        assert preview.rect().contains(pixel), f"{point} is not in view"
        return preview.mapTo(self.dialog, pixel)

    def use(self, title):
        QTest.mouseClick(self.dialog.tools.buttons[title], Qt.LeftButton)

    def press(self, keys):
        QTest.keySequence(self.dialog.windowHandle(), QKeySequence(keys))
        self.settle()

    def click(self, *points):
        for point in points:
            QTest.mouseMove(self.dialog.windowHandle(), self._pixel(point))
            self.dialog.repaint()
            QTest.mouseClick(self.dialog.windowHandle(), Qt.LeftButton, Qt.NoModifier, self._pixel(point))
            self.settle()

    def drag(self, start, end):
        handle, first, last = self.dialog.windowHandle(), self._pixel(start), self._pixel(end)
        QTest.mousePress(handle, Qt.LeftButton, Qt.NoModifier, first)
        QTest.mouseMove(handle, last)
        self.dialog.repaint()
        QTest.mouseRelease(handle, Qt.LeftButton, Qt.NoModifier, last)
        self.settle()

    def accept(self):
        QTest.mouseClick(self.dialog.import_button, Qt.LeftButton)
        self.user.return_to_window()


@pytest.fixture
def importer(user):
    feature.install(user.shell)
    return user


@pytest.fixture
def clinic(importer, tmp_path):
    return Corrector(importer, drawings.write(tmp_path / "clinic.dxf", drawings.Style()))


@pytest.fixture
def sheet(tmp_path):
    """Two storeys of 12 x 8 m side by side, each with the treads of a U stair on its wall layer."""
    document = ezdxf.new(units=6)
    space, wall = document.modelspace(), {"layer": "WALL"}
    for x, y in ((0, 0), (20, 3)):
        space.add_lwpolyline([(x, y), (x + 12, y), (x + 12, y + 8), (x, y + 8)], close=True, dxfattribs=wall)
        for along in np.arange(9) * 0.28 + 5:
            for side in (3.0, 4.4):
                space.add_line((x + along, y + side), (x + along, y + side + 1.2), dxfattribs=wall)
    document.saveas(tmp_path / "sheet.dxf")
    return tmp_path / "sheet.dxf"


def test_faces_and_openings_are_corrected_and_undone(clinic, importer):
    area = clinic.dialog.pending.result.area
    clinic.press("U")
    clinic.click((24, 7), (1.4, 6))
    assert len(clinic.floor.exits) == 1
    assert clinic.dialog.report.toPlainText().startswith("No way leads out of 1 space")
    clinic.use("Outside")
    clinic.click((1, 1))
    assert "No way leads out" not in clinic.dialog.report.toPlainText()
    assert clinic.dialog.pending.result.area < area - 33
    clinic.use("Solid")
    clinic.drag((5.5, -0.5), (18.5, 5.8))
    assert len(clinic.floor.obstacles) > 2
    for _ in range(4):
        clinic.press("Ctrl+Z")
    assert (len(clinic.floor.exits), len(clinic.floor.obstacles), clinic.dialog.pending.result.area) == (2, 2, area)
    clinic.press("Ctrl+Y")
    clinic.use("Exit")
    clinic.drag((8, 0.1), (10, -0.1))
    clinic.accept()
    assert sorted(math.dist(*each.line) for each in importer.floor.exits) == pytest.approx([1.8, 2.0], abs=0.01)
    assert find_problems(importer.document.scenario) == []


def test_a_miss_says_what_to_do_and_corrections_are_not_lost_by_escape(clinic, importer):
    clinic.use("Floor")
    clinic.click((12, -0.7))
    assert "No lines enclose" in clinic.dialog.preview.notice
    assert not clinic.dialog.tools.buttons["Undo"].isEnabled()
    clinic.use("Erase")
    clinic.click((6, 3))
    clinic.press("Esc")
    asked = importer.will_answer("Go back")
    clinic.press("Esc")
    assert "Discard" in asked[0]
    assert clinic.dialog.isVisible()
    importer.will_answer("Discard")
    clinic.dialog.reject()
    assert not importer.document.modified


def test_rooms_without_doors_get_one_each_in_one_step(clinic):
    assert not clinic.dialog.doors_button.isVisible()
    clinic.use("Window")
    clinic.click((1.4, 6), (6.6, 6), (13.6, 6))
    QTest.mouseClick(clinic.dialog.doors_button, Qt.LeftButton)
    clinic.settle()
    assert [math.dist(*door.line) for door in clinic.floor.doors[4:]] == pytest.approx([0.9] * 3)
    assert "Assumed 3 doors" in clinic.dialog.report.toPlainText()
    assert not clinic.dialog.pending.unreachable
    assert clinic.dialog.report.document().find("Assumed").charFormat().foreground().style() == Qt.NoBrush
    clinic.press("Ctrl+Z")
    assert len(clinic.dialog.pending.unreachable) == 3
    clinic.accept()


def test_two_clicks_and_a_length_set_the_scale_and_the_marks_follow(clinic):
    clinic.use("Window")
    clinic.click((24, 7))
    clinic.use("Scale")
    clinic.click((-0.2, -0.2), (24.2, -0.2))
    question = clinic.shown(LengthDialog)
    QTest.keyClicks(question.length, "0\r")
    assert "above 0" in question.remark.text()
    question.length.selectAll()
    QTest.keyClicks(question.length, "26,73\r")
    clinic.settle()
    assert clinic.dialog.options.factor.text() == "0.0011"
    assert [math.dist(*each.line) for each in clinic.floor.exits] == pytest.approx([1.98], abs=0.01)
    clinic.use("Undo")
    clinic.settle()
    assert clinic.dialog.options.unit.currentText() == "Millimetres"
    clinic.accept()


def ground_floor_of(importer, sheet):
    ground = Corrector(importer, sheet)
    ground.use("Frame")
    ground.drag((-0.5, -0.5), (13, 9))
    ground.use("Exit")
    ground.click((2, 0))
    ground.accept()


def test_two_storeys_are_framed_aligned_and_joined_by_their_treads(importer, sheet):
    ground_floor_of(importer, sheet)
    upper = Corrector(importer, sheet)
    QTest.keyClick(upper.dialog.options.destination, Qt.Key_Down)
    upper.settle()
    upper.use("Frame")
    upper.drag((19, 2), (32.5, 11.5))
    upper.use("Align")
    upper.click((20.05, 11.05), (25.05, 8.65))
    assert upper.dialog.pending.neighbour.placement.shift == pytest.approx([-15, -5.4])
    upper.use("Undo")
    upper.settle()
    upper.use("Align")
    upper.click((32.05, 11.05), (31.95, 10.95))
    upper.use("Stair")
    upper.click((25.3, 6.6))
    upper.accept()
    scenario = importer.document.scenario
    assert np.concatenate(importer.floor.line_underlay.walls).max(axis=0) == pytest.approx([12, 8])
    assert [floor.elevation for floor in scenario.floors] == [0, 3, 1.5]
    assert np.mean(scenario.stairs[0].start.line, axis=0) == pytest.approx([5, 3.6])
    assert np.mean(scenario.stairs[1].end.line, axis=0) == pytest.approx([5, 5])
    assert find_problems(scenario) == []


def test_the_editor_takes_proposed_treads_with_one_click(importer, sheet):
    ground_floor_of(importer, sheet)
    importer.shell.show_panes("plan")
    importer.canvas.setFocus()
    importer.press("S")
    importer.click((5.3, 5))
    first, second = importer.document.scenario.stairs
    assert (first.start.floor, second.end.floor) == ("ground", "level-1")
    assert np.mean(first.start.line, axis=0) == pytest.approx([5, 5])
    importer.press("Ctrl+Z")
    assert not importer.document.scenario.stairs


def test_a_storey_that_is_drawn_askew_is_turned_onto_the_one_below(importer, tmp_path):
    plan = shapely.Polygon([(0, 0), (12, 0), (12, 5), (6, 5), (6, 8), (0, 8)])
    askew = shapely.affinity.translate(shapely.affinity.rotate(plan, 10, origin=(0, 0)), 0.3, 0.2)
    Corrector(importer, sketches.written(tmp_path, "ground.wkt", plan.wkt)).accept()
    upper = Corrector(importer, sketches.written(tmp_path, "upper.wkt", askew.wkt))
    QTest.keyClick(upper.dialog.options.destination, Qt.Key_Down)
    upper.settle()
    assert not upper.dialog.tools.buttons["Turn"].isEnabled()
    upper.use("Align")
    upper.click(askew.exterior.coords[0], upper.dialog.pending.neighbour.placement.revert((0, 0)).tolist())
    upper.use("Turn")
    upper.click(askew.exterior.coords[3], upper.dialog.pending.neighbour.placement.revert((6, 5)).tolist())
    upper.accept()
    floor = importer.document.scenario.floors[1]
    assert shapely.Polygon(floor.areas[0].polygon).hausdorff_distance(plan) < 0.005
    assert shapely.MultiLineString(floor.line_underlay.details).hausdorff_distance(plan.exterior) < 0.005


def test_each_level_of_a_map_is_chosen_in_the_dialog(importer, tmp_path):
    rooms = (sketches.feature(shapely.box(0, 0, 10 + level, 8), level=level) for level in (0, 1))
    path = sketches.written(tmp_path, "map.geojson", sketches.collection(*rooms))
    Corrector(importer, path).accept()
    upper = Corrector(importer, path)
    QTest.keyClick(upper.dialog.options.destination, Qt.Key_Down)
    QTest.keyClick(upper.dialog.options.level, Qt.Key_Down)
    upper.dialog = upper.shown(ImportDialog)
    upper.settle()
    assert upper.dialog.options.level.currentText() == "1"
    upper.accept()
    assert [max(floor.areas[0].polygon) for floor in importer.document.scenario.floors] == [(10, 8), (11, 8)]
