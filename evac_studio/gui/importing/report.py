"""What the import dialog says about its result."""

import shapely
from PySide6.QtGui import QTextCharFormat, QTextCursor
from PySide6.QtWidgets import QPlainTextEdit
from shapely.geometry.base import BaseGeometry

from evac_studio.formats.corrections.lines import MOST_SEGMENTS
from evac_studio.formats.corrections.outcome import Outcome, lines_marked
from evac_studio.gui.importing.pending import Neighbour
from evac_studio.gui.toolkit.theme import Theme
from evac_studio.phrases import counted


class Report(QPlainTextEdit):
    """Faults come first, in red."""

    def __init__(self, theme: Theme) -> None:
        super().__init__(readOnly=True)
        self.setAccessibleName("Faults, notes and what was skipped")
        self._theme = theme

    def show_lines(self, faults: list[str], notes: list[str]) -> None:
        text = "\n".join([*faults, *notes])
        if text == self.toPlainText():
            return
        # New text would take the colour of the old.
        self.setCurrentCharFormat(QTextCharFormat())
        self.setPlainText(text)
        cursor, red = QTextCursor(self.document()), QTextCharFormat()
        red.setForeground(self._theme.colour("error"))
        for _ in faults:
            cursor.select(QTextCursor.SelectionType.BlockUnderCursor)
            cursor.mergeCharFormat(red)
            cursor.movePosition(QTextCursor.MoveOperation.NextBlock)


def faults(outcome: Outcome, unreachable: list[BaseGeometry], adds_storey: bool) -> list[str]:
    """What is wrong with the storey as it now stands. The conversion's warnings are that only until it is corrected."""
    floor, converted = outcome.floor, outcome.uncorrected.converted
    warnings = list(converted.warnings) if converted and not outcome.marks else []
    if not floor.areas:
        refusal = outcome.uncorrected.refusal or "No floor is left."
        return [refusal, "Where lines enclose the rooms, you can also click them with Floor."]
    if not (floor.exits or outcome.scenario.stairs or adds_storey):
        remedy = "Choose Exit, and click each opening that leads to safety."
        return [*warnings, remedy] if warnings else [f"There is no exit. {remedy}"]
    if unreachable:
        spaces, area = counted(len(unreachable), "space"), shapely.area(unreachable).sum()
        return [
            *warnings,
            f"No way leads out of {spaces}, shown in red ({area:,.0f} m²). Add a door, or use Solid or Outside.",
        ]
    return warnings


def notes(outcome: Outcome, neighbour: Neighbour | None) -> list[str]:
    start, lines = outcome.uncorrected, [*(neighbour.notes if neighbour else ()), *_stairs(outcome, neighbour)]
    if count := len(lines_marked(outcome.marks, "assumed doors")):
        lines.append(f"Assumed {counted(count, 'door')} that the drawing does not show. Check places and widths.")
    if neighbour:
        lines.append(f"The storey “{neighbour.name}” is drawn in pink. If the two do not match, use Align, then Turn.")
    if start.lines.left_out:
        lines.append(
            f"Only {MOST_SEGMENTS:,} lines make faces and the underlay; {start.lines.left_out:,} are left out, the "
            "short ones of ignored layers first. A frame round less of the drawing keeps more."
        )
    if converted := start.converted:
        if outcome.marks and converted.notes:
            lines += ["Before your corrections:", *_listed(converted.notes)]
        else:
            lines = [*converted.notes[len(converted.warnings) :], *lines]
        lines += ["Skipped:", *_listed(converted.skipped)] if converted.skipped else ["Nothing was skipped."]
    return lines


def _listed(lines: tuple[str, ...]) -> list[str]:
    return [f"  • {line}" for line in lines]


def _stairs(outcome: Outcome, neighbour: Neighbour | None) -> list[str]:
    leads = f"to “{neighbour.name}”" if neighbour else "off the plan, as a last resort that counts as safety"
    if count := len(outcome.scenario.stairs):
        return [f"{counted(count, 'stair')} will lead {leads}."]
    if count := len(outcome.uncorrected.flights):
        return [
            f"Found {counted(count, 'run')} of treads, shown dashed. A click with Stair makes one lead {leads}. "
            "The editor's stair tool takes them too."
        ]
    return []
