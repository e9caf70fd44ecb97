"""Bad input about smoke, and the plans for which a zone model does not hold."""

import pytest

from evac_studio.errors import InputError
from evac_studio.space.checks import find_problems
from tests.plans import scenario
from tests.simulation.smoke.fires import ZONES, burner, room_and_corridor

CROWDS = [{"positions": [[20, 1]]}]


def problems(**changes):
    return find_problems(scenario(room_and_corridor(crowds=CROWDS, **changes), smoke=ZONES))


def test_an_ordinary_plan_has_none():
    assert problems() == []


@pytest.mark.parametrize(
    ("changes", "severity", "words"),
    [
        ({"door": {"height": 2.8}}, "error", "Door 'door' reaches 2.8 m"),
        ({"sensors": [{"id": "lost", "position": [20, 5]}]}, "error", "Sensor 'lost'"),
        ({"sensors": [{"id": "high", "position": [20, 1], "height": 3}]}, "error", "Sensor 'high'"),
        ({"windows": [{"id": "adrift", "line": [[1, 4], [3, 4]]}]}, "warning", "Window 'adrift'"),
        ({"fire": burner(2.5, 5, growth="slow", spread_speed=0.3)}, "warning", "Set its spread speed"),
        ({"fire": burner(2.5, 5, peak=30_000)}, "warning", "tested up to 16 MW"),
        ({"fires": []}, "warning", "no fire"),
        ({"height": None}, "warning", "No ceiling height"),
        ({"height": 14}, "warning", "an atrium"),
        ({"length": 200}, "warning", "a tunnel"),
    ],
)
def test_a_problem_names_its_object(changes, severity, words):
    assert [(problem.severity, words in problem.message) for problem in problems(**changes)] == [(severity, True)]


def test_a_falling_time_in_a_curve_is_refused():
    with pytest.raises(InputError, match=r"heat_release.*falls from 60 s to 50 s"):
        problems(fire=burner(2.5, 5, heat_release=[[0, 0], [60, 100], [50, 200]]))
