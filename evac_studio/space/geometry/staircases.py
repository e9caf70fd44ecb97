"""Whole staircases: the flights and landings that make one, and the same at another width."""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from evac_studio.scenario.building import Area, Floor, Stair
from evac_studio.scenario.scenario import Scenario
from evac_studio.scenario.shapes import Named, Point
from evac_studio.space.geometry.layout import LANDING_TOLERANCE
from evac_studio.space.geometry.points import Segment, between, tidy

Vector = NDArray[np.float64]

# The cosine between two flights' directions, beyond which they run straight on or turn right back.
_ALIGNED = 0.9
# A corner of a landing that is this near to the edge of a flight lies on it, in metres.
_FLUSH = 0.05


class _Mouth(NamedTuple):
    """Where a flight meets a landing. `line` runs like its first line, and `ahead` points off the flight."""

    flight: Stair
    line: Segment
    ahead: Vector


def staircase(scenario: Scenario, flight: Stair, landings: dict[str, Floor]) -> list[Named]:
    """A flight with the landing areas and further flights that take it to the next storey."""
    parts: dict[tuple[type, str], Named] = {(Stair, flight.id): flight}
    waiting = [flight]
    while waiting:
        for end in waiting.pop().ends:
            for area in landings[end.floor].areas if end.floor in landings else ():
                if (Area, area.id) not in parts and touches(area.polygon, end.line):
                    joined = [
                        stair
                        for stair in scenario.stairs
                        if any(each.floor == end.floor and touches(area.polygon, each.line) for each in stair.ends)
                    ]
                    parts |= {(type(part), part.id): part for part in (area, *joined)}
                    waiting += joined
    return list(parts.values())


def touches(ring: object, line: object) -> bool:
    return bool(shapely.dwithin(shapely.Polygon(ring), shapely.LineString(line).centroid, LANDING_TOLERANCE))


def widened(
    flights: Sequence[Stair],
    landings: Sequence[tuple[str, Area]],
    width: float,
    pivot: float = 0.5,
    *,
    tight: bool = False,
) -> list[Named]:
    """The flights and the landing areas, each of which comes with the id of its floor.

    The inside of each turn stays where it is, and the rest grows outward. A straight flight grows about `pivot`.
    A half landing deepens by as much as the flights widen, or if `tight` only until it is as deep as they are wide.
    """
    mouths = [[mouth for flight in flights for mouth in _mouths(flight, floor, area)] for floor, area in landings]
    # For each flight, the place along its lines that stays: 0 and 1 are its sides.
    pivots = {flight.id: pivot for flight in flights}
    for first, second in (pair for pair in mouths if len(pair) == 2):
        if first.ahead @ second.ahead > -_ALIGNED:
            inner = min(product((0, 1), repeat=2), key=lambda at: math.dist(first.line[at[0]], second.line[at[1]]))
            pivots[first.flight.id], pivots[second.flight.id] = inner
    return [
        *(_flight(flight, pivots[flight.id], width) for flight in flights),
        *(_landing(area, its, pivots, width, tight) for (_, area), its in zip(landings, mouths, strict=True) if its),
    ]


def _lines(flight: Stair) -> list[Segment]:
    """Both in the same direction."""
    ahead = _direction(*flight.start.line)
    lines = (end.line for end in flight.ends)
    return [(first, last) if _direction(first, last) @ ahead > 0 else (last, first) for first, last in lines]


def _mouths(flight: Stair, floor: str, area: Area) -> list[_Mouth]:
    lines = _lines(flight)
    return [
        _Mouth(flight, line, _direction(between(*other), between(*line)))
        for end, line, other in zip(flight.ends, lines, reversed(lines), strict=True)
        if flight.end and end.floor == floor and touches(area.polygon, line)
    ]


def _direction(start: Point, end: Point) -> Vector:
    return np.asarray(np.subtract(end, start) / max(math.dist(start, end), 1e-9))


def _stretched(line: Segment, pivot: float, width: float) -> Segment:
    factor = width / math.dist(*line)
    return between(*line, pivot - pivot * factor), between(*line, pivot + (1 - pivot) * factor)


def _flight(flight: Stair, pivot: float, width: float) -> Stair:
    ends = (
        end.changed(line=_stretched(line, pivot, width)) for end, line in zip(flight.ends, _lines(flight), strict=True)
    )
    return flight.changed(**dict(zip(("start", "end"), ends, strict=False)))


def _landing(area: Area, mouths: list[_Mouth], pivots: dict[str, float], width: float, tight: bool) -> Area:
    first, cosine = mouths[0], mouths[0].ahead @ mouths[-1].ahead
    turns_back = len(mouths) == 2 and cosine > _ALIGNED
    depth = float((np.subtract(area.polygon, first.line[0]) @ first.ahead).max())
    deepening = max(width - depth, 0.0) if tight else width - math.dist(*first.line)

    def move(corner: Point) -> Point:
        point = np.array(corner)
        # Flights that run straight on have the same sides, which must not move twice.
        for mouth in mouths[:1] if cosine < -_ALIGNED else mouths:
            side = int(np.subtract(corner, between(*mouth.line)) @ _direction(*mouth.line) > 0)
            point += np.subtract(_stretched(mouth.line, pivots[mouth.flight.id], width)[side], mouth.line[side])
        if turns_back and np.subtract(corner, first.line[0]) @ first.ahead > _FLUSH:
            point += first.ahead * deepening
        return tidy(point)

    return area.changed(polygon=list(map(move, area.polygon)), holes=[list(map(move, ring)) for ring in area.holes])
