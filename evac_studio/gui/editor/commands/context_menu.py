"""The plan's context menu."""

from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QMenu

from evac_studio.gui.core.document import Ref
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.editor.model import edits, reshaping
from evac_studio.gui.editor.model.sheet import OVERLAID, Edge
from evac_studio.gui.editor.plan_editor import PlanEditor
from evac_studio.gui.editor.tools.base import Pointer
from evac_studio.gui.editor.tools.select import SelectTool
from evac_studio.gui.toolkit.widgets import without_mnemonics
from evac_studio.scenario.building import Wall

_SECTIONS = (("cut", "copy", "paste", "duplicate", "delete"), ("rotate_90", "mirror_x", "array"), ("lock", "hide"))
_MOST_LISTED = 6


class ContextMenu(QObject):
    def __init__(self, shell: Shell, editor: PlanEditor) -> None:
        super().__init__(shell)
        self._shell, self._document, self._editor, self._bench = shell, shell.document, editor, editor.bench
        editor.canvas.menu_requested.connect(self._open)

    def _open(self, pointer: Pointer) -> None:
        self._editor.use("select")
        sheet, canvas = self._bench.sheet, self._editor.canvas
        here = sheet.at(pointer.point, pointer.reach)
        if here and here[0] not in self._document.selection:
            self._document.select(sheet.group(here[0]))
        menu = QMenu(canvas)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._offer_reshaping(menu, pointer)
        menu.addSeparator()
        for ref in here[:_MOST_LISTED] if len(here) > 1 else ():
            text = without_mnemonics(f"Select only {edits.noun(ref.kind)} {ref.id}")
            menu.addAction(text, partial(self._select_only, ref))
        for names in _SECTIONS:
            menu.addSeparator()
            menu.addActions([self._shell.actions[name] for name in names])
        menu.popup(canvas.mapToGlobal(canvas.camera.pixel(pointer.point).toPoint()))

    def _select_only(self, ref: Ref, *_: object) -> None:
        self._document.select([ref])

    def _offer_reshaping(self, menu: QMenu, pointer: Pointer) -> None:
        tool, selected = self._editor.tools["select"], self._bench.selected()
        assert isinstance(tool, SelectTool)
        near = self._bench.sheet.edges_near(pointer.point, pointer.reach, ("walls", "areas", "obstacles", *OVERLAID))
        edges = [edge for edge in near if edge.ref in selected]
        if tool.handle_at(pointer):
            menu.addAction("Remove vertex", lambda: tool.remove_vertex(pointer))
        elif edges:
            menu.addAction("Add vertex", lambda: tool.add_vertex(pointer))
        if wall := next((edge for edge in edges if edge.ref.kind == "walls"), None):
            menu.addAction("Remove this stretch of wall", partial(self._remove_stretch, wall))

    def _remove_stretch(self, edge: Edge, *_: object) -> None:
        wall = self._document.items[edge.ref]
        assert isinstance(wall, Wall)
        scenario = edits.replaced(self._document.scenario, {edge.ref: None})
        scenario, refs = edits.added(scenario, self._document.floor_id, reshaping.without_segment(wall, edge.segment))
        self._document.edit("Remove stretch of wall", scenario, select=refs)
