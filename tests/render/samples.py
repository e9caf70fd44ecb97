"""A building with one of everything that the view draws."""

from dataclasses import replace

import numpy as np

from evac_studio.render.moment import Extras, Moment
from tests.plans import box, floor, scenario, stair


def two_storeys(**more):
    ground = floor(
        box(0, 0, 20, 10),
        id="ground",
        walls=[[[12, 0], [12, 10]]],
        doors={"middle": [[12, 4], [12, 5.2]]},
        exits={"east": [[20, 4], [20, 6]], "south": {"line": [[9, 0], [10.2, 0]], "closes_at": 5}},
        fires=[{"id": "bin", "position": [17, 9], "spread_speed": 0.15}],
        crowds=[{"id": "staff", "positions": [[3, 2], [7, 3]], "speed": 0.6, "exit": "east"}],
    )
    visitors = {"id": "visitors", "polygon": box(10, 0, 20, 10), "count": 12}
    first = floor(box(0, 0, 20, 10), id="first", elevation=3, crowds=[visitors])
    flight = stair("main", "first", [[2, 7], [2, 8.5]], "ground", [[7, 7], [7, 8.5]])
    return scenario(ground, first, stairs=[flight], **more)


def moment(result, time, extras=None, **changes):
    frame = replace(result.recording.frame_at(time), **changes)
    return Moment(result.stage.layout, result.stage, frame, extras or Extras())


def colour_at(picture, place):
    """Red, green and blue from 0 to 1, where a point in space is drawn."""
    x, y = picture.scene.lens.project(place)[0][0].astype(int)
    return picture.pixels[y, x, :3] / 255


def is_near(colour, wanted, tolerance=0.06):
    return bool(np.abs(colour - np.asarray(wanted[:3])).max() < tolerance)


def tower(storeys=9):
    """Two people on each storey, and a fire at the top."""
    floors = [
        floor(box(0, 0, 12, 8), id=f"level-{level}", elevation=3 * level, crowds=[{"positions": [[1, 4], [1.6, 3]]}])
        for level in range(storeys)
    ]
    floors[0]["exits"] = [{"id": "out", "line": [[12, 3], [12, 5]]}]
    floors[-1]["fires"] = [{"position": [11, 7], "spread_speed": 0}]
    lanes = ((1, 2.2), (5, 6.2))
    stairs = [
        stair(f"to-{level}", f"level-{level + 1}", [[3, y] for y in ys], f"level-{level}", [[8, y] for y in ys])
        for level in range(storeys - 1)
        for ys in [lanes[level % 2]]
    ]
    return scenario(*floors, stairs=stairs)
