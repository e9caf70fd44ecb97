"""The kernel against the equations written out plainly."""

import numpy as np
import pytest

from evac_studio.simulation.engine import Simulation
from evac_studio.simulation.movement.social_force.forces import decay
from tests.plans import box, floor, run, scenario

A, B, TAU, K, KAPPA, MASS, STEP = 2e3, 0.08, 0.5, 1.2e5, 2.4e5, 80, 0.01
# At 3 m/s: half of the cutoff, and what two people can close in a tick.
REACH = 6.25 * B / 2 + 2 * 3 * 0.05


def plain_step(people, person, wall_y):
    position, velocity, direction = people.position[person], people.velocity[person], people.direction[person]
    force, drag = MASS * people.speed[person] * direction / TAU, np.eye(2) * MASS / TAU
    others = [
        (people.position[j], people.velocity[j], people.radius[j]) for j in range(len(people.radius)) if j != person
    ]
    for index, (place, speed, radius) in enumerate([(np.array([position[0], wall_y]), np.zeros(2), 0), *others]):
        distance = np.linalg.norm(position - place)
        normal, overlap = (position - place) / distance, people.radius[person] + radius - distance
        tangent = np.array([-normal[1], normal[0]])
        social = A * np.exp(overlap / B) * normal * (overlap > -(6.25 * B if index == 0 else REACH))
        if index == 0:
            social -= min(social @ direction, 0) * direction
        force = force + social + max(overlap, 0) * (K * normal + KAPPA * (speed @ tangent) * tangent)
        drag = drag + KAPPA * max(overlap, 0) * np.outer(tangent, tangent)
    return np.linalg.solve(np.eye(2) + STEP / MASS * drag, velocity + STEP / MASS * force)


def test_one_step_matches_the_equations():
    generator = np.random.default_rng(3)
    grid = np.array([[10 + 0.44 * column, 0.21 + 0.44 * row] for column in range(7) for row in range(5)])
    crowd = {"positions": (grid + generator.uniform(-0.04, 0.04, grid.shape)).tolist(), "speed": 3}
    plan = floor(box(0, 0, 30, 10), exits={"out": [[30, 0], [30, 2]]}, crowds=[crowd])
    simulation = Simulation(scenario(plan, movement="social_force"))
    people = simulation.world.people
    people.velocity[:] = generator.normal([1, 0], 0.2, grid.shape)
    simulation.movement.prepare()
    simulation.movement.propose()
    expected = [plain_step(people, person, wall_y=0) for person in range(len(grid))]
    np.testing.assert_allclose(simulation.movement.velocity, expected, atol=1e-4)


def test_the_fast_exponential_is_close():
    exponents = np.linspace(-7, 5, 100)
    np.testing.assert_allclose(getattr(decay, "py_func", decay)(exponents), np.exp(exponents), rtol=1e-3)


def test_a_walker_reaches_speed_with_the_relaxation_time():
    plan = floor(box(0, 0, 30, 4), exits={"out": [[30, 0], [30, 4]]}, crowds=[{"positions": [[2, 2]], "speed": 2}])
    frames = run(scenario(plan, movement="social_force", max_time=2)).frames
    for frame in frames:
        assert frame.velocity[0, 0] == pytest.approx(2 * (1 - np.exp(-frame.time / TAU)), abs=0.01)


def test_a_long_time_step_is_shortened_to_a_stable_one():
    plan = floor(box(0, 0, 8, 5), exits={"out": [[8, 2], [8, 3]]}, crowds=[{"polygon": box(0, 0, 8, 5), "count": 60}])
    long, usual = (run(scenario(plan, movement="social_force", time_step=step)) for step in (0.2, 0.01))
    assert long.time == usual.time


def test_a_finely_divided_wall_repels_like_a_plain_one():
    def drift(pieces):
        south = [[x, 1e-5 * (index % 2)] for index, x in enumerate(np.linspace(0, 10, pieces + 1).tolist())]
        crowds = [{"positions": [[2, 0.3]], "speed": 1}]
        plan = floor([*south, [10, 6], [0, 6]], exits={"out": [[10, 0], [10, 6]]}, crowds=crowds)
        return run(scenario(plan, movement="social_force", max_time=2)).track(0)[-1, 1]

    assert drift(200) == pytest.approx(drift(1), abs=0.01)
