"""The statistics of the search, on made-up runs in which luck and harm can be arranged."""

import pytest

from evac_studio.errors import InputError
from evac_studio.space.geometry.layout import build_layout
from evac_studio.studies.advice import conduct, journal, wording
from evac_studio.studies.advice.candidates import Candidates
from evac_studio.studies.advice.sites import sites_of
from evac_studio.studies.advice.trials import Trial, gain
from evac_studio.studies.advice.widenings import widen
from evac_studio.studies.running.jobs import Failure
from evac_studio.studies.running.runner import Cancelled
from tests.studies.advice import plans
from tests.studies.advice.in_process import InProcess

SCENARIO = plans.two_in_a_row()
CANDIDATES = Candidates(changes=[[widen(sites_of(build_layout(SCENARIO)), name, 0.6)] for name in ("inner", "outer")])
FIRST_FRESH = SCENARIO.run.seed + 1000


def building(inner=lambda seed: {}, outer=lambda seed: {}, as_drawn=None):
    """A run takes 100 s and a little for its seed. The functions give what differs once that opening is wider."""

    def perform(job):
        (floor,), (drawn,) = job.scenario.floors, SCENARIO.floors
        values = {"time": 100.0 + job.seed % 7, "candidates": CANDIDATES} | (as_drawn or {})
        for effect, is_wider in ((inner, floor.doors != drawn.doors), (outer, floor.exits != drawn.exits)):
            if is_wider:
                differences = dict(effect(job.seed))
                values |= {"time": values["time"] - differences.pop("saves", 0), "candidates": None} | differences
        return Failure.of(job, values["failed"]) if values.get("failed") else Trial(**values)

    return perform


def advice_for(perform, **asked):
    runner = InProcess(perform=perform)
    return conduct.advise(conduct.Question(SCENARIO, **asked), runner, journal.Journal()), runner.done


def reasons(advice):
    return {each.object: each.reason for each in advice.rejected}


def test_the_saving_is_that_of_the_fresh_seeds_and_a_poor_change_gets_one_run():
    advice, jobs = advice_for(
        building(lambda seed: {"saves": 40 if seed < FIRST_FRESH else 10}, lambda seed: {"saves": -5})
    )
    (proposal,) = advice.proposals
    assert (proposal.object, proposal.saving.mean, proposal.saving.count) == ("inner", 10, 5)
    assert [job.seed for job in jobs if job.label.startswith("Widen exit")] == [SCENARIO.run.seed]
    assert len(jobs) == len({(job.label, job.seed) for job in jobs}) == advice.run_count


def test_luck_on_the_search_seeds_is_not_proposed():
    advice, _ = advice_for(building(lambda seed: {"saves": 30 if seed < FIRST_FRESH else 0}))
    assert advice.proposals == []
    assert wording.headline(advice).startswith("Nothing helps")


def test_a_gain_in_doubt_gets_more_seeds_and_is_proposed_only_if_they_settle_it():
    settled, _ = advice_for(building(lambda seed: {"saves": 90 if seed % 3 == 0 else 10}))
    assert settled.proposals[0].saving.count > 5
    open_, _ = advice_for(building(lambda seed: {"saves": 30 if seed % 2 else -20}))
    assert open_.proposals == []
    assert "more runs would tell" in wording.headline(open_)


@pytest.mark.parametrize(
    ("harm", "reason"),
    [
        ({"not_out": 3}, "In one run, 1 more person did not get out."),
        ({"stranded": 2}, "In one run, 2 more people did not get out."),
        ({"fallen": 1}, "In one run, 1 more person was burned or incapacitated."),
        ({"past_limit": 1}, "More people pass a limit of tenability."),
        ({"invalid": "Crowd 'guests' does not fit."}, "It makes the plan invalid: Crowd 'guests' does not fit."),
        ({"problems": ["Door 'inner' crosses a wall."]}, "It makes the plan invalid: Door 'inner' crosses a wall."),
        ({"failed": "no memory"}, "A run failed: no memory"),
    ],
)
def test_harm_in_a_single_run_rules_out_the_greatest_saving(harm, reason):
    def inner(seed):
        return {"saves": 50} | (harm if seed == FIRST_FRESH + 4 else {})

    advice, _ = advice_for(building(inner, lambda seed: {"saves": 3}, as_drawn={"not_out": 2}))
    assert [each.object for each in advice.proposals] == ["outer"]
    assert reasons(advice)["inner"] == reason
    assert reason in wording.summary(advice)
    assert next(advice.rows())[2].endswith("(even so, not everybody gets out in 5 of 5 runs)")


def test_two_gains_are_combined_unless_the_second_adds_next_to_nothing():
    both, _ = advice_for(building(lambda seed: {"saves": 20}, lambda seed: {"saves": 8}))
    assert [(each.object, each.saving.mean) for each in both.proposals] == [
        ("inner + outer", 28),
        ("inner", 20),
        ("outer", 8),
    ]
    one, _ = advice_for(building(lambda seed: {"saves": 40}, lambda seed: {"saves": 3}))
    assert [each.object for each in one.proposals] == ["inner", "outer"]


def test_a_target_is_met_by_the_smaller_change_and_only_if_every_fresh_run_meets_it():
    advice, _ = advice_for(building(lambda seed: {"saves": 20}, lambda seed: {"saves": 8}), target=90.0)
    assert [(each.object, each.widths) for each in advice.target.proposal.changes] == [("inner", (0.8, 1.1))]
    advice, _ = advice_for(building(lambda seed: {"saves": 5 if seed == FIRST_FRESH else 30}), target=90.0)
    assert not advice.target.is_met
    assert wording.answers(advice)[0].startswith("No change that was found reaches 90 s in every run. The nearest:")
    assert wording.answers(advice_for(building(), target=200.0)[0]) == ["The plan as drawn meets 200 s."]
    assert not advice_for(building(as_drawn={"not_out": 1}), target=200.0)[0].target.is_met


@pytest.mark.parametrize(("room_for", "margin_with", "most"), [(500, 41, 40), (30, 90, 30), (500, 1, 0)])
def test_the_most_people_are_those_that_fit_and_are_out_before_the_smoke(room_for, margin_with, most):
    def perform(job):
        count = next(job.scenario.crowds()).count
        safety = "in_time" if count < margin_with else "too_late"
        return Trial(time=60, margin=margin_with - count, safety=safety, invalid="full" * (count > room_for))

    scenario = SCENARIO.changed(model=SCENARIO.model.changed(smoke={"type": "zones"}))
    question = conduct.Question(scenario, most_people=True)
    advice = conduct.advise(question, InProcess(perform=perform), journal.Journal())
    assert (advice.occupancy.people, advice.occupancy.is_full) == (most, most == room_for)
    assert (f"before the smoke: {most}," if most else "No number of people") in wording.summary(advice)


def test_what_is_only_a_bound_never_counts_as_more_than_it_shows():
    assert gain(Trial(margin=50, margin_is_bound=True), Trial(margin=80), "margin") == 0
    assert gain(Trial(time=600, timed_out=True), Trial(time=200, timed_out=True), "time") == 0


def test_a_cancelled_advice_resumes_with_the_runs_that_it_lacks_and_only_for_its_own_scenario(tmp_path):
    perform, question = building(lambda seed: {"saves": 20 + seed % 3}), conduct.Question(SCENARIO)
    whole, jobs = advice_for(perform)
    conduct.begin_in(tmp_path, SCENARIO, runs := conduct.journal_for(tmp_path, SCENARIO))
    with pytest.raises(Cancelled):
        conduct.advise(question, InProcess(most=6, perform=perform), runs)
    with (tmp_path / journal.RUNS_FILE).open("a") as file:
        file.write('{"plan": "cut sh')
    runner = InProcess(perform=perform)
    resumed = conduct.advise(question, runner, conduct.journal_for(tmp_path, SCENARIO, resume=True))
    assert len(runner.done) == len(jobs) - 6
    assert list(resumed.rows()) == list(whole.rows())
    with pytest.raises(InputError, match="scenario was a different one"):
        conduct.journal_for(tmp_path, plans.long_walk(), resume=True)
    (tmp_path / journal.RUNS_FILE).write_text("nonsense\n")
    with pytest.raises(InputError, match="damaged"):
        conduct.journal_for(tmp_path, SCENARIO, resume=True)
