"""Walking down a distance field and out through the exit at its bottom."""

import math
from typing import NamedTuple

from evac_studio.kernels.compiler import Flags, Indices, Singles, inlined, kernel, wide
from evac_studio.kernels.prefetch import prefetch, upcoming
from evac_studio.simulation.people import TRAPPED, People
from evac_studio.space.barriers import (
    ALONG_X,
    ALONG_Y,
    FIRST,
    LAST,
    LENGTH,
    Barriers,
    beside,
    offset_from_opening,
    trace,
)
from evac_studio.space.fields import UNREACHED, descent, unit_vector
from evac_studio.space.lattice import TILE
from evac_studio.space.raster import Raster, centre

# Fields start from the cells this near an exit. There people aim at the exit itself.
APPROACH = 0.3
# They aim this far inside its ends, and this far beyond it.
_JAMB_MARGIN = 0.25
_AIM_BEYOND = 0.3


class Ways(NamedTuple):
    """The navigator's fields, a row each. Row `way` uses `links[link_set[way]]`.

    `approach` gives, for a cell just before an exit, that exit's segment, and else -1.
    """

    fields: Singles
    link_set: Indices
    links: Indices
    approach: Indices


@kernel
def exit_distances(
    raster: Raster, barriers: Barriers, everything: Flags, segment: int, cells: Indices, distances: Singles
) -> None:
    """From each cell just before an exit's segment to the part of it that a body can use."""
    for index, cell in enumerate(cells):
        x, y = centre(raster, cell)
        along, left = beside(barriers, segment, x, y)
        distances[index] = UNREACHED
        if left >= 0.0 and left <= APPROACH and -0.1 <= along <= barriers.shape[segment, LENGTH] + 0.1:
            east, north = offset_from_opening(barriers, segment, x, y, _JAMB_MARGIN)
            surface = wide(raster.surface[cell])
            if trace(barriers, everything, wide(-1), surface, x, y, x - 0.99 * east, y - 0.99 * north)[1] < 0:
                distances[index] = math.sqrt(east * east + north * north)


@inlined
def way_direction(
    raster: Raster, barriers: Barriers, ways: Ways, way: int, cell: int, x: float, y: float
) -> tuple[float, float]:
    """The unit vector along one of the navigator's ways, from a point in `cell`."""
    segment = ways.approach[cell]
    if segment < 0 or ways.fields[way, cell] > APPROACH + 0.1:
        return descent(raster, ways.links[ways.link_set[way]], ways.fields[way], cell, x, y)
    return through_exit(barriers, segment, x, y, _JAMB_MARGIN)


@inlined
def through_exit(barriers: Barriers, segment: int, x: float, y: float, margin: float) -> tuple[float, float]:
    """The unit vector from a point just before an exit's segment out through it, `margin` clear of its ends."""
    along, left = beside(barriers, segment, x, y)
    east, north = offset_from_opening(barriers, segment, x, y, margin)
    # From beside the exit, a line through it would meet the jamb. People first walk along to the opening.
    beyond = (
        math.copysign(_AIM_BEYOND, left)
        if barriers.shape[segment, FIRST] <= along <= barriers.shape[segment, LAST]
        else -left
    )
    return unit_vector(
        beyond * barriers.shape[segment, ALONG_Y] - east, -beyond * barriers.shape[segment, ALONG_X] - north
    )


@inlined
def prefetch_around(values: Singles, cell: int) -> None:
    """Within a tile, the cells to the north and south are a row's length away in memory."""
    prefetch(values, cell - TILE)
    prefetch(values, cell)
    prefetch(values, cell + TILE)


@inlined
def prefetch_way(raster: Raster, ways: Ways, way: int, cell: int) -> None:
    if way >= 0:
        prefetch(raster.clearance, cell)
        prefetch(ways.links[ways.link_set[way]], cell)
        prefetch_around(ways.fields[way], cell)


@kernel
def follow_ways(
    first: int, last: int, persons: Indices, people: People, raster: Raster, barriers: Barriers, ways: Ways
) -> None:
    """Point each person along their `way`. Those with none get no direction."""
    for index in range(first, last):
        person, soon = persons[index], upcoming(persons, index)
        prefetch_way(raster, ways, people.way[soon], people.cell[soon])
        prefetch(ways.approach, people.cell[soon])
        way, cell = people.way[person], people.cell[person]
        if people.state[person] > TRAPPED:
            continue
        if way < 0:
            people.direction[person, 0], people.direction[person, 1] = 0.0, 0.0
        elif cell >= 0:
            x, y = people.position[person, 0], people.position[person, 1]
            east, north = way_direction(raster, barriers, ways, way, cell, x, y)
            people.direction[person, 0], people.direction[person, 1] = east, north
