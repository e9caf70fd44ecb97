"""The main job, by mouse and keys: from an empty document to a video and CSV files."""

import csv
import json
from collections import Counter

import av
import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from evac_studio.gui.editor.panels.problems import ProblemList
from evac_studio.gui.editor.panels.properties import PropertyPanel
from evac_studio.gui.playback.panels.transport import Transport
from evac_studio.gui.playback.player import Player
from evac_studio.gui.toolkit.tasks import Task
from evac_studio.scenario.files import load

# The first run in a fresh environment compiles the engine.
PATIENCE = 600_000


def set_property(user, key, text):
    user.enter(user.shell.find(PropertyPanel).forms[0].fields[key].head, text)
    user.canvas.setFocus()


def draw_two_storeys(user):
    user.press("Ctrl+N")
    QApplication.processEvents()
    user.drag((2, 2), (20, 12))
    user.press("W")
    user.drag((14, 2), (14, 12))
    user.press("D")
    user.click((14, 4))
    set_property(user, "id", "middle")
    user.press("E")
    for name, point in (("west", (2, 5)), ("east", (20, 4))):
        user.click(point)
        set_property(user, "id", name)
    user.press("F")
    user.click((19, 11))
    user.press("C")
    user.drag((10, 3), (13, 7))
    set_property(user, "count", "5")
    user.press("S")
    user.drag((5, 10), (11, 10))
    user.press("PgUp", "R")
    user.drag((2, 2), (20, 12))
    user.press("C")
    user.drag((13, 7), (17, 11))
    set_property(user, "count", "7")


def export(user, shortcut, path, chosen_paths, prepare=lambda dialog: None):
    user.return_to_window()
    user.press(shortcut)
    dialog = QApplication.activeModalWidget()
    prepare(dialog)
    chosen_paths.append(path)
    QTest.mouseClick(dialog.export, Qt.LeftButton)
    user.qtbot.waitUntil(lambda: not user.shell.findChildren(Task), timeout=PATIENCE)


def small_and_quick(dialog):
    dialog.picture_size.lineEdit().selectAll()
    QTest.keyClicks(dialog.picture_size, "480 x 270")
    QTest.keyClick(dialog.frame_rate, Qt.Key_Home)
    QTest.keyClicks(dialog.speed, "8")


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_from_an_empty_document_to_a_video_and_tables(full_user, qtbot, chosen_paths, tmp_path):
    user, shell = full_user, full_user.shell
    draw_two_storeys(user)
    problems, player = shell.find(ProblemList), shell.find(Player)
    qtbot.waitUntil(lambda: problems.checked is user.document.scenario, timeout=PATIENCE)
    assert problems.problems == []

    QTest.keyClick(shell.find(Transport).speed, Qt.Key_End)
    user.click_on(shell.window.toolbar.widgetForAction(shell.actions["run"]))
    qtbot.waitUntil(lambda: player.result is not None, timeout=PATIENCE)
    assert shell.window.view_pane.isVisible()
    results, video = tmp_path / "résultats", tmp_path / "run.mp4"
    export(user, "Ctrl+E", results, chosen_paths)
    export(user, "Ctrl+Shift+E", video, chosen_paths, small_and_quick)

    summary, agents = json.loads((results / "summary.json").read_text()), rows(results / "agents.csv")
    assert Counter((agent["crowd"], agent["outcome"]) for agent in agents) == {
        ("crowd-1", "evacuated"): 5,
        ("crowd-2", "evacuated"): 7,
    }
    assert abs(max(float(agent["end_time"]) for agent in agents) - summary["evacuation_time"]) < 0.01
    passed = {(row["line"], row["agent"]) for row in rows(results / "crossings.csv")}
    for agent in agents:
        assert (agent["exit"], agent["agent"]) in passed
        assert (("stair-1", agent["agent"]) in passed) == (agent["crowd"] == "crowd-2")
        assert (("middle", agent["agent"]) in passed) == (agent["exit"] == "east")
    assert int(rows(results / "timeline.csv")[-1]["evacuated"]) == 12
    assert load(results / "scenario.json").floors == user.document.scenario.floors

    with av.open(video) as container:
        assert container.streams.video[0].codec_context.name == "h264"
        frames = np.array([frame.to_ndarray(format="gray") for frame in container.decode(video=0)], dtype=float)
    assert frames.shape[1:] == (270, 480)
    assert abs(len(frames) - summary["simulated_time"] * 10 / 8) <= 2
    assert frames[0].std() > 5
    assert (np.abs(frames[0] - frames[-1]) > 30).sum() > 100
