"""One-way and counting doors, stairs that shut, ramps, escalators, zones and choosing by time."""

import math

import numpy as np
import pytest

from evac_studio.space.checks import find_problems
from evac_studio.studies.sketches import mirrored
from tests.plans import box, floor, moved, run, scenario, stair

ROUTINGS = ("nearest", "jam_aware", "stagewise", "perspective", "fixed_split")
MOVEMENTS = ("headway", "social_force", "steering", "grid")


def two_rooms(count=10, **door):
    """The near exit lies behind the door, and the far one in the crowd's own room."""
    return floor(
        box(0, 0, 24, 4),
        walls=[[[4, 0], [4, 4]]],
        doors={"door": {"line": [[4, 1.2], [4, 2.4]], **door}},
        exits={"near": [[0, 1.2], [0, 2.4]], "far": [[24, 1.2], [24, 2.4]]},
        crowds=[{"id": "all", "polygon": box(4.5, 0, 9, 4), "count": count}],
    )


def two_flights(crowd=None, **near):
    top = floor(box(0, 0, 4, 14), id="top", elevation=3, crowds=[crowd or {"positions": [[3, 1.1]], "speed": 1.0}])
    ground = floor(box(10, 0, 12, 14), id="ground", exits={"out": [[12, 0], [12, 14]]})
    flights = [
        stair(name, "top", [[4, y], [4, y + 1.2]], "ground", [[10, y], [10, y + 1.2]], **keys)
        for name, y, keys in (("near", 0.5, near), ("far", 12, {}))
    ]
    return {"floors": [top, ground], "stairs": flights}


def plan_of(building, **model):
    return scenario(*building["floors"], stairs=building["stairs"], **model)


@pytest.mark.parametrize("model", [{"routing": each} for each in ROUTINGS] + [{"movement": m} for m in MOVEMENTS[1:]])
def test_a_one_way_door_is_passed_in_its_direction_only(model):
    assert len(run(scenario(two_rooms(one_way=[1, 0]), **model)).crossings("far")) == 10
    assert len(run(scenario(two_rooms(one_way=[-1, 0.5]), **model)).crossings("near")) == 10


@pytest.mark.parametrize("degrees", [0, 90, 217])
@pytest.mark.parametrize("mirror", [lambda plan: plan, mirrored])
def test_check_and_run_agree_on_a_room_that_a_one_way_door_traps(degrees, mirror):
    for way, outcome in ((1, "confined"), (-1, "evacuated")):
        rooms = two_rooms(3, one_way=[way, 0])
        rooms["exits"].pop()
        plan = scenario(moved(mirror(rooms), degrees))
        messages = [problem.message for problem in find_problems(plan)]
        assert run(plan).outcomes == {outcome: 3}
        assert ["One-way 'door'" in each and "'all'" in each for each in messages] == [True] * (way == 1)


def test_an_errand_behind_a_one_way_door_is_named_as_a_trap():
    rooms = two_rooms(2, one_way=[-1, 0]) | {"zones": [{"id": "store", "polygon": box(0, 0, 2, 4)}]}
    rooms["exits"].pop(0)
    rooms["crowds"][0]["via"] = [{"zone": "store"}]
    watched = run(scenario(rooms))
    assert watched.outcomes == {"confined": 2}
    assert "no way out for whoever enters it" in watched.record.warnings[0]
    assert "One-way 'door' let 2 people through who then found no way out" in watched.record.warnings[-1]


@pytest.mark.parametrize("movement", MOVEMENTS)
def test_a_door_shuts_after_its_number_of_people(movement):
    watched = run(scenario(two_rooms(20, closes_after=7), movement=movement))
    assert [len(watched.crossings(name)) for name in ("near", "far")] == [7, 13]


def test_a_wide_exit_shuts_after_exactly_its_number_though_many_reach_it_at_once():
    exits = {"wide": {"line": [[0, 0], [0, 8]], "closes_after": 5}, "far": [[20, 3], [20, 5]]}
    row = {"positions": [[1, 0.5 + 0.5 * place] for place in range(15)], "speed": 1.2}
    watched = run(scenario(floor(box(0, 0, 20, 8), exits=exits, crowds=[row])))
    assert [len(watched.crossings(name)) for name in exits] == [5, 10]


def test_people_wait_for_the_only_stair_to_open():
    building = two_flights(opens_at=140)
    building["stairs"].pop()
    assert 140 < run(plan_of(building), every=50).time < 155


def test_of_two_leaves_in_opposite_directions_only_one_counts_toward_the_design_flow():
    rooms = two_rooms(40)
    rooms["exits"].pop()
    rooms["doors"] = [
        {"id": "out", "line": [[4, 1], [4, 2]], "one_way": [-1, 0]},
        {"id": "in", "line": [[4, 2], [4, 3]], "one_way": [1, 0]},
    ]
    rooms["exits"][0]["line"] = [[0, 0], [0, 4]]
    times = run(scenario(rooms, door_mode="design")).crossings("out")
    assert 39 / np.ptp(times) == pytest.approx(1.3 * 0.7, rel=0.05)


@pytest.mark.parametrize(
    ("keys", "taken"),
    [
        ({"one_way": "down"}, "near"),
        ({"one_way": "up"}, "far"),
        ({"closes_at": 0}, "far"),
        ({"closes_at": 3}, "near"),
        ({"kind": "escalator", "speed": -0.5}, "far"),
        ({"kind": "escalator", "speed": 0}, "near"),
    ],
)
def test_stairs_under_control(keys, taken):
    """A flight that shuts can still be left."""
    assert len(run(plan_of(two_flights(**keys))).crossings(taken)) == 1


def test_a_stair_keeps_to_its_own_cap():
    crowd = {"polygon": box(0, 0, 4, 4), "count": 15, "speed": 1.2}
    times = run(plan_of(two_flights(crowd, max_flow=0.3))).crossings("near")
    assert 14 / np.ptp(times) == pytest.approx(0.3, rel=0.08)


@pytest.mark.parametrize(
    ("keys", "speed"),
    [
        ({"kind": "escalator", "speed": 0.65}, 0.65),
        ({"kind": "escalator", "walk_share": 1}, 0.5 + 0.68 * math.sqrt(18 / 28 / 0.5)),
    ],
)
def test_an_escalator_carries_people_at_its_speed(keys, speed):
    assert run(plan_of(two_flights(**keys))).time == pytest.approx(3 + math.hypot(6, 3) / speed, abs=0.4)


def test_a_ramp_is_walked_at_the_speed_on_the_level_unless_another_is_given():
    for given, speed in (({}, 1.0), ({"ramp_speed": 0.5}, 0.5)):
        building = two_flights({"positions": [[3, 1.1]], "speed": 1.0, **given}, kind="ramp")
        building["floors"][0]["elevation"] = 0.5
        assert run(plan_of(building)).time == pytest.approx(3 + math.hypot(6, 0.5) / speed, abs=0.3)


@pytest.mark.parametrize(("width", "a_minute"), [(0.6, 34), (1.0, 72)])
def test_a_crowded_escalator_carries_its_rated_number(width, a_minute):
    building = two_flights({"polygon": box(0, 0, 4, 8), "count": 45}, kind="escalator", speed=0.46)
    building["stairs"].pop()
    for end in ("from", "to"):
        building["stairs"][0][end]["line"][1][1] = 0.5 + width
    times = run(plan_of(building)).crossings("near")
    assert 0.8 * a_minute < 60 * 44 / np.ptp(times) < 1.03 * a_minute


def test_a_zone_slows_people_and_counts_them():
    zones = [{"id": "mud", "polygon": box(4, -1, 7, 3), "speed_factor": 0.25}]
    corridor = floor(box(0, 0, 11, 2), exits={"out": [[11, 0], [11, 2]]}, zones=zones)
    corridor["crowds"] = [{"positions": [[1, 1]], "speed": 1.0}]
    watched = run(scenario(moved(corridor, 33)))
    zone = {key: values[0] for key, values in watched.record.tables["zones"].items()}
    assert watched.time == pytest.approx(7 + 3 / 0.25, abs=0.5)
    assert (zone["area"], zone["peak_count"], zone["peak_density"]) == pytest.approx((6, 1, 1 / 6))
    assert (zone["first_time"], zone["clearing_time"]) == pytest.approx((3.1, 14.7), abs=0.2)
    assert watched.record.series["zone mud"].sum() == 11


def test_by_time_people_walk_round_a_slow_zone():
    hall = floor(box(0, 0, 20, 10), exits={"out": [[20, 4], [20, 6]]}, crowds=[{"positions": [[1, 5]], "speed": 1.0}])
    hall["zones"] = [{"polygon": box(8, 2, 12, 8), "speed_factor": 0.2}]
    straight, round_it = (
        run(scenario(hall, routing={"type": "nearest", "by": by})).time for by in ("distance", "time")
    )
    assert straight == pytest.approx(15 + 4 / 0.2, abs=0.7)
    assert round_it == pytest.approx(math.hypot(7, 3) + 4 + math.hypot(8, 2), rel=0.06)


def test_by_time_people_prefer_a_longer_level_walk_to_a_climb():
    building = two_flights()
    building["floors"][0] |= {"elevation": -3, "exits": [{"id": "level", "line": [[2, 14], [4, 14]]}]}
    for by, line in (("distance", "out"), ("time", "level")):
        assert len(run(plan_of(building, routing={"type": "nearest", "by": by})).crossings(line)) == 1


def test_a_storey_has_its_own_alarm_time():
    building = two_flights({"positions": [[3, 1.1]], "delay": 4})
    building["floors"][0]["alarm_time"] = 150
    assert run(plan_of(building), every=100).record.start_time.tolist() == [154]
