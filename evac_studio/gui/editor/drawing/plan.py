"""Whole floors: their objects in order, the picture to trace, and outlines for ghosts and selections."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from evac_studio.gui.core.document import Ref, by_ref
from evac_studio.gui.editor.drawing.pen import Pen
from evac_studio.gui.editor.drawing.symbols import (
    DETAILED_PIXELS,
    draw_item,
    draw_landing,
    use_small_opening,
    wall_pixels,
)
from evac_studio.gui.editor.drawing.underlay import paint_underlay
from evac_studio.gui.editor.model.edits import ref_of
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
        self._is_ground = sheet.marks({ref_of(area) for area in sheet.floor.areas} - sheet.landing_areas)
        is_door = sheet.marks(by_ref("doors", [door for door in sheet.floor.doors if not door.one_way]))
        self._door_widths = np.where(is_door, np.hypot(*(sheet.high - sheet.low)), np.inf)
        self._from_walls_on = np.logical_or.accumulate(sheet.is_wall)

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
        hairlines = sheet.is_wall[sheet.owners[sheet.segments_in(view)]].sum() > _MOST_SOLID_SEGMENTS
        # Walls without corners, and doors too small for detail, are drawn many in one call.
        together = sheet.is_wall & (hairlines | (sheet.sizes == 1))
        specks = self._door_widths < DETAILED_PIXELS / pen.camera.scale
        near = sheet.segments_in(bounds)
        singly = ~self._is_ground & ~together & ~specks
        self._paint_singly(pen, singly & ~self._from_walls_on, bounds)
        self._paint_walls(pen, near[together[sheet.owners[near]]], hairlines)
        use_small_opening(pen, "door")
        pen.lines(sheet.segments[near[specks[sheet.owners[near]]]])
        self._paint_singly(pen, singly & self._from_walls_on, bounds)

    def _paint_singly(self, pen: Pen, chosen: NDArray[np.bool_], bounds: Bounds) -> None:
        for item in self._pieces(chosen, bounds):
            draw_landing(pen, item) if isinstance(item, Area) else draw_item(pen, self.sheet, item)

    def _paint_walls(self, pen: Pen, rows: NDArray[np.intp], hairlines: bool) -> None:
        widths = np.ones(len(rows)) if hairlines else wall_pixels(pen, 2 * self.sheet.halves[rows])
        for width in np.unique(widths).tolist():
            pen.use("wall", width)
            pen.lines(self.sheet.segments[rows[widths == width]])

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
        return self.sheet.marks(refs)[self.sheet.owners]

    def paint_outlines(
        self, pen: Pen, bounds: Bounds, rows: NDArray[np.bool_], colour: str, width: float, opacity: float = 1.0
    ) -> None:
        pen.use(colour, width if rows.sum() <= _MOST_SOLID_SEGMENTS else 1.0, opacity=opacity)
        near = self.sheet.segments_in(bounds)
        pen.lines(self.sheet.segments[near[rows[near]]])
