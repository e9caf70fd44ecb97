"""Undo and redo, the clipboard, and selecting, locking and hiding."""

import json
from collections.abc import Iterable
from functools import partial

from PySide6.QtCore import QMimeData, QRectF
from PySide6.QtGui import QGuiApplication, QKeySequence

from evac_studio.errors import InputError
from evac_studio.gui.core.document import Ref
from evac_studio.gui.editor.commands.base import Commands
from evac_studio.gui.editor.model import copying, edits, reshaping, storeys
from evac_studio.gui.editor.model.outlines import KIND_OF, Move, bounds_of, centre_of, tidy
from evac_studio.scenario.shapes import Named, Point

_MIME_TYPE = "application/x-evac-studio-objects-1"
_COPY_OFFSET = 0.5


class History(Commands):
    section = "history"

    def add_actions(self) -> None:
        history = self.document.history
        self._undo = self.offer("undo", "Undo", history.undo, "Take back the last edit", "Ctrl+Z", "undo")
        self._redo = self.offer("redo", "Redo", history.redo, "Make the edit again", "Ctrl+Y", "redo")
        self._redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
        for action in (self._undo, self._redo):
            self.shell.add_to_toolbar(action, group=self.section)
        history.indexChanged.connect(self._name_steps)
        self._name_steps()

    def _name_steps(self) -> None:
        history = self.document.history
        for action, verb, step in ((self._undo, "Undo", history.undoText()), (self._redo, "Redo", history.redoText())):
            action.setEnabled(bool(step))
            action.setText(f"{verb} {step[:1].lower()}{step[1:]}".strip())


class Clipboard(Commands):
    section = "clipboard"

    def add_actions(self) -> None:
        self.on_selection("cut", "Cut", self._cut, "Move the selection to the clipboard", "Ctrl+X", "cut")
        self.on_selection("copy", "Copy", self._copy, "Copy, also for another storey or window", "Ctrl+C", "copy")
        self.offer("paste", "Paste", self._paste, "Add the copied objects to this storey", "Ctrl+V", "paste")
        self.on_selection("duplicate", "Duplicate", self._duplicate, "Make a copy beside the selection", "Ctrl+D")
        self.on_selection("delete", "Delete", self._delete, "Delete the selection", "Del", "delete")
        self.shell.actions["delete"].setShortcuts([QKeySequence("Del"), QKeySequence("Backspace")])

    def _copy(self) -> None:
        data = QMimeData()
        data.setData(_MIME_TYPE, self.clip().model_dump_json(by_alias=True, exclude_none=True).encode())
        QGuiApplication.clipboard().setMimeData(data)

    def _cut(self) -> None:
        self._copy()
        self._remove(f"Cut {edits.describe(self.selected())}", list(map(edits.ref_of, self.clip().drawn())))

    def _delete(self) -> None:
        locked = self.bench.sheet.locked
        refs = [ref for ref in self.document.selection if ref not in locked]
        if not refs:
            raise InputError("The selection is locked. Unlock it in the object tree first.")
        self._remove(f"Delete {edits.describe(refs)}", refs)

    def _remove(self, text: str, refs: list[Ref]) -> None:
        """Doors that are left without any wall go too."""
        sheet = self.bench.sheet
        rest = self.bench.worked_out(lambda: storeys.without(sheet.scenario, [*refs, *sheet.orphans(refs)]), len(refs))
        self.document.edit(text, rest, select=[])

    def _paste(self) -> None:
        """In the same place, which suits another storey, unless that is out of sight."""
        data = QGuiApplication.clipboard().mimeData()
        if not (data and data.hasFormat(_MIME_TYPE)):
            raise InputError("The clipboard holds no objects. Copy some first.")
        source = copying.Clip.model_validate(json.loads(bytes(data.data(_MIME_TYPE).data())))
        self.add_copies("Paste", source, [self._into_view(source) or self._free_place(source)])

    def _duplicate(self) -> None:
        source = self.clip()
        self.add_copies("Duplicate", source, [self._free_place(source)])

    def _into_view(self, source: copying.Clip) -> Move | None:
        canvas, box = self.editor.canvas, bounds_of(source.drawn())
        view = canvas.camera.bounds(QRectF(canvas.rect()))
        if not box or (box[0] <= view[2] and box[1] <= view[3] and box[2] >= view[0] and box[3] >= view[1]):
            return None
        return reshaping.shift(*(round(to - at) for to, at in zip(centre_of(view), centre_of(box), strict=True)))

    def _free_place(self, source: copying.Clip) -> Move:
        """A copy never hides exactly on top of its twin."""

        def corners(items: Iterable[Named], offset: float = 0.0) -> set[tuple[str, Point]]:
            return {
                (KIND_OF[type(item)], tidy((x + offset, y - offset))) for item in items for x, y in item.vertices()[:1]
            }

        taken, offset = corners([*self.bench.sheet.items.values(), *self.document.scenario.lifts]), 0.0
        while (wanted := corners(source.drawn(), offset)) and wanted <= taken:
            offset += _COPY_OFFSET
        return reshaping.shift(offset, -offset)


class Selecting(Commands):
    section = "select"

    def add_actions(self) -> None:
        lock, hide = partial(self._flag, "locked", "Lock"), partial(self._flag, "hidden", "Hide")
        self.offer("select_all", "Select all", self._select_all, "Select everything on this storey", "Ctrl+A")
        self.on_selection("lock", "Lock", lock, "Protect the selection from the mouse", "Ctrl+L", "lock")
        self.on_selection("hide", "Hide", hide, "Hide the selection on the plan", "Shift+H", "eye-off")
        self.offer("unlock_all", "Unlock and show all", self._unflag, "Lift every lock, and hide nothing", "", "unlock")

    def _select_all(self) -> None:
        self.editor.use("select")
        sheet = self.bench.sheet
        self.document.select(ref for ref in sheet.refs if ref not in sheet.locked)

    def _flag(self, flag: edits.Flag, verb: str) -> None:
        refs = [ref for ref in self.document.selection if ref.kind != "floors"]
        scenario = edits.with_flag(self.document.scenario, flag, refs, True)
        self.document.edit(f"{verb} {edits.describe(refs)}", scenario, select=[])

    def _unflag(self) -> None:
        workspace = self.document.scenario.workspace.changed(locked=(), hidden=())
        self.document.edit("Unlock and show all", self.document.scenario.changed(workspace=workspace))
