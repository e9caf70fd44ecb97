import numpy as np
import pytest

from evac_studio.simulation.hazards.fire import Fire
from evac_studio.simulation.hazards.spread import ignitions
from evac_studio.space.fields import UNREACHED, Marcher
from evac_studio.space.geometry.layout import build_layout
from evac_studio.space.rasters.raster import centres
from evac_studio.space.terrain import build_terrain
from evac_studio.space.topology.topology import build_topology
from tests.plans import box, floor, run, scenario, stair


def burn(*floors, until, stairs=(), seed=1):
    terrain = build_terrain(build_topology(build_layout(scenario(*floors, stairs=stairs, seed=seed))))
    fire = Fire(terrain, Marcher(terrain.raster), terrain.layout.scenario.run.seed)
    fire.update(20 * until)
    return fire, centres(terrain.raster), terrain


def plain_automaton(ticks, generator):
    """The paper's rule, tick by tick, on a square of cells."""
    burning = np.zeros((2 * ticks + 3,) * 2, dtype=bool)
    burning[ticks + 1, ticks + 1] = True
    for _ in range(ticks):
        sparks = [
            np.roll(burning, step, axis) & (generator.random(burning.shape) < chance)
            for axis, chance in ((0, 0.7), (1, 0.6))
            for step in (1, -1)
        ]
        burning |= np.any(sparks, axis=0)
    return np.argwhere(burning) - (ticks + 1)


def test_the_spread_matches_the_plain_automaton():
    _, points, terrain = burn(floor(box(0, 0, 9, 9)), until=0)
    middle = terrain.cells_at(np.array([[4.5, 4.5]]), np.zeros(1))
    generator = np.random.default_rng(1)

    def shape(offsets):
        return len(offsets), *offsets.std(axis=0)

    def ours(key):
        cells, _ = ignitions(terrain.raster.links, middle, np.zeros(1), np.ones(1), key, 15)
        return (points[cells] - points[middle]) / 0.2

    expected = np.mean([shape(plain_automaton(15, generator)) for _ in range(200)], axis=0)
    assert np.mean([shape(ours(key)) for key in range(200)], axis=0) == pytest.approx(expected, rel=0.025)
    assert expected[1] > 1.04 * expected[2]


@pytest.mark.parametrize("speed", [0.05, 0.4])
def test_the_front_moves_at_the_spread_speed_on_average(speed):
    fires = [{"position": [20, 20], "spread_speed": speed, "starts_at": 10}]
    fire, points, _ = burn(floor(box(0, 0, 40, 40), fires=fires), until=10 + round(12 / speed))
    angles = np.linspace(0, 2 * np.pi, 72, endpoint=False)
    reach = ((points[fire.burning] - 20) @ np.array([np.cos(angles), np.sin(angles)])).max(axis=0)
    assert reach.mean() == pytest.approx(12, rel=0.05)
    assert fire.ignition_times[0] == 10


@pytest.mark.parametrize("door", [False, True])
def test_fire_passes_doors_but_no_wall_however_thin(door):
    plan = floor(
        box(0, 0, 10, 6),
        walls=[{"points": [[4, 0], [6.3, 6]], "thickness": 0.01}],
        doors={"door": [[4.92, 2.4], [5.38, 3.6]]} if door else {},
        fires=[{"position": [1, 1], "spread_speed": 1}],
    )
    fire, points, _ = burn(plan, until=60)
    beyond = points[:, 0] > 4 + points[:, 1] * 2.3 / 6
    assert fire.is_burning[~beyond].all()
    assert (fire.is_burning[beyond] == door).all()


def test_fire_climbs_stairs_and_not_through_the_ceiling():
    lower = floor(box(0, 0, 12, 6), id="lower", fires=[{"position": [1, 1], "spread_speed": 0.5}])
    upper = floor(box(0, 0, 12, 6), id="upper", elevation=3)
    flight = stair("stair", "lower", [[4, 2], [4, 4]], "upper", [[9, 2], [9, 4]])
    fire, points, terrain = burn(lower, upper, stairs=[flight], until=100)
    upstairs = terrain.raster.surface[fire.burning] == 1
    assert fire.is_burning.all()
    assert points[fire.burning[upstairs][0]] == pytest.approx([9.1, 3], abs=1)
    assert fire.ignition_times[upstairs][0] > 8 / 0.5 * 0.8


def test_the_threat_predicts_when_places_burn():
    fires = [{"position": [5, 5], "spread_speed": 0.1}, {"position": [55, 15], "spread_speed": 0.3}]
    fire, _, _ = burn(floor(box(0, 0, 60, 20), fires=fires), until=30)
    predicted = fire.threat()
    assert (predicted[fire.burning] == 0).all()
    fire.update(20 * 90)
    later = fire.ignition_times > 50
    assert np.median(predicted[fire.burning[later]] / (fire.ignition_times[later] - 30)) == pytest.approx(1, abs=0.2)


def test_nothing_is_threatened_before_the_fire_starts():
    fire, _, _ = burn(floor(box(0, 0, 10, 10), fires=[{"position": [5, 5], "starts_at": 20}]), until=19)
    assert fire.burning.size == 0
    assert (fire.threat() >= UNREACHED).all()


@pytest.mark.parametrize("movement", ["headway", "social_force", "steering", "grid"])
def test_flames_beside_a_door_do_not_press_the_route_into_its_far_jamb(movement):
    plan = floor(
        box(0, 0, 15, 8),
        walls=[[[12.1, 0], [12.1, 8]]],
        doors={"door": [[12.1, 3], [12.1, 4.94]]},
        exits={"out": [[15, 3], [15, 4.2]]},
        crowds=[{"polygon": box(6, 0, 9, 8), "count": 5}],
        fires=[{"position": [11.74, 3.13], "spread_speed": 0}],
    )
    assert run(scenario(plan, movement=movement, max_time=30)).outcomes == {"evacuated": 5}


def test_whoever_is_cornered_by_flames_that_do_not_spread_is_confined():
    crowds, fires = [{"positions": [[0.25, 0.25]]}], [{"position": [0.5, 0.5], "spread_speed": 0}]
    fires += [{"position": place, "spread_speed": 0} for place in ([0.5, 0.3], [0.3, 0.5], [0.5, 0.1], [0.1, 0.5])]
    watched = run(scenario(floor(box(0, 0, 6, 4), exits={"out": [[6, 1], [6, 2]]}, crowds=crowds, fires=fires)))
    assert (watched.record.status, watched.outcomes) == ("complete", {"confined": 1})
