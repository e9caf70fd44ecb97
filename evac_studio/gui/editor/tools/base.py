"""What every tool gets from the canvas, and may answer."""

from dataclasses import dataclass
from typing import ClassVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from evac_studio.gui.editor.drawing.pen import Pen
from evac_studio.gui.editor.model.snapping import Snapper
from evac_studio.gui.editor.workbench import Workbench
from evac_studio.scenario.base import Frozen
from evac_studio.scenario.shapes import Point

# How near the pointer must come to something, to hit it or snap to it.
REACH_PIXELS = 9


@dataclass(frozen=True)
class Pointer:
    """The mouse on the plan. `dragging` turns true once it has moved some way with the button held."""

    point: Point
    snapper: Snapper
    shift: bool = False
    control: bool = False
    dragging: bool = False

    @property
    def reach(self) -> float:
        return self.snapper.reach


class Tool:
    """`name` is also the icon's. `options` are shown as a form below the tool buttons."""

    name: ClassVar[str]
    title: ClassVar[str]
    tip: ClassVar[str]
    shortcut: ClassVar[str]
    options: Frozen | None = None
    cursor = Qt.CursorShape.CrossCursor

    def __init__(self, bench: Workbench) -> None:
        self.bench = bench
        self.reset()

    def reset(self) -> None:
        """Drop the gesture under way."""

    @property
    def busy(self) -> bool:
        """Whether a gesture is under way."""
        return False

    @property
    def hint(self) -> str:
        """What the tool expects next."""
        return self.tip

    @property
    def lift(self) -> Point:
        """How far the selection is being dragged."""
        return 0.0, 0.0

    @property
    def note(self) -> str:
        """What stands below the options."""
        return ""

    @property
    def hidden_options(self) -> tuple[str, ...]:
        """Those that do not apply, given the others."""
        return ()

    def choices(self) -> dict[str, list[str]]:
        """The values on offer for those options that depend on the document."""
        return {}

    def press(self, pointer: Pointer) -> None: ...

    def move(self, pointer: Pointer) -> None: ...

    def release(self, pointer: Pointer) -> None: ...

    def double_click(self, pointer: Pointer) -> None:
        """Takes the place of the second `press`; no `release` follows."""

    def leave(self) -> None:
        """The pointer left the canvas, so previews that follow it go."""
        if not self.busy:
            self.reset()

    def finish(self) -> None:
        """Enter or the right button."""
        self.reset()

    def wants_key(self, event: QKeyEvent) -> bool:
        """Whether the key goes to `key` even if it is some action's shortcut."""
        return False

    def key(self, event: QKeyEvent) -> None: ...

    def paint(self, pen: Pen) -> None: ...
