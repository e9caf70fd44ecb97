"""The route graph. Its vertices are the exits and the passages between rooms; an edge joins any two of one room."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Floats, Indices, Singles
from evac_studio.space.barriers import BEYOND, LINE, PASSAGE
from evac_studio.space.bodies import LEAST_GAP, WIDE_FOR_ALL
from evac_studio.space.navigation.roadmap import Roadmap, find_barred, locate_nodes, twins
from evac_studio.space.terrain import Terrain


@bundle
class Graph(NamedTuple):
    """A target is a vertex as approached from one room. Targets that lead only into dead ends are left out.

    Room `r` has the targets from `first_target[r]` on, and is entered by the targets
    `entries[first_entry[r]:first_entry[r + 1]]`.
    """

    first_target: Indices
    entries: Indices
    first_entry: Indices
    # One row a target. `anchor` and `landing` are the nodes before and behind its middle. At an exit, `vertex` is the
    # exit's line, and `beyond` and `landing` are -1.
    vertex: Indices
    before: Indices
    beyond: Indices
    anchor: Indices
    landing: Indices
    # One row a vertex.
    ends: Floats
    # One row a segment: its vertex or -1, and an infinite toll if it has one.
    vertex_at: Indices
    dividing: Singles


@dataclass(frozen=True)
class Vertex:
    """`lines` are the exit, or the doors and the stair on the passage."""

    surface: int
    ends: Floats
    passage: int
    lines: tuple[int, ...]


@dataclass(frozen=True)
class RouteGraph:
    """`segments` has, for each target, those that lead out of its room. `enclosing` is an infinite toll on whatever
    parts a place from nodes that are of no use to it: the borders of its room, and narrow gaps."""

    graph: Graph
    vertices: list[Vertex]
    segments: list[Indices]
    enclosing: Singles

    def targets_of(self, room: int) -> range:
        return range(self.graph.first_target[room], self.graph.first_target[room + 1])


def build_route_graph(terrain: Terrain, roadmap: Roadmap, exit_count: int) -> RouteGraph:
    """The first `exit_count` lines are its exits, which may include the stairs off the plan."""
    topology, role = terrain.topology, terrain.barriers.role
    widths = np.array([*(passage.width for passage in topology.passages), np.inf])[role[:, PASSAGE]]
    divides = np.append(topology.rooms.divides, False)[role[:, PASSAGE]]
    enclosing = np.where(divides | (widths < WIDE_FOR_ALL), np.inf, 0).astype(np.float32)
    vertices, vertex_at = _vertices(terrain, exit_count, divides & (widths >= LEAST_GAP))
    nodes = np.flatnonzero(np.append(vertex_at, -1)[roadmap.segment] >= 0).astype(np.int32)
    segment = roadmap.segment[nodes]
    vertex, far_surface = (
        vertex_at[segment],
        np.where(role[segment, BEYOND] >= 0, role[segment, BEYOND], roadmap.surface[nodes]),
    )
    landings, is_barred = twins(roadmap, terrain.barriers, nodes), np.empty(len(nodes), dtype=bool)
    # At a jamb, the step across a passage may also cross a gap that nobody passes.
    impassable = np.where(widths < LEAST_GAP, np.inf, 0).astype(np.float32)
    find_barred(roadmap, terrain.barriers, impassable, nodes, landings, is_barred)
    behind = locate_nodes(roadmap, terrain.barriers, enclosing, landings, far_surface)
    behind[is_barred | (vertex < exit_count)] = -1
    keys = np.column_stack([roadmap.room[nodes], vertex, np.where(behind >= 0, roadmap.room[behind], -1)])
    ends = np.reshape([each.ends for each in vertices], (-1, 2, 2)).astype(np.float64)
    off_middle = np.linalg.norm(roadmap.place[nodes] - ends[vertex].mean(axis=1), axis=1).round(6)
    order = np.lexsort((off_middle, *keys.T[::-1]))
    order = order[((behind >= 0) | (vertex < exit_count))[order] & (keys[order, 0] != keys[order, 2])]
    keys, firsts = np.unique(keys[order], axis=0, return_index=True)
    useful, rooms = _lead_out(keys, topology.rooms.total), topology.rooms.total
    segments = [np.unique(own) for own, kept in zip(np.split(segment[order], firsts)[1:], useful, strict=True) if kept]
    (before, vertex, beyond), middles = keys[useful].T.astype(np.int32, order="C"), order[firsts[useful]]
    entries = np.argsort(beyond, kind="stable").astype(np.int32)
    by_room = (_starts(before, rooms), entries, _starts(beyond[entries], rooms))
    dividing = np.where(vertex_at >= exit_count, np.inf, 0).astype(np.float32)
    graph = Graph(*by_room, vertex, before, beyond, nodes[middles], behind[middles], ends, vertex_at, dividing)
    return RouteGraph(graph, vertices, segments, enclosing)


def _vertices(terrain: Terrain, exit_count: int, divides: NDArray[np.bool_]) -> tuple[list[Vertex], Indices]:
    """The exits in their own order, then the passages of some segments; and each segment's vertex."""
    role, passages = terrain.barriers.role, terrain.topology.passages
    exits = enumerate(terrain.lines[:exit_count])
    vertices = [Vertex(line.surface, np.array(line.ends), -1, (index,)) for index, line in exits]
    vertex_at = np.where(role[:, LINE] < exit_count, role[:, LINE], -1).astype(np.int32)
    inner = divides & (vertex_at < 0)
    chosen, number = np.unique(role[inner, PASSAGE], return_inverse=True)
    vertex_at[inner] = len(vertices) + number
    for index in chosen.tolist():
        lines = sorted(line for line in passages[index].lines if terrain.lines[line].kind in ("door", "stair"))
        vertices.append(Vertex(passages[index].surface, passages[index].ends, index, tuple(lines)))
    return vertices, vertex_at


def _starts(ordered: Indices, count: int) -> Indices:
    return np.searchsorted(ordered, np.arange(count + 1)).astype(np.int32)


def _lead_out(keys: Indices, rooms: int) -> NDArray[np.bool_]:
    """Which targets have a way on to an exit, other than straight back."""
    entering: list[list[int]] = [[] for _ in range(rooms + 1)]
    rows = keys.tolist()
    for target, (_, _, beyond) in enumerate(rows):
        entering[beyond].append(target)
    useful, waiting = np.zeros(len(keys), dtype=bool), entering[-1]
    while waiting:
        target = waiting.pop()
        useful[target] = True
        room, vertex, _ = rows[target]
        waiting += [each for each in entering[room] if rows[each][1] != vertex]
        entering[room] = [each for each in entering[room] if rows[each][1] == vertex]
    return useful
