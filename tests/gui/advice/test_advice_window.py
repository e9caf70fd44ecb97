import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QDesktopServices

from evac_studio.gui.advice import feature, session
from evac_studio.gui.advice.window import AdviceWindow
from evac_studio.gui.analysis import feature as analysis
from evac_studio.gui.editor.model import edits
from evac_studio.gui.playback import feature as playback
from evac_studio.gui.playback.player import player_of
from evac_studio.gui.studies import feature as studies
from evac_studio.gui.studies.window import StudyWindow
from evac_studio.gui.toolkit.tasks import Task
from evac_studio.results.report.attachments import find_attachments
from evac_studio.results.report.first_page import best_changes
from evac_studio.results.simulate import simulate
from evac_studio.studies.sweeps.design import Design
from evac_studio.studies.sweeps.study import Study
from tests.studies.advice import plans
from tests.studies.advice.in_process import InProcess
from tests.studies.samples import complete

PATIENCE = 240_000
LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def runner(monkeypatch):
    monkeypatch.setattr(session, "runner_for", lambda task, *machines: runner)
    runner = InProcess()
    return runner


@pytest.fixture
def advise(bare_shell, qtbot, runner):
    """Presses the button for a scenario, and returns the window once it has its answer."""

    def press(scenario):
        feature.install(bare_shell)
        bare_shell.open_scenario(scenario)
        qtbot.mouseClick(bare_shell.window.toolbar.widgetForAction(bare_shell.actions["advise"]), LEFT)
        window = bare_shell.window.findChild(AdviceWindow)
        qtbot.waitUntil(lambda: not window.session.task, timeout=PATIENCE)
        return window

    return press


def test_a_proposal_is_shown_on_the_plan_played_beside_the_plan_as_drawn_and_applied(
    advise, bare_shell, qtbot, tmp_path, chosen_paths
):
    scenario, document = plans.detour("wall"), bare_shell.document
    window = advise(scenario)
    assert window.offers.chosen.title.startswith("Add a door 1.20 m wide in wall 'screen'")
    assert document.scenario is scenario
    canvas = window.plan.canvas
    canvas.repaint()
    ((box, _),) = canvas.tags
    assert np.allclose(
        canvas.camera.point(box.center()), np.mean(window.offers.chosen.changes[0].outline, axis=0), atol=1
    )

    qtbot.mouseClick(window.tabs.tabBar(), LEFT, pos=window.tabs.tabBar().tabRect(1).center())
    view = window.comparison
    qtbot.waitUntil(lambda: all(pane.picture for pane in view.panes), timeout=PATIENCE)
    qtbot.keyClick(view.slider, Qt.Key.Key_Home)
    assert not view.play.isChecked()
    for _ in range(8):
        qtbot.keyClick(view.slider, Qt.Key.Key_PageUp)
    qtbot.waitUntil(lambda: view.panes[0].picture.scene.shot.moment.frame.time == pytest.approx(8), timeout=PATIENCE)
    assert [pane.picture.scene.shot.moment.frame.outcomes()["evacuated"] for pane in view.panes] == [0, 4]
    bearing = view.panes[0].picture.scene.lens.viewpoint.azimuth
    qtbot.mousePress(view.panes[1], LEFT, pos=QPoint(50, 50))
    qtbot.mouseMove(view.panes[1], QPoint(150, 50))
    qtbot.mouseRelease(view.panes[1], LEFT, pos=QPoint(150, 50))
    qtbot.waitUntil(lambda: all(e.picture.scene.lens.viewpoint.azimuth > bearing for e in view.panes), timeout=PATIENCE)

    chosen_paths.append(tmp_path / "advice")
    qtbot.mouseClick(window.save, LEFT)
    qtbot.waitUntil(lambda: not window.session.task, timeout=PATIENCE)
    assert "Add a door" in (tmp_path / "advice" / "proposals.csv").read_text(encoding="utf-8")

    qtbot.mouseClick(window.apply, LEFT)
    assert [door.id for door in document.floor.doors] == ["new-door"]
    assert document.selection == (("doors", "new-door"),)
    window.show()
    assert not window.apply.isEnabled()
    assert "The plan has changed" in window.problem.text()
    document.history.undo()
    assert document.scenario is scenario
    assert window.apply.isEnabled()


def test_a_box_dragged_on_the_plan_bars_exits_until_it_is_clicked(advise, bare_shell, qtbot, runner):
    window, document = advise(plans.long_walk()), bare_shell.document
    assert window.offers.chosen.title.startswith("Add an exit")
    canvas = window.plan.canvas
    start, end, inside = (canvas.camera.pixel(point).toPoint() for point in ((-0.5, -1), (18.5, 5), (10, 2)))
    qtbot.mouseClick(window.plan.mark, LEFT)
    qtbot.mousePress(canvas, LEFT, pos=start)
    qtbot.mouseMove(canvas, end)
    qtbot.mouseRelease(canvas, LEFT, pos=end)
    qtbot.mouseClick(window.start, LEFT)
    qtbot.waitUntil(lambda: window.session.is_current, timeout=PATIENCE)
    assert window.headline.text().startswith("Nothing helps")
    assert not window.apply.isEnabled()
    renamed = edits.replaced(document.scenario, {edits.ref_of(document.floor): document.floor.changed(id="hall")})
    assert [place.floor for place in renamed.workspace.no_exit] == ["hall"]

    qtbot.mouseClick(window.plan.mark, LEFT)
    qtbot.mouseClick(canvas, LEFT, pos=inside)
    assert document.scenario.workspace.no_exit == ()
    runs = len(runner.done)
    qtbot.mouseClick(window.start, LEFT)
    qtbot.waitUntil(lambda: window.session.is_current, timeout=PATIENCE)
    assert window.offers.chosen.title.startswith("Add an exit")
    assert len(runner.done) == runs


def test_errors_in_the_plan_and_in_the_target_are_named(advise, qtbot):
    window = advise(plans.one_door(900))
    assert "Crowd 'guests' does not fit" in window.problem.text()
    qtbot.keyClicks(window.form.target, "soon\r")
    assert window.problem.text().startswith("Target: 'soon' is not a number")


def test_the_report_of_a_run_takes_the_advice_for_its_own_plan_only(
    advise, bare_shell, qtbot, tmp_path, chosen_paths, monkeypatch
):
    def first_page_only(result, path, progress, *, advice):
        blocks = best_changes(find_attachments(result.scenario, None, advice, None), has_smoke=False)
        path.write_text(repr(blocks), encoding="utf-8")

    # The rest of the report has tests of its own, and takes most of the time.
    monkeypatch.setattr("evac_studio.results.report.run_report.write_run_report", first_page_only)
    for each in (playback, analysis):
        each.install(bare_shell)
    scenario, player = plans.detour("obstacle"), player_of(bare_shell)
    changed = advise(scenario).offers.chosen.scenario
    for plan, words in ((scenario.with_seed(5), "Remove obstacle 'counter'"), (changed, "No changes")):
        run = simulate(plan, threads=1)
        player.open_results(run.folder)
        qtbot.waitUntil(lambda run=run: bool(player.result) and player.result.folder == run.folder, timeout=PATIENCE)
        chosen_paths.append(tmp_path / "report.html")
        bare_shell.actions["export_report"].trigger()
        qtbot.waitUntil(lambda: not bare_shell.findChildren(Task), timeout=PATIENCE)
        assert words in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_report_of_a_study_takes_the_advice_for_its_own_plan_only(
    advise, bare_shell, qtbot, tmp_path, chosen_paths, monkeypatch
):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: not opened.append(url))
    studies.install(bare_shell)
    scenario = plans.detour("obstacle")
    changed = advise(scenario).offers.chosen.scenario
    for number, plan in enumerate((scenario, changed)):
        folder, report = tmp_path / f"study-{number}", tmp_path / f"report-{number}.html"
        Study(Design(plan, 1), {(0, plan.run.seed): complete(7)}).begin_in(folder)
        chosen_paths += [folder, report]
        bare_shell.actions["open_study"].trigger()
        window = bare_shell.window.findChild(StudyWindow)
        qtbot.waitUntil(lambda own=window: not own.session.task and own.report.isEnabled(), timeout=PATIENCE)
        qtbot.mouseClick(window.report, LEFT)
        qtbot.waitUntil(lambda before=number: len(opened) > before, timeout=PATIENCE)
        assert ("Remove obstacle" in report.read_text(encoding="utf-8")) == (plan is scenario)
