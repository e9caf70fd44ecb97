"""Following a wall in the dark: section 2.4 of Xue and others, for walls of any shape."""

import math

from evac_studio.kernels.compiler import Flags, Indices, inlined, kernel, wide
from evac_studio.space.barriers import ALONG_X, ALONG_Y, Barriers, beside, trace

# The visual field is scanned from right to left with this many rays.
RAYS = 13
_COSINES = tuple(math.cos(math.pi * (ray / (RAYS - 1) - 0.5)) for ray in range(RAYS))
_SINES = tuple(math.sin(math.pi * (ray / (RAYS - 1) - 0.5)) for ray in range(RAYS))

ANTICLOCKWISE, CLOCKWISE, UNDECIDED, HEMMED_IN = 1, -1, 0, 2


@kernel
def scan(
    barriers: Barriers, passable: Flags, surface: int, x: float, y: float, ahead_x: float, ahead_y: float, hits: Indices
) -> int:
    """Fill `hits` with the segment that ends each ray, or -1, and return the nearest. `ahead` is as long as sight."""
    nearest, least = -1, math.inf
    for ray in range(RAYS):
        to_x = x + ahead_x * _COSINES[ray] - ahead_y * _SINES[ray]
        to_y = y + ahead_x * _SINES[ray] + ahead_y * _COSINES[ray]
        _, segment, share = trace(barriers, passable, wide(-1), surface, x, y, to_x, to_y)
        hits[ray] = segment
        if segment >= 0 and share < least:
            nearest, least = segment, share
    return nearest


@inlined
def _leading_wall(hits: Indices, sense: int) -> int:
    """The wall on which the attractive point lies: the last before the view opens, sweeping from the wall's side."""
    wall = -1
    for step in range(RAYS):
        segment = hits[step if sense == ANTICLOCKWISE else RAYS - 1 - step]
        if segment >= 0:
            wall = segment
        elif wall >= 0:
            return wall
    return -1


@inlined
def choose_wall(
    barriers: Barriers, hits: Indices, nearest: int, sense: int, ahead_x: float, ahead_y: float
) -> tuple[int, int]:
    """The wall to follow, or -1, and the sense. At first sight the sense is the one that needs the smaller turn."""
    if nearest < 0:
        return -1, sense
    if sense != ANTICLOCKWISE and sense != CLOCKWISE:
        along = ahead_x * barriers.shape[nearest, ALONG_X] + ahead_y * barriers.shape[nearest, ALONG_Y]
        sense = ANTICLOCKWISE if along >= 0.0 else CLOCKWISE
    wall = _leading_wall(hits, sense)
    if wall >= 0:
        return wall, sense
    # Either the wall is on the other hand, and the person turns round, or there are walls on every side.
    return (nearest, sense) if _leading_wall(hits, -sense) >= 0 else (-1, HEMMED_IN)


@inlined
def along_wall(
    barriers: Barriers, wall: int, sense: int, x: float, y: float, sight: float, threshold: float
) -> tuple[float, float]:
    """p_w: toward where the edge of sight meets the wall, or parallel to the wall when nearer than `threshold`."""
    distance = beside(barriers, wall, x, y)[1]
    toward = min(distance / sight, 1.0) if distance >= threshold else 0.0
    along = sense * math.sqrt(1.0 - toward * toward)
    along_x, along_y = barriers.shape[wall, ALONG_X], barriers.shape[wall, ALONG_Y]
    return along * along_x + toward * along_y, along * along_y - toward * along_x
