import math

import numpy as np
import pytest

from evac_studio.simulation.annotations import Request
from evac_studio.simulation.engine import Simulation
from evac_studio.simulation.routing.critical_density import count_area, critical_share
from evac_studio.simulation.routing.graph.expansion import estimated_distance
from evac_studio.studies.papers.exit_selection import rooms
from evac_studio.studies.papers.exit_selection.rooms import TWO_EXITS, Case
from tests.plans import box, floor, scenario


def test_equations_7_and_8_by_hand():
    assert [estimated_distance.py_func(10, 30, cognition) for cognition in (0, 0.25, 1)] == [10, 15, 30]
    assert estimated_distance.py_func(10, 4, 1) == 10


def test_equations_10_and_11_by_hand():
    assert count_area(2, 6, 30) == pytest.approx(12 + 2 * math.pi)
    assert count_area(10, 10, 20) == pytest.approx(100 + 100 * math.pi / 6 + 5 * math.sqrt(75))
    assert critical_share(2, 6, 30) == pytest.approx(6 / (2 * math.pi + 12))
    assert critical_share(15, 30, 30) == 0.5


def test_the_critical_densities_of_the_two_exit_room():
    critical = rooms.sub_areas(rooms.scenario(Case(TWO_EXITS, 0.1, 1.0)))[2]
    for name, width, published in (("A", 6, 0.1), ("B", 24, 0.4)):
        assert critical["exits"][name]["share_of_cells"] == pytest.approx(published, rel=0.1)
        assert critical["exits"][name]["share_of_cells"] == pytest.approx(critical_share(15, width, 30), rel=0.1)
    assert critical["building"]["share_of_cells"] == pytest.approx(critical["exits"]["A"]["share_of_cells"], abs=1e-3)
    assert critical["building"]["persons"] == pytest.approx(900 * critical["building"]["share_of_cells"], rel=0.01)


def plain_expansion(distances, widths, cognition):
    """Section 2.3 for people in one room, in cells: the exit with the least S takes its next nearest."""
    exits = np.full(len(distances), -1)
    while (exits < 0).any():
        offers = []
        for line, width in enumerate(widths):
            person = min(np.flatnonzero(exits < 0), key=lambda each: distances[each, line])
            actual = distances[person, line]
            ahead = np.sum((exits == line) & (np.floor(distances[:, line] + 0.05) < math.floor(actual + 0.05)))
            estimated = max(actual, cognition * 2 * ahead / width + (1 - cognition) * actual)
            offers.append((estimated + 0.01 * actual, person, line))
        _, person, line = min(offers)
        exits[person] = line
    return exits


@pytest.mark.parametrize("cognition", [0.3, 1.0])
def test_the_expansion_agrees_with_a_plain_one(cognition):
    room = rooms.Room("test", 16, (("west", 0.5, 1), ("south", 0.7, 2), ("east", 0.5, 5)))
    simulation = Simulation(rooms.scenario(Case(room, 0.6, cognition)))
    world, network = simulation.world, simulation.routings[0].network
    distances = np.column_stack([network.distances_to(target, world.present) for target in range(3)])
    expected = plain_expansion(distances.astype(float) / rooms.CELL + 1.5, (1, 2, 5), cognition)
    assert network.graph.vertex[network.plans.target].tolist() == expected.tolist()
    assert (expected != distances.argmin(axis=1)).sum() > 10


def test_the_narrow_exits_share_shrinks_only_above_the_critical_density():
    def share(density, cognition):
        case = Case(TWO_EXITS, density, cognition)
        return rooms.share_of_first_exit(case, rooms.scenario(case))

    assert share(0.05, 1.0) == share(0.9, 0.0) == pytest.approx(0.48, abs=0.02)
    assert share(0.9, 0.0) > share(0.9, 0.3) + 0.1 > share(0.9, 1.0) + 0.15
    assert share(0.9, 1.0) == pytest.approx(6 / 30, abs=0.03)


def test_the_waiting_distance_by_hand():
    """Nine people stand before the last, and 2N/l is 18 cells."""
    crowds = [{"positions": [[0.2 + 0.4 * place, 0.2] for place in range(10)], "speed": 1.0, "radius": 0.15}]
    lane = floor(box(0, 0, 4, 0.4), exits={"out": [[0, 0], [0, 0.4]]}, crowds=crowds)
    simulation = Simulation(scenario(lane, movement="grid", routing={"type": "jam_aware", "cognition": 1}))
    facts = dict(simulation.annotate(Request(person=9)).inspection.facts)
    assert (facts["Estimated distance S"], facts["Longest queue at"]) == ("7.2 m", "out")
