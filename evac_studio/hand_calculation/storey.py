"""One floor's rooms and the passages between them. An edit works out only the floors that it changes."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import compress

import numpy as np
import shapely

from evac_studio.hand_calculation.furniture import loose_furniture
from evac_studio.hand_calculation.room_walks import Floats, Indices, RoomWalks, room_walks
from evac_studio.scenario.building import Floor, Obstacle, Stair
from evac_studio.scenario.scenario import Scenario
from evac_studio.space.bodies import LEAST_GAP
from evac_studio.space.geometry.layout import build_layout
from evac_studio.space.geometry.shapes import left_of, unit
from evac_studio.space.topology.faces import OUTSIDE, connected_parts
from evac_studio.space.topology.passages import Passage
from evac_studio.space.topology.topology import Topology, build_topology

# A passage is crossed at one point for each metre of its width. Three probes for each find the rooms beside it.
_MOST_POINTS, _PROBES, _BESIDE = 8, 3, 5e-4
# Rooms are one to the reader where a gap of this many metres joins them, or one beside an obstacle.
_OPEN_GAP = 1.3


@dataclass(frozen=True, eq=False)
class Portal:
    """A stretch of a passage with the same two rooms along it. `across` leads from the first to the second.

    The second is `OUTSIDE` at the outline and at a `flight`. `share` is the part of the stretch that this is.
    """

    passage: Passage
    place: int
    lines: tuple[int, ...]
    rooms: tuple[int, int]
    flight: str | None
    points: Floats
    across: Floats
    share: float

    @cached_property
    def length(self) -> float:
        return self.share * self.passage.stretches[self.place].length

    @cached_property
    def width(self) -> float:
        return self.passage.width


@dataclass(frozen=True, eq=False)
class Storey:
    """Points are in the scenario's coordinates. `doors` has, for each room, its portals and sides."""

    topology: Topology
    portals: list[Portal]
    rooms: list[RoomWalks]
    doors: list[list[tuple[int, int]]]

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree([room.floor for room in self.rooms])

    @cached_property
    def portal_lines(self) -> tuple[Floats, Floats]:
        """The ends of each portal's stretch, in the topology's own frame, and its `across`."""
        ends = np.reshape([each.passage.stretches[each.place].ends for each in self.portals], (-1, 2, 2))
        return ends, np.reshape([each.across for each in self.portals], (-1, 2))

    @cached_property
    def spaces(self) -> Indices:
        """For each room, one that stands for all that a reader would call the same room."""
        solids = shapely.STRtree(self.topology.layout.floors[0].obstacles)
        gaps = [portal for portal in self.portals if portal.passage.kind == "gap"]
        lines = shapely.linestrings(np.reshape([gap.passage.ends for gap in gaps], (-1, 2, 2)))
        at_obstacle = set(solids.query(lines, "dwithin", distance=_BESIDE)[0].tolist())
        joined = (gap.rooms for index, gap in enumerate(gaps) if gap.width >= _OPEN_GAP or index in at_obstacle)
        return connected_parts(len(self.rooms), joined)


def storey_of(scenario: Scenario, floor: Floor) -> Storey:
    stairs = tuple(stair for stair in scenario.stairs if any(end.floor == floor.id for end in stair.ends))
    reached = {end.floor for stair in stairs for end in stair.ends} - {floor.id}
    others = tuple(Floor(id=each.id, elevation=each.elevation) for each in scenario.floors if each.id in reached)
    drawn = {key: getattr(floor, key) for key in ("id", "elevation", "areas", "walls", "doors", "exits", "obstacles")}
    return _storey(_furnished(Floor.model_construct(**drawn, crowds=floor.crowds), stairs), others, stairs)


@lru_cache(maxsize=256)
def _furnished(floor: Floor, stairs: tuple[Stair, ...]) -> tuple[Floor, tuple[Obstacle, ...]]:
    """The floor without its people and its loose furniture, and that furniture."""
    loose = loose_furniture(floor, stairs)
    bare = floor.model_copy(update={"crowds": (), "obstacles": tuple(compress(floor.obstacles, ~loose))})
    return bare, tuple(compress(floor.obstacles, loose))


@lru_cache(maxsize=256)
def _topology(floors: tuple[Floor, ...], stairs: tuple[Stair, ...]) -> Topology:
    return build_topology(build_layout(Scenario.model_construct(floors=floors, stairs=stairs)))


@lru_cache(maxsize=256)
def _storey(
    furnished: tuple[Floor, tuple[Obstacle, ...]], others: tuple[Floor, ...], stairs: tuple[Stair, ...]
) -> Storey:
    topology = _topology((furnished[0], *others), stairs)
    own = np.flatnonzero(topology.faces.surface == 0)
    # The last entry answers for a point in no face.
    room_of = np.full(len(topology.faces.shapes) + 1, OUTSIDE)
    room_of[own] = np.unique(topology.rooms.of_face[own], return_inverse=True)[1]
    rings = np.array([shapely.Polygon(each.polygon) for each in furnished[1]], dtype=object)
    furniture = shapely.STRtree(shapely.make_valid(rings))
    portals = list(_portals(topology, room_of, furniture))
    doors: list[list[tuple[int, int]]] = [[] for _ in range(room_of.max() + 1)]
    for index, portal in enumerate(portals):
        for side, room in enumerate(portal.rooms):
            if room != OUTSIDE:
                doors[room].append((index, side))
    faces = shapely.transform(topology.faces.shapes[own], lambda points: (points + topology.layout.origin).round(6))
    face, piece = furniture.query(faces, "intersects")
    outlines, pieces = shapely.to_wkb(shapely.normalize(faces)), shapely.to_wkb(furniture.geometries)
    rooms = []
    for room, sides in enumerate(doors):
        sides.sort(key=lambda each: portals[each[0]].points[0].tolist())
        points = np.concatenate([np.empty((0, 2)), *(portals[portal].points for portal, _ in sides)])
        inside = sorted(set(pieces[piece[room_of[own[face]] == room]]))
        rooms.append(room_walks(tuple(sorted(outlines[room_of[own] == room])), tuple(inside), points.tobytes()))
    return Storey(topology, portals, rooms, doors)


def _ways_over(topology: Topology) -> dict[tuple[int, int], set[int]]:
    """The stretches that part two rooms or lead out, each with its lines. Of those on top of each other, the
    narrowest stands for all."""
    passages, of_face = topology.passages, topology.rooms.of_face
    ways: dict[tuple[int, int], set[int]] = defaultdict(set)
    for first, second, stretches in topology.faces.links:
        if second == OUTSIDE or of_face[first] != of_face[second]:
            narrowest = min(stretches, key=lambda each: passages[each[0]].room_in(passages[each[0]].stretches))
            if passages[narrowest[0]].room_in(passages[narrowest[0]].stretches) >= LEAST_GAP:
                ways[narrowest].update(*(passages[passage].stretches[place].lines for passage, place in stretches))
    covered = set().union(*ways.values())
    for line in set(range(topology.exit_count)) - covered:
        # An exit that stands free in a room parts nothing.
        for passage in topology.passages_of[line]:
            for place, stretch in enumerate(passages[passage].stretches):
                if line in stretch.lines:
                    ways[passage, place].update(stretch.lines)
    return {key: lines for key, lines in sorted(ways.items()) if passages[key[0]].surface == 0}


def _portals(topology: Topology, room_of: Indices, furniture: shapely.STRtree) -> Iterator[Portal]:
    layout, ways = topology.layout, _ways_over(topology)
    if not ways:
        return
    ends = np.array([topology.passages[passage].stretches[place].ends for passage, place in ways])
    along = ends[:, 1] - ends[:, 0]
    across = -left_of(unit(along))
    counts = _PROBES * np.clip(np.round(np.linalg.norm(along, axis=1) - 0.01), 1, _MOST_POINTS).astype(int)
    way, firsts = np.repeat(np.arange(len(ways)), counts), np.cumsum(counts) - counts
    probes = ends[way, 0] + along[way] * ((np.arange(len(way)) - firsts[way] + 0.5) / counts[way])[:, None]
    sides = [room_of[topology.faces_at(0, probes + sign * _BESIDE * across[way])].tolist() for sign in (-1, 1)]
    probes = (probes + layout.origin).round(6)
    covered = set(furniture.query(shapely.points(probes), "dwithin", distance=_BESIDE)[0].tolist())
    for row, ((index, place), lines) in enumerate(ways.items()):
        passage, groups = topology.passages[index], defaultdict(list)
        is_inner = passage.kind not in ("threshold", "stair_end")
        flight = layout.surface_ids[passage.beyond] if passage.kind == "stair_end" and passage.beyond >= 0 else None
        for probe in range(firsts[row], firsts[row] + counts[row]):
            rooms = sides[0][probe], sides[1][probe] if is_inner else OUTSIDE
            if probe not in covered and OUTSIDE not in rooms[: 1 + is_inner]:
                groups[rooms].append(probe)
        for rooms, own in groups.items():
            points = probes[own[_PROBES // 2 :: _PROBES] or own]
            yield Portal(
                passage, place, tuple(sorted(lines)), rooms, flight, points, across[row], len(own) / counts[row]
            )
