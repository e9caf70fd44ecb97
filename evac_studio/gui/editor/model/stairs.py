"""Straight, L and U stairs, built from flights and landings."""

import math
from itertools import pairwise
from typing import Literal, NamedTuple

from evac_studio.errors import InputError
from evac_studio.gui.core.document import Ref
from evac_studio.gui.editor.model.edits import Namer, ref_of, with_new
from evac_studio.gui.editor.model.outlines import Segment, rectangle, tidy
from evac_studio.gui.editor.model.storeys import storeys
from evac_studio.scenario.building import Area, Floor, Stair, StairEnd
from evac_studio.scenario.landings import landings
from evac_studio.scenario.scenario import Scenario
from evac_studio.scenario.shapes import Named, Point

Shape = Literal[
    "straight", "straight with landing", "L to the left", "L to the right", "U to the left", "U to the right"
]

# Between the two flights of a U.
_WELL = 0.2
_SHORTEST_FLIGHT = 0.25


class Footprint(NamedTuple):
    """The start and end line of each flight, and the landing between two flights."""

    flights: list[tuple[Segment, Segment]]
    landing: tuple[Point, ...] | None


def footprint(shape: Shape, start: Point, end: Point, width: float) -> Footprint:
    """`start` and `end` are the ends of the first flight's centre line. A second flight is as long."""
    run, half = math.dist(start, end), width / 2
    if run < _SHORTEST_FLIGHT:
        raise InputError(f"A flight must be at least {_SHORTEST_FLIGHT} m long. Draw a longer one.")
    east, north = (end[0] - start[0]) / run, (end[1] - start[1]) / run
    turn = -1 if shape.endswith("right") else 1

    def place(along: float, aside: float) -> Point:
        return tidy((start[0] + along * east - turn * aside * north, start[1] + along * north + turn * aside * east))

    def across(along: float, aside: float = 0.0) -> Segment:
        return place(along, aside - half), place(along, aside + half)

    first = (across(0), across(run))
    if shape == "straight":
        return Footprint([first], None)
    reach = half
    if shape.startswith("U"):
        second, reach = (across(run, width + _WELL), across(0, width + _WELL)), half + _WELL + width
    elif shape.startswith("L"):
        second = (place(run, half), place(run + width, half)), (place(run, half + run), place(run + width, half + run))
    else:
        second = (across(run + width), across(2 * run + width))
    return Footprint([first, second], tuple(place(*at) for at in rectangle((run, -half), (run + width, reach))))


def storeys_passed(scenario: Scenario, start: Floor, end: Floor) -> list[Floor]:
    """From `start` to `end`, with one storey for each level between them."""
    low, high = sorted((start.elevation, end.elevation))
    levels = {floor.elevation: floor for floor in storeys(scenario) if low < floor.elevation < high}
    return [start, *(levels[height] for height in sorted(levels, reverse=start.elevation > end.elevation)), end]


def with_stairs(scenario: Scenario, plan: Footprint, floors: list[Floor], **keys: object) -> tuple[Scenario, list[Ref]]:
    """The same staircase between each two neighbours in `floors`, with `keys`. Landings at one height share a floor."""
    namer = Namer(scenario)
    by_height = {floor.elevation: floor for floor in landings(scenario).values()}
    placed: list[tuple[str, Named]] = []
    for first, last in pairwise(floors):
        stops = [first.id, last.id]
        if plan.landing:
            height = round((first.elevation + last.elevation) / 2, 6)
            if height not in by_height:
                by_height[height] = namer.named(Floor(id="landing-1", elevation=height))
                placed.append(("", by_height[height]))
            stops.insert(1, by_height[height].id)
            placed.append((stops[1], namer.named(Area(id="landing-1", polygon=plan.landing))))
        for lines, ids in zip(plan.flights, pairwise(stops), strict=True):
            placed.append(("", namer.named(flight(lines, ids[0], ids[1], **keys))))
    return with_new(scenario, placed), [ref_of(item) for _, item in placed if not isinstance(item, Floor)]


def flight(lines: tuple[Segment, Segment], start: str, end: str | None, **keys: object) -> Stair:
    """Without `end` it leads off the plan."""
    ends = {"start": StairEnd(floor=start, line=lines[0])} | keys
    return Stair.model_validate(ends | ({"end": StairEnd(floor=end, line=lines[1])} if end else {}))
