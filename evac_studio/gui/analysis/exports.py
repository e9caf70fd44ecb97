"""Exporting the shown run as a report, as its analysis, or for other programs."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from evac_studio.gui.analysis.analyst import Analyst
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.playback.exports.asking import TablesDialog, may_write
from evac_studio.gui.playback.runs.history import file_name
from evac_studio.gui.toolkit.tasks import Task
from evac_studio.results.recording.reader import Progress, Recording
from evac_studio.storage import outputs

if TYPE_CHECKING:
    from evac_studio.results.result import Result


class AnalysisExports(QObject):
    """Each export reads the recording afresh on its own thread, so the window may move on to another run."""

    def __init__(self, shell: Shell, analyst: Analyst) -> None:
        super().__init__(analyst)
        self._shell, self._player = shell, analyst.player
        entries = (
            ("report", "Report…", self._report, "Save inputs, charts, maps and bottlenecks as PDF or HTML", "report"),
            ("analysis", "Analysis as CSV and PNG…", self._analysis, "Save every table, chart and map", "analysis"),
            ("pedpy", "Trajectories for PedPy…", self._pedpy, "Save everybody's positions as PedPy text", ""),
            ("jupedsim", "Trajectories for JuPedSim…", self._jupedsim, "Save a SQLite file for each floor", ""),
        )
        self._actions = [
            shell.add_action(
                f"export_{name}",
                "File/Export",
                text,
                partial(self._with_result, handler),
                tip=tip,
                icon=icon,
                section="export",
            )
            for name, text, handler, tip, icon in entries
        ]
        for action in self._actions[:2]:
            shell.menus.add("Results", "analysis", action)
        self._player.run_changed.connect(self._follow_run)
        self._follow_run()

    def _follow_run(self) -> None:
        for action in self._actions:
            action.setEnabled(self._player.result is not None)

    def _with_result(self, export: Callable[["Result"], None]) -> None:
        if result := self._player.result:
            export(result)

    def _report(self, result: "Result") -> None:
        from evac_studio.results.report.files import require_report_name

        if path := self._choose_file(result, "Export report", ".pdf", "PDF document (*.pdf);;Web page (*.html)"):
            require_report_name(path)
            work = partial(_write_report, result, path, self._shell.advice_folder)
            self._start("Writing the report", work, f"Saved {path}")

    def _analysis(self, result: "Result") -> None:
        from evac_studio.results.analysis.folder import check_analysis_folder

        shell, time = self._shell, min(self._player.time, result.record.simulated_time)
        text = "Writes flows, clearing and waiting times, bottlenecks, floor maps and trails, as CSV and PNG files."
        option = f"Map the density at {time:.1f} s, instead of at the busiest moment"
        dialog = TablesDialog(shell, "Export analysis", text, option)
        accepted, now, decimal_comma = dialog.exec(), dialog.option.isChecked(), dialog.decimal_comma.isChecked()
        dialog.deleteLater()
        folder = shell.choose.folder("Export the analysis to a folder") if accepted else None
        conflict = f"{folder} already holds an analysis."
        if folder and may_write(shell.window, partial(check_analysis_folder, folder), conflict):
            work = partial(_write_analysis, result, folder, round(time, 1) if now else None, decimal_comma)
            self._start("Writing the analysis", work, f"The analysis is in {folder}")

    def _pedpy(self, result: "Result") -> None:
        from evac_studio.formats.trajectories.pedpy_text import write_pedpy

        if path := self._choose_file(result, "Export for PedPy", ".txt", "PedPy text (*.txt)"):
            folder = result.recording.folder
            self._start(
                "Writing trajectories", lambda told: write_pedpy(Recording(folder), path, None, told), f"Saved {path}"
            )

    def _jupedsim(self, result: "Result") -> None:
        from evac_studio.formats.trajectories.jupedsim_sqlite import files_for, write_jupedsim

        path = self._choose_file(result, "Export for JuPedSim", ".sqlite", "JuPedSim SQLite (*.sqlite)")
        if path is None:
            return
        files, folder = files_for(result.stage.layout, path), result.recording.folder
        # The file dialog has asked about the name that was typed, but not about those made from it.
        names = [each.name for each in files.values() if each != path]
        check = partial(outputs.check_folder, path.parent, names)
        if may_write(self._shell.window, check, "Files for these floors exist already."):
            done = f"Saved a file for each of {len(names)} floors in {path.parent}" if names else f"Saved {path}"
            self._start("Writing trajectories", lambda told: write_jupedsim(Recording(folder), files, told), done)

    def _choose_file(self, result: "Result", title: str, suffix: str, filters: str) -> Path | None:
        path = self._shell.choose.to_save(title, file_name(result.scenario.name) + suffix, filters)
        if path:
            outputs.check_file(path, overwrite=True)
        return path

    def _start(self, title: str, work: Callable[[Progress], None], done: str) -> None:
        def run(task: Task) -> None:
            work(lambda share: task.report("", share))

        self._shell.run_task(title, run, lambda _: self._shell.status(done))


def _write_report(result: "Result", path: Path, advice: Path | None, progress: Progress) -> None:
    from evac_studio.results.report.attachments import is_advice_for
    from evac_studio.results.report.run_report import write_run_report

    write_run_report(
        result, path, progress, advice=advice if advice and is_advice_for(result.scenario, advice) else None
    )


def _write_analysis(
    result: "Result", folder: Path, time: float | None, decimal_comma: bool, progress: Progress
) -> None:
    from evac_studio.results.analysis.files import write_analysis

    write_analysis(result, folder, time=time, decimal_comma=decimal_comma, progress=progress)
