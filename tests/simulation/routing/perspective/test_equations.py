"""Each of the paper's equations on a case worked by hand."""

import numpy as np
import pytest

from evac_studio.simulation.routing.perspective import equations, queues
from evac_studio.simulation.routing.perspective.equations import DIRECT, LEFT, RIGHT

NONE = np.inf


def test_equation_1_safe_time():
    assert equations.safe_time(10.0, 4.0, 1.5) == 4.5
    assert equations.safe_time(5.0, 4.0, 1.5) == -0.5


def test_equations_2_and_3_route_time():
    assert equations.route_time(np.array(5.0 + 6.0 + 3.0), np.array(2.8)) == pytest.approx(5.0)


def test_equation_4_blends_the_extremes_of_figure_5():
    assert equations.blend(np.array([0, 0.3, 1]), np.array(5.0), np.array(10.0)) == pytest.approx([5, 6.5, 10])


@pytest.mark.parametrize(
    ("first", "cut", "whole", "expected"), [(4, 4, 20, 0), (4, 10, 20, 0.3), (4, NONE, 20, 1), (0, 0, 0, 0)]
)
def test_equation_5_intermediate_perspective(first, cut, whole, expected):
    assert equations.intermediate_perspective(*np.array([first, cut, whole], float)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("perspective", "intermediate", "discarded"),
    [(0.2, 0.3, False), (0.3, 0.3, False), (0.4, 0.3, True), (0, 0, True), (1, 1, False)],
)
def test_those_who_foresee_the_cut_discard_the_route(perspective, intermediate, discarded):
    assert equations.is_discarded(np.array(perspective), np.array(intermediate)) == discarded


@pytest.mark.parametrize(
    ("times", "current", "expected"),
    [
        ((9, 8, 8), LEFT, DIRECT),
        ((NONE, 9, 8), DIRECT, RIGHT),
        ((NONE, 9.5, 8), LEFT, LEFT),
        ((NONE, 9.6, 8), LEFT, RIGHT),
        ((NONE, 8, 20), LEFT, LEFT),
        ((NONE, NONE, 20), LEFT, RIGHT),
    ],
)
def test_equations_6_to_8_change_the_route_only_for_more_than_the_threshold(times, current, expected):
    assert equations.choose_route(np.array([times], float), np.array([current], np.int8), 1.5) == [expected]


def test_risk_is_at_least_1_and_grows_as_the_gap_narrows():
    assert equations.risk(np.array([9, 4, 2, 1, 0.0]), 4.0) == pytest.approx([1, 1, 2, 4, 4])
    assert equations.risk(np.array([0.0, 1.0]), 0.0) == pytest.approx([1, 1])


def test_equations_a1_and_a3_take_the_longer_of_walk_and_wait():
    assert equations.crowd_time(12.0, 0.5) == 6
    assert equations.exit_time(4.0, 6.0, 1.5) == 9
    assert equations.exit_time(8.0, 6.0, 1.5) == 12


@pytest.mark.parametrize(
    ("times", "current", "expected"),
    [((9, 8), -1, 1), ((10, 8), 0, 0), ((10.1, 8), 0, 1), ((NONE, 50), 0, 1), ((NONE, NONE), 0, -1)],
)
def test_equations_a4_and_a5_change_the_exit_only_for_more_than_the_threshold(times, current, expected):
    assert equations.choose_exit(np.array(times, float), current, 2.0) == expected


def choose(walks, *, hidden=0, time_left=NONE, foresight=0.0):
    """Ten people in a row before exit 0, each `walks` seconds from the two exits. One passes a second."""
    shape = (10, 2)
    prospects = queues.Waits(
        route_time=np.full(shape, walks, float),
        risk=np.ones(shape),
        place=np.column_stack([np.arange(10), np.arange(10)]).astype(np.int32),
        hidden=np.full(shape, hidden, np.int32),
        foresight=np.full(shape, foresight),
        time_left=np.full(shape, (time_left, NONE)),
        crowd_time=np.zeros(shape),
        total=np.zeros(shape),
        burns_first=np.zeros(shape, bool),
    )
    lines, exits = queues.Queues(np.zeros((2, queues.STEPS + 1), np.int32), np.ones(2)), np.zeros(10, np.int32)
    queues.join(lines, exits, prospects.place[:, 0].copy(), 1)
    queues.choose_exits(np.arange(10, dtype=np.int32), prospects, lines, np.ones(10, bool), np.full(10, 2.0), exits)
    return exits.tolist(), prospects.crowd_time[:, 0].tolist()


def test_only_the_back_of_a_queue_leaves_for_a_free_exit():
    exits, waits = choose((1, 3))
    assert exits == [0] * 6 + [1] * 4
    assert waits == [0, 1, 2, 3, 4, 5, 6, 6, 6, 6]


def test_a_crowd_behind_the_fire_is_not_counted():
    exits, waits = choose((1, 3), hidden=(7, 0))
    assert exits == [0] * 10
    assert waits == [0] * 8 + [1, 2]


def test_nobody_leaves_a_queue_in_view_for_an_exit_that_only_looks_empty():
    assert choose((1, 1), hidden=(0, 10))[0] == choose((1, 1))[0]
    assert choose((1, 1), hidden=(1, 10))[0].count(1) > choose((1, 1), hidden=(1, 0))[0].count(1)


@pytest.mark.parametrize(("foresight", "staying"), [(0, 10), (0.5, 7), (1, 5)])
def test_foresight_leaves_a_queue_that_will_outlast_its_exit(foresight, staying):
    assert choose((1, 60), time_left=4, foresight=foresight)[0] == [0] * staying + [1] * (10 - staying)
