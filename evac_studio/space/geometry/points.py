"""Points as they are written into a scenario."""

from collections.abc import Iterable

from evac_studio.scenario.shapes import Point

Segment = tuple[Point, Point]

# Micrometres: files stay readable, and points that should meet do.
_DECIMALS = 6


def tidy(point: Iterable[float]) -> Point:
    x, y = point
    return round(float(x), _DECIMALS) + 0.0, round(float(y), _DECIMALS) + 0.0


def between(start: Point, end: Point, share: float = 0.5) -> Point:
    return tidy((start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])))
