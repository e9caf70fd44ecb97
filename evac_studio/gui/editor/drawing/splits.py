"""The shares of routing `fixed_split` on the plan."""

from evac_studio.gui.editor.drawing.pen import Pen
from evac_studio.gui.editor.drawing.symbols import draw_arrow
from evac_studio.gui.editor.model.outlines import between
from evac_studio.gui.editor.model.sheet import Sheet
from evac_studio.gui.editor.model.splits import goals
from evac_studio.scenario.parts.stagewise import FixedSplit


def paint_splits(pen: Pen, sheet: Sheet, routing: object) -> None:
    """Each split of this floor has its number, as in the property panel, and an arrow for each way."""
    for number, split in enumerate(routing.splits if isinstance(routing, FixedSplit) else (), 1):
        if split.floor == sheet.floor.id:
            for goal, share in goals(sheet, split):
                draw_arrow(pen, split.at, goal, "accent")
                pen.caption(share, pen.caption_box(share, pen.camera.pixel(between(split.at, goal))), "accent", "floor")
            pen.caption(str(number), pen.caption_box(str(number), pen.camera.pixel(split.at)), "on_accent", "accent")
