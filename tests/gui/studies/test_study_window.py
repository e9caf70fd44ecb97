import csv
import time
from types import SimpleNamespace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QDesktopServices

from evac_studio.gui.playback import player
from evac_studio.gui.studies import feature
from evac_studio.gui.studies.choices import choices_for
from evac_studio.gui.studies.window import StudyWindow
from evac_studio.gui.toolkit import dialogs
from evac_studio.scenario.files import load
from evac_studio.studies.sweeps import conduct, journal
from evac_studio.studies.sweeps.design import Design, parse_sweeps
from evac_studio.studies.sweeps.study import Study
from tests.studies.samples import COUNT, complete, room

PATIENCE = 240_000


@pytest.fixture
def window(bare_shell, tmp_path):
    feature.install(bare_shell)
    bare_shell.open_scenario(room())
    bare_shell.actions["study"].trigger()
    window = bare_shell.window.findChild(StudyWindow)
    window.form.workers.setValue(1)
    window.form.folder.set_path(tmp_path / "study")
    return window


@pytest.fixture
def click(qtbot):
    return lambda widget: qtbot.mouseClick(widget, Qt.MouseButton.LeftButton)


def retype(qtbot, field, text):
    field.selectAll()
    qtbot.keyClicks(field, text)


def wait_for_runs(qtbot, window, count):
    def shown():
        view = window.findings.view
        return not window.session.task and view and view.study is window.session.study and len(view.keys) == count

    qtbot.waitUntil(lambda: bool(shown()), timeout=PATIENCE)


def test_a_study_is_set_up_run_read_and_one_of_its_runs_watched(window, qtbot, click, tmp_path, monkeypatch):
    watched = []
    monkeypatch.setattr(player, "player_of", lambda shell: SimpleNamespace(run=watched.append))
    retype(qtbot, window.form.runs, "2")
    click(window.form.add)
    (row,) = window.form.rows
    qtbot.keyClicks(row.what, "guests: People")
    assert row.values.text() == "6, 8, 9"
    retype(qtbot, row.values, "3, 6")
    assert window.plan_size.text() == "2 variants × 2 = 4 runs"

    click(window.start)
    wait_for_runs(qtbot, window, 4)
    with (tmp_path / "study" / "runs.csv").open(encoding="utf-8-sig") as file:
        written = list(csv.DictReader(file))
    findings = window.findings
    assert [cells[2] for cells in findings.runs.rows] == [f"{float(run['evacuation_time']):.1f}" for run in written]
    assert [cells[:2] for cells in findings.variants.rows] == [("guests.count = 3", "2"), ("guests.count = 6", "2")]
    assert not findings.chart.pixmap().isNull()
    assert window.resume.text().startswith("Go on to")

    qtbot.mouseClick(findings.tabs, Qt.MouseButton.LeftButton, pos=findings.tabs.tabRect(6).center())
    findings.runs.sortByColumn(3, Qt.SortOrder.DescendingOrder)
    second = findings.runs.visualRect(findings.runs.model().index(1, 0)).center()
    qtbot.mouseClick(findings.runs.viewport(), Qt.MouseButton.LeftButton, pos=second)
    click(findings.watch)
    assert [(each.run.seed, each.floors[0].crowds[0].count) for each in watched] == [(2, 6)]
    assert watched[0].name == "guests.count = 6 · Room"


def test_cancel_keeps_the_finished_runs_and_resume_does_the_rest(window, qtbot, click, tmp_path, monkeypatch):
    def hang_on_second(scenario):
        time.sleep(3600 * (scenario.run.seed == 2))
        return complete(10)

    monkeypatch.setattr(conduct, "take_reading", hang_on_second)
    monkeypatch.setattr(Study, "write_presentation", lambda study, folder: None)
    window.form.runs.setValue(3)
    click(window.start)
    qtbot.waitUntil(lambda: bool(window.session.study and window.session.study.readings), timeout=PATIENCE)
    assert not window.start.isEnabled()
    click(window.cancel)
    wait_for_runs(qtbot, window, 1)
    assert window.resume.text() == "Resume"

    monkeypatch.setattr(conduct, "take_reading", lambda scenario: complete(20))
    click(window.resume)
    wait_for_runs(qtbot, window, 3)
    assert [row["evacuation_time"] for row in Study.load(tmp_path / "study").rows()] == [10, 20, 20]


def test_a_saved_study_opens_and_is_reported_and_is_not_replaced_unasked(
    window, bare_shell, qtbot, click, tmp_path, chosen_paths, monkeypatch
):
    Study(Design(room("<i>Earlier</i>"), 1), {(0, 1): complete(7)}).begin_in(tmp_path / "study")
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: not opened.append(url.toLocalFile()))
    chosen_paths += [tmp_path / "study", tmp_path / "report.html"]
    bare_shell.actions["open_study"].trigger()
    wait_for_runs(qtbot, window, 1)
    click(window.report)
    qtbot.waitUntil(lambda: opened == [str(tmp_path / "report.html")], timeout=PATIENCE)
    assert "&lt;i&gt;Earlier" in (tmp_path / "report.html").read_text(encoding="utf-8")

    monkeypatch.setattr(dialogs, "ask", lambda *question: "Keep both")
    click(window.start)
    qtbot.waitUntil(lambda: journal.holds_study(tmp_path / "study (2)"), timeout=PATIENCE)
    assert Study.load(tmp_path / "study").design.scenario.name == "<i>Earlier</i>"


def test_bad_values_are_explained_and_start_nothing(window, qtbot, click, read_message, tmp_path):
    row = window.form.add_row()
    qtbot.keyClicks(row.what, "floors.cellar.elevation")
    qtbot.keyClicks(row.values, "1,,2")
    assert "missing" in window.plan_size.text()
    assert not window.start.isEnabled()
    retype(qtbot, row.values, "1,2")
    click(window.start)
    assert "no item 'cellar'" in read_message()
    assert not (tmp_path / "study").exists()


def test_a_fires_position_is_picked_on_the_plan(window, bare_shell, qtbot, click):
    bare_shell.points_requested.connect(lambda count, hint, done: done([(9.123, 2.0)]))
    row = window.form.add_row()
    qtbot.keyClicks(row.what, "bin: Position")
    click(row.pick)
    assert window.form.design().vary == {"floors.ground.fires.bin.position": [[6, 3.8], [9.12, 2]]}
    assert window.isVisible()


def test_every_offered_value_can_be_varied_as_proposed():
    choices = choices_for(room())
    assert COUNT in [choice.path for choice in choices]
    for choice in choices:
        assert Design(room(), 1, parse_sweeps([f"{choice.path}={choice.proposal}"])).variants


def test_the_fire_is_put_into_each_room_and_mapped(window, qtbot):
    retype(qtbot, window.form.runs, "1")
    qtbot.mouseClick(window.form.move_fire, Qt.MouseButton.LeftButton, pos=QPoint(8, 8))
    assert window.plan_size.text() == "1 run for each room"
    qtbot.mouseClick(window.start, Qt.MouseButton.LeftButton)
    wait_for_runs(qtbot, window, 1)
    assert window.findings.view.tab == "worst_fire"
    assert not window.findings.chart.pixmap().isNull()
    assert "The worst fire is in the room of guests" in window.findings.advice.text()


def test_stairs_can_be_blocked_where_there_are_any(window, bare_shell, qtbot):
    box = window.form.block_stairs
    assert not box.isVisible()
    bare_shell.open_scenario(load("school"))
    qtbot.waitUntil(box.isVisible, timeout=PATIENCE)
    qtbot.keyClick(box, Qt.Key.Key_Space)
    assert window.form.design().variant_count == 3


def test_a_saved_study_fills_the_form_and_leads_with_the_people(window, bare_shell, qtbot, click, tmp_path):
    vary = {"model.door_mode": ["measured", "design"], "name": ["a, b", "12"]}
    design = Design(room("Earlier"), 3, vary, block_exits=True)
    lost = complete(7).model_copy(update={"outcomes": {"evacuated": 39, "burned": 61}})
    Study(design, {(0, 1): complete(9), (0, 2): lost}).begin_in(tmp_path / "saved")
    window.form.add_row()
    window.session.open(tmp_path / "saved")
    wait_for_runs(qtbot, window, 2)
    assert (window.form.design(), window.form.folder.path()) == (design, tmp_path / "saved")
    assert window.findings.lead.text().startswith("In 1 of 2 runs, not everybody reached an exit.")
    assert window.findings.lead.text().endswith("of 100 people: 61 burned.")

    click(window.form.use_open_plan)
    assert window.form.design().scenario is bare_shell.document.scenario
    assert window.form.design().vary == vary
    assert window.form.use_open_plan.isHidden()
