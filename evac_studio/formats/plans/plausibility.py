"""Signs that an import went wrong, in plain words. They come before all other notes. In metres."""

from collections.abc import Iterator

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from evac_studio.formats.plans.exits import Openings
from evac_studio.formats.plans.outline import Outline
from evac_studio.formats.plans.segments import Floats, Shapes, lengths, polygons_in, segments_of
from evac_studio.formats.plans.sheet import Sheet
from evac_studio.formats.plans.structure import Structure
from evac_studio.phrases import all_of, counted, first_of

_NEAR = 1.0
# The least shares: of the lines that lie at the floor, and of the floor that nothing stands on.
_LINES_AT_THE_FLOOR = 0.6
_FREE_FLOOR = 0.4
# Furniture has few lines this long. No line counts for more than the second length, since a frame has a few.
_WALL_LIKE = (1.8, 20.0)
_FEW_DOORS = 2
_MOST_SAMPLED = 5000
_CHECK_ROLES = "Check the roles of the layers."


def floor_warnings(sheet: Sheet, outline: Outline, walls: Shapes, obstacles: Shapes) -> Iterator[str]:
    """`walls` are their bodies."""
    floor, unknown = outline.floor, sheet.unknown_layers()
    shapely.prepare(floor)
    used = segments_of(np.concatenate([sheet.shapes("wall"), sheet.shapes("floor")]))
    middles, weights = _sampled(np.concatenate([used, *unknown.values()]))
    if (share := weights[shapely.dwithin(floor, middles, _NEAR)].sum() / weights.sum()) < _LINES_AT_THE_FLOOR:
        yield (
            f"The floor covers little of the drawing: it is {floor.area:,.0f} m², and {1 - share:.0%} of the lines "
            f"lie off it. {_CHECK_ROLES}"
        )
    taken = shapely.area(obstacles[shapely.contains(floor, shapely.point_on_surface(obstacles))]).sum()
    if taken > (1 - _FREE_FLOOR) * floor.area:
        share = min(1, taken / floor.area)
        yield f"Obstacles cover {share:.0%} of the floor: rooms may have been taken for solids. {_CHECK_ROLES}"
    if (parts := len(polygons_in(floor))) > 1:
        yield (
            f"The floor falls apart into {parts} separate parts. If the sheet holds several plans, pick one with "
            "Frame in the import dialog. Otherwise join them."
        )
    if outline.is_guess:
        yield "The walls close no outline, so the floor was wrapped round them. Check its edge."
    if names := list(_like_walls(unknown, floor, walls, float(_sampled(used)[1].sum()))):
        yield (
            f"Walls may be missing: long lines on {all_of(first_of(names, 5))} cross the floor, and were left out. "
            "If they are walls, give them that role."
        )


def _sampled(segments: Floats) -> tuple[Shapes, Floats]:
    """The middles of some of the segments, and the length that each stands for."""
    step = 1 + len(segments) // _MOST_SAMPLED
    return shapely.points(segments[::step].mean(axis=1)), step * np.minimum(lengths(segments[::step]), _WALL_LIKE[1])


def _like_walls(unknown: dict[str, Floats], floor: BaseGeometry, walls: Shapes, used: float) -> Iterator[str]:
    tree = shapely.STRtree(walls)
    for name, segments in unknown.items():
        middles, weights = _sampled(segments[lengths(segments) > _WALL_LIKE[0]])
        in_the_open = shapely.contains(floor, middles)
        in_the_open[tree.query(middles, "dwithin", distance=0.3)[0]] = False
        if weights[in_the_open].sum() > 0.1 * used:
            yield f"'{name}'"


def opening_warnings(sheet: Sheet, openings: Openings, structure: Structure, expects_exits: bool) -> Iterator[str]:
    """An upper storey is not expected to have exits."""
    lost, placed = structure.unfitted + openings.off_the_floor, len(structure.doors) - openings.off_the_floor
    if lost > max(_FEW_DOORS, placed / 2):
        yield (
            f"Walls may be missing: {lost:,} of {lost + placed:,} door symbols stand in no wall of the floor, and "
            f"were left out. {_CHECK_ROLES}"
        )
    if expects_exits and not openings.exits:
        may_have_a_porch = openings.doors and any(not layer.role for layer, _ in sheet.layers("floor"))
        remedy = " If a floor layer holds a porch or a terrace, ignore that layer." if may_have_a_porch else ""
        yield f"There is no exit: no door or marked opening leads outside.{remedy}"
    doubted = shapely.MultiPoint([door.middle for door in structure.unsure])
    taken = (door for door, _ in openings.exits if not door.is_exit)
    if count := sum(doubted.dwithin(shapely.Point(door.middle), door.depth / 2 + 0.1) for door in taken):
        yield f"Made exits of {counted(count, 'outer door')} drawn without a swing. Delete any that is a window."
    if openings.inside:
        yield (
            f"The file puts {counted(openings.inside, 'exit')} inside the floor, and people count as safe there. "
            "Check that each is a place of safety."
        )
    if openings.gaps_taken:
        yield f"Made exits of {counted(openings.gaps_taken, 'gap')} in the outer wall. Delete any that is a window."


def notes_on_exits(openings: Openings) -> Iterator[str]:
    if count := openings.outer_doors_taken:
        became = "became an exit" if count == 1 else "became exits"
        yield f"{counted(count, 'outer door')} {became}. Delete any that does not lead to safety."
    if openings.refused:
        yield (
            f"Made no exit of {counted(openings.refused, 'mark')} on exit layers: only a door or an opening in the "
            "outer boundary is one, and no route or sign."
        )
    if openings.gaps:
        yield (
            f"Made no exit of {counted(len(openings.gaps), 'gap')} in the outer wall, since a gap without a door may "
            "be a window. Put an exit in any that is a way out. On the command line, --gap-exits takes all."
        )
