"""Importing an IFC model in the window."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from evac_studio.gui.importing import feature
from evac_studio.gui.importing.ifc_dialog import BuildingDialog
from tests.formats.building_models import Modeller
from tests.gui.test_importing import PATIENCE, settled, shown


def test_storeys_are_chosen_and_rooms_get_their_loads(user, chosen_paths, tmp_path):
    feature.install(user.shell)
    chosen_paths.append(Modeller().house(storeys=3).write(tmp_path / "house.ifc"))
    user.press("Ctrl+I")
    dialog = shown(user, BuildingDialog)
    user.qtbot.waitUntil(lambda: dialog.view.picture is not None, timeout=PATIENCE)
    assert dialog.rooms.rowCount() == 6
    top = dialog.storeys.visualItemRect(dialog.storeys.item(0))
    QTest.mouseClick(dialog.storeys.viewport(), Qt.LeftButton, pos=QPoint(top.left() + 10, top.center().y()))
    settled(user)
    assert "2 storeys" in dialog.summary.text()
    QTest.mouseClick(dialog.import_button, Qt.LeftButton)
    floors = user.document.scenario.floors
    assert [floor.id for floor in floors] == ["Storey 0", "Storey 1"]
    assert {crowd.id: crowd.count for crowd in floors[1].crowds}["1.8 Office"] == 4
