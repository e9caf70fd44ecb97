"""The route graph, and routes on it, as lines for the view."""

from itertools import combinations

import numpy as np

from evac_studio.kernels.compiler import Floats, Indices, Singles
from evac_studio.simulation.annotations import Strokes
from evac_studio.simulation.display.strokes import Polyline, marks, polylines
from evac_studio.simulation.routing.graph.network import Network
from evac_studio.space.fields import UNREACHED
from evac_studio.space.navigation.roadmap import twins
from evac_studio.space.rasters.raster import EAST, NORTH, centres
from evac_studio.space.terrain import Terrain

# In a room with more vertices than this, each is drawn with its nearest ones only.
_FULLY_DRAWN, _NEAREST_DRAWN = 4, 2


def route_line(network: Network, person: int, route: Indices, first_leg: Polyline | None = None) -> Polyline:
    """`first_leg` replaces the shortest way to the first target."""
    people, store, nodes = network.world.people, network.world.navigator.store, network.legs.paths.roadmap
    start, surface, legs = people.position[person], int(people.surface[person]), []
    for target in route.tolist():
        legs.append(store.polyline(network.legs.way[people.body[person], target], start, surface))
        anchor = network.graph.anchor[target : target + 1]
        across = twins(nodes, network.world.terrain.barriers, anchor)[0] - nodes.place[anchor[0]]
        start, surface = legs[-1][0][-1] + across, int(nodes.surface[network.graph.landing[target]])
    legs[0] = first_leg or legs[0]
    return np.concatenate([leg[0] for leg in legs]), np.concatenate([leg[1] for leg in legs])


def vertex_places(network: Network) -> tuple[Indices, Floats, Indices]:
    """The vertices that routes can pass, each with a point and its surface."""
    vertices, targets = np.unique(network.graph.vertex, return_index=True)
    nodes, anchors = network.legs.paths.roadmap, network.graph.anchor[targets]
    return vertices, nodes.place[anchors], nodes.surface[anchors]


def graph_strokes(network: Network) -> tuple[Strokes, ...]:
    """The edges that are open now, and the vertices. They are drawn anew only when their distances have changed."""
    if network.picture is None:
        terrain = network.world.terrain
        edges = polylines(terrain, "Edge of the route graph", _drawn_edges(network), width=1.5)
        network.picture = edges, marks(terrain, "Vertex", *vertex_places(network)[1:], width=6.0)
    return network.picture


def _drawn_edges(network: Network) -> list[Polyline]:
    graph, nodes, store, edges = network.graph, network.legs.paths.roadmap, network.world.navigator.store, []
    for room in range(len(graph.first_target) - 1):
        targets = {int(graph.vertex[each]): each for each in network.route_graph.targets_of(room)}
        entries = graph.entries[graph.first_entry[room] : graph.first_entry[room + 1]]
        starts = {vertex: int(graph.anchor[each]) for vertex, each in targets.items()}
        starts |= dict(zip(graph.vertex[entries].tolist(), graph.landing[entries].tolist(), strict=True))
        for start, end in _chosen_pairs(network, starts, targets):
            node, anchor = starts[start], graph.anchor[targets[end]]
            points, surfaces = store.polyline(network.legs.way[0, targets[end]], nodes.place[node], nodes.surface[node])
            points[-1] = nodes.place[anchor]
            edges.append(_corners_only(points, surfaces))
    return edges


def _corners_only(points: Floats, surfaces: Indices) -> Polyline:
    """An edge runs straight from its last corner to the middle of its vertex."""
    steps = np.diff(points[:-1], axis=0)
    turns = np.abs(steps[:-1, 0] * steps[1:, 1] - steps[:-1, 1] * steps[1:, 0]) > 1e-6
    kept = np.unique([0, *(np.flatnonzero(turns) + 1), len(points) - 1])
    return points[kept], surfaces[kept]


def _chosen_pairs(network: Network, starts: dict[int, int], targets: dict[int, int]) -> list[tuple[int, int]]:
    """Pairs of vertices: all in a simple room; else a spanning tree, and each with its nearest."""
    legs, lengths = network.legs, {}
    for pair in combinations(starts, 2):
        start, end = pair if pair[1] in targets else pair[::-1]
        if end in targets:
            first, _, offset = legs.paths.ways[legs.way[0, targets[end]], :3].tolist()
            lengths[start, end] = legs.paths.value[offset + starts[start] - first]
    pairs = sorted((pair for pair, length in lengths.items() if length < UNREACHED), key=lengths.__getitem__)
    if len(starts) <= _FULLY_DRAWN:
        return pairs
    chosen, degree, part = [], dict.fromkeys(starts, 0), {vertex: {vertex} for vertex in starts}
    for start, end in pairs:
        if part[start] is not part[end] or min(degree[start], degree[end]) < _NEAREST_DRAWN:
            chosen.append((start, end))
            degree[start], degree[end] = degree[start] + 1, degree[end] + 1
            joined = part[start] | part[end]
            part |= dict.fromkeys(joined, joined)
    return chosen


def area_borders(terrain: Terrain, labels: Singles, links: Indices) -> Strokes:
    """The sides of cells where the label changes."""
    raster, pieces, surfaces = terrain.raster, [], []
    for side, offsets in ((EAST, [[1, -1], [1, 1]]), (NORTH, [[-1, 1], [1, 1]])):
        cells = np.flatnonzero((links[:, side] >= 0) & (np.abs(labels - labels[links[:, side]]) > 0))
        pieces.append((centres(raster, cells)[:, None] + np.array(offsets) * raster.lattice.size / 2).reshape(-1, 2))
        surfaces.append(np.repeat(raster.surface[cells], 2))
    on = np.concatenate(surfaces)
    return Strokes("Border of a sub-area", terrain.in_space(np.concatenate(pieces), on), on, width=3.0)
