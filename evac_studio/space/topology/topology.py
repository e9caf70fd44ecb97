"""The one picture of a building that caps, counts, checks and routes all read: its walls, passages and rooms."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from evac_studio.scenario.building import Controlled, Door, Opening, Stair
from evac_studio.scenario.mobility import Steps
from evac_studio.scenario.travel import only_direction
from evac_studio.space.bodies import least_gap
from evac_studio.space.geometry.layout import FloorShape, Layout
from evac_studio.space.geometry.shapes import left_of, unit
from evac_studio.space.rasters.lanes import closed_lines, least_lane
from evac_studio.space.topology.faces import Faces, find_faces
from evac_studio.space.topology.gaps import find_gaps
from evac_studio.space.topology.lift_lobbies import Lobby, lobbies
from evac_studio.space.topology.openings import WAYS_OUT, Drawn, lay_openings
from evac_studio.space.topology.passages import Ends, Line, LineKind, Passage, Stretch
from evac_studio.space.topology.reachability import Reachability, find_reachability
from evac_studio.space.topology.rooms import Rooms, find_rooms


@dataclass(frozen=True, eq=False)
class Topology:
    """`lines` lists the exits, the stairs that lead off the plan, the doors and counters, and last the flights.

    `walls` and `counters` have an entry for each floor: what is solid of its outline, and the parts of its counters
    that lie on no passage.
    """

    layout: Layout
    lines: tuple[Line, ...]
    passages: tuple[Passage, ...]
    walls: tuple[Ends, ...]
    counters: tuple[list[Stretch], ...]

    @cached_property
    def line_index(self) -> dict[str, int]:
        return {line.id: index for index, line in enumerate(self.lines)}

    @cached_property
    def exit_count(self) -> int:
        return sum(line.kind == "exit" for line in self.lines)

    @cached_property
    def way_out_count(self) -> int:
        return self.exit_count + sum(line.kind == "last_resort" for line in self.lines)

    @cached_property
    def openings(self) -> dict[int, Opening]:
        """The scenario's doors and exits, by the number of their line."""
        floors = self.layout.scenario.floors
        return {self.line_index[each.id]: each for floor in floors for each in (*floor.doors, *floor.exits)}

    @cached_property
    def controls(self) -> dict[int, Controlled]:
        """The same with the stairs."""
        stairs = (each for each in self.layout.scenario.stairs if each.id in self.line_index)
        return {**self.openings, **{self.line_index[each.id]: each for each in stairs}}

    @cached_property
    def one_way(self) -> set[int]:
        """The lines that can be passed in one direction only."""
        return {line for line, each in self.controls.items() if _is_one_way(each)}

    @cached_property
    def lobbies(self) -> list[list[Lobby]]:
        """For each lift and stop."""
        return [lobbies(self.layout, lift) for lift in self.layout.scenario.lifts]

    @cached_property
    def passages_of(self) -> list[list[int]]:
        """For each line, the passages that carry it."""
        carrying: list[list[int]] = [[] for _ in self.lines]
        for index, passage in enumerate(self.passages):
            for line in passage.lines:
                carrying[line].append(index)
        return carrying

    @cached_property
    def faces(self) -> Faces:
        return find_faces(self.layout, self.passages)

    @cached_property
    def rooms(self) -> Rooms:
        return find_rooms(self.layout, self.passages, self.faces)

    @cached_property
    def never_open(self) -> list[int]:
        """The doors, exits and stairs that the movement model cannot pass."""
        return closed_lines(self.layout.scenario, self.lines)

    def least_gap(self, radius: ArrayLike = 0.0) -> NDArray[np.float64]:
        """The narrowest gap that a body passes under the movement model. On a grid, nobody is slimmer than a cell."""
        return np.maximum(least_gap(radius), least_lane(self.layout.scenario))

    def reachability(self, least_gap: float, steps: Steps = Steps.ANY, lift_places: int = 1) -> Reachability:
        body = (least_gap, steps, lift_places)
        if body not in self._reachabilities:
            self._reachabilities[body] = find_reachability(self, *body)
        return self._reachabilities[body]

    @cached_property
    def _reachabilities(self) -> dict[tuple[float, Steps, int], Reachability]:
        return {}

    def faces_at(self, surface: int, points: Ends) -> NDArray[np.intp]:
        """The face that each point lies in, or -1."""
        own, tree = self._face_trees[surface]
        found = np.full(len(points), -1, dtype=np.intp)
        face, point = shapely.STRtree(shapely.points(points)).query(tree.geometries, "intersects")
        found[point] = own[face]
        return found

    def faces_in(self, surface: int, region: shapely.Geometry) -> NDArray[np.intp]:
        own, tree = self._face_trees[surface]
        return np.asarray(own[tree.query(region, "intersects")])

    @cached_property
    def _face_trees(self) -> list[tuple[NDArray[np.intp], shapely.STRtree]]:
        owners = [np.flatnonzero(self.faces.surface == surface) for surface in range(len(self.layout.surfaces))]
        return [(own, shapely.STRtree(self.faces.shapes[own])) for own in owners]


def build_topology(layout: Layout) -> Topology:
    """Works for any scenario, however unfinished."""
    drawn = list(_drawn_lines(layout))
    floors = layout.scenario.floors
    doors = (each for floor in floors for each in (*floor.doors, *floor.exits))
    timed = {each.id for each in doors if each.is_timed or each.closes_after}
    may_shut = {number for number, (name, kind, *_) in enumerate(drawn) if name in timed or kind == "last_resort"}
    on_floor: list[list[Drawn]] = [[] for _ in floors]
    for number, (_, kind, floor, ends) in enumerate(drawn):
        on_floor[floor].append(Drawn(number, kind, ends))
    laid = [lay_openings(layout, floor, own, len(drawn)) for floor, own in enumerate(on_floor)]
    openings = [passage for each in laid for passage in each.passages]
    ways_out = sum(kind in WAYS_OUT for _, kind, *_ in drawn)
    gaps = [
        gap
        for floor, each in enumerate(laid)
        for gap in find_gaps(floor, layout.floors[floor].walkable, each.walls, each.passages, may_shut, ways_out)
    ]
    clear = _clear_widths(len(drawn) + len(layout.flights), openings)
    lines = [
        Line(
            name, kind, floor, _as_tuples(ends), math.dist(*ends) if kind == "counter" else min(math.dist(*ends), width)
        )
        for (name, kind, floor, ends), width in zip(drawn, clear, strict=False)
    ]
    lines += [
        Line(each.stair.id, "stair", each.floors[1], _as_tuples(each.end_line(1)), each.width)
        for each in layout.flights
    ]
    walls, counters = tuple(each.walls for each in laid), tuple(each.counters for each in laid)
    return Topology(layout, tuple(lines), (*openings, *gaps), walls, counters)


def _is_one_way(control: Controlled) -> bool:
    if isinstance(control, Stair):
        return bool(control.end and only_direction(control, rise=0.0))
    return isinstance(control, Door) and control.one_way is not None


def _clear_widths(lines: int, openings: Sequence[Passage]) -> list[float]:
    """How much of each line is open. One that lies on a doorway and on the exit behind it counts once."""
    by_kind: dict[str, list[float]] = {}
    for passage in openings:
        sums = by_kind.setdefault(passage.kind, [0.0] * lines)
        for stretch in passage.stretches:
            for line in stretch.lines:
                sums[line] += stretch.length
    return [round(sum(widths), 9) for widths in zip([0.0] * lines, *by_kind.values(), strict=True)]


def _drawn_lines(layout: Layout) -> Iterator[tuple[str, LineKind, int, Ends]]:
    floors = list(enumerate(layout.floors))
    for index, shape in floors:
        yield from ((door.id, "exit", index, _in_doorway(layout, shape, door)) for door in shape.floor.exits)
    for stair in layout.scenario.stairs:
        if stair.end is None:
            yield stair.id, "last_resort", layout.floor_index(stair.start.floor), layout.local(stair.start.line)
    for index, shape in floors:
        yield from ((door.id, "door", index, _in_doorway(layout, shape, door)) for door in shape.floor.doors)
        yield from ((counter.id, "counter", index, layout.local(counter.line)) for counter in shape.floor.counters)


def _in_doorway(layout: Layout, shape: FloorShape, door: Opening) -> Ends:
    """The door's line, moved into its wall if it was drawn just beside it, so that it seals when shut."""
    line = layout.local(door.line)
    hole = shape.walls.openings.get(door.id)
    if hole is None or hole.dwithin(shapely.Point(line.mean(axis=0)), 1e-4):
        return line
    normal = left_of(unit(line[1] - line[0]))
    return np.asarray(line + normal * ((np.array(hole.centroid.coords[0]) - line[0]) @ normal))


def _as_tuples(ends: Ends) -> tuple[tuple[float, float], tuple[float, float]]:
    (x0, y0), (x1, y1) = ends.tolist()
    return (x0, y0), (x1, y1)
