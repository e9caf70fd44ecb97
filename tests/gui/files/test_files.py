"""Opening, saving, and never losing work."""

import errno
import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from evac_studio.gui.app import greet
from evac_studio.gui.editor.panels.problems import ProblemList
from evac_studio.gui.files.commands import Files
from evac_studio.gui.files.crashes import CrashGuard
from evac_studio.gui.files.recovery import Recovery
from evac_studio.gui.start.page import StartPage, examples
from evac_studio.gui.window import build_window
from evac_studio.scenario.files import load, save


def place_fire(user, point=(5, 5)):
    user.press("F")
    user.click(point)


@pytest.fixture
def saved(user, chosen_paths, tmp_path):
    """The path of the open document, which holds one fire."""
    place_fire(user)
    chosen_paths.append(path := tmp_path / "étage 1.json")
    user.press("Ctrl+S")
    return path


def test_save_new_and_open_from_the_recent_files(user, saved):
    assert not user.shell.window.isWindowModified()
    user.press("Ctrl+N")
    assert not user.floor.fires
    menu = user.shell.menus.menu("File/Open recent")
    menu.aboutToShow.emit()
    menu.actions()[0].trigger()
    assert (user.document.path, user.floor.fires[0].position) == (saved, (5, 5))


@pytest.mark.parametrize(
    ("answer", "closes", "on_disk"), [("Cancel", False, 1), ("Discard", True, 1), ("Save", True, 2)]
)
def test_closing_asks_about_unsaved_work(user, saved, answer, closes, on_disk):
    place_fire(user, (8, 8))
    asked = user.will_answer(answer)
    assert user.shell.window.close() is closes
    assert saved.name in asked[0]
    assert len(load(saved).floors[0].fires) == on_disk


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ('{"format": 1,', "broken JSON at line 1"),
        ('{"format": 9, "floors": []}', "newer"),
        ('{"format": 1, "floors": [{"wals": []}]}', "Did you mean 'walls'?"),
        ('{"format": 1, "floors": [{"elevation": NaN}]}', "finite"),
        ('{"format": 1, "floors": [{"id": "a"}, {"id": "a"}]}' + " " * 400_000, "duplicate id 'a'"),
    ],
    ids=["broken", "newer", "misspelt", "nan", "large with duplicate"],
)
def test_a_bad_file_is_explained_and_leaves_the_work_alone(user, chosen_paths, read_message, tmp_path, text, reason):
    place_fire(user)
    before = user.document.scenario
    chosen_paths.append(tmp_path / "bad.json")
    chosen_paths[0].write_text(text)
    user.press("Ctrl+O")
    assert reason in read_message()
    assert user.document.scenario is before
    assert user.document.history.canUndo()


def test_a_full_disk_leaves_the_old_file_whole_and_says_so(user, saved, read_message, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    old = saved.read_bytes()
    place_fire(user, (8, 8))
    monkeypatch.setattr(os, "fsync", full)
    user.press("Ctrl+S")
    assert "No space left" in read_message()
    assert saved.read_bytes() == old
    assert user.document.modified


def test_a_change_on_disk_is_noticed_and_reloading_can_be_undone(user, saved):
    banner = user.shell.find(Files).banner
    save(load(saved).changed(name="Changed elsewhere"), saved)
    user.qtbot.waitUntil(banner.isVisible, timeout=30_000)
    user.click_on(banner.buttons["Reload"])
    assert (user.document.scenario.name, user.document.modified) == ("Changed elsewhere", False)
    user.press("Ctrl+Z")
    assert user.document.scenario.name == "étage 1"


def test_saving_does_not_overwrite_a_change_on_disk_unasked(user, saved):
    save(load(saved).changed(name="Changed elsewhere"), saved)
    asked = user.will_answer("Cancel")
    user.press("Ctrl+S")
    assert "changed by another program" in asked[0]
    assert load(saved).name == "Changed elsewhere"


KILLED_STUDIO = """
import os, sys
from pathlib import Path
from PySide6.QtWidgets import QApplication
from evac_studio.gui.files.recovery import Recovery
from evac_studio.gui.window import build_window

application = QApplication([])
shell = build_window(Path(sys.argv[1]), ())
shell.document.edit("Name", shell.document.scenario.changed(name="Nearly lost"))
while not shell.find(Recovery).copy.exists():
    application.processEvents()
    application.thread().msleep(20)
os._exit(9)
"""


def test_work_comes_back_after_the_process_was_killed(user):
    root = Path(__file__).parents[3]
    killed = subprocess.run([sys.executable, "-c", KILLED_STUDIO, user.shell.home], cwd=root, timeout=120)
    assert killed.returncode == 9
    user.will_answer("Recover")
    greet(user.shell, None, False)
    assert (user.document.scenario.name, user.document.modified) == ("Nearly lost", True)
    assert list((user.shell.home / "recovery").glob("*.json")) == [user.shell.find(Recovery).copy]


def test_a_second_window_leaves_the_first_ones_autosave_alone(user, chosen_paths, tmp_path):
    place_fire(user)
    recovery = user.shell.find(Recovery)
    assert recovery.save_now()
    second = build_window(user.shell.home, ())
    assert not second.find(Recovery).offer()
    second.window.close()
    second.window.deleteLater()
    assert recovery.copy.exists()
    chosen_paths.append(tmp_path / "plan.json")
    user.press("Ctrl+S")
    user.qtbot.waitUntil(lambda: not recovery.copy.exists(), timeout=30_000)


@pytest.mark.qt_no_exception_capture
@pytest.mark.parametrize("on_worker", [False, True])
def test_an_unexpected_error_is_shown_and_logged_and_the_work_kept(user, read_message, on_worker):
    guard = CrashGuard(user.shell)
    place_fire(user)
    if on_worker:
        threading.Thread(target=lambda: 1 / 0).start()
    else:
        user.shell.add_action("fail", "Help", "Fail", lambda: 1 / 0, tip="Fails", shortcut="F12")
        user.press("F12")
    assert "ZeroDivisionError" in read_message()
    assert "Traceback" in guard.log.read_text()
    assert load(user.shell.find(Recovery).copy).floors[0].fires == user.floor.fires != ()


def test_a_newcomer_gets_a_running_example_and_later_the_pictures(user):
    page, played = user.shell.find(StartPage), []
    user.shell.play_requested.connect(lambda: played.append(user.document.scenario))
    greet(user.shell, None, False)
    user.qtbot.waitUntil(lambda: bool(played), timeout=60_000)
    assert played == [load(next(iter(examples())))]
    assert not page.isVisible()
    greet(user.shell, None, False)
    user.qtbot.waitUntil(lambda: not page.cards["office"].preview.picture.isNull(), timeout=60_000)
    user.click_on(page.cards["school"])
    assert played[1:] == [load("school")]
    assert user.document.path is None
    assert not page.isVisible()


def test_an_untitled_scenario_takes_the_name_of_its_file(user, chosen_paths, tmp_path):
    for name in ("town hall.json", "second.json"):
        chosen_paths.append(tmp_path / name)
        user.press("Ctrl+Shift+S")
        assert load(tmp_path / name).name == "town hall"
        assert not user.document.modified


def test_the_start_page_counts_no_errors(user):
    summary = user.shell.find(ProblemList).summary
    user.shell.actions["examples"].trigger()
    assert not summary.isVisible()
    user.press("Ctrl+N")
    assert summary.isVisible()
