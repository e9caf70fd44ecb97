import numpy as np
import pytest

from evac_studio.errors import InputError
from evac_studio.scenario.overrides import with_values
from evac_studio.simulation.errands.lift_cars import travel_time, travelled
from evac_studio.simulation.frames import CAR_Z, CARS, State
from tests.plans import box, run
from tests.simulation.errands.storeys import ROUTINGS, messages, people, storeys


@pytest.mark.parametrize(("height", "seconds"), [(30, 30 / 3 + 3 / 1.2), (3.2, 2 * (3.2 / 1.2) ** 0.5)])
def test_a_car_keeps_to_its_speed_and_acceleration(height, seconds):
    assert travel_time(height, 3, 1.2) == pytest.approx(seconds)
    times = np.linspace(0, seconds, 400)
    covered = np.array([travelled(time, height, 3, 1.2) for time in times])
    speed = np.diff(covered) / times[1]
    assert (covered[0], covered[-1]) == pytest.approx((0, height))
    assert speed.max() <= 3 + 1e-6
    assert np.abs(np.diff(speed)).max() / times[1] == pytest.approx(1.2)


@pytest.mark.parametrize(
    "model", [{"routing": r} for r in ROUTINGS] + [{"movement": "social_force"}, {"movement": "steering"}]
)
def test_with_no_stair_everybody_rides_in_cars_that_are_too_small_for_them(model):
    plan = storeys(people(14), stairs=False, lifts={"cars": 2, "capacity": 4}, **model)
    watched = run(plan, every=10)
    assert not messages(plan)
    assert watched.outcomes == {"evacuated": 14}
    assert max((frame.state == State.RIDING).sum() for frame in watched.frames) <= 8
    assert watched.record.tables["lifts"]["boarded"].tolist() == [0, 14]
    for frame in watched.frames:
        assert np.isin(frame.position[frame.state == State.RIDING, 2], frame.traits[CARS][:, CAR_Z]).all()


def test_one_trip_takes_its_parts_added_up():
    plan = storeys({"positions": [[6.6, 7.3]], "speed": 1.0}, stairs=False, lifts={"starts_at": 20})
    trip, walk = 3.5 / 1.0 + 1.0 / 0.8 + 0.5, np.hypot(14 - 6.6, 7.45 - 5)
    assert run(plan).time == pytest.approx(20 + 2 * trip + 1.1 * (5.3 + 4 + 5.3 / 2) + walk, abs=0.8)


def test_a_share_takes_the_lift_and_gives_up_after_its_wait():
    assert (run(storeys(people(20, lift_share=0.3), lifts={})).record.columns["lift"] == "lift").sum() == 6
    record = run(storeys(people(20, lift_share=0.3, lift_patience=15), lifts={"starts_at": 500})).record
    assert record.evacuation_time < 60
    assert record.tables["lifts"]["gave_up"].tolist() == [0, 6]
    assert np.nanmax(record.columns["lift_wait"]) == pytest.approx(15, abs=0.5)


@pytest.mark.parametrize(("order", "first"), [([], "high"), (["level-1"], "low")])
def test_storeys_are_served_in_their_order(order, first):
    plan = storeys(people(4, "high"), count=3, stairs=False, lifts={"capacity": 4, "starts_at": 20, "order": order})
    plan = with_values(plan, [("floors.level-1.crowds", [people(4, "low")])])
    watched = run(plan, every=50)
    assert [*plan.crowds()][watched.simulation.stage.crowd[watched.record.end_time.argmin()]].id == first


@pytest.mark.parametrize("storey", ["top", "ground"])
def test_a_lift_does_not_stop_by_a_fire(storey):
    fire = {"fires": [{"position": [8.5, 7.5], "spread_speed": 0.001}]}
    watched = run(storeys(people(8, lift_share=1), lifts={}, **{storey: fire}), every=20)
    assert watched.outcomes == {"evacuated": 8}
    assert not watched.record.tables["lifts"]["boarded"].any()
    assert any("lobby of lift 'lift'" in each for each in watched.record.warnings)


def test_those_with_only_a_lift_are_confined_by_smoke_in_its_lobby():
    plan = storeys(people(3), stairs=False, lifts={}, smoke={"type": "uniform", "extinction": 0.3}, max_time=20)
    assert run(plan, every=50).outcomes == {"confined": 3}


def test_people_change_lifts_on_the_way():
    plan = storeys(people(5), count=3, stairs=False)
    lifts = [
        {
            "id": name,
            "discharge": f"level-{low}",
            "stops": [{"floor": f"level-{low + up}", "line": [[x, 8], [x + 1, 8]]} for up in (0, 1)],
        }
        for name, low, x in (("shuttle", 0, 4), ("local", 1, 10))
    ]
    plan = plan.changed(lifts=lifts)
    assert not messages(plan)
    assert run(plan, every=50).record.tables["lifts"]["boarded"].tolist() == [0, 5, 0, 5]


def test_a_stop_on_no_floor_is_refused():
    plan = storeys(people(1), lifts={})
    off = with_values(plan, [("lifts.lift.stops.1.line", box(30, 0, 31, 1)[:2])])
    assert "lift 'lift' on floor 'level-1' has no floor before it" in messages(off)[0]
    with pytest.raises(InputError, match=r"lifts\.lift\.stops: there is no floor 'roof'"):
        with_values(plan, [("lifts.lift.stops.1.floor", "roof")])


def test_a_door_with_floor_on_both_sides_is_named_until_its_shaft_is_drawn():
    plan = with_values(storeys(people(1), lifts={}), [("lifts.lift.stops.1.line", [[6, 7], [7, 7]])])
    assert "has floor on both sides, and people will wait at (6.5, 7.5)" in messages(plan)[0]
    assert not messages(with_values(plan, [("floors.level-1.obstacles", [{"polygon": box(5.5, 7, 7.5, 8)}])]))


def test_the_grid_says_why_it_has_no_lifts():
    assert "nobody can take lift 'lift'" in messages(storeys(people(1), lifts={}, movement="grid"))[0]
