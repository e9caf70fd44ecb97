"""The import commands, and files dropped on the window. The readers are loaded when first needed."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication, QWidget

from evac_studio.formats.ifc.model import is_building_model
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.editor.model.edits import ref_of, replaced
from evac_studio.gui.files.commands import Files
from evac_studio.gui.toolkit.tasks import Task

_PLANS = "*.ifc *.ifczip *.dxf *.wkt *.geojson *.json *.zip *.smv"
_TABLES, _PICTURES = "*.csv *.tsv *.txt", "*.png *.jpg *.jpeg *.pdf"
_DRAGS = (QEvent.Type.DragEnter, QEvent.Type.DragMove, QEvent.Type.Drop)


def install(shell: Shell) -> None:
    shell.provide(Importer(shell))


class Importer(QObject):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        add = partial(shell.add_action, section="import")
        plans = f"Drawings and pictures ({_PLANS} *.dwg {_PICTURES})"
        tip = "Make a scenario or another storey from IFC, DXF, WKT, GeoJSON, a JuPedSim zip or an FDS case"
        add(
            "import",
            "File",
            "Import drawing or IFC…",
            partial(self._ask, plans),
            tip=tip,
            icon="import",
            shortcut="Ctrl+I",
        )
        tip = "Add people to this storey from a CSV table with the columns x and y"
        add("import_positions", "File", "Import positions…", partial(self._ask, f"Tables ({_TABLES})"), tip=tip)
        add = partial(shell.add_action, section="underlay")
        tip = "Lay a PNG, JPEG or PDF under this storey to trace it"
        add("import_underlay", "Storey", "Import underlay…", partial(self._ask, f"Pictures ({_PICTURES})"), tip=tip)
        tip = "Click two points of the underlay and type their true distance"
        add("scale_underlay", "Storey", "Scale underlay", self._scale_underlay, tip=tip, icon="measure")
        add("remove_underlay", "Storey", "Remove underlay", self._remove_underlay, tip="Remove the traced picture")
        for signal in (shell.document.changed, shell.document.floor_changed):
            signal.connect(self._follow_underlay)
        self._follow_underlay()
        shell.window.setAcceptDrops(True)
        # The plan and text fields would keep a drop for themselves.
        for widget in (shell.window, *shell.window.findChildren(QWidget)):
            if widget.acceptDrops():
                widget.installEventFilter(self)

    def _follow_underlay(self) -> None:
        for name in ("scale_underlay", "remove_underlay"):
            self._shell.actions[name].setEnabled(self._shell.document.floor.underlay is not None)

    def _remove_underlay(self) -> None:
        document = self._shell.document
        document.edit(
            "Remove underlay",
            replaced(document.scenario, {ref_of(document.floor): document.floor.changed(underlay=None)}),
        )

    def _scale_underlay(self) -> None:
        from evac_studio.gui.importing.underlays import start_scaling

        start_scaling(self._shell)

    def _ask(self, kind: str) -> None:
        if path := self._shell.choose.to_open("Import", f"{kind};;All files (*)"):
            self.take(path)

    def take(self, path: Path) -> None:
        """Import any file, or open it if it is a scenario."""
        if _is_scenario(path):
            self._shell.find(Files).open(path)
        else:
            self._shell.run_task("Import", partial(_read, path), partial(self._offer, path))

    def _offer(self, path: Path, found: Any) -> None:
        from evac_studio.formats.pictures import is_picture

        if is_picture(path):
            from evac_studio.gui.importing import underlays

            underlays.offer(self._shell, path, found)
        elif is_building_model(path):
            from evac_studio.gui.importing.ifc_dialog import BuildingDialog

            BuildingDialog(self._shell, found).open()
        else:
            from evac_studio.gui.importing import plans

            plans.offer(self._shell, found)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() not in _DRAGS or not isinstance(event, QDropEvent) or QApplication.activeModalWidget():
            return False
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if not paths:
            return False
        # Accepting a move would let a file manager delete the original.
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        if event.type() == QEvent.Type.Drop:
            if len(paths) > 1:
                self._shell.status(f"Only {paths[0].name} is taken. Drop the other files one at a time.")
            # The program that the file came from waits until the drop returns.
            QTimer.singleShot(0, self, partial(self.take, paths[0]))
        return True


def _read(path: Path, task: Task) -> Any:
    from evac_studio.formats.pictures import is_picture, read_picture

    task.report("Reading the file")
    if is_picture(path):
        return read_picture(path)
    if is_building_model(path):
        from evac_studio.gui.importing.ifc_dialog import read_building

        return read_building(path, task)
    from evac_studio.gui.importing import plans

    return plans.read(path, task)


def _is_scenario(path: Path) -> bool:
    """GeoJSON files end in .json too."""
    if path.suffix.lower() != ".json":
        return False
    try:
        with path.open("rb") as file:
            start = file.read(2**16).replace(b"\0", b"")
    except OSError:
        return False
    return b'"floors"' in start and b'"Feature"' not in start
