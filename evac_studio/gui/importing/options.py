"""The import dialog's choices beside the layers: level, scale, where the floor goes, its exits and its people."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QSpinBox, QWidget

from evac_studio.errors import InputError
from evac_studio.formats.drawing import UNITS, Drawing
from evac_studio.formats.merging import next_elevation
from evac_studio.formats.plans.scale import ScaleProposal, unit_name
from evac_studio.gui.toolkit.numbers import parse_number, show_number
from evac_studio.gui.toolkit.widgets import configured, label, row, with_units_attached
from evac_studio.scenario.limits import MAX_PEOPLE
from evac_studio.scenario.scenario import Scenario

# In metres per unit.
SCALES = (1e-9, 1e9)

_STOREY = 1


class Options(QWidget):
    """`changed` follows the user's choices that change the result."""

    changed = Signal()

    def __init__(self, drawing: Drawing, proposal: ScaleProposal, open_scenario: Scenario) -> None:
        super().__init__()
        self._proposal = proposal
        self.unit, self.factor, self.verdict = QComboBox(), QLineEdit(), label()
        self.level, self.destination = QComboBox(), QComboBox()
        self.level.setToolTip("A map's levels are imported one at a time.")
        self.level.addItems(drawing.levels)
        self.level.setCurrentText(drawing.level)
        self._next_elevation = next_elevation(open_scenario)
        self.elevation = QLineEdit(show_number(self._next_elevation))
        self.outer_exits = configured(QCheckBox("Make exits of outer doors"), checked=True)
        self.people = configured(QSpinBox(maximum=MAX_PEOPLE, singleStep=10), specialValueText="None")
        self.people.setToolTip("A crowd spread evenly over the floor. You can change it afterwards.")
        for scale in UNITS.values():
            self.unit.addItem(unit_name(scale).capitalize(), scale)
        self.unit.addItem("Other")
        self.destination.addItems(["A new scenario", "Another storey"])
        self.destination.setEnabled(any(floor.areas or floor.walls for floor in open_scenario.floors))
        self._lay_out()
        self._show_scale(proposal.metres_per_unit)
        self._form.setRowVisible(self.level, bool(drawing.levels))
        self._form.setRowVisible(self.elevation, False)
        self.unit.activated.connect(self._choose_unit)
        self.factor.editingFinished.connect(self._type_factor)
        self.destination.activated.connect(self._choose_destination)
        self.elevation.editingFinished.connect(self.changed)
        self.outer_exits.clicked.connect(self.changed)

    def _lay_out(self) -> None:
        self._form = form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        self.factor.setFixedWidth(64)
        scale = row(None, self.unit, label("=", wrap=False), self.factor, label("m", wrap=False), spacing=6)
        scale.setStretch(0, 1)
        form.addRow("Level", self.level)
        form.addRow("Unit", scale)
        form.addRow(self.verdict)
        form.addRow("Import as", self.destination)
        form.addRow("Elevation (m)", self.elevation)
        form.addRow("Add people", self.people)
        form.addRow(self.outer_exits)

    @property
    def adds_storey(self) -> bool:
        return self.destination.currentIndex() == _STOREY

    @property
    def storey_elevation(self) -> float | None:
        """For the preview. A text that is no number is refused on importing."""
        try:
            return parse_number(self.elevation.text()) if self.adds_storey else None
        except InputError:
            return self._next_elevation

    def show_choices(self, scale: float, outer_exits: bool) -> None:
        self._show_scale(scale)
        self.outer_exits.setChecked(outer_exits)

    def choose_storey(self) -> None:
        self.destination.setCurrentIndex(_STOREY)
        self._choose_destination()

    def _choose_unit(self) -> None:
        if scale := self.unit.currentData():
            self._show_scale(scale)
            self.changed.emit()
        else:
            self.factor.selectAll()
            self.factor.setFocus()

    def _type_factor(self) -> None:
        # The text is rounded, and leaving the field must not round the scale.
        if self.factor.text() == show_number(self.scale):
            return
        try:
            scale = parse_number(self.factor.text())
        except InputError:
            scale = 0.0
        before = self.scale
        self._show_scale(scale if SCALES[0] <= scale <= SCALES[1] else before)
        if self.scale != before:
            self.changed.emit()

    def _show_scale(self, scale: float) -> None:
        self.scale = scale
        known = list(UNITS.values())
        self.unit.setCurrentIndex(known.index(scale) if scale in known else len(known))
        self.factor.setText(show_number(scale))
        reason, doubtful = self._proposal.verdict(scale)
        self.verdict.setText(with_units_attached(reason))
        self.verdict.setProperty("role", "warning" if doubtful else "muted")
        self.verdict.style().polish(self.verdict)

    def _choose_destination(self) -> None:
        self._form.setRowVisible(self.elevation, self.adds_storey)
        # An outer door upstairs leads to a balcony more often than to safety.
        self.outer_exits.setChecked(not self.adds_storey)
        self.changed.emit()
