"""The list of a drawing's layers, each with a choice of role."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QIcon, QPixmap, QWheelEvent
from PySide6.QtWidgets import QComboBox, QHeaderView, QTreeWidget, QTreeWidgetItem

from evac_studio.formats.drawing import ROLES, Drawing, Role
from evac_studio.gui.importing.painting import ROLE_COLOURS
from evac_studio.gui.toolkit.widgets import configured


class _RoleBox(QComboBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling through the list must not change the roles that pass under the pointer."""
        event.ignore()


class LayerList(QTreeWidget):
    """A role chosen for one of several selected layers goes to all of them."""

    roles_changed = Signal()
    picked = Signal(str)

    def __init__(self, drawing: Drawing, roles: dict[str, Role], colours: dict[str, str]) -> None:
        super().__init__()
        self.setRootIsDecorated(False)
        self.setHeaderLabels(["Layer", "Shapes", "Role"])
        self.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        self.boxes: dict[str, QComboBox] = {}
        icons = {role: _swatch(colours[ROLE_COLOURS[role]]) for role in ROLES}
        for name in sorted(roles, key=lambda name: (ROLES.index(roles[name]), name.casefold())):
            item = QTreeWidgetItem(self, [name, f"{len(drawing.layers[name].shapes):,}"])
            item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            box = self.boxes[name] = configured(_RoleBox(), accessibleName=f"Role of {name}")
            for role in ROLES:
                box.addItem(icons[role], role.capitalize())
            box.setCurrentIndex(ROLES.index(roles[name]))
            box.activated.connect(self._choose)
            self.setItemWidget(item, 2, box)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.setColumnWidth(1, 60)
        self.setColumnWidth(2, 112)
        self.itemSelectionChanged.connect(self._pick)

    @property
    def roles(self) -> dict[str, Role]:
        return {name: ROLES[box.currentIndex()] for name, box in self.boxes.items()}

    def show_roles(self, roles: dict[str, Role]) -> None:
        for name, box in self.boxes.items():
            box.setCurrentIndex(ROLES.index(roles[name]))

    def _choose(self, index: int) -> None:
        selected = [self.boxes[item.text(0)] for item in self.selectedItems()]
        if self.sender() in selected:
            for box in selected:
                box.setCurrentIndex(index)
        self.roles_changed.emit()

    def _pick(self) -> None:
        selected = self.selectedItems()
        self.picked.emit(selected[-1].text(0) if selected else "")


def _swatch(colour: str) -> QIcon:
    pixmap = QPixmap(10, 10)
    pixmap.fill(QColor(colour))
    return QIcon(pixmap)
