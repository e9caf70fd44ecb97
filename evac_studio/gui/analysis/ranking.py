"""The ranked list of bottlenecks."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRectF, QSize, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from evac_studio.gui.toolkit.theme import Theme
from evac_studio.results import wording

if TYPE_CHECKING:
    from evac_studio.results.analysis.bottlenecks import Bottleneck

_DETAIL, _SHARE = Qt.ItemDataRole.UserRole, Qt.ItemDataRole.UserRole + 1
_PADDING, _BAR = 5, 3


class Ranking(QListWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.setToolTip("Click to fly to the place, at the moment of its longest queue")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumHeight(60)
        self.setItemDelegate(_Entry(self, theme))

    def show_ranked(self, ranked: Sequence["Bottleneck"]) -> None:
        self.clear()
        for each in ranked:
            item = QListWidgetItem(each.name, self)
            item.setData(_DETAIL, f"{wording.people(each.people)} lost {each.time_lost:,.0f} s in all")
            item.setData(_SHARE, each.time_lost / ranked[0].time_lost)


class _Entry(QStyledItemDelegate):
    """The rank and name, the figures, and a bar as long as the time lost."""

    def __init__(self, parent: QListWidget, theme: Theme) -> None:
        super().__init__(parent)
        self._theme = theme

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        return QSize(0, 2 * option.fontMetrics.height() + 2 * _PADDING + 2 * _BAR)

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        colour, metrics, line = self._theme.colour, option.fontMetrics, option.fontMetrics.height()
        painter.save()
        if option.state & (QStyle.StateFlag.State_Selected | QStyle.StateFlag.State_MouseOver):
            selected = option.state & QStyle.StateFlag.State_Selected
            painter.fillRect(option.rect, colour("accent_soft" if selected else "hover"))
        whole = option.rect.adjusted(_PADDING, _PADDING, -_PADDING, -_PADDING)
        body = whole.adjusted(metrics.horizontalAdvance("00 "), 0, 0, 0)
        for ink, place, text in (
            ("muted", whole, str(index.row() + 1)),
            ("text", body, index.data()),
            ("muted", body.translated(0, line), index.data(_DETAIL)),
        ):
            painter.setPen(colour(ink))
            shown = metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, place.width())
            painter.drawText(place, Qt.TextFlag.TextSingleLine, shown)
        bar = QRectF(body.left(), body.bottom() - _BAR + 1, max(body.width() * index.data(_SHARE), 2), _BAR)
        painter.fillRect(bar, colour("fire"))
        painter.restore()
