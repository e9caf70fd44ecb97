"""Distance fields smoothed into currents, which fill the width of bends and doors instead of meeting at a corner."""

import numpy as np

from evac_studio.kernels.compiler import Floats, Indices, Singles, inlined, kernel, single
from evac_studio.kernels.prefetch import prefetch, upcoming
from evac_studio.simulation.people import People
from evac_studio.simulation.routing.following import APPROACH, Ways, prefetch_around, prefetch_way
from evac_studio.space.fields import UNREACHED, cell_descent, descent, unit_vector
from evac_studio.space.raster import NORTH, Raster

# Over-relaxed sweeps settle the long waves; the last, plain ones remove the ripple that they leave.
_SWEEPS, _PLAIN_SWEEPS, _OVER_RELAXATION = 70, 4, 1.945
# Numbers of neighbours, and the seconds in which people adapt to them.
ALONE, _CROWD, _DENSE, _THRONG = 2.0, 7.0, 12.0, 30.0
_ADAPTING = 1.0
# The cosines below which a person is not on their way at all, and at which the current opposes the way.
_ON_THE_WAY, _OPPOSED = 0.8, -0.7
_FLAME_DISTANCE = 3.0
# Neighbouring cells whose directions part by more than this lie on two sides of a ridge.
_RIDGE = 0.25


@kernel
def find_sides(
    links: Indices, distance: Singles, cells: Indices, coupling: float, sides: Indices, gain: Singles
) -> None:
    """For each of `cells`, the neighbours that it is smoothed with, and itself in place of any other.

    Nothing is smoothed across a ridge, where ways part: the current must not lead to another door than the way does.
    """
    for index, cell in enumerate(cells):
        east, north = cell_descent(links, distance, cell)
        count = 0
        for side in range(4):
            other = links[cell, side]
            sides[index, side] = cell
            if other >= 0 and distance[other] < UNREACHED:
                other_east, other_north = cell_descent(links, distance, other)
                parting = (other_east - east if side < NORTH else other_north - north) * (1 - 2 * (side & 1))
                if parting < _RIDGE:
                    sides[index, side] = other
                    count += 1
        gain[index] = 1.0 / (1.0 + coupling * count)


@kernel
def smooth(cells: Indices, sides: Indices, gain: Singles, distance: Singles, coupling: float, current: Singles) -> None:
    """Solve current - coupling * laplacian(current) = distance on `cells`, listed as the black squares of a
    chessboard and then the white ones, so that no update has to wait for the one before."""
    for sweep in range(_SWEEPS + _PLAIN_SWEEPS):
        relaxation = single(_OVER_RELAXATION if sweep < _SWEEPS else 1.0)
        for index, cell in enumerate(cells):
            here, pull = current[cell], 0.0
            for side in range(4):
                pull += current[np.uint32(sides[index, side])]
            current[cell] = here + relaxation * gain[index] * (distance[cell] - here + coupling * (pull - 4.0 * here))


@inlined
def _crowding_after(crowding: float, neighbours: int, tick: float) -> float:
    """From 0 for somebody alone through 1 in a crowd to 2 in a throng, which swings out wider than the current."""
    in_crowd = min(max((neighbours - ALONE) / (_CROWD - ALONE), 0.0), 1.0)
    in_throng = min(max((neighbours - _DENSE) / (_THRONG - _DENSE), 0.0), 1.0)
    return crowding + tick / _ADAPTING * (in_crowd + in_throng - crowding)


@kernel
def join_currents(
    first: int,
    last: int,
    persons: Indices,
    people: People,
    neighbours: Indices,
    crowding: Floats,
    raster: Raster,
    ways: Ways,
    current_of_way: Indices,
    currents: Singles,
    flame_distance: Singles,
    tick: float,
) -> None:
    """Bend the directions of those in a crowd from their way toward its current. A lone walker cuts corners."""
    for index in range(first, last):
        person, soon = persons[index], upcoming(persons, index)
        if 0 <= people.way[soon] < len(current_of_way):
            prefetch_way(raster, ways, people.way[soon], people.cell[soon])
            prefetch_around(currents[current_of_way[people.way[soon]]], people.cell[soon])
            prefetch(flame_distance, people.cell[soon])
        share = crowding[person] = _crowding_after(crowding[person], neighbours[person], tick)
        way, cell = people.way[person], people.cell[person]
        if share < 0.01 or way < 0 or way >= len(current_of_way) or cell < 0 or current_of_way[way] < 0:
            continue
        if flame_distance[cell] < _FLAME_DISTANCE or ways.fields[way, cell] <= APPROACH + 0.1:
            continue
        east, north, links = people.direction[person, 0], people.direction[person, 1], ways.links[ways.link_set[way]]
        way_x, way_y = cell_descent(links, ways.fields[way], cell)
        if east * way_x + north * way_y > _ON_THE_WAY:
            x, y = people.position[person, 0], people.position[person, 1]
            flow_x, flow_y = descent(raster, links, currents[current_of_way[way]], cell, x, y)
            share *= min(max(2.0 * (1.0 - (east * flow_x + north * flow_y) / _OPPOSED), 0.0), 1.0)
            east, north = unit_vector(east + share * (flow_x - east), north + share * (flow_y - north))
            people.direction[person, 0], people.direction[person, 1] = east, north
