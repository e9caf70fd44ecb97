"""The evacuation curve: how many have left by each time, in all and by each exit.

It is painted directly. Importing a chart library would stall the window, and doing so on a thread crashes Qt.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QWidget

from evac_studio.gui.playback.panels.timeline import time_span, time_ticks
from evac_studio.gui.playback.player import Player
from evac_studio.gui.toolkit.theme import Theme
from evac_studio.render import palette
from evac_studio.render.memo import Watch
from evac_studio.results.statistics import exit_times
from evac_studio.rounding import round_step
from evac_studio.simulation.frames import Frame, RunRecord, Stage, State

_POINTS = 160
_MOST_EXITS = 6
_MARGINS = (46, 10, -22, -20)
# The key stands to the right of the plot, and takes at most this share of the width.
_KEY_SHARE, _KEY_LINE, _SAMPLE = 0.45, 15, 14
_NARROW = 260
_Align = Qt.AlignmentFlag


@dataclass(frozen=True, eq=False)
class Series:
    """`exit` indexes the stage's lines, and is None for all exits together. `times` is sorted."""

    name: str
    exit: int | None
    times: NDArray[np.float64]


def series_of(stage: Stage, record: RunRecord) -> list[Series]:
    exits = exit_times(stage, record)
    total = Series("Evacuated", None, np.sort(np.concatenate([[], *exits.values()])))
    each = [Series(name, index, np.sort(times)) for index, (name, times) in enumerate(exits.items())]
    return [total, *each] if 1 < len(each) <= _MOST_EXITS else [total]


def count_ticks(people: int) -> list[int]:
    """Round counts, and then everybody."""
    step = int(round_step(max(people / 4, 1)))
    return [*(count for count in range(0, people, step) if count <= 0.84 * people), people]


class Curve(QWidget):
    """Exits have the colours that people have when coloured by their exit."""

    def __init__(self, player: Player, theme: Theme) -> None:
        super().__init__()
        self.setToolTip("People evacuated so far. Click to go to a moment.")
        self.setAccessibleName("Evacuation curve")
        font = self.font()
        font.setPixelSize(11)
        self._font, self._metrics = font, QFontMetrics(font)
        self._player, self._theme = player, theme
        self._record: RunRecord | None = None
        self._frame: Frame | None = None
        self.series: list[Series] = []
        self._chart, self._content = QPixmap(), Watch()

    def refresh(self) -> None:
        stage, latest = self._player.stage, self._player.current.latest if self._player.current else None
        if stage is None or latest is None:
            self.series, self._record, self._frame = [], None, None
        else:
            self.series = self.series if latest.record is self._record else series_of(stage, latest.record)
            self._record, self._frame = latest.record, latest.frame
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._player.seek((event.position().x() - self._plot.left()) / self._plot.width() * time_span(self._player))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self._record is None or self._frame is None:
                painter.setPen(self._theme.colour("muted"))
                painter.drawText(self.rect(), _Align.AlignCenter, "The evacuation curve appears here.")
                return
            plot, span, frame = self._plot, time_span(self._player), self._frame
            size = (self.width(), self.height(), self.devicePixelRatioF())
            if self._content.changed(self._record, span, size, self._theme.dark):
                self._chart = self._drawn_chart(plot, span, self._record)
            painter.drawPixmap(0, 0, self._chart)
            painter.setFont(self._font)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(self._theme.colour("muted", 0.6))
            now = plot.left() + plot.width() * frame.time / span
            painter.drawLine(QLineF(now, plot.top(), now, plot.bottom()))
            if self.key_box.width():
                self._paint_key(painter, frame)

    @property
    def _plot(self) -> QRectF:
        return QRectF(self.rect().adjusted(*_MARGINS)).adjusted(0, 0, -self.key_box.width() - 8, 0)

    @property
    def key_box(self) -> QRectF:
        wanted = _SAMPLE + max((self._metrics.horizontalAdvance(each.name) for each in self.series), default=0) + 2
        # Where it is that narrow, the lines matter more than their key.
        width = min(wanted + self._count_width, _KEY_SHARE * self.width()) * (self.width() >= _NARROW)
        return QRectF(self.width() - width - 10, 3, width, self.height() - 3)

    @property
    def key_names(self) -> list[str]:
        """Whole, unless the key would take too much of the width."""
        room = round(self.key_box.width()) - _SAMPLE - self._count_width
        return [self._metrics.elidedText(each.name, Qt.TextElideMode.ElideMiddle, room) for each in self.series]

    @property
    def _count_width(self) -> int:
        return self._metrics.horizontalAdvance(f"{len(self._frame.state) if self._frame else 0:,}") + 8

    def _colour_of(self, series: Series) -> QColor:
        is_total = series.exit is None
        return self._theme.colour("text") if is_total else QColor.fromRgbF(*palette.category_colour(series.exit or 0))

    def _drawn_chart(self, plot: QRectF, span: float, record: RunRecord) -> QPixmap:
        """Kept, since smooth lines are slow to draw and change less often than the counts."""
        chart = QPixmap(self.size() * self.devicePixelRatioF())
        chart.setDevicePixelRatio(self.devicePixelRatioF())
        chart.fill(Qt.GlobalColor.transparent)
        with QPainter(chart) as painter:
            painter.setFont(self._font)
            self._paint_axes(painter, plot, span, len(record.outcome))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint_lines(painter, plot, span, record)
        return chart

    def _paint_axes(self, painter: QPainter, plot: QRectF, span: float, people: int) -> None:
        for count in count_ticks(people):
            y = round(plot.bottom() - plot.height() * count / max(people, 1))
            painter.setPen(self._theme.colour("border"))
            painter.drawLine(QLineF(plot.left(), y, plot.right(), y))
            painter.setPen(self._theme.colour("muted"))
            painter.drawText(
                QRectF(0, y - 8, plot.left() - 5, 16), _Align.AlignRight | _Align.AlignVCenter, f"{count:,}"
            )
        for time, text in time_ticks(span, plot.width()):
            x = plot.left() + plot.width() * time / span
            painter.drawText(QRectF(x - 30, plot.bottom() + 2, 60, 15), _Align.AlignCenter, text)

    def _paint_lines(self, painter: QPainter, plot: QRectF, span: float, record: RunRecord) -> None:
        moments = np.linspace(0, record.simulated_time, _POINTS)
        across = plot.left() + plot.width() * moments / span
        for series in reversed(self.series):
            counts = np.searchsorted(series.times, moments + 1e-6)
            bends = np.concatenate([[True], np.diff(counts, 2) != 0, [True]])
            heights = plot.bottom() - plot.height() * counts[bends] / max(len(record.outcome), 1)
            painter.setPen(QPen(self._colour_of(series), 2.0 if series.exit is None else 1.5))
            painter.drawPolyline(list(map(QPointF, across[bends].tolist(), heights.tolist())))

    def _paint_key(self, painter: QPainter, frame: Frame) -> None:
        """The record is renewed less often than the frame, so the figures come from the frame."""
        exits, box = frame.traits["exit"][frame.state == State.EVACUATED], self.key_box
        height = min(_KEY_LINE, box.height() / len(self.series))
        painter.setPen(self._theme.colour("text"))
        for row, (series, name) in enumerate(zip(self.series, self.key_names, strict=True)):
            count = len(exits) if series.exit is None else int((exits == series.exit).sum())
            line = QRectF(box.left() + _SAMPLE, box.top() + row * height, box.width() - _SAMPLE, _KEY_LINE)
            painter.fillRect(QRectF(box.left(), line.center().y() - 1.5, 9, 3), self._colour_of(series))
            painter.drawText(line, _Align.AlignVCenter, name)
            painter.drawText(line, _Align.AlignVCenter | _Align.AlignRight, f"{count:,}")
