"""What to ask of the advice, and where to run it."""

from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QSpinBox, QWidget

from evac_studio.errors import InputError
from evac_studio.gui.toolkit.numbers import parse_number
from evac_studio.gui.toolkit.widgets import configured, label
from evac_studio.kernels.threads import usable_cores
from evac_studio.scenario.scenario import Scenario
from evac_studio.studies.advice.conduct import Question
from evac_studio.studies.advice.experiment import FEWEST_RUNS, MOST_RUNS, USUAL_RUNS
from evac_studio.studies.running.runner import MAX_WORKERS


class QuestionForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.target = configured(
            QLineEdit(placeholderText="None"), toolTip="Also find the smallest change that gets everybody out by then."
        )
        self.most_people = configured(
            QCheckBox("Find the most people"), toolTip="How many get out by the target time, and before the smoke."
        )
        self.runs = configured(
            QSpinBox(minimum=FEWEST_RUNS, maximum=MOST_RUNS, value=USUAL_RUNS),
            toolTip="The fresh seeds that confirm each proposal. More give narrower intervals.",
        )
        self.workers = configured(
            QSpinBox(minimum=1, maximum=MAX_WORKERS, value=usable_cores()), toolTip="Runs at once on this machine."
        )
        self.scheduler = configured(
            QLineEdit(placeholderText="None: use this machine"), toolTip="A dask scheduler, as in tcp://HOST:8786."
        )
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        fields = {"Target (s)": (self.target, 0, 0), "Runs": (self.runs, 1, 0), "Workers": (self.workers, 1, 2)}
        for title, (field, line, place) in fields.items():
            grid.addWidget(label(title, wrap=False), line, place)
            grid.addWidget(field, line, place + 1)
        grid.addWidget(self.most_people, 0, 2, 1, 2)
        grid.addWidget(label("Cluster", wrap=False), 2, 0)
        grid.addWidget(self.scheduler, 2, 1, 1, 3)
        self.scheduler.textChanged.connect(lambda text: self.workers.setEnabled(not text.strip()))

    def question(self, scenario: Scenario) -> Question:
        try:
            target = parse_number(self.target.text()) if self.target.text().strip() else None
        except InputError as error:
            raise InputError(f"Target: {error}") from None
        return Question(scenario, self.runs.value(), target, self.most_people.isChecked())

    def machines(self) -> tuple[int | None, str | None]:
        address = self.scheduler.text().strip()
        return (None, address) if address else (self.workers.value(), None)
