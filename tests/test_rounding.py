import pytest

from evac_studio.rounding import round_step


@pytest.mark.parametrize(("least", "step"), [(0.11, 0.2), (0.2, 0.2), (1, 1), (2.1, 5), (5.1, 10), (1234, 2000)])
def test_a_step_is_the_next_one_two_or_five(least, step):
    assert round_step(least) == step


def test_other_mantissas_can_be_given():
    assert round_step(0.11, (1, 5)) == 0.5
