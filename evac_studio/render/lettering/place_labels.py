"""The names of refuges, zones and lifts."""

import numpy as np

from evac_studio.render import palette
from evac_studio.render.lettering.labels import Label, in_sight
from evac_studio.render.lettering.sprites import tag
from evac_studio.render.scene.building import FULL_WALL
from evac_studio.render.scene.fittings import marked_areas
from evac_studio.render.scene.lifts import banks_of
from evac_studio.render.scene.shots import Scene
from evac_studio.scenario.building import Refuge
from evac_studio.space.topology.lift_lobbies import car_size

# Of each storey. More would not be read.
_MOST_AREAS = 30


def place_labels(scene: Scene) -> list[Label]:
    """An area's stands at its edge, where it hides nobody, and only while the area is not much smaller than it."""
    arrangement, layout, scale, labels = scene.arrangement, scene.arrangement.layout, scene.shot.scale, []
    for floor in arrangement.shown_floors:
        for area, colour in marked_areas(layout.floors[floor].floor)[:_MOST_AREAS]:
            text = f"{area.id} · refuge" if isinstance(area, Refuge) and "refuge" not in area.id.lower() else area.id
            sprite, ring = tag(text, 9.5, palette.WHITE, palette.faded(colour, 0.9), scale), layout.local(area.polygon)
            edges = (ring + np.roll(ring, 1, axis=0)) / 2
            nearest_first = edges[np.argsort(edges @ scene.lens.viewpoint.axes[1, :2])[:4]]
            least_scale = 0.5 * sprite.size[0] / float(np.ptp(ring, axis=0).max())
            labels.append(Label(sprite, arrangement.on_floor(nearest_first, floor), least_scale=least_scale))
    for bank in banks_of(arrangement):
        # Behind the cars, so that it hides neither them nor the queue.
        depth = car_size(bank.lift)[1]
        stops = [lobby for lobby in (bank.discharge, *bank.lobbies) if arrangement.shown[lobby.floor]][:3]
        places = [
            arrangement.on_floor(lobby.door.mean(axis=0) - depth * lobby.outward, lobby.floor, FULL_WALL)
            for lobby in stops
        ]
        sprite = tag(bank.lift.id, 9.5, palette.WHITE, palette.LIFT, scale)
        labels.append(Label(sprite, np.reshape(places, (-1, 3)), ((0.5, 1.2),)))
    return in_sight(labels, arrangement, scene.lens)
