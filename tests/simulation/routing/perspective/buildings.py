"""Plans with fires, for the tests and the benchmark of routing `perspective`."""

import numpy as np
import shapely

from evac_studio.scenario.files import load
from evac_studio.space.geometry.layout import build_layout
from tests.plans import box, floor, random_building, scenario, stair


def two_wings(routing, perspective, **settings):
    """Twelve people upstairs, between a near stair and a far one, with a fire in a side room on each storey.

    The lower fire will bar the near way just before they pass. The upper one bars the far way soon after that.
    """
    walls = [[[8, 2.5], [32, 2.5]], *([[x, 2.5], [x, 8]] for x in (8, 16, 24, 32))]

    def doors(name):
        return {f"{name}-{x}": [[x - 0.5, 2.5], [x + 0.5, 2.5]] for x in (12, 20, 28)}

    ground = floor(
        box(0, 0, 40, 8),
        id="ground",
        walls=[*walls, [[24, 0], [24, 2.5]]],
        doors=doors("lower"),
        exits={"west": [[14, 0], [15.5, 0]], "east": [[33, 0], [34.5, 0]]},
        fires=[{"position": [12, 5], "spread_speed": 0.2}],
    )
    first = floor(
        box(0, 0, 40, 8),
        id="first",
        elevation=3,
        walls=walls,
        doors=doors("upper"),
        fires=[{"position": [20, 7], "spread_speed": 0.2}],
        crowds=[{"polygon": box(9, 4, 15, 8), "count": 12, "speed": 1.1, "perspective": perspective}],
    )
    stairs = [
        stair("near", "first", [[6.5, 4], [6.5, 5.5]], "ground", [[2, 4], [2, 5.5]]),
        stair("far", "first", [[33.5, 4], [33.5, 5.5]], "ground", [[38, 4], [38, 5.5]]),
    ]
    return scenario(ground, first, stairs=stairs, routing=routing, **settings)


def college(routing, perspective):
    example = load("college")
    floors = [
        each.changed(crowds=[crowd.changed(perspective=perspective) for crowd in each.crowds])
        for each in example.floors
    ]
    return example.changed(floors=floors, model=example.model.changed(routing={"type": routing}))


def burning_building(seed, routing, perspective=0.5, *, most_people=40, **settings):
    """One to three storeys of random rooms, with one to three fires anywhere, some late and some at rest."""
    generator = np.random.default_rng([seed, 1])
    storeys, people = int(generator.integers(1, 4)), int(generator.integers(most_people // 4, most_people))
    floors, stairs = random_building(seed, storeys=storeys, people=people)
    layout = build_layout(scenario(*floors, stairs=stairs))
    for level in generator.integers(storeys, size=generator.integers(1, 4)):
        fire = {
            "position": _anywhere(generator, layout, level),
            "spread_speed": float(generator.choice([0, 0.05, 0.1, 0.2, 0.3])),
            "starts_at": float(generator.choice([0, 0, 5])),
        }
        floors[level].setdefault("fires", []).append(fire)
    delay = {"uniform": [0, float(generator.choice([0, 10]))]}
    for storey in floors:
        storey["crowds"][0] |= {"delay": delay, "perspective": perspective}
    return scenario(*floors, stairs=stairs, routing=routing, seed=seed, max_time=400, **settings)


def crowded_building(seed, routing, perspective):
    """Two storeys of random rooms with two stairs, queues at the doors, and one fire anywhere."""
    generator = np.random.default_rng([seed, 2])
    floors, stairs = random_building(seed, people=60, second_stair=True)
    level = int(generator.integers(2))
    place = _anywhere(generator, build_layout(scenario(*floors, stairs=stairs)), level)
    floors[level]["fires"] = [{"position": place, "spread_speed": generator.uniform(0.1, 0.3)}]
    for storey in floors:
        storey["crowds"][0]["perspective"] = perspective
    return scenario(*floors, stairs=stairs, routing=routing, seed=seed, door_mode="design")


def _anywhere(generator, layout, level):
    room = layout.floors[level].walkable.buffer(-0.4)
    places = generator.uniform(room.bounds[:2], room.bounds[2:], (100, 2))
    return (places[shapely.contains_xy(room, *places.T)][0] + layout.origin).tolist()


def turnabouts(frames):
    """How often each person's course changes by more than 120 degrees from one frame to the next."""
    moves = np.diff([frame.position[:, :2] for frame in frames], axis=0)
    counts, course = np.zeros(moves.shape[1], dtype=int), np.zeros(moves.shape[1:])
    for move in moves:
        length = np.linalg.norm(move, axis=1)
        walked = length > 0.3
        heading = move[walked] / length[walked, None]
        counts[walked] += (heading * course[walked]).sum(axis=1) < -0.5
        course[walked] = heading
    return counts
