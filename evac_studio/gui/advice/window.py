"""The advice window: the question and the proposals on the left; the plan, or before and after, on the right."""

from pathlib import Path

from PySide6.QtCore import QSize, QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QProgressBar, QPushButton, QTabWidget, QWidget

from evac_studio.errors import InputError
from evac_studio.gui.advice.comparison import Comparison
from evac_studio.gui.advice.form import QuestionForm
from evac_studio.gui.advice.offer_list import OfferList
from evac_studio.gui.advice.offers import Offer, offers_of
from evac_studio.gui.advice.plan_view import PlanView
from evac_studio.gui.advice.session import AdviceSession
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.toolkit import dialogs
from evac_studio.gui.toolkit.widgets import chain_tabs, column, configured, label, row, with_units_attached
from evac_studio.phrases import first_of
from evac_studio.storage import outputs
from evac_studio.studies.advice import conduct, wording
from evac_studio.studies.advice.advice import Advice

_SIZE, _LEFT_WIDTH, _STEPS = QSize(1300, 740), 390, 1000
_INTRODUCTION = "Changes to the plan are tried on the same seeds as the plan as drawn. Those that help are listed here."
_OUTDATED = "The plan has changed since this advice. Press Start for advice on the plan as it is now."
_MOST_LINES = 3


class AdviceWindow(QDialog):
    """Closing it only hides it: the advice goes on, with its progress in the status bar."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.window)
        self.setWindowTitle("Advice")
        self.resize(_SIZE.boundedTo(self.screen().availableSize() * 0.96))
        self._shell, self.session = shell, AdviceSession(shell, self)
        self._shown: Advice | None = None
        self._compared: Offer | None = None
        self.form, self.offers, self.plan = QuestionForm(), OfferList(), PlanView(shell)
        self.comparison, self.tabs = Comparison(shell), QTabWidget()
        self.rejected_changes = QPlainTextEdit(readOnly=True)
        self.as_drawn, self.headline, self.problem = label(), label(role="heading"), label(role="error")
        self.cautions = configured(QPlainTextEdit(readOnly=True), accessibleName="Cautions")
        self._step, self._bar = label(wrap=False), configured(QProgressBar(textVisible=False), fixedHeight=8)
        self.start, self.cancel, self.save, self.apply = (
            configured(QPushButton(text, autoDefault=False), toolTip=tip)
            for text, tip in (
                ("Start", "Try changes to the open plan. Runs that are finished already are not made again."),
                ("Cancel", "Stop now. Start goes on from the finished runs."),
                ("Save…", "Write proposals.csv and the changed scenarios into a folder."),
                ("Apply", "Make the chosen change in the open plan, as one step for Undo."),
            )
        )
        self.apply.setProperty("primary", True)
        self._arrange()
        self._connect()

    def start_unless_current(self) -> None:
        if not (self.session.task or self.session.is_current):
            self._start()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._update()

    def hideEvent(self, event: QHideEvent) -> None:
        # Or it would be centred anew when it comes back.
        self.move(self.pos())
        super().hideEvent(event)

    def _arrange(self) -> None:
        for page, title in (
            (self.plan, "Plan"),
            (self.comparison, "Before and after"),
            (self.rejected_changes, "Not proposed"),
        ):
            self.tabs.addTab(page, title)
        left = configured(QWidget(), fixedWidth=_LEFT_WIDTH)
        column(left, self.form, self.start, self.problem, self.as_drawn, self.headline, self.offers, spacing=8)
        buttons = row(None, self._step, self._bar, self.cancel, self.save, self.apply, spacing=8)
        buttons.setStretch(1, 100)
        buttons.insertStretch(2, 1)
        right = column(None, self.tabs, self.cautions, spacing=8)
        right.addLayout(buttons)
        row(self, left, margin=10, spacing=12).addLayout(right, stretch=1)
        chain_tabs(self.layout())

    def _connect(self) -> None:
        for signal in (self._shell.document.changed, self.session.changed, self.offers.currentRowChanged):
            signal.connect(self._update)
        self.tabs.currentChanged.connect(self._compare)
        self.offers.currentRowChanged.connect(self._compare)
        self.session.progressed.connect(self._show_progress)
        self.plan.picked.connect(self.offers.setCurrentRow)
        # Runs under way would be for a plan without the new marks.
        self.plan.mark.clicked.connect(self.session.cancel)
        self.form.target.returnPressed.connect(self.start.click)
        for button, handler in (
            (self.start, self._start),
            (self.cancel, self.session.cancel),
            (self.save, self._save),
            (self.apply, self._apply),
        ):
            button.clicked.connect(handler)

    def _update(self) -> None:
        if not self.isVisible():
            return
        session, busy, is_current = self.session, self.session.task is not None, self.session.is_current
        if session.advice is not self._shown or not session.advice:
            self._show_advice(session.advice)
        for widget in (self._step, self._bar, self.cancel):
            widget.setVisible(busy)
        self.start.setEnabled(not busy)
        self.save.setEnabled(bool(session.advice) and not busy)
        self.apply.setEnabled(is_current and self.offers.chosen is not None)
        self.offers.setEnabled(is_current)
        self._complain(session.problem or _OUTDATED * bool(session.advice and not is_current and not busy))
        self.plan.show_offers(*((self.offers.offers, self.offers.chosen) if is_current else ((), None)))

    def _complain(self, text: str) -> None:
        self.problem.setText("\n".join(first_of(text.splitlines(), _MOST_LINES)))
        self.problem.setVisible(bool(text))

    def _show_advice(self, advice: Advice | None) -> None:
        self._shown = advice
        cautions = wording.cautions(advice) if advice else []
        self.cautions.setPlainText("\n".join(cautions))
        self.cautions.setFixedHeight(min(len(cautions), _MOST_LINES + 1) * self.fontMetrics().lineSpacing() + 22)
        self.cautions.setVisible(bool(cautions))
        if not advice:
            self.as_drawn.setText(_INTRODUCTION)
            return
        self.as_drawn.setText(with_units_attached(f"As drawn: {wording.outcome(advice.as_drawn)}"))
        self.headline.setText("\n".join([wording.headline(advice), *wording.answers_without_change(advice)]))
        tried = (f"{each.change}.\n{each.reason}" for each in advice.rejected)
        self.rejected_changes.setPlainText("\n\n".join([*advice.refused, *tried]))
        self.offers.show_offers(list(offers_of(advice)))

    def _show_progress(self, text: str, fraction: float) -> None:
        self._step.setText(text)
        self._bar.setRange(0, _STEPS * (fraction >= 0))
        self._bar.setValue(round(max(fraction, 0) * _STEPS))

    def _start(self) -> None:
        try:
            question = self.form.question(self._shell.document.scenario)
        except InputError as error:
            self._complain(str(error))
            return
        self.plan.mark.setChecked(False)
        self.session.run(question, *self.form.machines())

    def _compare(self) -> None:
        """Only when it is looked at, since it takes two runs."""
        offer, advice = self.offers.chosen, self.session.advice
        if self.tabs.currentWidget() is not self.comparison or (offer and offer is self._compared):
            return
        self._compared = None
        if earlier := self.session.task:
            self.comparison.show_runs((), (), "Waiting for the runs that are under way…")
            earlier.ended.connect(self._compare_later)
        elif offer and advice:
            self.comparison.show_runs((), (), "Running both…")
            scenarios = [each.with_seed(offer.seed) for each in (advice.scenario, offer.scenario)]
            self.session.record(scenarios, lambda folders: self._show_comparison(offer, folders))
            if task := self.session.task:
                task.ended.connect(self._note_unfinished)
        else:
            self.comparison.show_runs((), (), "Once there is a proposal, it plays here beside the plan as drawn.")

    def _note_unfinished(self) -> None:
        """Runs that did finish replace this at once."""
        self.comparison.note.setText("The runs did not finish. Come back to this tab to try again.")

    def _compare_later(self) -> None:
        """After the task that has ended has handed over its result."""
        QTimer.singleShot(0, self, self._compare)

    def _show_comparison(self, offer: Offer, folders: list[Path]) -> None:
        if offer is self.offers.chosen:
            self._compared = offer
            self.comparison.show_runs(folders, offer.refs, f"{offer.title}. Both are runs of seed {offer.seed}.")

    def _apply(self) -> None:
        if (offer := self.offers.chosen) and self.session.is_current:
            floor = offer.changes[0].floor if offer.changes else None
            self.hide()
            self._shell.document.edit("Apply advice", offer.scenario, select=offer.refs, floor=floor)
            self._shell.status(f"Applied: {offer.title}")

    def _save(self) -> None:
        advice, folder = self.session.advice, self._shell.choose.folder("Folder for the advice")
        if not (advice and folder):
            return
        try:
            conduct.spare(self._shell.document.path, folder)
            conduct.journal_for(folder, advice.scenario)
        except outputs.WouldOverwrite:
            question = f"“{folder.name}” holds an advice already."
            if dialogs.ask(self, "Replace the earlier advice?", question, "Replace", "Cancel") != "Replace":
                return
        except InputError as error:
            self._complain(str(error))
            return
        self.session.save(folder)
