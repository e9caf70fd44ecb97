import heapq

import numpy as np
import pytest
import shapely

from evac_studio.simulation.engine import Simulation
from evac_studio.space.fields import UNREACHED
from tests.plans import box, floor, moved, random_building, run, scenario


def network_of(*floors, stairs=()):
    return with_world(Simulation(scenario(*floors, stairs=stairs, movement="grid", routing="stagewise")))


def with_world(simulation):
    network = simulation.routings[0].network
    network.world = simulation.world
    return network


def loops(network):
    """The independent circuits of a connected plan: its vertices between regions, less those of a tree."""
    graph = network.graph
    inner = {
        (v, *sorted(pair)) for v, *pair in zip(graph.vertex, graph.before, graph.beyond, strict=True) if min(pair) >= 0
    }
    return len(inner) - (len(set(graph.before)) - 1)


def hall(obstacles, size=20):
    exits = {"out": [[0, 4], [0, 6]]}
    return floor(box(0, 0, size, size), obstacles=obstacles, exits=exits, crowds=[{"positions": [[1, 1]]}])


@pytest.mark.parametrize("angle", [0, 17, 45])
def test_there_is_a_way_round_either_side_of_every_large_obstacle(angle):
    obstacles = [box(4, 4, 7, 6), box(11, 3, 13, 12), [[4, 11], [8, 12], [5, 16]]]
    assert loops(network_of(moved(hall(obstacles), angle))) == 3


def test_also_round_one_far_from_any_wall():
    assert loops(network_of(hall([box(18, 18, 22, 22)], size=40))) == 1


def test_pillars_make_no_vertices():
    assert len(network_of(hall([box(x, 9, x + 0.5, 9.5) for x in (4, 9, 14)])).graph.vertex) == 1


def test_a_crossing_of_corridors_is_a_junction_with_four_ways():
    exits = {"w": [[0, 9], [0, 11]], "e": [[20, 9], [20, 11]], "s": [[9, 0], [11, 0]], "n": [[9, 20], [11, 20]]}
    corners = [box(x, y, x + 9, y + 9) for x in (0, 11) for y in (0, 11)]
    network = network_of(floor(box(0, 0, 20, 20), obstacles=corners, exits=exits, crowds=[{"positions": [[1, 10]]}]))
    middle = network.world.terrain.topology.faces_at(0, np.array([[10.2, 10.1]]))[0]
    assert len(network.route_graph.targets_of(network.world.terrain.topology.rooms.of_face[middle])) == 4


def from_landing(network, earlier, target):
    way = network.legs.way[0, target]
    return network.world.navigator.store.values(way)[network.graph.landing[earlier] - network.legs.paths.ways[way, 0]]


def plain_search(network):
    graph, best = network.graph, {}
    waiting = [(0.0, target) for target in np.flatnonzero(graph.beyond < 0).tolist()]
    while waiting:
        time, target = heapq.heappop(waiting)
        if best.setdefault(target, time) == time:
            for earlier in np.flatnonzero(
                (graph.beyond == graph.before[target]) & (graph.vertex != graph.vertex[target])
            ):
                length = from_landing(network, earlier, target)
                if earlier not in best and length < UNREACHED:
                    heapq.heappush(waiting, (time + length / network.speed, earlier))
    return [best.get(target, UNREACHED) for target in range(len(graph.vertex))]


@pytest.mark.parametrize("seed", range(4))
def test_routes_over_storeys_agree_with_a_plain_search_and_with_the_shortest_path(seed):
    floors, stairs = random_building(seed, storeys=3)
    network = network_of(*floors, stairs=stairs)
    times = network.search(np.ones(2, dtype=bool), 0)[1]
    assert times == pytest.approx(plain_search(network), rel=1e-4)
    world, plans = network.world, network.plans
    assert (plans.length > 0).all()
    last = plans.route[np.arange(world.count), plans.length - 1]
    assert network.graph.vertex[last].tolist() == world.people.exit.tolist()
    for person in world.present:
        targets = network.route_graph.targets_of(network.room_of[person])
        by_graph = min(network.distances_to(each, person[None])[0] + times[each] * network.speed for each in targets)
        walk = world.navigator.remaining(person[None])[0]
        # The graph passes each vertex in its middle, which changes the length by at most its width.
        ends = network.graph.ends[network.graph.vertex[plans.route[person, : plans.length[person]]]]
        widths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
        assert walk - 0.1 - widths[:-1].sum() / 2 < by_graph < walk + widths.sum()


@pytest.mark.parametrize("routing", ["jam_aware", "stagewise"])
def test_a_real_plan(shared_data, routing):
    plan = shapely.get_parts(shapely.from_wkt((shared_data / "wkt" / "BUW.wkt").read_text()))[0]
    west, _, _, north = plan.bounds
    exits = {"narrow": [[18, north], [18.8, north]], "wide": [[west, 20], [west, 22.4]]}
    storey = floor(list(plan.exterior.coords), exits=exits, crowds=[{"polygon": box(*plan.bounds), "count": 250}])
    storey["areas"][0]["holes"] = [list(hole.coords) for hole in plan.interiors]
    watched = run(scenario(storey, movement="grid", routing=routing), every=20)
    assert watched.outcomes == {"evacuated": 250}
    assert loops(watched.simulation.routings[0].network) >= 30
