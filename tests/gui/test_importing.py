import math

import pytest
from PIL import Image
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from evac_studio.gui.importing import feature
from evac_studio.gui.importing.dialog import ImportDialog
from evac_studio.gui.importing.length_dialog import LengthDialog
from evac_studio.gui.toolkit.tasks import Task
from evac_studio.scenario.files import load, save
from evac_studio.space.checks import find_problems
from tests.formats import drawings
from tests.formats.importing import imported

PATIENCE = 60_000


@pytest.fixture
def importer(user):
    feature.install(user.shell)
    return user


@pytest.fixture(scope="module")
def clinic(tmp_path_factory):
    """In centimetres, though its header says inches."""
    return drawings.write(tmp_path_factory.mktemp("plans") / "clinic.dxf", drawings.Style(unit=0.01, stated=0.0254))


def shown(user, kind):
    user.qtbot.waitUntil(lambda: isinstance(QApplication.activeModalWidget(), kind), timeout=PATIENCE)
    return QApplication.activeModalWidget()


def settled(user):
    user.qtbot.waitUntil(lambda: not user.shell.findChildren(Task), timeout=PATIENCE)


def previewed(user):
    dialog = shown(user, ImportDialog)
    settled(user)
    return dialog


def pick(box, title):
    key = Qt.Key_Down if box.findText(title) > box.currentIndex() else Qt.Key_Up
    while box.currentText() != title:
        QTest.keyClick(box, key)


def drop(user, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    window = user.shell.window
    place = user.canvas.mapTo(window, QPointF(50, 50))
    for kind in (QDragEnterEvent, QDropEvent):
        event = kind(place, Qt.CopyAction | Qt.MoveAction, data, Qt.LeftButton, Qt.NoModifier)
        QApplication.sendEvent(window.windowHandle(), event)
        assert event.isAccepted()
    QApplication.processEvents()


def test_from_a_cad_file_to_a_scenario_that_can_run(importer, clinic, chosen_paths):
    chosen_paths.append(clinic)
    importer.press("Ctrl+I")
    dialog = previewed(importer)
    assert dialog.options.unit.currentText() == "Centimetres"
    assert "The file says inches" in dialog.options.verdict.text()
    assert "Layer 'A-FURN'" in dialog.report.toPlainText()
    pick(dialog.layers.boxes["A-FURN"], "Obstacle")
    settled(importer)
    assert not importer.floor.walls
    QTest.mouseClick(dialog.import_button, Qt.LeftButton)
    floor = importer.floor
    assert (len(floor.doors), len(floor.exits), len(floor.obstacles), floor.crowds[0].count) == (7, 2, 14, 35)
    assert importer.document.modified
    assert find_problems(importer.document.scenario) == []


def test_a_scale_that_cannot_be_right_blocks_the_import_until_it_is_mended(importer, clinic):
    drop(importer, clinic)
    dialog = previewed(importer)
    for typed, possible in (("10", False), ("0,01", True)):
        dialog.options.factor.setFocus()
        dialog.options.factor.selectAll()
        QTest.keyClicks(dialog.options.factor, typed)
        QTest.keyClick(dialog.options.factor, Qt.Key_Return)
        settled(importer)
        assert dialog.import_button.isEnabled() == possible
        assert ("Choose another unit" in dialog.report.toPlainText()) != possible
    QTest.keyClick(dialog, Qt.Key_Escape)
    assert not importer.document.modified


def test_another_storey_is_one_undo_step(importer, clinic):
    before = imported(clinic).scenario
    importer.shell.open_scenario(before)
    drop(importer, clinic)
    dialog = previewed(importer)
    pick(dialog.options.destination, "Another storey")
    settled(importer)
    QTest.mouseClick(dialog.import_button, Qt.LeftButton)
    assert (importer.floor.id, importer.floor.elevation, len(importer.floor.doors)) == ("clinic", 3, 9)
    importer.return_to_window()
    importer.press("Ctrl+Z")
    assert importer.document.scenario == before


def test_a_bad_file_leaves_the_document_as_it_was(importer, tmp_path, read_message):
    before = importer.document.scenario
    (tmp_path / "plan.dwg").write_bytes(b"AC1032" + bytes(99))
    drop(importer, tmp_path / "plan.dwg")
    assert "as DXF" in read_message()
    assert importer.document.scenario is before


def test_cancelling_opens_no_dialog(importer, clinic):
    importer.shell.find(feature.Importer).take(clinic)
    importer.shell.findChild(Task).cancel()
    settled(importer)
    assert QApplication.activeModalWidget() is None


def test_a_dropped_scenario_opens_and_dropped_positions_join_it(importer, clinic, tmp_path):
    save(imported(clinic).scenario, tmp_path / "saved.json")
    (tmp_path / "nurses.csv").write_text("x;y\n3,5;3\n9;3\n")
    drop(importer, tmp_path / "saved.json")
    assert importer.document.path == tmp_path / "saved.json"
    drop(importer, tmp_path / "nurses.csv")
    settled(importer)
    assert [(crowd.id, crowd.positions) for crowd in importer.floor.crowds] == [("nurses", ((3.5, 3), (9, 3)))]


def test_an_underlay_is_scaled_by_two_clicks_and_kept_with_the_scenario(importer, tmp_path):
    Image.new("L", (400, 200), 200).save(tmp_path / "scan.png")
    drop(importer, tmp_path / "scan.png")
    settled(importer)
    importer.click((10, 10), (30, 10))
    dialog = shown(importer, LengthDialog)
    QTest.keyClicks(dialog.length, "twelve\r")
    assert "not a number" in dialog.remark.text()
    dialog.length.selectAll()
    QTest.keyClicks(dialog.length, "12,5\r")
    assert math.isclose(importer.floor.underlay.width, 25, rel_tol=0.02)
    save(importer.document.scenario, tmp_path / "traced.json")
    (tmp_path / "scan.png").unlink()
    assert load(tmp_path / "traced.json").floors[0].underlay == importer.floor.underlay


def test_a_picture_can_go_under_a_storey_that_is_drawn_already(importer, clinic, tmp_path):
    importer.shell.open_scenario(imported(clinic).scenario)
    Image.new("L", (40, 20)).save(tmp_path / "scan.jpg")
    importer.will_answer("Under this storey")
    drop(importer, tmp_path / "scan.jpg")
    settled(importer)
    assert importer.floor.walls
    assert importer.floor.underlay.width == pytest.approx(24.25)
