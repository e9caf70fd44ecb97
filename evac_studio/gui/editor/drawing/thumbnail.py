"""A small picture of a scenario. It touches no widget, so it can be drawn on any thread."""

import numpy as np
import shapely
from PySide6.QtCore import QMarginsF, QRectF, QSize
from PySide6.QtGui import QImage, QPainter

from evac_studio.gui.editor.drawing.camera import Camera
from evac_studio.gui.editor.drawing.pen import Pen
from evac_studio.gui.editor.drawing.plan import Drawing
from evac_studio.gui.editor.drawing.symbols import draw_item
from evac_studio.gui.editor.model.sheet import Sheet
from evac_studio.scenario.crowd import Crowd
from evac_studio.scenario.scenario import Scenario

_SHARPNESS = 2
_MOST_DOTS = 2500


def thumbnail(scenario: Scenario, size: QSize, colours: dict[str, str]) -> QImage:
    """Of the floors with people or a fire, that with the most exits. They are dots, on a clear ground."""
    floor = max(scenario.floors, key=lambda floor: (bool(floor.crowds or floor.fires), len(floor.exits)))
    sheet = Sheet(scenario, floor.model_copy(update={"crowds": (), "counters": ()}))
    image = QImage(size * _SHARPNESS, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(_SHARPNESS)
    image.fill(0)
    if bounds := sheet.bounds:
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            room = QRectF(0, 0, size.width(), size.height()).marginsRemoved(QMarginsF(12, 12, 12, 12))
            pen, drawing = Pen(painter, Camera.fitting(bounds, room), colours), Drawing(sheet)
            drawing.paint_ground(pen, bounds)
            for crowd in floor.crowds:
                draw_item(pen, sheet, _scattered(crowd, _MOST_DOTS // len(floor.crowds) + 1))
            drawing.paint_objects(pen, bounds, bounds)
    return image


def _scattered(crowd: Crowd, most: int) -> Crowd:
    if not crowd.polygon:
        return crowd
    area = shapely.Polygon(crowd.polygon)
    count = min(round((crowd.density or 0) * area.area) if crowd.count is None else crowd.count, most)
    tried = np.random.default_rng(count).uniform(area.bounds[:2], area.bounds[2:], (8 * count, 2))
    inside = tried[shapely.contains_xy(area, *tried.T)][:count]
    return Crowd.model_construct(positions=tuple(map(tuple, inside.tolist())))
