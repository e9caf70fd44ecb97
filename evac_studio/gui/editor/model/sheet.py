"""What the plan shows of one floor, as arrays that answer "what is here?" in a fraction of a millisecond."""

import math
from collections.abc import Container, Iterable
from functools import cached_property
from itertools import chain, compress
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from evac_studio.gui.core.document import Ref, by_ref
from evac_studio.gui.editor.model.edits import flagged, ref_of
from evac_studio.gui.editor.model.lifts import door_on
from evac_studio.gui.editor.model.outlines import Bounds, Segment, Shaft, as_geometry, between, silhouette, tidy
from evac_studio.gui.editor.model.shafts import shaft
from evac_studio.scenario.building import Area, Floor, Opening, Wall, Window
from evac_studio.scenario.landings import landings
from evac_studio.scenario.scenario import Scenario
from evac_studio.scenario.shapes import Named, Point
from evac_studio.space.geometry.staircases import staircase
from evac_studio.space.geometry.walls import ALONG_WALL_COSINE, ON_WALL_DISTANCE

# From the back to the front.
LAYERS = (
    "areas",
    "zones",
    "crowds",
    "refuges",
    "stairs",
    "obstacles",
    "walls",
    "lifts",
    "windows",
    "doors",
    "exits",
    "counters",
    "sensors",
    "fires",
)
# These lie over each other freely, so a click takes the smallest.
OVERLAID = ("zones", "crowds", "refuges")
_FILLED = ("areas", *OVERLAID, "stairs", "obstacles", "lifts")


class Edge(NamedTuple):
    """A segment near some point: whose it is, its closest spot, and the distance to that."""

    ref: Ref
    segment: Segment
    spot: Point
    distance: float


class Sheet:
    """Hidden objects are left out. Staircases are whole: their landings and far flights are on it too."""

    def __init__(self, scenario: Scenario, floor: Floor) -> None:
        self.scenario, self.floor = scenario, floor
        self.locked = flagged(scenario, "locked")
        self._between = {} if floor.id in (found := landings(scenario)) else found
        self.flights = [stair for stair in scenario.stairs if any(end.floor == floor.id for end in stair.ends)]
        self._staircases = [staircase(scenario, flight, self._between) for flight in self.flights]
        far_parts = [part for parts in self._staircases for part in parts[1:]]
        hidden = flagged(scenario, "hidden")
        self.lifts = {ref_of(lift): lift for lift in scenario.lifts if door_on(lift, floor.id)}
        self.shafts = {
            ref: shaft(lift, floor, door) for ref, lift in self.lifts.items() if (door := door_on(lift, floor.id))
        }
        self.items: dict[Ref, Named] = {}
        for kind in LAYERS:
            if kind == "stairs":
                self.items |= {ref_of(part): part for part in (*far_parts, *self.flights)}
            elif kind == "lifts":
                self.items |= self.shafts
            else:
                self.items |= by_ref(kind, getattr(floor, kind))
        for ref in hidden:
            self.items.pop(ref, None)
        self.landing_areas = {ref_of(part) for part in far_parts if isinstance(part, Area)}
        self.refs = list(self.items)
        self._geometries: dict[Ref, BaseGeometry] = {}
        self._index()

    def shows(self, scenario: Scenario, floor: Floor) -> bool:
        return self.scenario is scenario and self.floor is floor

    def _index(self) -> None:
        items = list(self.items.values())
        self.is_wall = np.array([type(item) is Wall for item in items], dtype=bool)
        self.segments, self.owners = _segments(items)
        self.sizes = np.bincount(self.owners, minlength=len(items))
        self.halves = np.array([item.thickness / 2 if type(item) is Wall else 0.0 for item in items])[self.owners]
        self._low = (np.minimum(self.segments[:, 0], self.segments[:, 1]) - self.halves[:, None]).T.copy()
        self._high = (np.maximum(self.segments[:, 0], self.segments[:, 1]) + self.halves[:, None]).T.copy()
        self.low, self.high = np.full((2, len(items)), np.inf), np.full((2, len(items)), -np.inf)
        for axis in (0, 1):
            np.minimum.at(self.low[axis], self.owners, self._low[axis])
            np.maximum.at(self.high[axis], self.owners, self._high[axis])

    @property
    def bounds(self) -> Bounds | None:
        if not len(self.segments):
            return None
        (left, bottom), (right, top) = self._low.min(axis=1), self._high.max(axis=1)
        return float(left), float(bottom), float(right), float(top)

    def marks(self, refs: Iterable[Ref]) -> NDArray[np.bool_]:
        """For each of `self.refs`, whether it is among `refs`."""
        return np.fromiter(map(set(refs).__contains__, self.refs), bool, len(self.refs))

    def segments_in(self, bounds: Bounds) -> NDArray[np.intp]:
        return np.flatnonzero(_overlap(self._low, self._high, bounds))

    def in_view(self, bounds: Bounds) -> NDArray[np.bool_]:
        """For each of `refs`, whether its box meets `bounds`."""
        return _overlap(self.low, self.high, bounds)

    def edges_near(self, point: Point, reach: float, kinds: Container[str] = LAYERS) -> list[Edge]:
        """The nearest first. A wall reaches as far as its face."""
        rows = self.segments_in((point[0] - reach, point[1] - reach, point[0] + reach, point[1] + reach))
        starts, runs = self.segments[rows, 0], self.segments[rows, 1] - self.segments[rows, 0]
        shares = ((point - starts) * runs).sum(axis=1) / np.maximum((runs * runs).sum(axis=1), 1e-18)
        spots = starts + shares.clip(0, 1)[:, None] * runs
        distances = np.hypot(*(spots - point).T)
        edges = []
        for at in np.argsort(distances, kind="stable"):
            ref = self.refs[self.owners[rows[at]]]
            if ref.kind in kinds and distances[at] <= reach + self.halves[rows[at]]:
                start, end = self.segments[rows[at]].tolist()
                edges.append(Edge(ref, (tuple(start), tuple(end)), tidy(spots[at]), float(distances[at])))
        return edges

    def at(self, point: Point, reach: float) -> list[Ref]:
        """The unlocked objects under the pointer, the likeliest first: lines before the surfaces behind them."""
        lines = [edge.ref for edge in self.edges_near(point, reach)]
        lines.sort(key=lambda ref: -LAYERS.index(ref.kind))
        boxed = [self.refs[index] for index in np.flatnonzero(self.in_view((*point, *point)))]
        inside = [ref for ref in reversed(boxed) if ref.kind in _FILLED and self._holds(self.items[ref], point)]
        overlaid = [ref for ref in inside if ref.kind in OVERLAID]
        by_size = iter(sorted(overlaid, key=lambda ref: self.geometry(self.items[ref]).area))
        inside = [next(by_size) if ref in overlaid else ref for ref in inside]
        return [ref for ref in dict.fromkeys(lines + inside) if ref not in self.locked]

    def geometry(self, item: Named) -> BaseGeometry:
        """Kept, since one floor area may have thousands of holes."""
        if (ref := ref_of(item)) not in self._geometries:
            self._geometries[ref] = as_geometry(item)
            shapely.prepare(self._geometries[ref])
        return self._geometries[ref]

    def _holds(self, item: Named, point: Point) -> bool:
        return bool(shapely.contains_xy(self.geometry(item), *point))

    def has_floor(self, point: Point) -> bool:
        return any(self._holds(area, point) for area in self.floor.areas)

    def within(self, bounds: Bounds) -> list[Ref]:
        """The unlocked objects that lie wholly inside `bounds`."""
        inside = (bounds[:2] <= self.low.T).all(axis=1) & (bounds[2:] >= self.high.T).all(axis=1)
        found = [self.refs[index] for index in np.flatnonzero(inside & np.isfinite(self.low[0]))]
        return [ref for ref in found if ref not in self.locked]

    def group(self, ref: Ref) -> list[Ref]:
        """What a click on `ref` selects: a room's wall with its floor, a flight with its whole staircase."""
        for parts in reversed(self._staircases):
            if ref in (refs := [ref_of(part) for part in parts]):
                return [each for each in refs if each not in self.locked]
        return [each for each in self._rooms.get(ref, [ref]) if each not in self.locked]

    @cached_property
    def _rooms(self) -> dict[Ref, list[Ref]]:
        areas = {frozenset(item.polygon): ref for ref, item in self.items.items() if isinstance(item, Area)}
        rooms = {}
        for wall in self.floor.walls:
            if wall.points[0] == wall.points[-1] and (area := areas.get(frozenset(wall.points))):
                rooms[area] = rooms[ref_of(wall)] = [ref_of(wall), area]
        return rooms

    def hosts(self, opening: Opening | Window | Shaft) -> list[Edge]:
        """The wall segments that an opening lies on, or failing those the edges of the floor."""
        near = self.edges_near(between(*opening.line), ON_WALL_DISTANCE, ("walls", "areas"))
        along = [edge for edge in near if _parallel(edge.segment, opening.line)]
        return [edge for edge in along if edge.ref.kind == "walls"] or along

    def openings_on(self, refs: Iterable[Ref]) -> dict[Ref, Edge]:
        """The doors, exits and windows that sit in any of these walls or floor edges, each with its segment."""
        carriers = set(refs)
        if not any(ref.kind in ("walls", "areas") for ref in carriers) or not (rows := self.marks(carriers)).any():
            return {}
        low, high = self.low[:, rows].min(axis=1) - ON_WALL_DISTANCE, self.high[:, rows].max(axis=1) + ON_WALL_DISTANCE
        middles = np.array([between(*opening.line) for opening in self.openings.values()]).reshape(-1, 2)
        nearby = compress(self.openings.items(), ((middles >= low) & (middles <= high)).all(axis=1))
        return {
            ref: edge
            for ref, opening in nearby
            if ref not in carriers
            for edge in reversed(self.hosts(opening))
            if edge.ref in carriers
        }

    def lift_doors_on(self, refs: Container[Ref]) -> dict[Ref, Edge]:
        """The same for the lifts that are not among `refs` themselves."""
        others = ((ref, door) for ref, door in self.shafts.items() if ref not in refs)
        return {ref: edge for ref, door in others for edge in reversed(self.hosts(door)) if edge.ref in refs}

    @cached_property
    def openings(self) -> dict[Ref, Opening | Window]:
        """The hidden ones too, since they must go with their wall all the same."""
        drawn: list[Opening | Window] = [*self.floor.doors, *self.floor.exits, *self.floor.windows]
        return {ref_of(opening): opening for opening in drawn}

    def orphans(self, gone: Iterable[Ref]) -> list[Ref]:
        """The unlocked doors that would be left without any wall."""
        walls = {ref for ref in gone if ref.kind == "walls"}
        doors = [ref for ref in self.openings_on(walls) if ref.kind == "doors" and ref not in self.locked]
        return [ref for ref in doors if all(edge.ref in walls for edge in self.hosts(self.openings[ref]))]


def _segments(items: list[Named]) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """All segments in order, and for each the place of its object in `items`."""
    paths: list[tuple[Point, ...]] = []
    owners = []
    for index, item in enumerate(items):
        if type(item) is Wall:
            paths.append(item.points)
            owners.append(index)
        else:
            paths += (shapes := [shape.path() for shape in silhouette(item)])
            owners += [index] * len(shapes)
    points = np.fromiter(chain.from_iterable(chain.from_iterable(paths)), float).reshape(-1, 2)
    path_of = np.repeat(np.arange(len(paths)), np.fromiter(map(len, paths), int))
    starts = np.flatnonzero(path_of[:-1] == path_of[1:])
    return np.stack([points[starts], points[starts + 1]], axis=1), np.array(owners, dtype=int)[path_of[starts]]


def _overlap(low: NDArray[np.float64], high: NDArray[np.float64], bounds: Bounds) -> NDArray[np.bool_]:
    return (high[0] >= bounds[0]) & (high[1] >= bounds[1]) & (low[0] <= bounds[2]) & (low[1] <= bounds[3])


def _parallel(first: Segment, second: Segment) -> bool:
    dot = float(np.dot(np.subtract(*first), np.subtract(*second)))
    return abs(dot) >= ALONG_WALL_COSINE * math.dist(*first) * math.dist(*second)
