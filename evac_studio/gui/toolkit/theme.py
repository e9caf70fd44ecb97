"""Light and dark colours, and icons drawn in them."""

import json
import tempfile
from functools import cache
from pathlib import Path
from string import Template

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction, QColor, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QAbstractButton, QApplication

from evac_studio.storage.shipped import RESOURCES

THEMES = ("light", "dark")

_Role = QPalette.ColorRole
_PALETTE = {
    "window": (_Role.Window,),
    "panel": (_Role.Base, _Role.Button, _Role.Light, _Role.ToolTipBase),
    "hover": (_Role.AlternateBase, _Role.Midlight),
    "border": (_Role.Mid, _Role.Dark),
    "text": (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText),
    "muted": (_Role.PlaceholderText,),
    "accent": (_Role.Highlight, _Role.Link, _Role.Accent),
    "on_accent": (_Role.HighlightedText,),
}
# Style sheets take pictures only from files: these icons, in these colours.
_SHEET_ICONS = {
    **dict.fromkeys(("chevron-down", "chevron-up"), "muted"),
    **dict.fromkeys(("tick", "minus"), "on_accent"),
    **dict.fromkeys(("step-back", "step", "plus"), "text"),
}


class Theme(QObject):
    """`colours` maps the names in resources/themes to `#rrggbb`."""

    changed = Signal()

    def __init__(self, name: str, parent: QObject) -> None:
        super().__init__(parent)
        self.name = ""
        self.colours: dict[str, str] = {}
        self.switch(name)

    @property
    def dark(self) -> bool:
        return self.name == "dark"

    def colour(self, name: str, opacity: float = 1.0) -> QColor:
        colour = QColor(self.colours[name])
        colour.setAlphaF(opacity)
        return colour

    def icon(self, name: str, colour: str = "text") -> QIcon:
        """resources/icons/NAME.svg in today's colours. See `set_icon` for one that follows the theme."""
        return _icon(name, self.colours[colour], self.colours["disabled"])

    def set_icon(self, target: QAction | QAbstractButton, name: str, colour: str = "text") -> None:
        target.setProperty("themed_icon", f"{name} {colour}")
        target.setIcon(self.icon(name, colour))

    def switch(self, name: str) -> None:
        self.name = name if name in THEMES else THEMES[0]
        self.colours = json.loads((RESOURCES / "themes" / f"{self.name}.json").read_text("utf-8"))
        self._style_application()
        window = self.parent()
        for target in (*window.findChildren(QAction), *window.findChildren(QAbstractButton)) if window else ():
            if isinstance(target, QAction | QAbstractButton) and (icon := target.property("themed_icon")):
                target.setIcon(self.icon(*icon.split()))
        self.changed.emit()

    def _style_application(self) -> None:
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        if application.property("theme") == self.name:
            return
        if application.property("theme") is None:
            application.setStyle("Fusion")
        application.setProperty("theme", self.name)
        application.setPalette(self._palette())
        pictures = {
            name.replace("-", "_"): _icon_file(name, self.colours[colour]) for name, colour in _SHEET_ICONS.items()
        }
        sheet = Template((RESOURCES / "themes" / "studio.qss").read_text("utf-8"))
        application.setStyleSheet(sheet.substitute(self.colours | pictures))

    def _palette(self) -> QPalette:
        palette = QPalette(self.colour("panel"), self.colour("window"))
        for name, roles in _PALETTE.items():
            for role in roles:
                palette.setColor(role, self.colour(name))
        for role in _PALETTE["text"]:
            palette.setColor(QPalette.ColorGroup.Disabled, role, self.colour("disabled"))
        return palette


def _svg(name: str, colour: str) -> bytes:
    return (RESOURCES / "icons" / f"{name}.svg").read_bytes().replace(b"currentColor", colour.encode())


@cache
def _icon(name: str, colour: str, disabled: str) -> QIcon:
    icon = QIcon()
    for mode, ink in ((QIcon.Mode.Normal, colour), (QIcon.Mode.Selected, colour), (QIcon.Mode.Disabled, disabled)):
        renderer = QSvgRenderer(_svg(name, ink))
        for size in (16, 20, 32, 40, 64):
            pixmap = QPixmap(size, size)
            pixmap.fill(Qt.GlobalColor.transparent)
            with QPainter(pixmap) as painter:
                renderer.render(painter)
            icon.addPixmap(pixmap, mode)
    return icon


@cache
def _picture_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="evac-studio-")


def _icon_file(name: str, colour: str) -> str:
    path = Path(_picture_folder().name) / f"{name}-{colour.lstrip('#')}.svg"
    path.write_bytes(_svg(name, colour))
    return path.as_posix()
