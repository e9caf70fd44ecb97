"""What smoke does to people and their routes, and the verdict on it."""

import numpy as np
import pytest

import evac_studio
from evac_studio.scenario.files import load, parse, to_data
from evac_studio.scenario.overrides import with_values
from evac_studio.simulation import registry
from evac_studio.simulation.annotations import Request
from evac_studio.simulation.engine import Simulation
from evac_studio.space.checks import find_problems
from tests.plans import box, floor, run, scenario
from tests.simulation.smoke.fires import ZONES, Burnt, burner, cell, room_and_corridor
from tests.simulation.test_combinations import building


def corridor(crowd=None, **model):
    crowds = [{"positions": [[1, 1]], "speed": 1.25} | (crowd or {})]
    return scenario(floor(box(0, 0, 41, 2), exits={"out": [[41, 0], [41, 2]]}, crowds=crowds), **model)


def uniform(**air):
    return {"type": "uniform", **air}


@pytest.mark.parametrize("movement", registry.MOVEMENTS)
def test_every_model_walks_slower_in_smoke(movement):
    clean, smoky = (run(corridor(movement=movement, smoke=uniform(extinction=each))).time for each in (0, 5))
    assert clean / smoky == pytest.approx(1 - 0.0807 * 5, rel=0.04)


def test_jins_subjects_are_far_slower():
    plan = corridor(smoke=uniform(extinction=0.3), tenability={"speed_law": "jin"})
    assert run(plan).time == pytest.approx(32 / 0.65, rel=0.02)


@pytest.mark.parametrize(
    ("air", "column", "seconds"),
    [
        ({"co": 10_000, "co2": 5}, "fed", 60 / (2.764e-5 * 1e4**1.036 * np.exp(0.1903 * 5 + 2.0004) / 7.1)),
        ({"o2": 6}, "fed", 60 * np.exp(8.13 - 0.54 * 14.9)),
        ({"temperature": 170}, "fed_heat", 60 * 5e7 * 170**-3.4),
    ],
)
def test_a_dose_of_one_incapacitates(air, column, seconds):
    burnt = Burnt(corridor({"delay": 500}, smoke=uniform(**air)))
    assert burnt.record.outcomes["incapacitated"] == 1
    assert burnt.record.end_time[0] == pytest.approx(seconds, abs=0.2)
    assert burnt.record.columns[column][0] == pytest.approx(1, abs=0.01)
    assert burnt.rooms["aset"][0] == pytest.approx(0.3 * seconds, abs=0.2)
    assert burnt.notes["verdict"].startswith("Not safe")


def test_the_confined_are_followed_until_they_collapse():
    plan = cell(8, walls=[[[4, 0], [4, 8]]], exits={"out": [[8, 3], [8, 4]]}, crowds=[{"positions": [[2, 2], [6, 2]]}])
    burnt = Burnt(scenario(plan, smoke=uniform(co=4000)))
    assert (burnt.record.outcomes["incapacitated"], burnt.record.outcomes["evacuated"]) == (1, 1)
    clean = Burnt(scenario(plan, max_time=60, smoke=uniform()))
    assert clean.notes["safety"] == "unknown"
    assert "1 person did not get out" in clean.notes["verdict"]


def test_a_margin_that_is_not_found_is_given_as_more_than():
    burnt = Burnt(corridor(max_time=200, smoke=uniform()))
    assert burnt.notes["margin"] is None
    assert burnt.notes["margin_more_than"] == pytest.approx(200 - burnt.record.evacuation_time, abs=0.2)
    assert "more than 167 s" in burnt.notes["verdict"]


def test_the_fire_is_followed_past_the_last_exit():
    plan = room_and_corridor(fire=burner(2.5, 5, growth="slow"), crowds=[{"positions": [[25, 1]]}])
    burnt = Burnt(scenario(plan, smoke=ZONES))
    row = int(np.nanargmin(burnt.rooms["margin"]))
    assert burnt.record.simulated_time < 10 < 60 < burnt.rooms["aset"][row]
    assert burnt.notes["margin"] == pytest.approx(burnt.rooms["aset"][row] - burnt.record.evacuation_time, abs=0.2)
    assert (burnt.notes["safety"], burnt.rooms["criterion"][row]) == ("in_time", "visibility")


def test_delays_count_from_the_alarm_and_heat_detectors_are_later():
    def alarm_and_start(kind):
        detector = {"id": "head", "position": [4, 6], "height": 2.55, "alarm": kind}
        crowds = [{"positions": [[58, 1]], "delay": 7}]
        plan = room_and_corridor(fire=burner(2.5, 5), length=60, sensors=[detector], crowds=crowds)
        burnt = Burnt(scenario(plan, smoke=ZONES))
        return burnt.notes["alarm_time"], burnt.record.start_time[0]

    (by_smoke, early), (by_heat, late) = map(alarm_and_start, ("smoke", "heat"))
    assert 0 < by_smoke < by_heat - 15
    assert (early, late) == pytest.approx((by_smoke + 7, by_heat + 7), abs=0.11)


def test_whoever_meets_smoke_starts_at_once():
    burnt = Burnt(scenario(room_and_corridor(crowds=[{"positions": [[9, 1]], "delay": 500}]), smoke=ZONES))
    assert 10 < burnt.record.start_time[0] < 100


@pytest.mark.parametrize("routing", ["nearest", "perspective", "jam_aware", "stagewise"])
def test_routes_avoid_a_smoky_way(routing):
    def exit_taken(smoke):
        plan = room_and_corridor(length=40, crowds=[{"positions": [[17, 1]], "delay": 500 if smoke else 0}])
        return Simulation(scenario(plan, routing=routing, smoke=smoke)).run().exit[0]

    assert (exit_taken(None), exit_taken(ZONES)) == (0, 1)


def test_the_threat_knows_nothing_of_the_future():
    def threat(later):
        plan = room_and_corridor(fire=burner(2.5, 5, heat_release=[[30, 100], [31, later]]))
        simulation = Simulation(scenario(plan | {"crowds": [{"positions": [[28, 1]], "delay": 99}]}, smoke=ZONES))
        while simulation.time < 30:
            simulation.advance()
        return simulation.annotate(Request("threat")).map_values

    assert np.isfinite(threat(0)).any()
    assert np.array_equal(threat(0), threat(5000), equal_nan=True)


@pytest.mark.parametrize(
    ("movement", "routing", "perception"),
    [
        *((movement, "nearest", {"radius": 8}) for movement in registry.MOVEMENTS),
        *(("headway", routing, None) for routing in registry.ROUTINGS),
        ("social_force", "perspective", {"radius": 8}),
    ],
)
def test_every_model_runs_and_replays_in_smoke(movement, routing, perception):
    changes = [("model.smoke", ZONES), ("floors.ground.fires", [burner(10, 7.5, 800)])]
    plan = with_values(building(movement, routing, perception), changes)
    if refusals := [problem.message for problem in find_problems(plan) if problem.severity == "error"]:
        assert all(routing in message for message in refusals)
        return
    watched = run(plan, every=10)
    assert watched.record.outcomes["evacuated"] >= 12
    assert watched.record.columns["fed_heat"].max() > 0
    replay = Simulation(plan, recorded=(watched.simulation.stage, watched.frames[0]))
    replay.restore(watched.frames[12])
    for legend in replay.stage.maps:
        shown = replay.annotate(Request(legend.key, frozenset(replay.stage.overlays), 8))
        assert shown.map_values.shape == replay.stage.cells.surface.shape
    assert {"Gas dose", "Heat dose"} <= set(dict(shown.inspection.facts))


def test_the_wedge_costs_the_stair():
    wedged = evac_studio.load("wedged-door")
    shut = with_values(wedged, [("floors.ground.doors.wedged.self_closing", True)])
    before, after = (evac_studio.simulate(each, record=False).summary for each in (wedged, shut))
    assert (before["safety"], after["safety"]) == ("too_late", "in_time")
    assert before["people_past_limit"] > 45


@pytest.mark.parametrize("seed", [1, 2])
def test_nobody_dithers_before_a_door_with_thick_smoke_behind_it(seed):
    office = to_data(load("office").with_seed(seed))
    office["floors"][0]["exits"] = [each for each in office["floors"][0]["exits"] if each["id"] != "main-entrance"]
    record = Simulation(parse(office)).run()
    last_two = np.sort(record.end_time)[-2:]
    assert record.outcomes["evacuated"] == 141
    assert last_two[1] - last_two[0] < 15
