import av
import pytest
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog

from evac_studio.gui.core.document import blank_scenario
from evac_studio.gui.playback.view.contexts import QtContexts
from evac_studio.gui.toolkit import dialogs
from evac_studio.gui.toolkit.tasks import Task
from evac_studio.render.graphics import GraphicsError


def dialog_of(watcher):
    def visible():
        return [each for each in watcher.shell.window.findChildren(QDialog) if each.isVisible()]

    watcher.until(visible)
    return visible()[0]


def export(watcher, dialog):
    watcher.qtbot.mouseClick(dialog.export, Qt.LeftButton)
    watcher.until(lambda: not watcher.shell.findChildren(Task))


def test_results_are_exported_once_the_run_has_ended_and_open_again(watcher, chosen_paths, tmp_path, monkeypatch):
    player, plan, questions = watcher.player, watcher.shell.document.scenario, []
    answers = iter(["Finish first", "Cancel"])
    monkeypatch.setattr(dialogs, "ask", lambda _, title, *more: (questions.append(title), next(answers))[1])
    watcher.run_to(0.2)
    watcher.do("save_viewpoint")
    saved, folder = player.view.saved, tmp_path / "Ergebnisse ä"
    chosen_paths += [folder] * 3
    for decimal_comma in (True, False):
        watcher.do("export_results")
        dialog = dialog_of(watcher)
        dialog.decimal_comma.setChecked(decimal_comma)
        export(watcher, dialog)
        assert (folder / "agents.csv").read_text("utf-8-sig").startswith("agent;crowd;")
    assert questions == ["The run has not ended", "Replace the earlier files?"]
    watcher.shell.document.replace(blank_scenario())
    assert player.current is None
    watcher.do("open_results")
    watcher.until(lambda: player.result)
    assert (watcher.shell.document.scenario.floors, player.duration, player.view.saved) == (plan.floors, 12, saved)
    watcher.scrub_to(8)
    watcher.sees(lambda scene: scene.shot.moment.extras.floor_map and len(scene.shot.moment.frame.burning) > 10)


def test_a_folder_without_results_is_explained_and_the_run_is_kept(watcher, chosen_paths, tmp_path, read_message):
    watcher.run_to(0.1)
    chosen_paths.append(tmp_path)
    watcher.do("open_results")
    assert "holds no recording" in read_message()
    assert watcher.player.running


def test_the_video_dialog_previews_checks_and_writes(watcher, chosen_paths, tmp_path):
    watcher.run_to_end()
    watcher.do("export_video")
    dialog = dialog_of(watcher)
    watcher.until(lambda: not dialog.preview.pixmap().isNull())
    for key, wanted in ((Qt.Key_End, ((854, 480), 10)), (Qt.Key_Home, ((1280, 720), 30))):
        watcher.qtbot.keyClick(dialog.format, key)
        assert (dialog.options().size, dialog.options().frame_rate) == wanted
    dialog.picture_size.setCurrentText("321 x 180")
    assert not dialog.export.isEnabled()
    assert "even width" in dialog.summary.text()
    dialog.picture_size.setCurrentText("320 x 180")
    dialog.format.setCurrentIndex(dialog.format.findData(".webm"))
    dialog.camera.setCurrentIndex(dialog.camera.findData("orbit"))
    dialog.start.setValue(11.5)
    chosen_paths.append(tmp_path / "film.webm")
    export(watcher, dialog)
    with av.open(str(tmp_path / "film.webm")) as film:
        assert [(frame.width, frame.height) for frame in film.decode(video=0)] == [(320, 180)] * 16


def test_a_cancelled_video_leaves_no_file(watcher, chosen_paths, tmp_path, qtbot):
    watcher.run_to_end()
    chosen_paths.append(tmp_path / "films" / "film.mp4")
    watcher.do("export_video")
    qtbot.mouseClick(dialog_of(watcher).export, Qt.LeftButton)
    watcher.until(lambda: list(tmp_path.glob("films/*")) or list(tmp_path.glob("films/.*")))
    watcher.shell.findChild(Task).cancel()
    watcher.until(lambda: not watcher.shell.findChildren(Task))
    assert not list((tmp_path / "films").iterdir())


@pytest.fixture
def no_opengl(monkeypatch):
    def refuse(_):
        raise GraphicsError("no driver")

    monkeypatch.setattr(QtContexts, "__call__", refuse)


def test_without_opengl_the_pane_says_what_to_do_and_csv_still_works(
    no_opengl, watcher, chosen_paths, tmp_path, read_message
):
    watcher.until(lambda: "need OpenGL" in watcher.canvas.problem)
    watcher.run_to_end()
    watcher.do("export_video")
    assert "need OpenGL" in read_message()
    chosen_paths.append(tmp_path / "out")
    watcher.do("export_results")
    export(watcher, dialog_of(watcher))
    lines = (tmp_path / "out" / "agents.csv").read_bytes().splitlines()
    assert len(lines) == 15
    assert lines[0].startswith(b"\xef\xbb\xbfagent,crowd"), "Excel needs the mark to read UTF-8"


def test_a_drawing_that_was_never_run_is_saved_as_a_picture(watcher, chosen_paths, tmp_path):
    chosen_paths.append(tmp_path / "plan.png")
    watcher.do("export_picture")
    watcher.until(lambda: not watcher.shell.findChildren(Task))
    assert Image.open(tmp_path / "plan.png").size == (1920, 1080)
