"""The kinds of fault that users of other simulators report."""

import numpy as np
import pytest
import shapely

from evac_studio.errors import InputError
from evac_studio.simulation.engine import Simulation
from tests.plans import box, floor, moved, run, scenario, stair

pytestmark = pytest.mark.parametrize("movement", ["headway", "social_force", "steering", "grid"])


def bend(width, leg, crowd):
    end = leg + width
    outline = [[0, 0], [end, 0], [end, end], [leg, end], [leg, width], [0, width]]
    return floor(outline, exits={"out": [[leg, end], [end, end]]}, crowds=[crowd])


def two_rooms(door_width, crowds, thickness=0.2, **rest):
    return floor(
        box(0, 0, 16, 12),
        walls=[{"points": [[12, 0], [12, 12]], "thickness": thickness}],
        doors={"door": [[12, 6 - door_width / 2], [12, 6 + door_width / 2]]},
        exits={"out": [[16, 4], [16, 8]]},
        crowds=crowds,
        **rest,
    )


@pytest.mark.parametrize("shift", [0, 1e-4, -1e-4])
@pytest.mark.parametrize("degrees", [0, 0.01, 17, 45, 90, 133.3, 270])
def test_one_person_gets_round_a_bend_however_it_is_turned(movement, degrees, shift):
    plan = moved(bend(0.9 + shift, 6 + shift, {"positions": [[0.5, 0.45]], "speed": 1.2}), degrees, 3e7, shift)
    watched = run(scenario(plan, movement=movement))
    assert watched.outcomes == {"evacuated": 1}
    assert watched.time == pytest.approx(12.1 / 1.2, rel=0.12)


def test_a_crowd_uses_the_outer_half_of_a_bend(movement, request):
    if movement != "headway":
        # The social force lies at the limit, so it may pass.
        reason = "the research models make for the inner corner, as the manual says"
        request.applymarker(pytest.mark.xfail(strict=movement != "social_force", reason=reason))
    watched = run(scenario(bend(4, 30, {"polygon": box(0, 0, 28, 4), "count": 300}), movement=movement))
    beyond_diagonal = [next(x for x, y, _ in watched.track(person) if y - 4 > 30 - x) for person in range(300)]
    assert np.mean(np.array(beyond_diagonal) > 32) > 0.05


def test_nobody_enters_a_pillar_before_a_narrow_door(movement):
    crowd = {"polygon": box(0, 0, 10, 12), "count": 300}
    watched = run(scenario(two_rooms(0.8, [crowd], obstacles=[box(10.5, 5.8, 10.9, 6.2)]), movement=movement), every=4)
    assert watched.outcomes == {"evacuated": 300}
    assert len(watched.crossings("door")) == 300


def test_a_crush_at_five_metres_a_second_passes_no_thin_wall(movement):
    crowd = {"polygon": box(0, 0, 11.5, 12), "count": 200, "speed": 5}
    watched = run(scenario(two_rooms(1.0, [crowd], thickness=0.05), movement=movement), every=1)
    assert watched.outcomes == {"evacuated": 200}
    assert len(watched.crossings("door")) == 200
    # On the grid a step takes whole ticks, so at this speed some take just one.
    fastest = 0.4 / 0.05 + 1e-3 if movement == "grid" else 7.6
    assert max(np.linalg.norm(frame.velocity, axis=1).max() for frame in watched.frames) < fastest


def test_a_packed_corridor_is_not_felt_through_a_thin_wall(movement):
    def lone_time(others):
        plan = floor(
            box(0, 0, 20, 2.6),
            walls=[{"points": [[0, 0.55], [20, 0.55]], "thickness": 0.1}],
            exits={"lone": [[20, 0], [20, 0.5]], "packed": [[0, 0.6], [0, 1.4]]},
            crowds=[{"positions": [[1, 0.25]], "speed": 1.3}, {"polygon": box(0, 0.6, 20, 2.6), "count": others}],
        )
        return run(scenario(plan, movement=movement, max_time=25)).record.end_time[0]

    assert lone_time(160) == pytest.approx(lone_time(0), abs=1e-6)


@pytest.mark.parametrize("start", [(11, 1), (11.6, 0.8), (9, 0.25)])
@pytest.mark.parametrize("width", [0.6, 0.7, 0.8, 1.0, 1.2])
def test_mirrored_twins_do_not_block_a_door(movement, width, start):
    x, apart = start
    twins = {"positions": [[x, 6 - apart], [x, 6 + apart]], "speed": 1.2}
    watched = run(scenario(two_rooms(width, [twins]), movement=movement))
    assert watched.outcomes == {"evacuated": 2}
    assert watched.time < 20


@pytest.mark.parametrize("width", [1.0, 4.0])
def test_a_head_on_pair_passes(movement, width):
    plan = floor(
        box(0, 0, 12, width),
        exits={"west": [[0, 0], [0, width]], "east": [[12, 0], [12, width]]},
        crowds=[{"positions": [[x, width / 2]], "speed": 1.2, "exit": to} for x, to in ((2, "east"), (10, "west"))],
    )
    watched = run(scenario(plan, movement=movement))
    assert watched.record.exit.tolist() == [1, 0]
    assert watched.time < 20


def test_people_on_one_point_separate(movement):
    watched = run(scenario(two_rooms(1.2, [{"positions": [[3, 3]] * 3, "speed": 1.2}]), movement=movement))
    first, second, third = watched.frames[30].position
    assert min(np.linalg.norm(a - b) for a, b in ((first, second), (second, third), (first, third))) > 0.35
    assert watched.outcomes == {"evacuated": 3}


def test_overlapping_crowds_start_apart(movement):
    crowds = [{"polygon": box(0, 0, 6, 6), "count": 70}, {"polygon": box(2, 2, 8, 8), "count": 70}]
    start = Simulation(scenario(two_rooms(1.2, crowds), movement=movement)).frame().position
    distances = np.linalg.norm(start[:, None] - start, axis=2) + np.eye(140)
    assert distances.min() >= 0.4 - 1e-5


def test_a_crowd_that_cannot_fit_is_refused_and_a_dense_one_placed(movement):
    def room(width, depth, count):
        outline = box(0, 0, width, depth)
        plan = floor(outline, exits={"out": [[0, 0.5], [0, 1.5]]}, crowds=[{"polygon": outline, "count": count}])
        return scenario(plan, movement=movement)

    with pytest.raises(InputError, match=r"\b2\d\b"):
        Simulation(room(2, 2, 100))
    assert run(room(8, 5, 150), every=10).outcomes == {"evacuated": 150}


def test_the_queue_at_a_closing_exit_leaves_for_another(movement):
    exits = {"near": {"line": [[0, 4], [0, 5]], "closes_at": 10}, "far": [[20, 4], [20, 6]]}
    plan = floor(box(0, 0, 20, 10), exits=exits, crowds=[{"polygon": box(0, 0, 6, 10), "count": 80}])
    watched = run(scenario(plan, movement=movement))
    assert watched.outcomes == {"evacuated": 80}
    assert len(watched.crossings("near")) > 5
    assert len(watched.crossings("far")) > 30
    assert watched.crossings("near").max() <= 10


@pytest.mark.parametrize("length", [20, 20.2, 20.1])
def test_nobody_dithers_midway_between_equal_exits(movement, length):
    exits = {"west": [[0, 1], [0, 3]], "east": [[length, 1], [length, 3]]}
    plan = floor(box(0, 0, length, 4), exits=exits, crowds=[{"positions": [[length / 2, 2]], "speed": 1}])
    watched = run(scenario(plan, movement=movement))
    assert watched.record.distance[0] < length / 2 + 0.1
    assert watched.time < length / 2 + 0.8


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_people_take_a_free_detour_round_a_fire(movement, seed):
    plan = floor(
        box(0, 0, 30, 12),
        obstacles=[box(8, 2.5, 24, 9.5)],
        exits={"out": [[30, 0], [30, 2]]},
        fires=[{"position": [16, 0.3], "spread_speed": 0.08}],
        counters=[{"id": "detour", "line": [[16, 9.5], [16, 12]]}],
        crowds=[{"polygon": box(0, 0, 7, 6), "count": 80}],
    )
    watched = run(scenario(plan, movement=movement, seed=seed))
    assert watched.outcomes == {"evacuated": 80}
    assert len(watched.crossings("detour")) > 40


def test_routes_do_not_leak_between_the_flights_of_a_switchback(movement):
    top = floor(box(0, 0, 4, 2.42), id="top", elevation=3, crowds=[{"polygon": box(0, 0, 3, 2.4), "count": 8}])
    landing = floor(box(7, 0, 8.3, 2.42), id="landing", elevation=1.5)
    landing["counters"] = [{"id": "turn", "line": [[7, 1.21], [8.3, 1.21]]}]
    ground = floor(box(0, 0, 4, 2.42), id="ground", exits={"out": [[0, 0.5], [0, 2]]})
    stairs = [
        stair("upper", "top", [[4, 0], [4, 1.2]], "landing", [[7, 0], [7, 1.2]]),
        stair("lower", "landing", [[7, 1.22], [7, 2.42]], "ground", [[4, 1.22], [4, 2.42]]),
    ]
    watched = run(scenario(top, landing, ground, stairs=stairs, movement=movement), every=1)
    assert [len(watched.crossings(line)) for line in ("upper", "turn", "lower", "out")] == [8] * 4
    assert all(np.abs(np.diff(watched.track(person)[:, 2])).max() < 0.06 for person in range(8))


@pytest.mark.parametrize("thickness", [0.02, 0.2, 1.0])
def test_a_slot_is_ignored_while_there_is_a_door(movement, thickness):
    plan = two_rooms(0.3, [{"polygon": box(8, 4, 11, 8), "count": 12}], thickness)
    plan["doors"].append({"id": "real", "line": [[12, 10.5], [12, 11.5]]})
    watched = run(scenario(plan, movement=movement))
    assert (len(watched.crossings("door")), len(watched.crossings("real"))) == (0, 12)


def test_people_in_a_sealed_room_are_confined_and_the_run_ends(movement):
    plan = two_rooms(0.28, [{"polygon": box(0, 0, 11, 12), "count": 5}, {"positions": [[13, 2]]}])
    watched = run(scenario(plan, movement=movement))
    assert watched.outcomes == {"evacuated": 1, "confined": 5}
    assert watched.record.status == "complete"
    assert watched.record.simulated_time < 10
    assert any("no way out" in warning for warning in watched.record.warnings)


def test_the_time_limit_is_not_an_evacuation_time(movement):
    plan = two_rooms(1.0, [{"positions": [[15, 6], [1, 1]], "speed": 1}])
    watched = run(scenario(plan, movement=movement, max_time=5))
    assert (watched.record.status, watched.time, watched.record.simulated_time) == ("timed_out", None, 5)
    assert watched.outcomes == {"evacuated": 1, "remaining": 1}


def test_people_pass_along_seat_rows_and_through_a_gate(movement):
    seats = [box(1.2, 0.45 + 0.95 * row, 9, 0.95 + 0.95 * row) for row in range(5)]
    crowd = {"positions": [[2 + 0.6 * seat, 0.225 + 0.95 * row] for row in range(5) for seat in range(11)]}
    plan = floor(box(0, 0, 9, 7), obstacles=seats, exits={"gate": [[0.3, 7], [0.8, 7]]}, crowds=[crowd])
    watched = run(scenario(moved(plan, 30), movement=movement))
    assert watched.outcomes == {"evacuated": 55}
    # On the grid, the paper's payoffs make people in a queue shuffle to and fro.
    assert movement == "grid" or shapely.LineString(watched.track(10)[:, :2]).length < 25


@pytest.mark.parametrize("degrees", [0, 20, 45])
def test_people_get_round_a_corner_that_is_an_exit_s_jamb(movement, degrees):
    crowds = [{"polygon": box(0, 0, 5, 8), "count": 12}]
    plan = floor(box(0, 0, 12, 8), obstacles=[box(7, 3, 9, 5)], exits={"core": [[9, 3], [9, 5]]}, crowds=crowds)
    assert run(scenario(moved(plan, degrees), movement=movement, max_time=40)).outcomes == {"evacuated": 12}


@pytest.mark.parametrize("place", [[11.8, 3.6], [11.5, 3.5], [11.3, 3.6], [11.9, 3.3]])
def test_nobody_hangs_before_a_fire_that_stands_beside_their_route(movement, place):
    crowds, fires = [{"polygon": box(6, 0, 9, 8), "count": 5}], [{"position": place, "spread_speed": 0}]
    plan = floor(box(0, 0, 12, 8), exits={"out": [[12, 3], [12, 4.2]]}, crowds=crowds, fires=fires)
    assert run(scenario(plan, movement=movement, max_time=120)).outcomes in ({"evacuated": 5}, {"confined": 5})


@pytest.mark.parametrize(("kind", "line"), [("exits", [[12, 3], [12, 4.2]]), ("doors", [[11.8, 3.2], [11.8, 5]])])
def test_an_exit_is_shut_with_whatever_lies_on_it(movement, kind, line):
    exits = {"near": [[12, 3], [12, 4.2]], "far": [[0, 3], [0, 4.2]], "beside": [[12, 1], [12, 3.05]]}
    plan = floor(box(0, 0, 12, 8), exits=exits, crowds=[{"positions": [[10, 3.6]]}])
    plan["exits"][2]["closes_at"] = 0
    plan[kind] = [*plan.get(kind, []), {"id": "cover", "line": line, "closes_at": 0}]
    watched = run(scenario(plan, movement=movement, max_time=30))
    assert len(watched.crossings("far")) == 1
    assert [text[:28] for text in watched.record.warnings if "overlaps" in text] == ["Exit 'near' overlaps 'cover'"]


@pytest.mark.parametrize("y", [7.7, 7.76, 7.8])
def test_a_shut_exit_in_a_corner_does_not_hold_those_who_make_for_the_open_one(movement, y):
    exits = {"open": [[0, 7.3], [0, 8]], "shut": [[0.15, 8], [0.85, 8]]}
    plan = floor(box(0, 0, 6, 8), exits=exits, crowds=[{"positions": [[0.4, y], [2, y]]}])
    plan["exits"][1]["closes_at"] = 0
    assert run(scenario(plan, movement=movement, max_time=10)).outcomes == {"evacuated": 2}


def test_the_sliver_of_an_exit_that_a_wall_cuts_off_is_no_way_out(movement):
    exits = {"divided": [[4, 8], [6.25, 8]], "far": [[12, 0], [12, 1]]}
    plan = floor(box(0, 0, 12, 8), walls=[[[6, 0], [6, 8]]], exits=exits, crowds=[{"positions": [[5, 6], [7, 6]]}])
    watched = run(scenario(plan, movement=movement, max_time=20))
    assert (len(watched.crossings("divided")), len(watched.crossings("far"))) == (1, 1)


@pytest.mark.parametrize("degrees", [0, 12, 33, 45, 70])
def test_people_get_round_the_end_of_a_shut_door(movement, degrees):
    plan = two_rooms(1.0, [{"polygon": box(9, 7, 11.8, 11), "count": 6}])
    plan["doors"].append({"id": "shut", "line": [[12, 6.5], [12, 8]], "closes_at": 0})
    plan["exits"][0]["line"] = [[16, 10], [16, 12]]
    assert run(scenario(moved(plan, degrees), movement=movement, max_time=40)).outcomes == {"evacuated": 6}


@pytest.mark.parametrize("slit", [0.1, 0.2, 0.28])
def test_no_route_leads_through_the_slit_beside_a_shut_door(movement, slit):
    walls = [[[6, 0], [6, 3]], [[6, 5], [6, 8]]]
    exits = {"near": [[8, 3], [8, 5]], "far": [[-9, 3], [-9, 5]]}
    plan = floor(box(-9, 0, 8, 8), walls=walls, exits=exits, crowds=[{"positions": [[5, 4]]}])
    plan["doors"] = [{"line": [[6, 3 + slit], [6, 5]], "closes_at": 0}]
    assert len(run(scenario(plan, movement=movement, max_time=30)).crossings("far")) == 1


def test_an_exit_in_a_finely_divided_wall_passes_as_many_as_a_plain_one(movement):
    def time(pieces):
        east = [[8 + 1e-3 * (index % 2), y] for index, y in enumerate(np.linspace(0, 6, pieces + 1).tolist())]
        crowds = [{"polygon": box(2, 0, 7, 6), "count": 30}]
        plan = floor([[0, 0], *east, [0, 6]], exits={"out": [[8, 2.4], [8, 3.6]]}, crowds=crowds)
        return run(scenario(plan, movement=movement, max_time=60)).time

    assert time(150) == pytest.approx(time(1), rel=0.15)
