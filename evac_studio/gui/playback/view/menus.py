"""The actions and menus that choose what the 3D view shows. The menu bar and the pane's own bar share them."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu

from evac_studio.gui.core.shell import Shell
from evac_studio.gui.playback.player import Player
from evac_studio.gui.playback.view.canvas import ViewCanvas
from evac_studio.gui.playback.view.navigation import Navigation
from evac_studio.gui.toolkit.widgets import without_mnemonics
from evac_studio.render.replay import offered_maps, offered_overlays
from evac_studio.render.scene.figures import colouring_of

SECTION = "3d"
CAMERAS = {
    "orbit": ("Orbit", "Turn the building like a model on a table", "Alt+1"),
    "top": ("Top", "Look straight down, to scale, with north up", "Alt+2"),
    "perspective": ("Perspective", "A wide lens that can walk through the rooms", "Alt+3"),
}
_STOREYS = {
    "auto": ("Automatic", "Pull a few storeys apart, lay more side by side, and see through a tower"),
    "apart": ("Pulled apart", "Lift each storey clear of the one below"),
    "side_by_side": ("Side by side", "Lay all storeys out in rows"),
    "stacked": ("As built", "Every storey at its true height"),
    "see_through": ("See-through", "As built, with storeys of glass, to show the queues on the stairs"),
    "single": ("Current storey only", "Only the storey that the plan shows"),
}
_SWITCHES = {
    "low_walls": ("Cut walls low", "Cut the walls at waist height, to see into the rooms", "walls-low"),
    "smoke": ("Smoke", "The smoke of a run that has any", ""),
    "labels": ("Labels", "Names of exits and storeys, and the levels of contour lines", ""),
    "captions": ("Clock and legends", "The clock, the counts and the legends in the picture", ""),
}
_SPREAD_STEP = 1.3


class ViewMenus(QObject):
    def __init__(self, shell: Shell, player: Player, canvas: ViewCanvas, navigation: Navigation) -> None:
        super().__init__(canvas)
        self._shell, self._player, self._view = shell, player, player.view
        self._canvas, self._navigation = canvas, navigation
        self._add_cameras()
        self._add_storeys()
        self.colours, self.maps, self.overlays, self.viewpoints = (
            self._changing_menu(title, fill)
            for title, fill in (
                ("Colour people by", self._fill_colours),
                ("Floor map", self._fill_maps),
                ("Overlays", self._fill_overlays),
                ("Viewpoints", self._fill_viewpoints),
            )
        )
        for name, (text, tip, icon) in _SWITCHES.items():
            self._add(name, "View", text, partial(self._switch, name), tip=tip, icon=icon, checked=True)
        self._view.settings_changed.connect(self._show_settings)
        self._show_settings()

    def _add(self, name: str, menu: str, text: str, handler: Callable[..., object], **more: Any) -> QAction:
        return self._shell.add_action(name, menu, text, handler, section=SECTION, **more)

    def _add_cameras(self) -> None:
        group = QActionGroup(self)
        for kind, (text, tip, keys) in CAMERAS.items():
            choose = partial(self._choose, "camera", kind)
            style = {"tip": tip, "icon": f"camera-{kind}", "shortcut": keys, "checked": False}
            group.addAction(self._add(f"camera_{kind}", "View/3D camera", text, choose, **style))
        for name, text, handler, tip, icon, keys in (
            (
                "show_all",
                "Show everything",
                self._navigation.show_all,
                "Bring the whole building into the 3D view",
                "fit",
                "Alt+0",
            ),
            (
                "save_viewpoint",
                "Save viewpoint",
                self._save_viewpoint,
                "Keep this view, as a stop on a video's path",
                "",
                "Alt+9",
            ),
        ):
            self._shell.add_action(
                name, "View/3D camera", text, handler, tip=tip, icon=icon, shortcut=keys, section="places"
            )

    def _add_storeys(self) -> None:
        group = QActionGroup(self)
        for mode, (text, tip) in _STOREYS.items():
            choose = partial(self._choose, "storeys", mode)
            group.addAction(self._add(f"storeys_{mode}", "View/3D storeys", text, choose, tip=tip, checked=False))
        for name, text, factor in (
            ("wider", "Further apart", _SPREAD_STEP),
            ("closer", "Closer together", 1 / _SPREAD_STEP),
        ):
            tip = "Change the gap between storeys that are pulled apart"
            self._shell.add_action(
                f"storeys_{name}", "View/3D storeys", text, partial(self._spread, factor), tip=tip, section="gap"
            )
        self.storeys = self._shell.menus.menu("View/3D storeys")

    def _changing_menu(self, title: str, fill: Callable[[QMenu], None]) -> QMenu:
        """Its entries depend on the run, so they are made whenever it opens."""
        menu = self._shell.menus.menu(f"View/{title}", SECTION)

        def refill() -> None:
            menu.clear()
            fill(menu)
            if menu.isEmpty():
                menu.addAction("Run the scenario first").setEnabled(False)

        menu.aboutToShow.connect(refill)
        return menu

    def _choose(self, name: str, value: str, _: bool) -> None:
        self._view.change(**{name: value})
        self._view.look(None)

    def _switch(self, name: str, on: bool) -> None:
        self._view.change(**{name: on})

    def _spread(self, factor: float) -> None:
        self._view.change(storeys="apart", spread=min(max(self._view.settings.spread * factor, 0.1), 4.0))

    def _save_viewpoint(self) -> None:
        if scene := self._canvas.scene:
            self._view.set_saved((*self._view.saved, scene.lens.viewpoint))
            self._shell.status(f"Saved as viewpoint {len(self._view.saved)}. A video can pass through two or more.")

    def _fill_colours(self, menu: QMenu) -> None:
        if stage := self._player.stage:
            shown = colouring_of(stage, self._view.settings.colouring)
            for legend in stage.colourings:
                _entry(menu, legend.title, legend is shown, partial(self._view.change, colouring=legend.key))

    def _fill_maps(self, menu: QMenu) -> None:
        if stage := self._player.stage:
            maps, chosen = offered_maps(stage), self._view.settings.map
            _entry(menu, "None", all(each.key != chosen for each in maps), partial(self._player.show_map, None))
            for index, legend in enumerate(maps):
                if index in (0, len(stage.maps)):
                    menu.addSeparator()
                _entry(menu, legend.title, legend.key == chosen, partial(self._player.show_map, legend.key))

    def _fill_overlays(self, menu: QMenu) -> None:
        for key, title in offered_overlays(self._player.stage).items() if self._player.stage else ():
            is_shown = key in self._view.settings.overlays
            _entry(menu, title, is_shown, partial(self._player.show_overlay, key, not is_shown))

    def _fill_viewpoints(self, menu: QMenu) -> None:
        menu.addAction(self._shell.actions["save_viewpoint"])
        menu.addSeparator()
        for number, viewpoint in enumerate(self._view.saved, 1):
            _entry(menu, f"Viewpoint {number}", None, partial(self._navigation.fly, viewpoint))
        if self._view.saved:
            menu.addSeparator()
            _entry(menu, "Remove the last", None, partial(self._view.set_saved, self._view.saved[:-1]))
            _entry(menu, "Remove all", None, partial(self._view.set_saved, ()))

    def _show_settings(self) -> None:
        settings, actions = self._view.settings, self._shell.actions
        actions[f"camera_{settings.camera}"].setChecked(True)
        actions[f"storeys_{settings.storeys}"].setChecked(True)
        for name in _SWITCHES:
            actions[name].setChecked(getattr(settings, name))


def _entry(menu: QMenu, text: str, checked: bool | None, handler: Callable[[], object]) -> None:
    action = menu.addAction(without_mnemonics(text))
    action.setCheckable(checked is not None)
    action.setChecked(bool(checked))
    action.triggered.connect(lambda: handler())
