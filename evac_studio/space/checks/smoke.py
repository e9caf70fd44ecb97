"""What keeps smoke from being worked out, and the plans for which a zone model does not hold."""

import math
from collections.abc import Iterator
from pathlib import Path

import shapely

from evac_studio.errors import InputError
from evac_studio.phrases import all_of
from evac_studio.scenario.building import Floor
from evac_studio.scenario.fire import USUAL_INTENSITY, Fire
from evac_studio.scenario.shapes import Named
from evac_studio.scenario.smoke import Fds, Zones
from evac_studio.space.checks.places import about, inside, spoken
from evac_studio.space.geometry.layout import Layout
from evac_studio.space.problems import Problem
from evac_studio.space.smoke.ceilings import ceiling_heights
from evac_studio.space.smoke.room_names import room_surfaces
from evac_studio.space.smoke.vents import window_vents
from evac_studio.space.smoke.voids import find_voids
from evac_studio.space.smoke.zones import SENSOR_REACH, Zoning, find_zones, stops_smoke
from evac_studio.space.topology.topology import Topology
from evac_studio.storage.fds.case import read_case
from evac_studio.storage.fds.quantities import usable_slices

# The laws were tested for fires of up to so many kW. A room that is higher than so many metres is taken for an atrium.
_LARGEST_FIRE, _HIGHEST_ROOM = 16_000.0, 10.0
# So is one with a gallery that is higher than this.
_TWO_STOREYS = 4.5
# A room is taken for a tunnel if it is so many times as long as it is high, and as it is wide.
_TUNNEL_BY_HEIGHT, _TUNNEL_BY_WIDTH = 35.0, 10.0
# Flames and heat release contradict each other if the areas that they burn differ by more than this factor, when the
# fire has reached its peak or this many seconds.
_CONTRADICTION, _COMPARED_AT = 100.0, 300.0


def problems(topology: Topology) -> Iterator[Problem]:
    layout, smoke = topology.layout, topology.layout.scenario.model.smoke
    for floor, ceiling in zip(layout.scenario.floors, ceiling_heights(layout), strict=False):
        if smoke or floor.height:
            yield from _above_ceiling(floor, floor.height or (ceiling if isinstance(smoke, Zones) else math.inf))
    yield from _sensors(layout)
    if isinstance(smoke, Fds):
        yield from _fds_files(smoke)
    if isinstance(smoke, Zones) and topology.rooms.total:
        zoning = find_zones(topology)
        yield from _fires(layout)
        yield from _windows(zoning)
        yield from _guessed_ceilings(zoning)
        yield from _beyond_the_model(zoning)


def _above_ceiling(floor: Floor, ceiling: float) -> Iterator[Problem]:
    tops: list[tuple[str, str, Named, float]] = [("doors", "Door", each, each.height or 0.0) for each in floor.doors]
    tops += [("exits", "Exit", each, each.height or 0.0) for each in floor.exits]
    others = [("windows", "Window", each, each.sill + each.height) for each in floor.windows]
    sensors = [("sensors", "Sensor", each, each.height) for each in floor.sensors]
    fires = [("fires", "The base of fire", each, each.base_height) for each in floor.fires]
    for kind, title, item, top in (*tops, *others, *sensors, *fires):
        if top > ceiling + 1e-6:
            message = (
                f"{title} '{item.id}' reaches {top:g} m, higher than the ceiling of floor '{floor.id}' at "
                f"{ceiling:g} m. Lower it, or set the floor's height."
            )
            yield about("error", message, floor.id, kind, item)


def _sensors(layout: Layout) -> Iterator[Problem]:
    for index, shape in enumerate(layout.floors):
        if not shape.floor.sensors:
            continue
        if not layout.scenario.model.smoke:
            message = (
                f"Sensor '{shape.floor.sensors[0].id}' measures nothing and raises no alarm without smoke. "
                "Choose a source of smoke in the model's settings."
            )
            yield about("warning", message, shape.floor.id, "sensors", shape.floor.sensors[0])
            return
        flights = (flight.footprint for flight in layout.flights if index in flight.floors)
        ceiling = ceiling_heights(layout)[index]
        solids = (
            ring
            for ring, each in zip(shape.obstacles, shape.floor.obstacles, strict=True)
            if stops_smoke(each, ceiling)
        )
        air = shapely.union_all([shape.slab - shapely.union_all([shape.walls.solid, *solids]), *flights])
        for sensor in shape.floor.sensors:
            if not shapely.dwithin(air, shapely.Point(layout.local(sensor.position)), 0.99 * SENSOR_REACH):
                message = (
                    f"Sensor '{sensor.id}' at {spoken(sensor.position)} lies off floor '{shape.floor.id}'. "
                    "Move it into a room."
                )
                yield about("error", message, shape.floor.id, "sensors", sensor)


def _fds_files(smoke: Fds) -> Iterator[Problem]:
    if not smoke.path:
        yield Problem("error", "model.smoke.path is empty. Choose the .smv file of the FDS case.")
        return
    try:
        usable_slices(read_case(Path(smoke.path)))
    except InputError as error:
        yield Problem("error", str(error))


def _fires(layout: Layout) -> Iterator[Problem]:
    if not any(floor.fires for floor in layout.scenario.floors):
        yield Problem("warning", "The plan has no fire, so there will be no smoke to judge it by. Add a fire.")
    for floor in layout.scenario.floors:
        for fire in floor.fires:
            for message in filter(None, (_contradiction(fire), _too_large(fire))):
                yield about("warning", message, floor.id, "fires", fire)


def _contradiction(fire: Fire) -> str | None:
    """A front that stays put is a burner of any size. One that spreads should burn about as much as is released."""
    age = max(min(fire.climax[0], _COMPARED_AT), 60.0)
    kilowatts = fire.climax[1] if fire.climax[0] <= age else float(fire.power(fire.starts_at + age))
    burning, needed = math.pi * (fire.spread_speed * age) ** 2, kilowatts / USUAL_INTENSITY
    if not burning or needed / _CONTRADICTION <= burning <= needed * _CONTRADICTION:
        return None
    return (
        f"Fire '{fire.id}' spreads over {burning:,.1f} m² in {age:.0f} s, but its heat release of {kilowatts:,.0f} kW "
        f"is that of about {needed:,.1f} m². Smoke follows the heat release alone. Set its spread speed to about "
        f"{math.sqrt(needed / math.pi) / age:.2g} m/s, or change its growth."
    )


def _too_large(fire: Fire) -> str | None:
    message = (
        f"Fire '{fire.id}' reaches {fire.climax[1] / 1000:,.0f} MW, and the zone model's laws were tested up to "
        f"{_LARGEST_FIRE / 1000:.0f} MW. Do not rely on times after it has passed that."
    )
    return message if fire.climax[1] > _LARGEST_FIRE else None


def _windows(zoning: Zoning) -> Iterator[Problem]:
    for index, floor in enumerate(zoning.topology.layout.scenario.floors):
        for window in floor.windows:
            if not window_vents(zoning, index, window):
                message = (
                    f"Window '{window.id}' lies on no wall of a room, so it opens nothing. "
                    "Move it onto a wall or the outline."
                )
                yield about("warning", message, floor.id, "windows", window)


def _guessed_ceilings(zoning: Zoning) -> Iterator[Problem]:
    floors = zoning.topology.layout.scenario.floors
    if guessed := [
        (floor, ceiling) for floor, ceiling in zip(floors, zoning.ceilings, strict=False) if not floor.height
    ]:
        names = all_of([f"'{floor.id}'" for floor, _ in guessed[:3]]) + (" and more" if len(guessed) > 3 else "")
        message = (
            f"No ceiling height is set for {names}, so a low one of {guessed[0][1]:g} m is taken, which smoke fills "
            "soon. Set each floor's height."
        )
        yield Problem("warning", message, guessed[0][0].id, ("floors", guessed[0][0].id))


def _beyond_the_model(zoning: Zoning) -> Iterator[Problem]:
    layout, remedy = zoning.topology.layout, "Check the result with FDS."

    def warning(floor: int, shape: shapely.Geometry, kind: str, fault: str) -> Problem:
        name, place = layout.surface_ids[floor], inside(layout, shape)
        message = (
            f"The space at {spoken(place)} on floor '{name}' is {kind}, where a zone model does not hold: "
            f"{fault}. {remedy}"
        )
        return Problem("warning", message, name, ("floors", name), place)

    rooms = [
        (floor, room)
        for floor, room in zip(room_surfaces(zoning).tolist(), zoning.rooms, strict=True)
        if floor < len(layout.floors)
    ]
    atria = [(floor, room) for floor, room in rooms if zoning.ceilings[floor] > _HIGHEST_ROOM]
    voids, vents = find_voids(zoning)
    atria += [(void.floor, void.shape) for void in voids]
    under_galleries = (vent.first for vent in vents if not vent.is_level and vent.second < len(zoning.shapes))
    high = (zone for zone in under_galleries if zoning.ceilings[zoning.surface[zone]] > _TWO_STOREYS)
    atria += [(int(zoning.surface[zone]), zoning.shapes[zone]) for zone in high]
    for floor, shape in atria[:1]:
        yield warning(floor, shape, "an atrium", "smoke may cool, and hang below the ceiling or spill over balconies")
    for floor, room in rooms:
        length, width = room.convex_hull.length / 2, 2 * room.area / room.length
        if length > max(_TUNNEL_BY_HEIGHT * zoning.ceilings[floor], _TUNNEL_BY_WIDTH * width):
            yield warning(floor, room, "as long as a tunnel", "far from the fire smoke cools and sinks")
            return
