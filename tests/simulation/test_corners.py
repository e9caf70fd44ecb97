import numpy as np
import pytest

from evac_studio.simulation.corners import turn_aside
from evac_studio.simulation.engine import Simulation
from tests.plans import box, floor, scenario


@pytest.mark.parametrize(("y", "turn"), [(2.05, -1), (3.95, 1), (3, 0), (1, 0)])
def test_people_turn_from_the_shoulder_that_meets_a_corner(y, turn):
    crowds = [{"positions": [[3.75, y]]}]
    plan = floor(box(0, 0, 9, 6), obstacles=[box(4, 2, 5, 4)], exits={"out": [[9, 2], [9, 4]]}, crowds=crowds)
    world = Simulation(scenario(plan)).world
    world.people.direction[0] = (1, 0)
    turn_aside(world.present, world.people, world.terrain.barriers, world.gates.open)
    assert np.sign(world.people.direction[0, 1]) == turn
