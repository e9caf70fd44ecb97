"""Doors, exits, counters and stair ends that touch, overlap or all but meet; and what design mode caps."""

import numpy as np
import pytest

from evac_studio.results.measures import mean_flow
from evac_studio.space.checks import find_problems
from tests.plans import box, floor, moved, run, scenario, stair

DIRECTIONS = pytest.mark.parametrize("degrees", [0, 90, 180, 270, 37])
MISSES = pytest.mark.parametrize("miss", [0, 1e-3, -1e-3])
CROWD = {"polygon": box(0, 0, 6, 6), "count": 50, "speed": 1.3}


def across(x, south=2.4, north=3.6):
    return [[x, south], [x, north]]


def flow(watched, line):
    return mean_flow(watched.crossings(line), 0.1)


def two_storeys(degrees, upper=None, lower=None, **model):
    floors = [
        floor(box(0, 0, 16, 6), id="lower", **{"exits": {"out": across(16, 0, 6)}} | (lower or {})),
        floor(box(0, 0, 16, 6), id="upper", elevation=3, crowds=[CROWD | {"count": 30}], **upper or {}),
    ]
    flights = [stair("stair", "upper", across(8), "lower", across(13))]
    return scenario(*moved(floors, degrees), stairs=moved(flights, degrees), **model)


def hall(degrees=0, door_mode="design", **keys):
    plan = floor(box(0, 0, 16, 6), **{"exits": {"out": across(16, 0, 6)}, "crowds": [CROWD]} | keys)
    return scenario(*moved([plan], degrees), door_mode=door_mode)


@DIRECTIONS
@MISSES
def test_a_door_and_a_counter_on_a_stairs_head_each_do_their_job_once(degrees, miss):
    door, counter = {"line": across(8 + miss), "max_flow": 0.5}, {"id": "counter", "line": across(8 - miss)}
    watched = run(two_storeys(degrees, upper={"doors": {"door": door}, "counters": [counter]}), every=20)
    assert [len(watched.crossings(line)) for line in ("door", "counter", "stair", "out")] == [30] * 4
    assert flow(watched, "door") == pytest.approx(0.5, rel=0.05)


@DIRECTIONS
@MISSES
def test_an_exit_at_a_stairs_foot_passes_what_the_stair_does(degrees, miss):
    watched = run(two_storeys(degrees, lower={"exits": {"out": across(13 + miss)}}, door_mode="design"), every=20)
    assert watched.outcomes == {"evacuated": 30}
    assert len(watched.crossings("stair")) == 30
    assert flow(watched, "out") == pytest.approx(1.01 * 0.9, rel=0.08)


@DIRECTIONS
@MISSES
def test_a_door_on_an_exit_caps_it(degrees, miss):
    door = {"line": across(16 + miss), "max_flow": 0.7}
    watched = run(hall(degrees, "measured", exits={"out": across(16)}, doors={"door": door}), every=20)
    assert len(watched.crossings("door")) == 50
    assert flow(watched, "out") == pytest.approx(0.7, rel=0.05)


@pytest.mark.parametrize("miss", [0, 1e-3, -1e-3, -0.2])
def test_two_leaves_are_one_opening(miss):
    leaves = {"left": across(8, 2.4, 3), "right": across(8, 3 + miss, 3.6)}
    watched = run(hall(37, walls=[across(8, 0, 6)], doors=leaves), every=20)
    assert flow(watched, "out") == pytest.approx(1.3 * (1.2 - 0.3), rel=0.08)


def test_a_shut_leaf_narrows_its_opening():
    leaves = {"left": across(8, 2.2, 3), "right": {"line": across(8, 3, 3.8), "closes_at": 0}}
    watched = run(hall(walls=[across(8, 0, 6)], doors=leaves), every=20)
    assert flow(watched, "left") == pytest.approx(1.3 * (0.8 - 0.3), rel=0.05)


CONSTRICTIONS = {
    "a gap between walls": {"walls": [across(8, 0, 2.5), across(8, 3.5, 6)]},
    "a corridor": {"obstacles": [box(7, 0, 12, 2.5), box(7, 3.5, 12, 6)]},
    "two points": {"obstacles": [[[7, 0], [9, 0], [8, 2.5]], [[7, 6], [9, 6], [8, 3.5]]]},
    "a door drawn too long": {"obstacles": [box(7, 0, 9, 2.5), box(7, 3.5, 9, 6)], "doors": {"door": across(8, 1, 5)}},
    "a cupboard in an exit": {"exits": {"out": across(16, 2, 4)}, "obstacles": [box(15, 0, 16, 3)]},
}


@pytest.mark.parametrize("degrees", [0, 127])
@pytest.mark.parametrize("kind", CONSTRICTIONS)
def test_design_mode_caps_a_clear_metre(kind, degrees):
    watched = run(hall(degrees, **CONSTRICTIONS[kind]), every=20)
    assert flow(watched, "out") == pytest.approx(1.3 * (1 - 0.3), rel=0.07)


def seat_row(gap):
    """Somebody halfway along a row of 8 m."""
    seats = [box(0, 0, 8, 3 - gap / 2), box(0, 3 + gap / 2, 8, 6)]
    return hall(37, obstacles=seats, crowds=[{"positions": [[4, 3]], "speed": 1.2}])


def test_people_shuffle_through_narrow_gaps_and_the_faster_the_wider():
    times = [run(seat_row(gap)).time for gap in (0.3, 0.35, 0.4, 0.45, 0.6)]
    assert times == sorted(times, reverse=True)
    assert times[0] == pytest.approx(4 / 0.3 + 8 / 1.2, abs=1.5)
    assert times[-1] == pytest.approx(12 / 1.2, abs=0.5)


def test_the_checks_and_the_run_agree_on_a_gap_that_is_too_narrow():
    assert any("confined" in problem.message for problem in find_problems(seat_row(0.28)))
    assert run(seat_row(0.28)).outcomes == {"confined": 1}
    assert not any("confined" in problem.message for problem in find_problems(seat_row(0.3)))


def test_nobody_squeezes_who_has_a_better_way():
    counter = {"id": "gap", "line": across(8, 0.9, 1.45)}
    walls = [across(8, 0, 1), across(8, 1.35, 5)]
    watched = run(hall(walls=walls, counters=[counter], crowds=[{"polygon": box(4, 0, 7, 2), "count": 8}]))
    assert watched.outcomes == {"evacuated": 8}
    assert not len(watched.crossings("gap"))


@pytest.mark.parametrize("degrees", range(0, 90, 15))
def test_nobody_stays_behind_a_post_between_two_narrow_gaps(degrees):
    solids = [box(8, 0, 8.3, 2.45), box(8, 2.95, 8.1, 3.05), box(8, 3.55, 8.3, 6)]
    crowds = [{"positions": [[7.7, 3], [5, 3], [3, 3]]}]
    assert run(hall(degrees, "measured", obstacles=solids, crowds=crowds)).time < 20


@pytest.mark.parametrize("routing", ["nearest", "jam_aware", "perspective", "stagewise", "fixed_split"])
def test_a_pressing_crowd_keeps_to_its_exit_past_another(routing):
    exits = {"near": [[8, 0], [9.5, 0]], "own": [[10, 0], [10.8, 0]]}
    plan = floor(box(0, 0, 11, 2), exits=exits, crowds=[{"polygon": box(0, 0, 7, 2), "count": 35, "exit": "own"}])
    assert len(run(scenario(plan, routing=routing), every=20).crossings("own")) == 35


@pytest.mark.parametrize("seed", range(3))
def test_a_crowd_stands_the_same_way_wherever_its_plan_lies(seed):
    def starts(degrees, east):
        plan = floor(box(0, 0, 9, 6), exits={"out": across(9)}, obstacles=[box(2, 2, 3, 4)], crowds=[CROWD])
        watched = run(scenario(*moved([plan], degrees, east), seed=seed, max_time=1))
        return watched.frames[0].position[:, :2] + watched.simulation.stage.layout.origin

    np.testing.assert_allclose(moved(starts(0, 0).tolist(), 30, 0.07), starts(30, 0.07), atol=1e-3)


def test_people_take_the_next_leaf_when_theirs_is_blocked_and_the_result_says_so():
    exits = {"free": [[8, 0], [9, 0]], "own": [[9, 0], [9.9, 0]]}
    crowds = [{"positions": [[7, 2]], "radius": 0.3, "exit": "own"}]
    plan = floor(box(0, 0, 12, 4), exits=exits, obstacles=[box(9.1, 0.12, 9.9, 0.4)], crowds=crowds)
    record = run(scenario(plan), every=20).record
    assert record.outcomes["evacuated"] == 1
    assert any("'own' for 30 s" in warning for warning in record.warnings)


def test_a_corridor_passes_no_fewer_when_it_turns_into_a_hall_than_into_another_corridor():
    def flow(width):
        plan = floor(box(0, 0, 10, 10), exits={"out": [[22, 8], [22 + width, 8]]})
        plan["areas"] += [{"polygon": box(10, 0, 22, 2.5)}, {"polygon": box(22, 0, 22 + width, 8)}]
        plan["crowds"] = [{"polygon": box(0, 0, 10, 10), "count": 160, "speed": 1.34}]
        ends = np.sort(run(scenario(plan), every=50).record.end_time)
        return 110 / (ends[135] - ends[25])

    assert flow(8) > 0.9 * flow(2.5)
