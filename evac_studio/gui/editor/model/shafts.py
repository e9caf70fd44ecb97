"""Where the plan shows a lift's cars: where the engine will put them."""

from functools import lru_cache

import numpy as np

from evac_studio.gui.editor.model.outlines import Segment, Shaft, between, tidy
from evac_studio.scenario.building import Floor
from evac_studio.scenario.lifts import Lift, LiftStop
from evac_studio.scenario.scenario import Scenario
from evac_studio.scenario.shapes import Named
from evac_studio.space.geometry.layout import build_layout
from evac_studio.space.topology.lift_lobbies import Lobby, car_corners, lobbies

# Only solids within so many metres of the door can close a shaft behind it.
_SURROUNDINGS = 8.0


def shaft(lift: Lift, floor: Floor, door: Segment) -> Shaft:
    x, y = between(*door)

    def is_near(item: Named) -> bool:
        xs, ys = zip(*item.vertices(), strict=True)
        return max(min(xs) - x, x - max(xs), min(ys) - y, y - max(ys)) <= _SURROUNDINGS

    near = {kind: tuple(filter(is_near, getattr(floor, kind))) for kind in ("walls", "doors", "obstacles")}
    lobby = _lobby(Floor(areas=floor.areas).model_copy(update=near), door)
    cars = tuple(tuple(map(tidy, corners)) for corners in car_corners(lift, lobby))
    return Shaft.model_construct(id=lift.id, line=door, cars=cars)


@lru_cache(maxsize=64)
def _lobby(surroundings: Floor, door: Segment) -> Lobby:
    """In the scenario's coordinates. Most edits leave the surroundings as they were."""
    layout = build_layout(Scenario.model_construct(floors=(surroundings,)))
    stop = LiftStop(floor=surroundings.id, line=door)
    return lobbies(layout, Lift.model_construct(stops=(stop,), discharge=stop.floor))[0]._replace(door=np.array(door))
