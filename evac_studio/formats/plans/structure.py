"""Walls, doors and solid blocks from the lines of a drawing. In metres."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from evac_studio.formats.drawing import Progress
from evac_studio.formats.layer_names import is_window
from evac_studio.formats.plans import doors as symbols
from evac_studio.formats.plans.door_layers import sort_door_layers, stated_doors
from evac_studio.formats.plans.doors import Doorway
from evac_studio.formats.plans.floor_patterns import is_floor_pattern
from evac_studio.formats.plans.linework import closed, noded
from evac_studio.formats.plans.outliers import dimension_lines, sheet_frame
from evac_studio.formats.plans.segments import (
    Floats,
    Segments,
    Shapes,
    as_array,
    mean_widths,
    of_dimension,
    segments_of,
    strips,
)
from evac_studio.formats.plans.sheet import Sheet
from evac_studio.formats.plans.solids import centred, find_solids
from evac_studio.formats.plans.swings import Swing
from evac_studio.formats.plans.walls import DrawnWall, find_walls
from evac_studio.phrases import counted

# A hatch that is wider than this on average fills a room, not a wall.
_WIDEST_FILL = 1.5


@dataclass(frozen=True)
class Structure:
    """`blocks` are solids that are no walls. `gaps_closed` counts the small gaps between lines.

    `unsure` are the door symbols without a swing, where other doors have one or the layer is for openings of any kind.
    `unfitted` counts the door symbols that fit no wall.
    """

    walls: list[DrawnWall]
    blocks: Shapes
    doors: list[Doorway]
    gaps_closed: int
    notes: list[str] = field(default_factory=list)
    unsure: list[Doorway] = field(default_factory=list)
    unfitted: int = 0


def find_structure(sheet: Sheet, columns: Shapes, skipped: Counter[str], progress: Progress) -> Structure:
    progress("Finding the doors", 0.05)
    notes: list[str] = []
    doors, exit_swings = sort_door_layers(sheet), symbols.door_swings(sheet.shapes("exit"))
    segments, fills, swings = _wall_lines(sheet, skipped, notes)
    if doors.windows:
        notes.append(f"Took {counted(len(doors.windows), 'symbol')} on door layers for windows, which count as wall.")
    if doors.walls:
        notes.append(f"Took {counted(len(doors.walls), 'shape')} on door layers for walls, being too large for a door.")
    # Without walls, doors stand in the floor's edge.
    edges = segments_of(columns if len(segments) else np.concatenate([columns, sheet.shapes("floor")]))
    segments, swings = np.concatenate([segments, *doors.windows, *doors.walls]), swings + doors.swings
    is_frame = sheet_frame(segments, np.reshape([swing.hinge for swing in swings + exit_swings], (-1, 2)))
    skipped["lines of the sheet's frame"] += int(is_frame.sum())
    progress("Closing small gaps", 0.15)
    network, gaps_closed = closed(segments[~is_frame])
    jambs = Segments(np.concatenate([network, edges]))
    progress("Fitting the doors", 0.3)
    found = symbols.doors_of_swings(swings, exit_swings, jambs)
    plain, unclear = symbols.doors_of_symbols(doors.plain, jambs)
    stated, lost = stated_doors(doors.stated, network, sheet.shapes("floor"), notes)
    unfitted = unclear + lost + len(swings) + len(exit_swings) - len(found)
    skipped["door symbols that fit no wall"] += unfitted
    fitted = [symbols.fitted(door, jambs) for door in symbols.joined(found + plain + stated)]
    doorways = [door for door, _ in fitted]
    progress("Merging double lines", 0.45)
    network = noded(np.concatenate([network, *(shutting for _, shutting in fitted)])) if fitted else network
    reveals = [strips(door.line[None], door.depth)[0] for door in doorways if door.depth]
    solids = find_solids(
        network, np.concatenate([fills[mean_widths(fills) < _WIDEST_FILL], as_array(reveals)]), doorways
    )
    doorways = _without_twins(centred(doorways, solids))
    is_stray = dimension_lines(solids.lines, solids.body, as_array([shapely.Point(door.middle) for door in doorways]))
    skipped["dimension lines on wall layers"] += int(is_stray.sum())
    solids = replace(solids, lines=solids.lines[~is_stray])
    progress("Tracing the walls", 0.6)
    unsure = plain if found or doors.may_be_windows else []
    return Structure(*find_walls(solids, doorways), doorways, gaps_closed, notes, unsure, unfitted)


def _wall_lines(sheet: Sheet, skipped: Counter[str], notes: list[str]) -> tuple[Floats, Shapes, list[Swing]]:
    """The segments and hatches of the wall layers, and the door swings that were drawn among them."""
    fills = of_dimension(sheet.shapes("wall"), 2)
    is_wall_fill = mean_widths(fills) < _WIDEST_FILL
    if is_wall_fill.any() or len(of_dimension(sheet.shapes("wall"), 1)):
        skipped["hatches that fill whole rooms"] += int((~is_wall_fill).sum())
        fills = fills[is_wall_fill]
    walls, windows = [as_array([])], [as_array([])]
    for layer, shapes in sheet.layers("wall"):
        (windows if is_window(layer.name) else walls).append(of_dimension(shapes, 1))
    lines = np.concatenate(walls)
    if (is_pattern := is_floor_pattern(lines)).any():
        notes.append(
            f"Took {counted(int(is_pattern.sum()), 'shape')} on wall layers for floor tiles, and left them out."
        )
    swings, segments = symbols.swings_among_walls(lines[~is_pattern])
    # A casement swings like a door, but it is no way out.
    casements, panes = symbols.swings_among_walls(np.concatenate(windows))
    skipped["swings of windows"] += len(casements)
    return np.concatenate([segments, panes, segments_of(fills)]), fills, swings


def _without_twins(doors: list[Doorway]) -> list[Doorway]:
    """Doors on both faces of a thick wall end up in one place."""
    middles = shapely.points(np.reshape([door.middle for door in doors], (-1, 2)))
    own, other = shapely.STRtree(middles).query(middles, "dwithin", distance=0.2)
    is_exit = np.bincount(own, [doors[twin].is_exit for twin in other], len(doors)) > 0
    later = set(own[own > other])
    return [replace(door, is_exit=bool(is_exit[index])) for index, door in enumerate(doors) if index not in later]
