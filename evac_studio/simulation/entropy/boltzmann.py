"""Boltzmann entropy of velocities in 4 x 8 bins: equation 1 of Chen and Wang (2022)."""

import math

import numpy as np

from evac_studio.kernels.compiler import Floats, Indices, Singles, inlined, kernel
from evac_studio.space.rasters.patches import Patches

SPEED_BINS, DIRECTION_BINS = 4, 8
BINS = SPEED_BINS * DIRECTION_BINS
_SPEED_BIN_WIDTH = 0.5
# Slower than this, in m/s, a person has no direction.
_STANDING = 0.05


def log_factorials(most: int) -> Floats:
    """ln n! for every count that `entropy_of` can meet among `most` people."""
    return np.concatenate([[0.0], np.cumsum(np.log(np.arange(1, max(most, BINS) + 2)))])


@inlined
def velocity_bin(east: float, north: float) -> int:
    """The bins are centred on the compass points, so that a crowd along a corridor is not cut in two."""
    speed = math.sqrt(east * east + north * north)
    if speed < _STANDING:
        return 0
    direction = int(math.atan2(north, east) * (DIRECTION_BINS / math.tau) + DIRECTION_BINS + 0.5) % DIRECTION_BINS
    return min(int(speed / _SPEED_BIN_WIDTH), SPEED_BINS - 1) * DIRECTION_BINS + direction


@inlined
def entropy_of(counts: Indices, log_factorial: Floats) -> float:
    """ln W as a share of its greatest value for so many people, or for 32 if they are fewer."""
    total, repeats = 0, 0.0
    for index in range(BINS):
        total += counts[index]
        repeats += log_factorial[counts[index]]
    crowd = max(total, BINS)
    each, fuller = crowd // BINS, crowd % BINS
    greatest = log_factorial[crowd] - fuller * log_factorial[each + 1] - (BINS - fuller) * log_factorial[each]
    return min(max((log_factorial[total] - repeats) / greatest, 0.0), 1.0)


@kernel
def patch_entropies(
    persons: Indices,
    cell: Indices,
    velocity: Floats,
    patches: Patches,
    log_factorial: Floats,
    slot: Indices,
    counts: Indices,
    entropy: Singles,
) -> float:
    """The entropy of each occupied patch together with its neighbours; NaN elsewhere. Returns the mean by person.

    `slot` has room for each patch, and `counts` a row for each occupied one and a spare.
    """
    slot[:] = 0
    used, counted = 0, 0
    for person in persons:
        if cell[person] >= 0:
            patch = patches.of_cell[cell[person]]
            if slot[patch] == 0:
                used += 1
                slot[patch] = used
                counts[used, :] = 0
            counts[slot[patch], velocity_bin(velocity[person, 0], velocity[person, 1])] += 1
    total, around = 0.0, counts[0]
    for patch in range(len(slot)):
        entropy[patch] = np.nan
        if slot[patch] > 0:
            heads = 0
            for index in range(BINS):
                around[index] = counts[slot[patch], index]
                heads += around[index]
            for other in patches.neighbours[patch]:
                if other >= 0 and slot[other] > 0:
                    for index in range(BINS):
                        around[index] += counts[slot[other], index]
            entropy[patch] = entropy_of(around, log_factorial)
            total, counted = total + heads * entropy[patch], counted + heads
    return total / max(counted, 1)
