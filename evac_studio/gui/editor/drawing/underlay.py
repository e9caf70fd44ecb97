"""The picture or the lines that are traced."""

import base64
import binascii
from collections.abc import Iterable
from functools import lru_cache

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QImage, QPainter

from evac_studio.gui.editor.drawing.pen import Pen
from evac_studio.gui.editor.model.line_underlay import UnderlayLines
from evac_studio.gui.editor.model.outlines import Bounds, Segment
from evac_studio.scenario.workspace import Underlay

# More segments than this are drawn without smoothing.
_MOST_SMOOTHED = 20_000


@lru_cache(maxsize=4)
def _picture(encoded: str) -> QImage:
    """Null if the data is no picture."""
    try:
        return QImage.fromData(base64.b64decode(encoded)).convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
    except (binascii.Error, ValueError):
        return QImage()


@lru_cache(maxsize=8)
def _prepared(encoded: str, halvings: int, on_dark: bool) -> QImage:
    """Shrunk smoothly, or thin lines would vanish. Paper turns dark on a dark plan, so that walls show on it."""
    picture, smooth = _picture(encoded), Qt.TransformationMode.SmoothTransformation
    prepared = picture.scaledToWidth(picture.width() >> halvings, smooth).copy()
    average = prepared.scaled(1, 1, mode=smooth).pixelColor(0, 0)
    if on_dark and (average.lightnessF() > 0.5 or average.alphaF() < 0.5):
        prepared.invertPixels()
    return prepared


def underlay_bounds(underlay: Underlay) -> Bounds:
    picture, (x, y) = _picture(underlay.image), underlay.position
    return x, y, x + underlay.width, y + underlay.width * picture.height() / max(picture.width(), 1)


def paint_underlay(pen: Pen, underlay: Underlay) -> None:
    left, bottom, right, top = underlay_bounds(underlay)
    target = QRectF(pen.camera.pixel((left, top)), pen.camera.pixel((right, bottom)))
    picture = _picture(underlay.image)
    if min(picture.width(), picture.height()) and target.height() >= 1:
        excess = picture.width() / max(target.width() * pen.painter.device().devicePixelRatioF(), 16)
        pen.painter.setOpacity(underlay.opacity)
        halvings, on_dark = max(int(excess).bit_length() - 1, 0), pen.colour("canvas").lightnessF() < 0.5
        pen.painter.drawImage(target, _prepared(underlay.image, halvings, on_dark))
        pen.painter.setOpacity(1.0)


def paint_line_underlay(pen: Pen, lines: UnderlayLines, bounds: Bounds) -> None:
    rows = lines.rows_in(bounds)
    pen.painter.setRenderHint(QPainter.RenderHint.Antialiasing, len(lines.segments) <= _MOST_SMOOTHED)
    for chosen, opacity in ((rows >= len(lines.walls), 0.3), (rows < len(lines.walls), 0.7)):
        pen.use("outline", opacity=opacity)
        pen.lines(lines.segments[rows[chosen]])
    pen.painter.setRenderHint(QPainter.RenderHint.Antialiasing)


def paint_proposed_flights(pen: Pen, flights: Iterable[tuple[Segment, Segment]]) -> None:
    pen.use("stair", 1.5, dashed=True)
    for first, last in flights:
        pen.fill([(*first, *reversed(last))], "stair", 0.12)
