"""Exits, doors and stairs that lead off the plan: how each looks when open, closed or burned."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from evac_studio.render import palette
from evac_studio.render.palette import Colour, Theme
from evac_studio.render.scene import meshes
from evac_studio.render.scene.building import DOOR_HEIGHT, RISER
from evac_studio.render.scene.meshes import Mesh
from evac_studio.simulation.frames import Frame, LineState, Stage
from evac_studio.space.layout import Layout
from evac_studio.space.shapes import left_of, strip, unit

_POST = 0.12
_PAD = 1.3


@dataclass(frozen=True, eq=False)
class Opening:
    """`kind` is that of a `frames.Line`. If one side of `line` is outdoors, it is the left, and `leads_out` is set."""

    id: str
    kind: str
    floor: int
    line: NDArray[np.float64]
    leads_out: bool
    open_at_start: bool


def find_openings(layout: Layout) -> list[Opening]:
    found = []
    for index, shape in enumerate(layout.floors):
        for kind, drawn in (("exit", shape.floor.exits), ("door", shape.floor.doors)):
            found += [
                _opening(layout, each.id, kind, index, layout.local(each.line), each.is_open(0)) for each in drawn
            ]
    for stair in layout.scenario.stairs:
        if not stair.end:
            index = layout.floor_index(stair.start.floor)
            found.append(_opening(layout, stair.id, "last_resort", index, layout.local(stair.start.line), True))
    return found


def _opening(layout: Layout, name: str, kind: str, floor: int, line: NDArray[np.float64], is_open: bool) -> Opening:
    beside = line.mean(axis=0) + np.outer([0.6, -0.6], left_of(unit(line[1] - line[0])))
    left, right = meshes.contains(layout.floors[floor].slab, beside) if kind != "door" else (True, True)
    return Opening(name, kind, floor, line[::-1] if left and not right else line, bool(left != right), is_open)


def states_of(openings: list[Opening], stage: Stage | None, frame: Frame | None) -> list[LineState]:
    """Without a run, as at the start."""
    if stage is None or frame is None:
        return [LineState.OPEN if each.open_at_start else LineState.CLOSED for each in openings]
    shut = {(str(stage.lines[each].kind), stage.lines[each].id): each for each in np.flatnonzero(frame.line_states)}
    lines = (shut.get((each.kind, each.id)) for each in openings)
    return [LineState.OPEN if line is None else LineState(frame.line_states[line]) for line in lines]


def colour_of(opening: Opening, state: LineState) -> Colour:
    if state != LineState.OPEN:
        return palette.CLOSED if state == LineState.CLOSED else palette.BURNED
    return palette.LAST_RESORT if opening.kind == "last_resort" else palette.EXIT


def opening_mesh(opening: Opening, state: LineState, wall_height: float, theme: Theme) -> Mesh:
    """On a floor at height 0."""
    colour = colour_of(opening, state)
    if opening.kind == "door":
        if state == LineState.CLOSED:
            return meshes.prism(strip(opening.line, -0.05, 0.05), 0, min(wall_height, DOOR_HEIGHT), colour)
        return meshes.sheet(strip(opening.line, -0.1, 0.1), 0.012, theme.door)
    parts = _frame(opening.line, 0.34 if wall_height > DOOR_HEIGHT else 0.2, colour)
    parts += _steps_away(opening, colour) if opening.kind == "last_resort" else _pad(opening, state, colour)
    if state != LineState.OPEN:
        parts.append(meshes.prism(strip(opening.line, -0.04, 0.04), 0, DOOR_HEIGHT, colour))
    return meshes.joined(parts)


def _frame(line: NDArray[np.float64], depth: float, colour: Colour) -> list[Mesh]:
    step = unit(line[1] - line[0]) * np.array([[-_POST], [_POST]])
    outer, inner = line + step, line - 0.1 * step
    posts = [strip(np.array(ends), 0.07 - depth, depth) for ends in zip(outer, inner, strict=True)]
    header = meshes.prism(strip(outer, 0.07 - depth, depth), DOOR_HEIGHT - 0.02, DOOR_HEIGHT + 0.16, colour)
    return [header, *(meshes.prism(post, 0, DOOR_HEIGHT, colour) for post in posts)]


def _pad(opening: Opening, state: LineState, colour: Colour) -> list[Mesh]:
    """A mat under the exit, with an arrow outward if there is an outside."""
    line = opening.line
    if not opening.leads_out:
        return [meshes.sheet(strip(line, -0.35, 0.35), 0.014, colour)]
    parts = [meshes.prism(strip(line, -0.1, _PAD), -0.1, 0.014, colour)]
    if state == LineState.OPEN:
        along = unit(line[1] - line[0])
        half = min(0.38, 0.4 * float(np.linalg.norm(line[1] - line[0])))
        chevron = np.array([(-half, 0.45), (0, 0.82), (half, 0.45), (half, 0.72), (0, 1.1), (-half, 0.72)])
        arrow = shapely.Polygon(line.mean(axis=0) + chevron @ np.array([along, left_of(along)]))
        parts.append(meshes.sheet(arrow, 0.03, palette.WHITE))
    return parts


def _steps_away(opening: Opening, colour: Colour) -> list[Mesh]:
    """A few steps that stand for the rest of the stair: down if it is outdoors, else up."""
    rise = -RISER if opening.leads_out else RISER
    parts = []
    for step in range(5):
        top, tread = 0.014 + step * rise, strip(opening.line, 0.3 * step, 0.3 * step + 0.3)
        light = 0.22 - 0.04 * step
        lid = (colour[0] + light, colour[1] + light, colour[2] + light, 1.0)
        parts.append(meshes.prism(tread, top - RISER, top, colour, lid))
    return parts
