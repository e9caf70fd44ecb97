import numpy as np
import pytest

from evac_studio.errors import InputError
from evac_studio.scenario.files import dumps, parse
from evac_studio.scenario.json_text import parse_json
from evac_studio.simulation.routing.fixed_split import share_out
from evac_studio.space.checks import fixed_split as checks
from evac_studio.space.geometry.layout import build_layout
from evac_studio.studies.running.runner import Runner
from evac_studio.studies.tuning.search import tune, with_routing
from tests.plans import box, floor, run, scenario


def split(at, *branches, on="ground"):
    return {"floor": on, "at": at, "branches": [{"to": to, "share": share} for to, share in branches]}


def school(*splits, far=()):
    """A room whose door opens on a corridor with a narrow near exit and a wide far one."""
    exits = {"near": [[0, 1.2], [0, 1.6]], "far": {"line": [[24, 0], [24, 2.8]], **dict(far)}}
    plan = {"walls": [[[0, 2.9], [24, 2.9]]], "doors": {"door": [[6, 2.9], [7.6, 2.9]]}, "exits": exits}
    crowds = [{"polygon": box(2, 3, 12, 9), "count": 80, "speed": 1.3}]
    storey = floor(box(0, 0, 24, 9), id="ground", crowds=crowds, **plan)
    return scenario(storey, movement="grid", routing={"type": "fixed_split", "splits": list(splits)})


def test_each_branch_gets_its_share_of_those_who_lose_least():
    seconds = np.array([[1, 9], [5, 6], [2, 9], [4, 7], [3, np.inf], [np.inf, np.inf]])
    assert share_out(seconds, np.array([3.0, 1.0]), np.zeros(2)).tolist() == [0, 1, 0, 0, 0, -1]


def test_single_arrivals_follow_the_shares_too():
    owed = np.zeros(3)
    chosen = [share_out(np.ones((1, 3)), np.array([0.5, 0.2, 0.3]), owed)[0] for _ in range(20)]
    assert np.bincount(chosen).tolist() == [10, 4, 6]


@pytest.mark.parametrize("at", [[7, 1.5], [7, 6]])
def test_people_divide_at_a_junction_or_already_in_their_room(at):
    watched = run(school(split(at, ("near", 1), ("far", 3))), every=20)
    assert len(watched.crossings("far")) == pytest.approx(60, abs=1)


def test_a_shut_branch_is_passed_over():
    assert run(school(split([7, 1.5], ("far", 1)), far={"closes_at": 0.01}), every=20).outcomes == {"evacuated": 80}


def test_a_point_names_a_gap_and_no_shares_send_people_in_circles():
    crowds = [{"polygon": box(0, 0, 3.6, 2.4), "count": 20}]
    ring = floor(
        box(0, 0, 16, 10), id="ground", obstacles=[box(5, 2, 11, 8)], exits={"out": [[16, 0], [16, 2]]}, crowds=crowds
    )
    splits = [split([2, 1], ([8, 9], 1)), split([8, 9], ([8, 1], 1)), split([15, 1], ([8, 9], 1))]
    watched = run(scenario(ring, movement="grid", routing={"type": "fixed_split", "splits": splits}), every=10)
    assert watched.outcomes == {"evacuated": 20}
    assert all(watched.track(person)[:, 1].max() > 8 for person in range(20))


@pytest.mark.parametrize(
    ("wrong", "said"),
    [
        (split([7, 1.5], ("fra", 1)), "'fra', which is no door"),
        (split([70, 1.5], ("far", 1)), "is at (70, 1.5)"),
        (split([7, 1.5], ([70, 0], 1)), "a branch to (70, 0)"),
        (split([7, 1.5], ("far", 1), on="roof"), "floor 'roof'"),
    ],
)
def test_the_check_finds_what_a_split_names_wrongly(wrong, said):
    (problem,) = checks.problems(build_layout(school(wrong)))
    assert problem.severity == "error"
    assert said in problem.message


def test_shares_must_exist():
    assert [problem.severity for problem in checks.problems(build_layout(school()))] == ["warning"]
    with pytest.raises(InputError, match="all shares"):
        school(split([7, 1.5], ("far", 0)))


def test_tuning_finds_shares_that_pay_off_and_can_be_stored():
    with Runner(1) as runner:
        tuned = with_routing(school(), tune(school(), runner, runs=1, trials=6))
    stored = parse(parse_json(dumps(tuned)))
    assert stored.model == tuned.model
    assert not list(checks.problems(build_layout(stored)))
    assert run(stored, every=20).time < 0.8 * run(school(), every=20).time
