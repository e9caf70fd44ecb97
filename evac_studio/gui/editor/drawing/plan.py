"""Whole floors: their objects in order, the picture to trace, and outlines for ghosts and selections."""

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF

from evac_studio.gui.core.document import Ref
from evac_studio.gui.editor.drawing.pen import Pen
from evac_studio.gui.editor.drawing.symbols import draw_item, draw_landing
from evac_studio.gui.editor.drawing.underlay import paint_underlay
from evac_studio.gui.editor.model.outlines import Bounds, cropped
from evac_studio.gui.editor.model.sheet import Sheet
from evac_studio.scenario.building import Area
from evac_studio.scenario.shapes import Named

# With more wall segments than this across the view, walls are drawn as hairlines, which is ten times as quick.
_MOST_SOLID_SEGMENTS = 4000
# Panning draws narrow strips, and must not pay for the whole of a large object each time.
_MOST_SEGMENTS_UNCROPPED = 200


class Drawing:
    """A sheet, ready to be painted again and again."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        ground = [ref.kind == "areas" and ref not in sheet.landing_areas for ref in sheet.refs]
        self._is_ground = np.array(ground, dtype=bool)

    @cached_property
    def _lines(self) -> list[QLineF]:
        return [QLineF(*row) for row in self.sheet.segments.reshape(-1, 4).tolist()]

    def paint_ground(self, pen: Pen, bounds: Bounds) -> None:
        """The floor areas in `bounds`, and the picture to trace."""
        sheet = self.sheet
        for item in self._pieces(self._is_ground, bounds):
            draw_item(pen, sheet, item)
        if sheet.floor.underlay:
            paint_underlay(pen, sheet.floor.underlay)

    def paint_objects(self, pen: Pen, bounds: Bounds, view: Bounds) -> None:
        """All else in `bounds`. The whole `view` decides the level of detail, so that its parts match."""
        sheet = self.sheet
        wall_rows = sheet.is_wall[sheet.owners]
        hairlines = wall_rows[sheet.segments_in(view)].sum() > _MOST_SOLID_SEGMENTS
        if hairlines:
            pen.use("wall")
            self._segments(pen, bounds, wall_rows)
        for item in self._pieces(~self._is_ground & ~(sheet.is_wall & hairlines), bounds):
            draw_landing(pen, item) if isinstance(item, Area) else draw_item(pen, sheet, item)

    def _pieces(self, chosen: NDArray[np.bool_], bounds: Bounds) -> Iterator[Named]:
        sheet = self.sheet
        for index in np.flatnonzero(chosen & sheet.in_view(bounds)):
            item = sheet.items[sheet.refs[index]]
            if sheet.sizes[index] <= _MOST_SEGMENTS_UNCROPPED:
                yield item
            else:
                yield from cropped(item, sheet.geometry(item), bounds)

    def rows_of(self, refs: Iterable[Ref]) -> NDArray[np.bool_]:
        """Which segments belong to `refs`."""
        wanted = set(refs)
        return np.array([ref in wanted for ref in self.sheet.refs], dtype=bool)[self.sheet.owners]

    def paint_outlines(
        self, pen: Pen, bounds: Bounds, rows: NDArray[np.bool_], colour: str, width: float, opacity: float = 1.0
    ) -> None:
        pen.use(colour, width if rows.sum() <= _MOST_SOLID_SEGMENTS else 1.0, opacity=opacity)
        self._segments(pen, bounds, rows)

    def _segments(self, pen: Pen, bounds: Bounds, rows: NDArray[np.bool_]) -> None:
        near = self.sheet.segments_in(bounds)
        pen.lines([self._lines[row] for row in near[rows[near]].tolist()])
