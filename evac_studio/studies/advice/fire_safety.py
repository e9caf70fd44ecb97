"""Changes that buy time from smoke: self-closing doors, and a detector in the room of the fire."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from evac_studio.scenario.building import Door
from evac_studio.scenario.smoke import Zones
from evac_studio.space.checks.places import spoken
from evac_studio.space.smoke.zones import SENSOR_REACH, Zoning
from evac_studio.studies.advice.changes import Change, Changes, Edit
from evac_studio.studies.advice.sites import Site

# Fittings, which are less than any building work.
_SIZE = 0.1
# In metres: a door within the first of a room opens on it, and a detector hangs by the second below the ceiling.
_ON_ROOM, _BELOW_CEILING = 0.4, 0.05
_MOST_SINGLY = 2


def _fire_zones(sites: Sequence[Site], zoning: Zoning) -> Iterator[tuple[Site, int]]:
    for site in sites:
        for fire in site.floor.fires:
            if (zone := zoning.at(site.index, site.layout.local(fire.position), SENSOR_REACH)) >= 0:
                yield site, zone


def closers(sites: Sequence[Site], zoning: Zoning, worst_room: int | None) -> Iterator[Changes]:
    """All doors of the fire's room, then single doors of it and of the room with the least margin.

    Only the zone model lets doors hold smoke back. They gain nothing in the burning room itself.
    """
    if not isinstance(sites[0].layout.scenario.model.smoke, Zones):
        return
    for site, zone in list(_fire_zones(sites, zoning))[:_MOST_SINGLY]:
        if zoning.room[zone] == worst_room:
            continue
        burning = _open_doors(site, zoning.rooms[zoning.room[zone]])
        near = list(burning)
        if worst_room is not None and zoning.surface[zoning.room.searchsorted(worst_room)] == site.index:
            beside = _open_doors(site, zoning.rooms[worst_room])
            # A door between the two rooms comes first.
            near = sorted(dict.fromkeys(burning + beside), key=lambda door: (door not in burning, door not in beside))
        if len(burning) > 1:
            yield tuple(_closer(site, door) for door in burning)
        yield from ((_closer(site, door),) for door in near[:_MOST_SINGLY])


def _open_doors(site: Site, room: shapely.Geometry) -> list[Door]:
    return [
        door
        for door in site.floor.doors
        if not (door.self_closing or site.is_locked("doors", door.id))
        and room.dwithin(shapely.Point(site.layout.local(door.line).mean(axis=0)), _ON_ROOM)
    ]


def _closer(site: Site, door: Door) -> Change:
    return Change(
        kind="self_closing",
        object=door.id,
        words=f"make door '{door.id}' self-closing",
        size=_SIZE,
        floor=site.floor.id,
        outline=door.line,
        edits=(Edit(kind="doors", id=door.id, floor=site.floor.id, values={"self_closing": True}),),
    )


def detectors(sites: Sequence[Site], zoning: Zoning) -> Iterator[Change]:
    """In the middle of the fire's zone, not over the fire, whose place is only assumed.

    In a plan without detectors the alarm sounds at the start, which no detector improves on.
    """
    if not any(sensor.alarm for site in sites for sensor in site.floor.sensors):
        return
    for site, zone in _fire_zones(sites, zoning):
        shape, height = zoning.shapes[zone], round(zoning.ceilings[site.index] - _BELOW_CEILING, 3)
        fitted = [each for each in site.floor.sensors if each.alarm == "smoke" and each.height > height - _ON_ROOM]
        is_covered = any(shape.intersects(shapely.Point(site.layout.local(each.position))) for each in fitted)
        if is_covered or site.is_locked("sensors", ""):
            continue
        middle = shape.centroid if shape.covers(shape.centroid) else shape.representative_point()
        (position,), name = site.placed(np.array(middle.coords)), site.free_id("new-detector")
        values = {"position": position, "height": height, "alarm": "smoke"}
        yield Change(
            kind="detector",
            object=name,
            words=f"add a smoke detector under the ceiling of floor '{site.floor.id}' at {spoken(position)}",
            size=_SIZE,
            floor=site.floor.id,
            outline=(position,),
            edits=(Edit(kind="sensors", id=name, floor=site.floor.id, values=values, like=""),),
        )
        return
