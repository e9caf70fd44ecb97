"""Opening saved results, and exporting a run as CSV files, a video or a picture."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QDialog

from evac_studio.errors import InputError
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.playback.exports.asking import TablesDialog, may_write
from evac_studio.gui.playback.exports.video_dialog import VideoDialog
from evac_studio.gui.playback.player import Player
from evac_studio.gui.playback.runs.history import file_name
from evac_studio.gui.playback.view.canvas import ViewCanvas
from evac_studio.gui.playback.view.contexts import QtContexts
from evac_studio.gui.toolkit import dialogs
from evac_studio.gui.toolkit.tasks import Task
from evac_studio.render.video import viewpoints
from evac_studio.render.video.options import FORMATS, SIZES, VideoOptions
from evac_studio.results import folders
from evac_studio.scenario.scenario import Scenario

if TYPE_CHECKING:
    from evac_studio.results.result import Result


class Exports(QObject):
    def __init__(self, shell: Shell, player: Player, canvas: ViewCanvas) -> None:
        super().__init__(player)
        self._shell, self._player, self._canvas = shell, player, canvas
        self._awaiting_end: Callable[[], None] | None = None
        tip = "Replay a results folder, without simulating again"
        shell.add_action("open_results", "File", "Open results…", self._open_results, tip=tip, section="open")
        self._recent = shell.menus.menu("File/Recent runs", "open")
        self._recent.aboutToShow.connect(self._list_recent)
        add = partial(shell.add_action, menu="File/Export", section="export")
        for name, text, handler, tip, icon, keys in (
            (
                "results",
                "Results as CSV…",
                self._export_results,
                "Save the tables and the recording",
                "table",
                "Ctrl+E",
            ),
            ("video", "Video…", self._export_video, "Save the run as MP4, WebM or GIF", "video", "Ctrl+Shift+E"),
            ("picture", "Picture…", self._export_picture, "Save the 3D view as PNG", "picture", ""),
        ):
            action = add(f"export_{name}", text=text, handler=handler, tip=tip, icon=icon, shortcut=keys)
            if name != "picture":
                action.setIconText(text.split()[-1].rstrip("…"))
                shell.add_to_toolbar(action, group="export", labelled=True)
        player.run_changed.connect(self._follow_run)
        self._follow_run()

    def _follow_run(self) -> None:
        for name in ("results", "video"):
            self._shell.actions[f"export_{name}"].setEnabled(self._player.stage is not None)
        waiting, self._awaiting_end = self._awaiting_end, None
        if waiting and self._player.result is not None:
            waiting()

    def _open_results(self) -> None:
        if folder := self._shell.choose.folder("Open results"):
            self._replay(folder)

    def _list_recent(self) -> None:
        self._recent.clear()
        for title, folder in self._player.history.recent():
            self._recent.addAction(title, partial(self._replay, folder))
        if self._recent.isEmpty():
            self._recent.addAction("No runs yet").setEnabled(False)

    def _replay(self, folder: Path) -> None:
        try:
            if self._shell.may_discard():
                self._player.open_results(folder, with_scenario=True)
        except InputError as error:
            self._shell.show_error("The results cannot be opened", error)

    def after_end(self, export: Callable[[], None]) -> None:
        """Results and videos are of a run that has ended, one way or the other."""
        player = self._player
        if not player.running:
            export()
            return
        text = "It can be finished as fast as possible, or stopped and exported as far as it has come."
        answer = dialogs.ask(self._shell.window, "The run has not ended", text, "Finish first", "Stop here", "Cancel")
        if answer == "Cancel":
            return
        if not player.running:
            export()
            return
        self._awaiting_end = export
        if answer == "Stop here":
            player.stop()
        else:
            player.finish()

    def _export_results(self) -> None:
        self.after_end(self._ask_about_results)

    def _export_video(self) -> None:
        self.after_end(partial(self._ask_about_video, still=False))

    def _export_picture(self) -> None:
        """Before a run there is nothing to choose: the drawing is saved as it is shown, in high definition."""
        shell = self._shell
        if self._player.moment is not None or self._canvas.problem:
            self._ask_about_video(still=True)
        elif path := shell.choose.to_save(
            "Export picture", f"{file_name(shell.document.scenario.name)}.png", "PNG picture (*.png)"
        ):
            view = self._player.view
            options = VideoOptions(SIZES["1080p"], view=replace(view.settings, person=None), viewpoint=view.viewpoint)
            work = partial(_photograph, shell.document.scenario, path, options, QtContexts())
            shell.run_task("Exporting picture", work, lambda _: shell.status(f"Saved {path}"))

    def _ask_about_results(self) -> None:
        if result := self._player.result:
            text = (
                "Writes the summary, the scenario, the tables of people, crossings and time as CSV, and the recording."
            )
            option = "Also write trajectories.csv (ten rows a second per person)"
            dialog = TablesDialog(self._shell, "Export results", text, option)
            _open(dialog, partial(self._write_results, dialog, result), dialog.deleteLater)

    def _write_results(self, dialog: TablesDialog, result: "Result") -> None:
        shell, saved = self._shell, self._player.view.saved
        choices = {"trajectories": dialog.option.isChecked(), "decimal_comma": dialog.decimal_comma.isChecked()}
        folder = shell.choose.folder("Export results to a folder")
        if folder is None or not self._may_write(folder):
            return

        def write(_: Task) -> None:
            result.save(folder, overwrite=True, **choices)
            if saved:
                viewpoints.save_viewpoints(saved, folder / viewpoints.FILE_NAME)

        shell.run_task("Exporting results", write, lambda _: shell.status(f"The results are in {folder}"))

    def _may_write(self, folder: Path) -> bool:
        try:
            conflict = f"{folder} already holds the results of a run."
            return may_write(self._shell.window, partial(folders.check_run_folder, folder), conflict)
        except InputError as error:
            self._shell.show_error("The results cannot be exported", error)
            return False

    def _ask_about_video(self, *, still: bool) -> None:
        player, canvas = self._player, self._canvas
        if canvas.problem:
            self._shell.show_error("Pictures and videos cannot be drawn", canvas.problem)
        elif player.stage and player.folder:
            player.pause()
            dialog = VideoDialog(self._shell.window, player, player.view.viewpoint, self._shell.settings, still=still)
            name = file_name(player.stage.layout.scenario.name)
            _open(dialog, partial(self._write_video, dialog, player.folder, name), dialog.dispose)

    def _write_video(self, dialog: VideoDialog, results: Path, name: str) -> None:
        shell, suffix, options = self._shell, dialog.suffix, dialog.options()
        path = shell.choose.to_save(dialog.windowTitle(), name + suffix, f"{FORMATS[suffix]} (*{suffix})")
        if path is not None:
            work = partial(_film, results, path, options, QtContexts())
            title = "Exporting picture" if suffix == ".png" else "Exporting video"
            shell.run_task(title, work, lambda _: shell.status(f"Saved {path}"))


def _open(dialog: QDialog, accepted: Callable[[], None], dispose: Callable[[], None]) -> None:
    """Modal, but without an event loop of its own."""

    def finish(result: int) -> None:
        try:
            if result:
                accepted()
        finally:
            dispose()

    dialog.finished.connect(finish)
    dialog.open()


def _photograph(scenario: Scenario, path: Path, options: VideoOptions, contexts: QtContexts, _: Task) -> None:
    from evac_studio.render.video.export import export_drawing

    export_drawing(scenario, path, options, contexts)


def _film(results: Path, path: Path, options: VideoOptions, contexts: QtContexts, task: Task) -> None:
    from evac_studio.render.video.export import export_video

    export_video(
        results, path, options, lambda done, total: task.report(f"frame {done:,} of {total:,}", done / total), contexts
    )
