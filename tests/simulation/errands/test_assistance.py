import numpy as np
import pytest

from evac_studio.simulation.frames import State
from tests.plans import box, floor, run, scenario
from tests.simulation.errands.storeys import ROUTINGS, messages, people, storeys

REFUGE = {"id": "bay", "polygon": box(10, 5, 14, 8)}


def staff(count):
    return {"id": "staff", "polygon": box(3, 6, 6, 8), "count": count, "role": "helper"}


def patients(count, mobility="bed", **keys):
    return {"id": "patients", "positions": [[5 + 2.5 * n, 1.5] for n in range(count)], "mobility": mobility, **keys}


def test_a_wheelchair_takes_no_stairs_alone():
    plan = storeys(patients(2, "wheelchair"))
    assert "wheelchairs of crowd 'patients' have no step-free way out" in messages(plan)[0]
    assert run(plan).outcomes == {"confined": 2}


@pytest.mark.parametrize(
    ("mobility", "width", "fits"),
    [("wheelchair", 0.7, False), ("wheelchair", 0.8, True), ("bed", 0.9, False), ("bed", 1.05, True)],
)
def test_wheelchairs_and_beds_do_not_squeeze(mobility, width, fits):
    crowds = [patients(1, mobility, preparation=0), *[staff(2)] * (mobility == "bed")]
    plan = scenario(floor(box(0, 0, 14, 8), exits={"out": [[14, 3], [14, 3 + width]]}, crowds=crowds))
    assert run(plan).record.outcomes["confined"] == len(messages(plan)) == (not fits)


@pytest.mark.parametrize("routing", ROUTINGS)
def test_helpers_take_beds_down_by_lift_and_go_back_by_the_stairs(routing):
    plan = storeys(patients(2, preparation=5), staff(2), lifts={}, routing=routing)
    watched = run(plan, every=10)
    assert not messages(plan)
    assert watched.outcomes == {"evacuated": 4}
    assert watched.record.tables["lifts"]["boarded"].tolist() == [0, 6]
    assert len(watched.crossings("stair-1")) == 2


@pytest.mark.parametrize("routing", ROUTINGS)
def test_helpers_take_wheelchair_users_down_the_stairs_one_by_one(routing):
    watched = run(storeys(patients(2, "wheelchair", helpers=2, preparation=5), staff(3), routing=routing), every=10)
    assert watched.outcomes == {"evacuated": 5}
    assert len(watched.crossings("stair-1")) == 3 + 1 + 3
    fetched = np.sort(watched.record.columns["fetched_time"][:2])
    assert fetched[1] > watched.record.end_time[:2].min()


def test_a_bed_moves_only_with_its_helpers_after_its_preparation():
    crowds = [
        {"positions": [[10, 2]], "mobility": "bed", "preparation": 200},
        {"positions": [[2, 1.6], [2, 2.4]], "role": "helper", "speed": 1.0},
    ]
    watched = run(scenario(floor(box(0, 0, 24, 4), exits={"out": [[24, 1], [24, 3]]}, crowds=crowds)), every=10)
    assert watched.record.end_time[0] == pytest.approx(6.6 + 200 + 14 / 0.7, abs=1.5)
    under_way = [frame for frame in watched.frames if frame.state[0] <= State.TRAPPED and frame.position[0, 0] > 10.01]
    assert max(np.linalg.norm(frame.position[1:] - frame.position[0], axis=1).max() for frame in under_way) < 2.2


def test_a_bed_with_too_few_helpers_is_named_and_its_helper_leaves():
    plan = storeys(patients(1), staff(1), lifts={})
    watched = run(plan)
    assert "needs 2 helpers, and only 1 can surely get there" in messages(plan)[0]
    assert watched.outcomes == {"evacuated": 1, "confined": 1}
    assert "too few helpers" in watched.record.warnings[-1]


def test_a_bed_needs_a_large_car():
    plan = storeys(patients(1), staff(2), lifts={"capacity": 8})
    assert "a lift for at least 13 persons" in messages(plan)[0]
    assert run(plan).outcomes == {"evacuated": 2, "confined": 1}


@pytest.mark.parametrize("routing", ROUTINGS)
def test_a_full_refuge_is_named(routing):
    plan = storeys(patients(3, "wheelchair"), top={"refuges": [REFUGE | {"capacity": 2}]}, routing=routing)
    watched = run(plan)
    assert messages(plan) == [
        "Refuge 'bay' has 2 places for 3 people of 'patients'. Raise its capacity, or add a refuge."
    ]
    assert watched.outcomes == {"sheltered": 2, "confined": 1}
    assert watched.frames[-1].outcomes() == watched.record.outcomes
    assert watched.time == np.nanmax(watched.record.end_time)
    assert "Refuge 'bay' was full, and 1 person" in watched.record.warnings[-1]


def test_a_crowd_goes_to_its_own_refuge_and_fills_it_from_the_back():
    watched = run(storeys(people(25, refuge="bay"), top={"refuges": [REFUGE]}))
    assert watched.outcomes == {"sheltered": 25}
    assert watched.time < 25


def test_a_refuge_is_no_shield_against_fire_or_gas():
    top = {"refuges": [REFUGE], "fires": [{"position": [3, 7], "spread_speed": 0.3}]}
    plan = storeys(patients(1, "wheelchair", speed=1.5), top=top)
    assert run(plan.changed(run=plan.run.changed(min_time=90)), every=50).outcomes == {"burned": 1}
    gas = {"type": "uniform", "co": 20_000}
    record = run(storeys(patients(1, "wheelchair"), top={"refuges": [REFUGE]}, smoke=gas), every=50).record
    assert (record.outcomes["incapacitated"], record.tables["refuges"]["overcome"][0]) == (1, 1)


def test_sheltering_in_clean_air_is_not_called_safe():
    plan = storeys(patients(1, "wheelchair"), top={"refuges": [REFUGE]}, smoke={"type": "uniform"}, max_time=40)
    notes = run(plan, every=50).record.notes
    assert notes["safety"] == "unknown"
    assert "1 person stayed in a refuge" in notes["verdict"]


def test_a_research_model_says_why_it_has_no_helpers():
    assert "cannot keep helpers with somebody" in messages(storeys(patients(1), staff(2), movement="social_force"))[0]
