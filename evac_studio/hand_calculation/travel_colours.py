"""The colours of a map of travel distances, the same in the editor and the report."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from evac_studio.hand_calculation.calculation import HandCalculation
from evac_studio.hand_calculation.room_walks import Floats
from evac_studio.rounding import round_step

# From near to far, as red, green, blue. The last two are for beyond the user's limit, and for no way out.
_NEAR_TO_FAR = ((255, 255, 217), (199, 233, 180), (127, 205, 187), (65, 182, 196), (29, 145, 192), (34, 94, 168))
_TOO_FAR, _NO_WAY_OUT = (232, 80, 46), (90, 20, 60)
_MOST_BANDS = 8


def _bands(calculation: HandCalculation) -> Floats:
    """The metres at which the colour changes, from 0 to the user's limit or past the longest walk."""
    longest = max((room.distance for room in calculation.travel.rooms if room.distance < math.inf), default=1.0)
    limit = calculation.limits.travel or math.inf
    step = round_step(max(min(longest, limit), 1.0) / _MOST_BANDS, (1, 2, 5))
    return np.minimum(step * np.arange(math.ceil(max(min(longest, limit), 1.0) / step) + 1), limit)


def _band_colours(edges: Floats) -> NDArray[np.uint8]:
    at, stops = np.linspace(0, 1, len(edges) - 1), np.linspace(0, 1, len(_NEAR_TO_FAR))
    return np.column_stack([np.interp(at, stops, part) for part in np.transpose(_NEAR_TO_FAR)]).astype(np.uint8)


def coloured(metres: Floats, calculation: HandCalculation) -> NDArray[np.uint8]:
    """Red, green, blue and opacity for each pixel."""
    edges = _bands(calculation)
    table = np.vstack([_band_colours(edges), _TOO_FAR, _NO_WAY_OUT]).astype(np.uint8)
    band = np.where(metres > (calculation.limits.travel or math.inf), len(edges) - 1, edges[1:-1].searchsorted(metres))
    colours = table[np.where(np.isinf(metres), len(edges), band)]
    return np.dstack([colours, np.where(np.isnan(metres), 0, 255).astype(np.uint8)])


def legend(calculation: HandCalculation, maps: Sequence[Floats]) -> list[tuple[str, tuple[int, ...]]]:
    """What each colour of some maps means."""
    edges, limit = _bands(calculation), calculation.limits.travel or math.inf
    keys = [
        (f"≤ {edge:g} m", tuple(colour)) for edge, colour in zip(edges[1:], _band_colours(edges).tolist(), strict=True)
    ]
    keys += [("over the limit", _TOO_FAR)] * any((np.isfinite(each) & (each > limit)).any() for each in maps)
    return keys + [("no way out", _NO_WAY_OUT)] * any(np.isinf(each).any() for each in maps)
