"""Foresight in a building: queues and fire at inner doors and stairs, and what people know of the fire."""

import numpy as np
import pytest

from evac_studio.simulation.annotations import Request
from evac_studio.simulation.engine import Simulation
from evac_studio.studies.sketches import mirrored
from tests.plans import box, floor, moved, run, scenario, stair
from tests.simulation.routing.perspective.buildings import college


def hall_with_a_narrow_door(perspective, *, is_inner=True, additions=True):
    """The fire reaches the 0.8 m opening after 35 s, when it has passed 23 of the 50. The other way is long."""
    opening = [[14, 1.6], [14, 2.4]]
    plan = floor(
        box(0, 0, 19, 8),
        walls=[[[14, 0], [14, 8]]],
        doors={"narrow": opening} if is_inner else {},
        exits={"near": [[19, 0.5], [19, 4.5]] if is_inner else opening, "far": [[-80, 0], [-80, 3]]},
        fires=[{"position": [7, 7.7], "spread_speed": 0.25}],
        crowds=[{"polygon": box(8, 0, 13.8, 5), "count": 50, "perspective": perspective, "speed": 1.3}],
    )
    plan["areas"].append({"polygon": box(-80, 0, 0, 3)})
    return plan, {"routing": {"type": "perspective", "additions": additions}, "door_mode": "design"}


def lost(plan, settings):
    return 50 - run(scenario(plan, **settings), every=50).outcomes["evacuated"]


@pytest.mark.parametrize("is_inner", [False, True])
def test_foresight_saves_a_queue_at_an_inner_door_as_at_an_exit(is_inner):
    assert lost(*hall_with_a_narrow_door(1, is_inner=is_inner)) == 0
    assert lost(*hall_with_a_narrow_door(0, is_inner=is_inner)) > 10


def test_it_does_so_however_the_plan_lies():
    plan, settings = hall_with_a_narrow_door(1)
    assert lost(moved(mirrored(plan), 33, 0.07), settings) == 0


def test_the_papers_rules_alone_foresee_no_queue_at_a_door():
    assert lost(*hall_with_a_narrow_door(1, additions=False)) > 10


def test_the_inspector_names_the_passage_that_decided():
    plan, settings = hall_with_a_narrow_door(1)
    simulation = Simulation(scenario(plan, **settings))
    while simulation.time < 6:
        simulation.advance()
    traits = simulation.frame().traits
    turned = np.flatnonzero((traits["exit"] == 1) & (traits["exit_changes"] > 0))
    inspection = simulation.annotate(Request(person=int(turned[0]))).inspection
    assert [value for name, value in inspection.facts if name.startswith("Turned")] == ["too late at narrow"]
    assert "Passage that decided" in [stroke.label for stroke in inspection.strokes]
    assert {row[0] for row in inspection.tables[0].rows} >= {"narrow → near"}


def test_a_second_stair_to_the_same_exit_is_weighed():
    def by_far_stair(routing):
        crowds = [{"polygon": box(0, 0, 5, 8), "count": 70, "perspective": 1}]
        top = floor(box(0, 0, 14, 8), id="top", elevation=3, crowds=crowds)
        ground = floor(box(0, 0, 14, 8), id="ground", exits={"out": [[14, 0], [14, 4]]})
        stairs = [
            stair("near", "top", [[7, 0.5], [7, 1.4]], "ground", [[12, 0.5], [12, 1.4]]),
            stair("far", "top", [[12.5, 6], [12.5, 7.6]], "ground", [[7.5, 6], [7.5, 7.6]]),
        ]
        watched = run(scenario(top, ground, stairs=stairs, routing=routing), every=50)
        return len(watched.crossings("far")), watched.time

    (few, slow), (many, quick) = by_far_stair("nearest"), by_far_stair("perspective")
    assert few == 0
    assert many > 20
    assert quick < 0.75 * slow


def test_nobody_retreats_into_a_dead_end_while_a_risky_way_is_left():
    """The fire will close the corridor just after they have passed, too soon for any margin."""
    plan = floor(
        box(0, 0, 24, 3),
        exits={"out": [[24, 0], [24, 3]]},
        fires=[{"position": [14, 0.1], "spread_speed": 0.19}],
        crowds=[{"positions": [[1, 2.4]], "speed": 1.3, "perspective": 1}],
    )
    routing = {"type": "perspective", "precaution": 6}
    assert run(scenario(plan, routing=routing)).outcomes == {"evacuated": 1}
    assert run(scenario(plan, routing=routing | {"additions": False})).outcomes == {"confined": 1}


def test_in_the_college_the_far_sighted_take_the_back_stair_and_live():
    blind, seeing = (run(college("perspective", perspective), every=100) for perspective in (0, 1))
    assert seeing.outcomes["evacuated"] > blind.outcomes["evacuated"] + 10
    early = [np.sum(each.crossings("back-stair") < 70) for each in (blind, seeing)]
    assert early[1] > early[0] + 10
