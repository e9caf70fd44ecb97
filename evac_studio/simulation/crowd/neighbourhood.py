"""Finding the people near somebody, and never through a wall or a floor."""

import math
from typing import NamedTuple

import numpy as np

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, inlined, kernel, unsigned, wide
from evac_studio.simulation.crowd.people import TRAPPED, People
from evac_studio.space.barriers import BEYOND, KIND, REACH, Barriers, nearby, nearest_distance, trace
from evac_studio.space.boundaries import PORTAL, THRESHOLD

_BIN_WIDTH = 0.35
# A row's number holds its surface above this many bits. A prime keeps equal storeys from sharing their bins.
_ROW_BITS, _SURFACE_STRIDE = 15, 7919


@bundle
class Bins(NamedTuple):
    """People sorted into hashed rows of bins, so that memory follows the crowd and not the site.

    A row's bins are consecutive in `starts`. The arrays from `person` on are in sorted order; `clearance` is
    the distance to the nearest wall or stair end, by person.
    """

    west: float
    rows_per_metre: float
    columns: int
    mask: int
    starts: Indices
    clearance: Floats
    person: Indices
    row: Indices
    x: Floats
    y: Floats


def empty_bins(barriers: Barriers, count: int, radius: float = 1.0) -> Bins:
    """They serve any search, but best one within about `radius`."""
    west, east = (extreme(barriers.shape[:, 0], initial=0.0) for extreme in (np.min, np.max))
    columns = math.ceil((east - west) / _BIN_WIDTH) + 1
    size = 1 << (8 * count).bit_length()
    starts = np.zeros(size + columns + 2, dtype=np.int32)
    indices, floats = np.zeros((2, count), dtype=np.int32), np.zeros((3, count))
    return Bins._make((float(west), 1 / radius, columns, size - 1, starts, floats[0], *indices, *floats[1:]))


@inlined
def _row_of(bins: Bins, surface: int, y: float) -> int:
    return (surface << _ROW_BITS) + math.floor(y * bins.rows_per_metre)


@inlined
def _row_start(bins: Bins, row: int) -> int:
    return (row * (bins.columns | 1) + (row >> _ROW_BITS) * _SURFACE_STRIDE) & bins.mask


@inlined
def _column_of(bins: Bins, x: float) -> int:
    return min(max(int((x - bins.west) / _BIN_WIDTH), 0), bins.columns - 1)


@inlined
def _bin_of(bins: Bins, row: int, x: float) -> int:
    return unsigned(_row_start(bins, row) + _column_of(bins, x))


@kernel
def sort_into_bins(bins: Bins, persons: Indices, people: People, barriers: Barriers, passable: Flags) -> None:
    """Replace the content of `bins` by `persons`, where they stand now."""
    starts = bins.starts
    starts[:] = 0
    for listed in persons:
        person = unsigned(listed)
        x, y, surface = people.position[person, 0], people.position[person, 1], people.surface[person]
        starts[_bin_of(bins, _row_of(bins, surface, y), x) + 2] += 1
        bins.clearance[person] = nearest_distance(barriers, passable, 1 << PORTAL, surface, x, y)
    total = np.int32(0)
    for index in range(len(starts)):
        total += starts[index]
        starts[index] = total
    for listed in persons:
        person = unsigned(listed)
        x, y = people.position[person, 0], people.position[person, 1]
        row = _row_of(bins, people.surface[person], y)
        cursor = _bin_of(bins, row, x) + 1
        slot = starts[cursor]
        starts[cursor] += 1
        bins.person[slot], bins.row[slot], bins.x[slot], bins.y[slot] = person, row, x, y


@kernel
def people_within(
    bins: Bins, people: People, barriers: Barriers, passable: Flags, person: int, radius: float, found: Indices
) -> int:
    """Fill `found` with those whom `person` has in plain view within `radius`, and return their number.

    If `found` is too short, its length is returned. Across the end of a stair, only those are found whose
    surface is within `REACH` of the person.
    """
    x, y, surface = people.position[person, 0], people.position[person, 1], people.surface[person]
    count = _gather(bins, surface, person, x, y, radius, found, 0)
    first, last = nearby(barriers, surface, x, y)
    for index in range(first, last):
        beyond = barriers.role[barriers.listed[index], BEYOND]
        for earlier in range(first, index if beyond >= 0 else first):
            if barriers.role[barriers.listed[earlier], BEYOND] == beyond:
                beyond = -1
        if beyond >= 0:
            count = _gather(bins, beyond, person, x, y, radius, found, count)
    if count == len(found) or (first == last and radius <= REACH):
        return count
    kept = 0
    for listed in found[:count]:
        other = unsigned(listed)
        other_x, other_y = people.position[other, 0], people.position[other, 1]
        # Two circles without walls in them cover the line between their centres, which saves tracing it.
        clear = (other_x - x) ** 2 + (other_y - y) ** 2 < (bins.clearance[person] + bins.clearance[other]) ** 2
        if (clear and people.surface[other] == surface) or _in_view(people, barriers, passable, person, other):
            found[kept] = other
            kept += 1
    return kept


@inlined
def _in_view(people: People, barriers: Barriers, passable: Flags, person: int, other: int) -> bool:
    """Somebody who has just left is still seen through the exit."""
    x, y, surface = people.position[person, 0], people.position[person, 1], wide(people.surface[person])
    other_x, other_y = people.position[other, 0], people.position[other, 1]
    reached, blocker, _ = trace(barriers, passable, wide(-1), surface, x, y, other_x, other_y)
    through_exit = blocker >= 0 and barriers.role[blocker, KIND] == THRESHOLD and people.state[other] > TRAPPED
    return reached == people.surface[other] and (blocker < 0 or through_exit)


@inlined
def _gather(
    bins: Bins, surface: int, person: int, x: float, y: float, radius: float, found: Indices, count: int
) -> int:
    west, east = _column_of(bins, x - radius), _column_of(bins, x + radius) + 1
    persons, rows, xs, ys = bins.person, bins.row, bins.x, bins.y
    for row in range(_row_of(bins, surface, y - radius), _row_of(bins, surface, y + radius) + 1):
        first, last = unsigned(_row_start(bins, row) + west), unsigned(_row_start(bins, row) + east)
        for slot in range(unsigned(bins.starts[first]), unsigned(bins.starts[last])):
            # Written whether wanted or not, which spares the processor a branch that it cannot predict.
            found[unsigned(min(count, len(found) - 1))] = persons[slot]
            near = (xs[slot] - x) ** 2 + (ys[slot] - y) ** 2 < radius * radius
            count += near & (rows[slot] == row) & (persons[slot] != person)
    return min(count, len(found))
