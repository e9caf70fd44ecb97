"""One example on the start page: its plan, its name and what it shows."""

import html
import re
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QImage, QPainter, QPainterPath, QPaintEvent, QPen
from PySide6.QtWidgets import QAbstractButton, QSizePolicy

from evac_studio.gui.editor.drawing.thumbnail import thumbnail
from evac_studio.gui.toolkit.theme import Theme
from evac_studio.gui.toolkit.widgets import configured, with_units_attached
from evac_studio.scenario.files import load

_PICTURE = QSize(300, 160)
_TEXT_HEIGHT = 96


@dataclass(frozen=True)
class Preview:
    title: str
    description: str
    picture: QImage


def preview_of(path: Path, colours: dict[str, str]) -> Preview:
    scenario = load(path)
    return Preview(scenario.name, scenario.description, thumbnail(scenario, _PICTURE, colours))


class Card(QAbstractButton):
    def __init__(self, name: str, theme: Theme) -> None:
        super().__init__()
        configured(self, objectName=name, cursor=Qt.CursorShape.PointingHandCursor)
        self._theme = theme
        self.preview = Preview(name.capitalize(), "", QImage())
        self.setAccessibleName(f"Run the example {name}")
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(_PICTURE.height() + _TEXT_HEIGHT)

    def show_preview(self, preview: Preview) -> None:
        self.preview = preview
        self.setToolTip(f"<p>{html.escape(preview.description)}</p>")
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        outline, colour = QPainterPath(), self._theme.colour
        outline.addRoundedRect(QRectF(self.rect()).adjusted(1, 1, -1, -1), 8, 8)
        lit = self.underMouse() or self.hasFocus()
        with QPainter(self) as painter:
            painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
            painter.fillPath(outline, colour("panel"))
            painter.setClipPath(outline)
            self._paint_picture(painter)
            painter.setClipping(False)
            painter.strokePath(outline, QPen(colour("accent" if lit else "border"), 2 if lit else 1))
            self._paint_words(painter)

    def _paint_picture(self, painter: QPainter) -> None:
        frame = QRectF(0, 0, self.width(), _PICTURE.height())
        painter.fillRect(frame, self._theme.colour("canvas"))
        target = QRectF(frame.topLeft(), _PICTURE.toSizeF().scaled(frame.size(), Qt.AspectRatioMode.KeepAspectRatio))
        target.moveCenter(frame.center())
        painter.drawImage(target, self.preview.picture)

    def _paint_words(self, painter: QPainter) -> None:
        room = QRectF(self.rect()).adjusted(12, _PICTURE.height() + 9, -12, -8)
        font = self.font()
        font.setBold(True)
        painter.setFont(font)
        painter.setPen(self._theme.colour("text"))
        painter.drawText(
            room, painter.fontMetrics().elidedText(self.preview.title, Qt.TextElideMode.ElideRight, int(room.width()))
        )
        room.setTop(room.top() + painter.fontMetrics().height() + 4)
        font = self.font()
        font.setPixelSize(11)
        painter.setFont(font)
        painter.setPen(self._theme.colour("muted"))
        words = re.findall(r"[^ \n]+", with_units_attached(self.preview.description))
        text = " ".join(words)
        while words and painter.boundingRect(room, Qt.TextFlag.TextWordWrap, text).height() > room.height():
            words.pop()
            text = " ".join(words).rstrip(".,:;") + "…"
        painter.drawText(room, Qt.TextFlag.TextWordWrap, text)
