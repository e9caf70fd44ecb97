import math

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from evac_studio.simulation.engine import Simulation
from evac_studio.simulation.knowledge.initial_state import minds_of
from evac_studio.space.checks import knowledge, steering
from evac_studio.space.geometry.layout import build_layout
from tests.plans import box, floor, run, scenario

STILL = {"evading_angle": 0, "cohering_angle": 0, "drift_angle": 0}
EAST = {"east": [[60, 0], [60, 40]]}


def room(*crowds, companions=None, **given):
    hall = floor(box(0, 0, 60, 40), exits=EAST, crowds=list(crowds))
    return scenario(hall, movement={"type": "steering", **STILL, **given}, companions=companions or {})


def people(*positions, speed=1.0, **rest):
    return {"positions": list(positions), "speed": speed, **rest}


def decided(plan, heading=0.0, velocities=None):
    """The run after its first decision, which everybody meets with the given heading in degrees."""
    simulation = Simulation(plan, threads=1)
    simulation.movement._courses.heading[:] = np.radians(heading)
    if velocities is not None:
        simulation.movement._queue.wish[:] = velocities
    simulation.advance()
    return simulation


def heading(simulation, person=0):
    return math.degrees(math.remainder(simulation.movement._courses.heading[person], math.tau))


# From this spot, the square of the floor field that is seen lies due east.
SPOT = [10.0, 20.5]


@pytest.mark.parametrize(("angle", "start", "expected"), [(90, 60, 0), (30, 60, 30), (90, 170, 90), (0, 60, 60)])
def test_escaping_turns_toward_the_exit_within_its_angle_and_the_visual_field(angle, start, expected):
    assert heading(decided(room(people(SPOT), escaping_angle=angle), start)) == pytest.approx(expected, abs=1)


@pytest.mark.parametrize(
    ("x", "other", "expected"), [(10, (2, 2), 20), (10, (2, -2), -20), (10, (-2, 2), 0), (56, (2, 2), 10)]
)
def test_cohering_turns_toward_those_in_view_and_half_as_far_in_the_exit_area(x, other, expected):
    plan = room(people([x, 20.5], [x + other[0], 20.5 + other[1]]), cohering_angle=20)
    assert heading(decided(plan)) == pytest.approx(expected, abs=1)


def test_evading_turns_away_from_somebody_in_the_way_but_in_the_exit_area_only_when_close():
    def turn(x, gap, **rest):
        return heading(decided(room(people([x, 20.5], **rest), people([x + 0.4 + gap, 20.6]), evading_angle=20)))

    assert -20 <= turn(10, 0.5) < 0
    assert turn(57, 0.5) == pytest.approx(0, abs=0.1)
    assert -20 <= turn(57, 0.1) < 0
    just_clear = math.degrees(math.atan2(0.1, 1.0) - math.asin(0.4 / math.hypot(0.1, 1.0)))
    assert turn(10, 0.6, role="guide") == pytest.approx(just_clear, abs=0.5)


@pytest.mark.parametrize(("distance", "expected"), [(5, 20), (11, 90)])
def test_only_those_within_a_guides_voice_turn_into_the_guides_direction(distance, expected):
    simulation = Simulation(room(people(SPOT), people([10, 20.5 + distance], role="guide")))
    for _ in range(20):
        simulation.advance()
    simulation.movement._courses.heading[:] = np.radians([170, 20])
    simulation.advance()
    assert heading(simulation) == pytest.approx(expected, abs=1)


@pytest.mark.parametrize(("gap", "angle", "expected"), [(1.5, 150, 0), (5, 150, 90), (5, 40, 40)])
def test_seeking_turns_toward_a_relative_beyond_the_comfort_distance(gap, angle, expected):
    plan = room(people(SPOT, [10, 20.5 + gap], pairs=True), companions={"seeking_angle": angle})
    assert heading(decided(plan)) == pytest.approx(expected, abs=1)


def test_out_of_earshot_relatives_turn_at_random_within_the_seeking_angle():
    far_apart = [[x, y] for y in range(3, 38) for x in (5, 40)]
    simulation = decided(room(people(*far_apart, pairs=True), companions={"seeking_angle": 60}))
    turns = [heading(simulation, person) for person in range(len(far_apart))]
    assert -60 <= min(turns) < -45 < 45 < max(turns) <= 60


def among_disorder(**given):
    """Four people on the left go four ways, and four on the right go one way. All are twice as fast."""
    others = [[12 + index % 2, 20.5 + side * (1 + index // 2)] for side in (1, -1) for index in range(4)]
    velocities = [[1, 0], [1, 0], [0, 1], [-1, 0], [0, -1], *[[1, 0]] * 4]
    return decided(room(people(SPOT), people(*others, speed=2.0), drift_angle=10, **given), 0, velocities)


ENTROPY = math.log(math.factorial(8) / math.factorial(5)) / math.lgamma(33)


def test_entropy_shrinks_the_voice_smooths_the_speed_and_drives_toward_order():
    simulation = among_disorder()
    assert simulation.frame().traits["seen_entropy"][0] == pytest.approx(ENTROPY)
    assert minds_of(simulation.world).voice[0] == pytest.approx(8 / (1 + ENTROPY))
    assert np.hypot(*simulation.world.people.velocity[0]) == pytest.approx((1 - ENTROPY) * 1.0 + ENTROPY * 2.0)
    assert -10 <= heading(simulation) < -0.01


def test_without_entropy_adjustment_speed_and_direction_stay():
    assert among_disorder(entropy_adjustment=False).world.people.velocity[0] == pytest.approx([1, 0], abs=1e-3)


@pytest.mark.parametrize(("entropy", "counted"), [(0.0, True), (0.5, False)])
def test_sight_shrinks_with_entropy(entropy, counted):
    simulation = Simulation(room(people(SPOT, [14, 20], [14, 21])))
    simulation.movement._courses.heading[:], simulation.movement.views.entropy[:] = 0.0, entropy
    simulation.movement._queue.wish[:] = [[1, 0], [1, 0], [0, 1]]
    simulation.advance()
    assert (simulation.movement.views.entropy[0] > 0) == counted


def test_nobody_exceeds_the_top_speed():
    assert np.hypot(*decided(room(people(SPOT, speed=3.0))).world.people.velocity[0]) == pytest.approx(2)


@pytest.mark.parametrize(
    ("spacing", "flows"), [({}, (2.6, 3.6)), ({"personal_space": 0.35, "time_gap": 0.7}, (1, 2.2))]
)
def test_personal_space_lowers_the_flow_through_a_narrow_door_and_nobody_overlaps(spacing, flows):
    hall = floor(
        box(0, 0, 8, 8), exits={"door": [[8, 3.5], [8, 4.5]]}, crowds=[{"polygon": box(0, 0, 8, 8), "count": 80}]
    )
    watched = run(scenario(hall, movement={"type": "steering", **spacing}), every=5)
    assert flows[0] < 60 / np.ptp(watched.crossings("door")[10:71]) < flows[1]
    closest = min(pdist(frame.position[frame.state <= 2]).min(initial=1.0) for frame in watched.frames)
    assert closest > 0.3


def test_opposite_streams_pass_each_other_in_a_narrow_corridor():
    exits = {"east": [[14, 0], [14, 1.2]], "west": [[0, 0], [0, 1.2]]}
    crowds = [{"polygon": box(x, 0, x + 5, 1.2), "count": 8, "exit": way} for x, way in ((1, "east"), (8, "west"))]
    assert run(scenario(floor(box(0, 0, 14, 1.2), exits=exits, crowds=crowds), movement="steering")).time < 120


def test_doubtful_settings_get_a_warning_that_names_them():
    def warnings(check, plan):
        return " ".join(problem.message for problem in check.problems(build_layout(plan)))

    assert warnings(steering, room(people(SPOT))) == warnings(knowledge, room(people(SPOT, role="guide"))) == ""
    assert "escaping_angle to 90" in warnings(steering, room(people(SPOT), escaping_angle=10))
    assert "cohering_angle makes paths" in warnings(steering, room(people(SPOT), cohering_angle=80))
    assert "know no exit" in warnings(knowledge, room(people(SPOT, role="guide", knows=[])))
    assert "20 m apart" in warnings(knowledge, room(people(SPOT, [30, 20.5], pairs=True)))
    wide = room(people(SPOT, [11, 20.5], pairs=True, radius=0.45), companions={"comfort_distance": 1})
    assert "Raise model.companions.comfort_distance" in warnings(knowledge, wide)
