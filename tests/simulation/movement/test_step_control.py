"""Long steps, against the same runs in single ticks."""

import numpy as np
import pytest

from evac_studio.simulation.engine import Simulation
from evac_studio.simulation.movement.headway import movement
from tests.plans import box, floor, run, scenario


@pytest.fixture
def single_ticks(monkeypatch):
    return lambda: monkeypatch.setattr(movement, "LONG_STEPS", movement.LONG_STEPS._replace(ticks=1))


def queue(seed=1, **keys):
    crowds = [{"polygon": box(0, 0, 14, 4), "count": 170}]
    return scenario(floor(box(0, 0, 16, 4), exits={"out": [[16, 1.5], [16, 2.5]]}, crowds=crowds), seed=seed, **keys)


def field():
    crowds = [{"polygon": box(4, 8, 20, 32), "count": 400}]
    return scenario(floor(box(0, 0, 60, 40), exits={"out": [[60, 2], [60, 38]]}, crowds=crowds))


def after(plan, seconds):
    simulation = Simulation(plan, threads=1)
    while simulation.time < seconds:
        simulation.advance()
    return simulation.world


def share_coasting(world):
    return world.people.coasting[world.present].mean()


def test_a_queue_takes_as_long(single_ticks):
    assert share_coasting(after(queue(), 35)) > 0.3
    long = np.mean([run(queue(seed), every=20).time for seed in range(3)])
    single_ticks()
    assert share_coasting(after(queue(), 35)) == 0
    assert long == pytest.approx(np.mean([run(queue(seed), every=20).time for seed in range(3)]), rel=0.03)


def test_a_crowd_in_the_open_gets_as_far(single_ticks):
    long = after(field(), 15)
    single_ticks()
    single = after(field(), 15)
    assert share_coasting(long) > 0.3
    assert long.log.distance.mean() == pytest.approx(single.log.distance.mean(), rel=0.01)


def test_a_finer_time_step_holds_for_everybody():
    plan = field()
    assert share_coasting(after(plan.changed(run={"time_step": 0.025}), 5)) == 0
