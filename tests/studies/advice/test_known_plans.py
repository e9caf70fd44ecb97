"""Whole advices on plans whose best change is known by hand."""

import pytest
import shapely

from evac_studio.simulation.passages.gates import design_flow
from evac_studio.studies.advice import wording
from evac_studio.studies.advice.candidates import MOSTLY_DELAY, find_candidates
from evac_studio.studies.advice.conduct import Question, advise
from evac_studio.studies.advice.evidence import observe
from evac_studio.studies.advice.journal import Journal
from evac_studio.studies.running.jobs import simulating
from tests.studies.advice import plans
from tests.studies.advice.in_process import InProcess


def advice_for(scenario, **asked):
    return advise(Question(scenario, 3, **asked), InProcess(), Journal())


def made(proposal):
    return [(change.kind, change.object) for change in proposal.changes]


def test_of_two_bottlenecks_in_a_row_neither_helps_alone_and_both_together_save_what_their_capacity_says():
    advice = advice_for(plans.two_in_a_row())
    assert advice.proposals
    for proposal in advice.proposals:
        assert sorted(made(proposal)) == [("widen", "inner"), ("widen", "outer")]
    by_one_step = advice.proposals[-1]
    assert [change.widths for change in by_one_step.changes] == [(0.8, 1.4)] * 2
    assert by_one_step.saving.mean == pytest.approx(15 / design_flow(0.8) - 15 / design_flow(1.4), rel=0.15)
    assert {"inner", "outer"} & {each.object for each in advice.rejected}


def test_the_room_nearer_to_an_exit_that_nobody_uses_is_sent_there_and_what_is_locked_is_left_alone():
    scenario = plans.unused_exit(mirrored=True)
    advice = advice_for(scenario)
    assert made(advice.proposals[0]) == [("send", "room-b")]
    assert [crowd.exit for crowd in advice.proposals[0].scenario.crowds()] == [None, "east"]
    assert "Exit 'west' cannot be widened: floor area 'slab' is locked." in advice.refused
    for proposal in advice.proposals:
        assert proposal.scenario.floors[0].changed(crowds=()) == scenario.floors[0].changed(crowds=())


def test_where_only_the_walk_takes_time_a_near_exit_saves_it_and_nothing_is_widened():
    scenario = plans.long_walk(turned=33)
    advice = advice_for(scenario)
    assert {kind for proposal in advice.proposals for kind, _ in made(proposal)} == {"add_exit"}
    (best,) = (each for each in advice.proposals if len(each.changes) == 1)
    assert shapely.Polygon(next(scenario.crowds()).polygon).distance(shapely.LineString(best.changes[0].outline)) < 1
    assert best.saving.mean == pytest.approx(12 / 1.25, rel=0.2)
    assert best.saving.low < best.saving.mean < best.saving.high
    assert not [each for each in advice.rejected if "iden" in each.change]


def test_where_no_exit_may_go_either_nothing_helps_and_no_target_is_reached():
    advice = advice_for(plans.long_walk(no_exit=[plans.box(-1, -1, 19, 5)]), target=10.0)
    assert advice.proposals == []
    assert wording.headline(advice).startswith("Nothing helps")
    assert wording.answers(advice) == ["No change that was found reaches 10 s."]


@pytest.mark.parametrize(
    ("barrier", "change"), [("wall", ("add_door", "new-door")), ("obstacle", ("remove", "counter"))]
)
def test_a_detour_is_cut_short(barrier, change):
    best = advice_for(plans.detour(barrier, turned=200)).proposals[0]
    assert made(best) == [change]
    assert best.saving.mean == pytest.approx(10 / 1.25, rel=0.2)


def test_the_reverse_questions_agree_with_the_capacity_of_the_door():
    """In 14 s, 0.8 m pass about 9 people. The 16 need 1.1 persons/s and so 1.15 m, which is two steps."""
    advice = advice_for(plans.one_door(16), target=14.0, most_people=True)
    assert advice.target.is_met
    assert [change.widths for change in advice.target.proposal.changes] == [(0.8, 1.4)]
    assert advice.occupancy.people in (8, 9)
    assert next(advice.occupancy.scenario.crowds()).count == advice.occupancy.people


def test_with_smoke_the_margin_ranks_so_a_door_that_delays_the_alarm_still_helps():
    advice = advice_for(plans.smoky())
    found = {tuple(made(each)): each for each in advice.proposals}
    closer, detector = ("self_closing", "store"), ("detector", "new-detector")
    assert advice.measure == "margin"
    assert set(next(iter(found))) == {closer, detector}
    assert found[closer,].time_saved.mean < 0 < found[closer,].saving.low
    # An earlier alarm moves everything forward, and leaves the smoke as it was.
    assert found[detector,].saving.mean == pytest.approx(found[detector,].time_saved.mean, abs=1)
    assert "This holds for the fire as drawn. Check it against fires in other rooms." in wording.cautions(advice)


def test_a_way_out_for_the_confined_comes_first_although_it_saves_no_time():
    advice = advice_for(plans.sealed_room())
    best = advice.proposals[0]
    assert made(best) == [("add_door", "new-door")]
    assert best.rescued.mean == 3
    assert best.saving.mean < 0
    assert "gets 3 more people out" in best.sentence
    assert "Up to 3 people did not get out." in wording.summary(advice)


def test_the_few_with_the_least_margin_are_critical_and_their_delay_is_named():
    with simulating(plans.fire_among_the_cooks()) as simulation:
        evidence = observe(simulation, by_margin=True)
        found = find_candidates(evidence, by_margin=True)
    assert (evidence.weight > 0).tolist() == [True] * 2 + [False] * 9
    assert found.refused == (MOSTLY_DELAY,)
    # Shutting the kitchen's door would only keep the smoke in with them.
    assert {change.kind for changes in found.changes for change in changes} == {"add_exit"}
