"""Whole runs under routing `perspective`."""

import numpy as np
import pytest

from evac_studio.errors import InputError
from evac_studio.scenario.files import load
from evac_studio.simulation.annotations import Request
from evac_studio.simulation.engine import Simulation
from evac_studio.simulation.frames import State
from evac_studio.simulation.routing.perspective.equations import ROUND
from tests.plans import box, floor, run, scenario
from tests.simulation.routing.perspective.buildings import burning_building, turnabouts, two_wings


def corridor(*, stairs=(), routing="perspective", **crowd):
    """The fire will bar the way to the only exit 5 s before anybody can pass."""
    plan = floor(
        box(0, 0, 40, 3),
        id="ground",
        exits={"east": [[40, 1], [40, 2]]},
        fires=[{"position": [35, 0.2], "spread_speed": 0.15}],
        crowds=[{"polygon": box(9, 0, 12, 3), "count": 5, "speed": 1, "perspective": 1, **crowd}],
    )
    return scenario(plan, stairs=stairs, routing=routing)


def hall(routing, **crowd):
    exits = {"near": [[0, 4.6], [0, 5.4]], "far": [[20, 4], [20, 6]]}
    crowds = [{"polygon": box(1, 1, 8, 9), "count": 80, **crowd}]
    return scenario(floor(box(0, 0, 20, 10), exits=exits, crowds=crowds), routing=routing)


def test_foresight_changes_the_route_and_saves_lives_on_two_storeys():
    foreseeing = run(two_wings("perspective", 1))
    assert foreseeing.outcomes == {"evacuated": 12}
    assert len(foreseeing.crossings("far")) == 12
    for blind in (run(two_wings("perspective", 0)), run(two_wings("nearest", 0))):
        assert len(blind.crossings("near")) > 0
        assert blind.outcomes.get("evacuated", 0) <= 4


def test_without_a_fire_it_is_queue_aware_exit_choice():
    aware, nearest = run(hall("perspective")), run(hall("nearest"))
    assert len(aware.crossings("far")) > 20
    assert aware.time < 0.7 * nearest.time
    assert aware.record.columns["route_changes"].sum() == 0


def test_an_assigned_exit_is_kept_whatever_its_queue():
    assert len(run(hall("perspective", exit="near", count=30)).crossings("near")) == 30


def test_with_no_exit_left_people_take_the_stair_off_the_plan():
    watched = run(corridor(stairs=[{"id": "up", "from": {"floor": "ground", "line": [[0, 1], [0, 2.5]]}}]))
    assert watched.outcomes == {"unknown_destiny": 5}
    assert max(watched.track(person)[:, 0].max() for person in range(5)) < 17
    assert (watched.record.columns["exit_changes"] == 1).all()


def test_with_nothing_left_people_retreat_past_furniture_to_where_the_fire_comes_last():
    """The nook behind the cupboard is furthest from the flames nearby. The slow walker keeps the run going."""
    plan = floor(
        box(0, 0, 30, 10),
        walls=[[[0, 6], [30, 6]]],
        obstacles=[box(19, 0, 20, 3)],
        exits={"east": [[30, 2], [30, 3]], "other": [[30, 7], [30, 8]]},
        fires=[{"position": [29, 2.5], "spread_speed": 0.3}],
        crowds=[{"positions": [[21, 1]]}, {"positions": [[1, 8]], "speed": 0.9}],
    )
    watched = run(scenario(plan, routing="perspective"))
    assert watched.outcomes == {"evacuated": 1, "confined": 1}
    assert watched.track(0)[-1, 0] < 5


def test_the_way_round_leads_through_another_room():
    plan = floor(
        box(0, 0, 20, 8),
        walls=[[[0, 2], [20, 2]]],
        doors={"in": [[2, 2], [3, 2]], "out": [[17, 2], [18, 2]]},
        exits={"east": [[20, 0.5], [20, 1.5]]},
        fires=[{"position": [10, 1], "spread_speed": 0.2}],
        crowds=[{"positions": [[0.5, 1], [1.2, 1]], "speed": 1.3, "perspective": 1}],
    )
    watched = run(scenario(plan, routing="perspective"))
    assert watched.outcomes == {"evacuated": 2}
    assert len(watched.crossings("in")) == len(watched.crossings("out")) == 2
    assert any((frame.traits["route"] >= ROUND).any() for frame in watched.frames)


def test_people_who_know_only_a_burning_exit_find_another():
    plan = floor(
        box(0, 0, 24, 8),
        walls=[[[8, 0], [8, 8]]],
        doors={"door": [[8, 6], [8, 7.2]]},
        exits={"known": [[24, 3], [24, 4]], "hidden": [[3, 0], [4, 0]]},
        fires=[{"position": [23, 3.5], "spread_speed": 0.15}],
        crowds=[{"polygon": box(9, 0, 12, 4), "count": 6, "knows": ["known"]}],
    )
    assert len(run(scenario(plan, routing="perspective")).crossings("hidden")) == 6


def test_people_wait_for_an_exit_that_opens_later():
    plan = floor(
        box(0, 0, 20, 6),
        exits={"late": {"line": [[0, 2], [0, 3.5]], "opens_at": 10}},
        fires=[{"position": [19, 3], "spread_speed": 0.2}],
        crowds=[{"polygon": box(2, 0, 6, 6), "count": 5}],
    )
    assert run(scenario(plan, routing="perspective")).outcomes == {"evacuated": 5}


def test_in_random_burning_buildings_nobody_dithers_and_no_more_are_lost_than_by_nearest():
    lost = {"nearest": 0, "perspective": 0}
    for seed in range(5):
        for routing in lost:
            watched = run(burning_building(seed, routing, {"uniform": [0, 1]}, most_people=16), every=20)
            assert watched.record.status == "complete"
            lost[routing] += len(watched.record.outcome) - watched.outcomes.get("evacuated", 0)
        assert turnabouts(watched.frames).max() <= 6
    assert lost["perspective"] <= lost["nearest"] + 1


def test_crowds_with_different_routings_share_a_run():
    def crowd(west, **keys):
        return {"polygon": box(west, 0, west + 3, 8), "count": 4, **keys}

    crowds = [
        crowd(0, perspective=0.25),
        crowd(3, perspective=0.75, routing={"type": "perspective", "precaution": 3}, radius=0.3),
        crowd(6, routing={"type": "nearest"}),
    ]
    fires = [{"position": [14, 4], "spread_speed": 0.05}]
    plan = floor(box(0, 0, 24, 8), exits={"east": [[24, 3], [24, 5]]}, fires=fires, crowds=crowds)
    watched = run(scenario(plan, routing="perspective"))
    assert watched.outcomes == {"evacuated": 12}
    np.testing.assert_array_equal(watched.record.columns["perspective"], np.repeat([0.25, 0.75, np.nan], 4))


@pytest.mark.parametrize("perspective", [1.5, -0.1, {"uniform": [0.5, 2]}])
def test_a_perspective_outside_0_to_1_is_refused(perspective):
    with pytest.raises(InputError, match=r"perspective.*Use 0 to 1"):
        corridor(perspective=perspective)


def explain_all(simulation):
    persons = np.flatnonzero(simulation.frame().state <= State.TRAPPED).tolist()
    simulation.annotate(Request("threat", frozenset({"routes"})))
    return [simulation.annotate(Request(person=person)).inspection for person in persons[::4]]


def test_explanations_change_nothing_and_are_the_same_in_replay():
    example = load("perspectives")
    watched, left_alone, replay = (Simulation(example) for _ in range(3))
    labels = set()
    while watched.time < 14:
        watched.advance()
        left_alone.advance()
        if watched.ticks % 47 == 0 or watched.ticks == 120:
            live = explain_all(watched)
            labels |= {stroke.label for inspection in live for stroke in inspection.strokes}
        if watched.ticks == 120:
            replay.restore(watched.frame())
            assert [each.tables for each in explain_all(replay)] == [each.tables for each in live]
    assert np.array_equal(watched.frame().position, left_alone.frame().position)
    assert labels >= {"Least ideal routes", "Most ideal routes", "Intermediate points", "Route ahead"}


def test_the_table_of_exits_shows_equation_a1():
    simulation = Simulation(hall("perspective"))
    table = simulation.annotate(Request(person=0)).inspection.tables[0]
    assert table.header == ("Way", "Route", "Queue", "Risk", "Total")
    assert table.chosen_row == simulation.frame().traits["exit"][0]
    for _, route, queue, risk, total in table.rows:
        assert (risk, float(total)) == ("×1.0", max(float(route), float(queue)))


def test_routes_past_a_fire_do_not_depend_on_the_threads_that_seek_them():
    outline, fires = box(0, 0, 30, 20), [{"position": [20, 10], "spread_speed": 0.4}]
    crowds = [{"polygon": box(0, 0, 14, 20), "count": 450}]
    storey = floor(outline, exits={"out": [[30, 9], [30, 11]]}, fires=fires, crowds=crowds)
    ends = []
    for threads in (1, 3):
        simulation = Simulation(scenario(storey, routing="perspective", max_time=4), threads=threads)
        simulation.run()
        ends.append(simulation.frame())
    assert (ends[0].traits["route"] > 0).sum() > 200
    assert ends[0].position.tobytes() == ends[1].position.tobytes()
