"""Stairs that cannot be walked, or that no building would have."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import shapely

from evac_studio.scenario.building import Stair, StairEnd
from evac_studio.space.checks.places import about, inside, narrowness, widest_opening
from evac_studio.space.geometry.layout import Flight, Layout
from evac_studio.space.problems import Problem
from evac_studio.space.topology.openings import lands_on_floor
from evac_studio.space.topology.topology import Topology

# Building codes keep stairs below about 45°; ships' stairs reach 50°.
_STEEPEST_DEGREES = 55.0
# Codes allow ramps of 1 in 12, and of 1 in 8 in places.
_STEEPEST_RAMP = 1 / 8
_LEAST_RISE = 0.05
_SAME_LINE, _SHARED_ENDS = 0.02, 0.4
# A flight that is drawn up to the centre line of a wall lies beside it, not in it.
_FLUSH = 0.2


def problems(topology: Topology) -> Iterator[Problem]:
    layout = topology.layout
    flights = {flight.stair.id: flight for flight in layout.flights}
    joined = list(_joined_ends(layout))
    yield from (problem for problem, _ in joined)
    explained = {name for _, names in joined for name in names}
    for stair in layout.scenario.stairs:
        if stair.end is None:
            yield from _off_the_plan(topology, stair)
        elif stair.id not in flights:
            message = (
                f"The two lines of stair '{stair.id}' span no area. "
                "Put them opposite each other, as far apart on the plan as the flight is long."
            )
            yield about("error", message, stair.start.floor, "stairs", stair)
        elif stair.id not in explained:
            yield from _landings(topology, flights[stair.id])
            yield from _slope(flights[stair.id])
            yield from _obstruction(layout, flights[stair.id])


def _lands_on_nothing(stair: Stair, end: StairEnd) -> Problem:
    message = (
        f"Stair '{stair.id}' lands on nothing on floor '{end.floor}'. "
        "Draw floor in front of that end, or move it to where there is some."
    )
    return about("error", message, end.floor, "stairs", stair, end.line)


def _too_narrow(stair: Stair, end: StairEnd, width: float) -> Iterator[Problem]:
    if fault := narrowness(width):
        message = f"Stair '{stair.id}' is {width:.2f} m wide where it meets floor '{end.floor}', {fault}"
        yield about("warning", message, end.floor, "stairs", stair, end.line)


def _off_the_plan(topology: Topology, stair: Stair) -> Iterator[Problem]:
    width = widest_opening(topology, topology.line_index[stair.id])
    yield from [_lands_on_nothing(stair, stair.start)] if width is None else _too_narrow(stair, stair.start, width)


def _landings(topology: Topology, flight: Flight) -> Iterator[Problem]:
    stair, widths = flight.stair, []
    for index, end in enumerate(stair.ends):
        if (width := widest_opening(topology, topology.line_index[stair.id], flight.floors[index])) is not None:
            widths.append((width, index))
        elif lands_on_floor(topology.layout, flight, index):
            message = f"Stair '{stair.id}' has no room to step off on floor '{end.floor}'. Clear the floor before it."
            yield about("warning", message, end.floor, "stairs", stair, end.line)
        else:
            yield _lands_on_nothing(stair, end)
    for width, index in sorted(widths)[:1]:
        yield from _too_narrow(stair, stair.ends[index], width)


def _slope(flight: Flight) -> Iterator[Problem]:
    stair, rise, run = flight.stair, abs(flight.rise), float(np.linalg.norm(flight.run))
    degrees = math.degrees(math.atan2(rise, run))
    if rise < _LEAST_RISE:
        message = f"Stair '{stair.id}' is level: both its floors have the same elevation. Set their elevations."
    elif stair.kind == "ramp" and rise > 1.001 * _STEEPEST_RAMP * run:
        message = (
            f"Ramp '{stair.id}' rises 1 in {run / rise:.1f}, too steep for wheelchairs, yet the run lets them "
            "take it. Lengthen it to 1 in 12, or set its kind to 'stair'."
        )
    elif stair.belt_speed and stair.one_way and (stair.one_way == "up") != (stair.belt_speed * flight.rise > 0):
        message = (
            f"Escalator '{stair.id}' runs against its one way, '{stair.one_way}', so nobody can take it. "
            "Remove 'one_way', or change the sign of its speed."
        )
    elif degrees > _STEEPEST_DEGREES:
        message = (
            f"Stair '{stair.id}' is {degrees:.0f}° steep: it rises {rise:g} m over {run:.2f} m, where 30° to 40° is "
            "usual. Lengthen it, or check the floors' elevations."
        )
    else:
        return
    yield about("warning", message, stair.start.floor, "stairs", stair)


def _obstruction(layout: Layout, flight: Flight) -> Iterator[Problem]:
    """Walls and obstacles stand on floors, so people on a flight would walk right through them."""
    middle = flight.footprint.buffer(-_FLUSH)
    for shape in (layout.floors[index] for index in flight.floors):
        for what, solids in (("a wall", [shape.walls.solid]), ("an obstacle", shape.obstacles)):
            if crossed := next((solid & middle for solid in solids if solid.intersects(middle)), None):
                message = (
                    f"Stair '{flight.stair.id}' runs through {what} of floor '{shape.floor.id}', which will not stop "
                    "people on it. Move one of them."
                )
                yield about("warning", message, shape.floor.id, "stairs", flight.stair, inside(layout, crossed))
                return


def _joined_ends(layout: Layout) -> Iterator[tuple[Problem, tuple[str, str]]]:
    """Ends of two flights that lie on each other, with no floor between them."""
    for index, shape in enumerate(layout.floors):
        ends = [(flight, end) for flight in layout.flights for end in (0, 1) if flight.floors[end] == index]
        for (first, first_end), (second, second_end) in combinations(ends, 2):
            lines = first.end_line(first_end), second.end_line(second_end)
            if _shared_length(*map(shapely.LineString, lines)) > min(_SHARED_ENDS, first.width / 2):
                message = (
                    f"Stairs '{first.stair.id}' and '{second.stair.id}' end on the same line on floor "
                    f"'{shape.floor.id}'. Leave a landing between them, or put them side by side."
                )
                problem = about("error", message, shape.floor.id, "stairs", second.stair, lines[1] + layout.origin)
                yield problem, (first.stair.id, second.stair.id)


def _shared_length(first: shapely.LineString, second: shapely.LineString) -> float:
    if not shapely.dwithin(first, second, _SAME_LINE):
        return 0.0
    return float((first & second.buffer(_SAME_LINE, cap_style="flat")).length)
