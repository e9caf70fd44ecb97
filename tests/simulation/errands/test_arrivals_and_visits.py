import numpy as np
import pytest

from evac_studio.results.analysis.findings import analyse
from evac_studio.results.report.run_report import write_run_report
from evac_studio.results.result import Result
from evac_studio.results.simulate import simulate
from evac_studio.simulation.annotations import Request
from evac_studio.simulation.engine import Simulation
from evac_studio.simulation.frames import CARS, State
from tests.plans import box, floor, run, scenario
from tests.simulation.errands.storeys import ROUTINGS, messages, people, storeys

MODELS = [{"routing": each} for each in ROUTINGS] + [{"movement": "social_force"}, {"movement": "steering"}]


def corridor(*crowds, **keys):
    return floor(box(0, 0, 20, 3), exits={"out": [[20, 0], [20, 3]]}, crowds=list(crowds), **keys)


@pytest.mark.parametrize("model", MODELS)
def test_more_people_arrive_than_their_polygon_holds(model):
    train = {"polygon": box(0, 0, 1.5, 3), "count": 30, "arrival": {"rate": 1.5, "from": 130}, "delay": 1}
    watched = run(scenario(corridor(train), **model), every=20)
    assert watched.outcomes == {"evacuated": 30}
    assert watched.record.columns["arrival_time"] == pytest.approx(130 + np.arange(30) / 1.5, abs=0.051)
    assert watched.record.start_time == pytest.approx(watched.record.columns["arrival_time"] + 1)


def test_an_inflow_without_room_falls_behind_and_says_so():
    train = {"id": "train", "positions": [[1, 1]] * 6, "arrival": {"rate": 5}, "delay": 3}
    watched = run(scenario(corridor(train)))
    assert np.diff(watched.record.columns["arrival_time"]).min() > 3
    assert "crowd 'train' were held back" in watched.record.warnings[-1]
    tiny = {"id": "train", "polygon": box(0, 0, 0.1, 0.1), "count": 5, "arrival": {"rate": 1}}
    assert "'train' has no room to appear" in messages(scenario(corridor(tiny)))[0]


def test_a_run_whose_inflow_is_blocked_for_good_is_not_complete():
    post = {"positions": [[1, 1]], "radius": 0.5}
    plan = corridor(post, {"id": "train", "positions": [[1, 1]], "arrival": {"rate": 1}})
    plan["exits"][0]["line"] = [[20, 1], [20, 1.6]]
    record = run(scenario(plan), every=100).record
    assert (record.status, record.outcomes["remaining"]) == ("timed_out", 1)
    assert "no room for them to appear" in record.warnings[-1]


def test_people_visit_zones_in_order_and_pass_an_exit_on_the_way():
    zones = [{"id": "desk", "polygon": box(16, 0, 19, 3)}, {"id": "coats", "polygon": box(0, 0, 3, 3)}]
    via = [{"zone": "desk"}, {"zone": "coats", "wait": 140}]
    plan = corridor({"positions": [[5, 1.5]], "speed": 1.0, "via": via}, zones=zones)
    plan["exits"] = [{"id": "out", "line": [[10, 0], [10, 3]]}]
    watched = run(scenario(plan), every=20)
    zones = watched.record.tables["zones"]
    assert zones["first_time"] == pytest.approx([11, 24], abs=1.5)
    assert 140 + 7 <= watched.time - zones["first_time"][1] <= 140 + 11


@pytest.mark.parametrize("model", MODELS)
def test_firefighters_climb_against_the_stream(model):
    crew = {"id": "crew", "polygon": box(11, 2, 14, 6), "count": 3, "arrival": {"rate": 1}}
    crew["via"] = [{"zone": "seat", "wait": 10}]
    top = {"zones": [{"id": "seat", "polygon": box(10, 6, 14, 8)}]}
    watched = run(storeys(people(20), ground={"crowds": [crew]}, top=top, **model), every=20)
    assert watched.outcomes == {"evacuated": 23}
    assert len(watched.crossings("stair-1")) == 20 + 2 * 3
    assert watched.record.tables["zones"]["peak_count"][0] >= 2


def test_an_errand_that_cannot_be_run_is_named_and_left_out():
    plan = corridor({"id": "clerk", "positions": [[9, 1]], "via": [{"zone": "safe"}]}, walls=[[[4, 0], [4, 3]]])
    plan = scenario(plan | {"zones": [{"id": "safe", "polygon": box(0, 0, 3, 3)}]})
    watched = run(plan)
    assert any("'clerk' cannot reach zone 'safe'" in each for each in messages(plan))
    assert watched.outcomes == {"evacuated": 1}
    assert "could not reach zone 'safe'" in watched.record.warnings[-1]


def test_all_of_it_is_saved_replayed_and_analysed(tmp_path):
    top = {
        "refuges": [{"id": "bay", "polygon": box(11, 5, 14, 8)}],
        "zones": [{"id": "all", "polygon": box(0, 0, 14, 8)}],
    }
    crowds = (
        people(4, lift_share=1),
        people(2, "stay", refuge="bay"),
        people(3, "late", arrival={"rate": 0.5, "from": 5}),
    )
    simulate(storeys(*crowds, lifts={}, top=top)).save(tmp_path, trajectories=True)
    result = Result.load(tmp_path)
    assert {name: count for name, count in result.summary["outcomes"].items() if count} == {
        "evacuated": 7,
        "sheltered": 2,
    }
    assert all((tmp_path / f"{name}.csv").is_file() for name in ("zones", "lifts", "refuges"))
    assert [result.arrays("timeline")[name][-1] for name in ("sheltered", "remaining")] == [2, 0]
    trajectories = result.arrays("trajectories")
    assert trajectories["time"][trajectories["agent"] == 6].min() == pytest.approx(5, abs=0.2)
    assert analyse(result).storeys["still_inside"].tolist() == [0, 2]
    write_run_report(result, tmp_path / "report.html", both_modes=False)
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(text in report for text in ("Longest wait", "Turned away", "Most people", "fit for evacuation"))
    recording = result.recording
    replay = Simulation(result.scenario, recorded=(recording.stage, recording.frame(0)))
    frame = next(each for each in map(recording.frame, range(len(recording))) if State.RIDING in each.state)
    replay.restore(frame)
    assert replay.frame().state.tolist() == frame.state.tolist()
    assert replay.frame().traits[CARS].tolist() == frame.traits[CARS].tolist()
    facts = replay.annotate(Request(overlays=frozenset({"routes"}), person=int(np.argmax(frame.state == State.RIDING))))
    assert ("State", "in a lift") in facts.inspection.facts
