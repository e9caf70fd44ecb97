import math
from statistics import NormalDist

import numpy as np
import pytest

from evac_studio.simulation.engine import Simulation
from evac_studio.simulation.routing.graph import forecast as kernels
from evac_studio.simulation.routing.graph.forecast import Judgement, crowd_at, spread, weight
from evac_studio.simulation.routing.graph.legs import Traffic, edge_time
from tests.plans import box, floor, run, scenario

PAPER = Judgement(2.5, 60.0, 1.0, False, 2.0, 0.0)


def test_equation_6_in_seconds():
    assert spread.py_func(10.0) == pytest.approx(math.log(301) / 3 / 30)


def test_equation_8_and_its_bound():
    assert [weight(PAPER, crowd) for crowd in (0.0, 30.0, 60.0, 500.0)] == pytest.approx([1, math.sqrt(2.5), 2.5, 2.5])


def test_equation_9_and_its_bounds():
    traffic = Traffic(np.array([np.inf, 0.5, 0.1, 2.0]), np.array([0.0, 100.0, 7.0, 100.0]))
    assert [edge_time.py_func(traffic, target, 10.0, 1.25) for target in range(4)] == [8, 20, 15, 8]


def corridor(count, **keys):
    """With its two exits, the room behind the door is a junction."""
    plan = {
        "walls": [[[20, 0], [20, 4]]],
        "doors": {"door": [[20, 1.2], [20, 2.8]]},
        "exits": {"out": [[30, 0], [30, 1.9]], "other": [[30, 2.1], [30, 4]]},
    }
    storey = floor(box(0, 0, 30, 4), crowds=[{"polygon": box(0, 0, 18, 4), "count": count, "speed": 1.0}], **plan)
    simulation = Simulation(scenario(storey, movement="grid", routing={"type": "stagewise", **keys}))
    routing, world = simulation.routings[0], simulation.world
    target = routing.network.plans.target[0]
    return routing, routing.network.graph.vertex[target], routing.network.distances_to(target, world.present)


def test_equation_7_agrees_with_the_integral_of_each_persons_gaussian():
    routing, _, seconds = corridor(100)
    forecast = routing.forecast()
    arrivals = forecast.arrivals[forecast.junction[routing.network.plans.target[0]]]
    people = [NormalDist(mean, math.log(30 * mean + 1) / 90) for mean in seconds.tolist()]
    for moment, slack in ((3.0, 0.01), (10.25, 0.01), (17.5, 0.01), (8.1, 1.0), (500.0, 0.0)):
        plain = sum(each.cdf(moment + 1) - each.cdf(moment - 1) for each in people)
        assert crowd_at(arrivals, moment, 1.0) == pytest.approx(plain, abs=slack)


def test_equations_2_to_4_by_hand():
    routing, _, seconds = corridor(100)
    network, forecast = routing.network, routing.forecast()
    route = network.plans.route[0, :2]
    found = kernels.estimate(network.ground, PAPER, forecast, routing.world.people, 0, 1.2, route)
    first, rest = seconds[0], found.free - seconds[0]
    assert rest == pytest.approx(10, abs=0.3)
    ahead = 2.5 ** (crowd_at(forecast.arrivals[forecast.junction[route[0]]], 1.2 * float(first), 1.0) / 60)
    assert found.weighted == pytest.approx(1.2 * first + ahead * rest, rel=1e-5)


def test_the_foreseen_queue_agrees_with_serving_people_one_by_one():
    routing, door, seconds = corridor(250)
    network, forecast, done = routing.network, routing.forecast(), 0.0
    for person in np.argsort(seconds).tolist():
        done = max(done, seconds[person]) + network.headway[door]
        route = network.plans.route[person, :1]
        found = kernels.estimate(network.ground, PAPER, forecast, routing.world.people, person, 1.0, route)
        assert found.queued == pytest.approx(done, abs=1.5, rel=0.05)


def test_the_papers_own_rules_turn_people_at_a_junction():
    crowds = [{"polygon": box(4, 3, 14, 10), "count": 150, "speed": 1.3}]
    exits = {"near": [[0, 1.2], [0, 1.6]], "far": [[30, 0], [30, 2.8]]}
    plan = floor(
        box(0, 0, 30, 10),
        walls=[[[0, 2.9], [30, 2.9]]],
        doors={"door": [[8, 2.9], [9.2, 2.9]]},
        exits=exits,
        crowds=crowds,
    )
    watched = run(scenario(plan, movement="grid", routing={"type": "stagewise", "queues": False}), every=20)
    assert watched.time < 0.85 * run(scenario(plan, movement="grid"), every=20).time
    behind_the_door = [frame.traits["detour"][frame.position[:, 1] > 3.5].sum() for frame in watched.frames]
    assert not any(behind_the_door)
