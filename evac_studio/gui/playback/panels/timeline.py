"""The strip of a run's time, to click and drag along."""

import math
from collections.abc import Iterator

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from evac_studio.gui.playback.player import Player
from evac_studio.gui.toolkit.theme import Theme
from evac_studio.render.wording import clock
from evac_studio.scenario.scenario import Scenario

_INSET = 14.0
_TRACK = 11.0
_SCALE_TOP = 19
_TICK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600)
_PIXELS_PER_TICK = 56
_SHORTEST_SPAN = 30.0
_KEY_SECONDS = {Qt.Key.Key_Left: -1.0, Qt.Key.Key_Right: 1.0, Qt.Key.Key_Home: -math.inf, Qt.Key.Key_End: math.inf}


def time_span(player: Player) -> float:
    """How much time the timeline and the curve show. During a run it doubles when needed."""
    if player.result is not None:
        return max(player.duration, 0.05)
    return float(_SHORTEST_SPAN * 2 ** math.ceil(math.log2(max(player.duration / _SHORTEST_SPAN, 1))))


def time_ticks(span: float, pixels: float) -> list[tuple[int, str]]:
    """Round times with their texts, for an axis of that length."""
    step = next((each for each in _TICK_STEPS if each / span * pixels >= _PIXELS_PER_TICK), _TICK_STEPS[-1])
    return [(time, clock(time).removesuffix(".0")) for time in range(0, int(span) + 1, step)]


def _events(scenario: Scenario) -> Iterator[tuple[float, str]]:
    """Times at which the scenario changes something, each with the name of its colour."""
    for floor in scenario.floors:
        yield from ((fire.starts_at, "fire") for fire in floor.fires)
        for opening in (*floor.exits, *floor.doors):
            yield from ((time, "door") for time in (opening.opens_at, opening.closes_at) if time is not None)
    for stair in scenario.stairs:
        yield from ((time, "stair") for time in (stair.opens_at, stair.closes_at) if time is not None)


class Timeline(QWidget):
    def __init__(self, player: Player, theme: Theme) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        tip = "Click or drag to go to any moment so far. Marks show when fires start and doors or stairs open or close."
        self.setToolTip(tip)
        self.setStatusTip(tip)
        self.setAccessibleName("Timeline")
        self.setMinimumSize(120, 32)
        self._player, self._theme = player, theme
        self._resume = False
        self._events: set[tuple[float, str]] = set()
        self._drawn: tuple[float, ...] = ()
        player.time_changed.connect(self._follow_time)
        player.run_changed.connect(self._follow_run)

    def x_of(self, time: float) -> float:
        return _INSET + (self.width() - 2 * _INSET) * time / time_span(self._player)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._resume = self._player.playing
        self._player.pause()
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._player.seek((event.position().x() - _INSET) / (self.width() - 2 * _INSET) * time_span(self._player))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        is_at_end = self._player.result is not None and event.position().x() >= self.x_of(self._player.duration)
        if self._resume and not self._player.playing and not is_at_end:
            self._player.play_or_pause()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _KEY_SECONDS:
            self._player.seek(self._player.time + _KEY_SECONDS[Qt.Key(event.key())])
        elif event.key() == Qt.Key.Key_Space:
            self._player.play_or_pause()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        player, colour = self._player, self._theme.colour
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if event.rect().bottom() >= _SCALE_TOP:
                self._paint_scale(painter)
            painter.setPen(Qt.PenStyle.NoPen)
            parts = (
                (time_span(player), colour("border")),
                (player.duration, colour("accent", 0.4)),
                (player.time, colour("accent")),
            )
            for end, fill in parts:
                painter.setBrush(fill)
                painter.drawRoundedRect(QRectF(_INSET, _TRACK - 2.5, self.x_of(end) - _INSET, 5), 2.5, 2.5)
            for time, name in self._events:
                painter.setBrush(colour(name))
                painter.drawRoundedRect(QRectF(self.x_of(time) - 1.5, _TRACK - 7, 3, 14), 1.5, 1.5)
            painter.setPen(QPen(colour("accent" if player.stage else "disabled"), 2))
            painter.setBrush(colour("panel"))
            painter.drawEllipse(QPointF(self.x_of(player.time), _TRACK), 6, 6)

    def _paint_scale(self, painter: QPainter) -> None:
        font = self.font()
        font.setPixelSize(10)
        painter.setFont(font)
        painter.setPen(self._theme.colour("muted" if self._player.stage else "disabled"))
        for time, text in time_ticks(time_span(self._player), self.width() - 2 * _INSET):
            painter.drawText(QRectF(self.x_of(time) - 30, _TRACK + 7, 60, 13), Qt.AlignmentFlag.AlignCenter, text)

    def _follow_time(self) -> None:
        """The scale is repainted only when it changes."""
        player, before = self._player, self._drawn
        self._drawn = (time_span(player), round(2 * self.x_of(player.time)), round(self.x_of(player.duration)))
        if self._drawn != before:
            self.update(0, 0, self.width(), _SCALE_TOP if self._drawn[:1] == before[:1] else self.height())

    def _follow_run(self) -> None:
        stage = self._player.stage
        self._events = set(_events(stage.layout.scenario)) if stage else set()
        self.setEnabled(stage is not None)
        self.update()
