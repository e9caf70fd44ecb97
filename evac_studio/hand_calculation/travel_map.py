"""The travel distances of one floor as an image, for the editor and the report."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from evac_studio.hand_calculation.calculation import HandCalculation
from evac_studio.hand_calculation.room_walks import Floats, Indices, RoomWalks
from evac_studio.space.topology.reachability import SMALLEST_ROOM

# In metres. A large floor gets coarser pixels.
_PIXEL, _MOST_PIXELS = 0.125, 150_000
_NEIGHBOURS = 4


class TravelMap(NamedTuple):
    """Rows run from south to north. NaN is no floor, and infinity no way out. `bounds` is west, south, east, north."""

    metres: Floats
    bounds: tuple[float, float, float, float]


def travel_map(calculation: HandCalculation, floor: int) -> TravelMap | None:
    network = calculation.evacuation.network
    rooms = [room for room in range(*network.first_room[floor : floor + 2]) if len(network.rooms[room].starts)]
    if not rooms:
        return None
    bounds = shapely.total_bounds([network.rooms[room].floor for room in rooms]).reshape(2, 2)
    size = _PIXEL * 2 ** max(math.ceil(math.log2(math.sqrt(np.ptp(bounds, axis=0).prod() / _MOST_PIXELS) / _PIXEL)), 0)
    low, high = np.floor(bounds[0] / size).astype(int), np.floor(bounds[1] / size).astype(int) + 1
    metres = np.full((high - low)[::-1], np.nan)
    for room in rooms:
        pixels, starts, weights = _blend(network.rooms[room], size)
        near = calculation.travel.fields[room].distance[starts]
        weights = np.where(near < np.inf, weights, 0.0)
        blended = (np.nan_to_num(near, posinf=0.0) * weights).sum(axis=1) / np.maximum(weights.sum(axis=1), 1e-12)
        column, row = (pixels - low).T
        is_cut_off = near[:, 0] == np.inf
        # The closed spaces behind furniture are no cause for alarm.
        is_pocket = is_cut_off.sum() * size**2 < SMALLEST_ROOM and not calculation.stranded
        metres[row, column] = np.where(is_cut_off, np.nan if is_pocket else np.inf, blended)
    (west, south), (east, north) = (low * size).tolist(), (high * size).tolist()
    return TravelMap(metres, (west, south, east, north))


@lru_cache(maxsize=256)
def _blend(room: RoomWalks, size: float) -> tuple[Indices, Indices, Floats]:
    """The pixels of a room, with the nearest of its starts to each and their weights."""
    low, high = np.floor(np.reshape(room.floor.bounds, (2, 2)) / size).astype(np.intp)
    pixels = np.indices(high - low + 1).reshape(2, -1).T + low
    pixels = pixels[shapely.intersects_xy(room.floor, *((pixels + 0.5) * size).T)]
    nearest = list(range(1, min(_NEIGHBOURS, len(room.starts)) + 1))
    distances, starts = KDTree(room.starts).query((pixels + 0.5) * size, k=nearest)
    return pixels, starts, 1 / (distances + size)
