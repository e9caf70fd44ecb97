"""One page of the analysis: a chart of the rows that are chosen in a table."""

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QColor, QShowEvent
from PySide6.QtWidgets import QComboBox, QSplitter, QWidget

from evac_studio.gui.analysis.chart import Chart
from evac_studio.gui.analysis.pages import Page
from evac_studio.gui.analysis.table import FigureTable
from evac_studio.gui.playback.player import Player
from evac_studio.gui.toolkit.theme import Theme
from evac_studio.gui.toolkit.widgets import column, configured, label, row
from evac_studio.results.charts.colours import category

_CURVES_AT_FIRST, _MOST_CURVES = 6, 8
_TABLE_SHARE = 0.42


class PageView(QWidget):
    def __init__(self, player: Player, theme: Theme) -> None:
        super().__init__()
        self._player = player
        self._page: Page | None = None
        self._hint = label(role="muted")
        self.quantity = configured(QComboBox(), toolTip="What the chart shows")
        self.quantity.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.chart, self.table = Chart(theme), FigureTable()
        self._splitter = splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        splitter.addWidget(self.chart)
        splitter.addWidget(self.table)
        splitter.setStretchFactor(0, 1)
        top = row(None, self._hint, self.quantity, spacing=12)
        top.setStretch(0, 1)
        layout = column(self, spacing=8)
        layout.addLayout(top)
        layout.addWidget(splitter, 1)
        self.quantity.activated.connect(self._draw)
        self.table.selectionModel().selectionChanged.connect(self._draw)
        self.table.model().modelReset.connect(self._draw)
        self.table.clicked.connect(self._visit)
        self.table.activated.connect(self._visit)
        self.chart.clicked.connect(player.seek)
        player.time_changed.connect(self._follow_time)
        theme.changed.connect(self._draw)

    def show_page(self, page: Page) -> None:
        self._page = page
        self._hint.setText(page.hint)
        self.quantity.clear()
        self.quantity.addItems(list(page.quantities))
        self.quantity.setVisible(len(page.quantities) > 1)
        self.chart.setVisible(bool(page.quantities or page.histogram))
        self.table.show_table(page.table)
        self._share_height()

    def showEvent(self, event: QShowEvent) -> None:
        self._share_height()

    def _share_height(self) -> None:
        """A short table leaves the rest to the chart."""
        whole = self._splitter.height() - self._splitter.handleWidth()
        table = min(self.table.full_height, round(_TABLE_SHARE * whole))
        self._splitter.setSizes([whole - table, table])

    def _draw(self) -> None:
        page = self._page
        if page is None:
            return
        if page.histogram:
            self.chart.show_histogram("Waiting time (s)", page.histogram)
            return
        if not page.quantities:
            return
        rows = self.table.chosen_rows()[:_MOST_CURVES] or range(len(page.table.rows))[:_CURVES_AT_FIRST]
        quantity = self.quantity.currentText()
        curves = [
            (
                str(page.table.rows[each][page.name_column]),
                QColor(page.colours[each] if page.colours else category(number)),
                page.quantities[quantity](each),
            )
            for number, each in enumerate(rows)
        ]
        self.chart.show_curves(quantity, curves, self._player.duration)
        self.chart.set_time(self._player.time)

    def _follow_time(self, time: float) -> None:
        if self.isVisible():
            self.chart.set_time(time)

    def _visit(self, index: QModelIndex) -> None:
        if self._page is None or self._page.visit is None:
            return
        visit = self._page.visit(self.table.row_at(index))
        if visit.point is not None:
            self._player.fly_to(visit.surface, visit.point, visit.time)
        elif visit.time is not None:
            self._player.pause()
            self._player.seek(visit.time)
            self._player.view.change(person=visit.person)
