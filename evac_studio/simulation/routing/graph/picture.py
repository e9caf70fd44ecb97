"""The route graph, and routes on it, as lines for the view."""

from itertools import combinations

import numpy as np

from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles, kernel
from evac_studio.simulation.annotations import Strokes
from evac_studio.simulation.routing.graph.legs import cells_along
from evac_studio.simulation.routing.graph.network import Network
from evac_studio.simulation.strokes import Polyline, marks, polylines
from evac_studio.space.barriers import Barriers, reached_surface
from evac_studio.space.fields import UNREACHED
from evac_studio.space.raster import EAST, NORTH, centres
from evac_studio.space.terrain import Terrain

_SPACING = 4
# In a region with more vertices than this, each is drawn with its nearest ones only.
_FULLY_DRAWN, _NEAREST_DRAWN = 4, 2


def leg_cells(network: Network, body: int, target: int, cell: int) -> Indices:
    """Cells along the walk from a cell to a target of its region."""
    graph = network.graph
    distance = network.legs.values[body, graph.first_value[target] + graph.local[cell]]
    if graph.region[cell] != graph.before[target] or distance >= UNREACHED:
        return np.array([cell], dtype=np.int32)
    cells = np.empty(int(2 * distance / network.world.terrain.raster.lattice.size) + 2, dtype=np.int32)
    count = cells_along(graph, network.legs, int(body), int(target), int(cell), cells)
    return np.append(cells[: count - 1 : _SPACING], cells[count - 1])


def line_through(network: Network, cells: Indices) -> Polyline:
    raster = network.world.terrain.raster
    return centres(raster, cells), raster.surface[cells]


def route_line(network: Network, person: int, route: Indices) -> Polyline:
    people, graph = network.world.people, network.graph
    cell, legs = int(people.cell[person]), []
    for target in route.tolist():
        legs.append(leg_cells(network, people.body[person], target, cell))
        across = network.world.terrain.raster.links[legs[-1][-1]]
        across = across[(across >= 0) & (graph.region[across] == graph.beyond[target])]
        cell = across[0] if across.size else graph.landing[target]
    points, surfaces = line_through(network, np.concatenate(legs))
    points[0] = people.position[person]
    return points, surfaces


def vertex_places(network: Network) -> tuple[Indices, Floats, Indices]:
    """The vertices that routes can pass, each with a point and its surface."""
    vertices, targets = np.unique(network.graph.vertex, return_index=True)
    return vertices, *line_through(network, network.graph.anchor[targets])


def graph_strokes(network: Network) -> tuple[Strokes, ...]:
    """The edges that are open now, and the vertices. They are drawn anew only when their distances have changed."""
    if network.picture is None:
        terrain = network.world.terrain
        edges = polylines(terrain, "Edge of the route graph", _drawn_edges(network), width=1.5)
        network.picture = edges, marks(terrain, "Vertex", *vertex_places(network)[1:], width=6.0)
    return network.picture


def _drawn_edges(network: Network) -> list[Polyline]:
    graph, terrain, edges = network.graph, network.world.terrain, []
    for region in range(len(graph.first_cell) - 1):
        targets = {int(graph.vertex[each]): each for each in network.route_graph.targets_of(region)}
        entries = graph.entries[graph.first_entry[region] : graph.first_entry[region + 1]]
        starts = {vertex: int(graph.anchor[each]) for vertex, each in targets.items()}
        starts |= dict(zip(graph.vertex[entries].tolist(), graph.landing[entries].tolist(), strict=True))
        for start, end in _chosen_pairs(network, starts, targets):
            cells = np.append(leg_cells(network, 0, targets[end], starts[start]), graph.anchor[targets[end]])
            points, surfaces = line_through(network, cells)
            count = _pull_taut(terrain.barriers, terrain.all_open, int(surfaces[0]), points)
            edges.append((points[:count], surfaces[:count]))
    return edges


@kernel
def _pull_taut(barriers: Barriers, passable: Flags, surface: int, points: Floats) -> int:
    """Keep only the points at which a line must bend, at the front of `points`. Returns how many."""
    count = 1
    for index in range(1, len(points)):
        x, y, to = points[count - 1, 0], points[count - 1, 1], min(index + 1, len(points) - 1)
        if to == index or reached_surface(barriers, passable, surface, x, y, points[to, 0], points[to, 1]) != surface:
            points[count, 0], points[count, 1] = points[index, 0], points[index, 1]
            count += 1
    return count


def _chosen_pairs(network: Network, starts: dict[int, int], targets: dict[int, int]) -> list[tuple[int, int]]:
    """Pairs of vertices: all in a simple region; else a spanning tree, and each with its nearest."""
    graph, lengths = network.graph, {}
    for pair in combinations(starts, 2):
        start, end = pair if pair[1] in targets else pair[::-1]
        if end in targets:
            lengths[start, end] = network.legs.values[0, graph.first_value[targets[end]] + graph.local[starts[start]]]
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
