import numpy as np
import pytest

from evac_studio.simulation.engine import Simulation
from evac_studio.simulation.knowledge.awareness import LOST
from tests.plans import box, floor, random_building, run, scenario, stair

EXIT = {"east": [[20, 9], [20, 11]]}


def lost(*positions, **rest):
    return {"positions": list(positions), "knows": [], "speed": 1.25, **rest}


@pytest.mark.parametrize("seed", [1, 2, 3, 4])
def test_a_lone_person_walks_straight_to_a_wall_and_follows_it_one_way_to_the_exit(seed):
    plan = scenario(floor(box(0, 0, 20, 20), exits=EXIT, crowds=[lost([8, 10])]), perception={"radius": 2}, seed=seed)
    watched = run(plan, every=10)
    track = watched.track(0)[:, :2]
    from_wall = np.minimum(track, 20 - track).min(axis=1)
    arrival = int(np.argmax(from_wall < 2))
    steps = np.diff(track[:arrival], axis=0)
    assert np.linalg.norm(steps.sum(axis=0)) == pytest.approx(np.linalg.norm(steps, axis=1).sum(), rel=1e-3)
    assert from_wall[arrival:].max() < 2.1
    bearing = np.unwrap(np.arctan2(*(track[arrival + 4 : -4] - 10).T))
    assert abs(bearing[-1:] - bearing[:1]).sum() == pytest.approx(np.abs(np.diff(bearing)).sum(), abs=0.02)
    assert watched.outcomes == {"evacuated": 1}


@pytest.mark.parametrize(("weight", "joins"), [(0.2, True), (0.0, False)])
def test_the_lost_go_with_those_they_see(weight, joins):
    ring = [[20 + 1.5 * np.cos(angle), 20 + 1.5 * np.sin(angle)] for angle in np.arange(6)]
    crowds = [lost([20, 20]), {"positions": ring, "speed": 1.25}]
    perception = {"communication": False, "herding_weight": weight}
    hall = floor(box(0, 0, 60, 40), exits={"east": [[60, 15], [60, 25]]}, crowds=crowds)
    simulation = Simulation(scenario(hall, perception=perception, seed=2))
    for _ in range(30):
        simulation.advance()
    assert (simulation.world.people.direction[0, 0] > 0.9) == joins


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_nobody_circles_an_island_for_ever(seed):
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    island = (10 + 3 * np.column_stack([np.cos(angles), np.sin(angles)])).tolist()
    hall = floor(box(0, 0, 20, 20), exits=EXIT, obstacles=[island], crowds=[lost([6, 10])])
    assert run(scenario(hall, perception={"radius": 2}, seed=seed), every=20).time < 150


@pytest.mark.parametrize(
    ("seed", "movement", "perception"),
    [
        (1, "headway", {"radius": 2}),
        (2, "social_force", {"communication": False}),
        (3, "steering", {}),
        (4, "grid", None),
    ],
)
def test_a_building_full_of_lost_people_empties(seed, movement, perception):
    floors, stairs = random_building(seed, storeys=3, people=6)
    for storey in floors:
        storey["crowds"][0]["knows"] = []
    watched = run(scenario(*floors, stairs=stairs, movement=movement, perception=perception), every=20)
    assert watched.outcomes == {"evacuated": 18}
    assert np.isfinite(watched.record.columns["exit_known_time"]).all()


@pytest.mark.parametrize("elevation", [3, -3])
def test_a_stair_toward_the_exits_storey_is_taken_at_first_sight(elevation):
    ground = floor(box(0, 0, 20, 20), id="ground", exits=EXIT)
    other = floor(box(0, 0, 20, 20), id="other", elevation=elevation, crowds=[lost([8, 10])])
    flight = stair("flight", "other", [[10, 9], [10, 11]], "ground", [[15, 9], [15, 11]])
    assert run(scenario(ground, other, stairs=[flight], perception={}), every=20).crossings("flight")[0] < 15


@pytest.mark.parametrize("mishap", ["shuts", "burns"])
def test_whoever_loses_their_only_known_exit_searches_for_another(mishap):
    exits = {"east": {"line": EXIT["east"], "closes_at": 2 if mishap == "shuts" else None}, "west": [[0, 2], [0, 4]]}
    fires = [{"position": [19.8, 10], "spread_speed": 0.15}] * (mishap == "burns")
    crowd = {"positions": [[6, 12]], "knows": ["east"], "speed": 1.25, "delay": 8}
    hall = floor(box(0, 0, 20, 20), exits=exits, fires=fires, walls=[[[3, 0], [3, 8]]], crowds=[crowd])
    watched = run(scenario(hall), every=5)
    assert any(frame.traits["knowledge"][0] == LOST for frame in watched.frames)
    assert watched.record.exit.tolist() == [1]
    assert watched.record.series["lost_people"].max() == 1


def test_the_told_do_not_circle_where_walls_pull_as_hard_as_their_memory():
    floors, stairs = random_building(4, people=20)
    for storey in floors:
        storey["crowds"] = [storey["crowds"][0] | {"knows": []}, storey["crowds"][0] | {"count": 8}]
    assert run(scenario(*floors, stairs=stairs, perception={"radius": 1}), every=50).outcomes == {"evacuated": 56}


def test_without_memory_a_wall_leads_the_told_away_from_the_exit_in_the_dark():
    def strays(memory):
        crowds = [{"positions": [[19.4, y + 1]], "speed": 0.01, "delay": 99} for y in (3, 15)]
        crowds += [lost([18.8, 3.2], [18.8, 16.8], speed=2)]
        hall, perception = floor(box(0, 0, 20, 20), exits=EXIT, crowds=crowds), {"radius": 2, "memory": memory}
        plans = (scenario(hall, perception=perception, seed=seed, max_time=12) for seed in range(1, 7))
        return sum(2 - Simulation(plan).run().outcomes["evacuated"] for plan in plans)

    assert strays(memory=True) == 0 < strays(memory=False)
