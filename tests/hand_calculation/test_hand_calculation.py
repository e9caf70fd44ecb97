import math

import numpy as np
import pytest

from evac_studio.errors import InputError
from evac_studio.hand_calculation import wording
from evac_studio.hand_calculation.calculation import calculate
from evac_studio.hand_calculation.omissions import cautions
from evac_studio.hand_calculation.travel_map import travel_map
from evac_studio.scenario.files import load, parse, to_data
from evac_studio.studies.sketches import box, floor, mirrored, moved, scenario, stair
from evac_studio.studies.validation import buildings
from tests.plans import random_building

SPEED = 1.4 * (1 - 0.266 * 0.54)
WEST, EAST = [[0, 4.5], [0, 5.5]], [[20, 4], [20, 6]]


def hall(people=100, exits=None, crowd=(), **rest):
    crowds = [{"id": "all", "polygon": box(0, 0, 8, 10), "count": people, **dict(crowd)}]
    return floor(box(0, 0, 20, 10), exits=exits or {"west": WEST}, crowds=crowds, **rest)


def by_hand(*floors, limits=None, **rest):
    return calculate(parse(to_data(scenario(*floors, **rest)) | {"limits": limits}))


def two_floors(people=60, **keys):
    """A flight 1.3 m wide, 5.5 m long and 3.5 m high."""
    upper = floor(box(0, 0, 10, 4), id="upper", elevation=3.5, crowds=[{"polygon": box(0, 0, 9, 4), "count": people}])
    lower = floor(box(15.5, 0, 20, 4), id="lower", exits={"out": [[20, 0.5], [20, 3.5]]})
    flight = stair("flight", "upper", [[10, 1], [10, 2.3]], "lower", [[15.5, 1], [15.5, 2.3]]) | keys
    return by_hand(upper, lower, stairs=[flight])


@pytest.mark.parametrize(("case", "published"), [("design-guide", 128), ("nine-storeys", 1521)])
def test_it_meets_the_published_examples(case, published):
    trials = next(each for each in buildings.cases() if each.id == case).trials
    assert calculate(trials["design"].scenario).time == pytest.approx(published, rel=0.05)


def test_a_queue_takes_the_people_over_the_capacity():
    found = by_hand(hall())
    assert found.time == pytest.approx(100 / (1.3 * 0.7), abs=1.5)
    assert (found.limit.name, found.limit.people) == ("exit 'west'", 100)
    assert (found.loads["west"].flow, found.loads["west"].people) == (pytest.approx(0.91), 100)


def test_one_person_takes_the_delay_and_the_walk_round_an_obstacle():
    crowds = [{"positions": [[12, 5]], "delay": 30}]
    plan = floor(box(0, 0, 20, 10), exits={"west": WEST}, obstacles=[box(4, 2, 8, 9)], crowds=crowds, alarm_time=7)
    found = by_hand(plan)
    assert 14 <= (found.time - 37) * SPEED < 14 * 1.05
    assert found.limit is None


def test_the_narrower_of_two_doors_in_a_row_limits_the_time():
    inner = {"walls": [[[9, 0], [9, 10]]], "doors": {"inner": [[9, 4], [9, 5.2]]}}
    assert by_hand(hall(exits={"east": EAST}, **inner)).limit.name == "door 'inner'"
    assert by_hand(hall(exits={"east": [[20, 4], [20, 4.8]]}, **inner)).limit.name == "exit 'east'"


def test_furniture_that_narrows_a_corridor_holds_a_queue_even_among_people():
    crowds = [{"polygon": box(0, 0, 30, 2), "count": 60}]
    plan = floor(box(0, 0, 30, 2), exits={"out": [[30, 0], [30, 2]]}, obstacles=[box(20, 0, 22, 1.3)], crowds=crowds)
    found = by_hand(plan)
    assert found.limit.width == pytest.approx(0.7)
    assert found.time > 40 / (1.3 * 0.4)


def test_streams_that_merge_late_queue_behind_each_other():
    """100 come at 1 a second from the start, and 50 more from 50 s on. The exit passes 1.5 a second."""
    doors = {name: {"line": [[10, y], [10, y + 2]], "max_flow": 1} for name, y in (("a", 2.5), ("b", 5.5))}
    crowds = [
        {"polygon": box(0, 0, 9.8, 4.8), "count": 100},
        {"polygon": box(0, 5.2, 9.8, 10), "count": 50, "delay": 50},
    ]
    walls, exits = [[[10, 0], [10, 10]], [[0, 5], [10, 5]]], {"out": {"line": [[13, 3], [13, 7]], "max_flow": 1.5}}
    found = by_hand(floor(box(0, 0, 13, 10), walls=walls, doors=doors, exits=exits, crowds=crowds))
    assert found.time == pytest.approx(50 + 100 / 1.5 + 3 / SPEED, abs=2)


def test_assigned_exits_whose_routes_run_against_each_other():
    crowds = [
        {"polygon": box(0, 0, 9, 10), "count": 40, "exit": "east"},
        {"polygon": box(11, 0, 20, 10), "count": 40, "exit": "west"},
    ]
    walls, doors = [[[9.5, 0], [9.5, 10]], [[10.5, 0], [10.5, 10]]], {f"at {x}": [[x, 4], [x, 5]] for x in (9.5, 10.5)}
    found = by_hand(
        floor(box(0, 0, 20, 10), walls=walls, doors=doors, exits={"west": WEST, "east": EAST}, crowds=crowds)
    )
    assert {name: load.people for name, load in found.loads.items()} == {
        "west": 40,
        "east": 40,
        "at 9.5": 80,
        "at 10.5": 80,
    }
    assert 80 / 0.91 < found.time < 80 / 0.91 + 25


@pytest.mark.parametrize("keys", [{"closes_at": 0}, {"closes_at": 60}, {"closes_after": 50}, {"opens_at": 20}])
def test_an_exit_that_is_shut_for_some_is_not_counted_on(keys):
    found = by_hand(hall(exits={"west": {"line": WEST, **keys}, "east": EAST}))
    assert (found.loads["west"].people, found.loads["east"].people) == (0, 100)


def test_times_and_caps_of_the_only_exit():
    assert by_hand(hall(exits={"west": {"line": WEST, "closes_at": 600}})).time == by_hand(hall()).time
    assert by_hand(hall(exits={"west": {"line": WEST, "opens_at": 50, "max_flow": 0.5}})).time == pytest.approx(
        250, abs=2
    )
    found = by_hand(hall(exits={"west": {"line": WEST, "closes_at": 60}}))
    assert (found.time, found.stranded, wording.brief(found)) == (None, 100, "none: nobody has a way out")


@pytest.mark.parametrize(("way", "stranded"), [([1, 0], 0), ([-1, 0], 100)])
@pytest.mark.parametrize("order", [1, -1])
def test_a_one_way_door(way, stranded, order):
    doors = {"inner": {"line": [[9, 4], [9, 5]][::order], "one_way": way}}
    assert by_hand(hall(exits={"east": EAST}, walls=[[[9, 0], [9, 10]]], doors=doors)).stranded == stranded


def test_a_leaf_that_leads_the_other_way_adds_no_capacity():
    doors = {name: {"line": [[9, y], [9, y + 1]], "one_way": [x, 0]} for name, x, y in (("a", 1, 4), ("b", -1, 5))}
    found = by_hand(hall(exits={"east": EAST}, walls=[[[9, 0], [9, 10]]], doors=doors))
    assert (found.limit.name, found.limit.flow) == ("door 'a'", pytest.approx(0.91))


def test_stairs_ramps_and_escalators():
    assert two_floors().loads["flight"].flow == pytest.approx(1.01)
    assert two_floors(kind="ramp").loads["flight"].flow == pytest.approx(1.3)
    assert two_floors(max_flow=0.2).time > 300
    assert two_floors(1, kind="escalator", speed=0.25).time > math.hypot(5.5, 3.5) / 0.25
    for barred in ({"one_way": "up"}, {"closes_at": 0}, {"kind": "escalator", "speed": -0.5}):
        assert two_floors(**barred).stranded == 60
    assert two_floors(one_way="down").stranded == 0


def test_those_without_a_way_out_are_named_beside_the_time():
    found = by_hand(hall(walls=[{"points": [[4, 0], [4, 10]], "thickness": 0.1}]))
    assert "without 50 people with no way out" in wording.brief(found)
    assert found.travel.rooms[0].distance == math.inf
    assert np.isinf(travel_map(found, 0).metres).any()


def test_it_says_what_it_leaves_out():
    crowd = {"mobility": "wheelchair", "via": [{"zone": "desk"}]}
    found = by_hand(hall(5, crowd=crowd, zones=[{"id": "desk", "polygon": box(9, 1, 11, 3)}]))
    assert "leaves out assisted evacuation and errands" in wording.brief(found)
    assert "may be longer" in next(cautions(found))
    assert by_hand(hall(50, crowd={"arrival": {"rate": 0.1, "from": 100}})).time > 590


def test_the_longest_path_and_the_map():
    found = by_hand(hall(exits={"east": EAST}, walls=[[[9, 0], [9, 10]]], doors={"inner": [[9, 8], [9, 9]]}))
    room = found.travel.rooms[0]
    assert (room.name, room.start, room.exit) == ("room of all", (0, 0), "east")
    assert room.distance == pytest.approx(math.hypot(9, 8.5) + math.hypot(11, 3), abs=0.1)
    assert np.linalg.norm(np.diff(found.travel.path(room), axis=0), axis=1).sum() == pytest.approx(room.distance)
    assert np.nanmax(travel_map(found, 0).metres) == pytest.approx(room.distance, abs=0.7)


def test_nobody_walks_between_desks_that_all_but_touch():
    desks = [box(5, 3, 6, 4.9), box(5, 5.1, 6, 7)]
    plan = floor(box(0, 0, 20, 10), exits={"west": WEST}, obstacles=desks, crowds=[{"positions": [[6.5, 5]]}])
    assert by_hand(plan).time == pytest.approx((math.hypot(0.5, 2) + 1 + math.hypot(5, 2)) / SPEED, abs=0.1)


def test_travel_with_one_way_ends_where_there_is_a_choice():
    exits = {"east": EAST, "north": [[12, 10], [13, 10]]}
    found = by_hand(hall(exits=exits, walls=[[[9, 0], [9, 10]]], doors={"inner": [[9, 8], [9, 9]]}))
    assert [round(room.one_way) for room in found.travel.rooms] == [12, 0]


def test_the_widest_exit_is_lost_with_both_its_leaves():
    exits = {"west": [[0, 4], [0, 5.5]], "left": [[20, 4], [20, 5]], "right": [[20, 5], [20, 6]]}
    found = by_hand(hall(exits=exits, crowd={"polygon": box(0, 0, 20, 10)}))
    assert found.without_widest.lost == {"left", "right"}
    assert found.without_widest.loads["west"].people == 100 > found.loads["west"].people


@pytest.mark.parametrize(
    ("limits", "width", "allowed"),
    [
        ({"preset": "adb_office_or_shop"}, 0.74, 0),
        ({"preset": "adb_office_or_shop"}, 1.0, 110),
        ({"preset": "adb_office_or_shop"}, 1.5, 300),
        ({"preset": "ibc"}, 1.0, 196),
        ({"preset": "ibc", "door_width_each": 10}, 1.0, 100),
        (None, 1.0, None),
    ],
)
def test_people_allowed_by_the_limits(limits, width, allowed):
    assert by_hand(hall(exits={"west": [[0, 4], [0, 4 + width]]}), limits=limits).loads["west"].allowed == allowed


def test_the_judgement_names_each_kind_of_breach():
    is_kept, sentence = wording.judgement(by_hand(hall(120), limits={"preset": "adb_office_or_shop"}))
    assert is_kept is False
    assert "too long from 1 room; 1 passage is too narrow; 120 people need 2 exits" in sentence
    assert wording.judgement(by_hand(hall(40), limits={"preset": "ibc"}))[0] is True
    assert wording.judgement(by_hand(hall(), limits={}))[0] is None


def test_bad_limits_name_the_key():
    with pytest.raises(InputError, match=r"limits\.travel.*Use 1 to"):
        by_hand(hall(), limits={"travel": -3})
    with pytest.raises(InputError, match=r"limits\.door_steps.*rise"):
        by_hand(hall(), limits={"door_steps": [[1.0, 100], [0.8, 200]]})


@pytest.mark.parametrize("seed", range(2))
def test_turning_or_mirroring_a_building_changes_little(seed):
    floors, stairs = random_building(seed, people=80, second_stair=True)
    found = by_hand(*floors, stairs=stairs)
    assert sum(load.people for load in found.loads.values() if load.kind == "exit") == pytest.approx(160, abs=1)
    for change in (mirrored, lambda data: moved(data, 53, 4e5, 5e6)):
        other = by_hand(*change(floors), stairs=change(stairs))
        assert other.time == pytest.approx(found.time, rel=0.02)
        assert other.travel.rooms[0].distance == pytest.approx(found.travel.rooms[0].distance, rel=0.02)


@pytest.mark.parametrize("plan", [{}, floor(box(0, 0, 5, 5)), hall(0), {"crowds": [{"positions": [[1, 1]]}]}])
def test_an_unfinished_plan_has_no_time(plan):
    found = by_hand(plan, limits={"preset": "ibc"})
    assert wording.brief(found).startswith("none")
    assert wording.judgement(found)[0] is not True
    assert all(room.people == 0 for room in found.travel.rooms)


def behind_a_corridor(people=200, exits=None, **rest):
    """All come from one door, so the shortest way on is the same for all."""
    walls = [[[9, 0], [9, 10]], *rest.pop("walls", ())]
    doors = {"wide": [[9, 0.2], [9, 4.7]], **rest.pop("doors", {})}
    return hall(people, exits or {"east": [[20, 0], [20, 10]]}, walls=walls, doors=doors, **rest)


@pytest.mark.parametrize("placed", [lambda data: data, lambda data: moved(mirrored(data), 53, 4e5, 5e6)])
def test_a_row_of_turnstiles_passes_what_all_its_lanes_do(placed):
    """One lane of 1.1 m and three of 0.7 m."""
    barriers = [box(14, south, 16, north) for south, north in ((0, 5), (6.1, 6.4), (7.1, 7.4), (8.1, 8.4), (9.1, 10))]
    found = by_hand(*placed([behind_a_corridor(obstacles=barriers)]))
    queue = 200 / (1.3 * (0.8 + 3 * 0.4))
    assert queue < found.time < queue + 20


@pytest.mark.parametrize(("south", "people"), [(3.5, (74, 126)), (7, (200, 0))])
def test_exits_are_shared_by_capacity_only_if_they_stand_side_by_side(south, people):
    exits = {"near": [[20, 2], [20, 3]], "next": [[20, south], [20, south + 1.5]]}
    found = by_hand(
        behind_a_corridor(exits=exits, crowd={"polygon": box(0, 0, 8, 3)}, doors={"wide": [[9, 0.2], [9, 3]]})
    )
    assert (found.loads["near"].people, found.loads["next"].people) == people


@pytest.mark.parametrize(
    ("keys", "people"),
    [
        ({}, 60),
        ({"kind": "escalator", "speed": 0.5}, 60),
        ({"kind": "escalator", "speed": -0.5}, 0),
        ({"one_way": "up"}, 0),
        ({"opens_at": 30}, 0),
    ],
)
def test_flights_side_by_side_are_shared_if_both_lead_out(keys, people):
    upper = floor(box(0, 0, 10, 6), id="upper", elevation=3.5, crowds=[{"polygon": box(0, 0, 9, 2), "count": 120}])
    lower = floor(box(15.5, 0, 20, 6), id="lower", exits={"out": [[20, 0], [20, 3]]})
    flights = [
        stair(name, "upper", [[10, y], [10, y + 1.3]], "lower", [[15.5, y], [15.5, y + 1.3]], **more)
        for name, y, more in (("near", 1, {}), ("beside", 2.8, keys))
    ]
    found = by_hand(upper, lower, stairs=flights)
    assert (found.loads["near"].people, found.loads["beside"].people) == (120 - people, people)
    assert found.time == pytest.approx((120 - people) / 1.01 + 15, abs=7)


def test_exits_side_by_side_are_not_shared_across_a_wall():
    exits = {"near": [[20, 2], [20, 3]], "next": [[20, 3.5], [20, 5]]}
    plan = behind_a_corridor(exits=exits, walls=[[[12, 3.25], [20, 3.25]]], doors={"wide": [[9, 0.2], [9, 2.5]]})
    assert by_hand(plan).loads["near"].people == 200


def test_beside_a_run_the_time_with_an_exit_lost_counts_from_the_same_moment():
    found = by_hand(hall(exits={"west": WEST, "east": EAST}))
    assert f": {math.ceil(found.without_widest.time + 30)} s" in wording.without_widest(found, 30.0)


def test_the_metro_station_uses_all_its_flights_by_their_capacities():
    found = calculate(load("metro"))
    flights = [found.loads[name] for name in ("south-escalator", "stair", "north-escalator")]
    assert [each.seconds for each in flights] == pytest.approx([522 / sum(each.flow for each in flights)] * 3, abs=1)
