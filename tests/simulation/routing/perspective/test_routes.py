"""The search for routes, at one moment, in an open room whose geometry can be worked out by hand."""

import math

import numpy as np
import pytest

from evac_studio.simulation.annotations import Request
from evac_studio.simulation.engine import Simulation
from evac_studio.simulation.routing.perspective.equations import DIRECT, LEFT, RIGHT
from evac_studio.simulation.routing.perspective.planner import Planner
from evac_studio.simulation.routing.perspective.search import BEARING, CUT, FIRST, LEAST, LEAST_GAP, MOST, MOST_GAP
from evac_studio.space.fields import UNREACHED
from evac_studio.space.rasters.raster import centres
from tests.plans import box, floor, scenario


def room(fire, speed=0.0, *, perspectives=(0.0,), **routing):
    """People who wait at (2, 10) or just behind, 28 m from the exit."""
    crowds = [
        {"positions": [[2 - 0.45 * index, 10]], "speed": 2, "delay": 500, "perspective": perspective}
        for index, perspective in enumerate(perspectives)
    ]
    fires = [{"position": fire, "spread_speed": speed}]
    plan = floor(box(0, 0, 30, 20), exits={"east": [[30, 9.5], [30, 10.5]]}, fires=fires, crowds=crowds)
    return Simulation(scenario(plan, routing={"type": "perspective", **routing}))


def routes_past_a_disc(centre, radius, speed, **settings):
    """The routes past a round fire whose front moves at exactly `speed`."""
    simulation = room(centre, **settings)
    world = simulation.world
    planner = Planner(world, simulation.scenario.model.routing)
    middles = centres(world.terrain.raster) + simulation.stage.layout.origin
    planner.outlook.refresh()
    planner.outlook.prediction(0).threat[:] = np.maximum(np.linalg.norm(middles - centre, axis=1) - radius, 0) / speed
    planner.outlook.prediction(0).slowness[:] = 1 / speed
    return planner.routes(world.present, 0, 0, False)


def test_a_safe_direct_route_is_the_only_one():
    routes = routes_past_a_disc([16, 17], 1, 0.1)
    assert routes.chosen[0] == DIRECT
    assert routes.times[0, DIRECT] == pytest.approx(14, abs=0.2)
    assert np.isinf(routes.times[0, LEFT:]).all()


def test_the_extremes_round_a_still_fire_are_its_tangents():
    """The fire and its berth make a circle of 5 m, 14 m from both the person and the exit."""
    routes = routes_past_a_disc([16, 10], 4, 1e-4, berth=1, precaution=0)
    tangent, angle = math.sqrt(14**2 - 5**2), math.asin(5 / 14)
    for side, sense in ((LEFT, 1), (RIGHT, -1)):
        found = routes.found[0, side]
        assert found[BEARING] == pytest.approx(sense * angle, abs=0.04)
        assert found[FIRST] == pytest.approx(tangent, abs=1.3)
        assert found[MOST] == pytest.approx(2 * tangent + 2 * 5 * angle, abs=0.5)
        assert 28 < found[LEAST] <= found[MOST]
    assert routes.shadow[0] == pytest.approx(28 * 4 / 14, abs=0.5)


def test_the_most_ideal_route_allows_for_the_spread_and_perspective_blends():
    routes = routes_past_a_disc([21, 10], 3, 0.2, perspectives=(0.5,), comfortable_width=8)
    found = routes.found[0, LEFT]
    past_a_still_one = routes_past_a_disc([21, 10], 3, 1e-4).found[0, LEFT]
    assert found[MOST] > found[LEAST] > past_a_still_one[MOST] + 1
    assert routes.times[0, LEFT] == pytest.approx((found[LEAST] + found[MOST]) / 2 / 2)
    assert found[MOST_GAP] < 8
    assert routes.risks[0, LEFT] > 1


def test_the_least_ideal_view_takes_the_gap_beside_the_fire_as_it_is_now():
    """The flames are 7 m from each wall, and take 0.2 m a second of that."""
    found = routes_past_a_disc([21, 10], 3, 0.2, comfortable_width=12).found[0, LEFT]
    assert found[LEAST_GAP] == pytest.approx(7, abs=0.7)
    assert found[MOST_GAP] == pytest.approx(7 - 0.2 * 19 / 2, abs=0.7)


def test_a_wall_in_the_first_sub_route_leaves_no_route_on_that_side():
    routes = routes_past_a_disc([16, 6], 6, 0.05)
    assert np.isinf(routes.times[0, RIGHT])
    assert routes.chosen[0] == LEFT


def test_a_later_cut_is_seen_only_with_enough_perspective():
    """The fire reaches the exit after 13 s, and nobody can be there before 14 s."""
    routes = routes_past_a_disc([20, 10], 3.5, 0.5, perspectives=(0.0, 1.0))
    assert (routes.found[:, LEFT, CUT] < np.inf).all()
    assert ((routes.intermediate[:, LEFT] > 0) & (routes.intermediate[:, LEFT] < 1)).all()
    assert np.isfinite(routes.times[0, LEFT])
    assert np.isinf(routes.times[1]).all()


def test_no_route_is_sought_beyond_the_angle_of_exploration():
    assert np.isinf(routes_past_a_disc([10, 10], 4, 1e-4, exploration_angle=20).times[0, :3]).all()
    assert np.isfinite(routes_past_a_disc([10, 10], 4, 1e-4, exploration_angle=60).times[0, LEFT])


def test_the_estimate_and_the_decisions_never_read_the_future_of_the_fire():
    """In the second run the fire leaps across the room after 6 s. Until then nobody may know."""
    runs = [room([14, 11], 0.4, perspectives=(0.0, 1.0)) for _ in range(2)]
    fire = runs[1].world.fire
    later = fire._times > 6.0
    fire._order[later], fire._times[later] = fire._order[later][::-1], 6.01
    for _ in range(120):
        for run in runs:
            run.advance()
        assert np.array_equal(*(run.world.fire.threat() for run in runs))
        assert np.array_equal(*(run.world.people.direction for run in runs))
    first, second = (run.annotate(Request(person=1)).inspection for run in runs)
    assert first.tables == second.tables
    assert (runs[0].world.fire.threat() < UNREACHED).all()
    for run in runs:
        run.advance()
    assert len(runs[1].world.fire.burning) > 10 * len(runs[0].world.fire.burning)
