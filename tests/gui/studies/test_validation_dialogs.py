import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QDesktopServices

from evac_studio.gui.studies import feature
from evac_studio.gui.studies.validation import ScenarioChooser, ValidateDialog
from evac_studio.studies.comparison import Comparison
from evac_studio.studies.validation import suite


@pytest.fixture
def shell(bare_shell):
    feature.install(bare_shell)
    return bare_shell


def test_validate_runs_in_the_background_and_opens_its_report(shell, qtbot, tmp_path, monkeypatch):
    asked, opened = [], []

    def validate(out, runner, **options):
        asked.append(options)
        out.mkdir(exist_ok=True)
        return [Comparison("RiMEA 1", "time", "26 to 34", 30.1, True)]

    monkeypatch.setattr(suite, "validate", validate)
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: not opened.append(url.toLocalFile()))
    shell.actions["validate"].trigger()
    dialog = shell.window.findChild(ValidateDialog)
    dialog.folder.set_path(tmp_path / "checks")
    qtbot.keyClicks(dialog.movement, "Grid")
    qtbot.keyClick(dialog.quick, Qt.Key.Key_Space)
    qtbot.mouseClick(dialog.start, Qt.MouseButton.LeftButton)
    qtbot.waitUntil(lambda: bool(opened), timeout=60_000)
    assert asked == [{"movement": "grid", "quick": True, "only": ()}]
    assert opened == [str(tmp_path / "checks" / "report.html")]
    assert "RiMEA 1" in (tmp_path / "checks" / "comparison.csv").read_text()


def test_a_validation_scenario_opens_in_the_editor(shell, qtbot):
    shell.actions["open_validation_scenario"].trigger()
    qtbot.waitUntil(lambda: shell.window.findChild(ScenarioChooser) is not None, timeout=60_000)
    chooser = shell.window.findChild(ScenarioChooser)
    qtbot.keyClick(chooser.titles, Qt.Key.Key_Down)
    qtbot.mouseClick(chooser.choose, Qt.MouseButton.LeftButton)
    assert shell.document.scenario == list(suite.scenarios().values())[1]
