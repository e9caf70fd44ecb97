import gc
import threading
import weakref

import numba
import numpy as np
import pytest
from PySide6.QtCore import Qt, QThread

from evac_studio.gui.playback.panels.curve import count_ticks
from evac_studio.gui.playback.panels.live import LivePanel
from evac_studio.gui.playback.runs import warm_up
from evac_studio.gui.playback.runs.history import RunHistory
from evac_studio.gui.playback.runs.run import Run
from evac_studio.gui.playback.runs.session import Session
from evac_studio.results.recording.reader import Recording
from evac_studio.results.result import Result
from evac_studio.results.simulate import simulate
from evac_studio.simulation.engine import Simulation
from evac_studio.simulation.frames import State
from tests.plans import box, floor, scenario
from tests.render.samples import two_storeys


def without_walls(plan):
    return plan.changed(floors=[each.changed(walls=(), doors=()) for each in plan.floors])


def test_watching_pausing_scrubbing_and_editing_leave_the_results_as_they_are_headless(watcher, tmp_path):
    player, plan = watcher.player, watcher.shell.document.scenario
    player.set_speed(4.0)
    watcher.qtbot.keyClick(watcher.shell.window, Qt.Key_F5)
    watcher.until(lambda: player.time > 1.3)
    watcher.shell.document.edit("Remove walls", without_walls(plan))
    assert player.moment is not None
    assert "The plan has changed" in watcher.pane.notice.label.text()
    player.show_map("density")
    player.view.change(person=3)
    watcher.do("play")
    watcher.scrub_to(0.7)
    watcher.do("play")
    watcher.until(lambda: player.time > 4)
    player.finish()
    watcher.until(lambda: player.result)
    player.result.save(tmp_path / "watched", trajectories=True)
    simulate(plan, fine=True).save(tmp_path / "headless", trajectories=True)
    for name in ("summary.json", "agents.csv", "crossings.csv", "timeline.csv", "trajectories.csv"):
        assert (tmp_path / "watched" / name).read_bytes() == (tmp_path / "headless" / name).read_bytes()


def test_step_stop_and_loop(watcher):
    player = watcher.player
    watcher.run_to(0.3)
    watcher.do("step_back")
    watcher.until(lambda: player.time == pytest.approx(0.2))
    assert player.running
    watcher.do("stop")
    watcher.until(lambda: player.result)
    assert (player.result.status, player.duration) == ("stopped", pytest.approx(0.3))
    times = []
    player.time_changed.connect(times.append)
    watcher.do("loop")
    watcher.do("play")
    watcher.until(lambda: (np.diff(times) < 0).sum() >= 2)
    assert player.playing


def test_counts_and_curve_follow_the_moment_on_show(watcher):
    crowd = {"polygon": box(0, 0, 6, 4), "count": 10}
    sealed = {"polygon": box(10, 0, 12, 2)}
    room = floor(
        box(0, 0, 6, 4),
        exits={"<a>": [[0, 1], [0, 3]], "the main entrance": [[6, 1], [6, 3]]},
        crowds=[crowd, {"positions": [[11, 1]]}],
    )
    watcher.shell.document.replace(scenario(room | {"areas": [*room["areas"], sealed]}))
    panel = watcher.shell.find(LivePanel)
    watcher.run_to_end()
    watcher.until(lambda: panel.verdict.text().startswith("1 of 11 people did not reach an exit: 1 confined."))
    assert [panel.counts[name].text() for name in ("remaining", "evacuated", "confined")] == ["0", "10", "1"]
    assert {each.name: len(each.times) for each in panel.curve.series} == {
        "Evacuated": 10
    } | watcher.player.result.exits
    assert panel.curve.key_names == ["Evacuated", "<a>", "the main entrance"]
    assert panel.curve.rect().toRectF().contains(panel.curve.key_box)
    watcher.do("rewind")
    watcher.until(lambda: panel.counts["evacuated"].text() == "0")


@pytest.mark.parametrize(
    ("people", "ticks"), [(0, [0]), (3, [0, 1, 2, 3]), (141, [0, 50, 100, 141]), (330, [0, 100, 200, 330])]
)
def test_the_curves_scale_has_round_counts(people, ticks):
    assert count_ticks(people) == ticks


def test_a_plan_with_an_error_is_refused_with_its_reason(watcher, read_message):
    watcher.shell.document.replace(scenario(floor(box(0, 0, 5, 5), crowds=[{"positions": [[1, 1]]}])))
    watcher.do("run")
    assert "exit" in read_message()
    assert watcher.player.current is None


def test_a_failure_in_mid_run_keeps_what_was_recorded(watcher, qtbot, monkeypatch):
    watcher.run_to(0.5)
    monkeypatch.setattr(Simulation, "advance", lambda _: 1 / 0)
    with qtbot.captureExceptions() as raised:
        watcher.do("play")
        watcher.until(lambda: raised)
    assert raised[0][0] is ZeroDivisionError
    assert (watcher.player.result.status, watcher.player.duration) == ("stopped", pytest.approx(0.5))


@pytest.mark.parametrize("seconds", [None, 0.5])
def test_closing_while_preparing_or_in_mid_run_is_clean(watcher, seconds):
    watcher.do("run")
    watcher.until(lambda: seconds is None or watcher.player.time > seconds)
    folder = watcher.player.folder
    watcher.shell.window.close()
    assert not any(thread.isRunning() for thread in watcher.shell.window.findChildren(QThread))
    assert seconds is None or (Recording(folder).closed and Result.load(folder).record.simulated_time > seconds)


def test_runs_that_are_replaced_leave_no_thread_and_no_memory(watcher):
    player, stages = watcher.player, []
    threads = threading.active_count()
    for _ in range(5):
        watcher.do("run")
        watcher.sees(lambda scene: player.stage and scene.shot.moment.stage is player.stage)
        stages.append(weakref.ref(player.stage))
    watcher.until(lambda: len(player.findChildren(Run)) == 1)
    gc.collect()
    # The renderer may still hold the last one that it drew a map for.
    assert sum(stage() is not None for stage in stages[:-1]) <= 1
    player.close_run()
    watcher.until(lambda: not player.findChildren(QThread))
    assert sum(not each.daemon for each in threading.enumerate()) <= threads


def test_a_kernel_that_is_not_cached_is_noticed_before_it_is_compiled():
    def kernel():
        return 1

    kernel.__module__ = "evac_studio.simulation"
    compiled = numba.njit(kernel)
    with pytest.raises(warm_up.ColdCache), warm_up.cached_kernels_only():
        compiled()
    assert not compiled.signatures
    assert compiled() == 1


def test_on_a_cold_cache_a_child_process_compiles_with_progress_shown(watcher, monkeypatch):
    real, children, texts = Session.reach, [], []
    run = warm_up.Compiler.run

    def cold_once(*arguments):
        if not children:
            raise warm_up.ColdCache
        return real(*arguments)

    monkeypatch.setattr(Session, "reach", cold_once)
    monkeypatch.setattr(
        warm_up.Compiler, "run", lambda self, *more: (run(self, *more), children.extend(self._children))
    )
    watcher.player.state_changed.connect(lambda: texts.append(watcher.pane.notice.label.text()))
    watcher.do("run")
    watcher.until(lambda: watcher.player.time > 0)
    assert [child.returncode for child in children] == [0]
    assert any(text.startswith("Compiling") for text in texts)


def test_a_kernel_that_is_first_needed_in_mid_run_is_announced(watcher, monkeypatch):
    def kernel():
        return 1

    kernel.__module__ = "evac_studio.simulation"
    late, advance, texts = numba.njit(kernel), Simulation.advance, []
    watcher.run_to(0.1)
    monkeypatch.setattr(Simulation, "advance", lambda simulation: (late(), advance(simulation)))
    watcher.player.state_changed.connect(lambda: texts.append(watcher.pane.notice.label.text()))
    watcher.do("step")
    watcher.until(lambda: any(text.startswith("Compiling") for text in texts) and watcher.pane.notice.isHidden())


def test_the_compiler_is_shown_at_once_what_a_run_needs_late():
    crowds = [{"positions": [[1, 1]], "role": "guide", "delay": 60}, {"positions": [[2, 2]], "delay": 60}]
    room = floor(box(0, 0, 8, 6), exits={"out": [[8, 2], [8, 3]]}, crowds=crowds)
    simulation = Simulation(warm_up.eventful(scenario(room, perception={})))
    assert not simulation.world.knows[1].any()
    simulation.advance()
    assert (simulation.frame().state == State.MOVING).all()
    simulation.close()


def test_saved_results_on_a_cold_cache_are_shown_at_once_and_compile_with_progress(watcher, monkeypatch, tmp_path):
    real, compiled, texts = Simulation.restore, threading.Event(), []

    def cold_at_first(*arguments):
        if not compiled.is_set():
            raise warm_up.ColdCache
        return real(*arguments)

    folder = simulate(two_storeys(max_time=1), folder=tmp_path / "saved").folder
    monkeypatch.setattr(Simulation, "restore", cold_at_first)
    monkeypatch.setattr(warm_up.Compiler, "run", lambda _, __, progress: (progress("Compiling"), compiled.set()))
    watcher.player.state_changed.connect(lambda: texts.append(watcher.pane.notice.label.text()))
    watcher.player.open_results(folder)
    watcher.sees(lambda scene: scene.shot.moment.extras.floor_map)
    assert "Compiling…" in texts
    assert watcher.pane.notice.isHidden()


def test_only_the_latest_runs_are_kept_and_never_one_in_use(tmp_path):
    history, folders = RunHistory(tmp_path), [tmp_path / f"2030-01-01 1200{n:02} Hall abc" for n in range(13)]
    for folder in (*folders, tmp_path / "not a run"):
        (folder / "recording").mkdir(parents=True)
        (folder / "recording" / "frames").write_bytes(b"x")
    lock = history.hold(folders[0])
    history.prune()
    assert set(tmp_path.iterdir()) == {folders[0], *folders[3:], tmp_path / "not a run"}
    assert history.recent()[0] == ("Hall, 2030-01-01 12:00:12", folders[-1])
    lock.unlock()


def test_a_flush_adds_no_frame_between_the_regular_ones(tmp_path):
    session = Session.simulate(two_storeys(), tmp_path, lambda _: None)
    session.reach(0.33)
    assert session.frame_at(0.33).time == 0.33
    session.flush()
    assert Recording(tmp_path).times == pytest.approx([0, 0.1, 0.2, 0.3, 0.4])
    session.stop()
