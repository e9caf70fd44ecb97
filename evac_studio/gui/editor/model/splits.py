"""The splits of routing `fixed_split`, as the plan sees them."""

from collections.abc import Iterator

import shapely

from evac_studio.errors import InputError
from evac_studio.gui.editor.model.outlines import Segment, between
from evac_studio.gui.editor.model.rooms import Rooms
from evac_studio.gui.editor.model.sheet import Sheet
from evac_studio.scenario.building import Floor
from evac_studio.scenario.parts.stagewise import Branch, Split
from evac_studio.scenario.scenario import Scenario
from evac_studio.scenario.shapes import Point
from evac_studio.space.geometry.walls import ON_WALL_DISTANCE

_MOST_PROPOSED = 6


def ways(scenario: Scenario, floor: Floor) -> dict[str, Segment]:
    """The exits, stairs and doors of a floor, each with its line there."""
    stairs = {
        stair.id: end.line for stair in scenario.stairs for end in stair.ends if stair.end and end.floor == floor.id
    }
    return {way.id: way.line for way in floor.exits} | stairs | {way.id: way.line for way in floor.doors}


def split_at(sheet: Sheet, point: Point) -> Split:
    """Equal shares for the ways out of the room that holds `point`: the nearest few, if it has many."""
    if not sheet.has_floor(point):
        raise InputError("There is no floor at that point. Click inside a room.")
    lines = {name: shapely.LineString(line) for name, line in ways(sheet.scenario, sheet.floor).items()}
    if not lines:
        raise InputError("This storey has no door, exit or stair to divide people between. Draw some first.")
    names = sorted(lines, key=lambda name: lines[name].distance(shapely.Point(point)))
    if rings := Rooms(sheet, ("walls", "areas")).around(point):
        room = shapely.Polygon(rings[0], rings[1:])
        names = [name for name in names if room.dwithin(lines[name].centroid, ON_WALL_DISTANCE)] or names
    return Split(floor=sheet.floor.id, at=point, branches=tuple(Branch(to=name) for name in names[:_MOST_PROPOSED]))


def percentages(split: Split) -> list[str]:
    total = sum(branch.share for branch in split.branches)
    return [f"{100 * branch.share / total:.0f} %" for branch in split.branches]


def goals(sheet: Sheet, split: Split) -> Iterator[tuple[Point, str]]:
    """Where on this floor each branch leads, and its percentage."""
    lines = ways(sheet.scenario, sheet.floor)
    for branch, share in zip(split.branches, percentages(split), strict=True):
        if not isinstance(branch.to, str):
            yield branch.to, share
        elif branch.to in lines:
            yield between(*lines[branch.to]), share
