"""The 3D pane: a bar of view choices, the canvas, and a notice about what it shows."""

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtWidgets import (
    QMenu,
    QToolBar,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from evac_studio.gui.core.shell import Shell
from evac_studio.gui.playback.player import Player
from evac_studio.gui.playback.view.canvas import ViewCanvas
from evac_studio.gui.playback.view.menus import CAMERAS, ViewMenus
from evac_studio.gui.playback.view.navigation import Navigation
from evac_studio.gui.playback.view.notice import Notice
from evac_studio.gui.playback.view.storey_bar import StoreyBar
from evac_studio.gui.toolkit.widgets import row

_WIDTH_FOR_TEXTS = 580


class ViewPane(QWidget):
    def __init__(self, shell: Shell, player: Player) -> None:
        super().__init__()
        self._shell, self._player = shell, player
        self.canvas = ViewCanvas(shell, player)
        self.navigation = Navigation(shell, player, self.canvas)
        self.menus = ViewMenus(shell, player, self.canvas, self.navigation)
        self.notice = Notice(self.canvas, player, shell.theme)
        self.storey_bar = StoreyBar(shell, self.canvas, self.navigation)
        self._menu_buttons: list[QToolButton] = []
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self._bar())
        beside = row(None, self.canvas, self.storey_bar, spacing=0)
        beside.setStretch(0, 1)
        column.addLayout(beside, 1)
        self.canvas.installEventFilter(self)
        shell.theme.changed.connect(self._follow_editor)
        shell.document.floor_changed.connect(self._follow_editor)
        self._follow_editor()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self.notice.place()
            styles = Qt.ToolButtonStyle
            style = (
                styles.ToolButtonTextBesideIcon
                if self.canvas.width() >= _WIDTH_FOR_TEXTS
                else styles.ToolButtonIconOnly
            )
            for button in self._menu_buttons:
                button.setToolButtonStyle(style)
        return False

    def _bar(self) -> QToolBar:
        bar, actions = QToolBar(iconSize=QSize(18, 18)), self._shell.actions
        bar.addActions([*(actions[f"camera_{kind}"] for kind in CAMERAS), actions["show_all"]])
        bar.addSeparator()
        bar.addAction(actions["low_walls"])
        bar.addWidget(self._menu_button("Storeys", "storeys-apart", "How the storeys are laid out", self.menus.storeys))
        bar.addSeparator()
        bar.addWidget(self._menu_button("People", "palette", "What people are coloured by", self.menus.colours))
        bar.addWidget(self._menu_button("Map", "floor-map", "The map on the floors", self.menus.maps))
        bar.addWidget(self._menu_button("Overlays", "routes", "Routes, trails and other lines", self.menus.overlays))
        return bar

    def _menu_button(self, text: str, icon: str, tip: str, menu: QMenu) -> QToolButton:
        button = QToolButton()
        button.setText(text)
        button.setToolTip(f"<b>{text}</b><br>{tip}")
        button.setStatusTip(tip)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        button.setIconSize(QSize(18, 18))
        button.setMenu(menu)
        self._shell.theme.set_icon(button, icon)
        self._menu_buttons.append(button)
        return button

    def _follow_editor(self) -> None:
        """A camera that looks at one storey alone goes up or down with it."""
        view, document = self._player.view, self._shell.document
        left = next((each for each in document.scenario.floors if each.id == view.settings.floor), document.floor)
        view.change(dark=self._shell.theme.dark, floor=document.floor_id)
        if view.viewpoint and view.settings.storeys == "single" and left is not document.floor:
            view.look(view.viewpoint.moved((0, 0, document.floor.elevation - left.elevation)))
