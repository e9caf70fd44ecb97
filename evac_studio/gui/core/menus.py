"""The menu bar, which features fill section by section."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMainWindow, QMenu

# Sections that keep their place, whichever feature comes first. Any other goes where _FREE stands.
_FREE = "*"
_MENUS = {
    "File": ("open", "save", "import", "export", _FREE, "quit"),
    "Edit": ("history", "clipboard", "select", "transform", _FREE),
    "Draw": ("tools", _FREE),
    "Storey": (_FREE,),
    "View": ("panes", "zoom", "plan", _FREE, "panels", "theme"),
    "Run": (_FREE,),
    "Results": (_FREE,),
    "Help": (_FREE, "about"),
}


class Menus:
    def __init__(self, window: QMainWindow) -> None:
        self._menus: dict[str, QMenu] = {}
        self._ends: dict[tuple[str, str], QAction] = {}
        for title, sections in _MENUS.items():
            menu = self._menus[title] = QMenu("Resu&lts" if title == "Results" else f"&{title}", window)
            window.menuBar().addMenu(menu).setVisible(False)
            for section in sections:
                self._ends[title, section] = menu.addSeparator()

    def menu(self, path: str, section: str = "") -> QMenu:
        """The menu at a path such as `File/Export`. A new submenu goes into that section of its parent."""
        if path not in self._menus:
            parent, _, title = path.rpartition("/")
            self._menus[path] = QMenu(title, self.menu(parent, section))
            self.add(parent, section, self._menus[path].menuAction())
            self._ends[path, _FREE] = self._menus[path].addSeparator()
        return self._menus[path]

    def add(self, path: str, section: str, action: QAction) -> None:
        menu = self.menu(path, section)
        if (path, section) not in self._ends:
            self._ends[path, section] = menu.insertSeparator(self._ends[path, _FREE])
        menu.insertAction(self._ends[path, section], action)
        menu.menuAction().setVisible(True)
