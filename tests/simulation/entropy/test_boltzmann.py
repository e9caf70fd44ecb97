import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evac_studio.simulation.annotations import Request
from evac_studio.simulation.engine import Simulation
from evac_studio.simulation.entropy.boltzmann import BINS, entropy_of, log_factorials, velocity_bin
from tests.plans import box, floor, run, scenario


def microstates(counts):
    """Equation 1's product of binomial coefficients."""
    left, product = sum(counts), 1
    for count in counts:
        product, left = product * math.comb(left, count), left - count
    return product


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.lists(st.integers(0, 12), min_size=BINS, max_size=BINS))
def test_entropy_is_the_papers_count_of_microstates_as_a_share_of_the_most(counts):
    evenly = Counter(person % BINS for person in range(max(sum(counts), BINS))).values()
    expected = math.log(microstates(counts)) / math.log(microstates(list(evenly)))
    assert entropy_of.py_func(counts, log_factorials(sum(counts))) == pytest.approx(expected)


def test_there_are_four_speeds_by_eight_directions():
    velocities = [
        speed * np.exp(1j * np.radians(angle)) for speed in (0.3, 0.7, 1.2, 1.7) for angle in range(0, 360, 45)
    ]
    assert [velocity_bin.py_func(each.real, each.imag) for each in velocities] == list(range(BINS))
    assert velocity_bin.py_func(5.0, -0.1) == velocity_bin.py_func(1.7, 0.1)


def test_the_map_shows_disorder_on_one_side_of_a_wall_and_order_on_the_other():
    crowds = [{"polygon": box(west, 0, west + 2, 2), "count": 8} for west in (3, 5)]
    room = floor(box(0, 0, 10, 10), exits={"north": [[1, 10], [9, 10]]}, walls=[[[5, 0], [5, 8]]], crowds=crowds)
    simulation = Simulation(scenario(room))
    angles = np.arange(8) * np.pi / 4
    simulation.world.people.velocity[:] = [*np.column_stack([np.cos(angles), np.sin(angles)]), *[[0, 1]] * 8]
    values = simulation.annotate(Request(map="entropy")).map_values
    at_people = values[simulation.world.people.cell]
    assert at_people[:8] == pytest.approx(math.lgamma(9) / math.lgamma(33))
    assert at_people[8:] == pytest.approx(0)
    assert np.isnan(values[simulation.stage.cells.row > 15]).all()


# With its random turns, a steering crowd is as disorderly in one stream as in two.
STEADY_STEERING = {"type": "steering", "evading_angle": 0, "cohering_angle": 0, "drift_angle": 0}


@pytest.mark.parametrize("movement", ["headway", "social_force", "grid", STEADY_STEERING])
def test_every_movement_has_a_series_that_is_higher_in_counterflow(movement):
    def peak(second_exit):
        exits = {"east": [[20, 0], [20, 6]], "west": [[0, 0], [0, 6]]}
        crowds = [
            {"polygon": box(7, 0, 13, 6), "count": 20, "speed": 1.25, "exit": way} for way in ("east", second_exit)
        ]
        record = run(scenario(floor(box(0, 0, 20, 6), exits=exits, crowds=crowds), movement=movement), every=50).record
        assert len(record.series["mean_entropy"]) == int(record.simulated_time) + 1
        assert (record.series["mean_entropy"] <= record.series["peak_entropy"] + 1e-6).all()
        return record.series["mean_entropy"][1:3].mean()

    assert peak("west") > peak("east")
