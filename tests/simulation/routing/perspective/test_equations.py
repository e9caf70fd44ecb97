"""Each of the paper's equations on a case worked by hand."""

import numpy as np
import pytest

from evac_studio.simulation.routing.perspective import equations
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
    gaps = np.array([9, 4, 2, 1, 0.0])
    assert equations.risks(gaps, 4.0, 1.0) == pytest.approx([1, 1, 2, 4, 8])
    assert equations.risks(gaps, 4.0, 2.0) == pytest.approx([equations.risk(gap, 4.0, 2.0) for gap in gaps])
    assert equations.risk(2.0, 4.0, 2.0) == 4
    assert equations.risks(gaps, 0.0, 2.0) == pytest.approx(1)


def test_equations_a1_and_a3_take_the_longer_of_walk_and_wait():
    assert equations.crowd_time(12.0, 0.5) == 6
    assert equations.exit_time(4.0, 6.0, 1.5) == 9
    assert equations.exit_time(8.0, 6.0, 1.5) == 12
