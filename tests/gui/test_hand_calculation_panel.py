from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from evac_studio.gui.forms.form import FormDialog
from evac_studio.gui.hand_calculation.beside_run import BesideRun
from evac_studio.gui.hand_calculation.calculator import Calculator
from evac_studio.gui.hand_calculation.panel import HandPanel
from evac_studio.gui.playback.player import player_of
from tests.plans import box, floor, scenario

PATIENCE = 60_000


def test_the_panel_and_the_map_follow_edits_and_the_limits(full_user, qtbot):
    user, shell = full_user, full_user.shell
    panel, calculator = shell.find(HandPanel), shell.find(Calculator)

    def settled():
        qtbot.waitUntil(lambda: calculator.is_current, timeout=PATIENCE)
        return panel.time.text().replace("\u00a0", " ")

    def colour_in_room():
        return user.canvas.grab().toImage().pixelColor(user.canvas.camera.pixel((15.3, 8.3)).toPoint())

    crowds = [{"id": "<b>all", "polygon": box(0, 0, 12, 10), "count": 100}]
    shell.open_scenario(scenario(floor(box(0, 0, 20, 10), exits={"west": [[0, 4.5], [0, 5.5]]}, crowds=crowds)))
    shell.show_panes("plan")
    assert calculator.details is None
    user.press("F9")
    assert settled() == "By hand: 110 s, limited by exit 'west'"
    assert "only one exit" in panel.notes.text()

    plain = colour_in_room()
    user.click_on(panel.travel.viewport(), panel.travel.visualRect(panel.travel.model().index(0, 0)).center())
    assert panel.show_map.isChecked()
    assert colour_in_room() != plain

    user.choose(panel.preset, "Approved Document B, office or shop")
    settled()
    assert "travel is too long from 1 room" in panel.judgement.text()
    assert "no check of code compliance" in panel.notes.text()

    user.click_on(panel.edit_limits)
    dialog = panel.findChild(FormDialog)
    entry = dialog.form.fields["one_way_travel"].head.focusProxy() or dialog.form.fields["one_way_travel"].head
    entry.selectAll()
    QTest.keyClicks(entry, "25")
    QTest.keyClick(entry, Qt.Key_Return)
    user.return_to_window()
    settled()
    assert shell.document.scenario.limits.figures() == {"one_way_travel": 25}
    assert "travel" not in panel.judgement.text()

    shell.actions["tool_exit"].trigger()
    user.click((4, 10))
    assert "110 s" not in settled()
    assert "With the widest exit lost" in panel.notes.text()
    user.press("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert "110 s" in settled()
    assert panel.preset.currentText() == "No limits"


def test_the_time_by_hand_stands_beside_that_of_a_run(full_user, qtbot):
    shell, beside = full_user.shell, full_user.shell.find(BesideRun)
    crowds = [{"positions": [[3.5, 2]]}]
    shell.open_scenario(scenario(floor(box(0, 0, 4, 4), exits={"out": [[0, 1.5], [0, 2.5]]}, crowds=crowds)))
    shell.show_panes("both")
    full_user.press("F5")
    qtbot.waitUntil(beside.isVisible, timeout=10 * PATIENCE)
    assert beside.text() == f"Simulated {player_of(shell).result.evacuation_time:.0f} s, by hand 3 s"
