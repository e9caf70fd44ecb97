import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evac_studio.scenario.presets import DELAYS, POPULATIONS
from evac_studio.simulation.annotations import Request
from evac_studio.simulation.engine import Simulation
from evac_studio.simulation.frames import LineState, State
from tests.plans import box, floor, random_building, run, scenario, stair

HALL = box(0, 0, 20, 10)
EAST = [[20, 4], [20, 6]]


def hall(*crowds, exits=None, **rest):
    return floor(HALL, exits=exits or {"east": EAST}, crowds=list(crowds), **rest)


def divided(door, crowd):
    return hall(crowd, walls=[[[10, 0], [10, 10]]], doors={"door": {"line": [[10, 4], [10, 6]], **door}})


@settings(max_examples=20)
@given(seed=st.integers(0, 10**6), storeys=st.integers(1, 3), movement=st.sampled_from(["headway", "social_force"]))
def test_everybody_gets_out_of_random_buildings(seed, storeys, movement):
    floors, stairs = random_building(seed, storeys=storeys, people=30)
    watched = run(scenario(*floors, stairs=stairs, movement=movement, seed=seed), every=4)
    assert watched.outcomes == {"evacuated": 30 * storeys}
    for level in range(1, storeys):
        assert len(watched.crossings(f"stair-{level}")) == 30 * (storeys - level)


@settings(max_examples=10)
@given(seed=st.integers(0, 10**6))
def test_runs_with_a_fire_end_by_themselves(seed):
    floors, stairs = random_building(seed, people=25, fire=True)
    watched = run(scenario(*floors, stairs=stairs, seed=seed), every=4)
    assert watched.record.status == "complete"
    assert "remaining" not in watched.outcomes


@pytest.mark.parametrize("movement", ["headway", "social_force"])
def test_a_run_depends_neither_on_threads_nor_on_being_watched(movement):
    exits = {"east": [[60, 10], [60, 20]], "west": [[0, 20], [0, 30]]}
    outline = box(0, 0, 60, 40)
    fires = [{"position": [30, 20], "spread_speed": 0.5}]
    plan = scenario(
        floor(outline, exits=exits, fires=fires, crowds=[{"polygon": outline, "count": 4600}]), movement=movement
    )
    quiet, watched = Simulation(plan, threads=1), Simulation(plan, threads=3)
    for tick in range(70):
        quiet.advance()
        watched.advance()
        if tick % 7 == 0:
            watched.annotate(Request("threat", frozenset({"routes"}), tick))
    watched.close()
    assert quiet.record().outcomes["evacuated"] > 10
    assert quiet.frame().position.tobytes() == watched.frame().position.tobytes()
    assert quiet.record().crossings.time.tobytes() == watched.record().crossings.time.tobytes()


def test_another_model_leaves_the_people_and_the_fire_as_they_were():
    plan = hall({"polygon": HALL, "count": 20, "delay": 30}, fires=[{"position": [1, 1], "spread_speed": 0.2}])
    first, second = (run(scenario(plan, movement=movement, max_time=8)) for movement in ("headway", "social_force"))
    assert np.array_equal(first.frames[0].position, second.frames[0].position)
    assert np.array_equal(first.frames[-1].burning, second.frames[-1].burning)
    assert not np.array_equal(first.frames[0].position, run(scenario(plan, seed=2, max_time=1)).frames[0].position)


def test_the_nearest_exit_is_the_nearest_to_walk_to():
    exits = {"behind": [[0, 0], [0, 1.5]], "open": [[12, 0], [14, 0]]}
    plan = hall({"positions": [[3, 1]], "speed": 1}, exits=exits, walls=[[[2, 0], [2, 9]]])
    watched = run(scenario(plan))
    assert len(watched.crossings("open")) == 1
    assert watched.record.distance[0] == pytest.approx(np.hypot(9.25, 1), rel=0.03)


def test_an_assigned_exit_is_used_until_it_closes():
    exits = {"near": [[0, 4], [0, 6]], "far": {"line": EAST, "closes_at": 30}}
    crowds = [{"positions": [[2, y]], "exit": "far", "delay": delay, "speed": 1} for y, delay in ((2, 0), (8, 25))]
    assert run(scenario(hall(*crowds, exits=exits))).record.exit.tolist() == [1, 0]


@pytest.mark.parametrize("x", [19.75, 19.98, 20.0, 20.02, 20.2, 15.0])
def test_an_exit_works_on_near_and_away_from_the_outline(x):
    watched = run(scenario(hall({"polygon": HALL, "count": 15}, exits={"out": [[x, 4], [x, 6]]})))
    assert watched.outcomes == {"evacuated": 15}


def test_an_exit_cuts_through_an_outer_wall_that_stands_off_the_floor():
    wall = {"points": [[20.3, 0], [20.3, 10]], "thickness": 0.6}
    plan = hall({"polygon": HALL, "count": 15}, exits={"out": [[20.6, 4], [20.6, 6]]}, walls=[wall])
    assert run(scenario(plan)).outcomes == {"evacuated": 15}


def test_people_wait_for_a_door_that_will_open():
    watched = run(scenario(divided({"opens_at": 20}, {"polygon": box(0, 0, 9, 10), "count": 20})))
    assert watched.outcomes == {"evacuated": 20}
    assert 20 <= watched.crossings("door").min() < 21


def test_people_behind_a_door_that_closes_are_confined():
    watched = run(scenario(divided({"closes_at": 4}, {"positions": [[9, 5], [1, 5]], "speed": 1})))
    assert watched.outcomes == {"evacuated": 1, "confined": 1}


@pytest.mark.parametrize("movement", ["headway", "social_force"])
@pytest.mark.parametrize("flow", [0.3, 1.0])
def test_a_door_passes_no_more_than_its_largest_flow(movement, flow):
    plan = divided({"max_flow": flow}, {"polygon": box(4, 0, 9, 10), "count": 30})
    times = run(scenario(plan, movement=movement)).crossings("door")
    assert len(times) == 30
    assert 0.9 * flow < 28 / (times[-1] - times[1]) <= 1.02 * flow


def test_design_mode_caps_stairs_at_the_sfpe_flow():
    upper = floor(HALL, id="upper", elevation=3, crowds=[{"polygon": box(0, 0, 9, 10), "count": 60}])
    flight = stair("stair", "upper", [[10, 4], [10, 5.3]], "lower", [[15, 4], [15, 5.3]])
    times = run(scenario(upper, hall(id="lower"), stairs=[flight], door_mode="design")).crossings("stair")
    assert 59 / (times[-1] - times[0]) == pytest.approx(1.01 * (1.3 - 0.3), rel=0.08)


@pytest.mark.parametrize(
    ("rise", "given", "share"),
    [
        (-36 / 7, {}, 0.68),
        (36 / 7, {}, 0.5),
        (-8, {}, 0.545),
        (8, {}, 0.336),
        (-1, {}, 1),
        (-8, {"stair_down_speed": 0.7}, 0.5),
    ],
)
def test_stairs_are_walked_along_the_slope_at_a_speed_that_follows_their_steepness(rise, given, share):
    start = floor(HALL, id="start", crowds=[{"positions": [[2, 5]], "speed": 1.4, **given}])
    flight = stair("stair", "start", [[4, 4], [4, 6]], "end", [[12, 6], [12, 4]])
    track = run(scenario(start, hall(id="end", elevation=rise), stairs=[flight])).track(0)
    on_flight = track[(track[:, 0] > 6) & (track[:, 0] < 11.5)]
    assert np.linalg.norm(np.diff(on_flight, axis=0), axis=1).mean() / 0.1 == pytest.approx(1.4 * share, rel=0.01)
    assert on_flight[:, 2] == pytest.approx(rise * (on_flight[:, 0] - 4) / 8, abs=1e-3)


def test_a_stair_off_the_plan_is_a_last_resort():
    def outcome(**exit_keys):
        plan = hall({"positions": [[1, 5]]}, exits={"east": {"line": EAST, **exit_keys}}, id="ground")
        away = {"id": "away", "from": {"floor": "ground", "line": [[3, 3], [3, 7]]}}
        return run(scenario(plan, stairs=[away])).outcomes

    assert outcome() == {"evacuated": 1}
    assert outcome(closes_at=8) == {"unknown_destiny": 1}


def test_wide_bodies_go_round_a_gap_that_slim_ones_take():
    crowds = [{"positions": [[8, y]], "radius": radius} for y, radius in ((4, 0.2), (6, 0.35))]
    doors = {"slim": [[10, 4.75], [10, 5.25]], "wide": [[10, 8.5], [10, 9.7]]}
    watched = run(scenario(hall(*crowds, walls=[[[10, 0], [10, 10]]], doors=doors)))
    crossings, lines = watched.record.crossings, watched.simulation.stage.lines
    passed = {(int(person), lines[line].id) for person, line in zip(crossings.person, crossings.line, strict=True)}
    assert passed == {(0, "slim"), (1, "wide"), (0, "east"), (1, "east")}


def test_delays_are_kept_unless_fire_comes_near():
    crowd = {"positions": [[3, 5], [18, 1]], "delay": 40}
    record = run(scenario(hall(crowd, fires=[{"position": [1, 5], "starts_at": 6}]))).record
    assert record.start_time == pytest.approx([6, 40], abs=0.3)


def test_a_burning_exit_is_given_up_and_the_cornered_burn():
    exits = {"east": EAST, "west": [[0, 4], [0, 6]]}
    crowds = [{"positions": [[14, 5]], "speed": 1.3}, {"positions": [[19.5, 9.5]], "speed": 0.05}]
    watched = run(scenario(hall(*crowds, exits=exits, fires=[{"position": [19.5, 5], "spread_speed": 0.5}])))
    assert watched.record.exit.tolist() == [1, -1]
    assert watched.frames[-1].state.tolist() == [State.EVACUATED, State.BURNED]
    assert watched.frames[-1].line_states.tolist() == [LineState.BURNED, LineState.OPEN]


def test_a_run_in_which_people_are_stuck_says_who_and_where():
    movement = {"type": "social_force", "fidget": 0}
    exits = {"west": [[0, 0], [0, 0.5]], "east": [[20, 0], [20, 0.5]]}
    crowds = [{"positions": [[x, 0.25]], "speed": 1, "exit": to} for x, to in ((5, "east"), (15, "west"))]
    record = run(scenario(floor(box(0, 0, 20, 0.5), exits=exits, crowds=crowds), movement=movement), every=50).record
    assert (record.status, record.evacuation_time) == ("timed_out", None)
    assert record.simulated_time < 150
    assert record.notes["stuck"] == [
        {"agent": agent, "floor": "floor-1", "x": pytest.approx(x, abs=0.1), "y": pytest.approx(0.25, abs=0.05)}
        for agent, x in enumerate((9.7, 10.3))
    ]
    assert "agent 0" in record.warnings[-1]


def test_groups_follow_their_shares_and_speeds():
    groups = [group.model_dump(exclude_none=True) for group in POPULATIONS["IMO passengers"].value]
    night = DELAYS["IMO by night"].value.model_dump(exclude_none=True)
    simulation = Simulation(scenario(hall({"polygon": HALL, "count": 200, "groups": groups, "delay": night})))
    group, people = simulation.record().columns["group"], simulation.world.people
    older = group == "men over 50"
    assert (older.sum(), (group == "women under 30").sum()) == (32, 14)
    for speeds, low, high in (
        (people.free_speed, 0.84, 1.4),
        (people.down_speed, 0.5, 0.84),
        (people.up_speed, 0.38, 0.64),
    ):
        assert low <= speeds[older].min() < speeds[older].max() <= high
    delays = simulation.world.log.delay
    assert 400 < delays.min() < delays.max() <= 700
    assert np.median(delays) == pytest.approx(400 + np.exp(3.95), abs=10)


def test_a_restored_frame_gives_the_same_annotations():
    floors, stairs = random_building(5, fire=True)
    plan = scenario(*floors, stairs=stairs)
    live, replay = Simulation(plan), Simulation(plan)
    answers = []
    for _ in range(2):
        for _ in range(100):
            live.advance()
        request = Request("threat", frozenset({"routes"}), int(live.world.present[-1]))
        answers.append((live.frame(), live.annotate(request)))
    for frame, expected in reversed(answers):
        replay.restore(frame)
        again = replay.annotate(expected.request)
        np.testing.assert_array_equal(again.map_values, expected.map_values)
        np.testing.assert_allclose(again.strokes[0].points, expected.strokes[0].points, atol=0.01)
        assert again.inspection.facts == expected.inspection.facts


@pytest.mark.parametrize("movement", ["headway", "social_force"])
def test_nobody_is_driven_out_before_their_delay_is_over(movement):
    crowds = [{"positions": [[18, 5]], "delay": 40}, {"positions": [[14 - step, 5] for step in range(4)]}]
    watched = run(scenario(hall(*crowds), movement=movement))
    assert watched.record.end_time[0] > 40 > watched.record.end_time[1:].max()
    assert np.linalg.norm(watched.track(0)[390] - [18, 5, 0]) < 1


@pytest.mark.parametrize(
    ("length", "levels"), [(4.5, [1, 2, 3, 4, 5]), (66, range(10, 71, 10)), (90, range(20, 101, 20))]
)
def test_the_distance_map_has_a_few_round_contours(length, levels):
    plan = floor(box(0, 0, length, 2), exits={"out": [[0, 0], [0, 2]]}, crowds=[{"positions": [[1, 1]]}])
    legend = next(legend for legend in Simulation(scenario(plan)).stage.maps if legend.key == "distance")
    assert legend.contours == tuple(levels)
    assert legend.high == levels[-1]
