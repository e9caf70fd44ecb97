"""With limited perception, a fire is known only once it is seen or told of."""

import numpy as np
import pytest

from evac_studio.simulation.annotations import Request
from evac_studio.simulation.engine import Simulation
from tests.plans import box, floor, run, scenario


def corridor(positions, fires=([17, 0.6],), **model):
    """A slow fire bars the short way east."""
    plan = floor(
        box(-20, 0, 20, 1.2),
        exits={"east": [[20, 0], [20, 1.2]], "west": [[-20, 0], [-20, 1.2]]},
        fires=[{"position": place, "spread_speed": 0.02} for place in fires],
        crowds=[{"positions": positions, "speed": 1.3, "perspective": 1}],
    )
    return scenario(plan, **model)


@pytest.mark.parametrize("routing", ["nearest", "perspective", "stagewise", "jam_aware"])
def test_people_walk_toward_a_fire_until_they_see_it(routing):
    limited = run(corridor([[3, 0.6]], routing=routing, perception={"radius": 4}))
    assert limited.track(0)[:, 0].max() == pytest.approx(13.3, abs=1)
    assert limited.record.exit.tolist() == [1]
    assert limited.record.columns["fire_known_time"][0] == pytest.approx(10 / 1.3, abs=0.7)
    assert run(corridor([[3, 0.6]], routing=routing)).track(0)[:, 0].max() < 5


def test_nobody_sees_a_fire_through_a_wall():
    def known_time(walls):
        plan = floor(
            box(0, 0, 12, 6),
            walls=walls,
            exits={"out": [[12, 0], [12, 2]]},
            fires=[{"position": [6, 4], "spread_speed": 0}],
            crowds=[{"positions": [[1, 1]]}],
        )
        return run(scenario(plan, routing="perspective", perception={"radius": 20})).record.columns["fire_known_time"][
            0
        ]

    assert known_time([]) == 0
    assert np.isnan(known_time([[[0, 3], [12, 3]]]))


def test_those_who_have_seen_it_tell_the_others():
    def furthest(communication):
        perception = {"radius": 4, "communication": communication}
        return run(corridor([[13.5, 0.6], [1, 0.6]], perception=perception)).track(1)[:, 0].max()

    assert furthest(True) < 7
    assert furthest(False) > 12


def test_seeing_one_fire_tells_nothing_of_another_and_replay_knows_that():
    plan = corridor([[14, 0.6]], fires=([17, 0.6], [-15, 0.6]), routing="perspective", perception={"radius": 4})
    watched, replay = run(plan), Simulation(plan)
    assert watched.track(0)[:, 0].min() == pytest.approx(-11, abs=1.2)
    assert watched.outcomes == {"confined": 1}
    replay.restore(watched.frames[50])
    assert ("Fires known", "1") in replay.annotate(Request(person=0)).inspection.facts


def ring(watcher, routing):
    """A fire in a room is seen through its west door, and later spreads out of its east door, across the short way."""
    crowds = [{"positions": [[9, 5]], "speed": 1.3, "delay": 30, "perspective": 1}]
    crowds += [{"positions": [[20.7, 9.5]], "delay": 500}] * watcher
    plan = floor(
        box(0, 0, 22, 14),
        walls=[[[10, 2], [20, 2], [20, 12], [10, 12], [10, 2]]],
        doors={"west": [[10, 4.5], [10, 5.5]], "east": [[20, 4.5], [20, 5.5]]},
        exits={"out": [[22, 6.8], [22, 7.8]]},
        fires=[{"position": [18, 5], "spread_speed": 0.1}],
        crowds=crowds,
    )
    return scenario(plan, routing=routing, perception={"radius": 9.5}, alarm_distance=0.5, max_time=50)


def test_a_known_fire_spreads_unknown_until_somebody_sees_it():
    def knows_of_the_far_side(watcher):
        simulation = Simulation(ring(watcher, "nearest"))
        while simulation.time < 35:
            simulation.advance()
        world = simulation.world
        cell = world.terrain.cells_at(world.terrain.layout.local([[21, 5]]), np.zeros(1, np.int32))[0]
        assert simulation.record().columns["fire_known_time"][0] == 0
        assert world.fire.flame_distance[cell] < 0.5
        return world.fire.known_distance(0)[cell] < 0.5

    assert knows_of_the_far_side(watcher=True)
    assert not knows_of_the_far_side(watcher=False)


@pytest.mark.parametrize("routing", ["nearest", "stagewise"])
def test_people_take_a_way_that_has_burned_out_of_their_sight(routing):
    assert run(ring(False, routing)).track(0)[:, 1].min() < 2
    assert run(ring(True, routing)).track(0)[:, 1].min() > 2
