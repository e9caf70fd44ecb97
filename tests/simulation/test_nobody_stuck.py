"""A sample of the benchmark `nobody_stuck`."""

import numpy as np
import pytest

from evac_studio.space.bodies import least_gap
from tests.benchmarks.nobody_stuck import PASSED, REFUSED, shrunk, verdict
from tests.equipped_buildings import equipped_building
from tests.plans import box, floor, moved, run, scenario, stair
from tests.random_buildings import awkward_building

# Each of these has shown a fault.
HARD = (
    851,
    2017,
    2059,
    2268,
    2645,
    2709,
    3004,
    3006,
    3688,
    4415,
    5003,
    5540,
    5903,
    8066,
    8107,
    8402,
    9320,
    11316,
    20013,
    20262,
    40346,
    45804,
    46393,
    50052,
    57598,
    63199,
)


@pytest.mark.parametrize("seed", HARD)
def test_the_hard_buildings(seed):
    assert verdict(awkward_building(seed), {}) == PASSED


@pytest.mark.parametrize(
    ("movement", "seeds"),
    [
        ("social_force", (20003, 20027, 20031, 20071, 20083, 20399, 20518, 30187, 30428, 30451)),
        ("grid", (20026, 20064, 20073, 20140, 20239, 20396, 21010, 21172, 21443, 21482)),
    ],
)
def test_the_hard_buildings_of_other_movements(movement, seeds):
    verdicts = {seed: verdict(awkward_building(seed), {"movement": movement}) for seed in seeds}
    assert verdicts == dict.fromkeys(seeds, PASSED)


def test_everybody_gets_out_unless_the_checks_warn():
    verdicts = {seed: verdict(awkward_building(seed), {}) for seed in range(60)}
    assert {seed: found for seed, found in verdicts.items() if found not in (PASSED, REFUSED)} == {}
    assert list(verdicts.values()).count(PASSED) > 45


def test_a_failure_is_found_and_shrunk():
    plan = {"floors": [awkward_building(5903)["floors"][0]], "max_time": 0.1}
    plan["floors"][0] |= {"doors": [], "walls": [], "obstacles": plan["floors"][0]["obstacles"][:3]}
    assert verdict(plan, {}) == "stuck"
    (left,) = shrunk(plan, "stuck", {})["floors"]
    assert [len(left[kind]) for kind in ("exits", "crowds", "obstacles")] == [1, 1, 0]


@pytest.mark.parametrize("seed", [20073, 20101])
def test_perspective_routes_keep_to_the_shortest_way_without_a_reason(seed):
    assert verdict(awkward_building(seed), {"routing": "perspective"}) == PASSED


def test_no_route_leads_through_a_gap_too_narrow_that_shares_a_jamb_with_a_door():
    assert verdict(awkward_building(20019), {"routing": "perspective"}) == PASSED


@pytest.mark.parametrize("routing", ["perspective", "jam_aware", "stagewise"])
def test_a_detour_leads_through_a_door_that_is_half_hidden_by_a_cupboard(routing):
    storey = floor(
        box(0, 0, 30, 10),
        walls=[{"points": [[8, 0], [8, 10]], "thickness": 0.1}, [[8, 6.5], [30, 6.5]]],
        doors={"near": [[8, 4.7], [8, 5.3]], "far": [[8, 7.6], [8, 9.4]]},
        obstacles=[box(8.07, 7.2, 8.6, 8.7)],
        exits={"south": [[9, 0], [12, 0]], "east": [[30, 7], [30, 9]]},
        crowds=[{"polygon": box(3, 3, 7.5, 7), "count": 60}],
    )
    watched = run(scenario(storey, routing=routing))
    assert watched.outcomes == {"evacuated": 60}
    assert len(watched.crossings("far")) > 5


def test_a_lone_walker_rounds_the_newel_of_a_winding_stair():
    def level(name, elevation, outline, **more):
        return floor(outline, id=name, elevation=elevation, **more)

    walkers = [{"positions": [[5.4, 2.3]], "speed": 0.6 + 0.1 * index, "delay": 25 * index} for index in range(12)]
    floors = [
        level("ground", 0, box(3, 1.6, 5.91, 4), exits={"out": [[3, 2], [3, 3]]}),
        level("lower", 1.16, [[6.71, 1.7], [6.71, 1.65], [7.71, 1.996], [7.71, 2.656], [6.654, 1.7]]),
        level("upper", 1.933, [[6.71, 1.345], [6.71, 1.3], [6.613, 1.3], [7.71, 0.3], [7.71, 0.936]]),
        level("top", 2.9, [[2, 0.3], [6.137, 0.3], [6.137, 1.3], [5.91, 1.3], [5.91, 5], [2, 5]], crowds=walkers),
    ]
    stairs = [
        stair("first", "ground", [[5.91, 2.685], [5.91, 1.715]], "lower", [[7.6989, 2.6459], [6.6651, 1.7101]]),
        stair("second", "lower", [[7.6958, 2.0231], [6.7242, 1.6869]], "upper", [[7.6961, 0.9417], [6.7239, 1.3393]]),
        stair("third", "upper", [[7.6989, 0.3481], [6.6691, 1.2899]], "top", [[6.137, 0.315], [6.137, 1.285]]),
    ]
    record = run(scenario(*floors, stairs=stairs), every=100).record
    assert (record.end_time - record.start_time).max() < 25


@pytest.mark.parametrize("seed", [8, 28, 31, 32, 1116, 1166])
def test_buildings_with_lifts_helpers_and_all_the_rest(seed):
    assert verdict(equipped_building(seed), {}) == PASSED


@pytest.mark.parametrize(
    ("tip", "neck", "radius", "angle"),
    [
        ([2.9, 3.69], 0.1, 0.2, 0),
        ([3.03, 3.64], 0.1, 0.2, 117),
        ([2.9, 3.8], 0.45, 0.4, 200),
        ([3.1, 3.72], 0.25, 0.25, 45),
    ],
)
def test_an_exit_that_ends_in_a_narrow_nook_is_taken_where_there_is_room(tip, neck, radius, angle):
    wedge = moved([[0.8, -0.08], [0.13, 0.26], [0, 0]], 0, 3 + neck, 3.57)
    storey = floor(
        box(3, 0, 9, 8),
        obstacles=[wedge],
        exits={"out": [[3.6 + 2 * neck, 3.0], tip]},
        crowds=[{"positions": [[3.5, 6]], "radius": radius}],
    )
    assert run(scenario(moved(storey, angle))).outcomes == {"evacuated": 1}


def exit_beside_a_cupboard(seed):
    """The way to the exit is wide enough for the body, but the gap between the cupboard and the exit is not."""
    generator = np.random.default_rng(seed)
    radius = generator.choice([0.2, 0.25, 0.3, 0.4])
    gap = least_gap(radius) - generator.uniform(0.001, 0.04)
    past_jamb = np.sqrt((least_gap(radius) + generator.uniform(0.002, 0.06)) ** 2 - gap**2)
    storey = floor(
        box(0, 0, 8, 8),
        obstacles=[box(7.5 - gap, 5 + past_jamb, 8 - gap, 7)],
        exits={"out": [[8, 5], [8, 6.2]]},
        crowds=[{"polygon": box(3, 0, 8, 4), "count": int(generator.integers(1, 9)), "radius": float(radius)}],
    )
    return scenario(moved(storey, generator.uniform(0, 360)), max_time=200)


@pytest.mark.parametrize("seed", [0, 1, 2, 22, 26])
def test_a_body_leaves_between_a_jamb_and_a_gap_too_narrow_for_it(seed):
    assert run(exit_beside_a_cupboard(seed)).outcomes.keys() == {"evacuated"}


def spiral(seed):
    """Four flights round a thin newel, with a single tread between each two, as a building model gives them."""
    generator = np.random.default_rng(seed)
    inner, outer, tread = generator.uniform(0.08, 0.2), generator.uniform(0.8, 1.1), generator.uniform(12, 20)

    def across(angle, beyond=0.0):
        return moved([[inner - beyond, 0], [outer + beyond, 0]], angle)

    def wedge(first, last):
        return [*across(first, 0.01), *across(last, 0.01)[::-1]]

    top = [[inner - 0.01, 0], [4, 0], [4, -4], [inner - 0.01, -4]]
    floors = [floor(top, id="level-0", elevation=2.8, crowds=[{"polygon": box(1.5, -4, 4, -1), "count": 14}])]
    angles = 3 * tread * np.arange(5.0)
    for level, angle in enumerate(angles[1:-1].tolist(), 1):
        floors.append(floor(wedge(angle - tread, angle), id=f"level-{level}", elevation=2.8 - 0.7 * level))
    ground = floor(box(inner - 0.01, 0, 3, 3), id="level-4", elevation=0, exits={"out": [[1, 3], [2, 3]]})
    floors.append(moved(ground, angles[-1] - tread))
    stairs = [
        stair(f"flight-{level}", f"level-{level}", across(angle), f"level-{level + 1}", across(angle + 2 * tread))
        for level, angle in enumerate(angles[:-1].tolist())
    ]
    return {"floors": floors, "stairs": stairs}


@pytest.mark.parametrize("seed", range(17, 23))
def test_a_crowd_gets_down_a_spiral_stair(seed):
    assert verdict(spiral(seed), {}) == PASSED
