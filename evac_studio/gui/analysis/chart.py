"""The chart above a table."""

import html
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPen
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from evac_studio.gui.analysis.pages import Curve
from evac_studio.gui.toolkit.theme import Theme
from evac_studio.gui.toolkit.widgets import column


class Chart(QWidget):
    """Curves over time have a line at the replay's moment, and a click asks for another moment."""

    clicked = Signal(float)

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.names: list[str] = []
        self._key = QLabel(textFormat=Qt.TextFormat.RichText, wordWrap=True, indent=48)
        self._plot = pg.PlotWidget(enableMenu=False)
        self._plot.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._plot.hideButtons()
        self._plot.showGrid(x=True, y=True, alpha=0.3)
        self._plot.getPlotItem().setContentsMargins(4, 10, 14, 4)
        self._cursor = pg.InfiniteLine()
        self.setMinimumHeight(170)
        column(self, self._key, self._plot).setStretch(1, 1)

    def show_curves(self, quantity: str, curves: Sequence[tuple[str, QColor, Curve]], duration: float) -> None:
        self._begin("Time (s)", quantity, "Click to go to a moment")
        for _, colour, (times, values) in curves:
            pen = self._pen(colour, 2)
            self._plot.addItem(pg.PlotCurveItem(times, values, pen=pen, antialias=True, connect="finite"))
        self._cursor.setPen(self._pen(self._theme.colour("muted"), 1, Qt.PenStyle.DashLine))
        self._plot.addItem(self._cursor)
        times, values = (np.concatenate([[0], *(curve[axis] for *_, curve in curves)]) for axis in (0, 1))
        self._fit(max(times.max(), duration), np.nanmin(values), np.nanmax(values))
        self.names = [name for name, *_ in curves]
        self._key.setText(" &nbsp; ".join(_entry(name, colour) for name, colour, _ in curves))

    def show_histogram(self, quantity: str, histogram: Curve) -> None:
        edges, counts = histogram
        self._begin(quantity, "People", "")
        # The outline keeps the bar of a single person visible.
        used, gap, ink = counts > 0, 0.04 * np.diff(edges), self._theme.colour("accent")
        sides = {"x0": (edges[:-1] + gap)[used], "x1": (edges[1:] - gap)[used]}
        if used.any():
            self._plot.addItem(pg.BarGraphItem(**sides, height=counts[used], brush=ink, pen=self._pen(ink, 2)))
        self._fit(edges[-1], 0, counts.max())

    def set_time(self, time: float) -> None:
        self._cursor.setValue(time)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.names:
            point = self._plot.mapToScene(self._plot.mapFrom(self, event.position().toPoint()))
            self.clicked.emit(max(self._plot.getViewBox().mapSceneToView(point).x(), 0.0))

    def _begin(self, across: str, upward: str, tip: str) -> None:
        self.names = []
        self.setToolTip(tip)
        self._key.clear()
        self._plot.clear()
        self._plot.setBackground(self._theme.colour("panel"))
        for side, title in (("bottom", across), ("left", upward)):
            axis = self._plot.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setZValue(-1000)
            axis.setPen(self._theme.colour("disabled"))
            axis.setTextPen(self._theme.colour("muted"))
            axis.setStyle(maxTickLevel=0, hideOverlappingLabels=False)
            axis.setLabel(html.escape(title), color=self._theme.colours["text"])

    def _pen(self, colour: QColor, width: float, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
        """pyqtgraph's widths are in the screen's own pixels."""
        return QPen(pg.mkPen(colour, width=width * self.devicePixelRatioF(), style=style))

    def _fit(self, right: float, low: float, high: float) -> None:
        self._plot.setRange(xRange=(0, max(right, 1)), yRange=(low, 1.04 * high or 1), padding=0.025)


def _entry(name: str, colour: QColor) -> str:
    text = html.escape(name).replace(" ", "&nbsp;").replace("-", "&#8209;")
    return f'<span style="color:{colour.name()}">●</span>&nbsp;{text}'
