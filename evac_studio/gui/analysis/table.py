"""A table of text that sorts by its figures, and stays quick with a row for each of 100,000 people."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTableView

from evac_studio.results.report.document import Table
from evac_studio.storage.csv_files import as_text

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole

_ROWS_SAMPLED = 50
_WIDEST_COLUMN = 240


class _Model(QAbstractTableModel):
    def __init__(self, view: QTableView) -> None:
        super().__init__(view)
        self.table = Table((), ())
        self.order: list[int] = []
        self._numeric: list[bool] = []

    def show(self, table: Table) -> None:
        self.beginResetModel()
        self.table, self.order = table, list(range(len(table.rows)))
        self._numeric = Table(table.header, table.rows[:_ROWS_SAMPLED]).numeric
        self.endResetModel()

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.order)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.table.header)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.DisplayRole:
            return self.table.rows[self.order[index.row()]][index.column()]
        return self._alignment(index.column()) if role == Role.TextAlignmentRole else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical or section >= len(self._numeric):
            return None
        if role == Role.DisplayRole:
            return self.table.header[section]
        return self._alignment(section) if role == Role.TextAlignmentRole else None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        if column >= 0:
            self.beginResetModel()
            cells = [str(row[column]) for row in self.table.rows]
            self.order.sort(key=lambda row: _rank(cells[row]), reverse=order == Qt.SortOrder.DescendingOrder)
            self.endResetModel()

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        side = Qt.AlignmentFlag.AlignRight if self._numeric[column] else Qt.AlignmentFlag.AlignLeft
        return side | Qt.AlignmentFlag.AlignVCenter


def _rank(text: str) -> tuple[bool, float, str]:
    try:
        return True, float(text.removesuffix("%").replace(",", "")), text
    except ValueError:
        return False, 0.0, text.casefold()


class FigureTable(QTableView):
    """Rows are numbered as in the table given, however they are sorted. Ctrl+C copies for a spreadsheet."""

    def __init__(self) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self._model = _Model(self)
        self.setModel(self._model)
        self.setSortingEnabled(True)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setHighlightSections(False)
        self.setMinimumHeight(2 * self.verticalHeader().defaultSectionSize())
        # As the header's text is set in.
        self.setStyleSheet("QTableView::item { padding: 0 3px; }")

    def show_table(self, table: Table) -> None:
        header, metrics = self.horizontalHeader(), self.fontMetrics()
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self._model.show(table)
        for column, title in enumerate(table.header):
            texts = [title, *(str(row[column]) for row in table.rows[:_ROWS_SAMPLED])]
            header.resizeSection(column, min(max(map(metrics.horizontalAdvance, texts)) + 26, _WIDEST_COLUMN))
        header.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)

    @property
    def full_height(self) -> int:
        """With which every row is in sight."""
        return self.horizontalHeader().sizeHint().height() + self.verticalHeader().length() + 2 * self.frameWidth() + 4

    def row_at(self, index: Index) -> int:
        return self._model.order[index.row()]

    def chosen_rows(self) -> list[int]:
        selection = self.selectionModel().selection()
        spans = map(selection.at, range(selection.count()))
        return [self._model.order[row] for span in spans for row in range(span.top(), span.bottom() + 1)]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.matches(QKeySequence.StandardKey.Copy):
            super().keyPressEvent(event)
            return
        table = self._model.table
        rows = [table.header, *(table.rows[row] for row in self.chosen_rows() or self._model.order)]
        lines = ("\t".join(as_text(" ".join(str(cell).split())) for cell in row) for row in rows)
        QGuiApplication.clipboard().setText("\n".join(lines))
