import numpy as np
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from evac_studio.simulation.crowd.neighbourhood import empty_bins, people_within, sort_into_bins
from evac_studio.simulation.engine import Simulation
from tests.plans import box, floor, random_building, scenario, stair


def finder(world):
    surroundings = (world.people, world.terrain.barriers, world.gates.open)
    bins, found = empty_bins(world.terrain.barriers, world.count), np.empty(world.count + 1, np.int32)
    sort_into_bins(bins, world.present, *surroundings)
    return lambda person, radius: sorted(found[: people_within(bins, *surroundings, person, radius, found)].tolist())


@settings(max_examples=5)
@given(seed=st.integers(0, 1000), radius=st.floats(0.5, 4))
def test_exactly_those_in_plain_view_are_found(seed, radius):
    floors, stairs = random_building(seed, people=120)
    world = Simulation(scenario(*floors, stairs=stairs)).world
    near, people = finder(world), world.people
    for person in range(0, world.count, 3):
        here, surface = people.position[person], people.surface[person]
        close = (np.linalg.norm(people.position - here, axis=1) < radius) & (people.surface == surface)
        room = world.terrain.layout.surfaces[surface]
        others = [other for other in np.flatnonzero(close) if other != person]
        assert near(person, radius) == [
            o for o in others if room.covers(shapely.LineString([here, people.position[o]]))
        ]


def test_people_feel_each_other_across_a_stair_end_but_not_over_its_side():
    upper = floor(box(0, 0, 10, 6), id="upper", elevation=3, crowds=[{"positions": [[1, 1], [3.7, 2.3], [4.5, 1.7]]}])
    lower = floor(box(0, 0, 10, 6), id="lower", exits={"out": [[10, 2], [10, 4]]}, crowds=[{"positions": [[3.7, 2.6]]}])
    flight = stair("stair", "upper", [[4, 2], [4, 4]], "lower", [[8, 2], [8, 4]])
    world = Simulation(scenario(upper, lower, stairs=[flight])).world
    world.people.position[0], world.people.surface[0] = (4.4, 2.3), 2
    near = finder(world)
    assert [near(person, 0.9) for person in range(4)] == [[1], [0], [], []]
