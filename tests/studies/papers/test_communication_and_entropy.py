"""The reproductions take minutes, so their parts are tested here on single runs."""

import numpy as np
import pytest

import evac_studio
from evac_studio.studies.papers.communication import experiments as hall
from evac_studio.studies.papers.effects import all_finished, as_published, falls, rises, time_taken
from evac_studio.studies.papers.entropy import experiments as room
from evac_studio.studies.papers.entropy.measures import evacuate, trace_paths
from evac_studio.studies.running.jobs import run_to_end


def test_a_claim_needs_its_whole_interval_on_the_claimed_side_and_a_size_that_shows():
    assert rises("case", "change", [1.0, 1.2, 0.9], 10).passed
    assert not falls("case", "change", [1.0, 1.2, 0.9], 10).passed
    assert "interval includes 0" in rises("case", "change", [3.0, -1.0, 0.5], 10).note
    assert "too small" in rises("case", "change", [1.0, 1.2, 0.9], 100).note
    assert not rises("case", "change", [1.0], 10).passed
    assert not rises("case", "change", [1.0, 1.2, 0.9, np.nan], 10).passed


@pytest.mark.parametrize(("mean", "passed"), [(1.9, False), (2.1, True), (7.9, True), (8.1, False), (-4, False)])
def test_a_published_effect_must_be_met_within_a_factor_of_two(mean, passed):
    assert as_published("case", "change", np.add(mean, [-0.1, 0, 0.1]), 4.0).passed == passed


def test_a_run_that_times_out_counts_with_its_time_and_is_a_miss():
    plan = hall.two_exits(hall.TwoExits(0))
    time, timed_out = time_taken(run_to_end(plan.changed(run={"max_time": 3})))
    assert time == 3
    assert not all_finished([[0, 0], [timed_out]]).passed


def test_knowing_the_second_exit_evens_out_its_use_and_saves_time():
    one, both = (run_to_end(hall.two_exits(hall.TwoExits(knowing))) for knowing in (0, 10))
    assert np.sum(one.exit == 1) < np.sum(both.exit == 1) < 70
    assert both.evacuation_time < one.evacuation_time


def test_a_run_of_the_entropy_room_counts_people_and_finds_the_disorder_at_the_exit():
    run = evacuate(room.room(room.Case(100)))
    assert run.remaining[0] == 100
    assert run.remaining[int(run.time) + 1] == 0
    assert 0.2 < run.exit_entropy.max() <= run.room_entropy.max() < 1


def test_paths_without_any_deflection_are_nearly_straight():
    paths = trace_paths(room.room(room.Case(20), evading_angle=0, cohering_angle=0, drift_angle=0))
    assert paths.detour == pytest.approx(1.05, abs=0.08)


def test_the_venues_guides_take_most_visitors_to_exits_that_they_did_not_know():
    result = evac_studio.simulate("venue", record=False)
    assert result.outcomes["evacuated"] > 300
    assert result.exits["entrance"] < 100
