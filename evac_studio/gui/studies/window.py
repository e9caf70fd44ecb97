"""The study window: the set-up on the left, the findings on the right."""

from dataclasses import replace

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QDialog, QHBoxLayout, QProgressBar, QPushButton, QScrollArea, QStackedWidget, QVBoxLayout

from evac_studio.errors import InputError
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.studies.findings import Findings
from evac_studio.gui.studies.session import StudySession
from evac_studio.gui.studies.setup import SetupForm, SweepRow
from evac_studio.gui.toolkit import dialogs
from evac_studio.gui.toolkit.widgets import configured, label
from evac_studio.phrases import counted
from evac_studio.scenario.scenario import Scenario
from evac_studio.scenario.shapes import Point
from evac_studio.studies.running.runner import MAX_RUNS
from evac_studio.studies.sweeps.design import Design
from evac_studio.studies.sweeps.study import FILES
from evac_studio.studies.sweeps.summary import runs_needed

_INTRODUCTION = (
    "One run is one throw of the dice. A study repeats the scenario on many seeds, and says what happens to the "
    "people, with the spread of the margin and the time.\n\nTo compare designs, vary a value, block each exit or "
    "move the fire. Then press Start."
)
_SIZE = QSize(1280, 760)
_STEPS = 1000


class StudyWindow(QDialog):
    """Closing it only hides it: a study goes on, with its progress in the status bar."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.window)
        self.setWindowTitle("Study")
        self.resize(_SIZE.boundedTo(self.screen().availableSize() * 0.94))
        self._shell = shell
        self.session = StudySession(shell, self)
        self.form, self.findings = SetupForm(shell), Findings(shell.theme)
        self.plan_size, self._title, self._step = label(role="muted"), label(role="heading"), label(wrap=False)
        self._bar = QProgressBar(textVisible=False)
        self._bar.setFixedHeight(8)
        self._pages = QStackedWidget()
        self.start = _button("Start", "Run the study that is set up on the left.")
        self.start.setProperty("primary", True)
        self.cancel = _button("Cancel", "Stop now. The finished runs are kept, and the study can be resumed.")
        self.resume = _button("Resume", "Do the runs that this study still lacks.")
        self.report = _button("Report…", "Save this study's report as HTML or PDF.")
        self._open = _button("Open…", "Show a study that was saved earlier.")
        self._arrange()
        self._connect()
        self._update()

    def showEvent(self, event: QShowEvent) -> None:
        self._follow_document()
        super().showEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        # A dialog that was never moved is centred anew each time, and would jump.
        self.move(self.pos())
        super().hideEvent(event)

    def open_study(self) -> None:
        if not self.session.task and (folder := self._shell.choose.folder("Open a study's folder")):
            self.session.open(folder)
        self.activateWindow()

    def _arrange(self) -> None:
        introduction = label(_INTRODUCTION, "muted")
        introduction.setAlignment(Qt.AlignmentFlag.AlignCenter)
        introduction.setMargin(110)
        self._pages.addWidget(introduction)
        self._pages.addWidget(self.findings)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFixedWidth(290)
        scroll.setWidget(self.form)
        left, right, buttons, whole = QVBoxLayout(), QVBoxLayout(), QHBoxLayout(), QHBoxLayout(self)
        for part in (scroll, self.plan_size, self.start):
            left.addWidget(part)
        buttons.addWidget(self._step)
        buttons.addWidget(self._bar, stretch=100)
        buttons.addStretch(1)
        for button in (self.cancel, self.resume, self.report, self._open):
            buttons.addWidget(button)
        right.addWidget(self._title)
        right.addWidget(self._pages, stretch=1)
        right.addLayout(buttons)
        whole.addLayout(left)
        whole.addSpacing(14)
        whole.addLayout(right, stretch=1)

    def _connect(self) -> None:
        self._shell.document.changed.connect(self._follow_document)
        self.form.changed.connect(self._update_start)
        self.form.pick_requested.connect(self._pick_point)
        self.session.changed.connect(self._update)
        self.session.opened.connect(self.form.fill)
        self.session.progressed.connect(self._show_progress)
        self.findings.shown.connect(self._update_resume)
        self.findings.watch_requested.connect(self._watch)
        self.start.clicked.connect(self._start)
        self.cancel.clicked.connect(self.session.cancel)
        self.resume.clicked.connect(self._resume)
        self.report.clicked.connect(self._export_report)
        self._open.clicked.connect(self.open_study)

    def _follow_document(self) -> None:
        if self.isVisible():
            self.form.follow(self._shell.document.scenario)

    def _update(self) -> None:
        study, folder, busy = self.session.study, self.session.folder, self.session.task is not None
        for widget in (self._step, self._bar, self.cancel):
            widget.setVisible(busy)
        self.report.setEnabled(bool(study and study.readings) and not busy)
        self._open.setEnabled(not busy)
        if study and folder:
            done = f"{len(study.readings):,} of {study.design.run_count:,} runs"
            self._title.setText(f"{study.design.scenario.name}: {done}, in the folder “{folder.name}”")
            self._pages.setCurrentWidget(self.findings)
            self.findings.show_study(study)
        self._update_start()
        self._update_resume()

    def _update_start(self) -> None:
        try:
            design = self.form.design()
        except InputError as error:
            self.plan_size.setText(str(error))
            self.start.setEnabled(False)
        else:
            self.plan_size.setText(_size_of(design))
            self.start.setEnabled(self.session.task is None)

    def _update_resume(self) -> None:
        study, runs = self.session.study, self._runs_to_reach()
        self.resume.setVisible(runs is not None)
        if study and runs:
            self.resume.setText("Resume" if runs == study.design.runs else f"Go on to {runs:,} runs each")

    def _runs_to_reach(self) -> int | None:
        """What the study shown should go on to: its own number of runs, or enough of them."""
        study, view = self.session.study, self.findings.view
        if self.session.task or not study or not view or view.study is not study:
            return None
        if study.unfinished:
            return study.design.runs
        needed = min(runs_needed(study.summaries), MAX_RUNS // len(study.summaries))
        return needed if needed > study.design.runs else None

    def _show_progress(self, text: str, fraction: float) -> None:
        self._step.setText(text)
        self._bar.setMaximum(0 if fraction < 0 else _STEPS)
        self._bar.setValue(round(max(fraction, 0) * _STEPS))

    def _start(self) -> None:
        try:
            design, place = self.form.design(), self.form.folder.settle(FILES)
        except InputError as error:
            dialogs.tell(self, "The study cannot start", str(error))
            return
        if place:
            folder, overwrite = place
            self.form.setFocus()
            self.session.run(design, folder, self.form.machines(), resume=False, overwrite=overwrite)

    def _resume(self) -> None:
        study, folder, runs = self.session.study, self.session.folder, self._runs_to_reach()
        if study and folder and runs:
            design = replace(study.design, runs=runs)
            self.session.run(design, folder, self.form.machines(), resume=True, overwrite=False)

    def _export_report(self) -> None:
        if path := self._shell.choose.to_save(
            "Save the report", "study report.pdf", "PDF document (*.pdf);;Web page (*.html)"
        ):
            self.session.export_report(path)

    def _watch(self, scenario: Scenario) -> None:
        from evac_studio.gui.playback.player import player_of

        self.hide()
        player_of(self._shell).run(scenario)
        self._shell.status(f"Seed {scenario.run.seed} of the study. Run > Study brings the study back.")

    def _pick_point(self, row: SweepRow) -> None:
        def picked(points: list[Point]) -> None:
            if row in self.form.rows:
                row.add_point(points[0])
            self.show()

        if row.choice and row.choice.floor:
            self.hide()
            self._shell.document.set_floor(row.choice.floor)
            self._shell.pick_points(1, "Click where the fire starts. Run > Study brings the study back", picked)


def _size_of(design: Design) -> str:
    if design.move_fire:
        others = replace(design, move_fire=False).run_count
        return f"{counted(others, 'run')} for each room"
    product = f"{design.variant_count:,} variants × {design.runs:,} = " if design.variant_count > 1 else ""
    return product + counted(design.run_count, "run")


def _button(text: str, tip: str) -> QPushButton:
    return configured(QPushButton(text, autoDefault=False), toolTip=tip)
