"""Which floors are storeys, and which stairs and landings belong in a storey's picture."""

from evac_studio.scenario.landings import landings as landing_floors
from evac_studio.space.geometry.layout import Flight, Layout


def storeys(layout: Layout) -> list[int]:
    """The floors from the lowest up, without the bare landings between flights."""
    kept = set(range(len(layout.floors))) - landings(layout)
    return sorted(kept, key=lambda index: (layout.floors[index].floor.elevation, index))


def landings(layout: Layout) -> set[int]:
    """The floors that are only small platforms between flights."""
    found = landing_floors(layout.scenario)
    return {index for index, shape in enumerate(layout.floors) if shape.floor.id in found}


def flights_of(layout: Layout, floor: int) -> list[Flight]:
    return [flight for flight in layout.flights if floor in flight.floors]


def landings_of(layout: Layout, floor: int) -> list[int]:
    """The landings one flight away from a floor."""
    reached = {end for flight in flights_of(layout, floor) for end in flight.floors}
    return sorted(reached & landings(layout) - {floor})


def floor_name(layout: Layout, surface: int) -> str:
    """A floor's id, or for a flight those of the two that it joins, the upper first."""
    if surface < len(layout.floors):
        return layout.floors[surface].floor.id
    ends = [layout.floors[index].floor for index in layout.flights[surface - len(layout.floors)].floors]
    return " – ".join(floor.id for floor in sorted(ends, key=lambda floor: -floor.elevation))


def surfaces_of(layout: Layout, floor: int) -> list[int]:
    """The surfaces that a floor's picture shows: itself, and the flights and landings next to it."""
    first = len(layout.floors)
    flights = [first + index for index, flight in enumerate(layout.flights) if floor in flight.floors]
    return [floor, *landings_of(layout, floor), *flights]


def alike(layout: Layout) -> list[list[int]]:
    """The storeys in groups that have the same plan, as the upper floors of a tower do."""
    groups: dict[object, list[int]] = {}
    for index in storeys(layout):
        shape = layout.floors[index]
        floor = shape.floor
        drawn = (*floor.doors, *floor.exits, *floor.counters, *floor.fires, *floor.crowds, *floor.zones, *floor.refuges)
        stops = tuple(stop.line for lift in layout.scenario.lifts for stop in lift.stops if stop.floor == floor.id)
        # Exits are labelled, so floors that have any are never taken for each other.
        key = (shape.walkable.normalize().wkb, tuple(item.vertices() for item in drawn), floor.exits, stops)
        groups.setdefault(key, []).append(index)
    return list(groups.values())
