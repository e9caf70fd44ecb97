import numpy as np
import pytest

from evac_studio.scenario.parts.headway import Headway
from evac_studio.simulation.engine import Simulation
from evac_studio.studies.validation.experiments import bottleneck_floor, corridor_trial
from evac_studio.studies.validation.measuring import counts
from tests.plans import box, floor, run, scenario

DEFAULTS = Headway()


def view_weight(along, left):
    return np.maximum(1 - (along**2 + left**2) / 1.6**2, 0) * along / (along + 0.2)


def plain_speed_and_turn(offsets, paces, wishes, wish):
    """The page's equations, for somebody who stands at the origin and sets off east among others who do."""
    seen = (offsets[:, 0] > 0) & (np.linalg.norm(offsets, axis=1) < 1.6)
    (along, left), parting = offsets[seen].T, np.maximum(paces[seen], 0)
    grid_along, grid_left = np.meshgrid(np.arange(0.002, 1.6, 0.004), np.arange(-1.598, 1.6, 0.004))
    weights = [
        view_weight(a, b) * np.maximum(1 - (b / DEFAULTS.view_width) ** 2, 0)
        for a, b in ((along, left), (grid_along, grid_left))
    ]
    density = weights[0] @ np.maximum(1 - DEFAULTS.thinning * parting, 0) / (weights[1].sum() * 0.004**2)
    walking = np.clip((6 - density) / 2, 0, 1) / (
        1 + (density / DEFAULTS.crowding) ** DEFAULTS.crowding_exponent * wish / 1.34
    )
    shuffling = 1.3 * (1 / max(density, DEFAULTS.crowding) - 1 / 6) / 1.34
    freedom = np.minimum(parting / wishes[seen], 1)
    aside = (left / (DEFAULTS.lane_width * 0.4 * (1.15 - 0.46 * freedom**4))) ** 2
    limits = (
        np.maximum(along - DEFAULTS.body_depth * 0.4 * np.sqrt(np.maximum(1 - aside, 0)), 0) / DEFAULTS.time_gap
        + wish * aside
    )
    limits += DEFAULTS.anticipation * parting
    turn = -DEFAULTS.spreading * view_weight(along, left) @ (left / (abs(left) + 0.3))
    turn -= DEFAULTS.overtaking * np.maximum(1 - limits / wish, 0) @ (left / (abs(left) + 0.08))
    return min(wish * max(walking, shuffling, 0.002), limits.min(initial=wish)), np.clip(turn, -1.5, 1.5)


@pytest.mark.parametrize("density", [0.7, 2, 4.5])
def test_the_kernel_matches_the_plain_equations(density):
    crowd = {"polygon": box(3, 3, 9, 9), "density": density}
    simulation = Simulation(scenario(floor(box(0, 0, 30, 12), exits={"out": [[30, 0], [30, 12]]}, crowds=[crowd])))
    people, movement = simulation.world.people, simulation.movement
    movement.prepare()
    people.direction[:] = 1, 0
    people.velocity[:, 0] = np.random.default_rng(1).uniform(-0.2, 0.5, len(people.speed))
    movement.propose()
    expected = [
        plain_speed_and_turn(people.position - place, people.velocity[:, 0], people.speed, wish)
        for place, wish in zip(people.position, people.speed, strict=True)
    ]
    adapted = 1 - np.exp(-0.05 / 0.15)
    np.testing.assert_allclose(np.column_stack(movement._state[:2]) / adapted, expected, atol=2e-3)


def test_a_crowd_keeps_to_the_nearest_exit():
    exits = {"near": [[14, 10], [15, 10]], "far": [[22, 10], [23, 10]]}
    plan = floor(box(0, 0, 24, 10), exits=exits, crowds=[{"polygon": box(0, 0, 10, 10), "count": 120}])
    assert counts(scenario(plan))["far count"] < 6


def test_an_exit_passes_about_as_many_as_a_door_of_its_width():
    door = bottleneck_floor(1.5, length=0.05, count=200)
    way_out = door | {"exits": [{"id": "neck", "line": door["counters"][0]["line"]}], "counters": []}
    assert counts(scenario(way_out))["neck flow"] == pytest.approx(counts(scenario(door))["neck flow"], rel=0.12)


def test_a_bend_passes_a_crowd_almost_as_fast_as_a_straight():
    crowds = [{"polygon": box(0, 0, 20, 4), "count": 200, "speed": 1.3}]
    outline = [[0, 0], [24, 0], [24, 12], [20, 12], [20, 4], [0, 4]]
    bend = counts(scenario(floor(outline, exits={"out": [[20, 12], [24, 12]]}, crowds=crowds)))
    straight = counts(scenario(floor(box(0, 0, 31, 4), exits={"out": [[31, 0], [31, 4]]}, crowds=crowds)))
    assert bend["out flow"] > 0.85 * straight["out flow"]


def test_a_crowd_from_the_side_uses_the_far_half_of_a_wide_exit():
    plan = floor(
        box(0, 0, 30, 10), exits={"out": [[22, 10], [26, 10]]}, crowds=[{"polygon": box(0, 0, 14, 10), "count": 300}]
    )
    left_at = run(scenario(plan), every=100).frames[-1].position[:, 0]
    assert np.mean(left_at > 24) > 0.2


def test_counterflow_forms_lanes():
    frames = run(corridor_trial(4, 1.0, two_way=True, people=60).scenario).frames

    def order(frame):
        """1 if everybody in each half-metre strip walks the same way."""
        middle = (frame.state == 1) & (abs(frame.position[:, 0] - 28) < 8)
        strips, senses = (frame.position[middle, 1] // 0.5).astype(int), 2.0 * frame.traits["exit"][middle] - 1
        return np.abs(np.bincount(strips, senses)).sum() / middle.sum()

    assert order(frames[0]) < 0.45 < 0.7 < order(frames[-1])


def test_people_edge_past_each_other_and_past_the_waiting_in_a_seat_row():
    exits = {"west": [[0, 0], [0, 0.45]], "east": [[12, 0], [12, 0.45]]}
    crowds = [
        {"positions": [[2, 0.225]], "exit": "east"},
        {"positions": [[6, 0.225]], "exit": "west"},
        {"positions": [[9, 0.225]], "delay": 60},
    ]
    record = run(scenario(floor(box(0, 0, 12, 0.45), exits=exits, crowds=crowds))).record
    assert record.exit[:2].tolist() == [1, 0]
    assert record.end_time[:2].max() < 30
    assert record.end_time[2] > 60
