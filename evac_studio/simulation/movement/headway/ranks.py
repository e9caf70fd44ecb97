"""A stream that comes from one side takes up the whole of an opening, if it is thick enough to need it.

People rank themselves, from left to right, among those who are about as far from the opening as they are.
"""

import math

import numpy as np

from evac_studio.kernels.compiler import Indices, Singles, inlined, kernel, wide
from evac_studio.simulation.movement.headway.mouths import Mouths, funnel
from evac_studio.simulation.movement.headway.spreading import Streams
from evac_studio.simulation.passages.gates import Openings

INTERVAL = 0.5

# The first ring is 1 m deep, and each further one reaches twice as far.
_RINGS, _SECTORS = 5, 12
# At this density, in persons/m² of a strip as wide as the opening, rank and place count alike.
_THICK = 0.7
# A stream is wholly one-sided if its middle is this share of the width away from the opening's.
_ONE_SIDED = 0.15


def no_tally(segments: int) -> Singles:
    return np.zeros((segments, _RINGS, _SECTORS), dtype=np.float32)


@inlined
def _place(streams: Streams, person: int) -> tuple[int, int, float]:
    """The ring, the sector, and how far through that somebody is."""
    ring = min(int(math.log2(max(2.0 * streams.to_mouth[person], 1.0))), _RINGS - 1)
    across = min(streams.share[person], 0.999) * _SECTORS
    return ring, int(across), across - int(across)


@kernel
def rank(persons: Indices, streams: Streams, mouths: Mouths, openings: Openings, tally: Singles) -> None:
    """Set `streams.rank` and `streams.by_rank`. `tally` is all zero before and after."""
    for person in persons:
        if streams.mouth[person] >= 0:
            ring, sector, _ = _place(streams, person)
            tally[streams.mouth[person], ring, sector] += 1.0
    for person in persons:
        mouth = wide(streams.mouth[person])
        if mouth >= 0:
            ring, sector, through = _place(streams, person)
            total, before, off_middle = 0.0, 0.0, 0.0
            for other in range(_SECTORS):
                total += tally[mouth, ring, other]
                off_middle += tally[mouth, ring, other] * ((other + 0.5) / _SECTORS - 0.5)
                before += tally[mouth, ring, other] * (1.0 if other < sector else through if other == sector else 0.0)
            thin = _THICK * (openings.last[mouth] - openings.first[mouth]) * max(2.0 ** (ring - 1), 1.0)
            streams.rank[person] = before / total
            one_sided = min((off_middle / total / _ONE_SIDED) ** 2, 1.0) * min(2.0 * funnel(mouths, mouth), 1.0)
            streams.by_rank[person] = one_sided * total**2 / (total**2 + thin**2)
    for person in persons:
        if streams.mouth[person] >= 0:
            ring, sector, _ = _place(streams, person)
            tally[streams.mouth[person], ring, sector] = 0.0
