"""Beside a tall building: a row for each storey, with the people on it and on its stairs. A click shows it alone."""

import html

import numpy as np
from PySide6.QtCore import QEvent, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QPushButton, QToolTip, QWidget

from evac_studio.gui.core.shell import Shell
from evac_studio.gui.playback.view.canvas import ViewCanvas
from evac_studio.gui.playback.view.navigation import Navigation
from evac_studio.gui.toolkit.theme import Theme
from evac_studio.gui.toolkit.widgets import column, configured
from evac_studio.render.scene.storeys import MOST_PULLED_APART, head_counts
from evac_studio.results.wording import people

_REFRESH_MILLISECONDS = 250
_WIDTH, _NAME_WIDTH = 124, 60
_TALLEST_ROW, _TEXT_HEIGHT, _KEY_HEIGHT = 22.0, 12.0, 18
_COLOURS = {"floor": "outline", "stairs": "accent"}
_STEPS = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1}


class StoreyRows(QWidget):
    """Storeys count from the lowest. `counts` has the people on each one's floors and on the stairs up from it."""

    chosen = Signal(str)

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAccessibleName("Storeys")
        self.setStatusTip("Click a storey to see it alone. The bars count the people on each storey and its stairs.")
        self.names: list[str] = []
        self.counts = np.zeros((0, 2), dtype=np.int64)
        self.longest = 1
        self.current: int | None = None
        self._theme = theme
        self._hovered: int | None = None

    def row_of(self, storey: int) -> QRectF:
        pitch = min((self.height() - _KEY_HEIGHT) / max(len(self.names), 1), _TALLEST_ROW)
        return QRectF(0, (len(self.names) - 1 - storey) * pitch, self.width(), pitch)

    def _storey_at(self, y: float) -> int | None:
        storey = len(self.names) - 1 - int(y // max(self.row_of(0).height(), 0.01))
        return storey if 0 <= storey < len(self.names) else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._hovered = self._storey_at(event.position().y())
        self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self._hovered = None
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (
            event.button() == Qt.MouseButton.LeftButton
            and (storey := self._storey_at(event.position().y())) is not None
        ):
            self.chosen.emit(self.names[storey])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step := _STEPS.get(Qt.Key(event.key())):
            self.current = 0 if self.current is None else min(max(self.current + step, 0), len(self.names) - 1)
            self.chosen.emit(self.names[self.current])
        else:
            super().keyPressEvent(event)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (storey := self._storey_at(event.y())) is not None:
            on_floor, on_stairs = self.counts[storey].tolist()
            counts = f"<br>{people(on_floor)} on the storey<br>{on_stairs:,} on the stairs above it"
            name = f"<b>{html.escape(self.names[storey])}</b>"
            QToolTip.showText(event.globalPos(), name + counts * bool(self.counts.any()), self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            font = painter.font()
            font.setPixelSize(10)
            painter.setFont(font)
            for storey in range(len(self.names)):
                self._paint_bar(painter, storey)
            self._paint_names(painter)
            if self.counts.any():
                self._paint_key(painter)

    def _paint_bar(self, painter: QPainter, storey: int) -> None:
        row, colour = self.row_of(storey), self._theme.colour
        if storey in (self.current, self._hovered):
            painter.fillRect(row, colour("accent_soft" if storey == self.current else "hover"))
        gap = 0.14 * row.height()
        track = row.adjusted(_NAME_WIDTH, gap, 0, -gap)
        painter.fillRect(track, colour("hover"))
        left = track.left()
        for count, role in zip(self.counts[storey].tolist(), _COLOURS.values(), strict=True):
            # Even one person must show.
            length = max(track.width() * count / self.longest, 2.0) if count else 0.0
            painter.fillRect(QRectF(left, track.top(), length, track.height()), colour(role))
            left += length

    def _paint_names(self, painter: QPainter) -> None:
        """As many as there is room for: first the one under the pointer and the chosen one, then every nth."""
        pitch = max(self.row_of(0).height(), 0.01)
        every = next((step for step in (1, 2, 5, 10) if step * pitch >= _TEXT_HEIGHT), 20)
        marked = [storey for storey in (self._hovered, self.current) if storey is not None and storey < len(self.names)]
        written: list[int] = []
        for storey in (*marked, *range(0, len(self.names), every)):
            if all(abs(storey - other) * pitch >= _TEXT_HEIGHT for other in written):
                written.append(storey)
                top = max(self.row_of(storey).center().y() - _TEXT_HEIGHT / 2, 0)
                text = painter.fontMetrics().elidedText(
                    self.names[storey], Qt.TextElideMode.ElideMiddle, _NAME_WIDTH - 5
                )
                painter.setPen(self._theme.colour("text" if storey in marked else "muted"))
                style = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                painter.drawText(QRectF(0, top, _NAME_WIDTH - 5, _TEXT_HEIGHT), style, text)

    def _paint_key(self, painter: QPainter) -> None:
        top, width = self.row_of(0).bottom() + 5, self.width() / 2
        painter.setPen(self._theme.colour("muted"))
        for index, (word, role) in enumerate(_COLOURS.items()):
            painter.fillRect(QRectF(index * width + 4, top + 2, 8, 8), self._theme.colour(role))
            painter.drawText(QRectF(index * width + 16, top, width, _TEXT_HEIGHT), Qt.AlignmentFlag.AlignVCenter, word)


class StoreyBar(QWidget):
    def __init__(self, shell: Shell, canvas: ViewCanvas, navigation: Navigation) -> None:
        super().__init__()
        self._canvas = canvas
        self.setFixedWidth(_WIDTH)
        self.setVisible(False)
        self.rows = StoreyRows(shell.theme)
        self.whole = configured(QPushButton("All storeys"), toolTip="Show the whole building again")
        column(self, self.whole, self.rows, margin=4, spacing=4).setStretch(1, 1)
        self.rows.chosen.connect(navigation.show_storey)
        self.whole.clicked.connect(shell.actions["storeys_auto"].trigger)
        self._soon = QTimer(self, singleShot=True, interval=_REFRESH_MILLISECONDS)
        self._soon.timeout.connect(self._refresh)
        canvas.pictured.connect(self._refresh_soon)

    def _refresh_soon(self) -> None:
        if not self._soon.isActive():
            self._soon.start()

    def _refresh(self) -> None:
        scene, rows = self._canvas.scene, self.rows
        self.setVisible(scene is not None and len(scene.arrangement.storeys) > MOST_PULLED_APART)
        if scene is None or self.isHidden():
            return
        arrangement, frame = scene.arrangement, scene.shot.moment.frame
        rows.names = [arrangement.layout.surface_ids[storey.floor] for storey in arrangement.storeys]
        rows.counts = head_counts(arrangement, frame)
        # The scale only grows during a run, so that bars shrink as storeys empty.
        rows.longest = max(int(rows.counts.sum(axis=1).max()), rows.longest if frame else 1)
        is_single = arrangement.mode == "single"
        rows.current = arrangement.storeys.index(arrangement.shown_storeys[0]) if is_single else None
        self.whole.setEnabled(is_single)
        rows.update()
