"""What holds for both congestion-aware routings."""

from itertools import groupby

import numpy as np
import pytest

from evac_studio.errors import InputError
from evac_studio.simulation.annotations import Request
from evac_studio.simulation.engine import Simulation
from tests.benchmarks.congestion_payoff import canteen
from tests.plans import box, floor, random_building, run, scenario, stair

both = pytest.mark.parametrize("routing", ["jam_aware", "stagewise"])


def crowd(count=100, **keys):
    return {"polygon": box(0, 0, 8, 8), "count": count, "speed": 1.3, **keys}


def two_exits(*crowds, far=(), **rest):
    exits = {"near": [[0, 3.6], [0, 4.4]], "far": {"line": [[20, 2.4], [20, 5.6]], **dict(far)}}
    return [floor(box(0, 0, 20, 8), exits=exits, crowds=list(crowds or [crowd()]), **rest)], []


def two_doors():
    doors = {"near": [[9, 1.2], [9, 2]], "far": [[9, 11.2], [9, 13.6]]}
    plan = {"walls": [[[9, 0], [9, 14]]], "doors": doors, "exits": {"out": [[14, 0.4], [14, 3.6]]}}
    return [floor(box(0, 0, 14, 14), crowds=[crowd(140)], **plan)], []


def two_stairs():
    lower = floor(box(0, 0, 28, 12), id="lower", exits={"w": [[0, 2], [0, 6]], "e": [[28, 2], [28, 6]]})
    upper = floor(box(0, 0, 28, 12), id="upper", elevation=3, crowds=[crowd()])
    narrow = stair("near", "upper", [[7, 10], [7, 10.8]], "lower", [[2, 10], [2, 10.8]])
    return [lower, upper], [narrow, stair("far", "upper", [[20, 8], [20, 10.4]], "lower", [[25, 8], [25, 10.4]])]


def watch(plan, routing, movement="grid", **rest):
    return run(scenario(*plan[0], stairs=plan[1], movement=movement, routing=routing, **rest), every=10)


@both
@pytest.mark.parametrize(
    ("plan", "movement"),
    [(two_exits, "grid"), (two_exits, "social_force"), (two_doors, "headway"), (two_stairs, "headway")],
)
def test_a_wide_longer_way_pays_off_and_nobody_oscillates(plan, movement, routing):
    watched = watch(plan(), routing, movement)
    assert watched.time < 0.8 * watch(plan(), "nearest", movement).time
    assert min(len(watched.crossings("near")), len(watched.crossings("far"))) >= 15
    assert watched.simulation.routings[0].network.plans.turns.max() <= 3
    exits = np.array([frame.traits["exit"] for frame in watched.frames]).T
    assert max(len(list(groupby(each))) for each in exits) <= 3


@both
def test_without_a_crowd_or_a_choice_the_run_is_that_of_nearest(routing):
    one_exit = [floor(box(0, 0, 12, 8), exits={"out": [[12, 3], [12, 4]]}, crowds=[crowd(60)])], []
    for plan in (two_exits(crowd(5)), one_exit):
        assert watch(plan, routing).record.end_time.tolist() == watch(plan, "nearest").record.end_time.tolist()


def test_nobody_is_caught_where_a_slanted_exit_spans_two_regions():
    assert watch(canteen(180), "jam_aware", "headway", max_time=100).outcomes == {"evacuated": 180}


def test_nobody_on_a_detour_is_caught_on_the_jamb_of_a_slanted_door():
    assert watch(random_building(10, storeys=1, people=150), "jam_aware", "headway").time < 55


@both
def test_a_capped_exit_counts_at_its_cap(routing):
    free, capped = (watch(two_exits(far=far), routing) for far in ({}, {"max_flow": 0.4}))
    assert len(capped.crossings("far")) < len(free.crossings("far")) / 2
    assert capped.time < 1.03 * watch(two_exits(), "nearest").time


@both
def test_a_detour_ends_when_its_exit_shuts(routing):
    watched = watch(two_exits(far={"closes_at": 5}), routing)
    assert watched.frames[4].traits["detour"].any()
    assert len(watched.crossings("near")) == 100


@both
def test_only_known_and_assigned_exits_are_chosen(routing):
    plan = two_exits(crowd(35, knows=["near"]), crowd(35, exit="near"), crowd(40))
    watched = watch(plan, routing, perception={"radius": 0.5, "communication": False})
    assert (watched.record.exit[:70] == 0).all()
    assert (watched.record.exit[70:] == 1).sum() > 12


@both
@pytest.mark.parametrize("others", ["nearest", "jam_aware", "stagewise"])
def test_people_of_other_routings_count_in_the_queue(routing, others):
    at_the_back = {"positions": [[7, y] for y in range(1, 7)], "speed": 1.3, "routing": {"type": routing}}
    watched = watch(two_exits(crowd(90, exit="near"), at_the_back), others)
    assert (watched.record.exit[90:] == 1).sum() >= 3


@both
@pytest.mark.parametrize("seed", range(3))
def test_a_burning_building_with_bodies_of_all_sizes(routing, seed):
    floors, stairs = random_building(seed, people=60, fire=True)
    for storey in floors:
        storey["crowds"][0]["radius"] = {"uniform": [0.18, 0.4]}
    watched, nearest = (watch((floors, stairs), each) for each in (routing, "nearest"))
    assert watched.record.status == "complete"
    assert watched.outcomes["evacuated"] >= nearest.outcomes["evacuated"] - 6


@pytest.mark.parametrize("routing", ["jam_aware", "stagewise", "fixed_split"])
def test_looking_changes_nothing_and_replay_shows_the_same(routing):
    floors, _ = two_exits(fires=[{"position": [14, 7.5], "spread_speed": 0.05}])
    plan = scenario(*floors, movement="grid", routing=routing)
    live, replay = Simulation(plan), Simulation(plan)
    shown = "sub_area" if routing == "jam_aware" else None
    request = Request(shown, frozenset(live.stage.overlays), person=50)
    while live.time < 4:
        live.advance()
        seen = live.annotate(request) if live.ticks % 8 == 0 else None
    replay.restore(live.frame())
    again = replay.annotate(request)
    assert [each.label for each in again.strokes] == [each.label for each in seen.strokes]
    assert all(len(each.points) for each in again.strokes)
    assert again.inspection.facts == seen.inspection.facts
    assert shown is None or np.mean(again.map_values == seen.map_values) > 0.95
    np.testing.assert_array_equal(live.run().end_time, Simulation(plan, threads=2).run().end_time)


@pytest.mark.parametrize(
    ("routing", "said"),
    [
        ({"type": "jam_aware", "cognition": 1.5}, "Use 0 to 1"),
        ({"type": "stagewise", "largest_weight": 0.5}, "Use 1 to"),
    ],
)
def test_parameters_out_of_range_are_refused(routing, said):
    with pytest.raises(InputError, match=said):
        scenario(*two_exits()[0], routing=routing)
