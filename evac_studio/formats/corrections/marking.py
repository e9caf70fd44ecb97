"""What marks do to a converted floor. In metres."""

from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from evac_studio.formats.corrections.choices import Kind, Mark
from evac_studio.formats.corrections.shapes import (
    bodies,
    centre_lines,
    ends_of,
    grown,
    points_of,
    regions,
    union_near,
)
from evac_studio.formats.plans.regions import rounded_polygons, split_at_holes
from evac_studio.formats.plans.segments import (
    NO_SEGMENTS,
    Floats,
    as_lines,
    chains_of,
    cross,
    directions,
    of_dimension,
    polygons_in,
    segments_of,
    strips,
)
from evac_studio.scenario.building import Area, Door, Exit, Floor, Obstacle, Opening, Wall, Window
from evac_studio.space.geometry.shapes import left_of, strip

Item = TypeVar("Item", bound=Opening | Window)

_THIN_WALL = 0.05
_TALL = 2.5
# Faces and objects are rounded differently. They are overlapped by the first, and remnants thinner than twice the
# second are dropped.
_OVERLAP, _REMNANT = 0.005, 0.015
_SHORTEST_WALL = 0.1
# An opening replaces those that lie along it within this distance.
_SAME_OPENING = 0.3
_THICKEST_WALL = 1.2
_BESIDE_THE_TREADS = 0.15


def marked(floor: Floor, marks: Iterable[Mark], wall_lines: Floats, unmarked: Floor | None = None) -> Floor:
    """`wall_lines` are the drawing's own, which must still part the rooms that become floor.

    If `floor` has marks already, `unmarked` is what it was before them.
    """
    draft = _Draft(floor, wall_lines, unmarked or floor)
    actions: dict[Kind, Callable[[BaseGeometry], None]] = {
        "floor": draft.add_floor,
        "passage": draft.add_passage,
        "solid": draft.add_solid,
        "outside": draft.cut_away,
        "door": draft.add_door,
        "assumed doors": draft.add_door,
        "exit": draft.add_exit,
        "window": draft.shut,
        "erase": draft.erase,
        "stair": draft.clear_treads,
    }
    for mark in marks:
        actions[mark.kind](mark.shape)
    return draft.floor()


def with_stairwell(floor: Floor, stair: BaseGeometry) -> Floor:
    """Without the treads, and without the floor under the landing, where people would be placed and shut in.

    Where the floor's own drawing shows no treads, a wall in the way is a real one, and stays for the checks to name.
    """
    draft = _Draft(floor, NO_SEGMENTS, floor)
    flights = floor.line_underlay.flights if floor.line_underlay else ()
    treads = shapely.union_all([shapely.Polygon(), *(shapely.MultiLineString(each).convex_hull for each in flights)])
    for flight in map(shapely.multilinestrings, _flights(stair)):
        if (treads & flight.convex_hull).area > 0.5 * flight.convex_hull.area:
            draft.clear_treads(flight)
    for landing in polygons_in(stair):
        draft.cut_areas(landing)
    return draft.floor()


class _Draft:
    """Objects that no mark touches stay as they are."""

    def __init__(self, floor: Floor, wall_lines: Floats, unmarked: Floor) -> None:
        self._floor, self._wall_lines = floor, as_lines(wall_lines)
        self._areas, self._walls, self._obstacles = list(floor.areas), list(floor.walls), list(floor.obstacles)
        self._doors, self._exits, self._windows = list(floor.doors), list(floor.exits), list(floor.windows)
        self._first_obstacles = regions(unmarked.obstacles)

    def floor(self) -> Floor:
        exits = {each.id for each in self._exits}
        crowds = [each if each.exit in {None, *exits} else each.changed(exit=None) for each in self._floor.crowds]
        return self._floor.changed(
            areas=self._areas,
            walls=self._walls,
            obstacles=self._obstacles,
            doors=self._doors,
            exits=self._exits,
            windows=self._windows,
            crowds=crowds,
        )

    def add_floor(self, region: BaseGeometry) -> None:
        gained = grown(region - union_near(regions(self._areas), region), -2 * _REMNANT)
        self._pave(region)
        before, now = (
            union_near(each, region, _THIN_WALL) for each in (self._first_obstacles, regions(self._obstacles))
        )
        inner = grown(union_near(regions(self._areas), region), -2 * _REMNANT)
        between_rooms = (grown(gained, 4 * _REMNANT) & inner) | grown(
            grown(before - now, _REMNANT), -_REMNANT - _THIN_WALL
        )
        self._restore_walls(between_rooms & grown(region, 2 * _REMNANT))

    def add_passage(self, region: BaseGeometry) -> None:
        self._pave(region)
        self._cut_walls(grown(region, _OVERLAP))

    def add_solid(self, region: BaseGeometry) -> None:
        self._cut_obstacles(region)
        self._obstacles += [
            Obstacle(polygon=points_of(piece.exterior), height=_TALL) for piece in split_at_holes(region)
        ]
        self._drop_stranded(region)

    def cut_away(self, region: BaseGeometry) -> None:
        """With the walls that then have floor on neither side, and the floor under them."""
        near, surroundings = grown(region, _THICKEST_WALL), grown(region, 2 * _THICKEST_WALL)
        touched = shapely.intersects(near, centre_lines(self._walls))
        thickest = max((wall.thickness for wall, met in zip(self._walls, touched, strict=True) if met), default=0.0)
        walls = union_near(bodies(self._walls), surroundings)
        rooms = (union_near(regions(self._areas), surroundings) & surroundings) - region - walls
        kept = grown(grown(rooms, -_THIN_WALL), 2 * _THIN_WALL + thickest)
        idle = near - kept
        self.cut_areas(region | idle)
        self._cut_obstacles(region | idle)
        self._cut_walls(idle)
        self._drop_stranded(region)

    def add_door(self, lines: BaseGeometry) -> None:
        for line in shapely.get_parts(lines):
            self._open(line)
            self._doors.append(Door(line=points_of(line)))

    def add_exit(self, line: BaseGeometry) -> None:
        if not any(each.line == points_of(line) for each in self._exits):
            self._open(line)
            self._exits.append(Exit(line=points_of(line)))

    def shut(self, line: BaseGeometry) -> None:
        """A shut window is a wall, to smoke as well. One that let smoke out would flatter the building."""
        self._drop_openings_along(line)
        if not grown(union_near(bodies(self._walls), line), _OVERLAP).covers(line):
            self._walls.append(Wall(points=points_of(line), thickness=_THIN_WALL))

    def erase(self, region: BaseGeometry) -> None:
        """Whole openings, and whole straight stretches of wall."""
        self._drop_openings(lambda lines: shapely.covers(region, as_lines(lines)))
        self._drop_stretches(region, lambda stretches: shapely.covers(region, as_lines(stretches)))

    def clear_treads(self, stair: BaseGeometry) -> None:
        """Treads on a wall layer have become walls or an obstacle."""
        for first, last in _flights(stair):
            footprint = shapely.multilinestrings([first, last]).convex_hull
            self._cut_obstacles(grown(footprint, 2 * _REMNANT))
            self._drop_treads(grown(footprint, _BESIDE_THE_TREADS), directions(first))
            self._cut_walls(grown(footprint, -2 * _REMNANT))
            self._pave(footprint)

    def _drop_treads(self, region: BaseGeometry, heading: Floats) -> None:
        def is_tread(stretches: Floats) -> np.ndarray:
            along = np.abs(cross(directions(stretches), heading)) < 0.1
            return np.asarray(along & shapely.covers(region, as_lines(stretches)))

        self._drop_stretches(region, is_tread)

    def _pave(self, region: BaseGeometry) -> None:
        self._cut_obstacles(region)
        shapes, region = regions(self._areas), grown(region, _OVERLAP)
        met = shapely.intersects(region, shapes)
        if not shapely.covers(shapes[met], grown(region, -2 * _OVERLAP)).any():
            self._areas = [area for area, joins in zip(self._areas, met, strict=True) if not joins]
            self._areas += _areas(shapely.union_all([region, *shapes[met]]))

    def _open(self, line: BaseGeometry) -> None:
        """Doors cut walls by themselves, but not an obstacle, nor the void between two rooms' floors."""
        self._drop_openings_along(line)
        ends = shapely.get_coordinates(line)
        way = strip(ends, -_THICKEST_WALL, _THICKEST_WALL)
        bars = [way - union_near(regions(self._areas), way), way & union_near(regions(self._obstacles), way)]
        beyond = way - grown(strip(ends, _OVERLAP - _THICKEST_WALL, _THICKEST_WALL - _OVERLAP), _OVERLAP / 2)
        for part in of_dimension(bars, 2):
            if part.dwithin(line.centroid, _THIN_WALL) and not part.intersects(beyond):
                self._pave(part)

    def _restore_walls(self, region: BaseGeometry) -> None:
        """Walls that lay off the floor were skipped, and those within an obstacle were merged into it."""
        if region.is_empty:
            return
        drawn = self._wall_lines[shapely.intersects(region, self._wall_lines)]
        doorways = strips(ends_of([*self._doors, *self._exits]), 2 * _SAME_OPENING)
        there = grown(union_near(np.concatenate([bodies(self._walls), doorways]), region), _THIN_WALL)
        lacking = shapely.intersection(drawn, region - there)
        # The region stops short of the walls and edges that these lines run up to.
        missing = chains_of(segments_of(shapely.intersection(drawn, shapely.buffer(lacking, _SHORTEST_WALL))))
        self._walls += [
            Wall(points=points_of(line), thickness=_THIN_WALL) for line in missing if line.length > _SHORTEST_WALL
        ]

    def cut_areas(self, region: BaseGeometry) -> None:
        kept = []
        for area, shape in zip(self._areas, regions(self._areas), strict=True):
            kept += _areas(_less(shape, region)) if shape.intersects(region) else [area]
        self._areas = kept

    def _cut_obstacles(self, region: BaseGeometry) -> None:
        kept = []
        for obstacle, shape in zip(self._obstacles, regions(self._obstacles), strict=True):
            if shape.intersects(region) and (shape & region).area > _OVERLAP * _REMNANT:
                pieces = split_at_holes(_less(shape, region))
                kept += [obstacle.changed(id="", polygon=points_of(piece.exterior)) for piece in pieces]
            else:
                kept.append(obstacle)
        self._obstacles = kept

    def _cut_walls(self, region: BaseGeometry) -> None:
        self._trim_walls(region, lambda line: segments_of([line - region]))

    def _drop_stretches(self, region: BaseGeometry, is_dropped: Callable[[Floats], np.ndarray]) -> None:
        self._trim_walls(region, lambda line: (stretches := segments_of([line]))[~is_dropped(stretches)])

    def _trim_walls(self, region: BaseGeometry, remainder: Callable[[BaseGeometry], Floats]) -> None:
        kept = []
        for wall, line in zip(self._walls, centre_lines(self._walls), strict=True):
            if line.intersects(region):
                rest = chains_of(remainder(line))
                kept += [wall.changed(id="", points=points_of(each)) for each in rest if each.length > _REMNANT]
            else:
                kept.append(wall)
        self._walls = kept

    def _drop_openings_along(self, line: BaseGeometry) -> None:
        ends = shapely.get_coordinates(line)
        place = strip(ends, -_SAME_OPENING, _SAME_OPENING)
        self._drop_openings(
            lambda lines: (
                (shapely.length(shapely.intersection(place, as_lines(lines))) > _SHORTEST_WALL)
                & (np.abs(cross(directions(lines), directions(ends))) < 0.5)
            )
        )

    def _drop_stranded(self, region: BaseGeometry) -> None:
        """The openings beside a region that have nowhere to stand on either side."""
        floor = union_near(regions(self._areas), region, 2 * _THICKEST_WALL)
        solids = np.concatenate([bodies(self._walls), regions(self._obstacles)])
        free = floor - union_near(solids, region, 2 * _THICKEST_WALL)

        def is_stranded(lines: Floats) -> np.ndarray:
            middles, step = lines.mean(axis=1), left_of(directions(lines)) * _THICKEST_WALL / 2
            ways = as_lines(np.stack([middles - step, middles + step], axis=1))
            has_floor = shapely.length(shapely.intersection(free, ways)) > _THIN_WALL
            return np.asarray(shapely.intersects(region, ways) & ~has_floor)

        self._drop_openings(is_stranded)

    def _drop_openings(self, is_dropped: Callable[[Floats], np.ndarray]) -> None:
        def kept(items: list[Item]) -> list[Item]:
            return [item for item, gone in zip(items, is_dropped(ends_of(items)), strict=True) if not gone]

        self._doors, self._exits, self._windows = kept(self._doors), kept(self._exits), kept(self._windows)


def _flights(stair: BaseGeometry) -> Floats:
    return segments_of(of_dimension([stair], 1)).reshape(-1, 2, 2, 2)


def _less(shape: BaseGeometry, region: BaseGeometry) -> BaseGeometry:
    """Without the remnants along the cut."""
    rest = shape - region
    return (grown(grown(rest, -_REMNANT), _REMNANT + _OVERLAP) & rest) | (rest - grown(region, 4 * _REMNANT))


def _areas(region: BaseGeometry) -> list[Area]:
    return [
        Area(polygon=points_of(part.exterior), holes=tuple(map(points_of, part.interiors)))
        for part in rounded_polygons(region)
    ]
