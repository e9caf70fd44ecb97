"""The canvas's picture: cached layers of the floor and the selection, with labels above them."""

from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtCore import QRect
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QWidget

from evac_studio.gui.editor.drawing.camera import Camera
from evac_studio.gui.editor.drawing.guides import paint_grid
from evac_studio.gui.editor.drawing.labels import Labels
from evac_studio.gui.editor.drawing.layer import Layer
from evac_studio.gui.editor.drawing.pen import Pen
from evac_studio.gui.editor.drawing.plan import Drawing
from evac_studio.gui.editor.drawing.splits import paint_splits
from evac_studio.gui.editor.drawing.underlay import paint_line_underlay, paint_proposed_flights
from evac_studio.gui.editor.workbench import Workbench
from evac_studio.scenario.shapes import Point

_FINEST_GRID_PIXELS = 8
# Symbols reach this many pixels past their geometry.
_OVERHANG = 16
_GHOST_KINDS = ("areas", "walls", "stairs")


class Picture:
    def __init__(self, canvas: QWidget, bench: Workbench) -> None:
        self._canvas, self._bench = canvas, bench
        self._floor, self._selection = Layer(canvas, self._draw_floor), Layer(canvas, self._draw_selection)
        self._drawing, self._labels = Drawing(bench.sheet), Labels(bench.sheet)
        self._ghost: Drawing | None = None
        self._ghost_rows = np.zeros(0, dtype=bool)
        self._selected_rows: np.ndarray | None = None
        bench.redrawn.connect(self._floor.invalidate)
        bench.redrawn.connect(self._forget_selection)
        bench.document.selection_changed.connect(self._forget_selection)

    def grid_step(self, camera: Camera) -> float:
        return self._bench.grid_step or camera.round_length(_FINEST_GRID_PIXELS, (1, 5))

    def paint(self, pen: Pen, lift: Point, overlays: Sequence[Callable[[Pen], None]] = ()) -> None:
        """`lift` displaces the selection."""
        camera = pen.camera
        if self._drawing.sheet is not self._bench.sheet:
            self._drawing, self._labels = Drawing(self._bench.sheet), Labels(self._bench.sheet)
        self._floor.paint(pen.painter, camera)
        for paint in overlays:
            paint(pen)
        if self._bench.document.selection:
            self._selection.paint(pen.painter, Camera(camera.left - lift[0], camera.top - lift[1], camera.scale))
        if self._bench.switches["labels"]:
            self._labels.paint(pen, self._canvas.rect())
        paint_splits(pen, self._bench.sheet, self._routing())

    def _routing(self) -> object:
        """That of the crowd selected, if it has its own, and else the scenario's."""
        document = self._bench.document
        own = [getattr(document.items[ref], "routing", None) for ref in document.selection[:1]]
        return next(filter(None, own), document.scenario.model.routing)

    def _forget_selection(self) -> None:
        self._selected_rows = None
        self._selection.invalidate()

    def _draw_floor(self, painter: QPainter, camera: Camera, area: QRect) -> None:
        pen, bounds = Pen(painter, camera, self._bench.shell.theme.colours), camera.bounds(area, _OVERHANG)
        self._drawing.paint_ground(pen, bounds)
        if self._bench.switches["grid"]:
            paint_grid(pen, area, self.grid_step(camera))
        if lines := self._bench.underlay_lines:
            paint_line_underlay(pen, lines, bounds)
            paint_proposed_flights(pen, lines.underlay.flights)
        if sheet := self._bench.ghost:
            if not (self._ghost and self._ghost.sheet is sheet):
                self._ghost = Drawing(sheet)
                self._ghost_rows = self._ghost.rows_of(ref for ref in sheet.refs if ref.kind in _GHOST_KINDS)
            self._ghost.paint_outlines(pen, bounds, self._ghost_rows, "grid", 3, 0.22)
        self._drawing.paint_objects(pen, bounds, camera.bounds(self._canvas.rect()))

    def _draw_selection(self, painter: QPainter, camera: Camera, area: QRect) -> None:
        pen, bounds = Pen(painter, camera, self._bench.shell.theme.colours), camera.bounds(area, _OVERHANG)
        if self._selected_rows is None:
            self._selected_rows = self._drawing.rows_of(self._bench.document.selection)
        self._drawing.paint_outlines(pen, bounds, self._selected_rows, "accent", 2.5)
        segments = self._drawing.sheet.segments[self._selected_rows]
        pen.use("accent", 2)
        for point in segments[(segments[:, 0] == segments[:, 1]).all(axis=1), 0][:2000].tolist():
            painter.drawEllipse(camera.pixel(point), 7, 7)
