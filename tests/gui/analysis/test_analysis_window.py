"""The analysis of a run, worked with mouse and keys."""

import pytest
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtWidgets import QApplication

from evac_studio.gui.analysis.analyst import Analyst
from evac_studio.gui.analysis.panel import AnalysisPanel
from evac_studio.gui.analysis.window import AnalysisWindow
from evac_studio.gui.playback.player import player_of
from evac_studio.gui.toolkit import dialogs
from evac_studio.gui.toolkit.tasks import Task
from tests.results.samples import queue, queue_run, read_csv, two_storey_run

LEFT = Qt.MouseButton.LeftButton
PATIENCE = 120_000


def open_run(qtbot, shell, run):
    player_of(shell).open_results(run.folder)
    qtbot.waitUntil(lambda: player_of(shell).result is not None, timeout=PATIENCE)


def analysed(qtbot, shell):
    qtbot.waitUntil(lambda: shell.find(Analyst).findings is not None, timeout=PATIENCE)
    return shell.find(Analyst).findings


def click_item(qtbot, view, row):
    qtbot.mouseClick(view.viewport(), LEFT, pos=view.visualRect(view.model().index(row, 0)).center())


def test_a_click_on_a_bottleneck_goes_to_its_place_and_moment(qtbot, shell):
    player, panel = player_of(shell), shell.find(AnalysisPanel)
    open_run(qtbot, shell, queue_run())
    assert shell.find(Analyst).may_retry, "nothing is analysed while nobody looks"
    qtbot.keyClick(shell.window, Qt.Key.Key_F8)
    worst = analysed(qtbot, shell).bottlenecks[0]
    assert panel.bottlenecks.item(0).text() == "Door narrow"
    assert f"{queue_run().evacuation_time:.1f} s" in panel.figures.text()
    with qtbot.waitSignal(player.flight_requested) as flight:
        click_item(qtbot, panel.bottlenecks, 0)
    assert tuple(flight.args[1]) == (10, 4)
    qtbot.waitUntil(lambda: player.time == pytest.approx(worst.time), timeout=PATIENCE)

    for _ in range(panel.map.findData("peak_density")):
        qtbot.keyClick(panel.map, Qt.Key.Key_Down)
    qtbot.mouseClick(panel.trails, LEFT, pos=QPoint(8, panel.trails.height() // 2))
    assert (player.view.settings.map, "trails" in player.view.settings.overlays) == ("peak_density", True)

    player.run(queue(3))
    assert (shell.find(Analyst).findings, panel.bottlenecks.count()) == (None, 0)
    qtbot.waitUntil(panel.excuse.button.isVisible, timeout=PATIENCE)
    qtbot.mouseClick(panel.excuse.button, LEFT)
    assert analysed(qtbot, shell).result.outcomes["evacuated"] == 3


def test_charts_follow_the_chosen_rows(qtbot, shell):
    player, window = player_of(shell), shell.find(AnalysisWindow)
    open_run(qtbot, shell, two_storey_run())
    shell.actions["charts"].trigger()
    analysed(qtbot, shell)
    titles = [window.titles.item(row).text() for row in range(window.titles.count())]
    assert {"Evacuation", "Exits", "Doors", "Stairs", "Counters", "Storeys", "Waiting", "Floor maps"} <= set(titles)
    for row in range(len(titles)):
        click_item(qtbot, window.titles, row)
    qtbot.waitUntil(lambda: not window.map_view.picture.image.isNull(), timeout=PATIENCE)

    def paper():
        return window.map_view.picture.image.pixelColor(0, 0).name()

    assert paper() == "#ffffff"
    shell.actions["dark"].trigger()
    qtbot.waitUntil(lambda: paper() == shell.theme.colours["panel"] != "#ffffff", timeout=PATIENCE)
    shell.actions["dark"].trigger()

    page = window.page_view
    click_item(qtbot, window.titles, titles.index("Exits"))
    assert page.chart.names == ["=1+1", "time"]
    assert page.table.height() == page.table.full_height < page.chart.height() / 3
    page.table.sortByColumn(3, Qt.SortOrder.AscendingOrder)
    click_item(qtbot, page.table, 0)
    assert page.chart.names == ["time"]
    qtbot.keyClick(page.table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert QApplication.clipboard().text().splitlines()[1].startswith("time\tground\t1.20\t10\t")
    qtbot.mouseClick(page.chart, LEFT)
    qtbot.waitUntil(lambda: 0.3 < player.time / player.duration < 0.6, timeout=PATIENCE)

    click_item(qtbot, window.titles, titles.index("Waiting"))
    click_item(qtbot, page.table, 0)
    assert player.view.settings.person == two_storey_run().record.waiting_time.argmax()
    person, record = player.view.settings.person, two_storey_run().record
    halfway = (record.start_time[person] + record.end_time[person]) / 2
    qtbot.waitUntil(lambda: player.time == pytest.approx(halfway, abs=0.01), timeout=PATIENCE)


def test_exports(qtbot, shell, chosen_paths, read_message, tmp_path, monkeypatch):
    def export(name, path):
        chosen_paths.append(path)
        shell.actions[f"export_{name}"].trigger()
        qtbot.waitUntil(lambda: not shell.findChildren(Task), timeout=PATIENCE)

    # The pictures have a test of their own, and take most of the time.
    monkeypatch.setattr("evac_studio.results.charts.style.save", lambda chart, path: path.touch())

    def choose_decimal_commas():
        dialog = QApplication.activeModalWidget()
        if not dialog.decimal_comma.isChecked():
            qtbot.keyClick(dialog.decimal_comma, Qt.Key.Key_Space)
        qtbot.mouseClick(dialog.export, LEFT)

    assert not shell.actions["export_report"].isEnabled()
    open_run(qtbot, shell, queue_run())
    export("report", tmp_path / "report.docx")
    assert ".html or .pdf" in read_message()
    export("report", tmp_path / "report.html")
    assert "Door narrow" in (tmp_path / "report.html").read_text("utf-8")
    export("pedpy", tmp_path / "run.txt")
    export("jupedsim", tmp_path / "run.sqlite")
    assert (tmp_path / "run.txt").read_text().startswith("# framerate")
    assert (tmp_path / "run.sqlite").read_bytes().startswith(b"SQLite")

    (tmp_path / "flows.csv").write_text("earlier")
    for answer in ("Cancel", "Replace"):
        assert (tmp_path / "flows.csv").read_text() == "earlier"
        monkeypatch.setattr(dialogs, "ask", lambda *_, answer=answer: answer)
        QTimer.singleShot(0, choose_decimal_commas)
        export("analysis", tmp_path)
    assert read_csv(tmp_path / "bottlenecks.csv", delimiter=";")[0]["x"] == "10,0"
