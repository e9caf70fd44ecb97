"""The panel about one person: facts, and the tables that their choices come from."""

import html
from collections.abc import Iterable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QSpinBox, QTextBrowser, QVBoxLayout, QWidget

from evac_studio.gui.playback.player import Player
from evac_studio.gui.toolkit.theme import Theme
from evac_studio.simulation.annotations import Inspection, Table

_NOBODY = "Click a person in the 3D view, during a run or its replay, to see why they act as they do."


class Inspector(QWidget):
    def __init__(self, player: Player, theme: Theme) -> None:
        super().__init__()
        self._player, self._theme = player, theme
        self._shown = ""
        self.number = QSpinBox(minimum=-1)
        self.number.setSpecialValueText("nobody")
        self.number.setKeyboardTracking(False)
        self.number.setToolTip("The person's number, as in agents.csv")
        self.number.valueChanged.connect(lambda number: player.view.change(person=number if number >= 0 else None))
        self.follow = QPushButton("Follow")
        self.follow.setCheckable(True)
        self.follow.setToolTip("Keep the camera on this person")
        self.follow.clicked.connect(player.view.set_following)
        self.page = QTextBrowser(openLinks=False)
        self.page.setFrameShape(QTextBrowser.Shape.NoFrame)
        self.page.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.page.document().setDocumentMargin(8)
        row = QHBoxLayout()
        row.setContentsMargins(8, 4, 8, 4)
        row.setSpacing(6)
        for widget in (QLabel("Person"), self.number, self.follow):
            row.addWidget(widget, int(widget is self.number))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(row)
        column.addWidget(self.page, 1)
        self._inspection: Inspection | None = None
        player.moment_changed.connect(self._follow_moment)
        player.state_changed.connect(self._show_state)
        theme.changed.connect(self._write_page)
        self._show_state()

    def _show_state(self) -> None:
        stage, view = self._player.stage, self._player.view
        self.number.blockSignals(True)
        self.number.setMaximum(len(stage.crowd) - 1 if stage else -1)
        if self.number.value() != (number := -1 if view.settings.person is None else view.settings.person):
            self.number.setValue(number)
        self.number.blockSignals(False)
        self.number.setEnabled(stage is not None)
        self.follow.setEnabled(view.settings.person is not None)
        self.follow.setChecked(view.following)
        self._follow_moment()
        self._write_page()

    def _follow_moment(self) -> None:
        moment, person = self._player.moment, self._player.view.settings.person
        inspection = moment.extras.inspection if moment and moment.extras.person == person else None
        if inspection is not self._inspection:
            self._inspection = inspection
            self._write_page()

    def _write_page(self) -> None:
        muted, found = self._theme.colours["muted"], self._inspection
        if found is None:
            is_awaited = self._player.moment is not None and self._player.view.settings.person is not None
            page = f'<p style="color:{muted}">{"Looking…" if is_awaited else _NOBODY}</p>'
        else:
            page = facts_table(found.facts, self._theme) + "".join(map(self._table, found.tables))
        if page != self._shown:
            self._shown, place = page, self.page.verticalScrollBar().value()
            self.page.setHtml(page)
            self.page.verticalScrollBar().setValue(place)

    def _table(self, table: Table) -> str:
        colours = self._theme.colours
        rows = [_row(table.header, f"color:{colours['muted']}", is_header=True)]
        chosen = f"background-color:{colours['accent_soft']}"
        rows += [_row(cells, chosen if index == table.chosen_row else "") for index, cells in enumerate(table.rows)]
        return (
            f'<p style="margin:10px 0 2px 0"><b>{html.escape(table.title)}</b></p>'
            f'<table width="100%" cellspacing="0" cellpadding="2" style="font-size:11px">{"".join(rows)}</table>'
        )


def facts_table(facts: Iterable[tuple[str, str]], theme: Theme) -> str:
    """Names and values side by side, as rich text."""
    style = f'style="color:{theme.colours["muted"]}; white-space:nowrap" width="44%"'
    rows = (f"<tr><td {style}>{html.escape(name)}</td><td>{html.escape(value)}</td></tr>" for name, value in facts)
    return f'<table width="100%" cellspacing="0" cellpadding="2">{"".join(rows)}</table>'


def _row(cells: tuple[str, ...], style: str, *, is_header: bool = False) -> str:
    """Units go below their titles, which leaves the width to the first column."""
    first, *others = (html.escape(cell).replace(" (", "<br>(" if is_header else " (") for cell in cells or ("",))
    figures = "".join(f'<td align="right" style="{style}; padding-left:5px">{cell}</td>' for cell in others)
    return f'<tr><td width="28%" style="{style}">{first}</td>{figures}</tr>'
