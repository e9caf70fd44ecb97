"""Exits, doors, stairs that lead off the plan and those that shut: how each looks when open, closed or burned."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evac_studio.render import palette
from evac_studio.render.palette import Colour, Theme
from evac_studio.render.scene import meshes
from evac_studio.render.scene.building import DOOR_HEIGHT, RISER
from evac_studio.render.scene.meshes import Mesh
from evac_studio.scenario.building import Door
from evac_studio.simulation.frames import Frame, LineState, Stage
from evac_studio.space.geometry.layout import Layout
from evac_studio.space.geometry.shapes import left_of, strip, unit

_POST = 0.12
_PAD = 1.3


@dataclass(frozen=True, eq=False)
class Opening:
    """`kind` is that of a `frames.Line`. If one side of `line` is outdoors, it is the left, and `leads_out` is set.

    The same goes for the side that a one-way door leads to.
    """

    id: str
    kind: str
    floor: int
    line: NDArray[np.float64]
    leads_out: bool
    open_at_start: bool


def find_openings(layout: Layout) -> list[Opening]:
    found = []
    for index, shape in enumerate(layout.floors):
        found += [
            _way_out(layout, each.id, "exit", index, layout.local(each.line), each.is_open(0))
            for each in shape.floor.exits
        ]
        found += [_door(each, index, layout.local(each.line)) for each in shape.floor.doors]
    for flight in (each for each in layout.flights if each.stair.is_timed):
        stair, ends = flight.stair, enumerate(flight.floors)
        found += [
            Opening(stair.id, "stair", floor, flight.end_line(end)[::-1], False, stair.is_open(0))
            for end, floor in ends
        ]
    for stair in layout.scenario.stairs:
        if not stair.end:
            index = layout.floor_index(stair.start.floor)
            line = layout.local(stair.start.line)
            found.append(_way_out(layout, stair.id, "last_resort", index, line, stair.is_open(0)))
    return found


def _door(door: Door, floor: int, line: NDArray[np.float64]) -> Opening:
    leads_right = door.one_way is not None and left_of(line[1] - line[0]) @ door.one_way < 0
    return Opening(door.id, "door", floor, line[::-1] if leads_right else line, bool(door.one_way), door.is_open(0))


def _way_out(layout: Layout, name: str, kind: str, floor: int, line: NDArray[np.float64], is_open: bool) -> Opening:
    beside = line.mean(axis=0) + np.outer([0.6, -0.6], left_of(unit(line[1] - line[0])))
    left, right = meshes.contains(layout.floors[floor].slab, beside)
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
        arrows = [_arrow(opening.line, start, palette.MARKING) for start in (-0.8, 0.15) if opening.leads_out]
        return meshes.joined([meshes.sheet(strip(opening.line, -0.1, 0.1), 0.012, theme.door), *arrows])
    if opening.kind == "stair":
        bars = (0.35, 0.8) if state != LineState.OPEN else ()
        return meshes.joined(meshes.prism(strip(opening.line, 0, 0.1), low, low + 0.25, colour) for low in bars)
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
        parts.append(_arrow(line, 0.45, palette.WHITE))
    return parts


def _arrow(line: NDArray[np.float64], start: float, colour: Colour) -> Mesh:
    """On the floor, pointing to the left of a line from some distance beyond it."""
    along, half = unit(line[1] - line[0]), min(0.38, 0.4 * float(np.linalg.norm(line[1] - line[0])))
    plan = line.mean(axis=0) + np.add(meshes.chevron(half, 0.65), (start, 0)) @ np.array([left_of(along), along])
    return meshes.quads(meshes.at_height(plan, 0.03), colour)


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
