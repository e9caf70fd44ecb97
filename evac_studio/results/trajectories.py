"""Where everybody was, ten times a second, in the scenario's own coordinates."""

import math
from collections.abc import Iterator

import numpy as np

from evac_studio.results.recording.blocks import Arrays
from evac_studio.results.recording.reader import Progress, Recording
from evac_studio.results.statistics import Table
from evac_studio.simulation.frames import is_on_floor
from evac_studio.space.geometry.layout import Layout

FRAME_RATE = 10
DECIMALS = 4
HEADER = ("time", "agent", "floor", "x", "y", "z")

_FIELDS = ("position", "surface", "state", "heading")


def frame_count(recording: Recording) -> int:
    return _frames_until(recording.duration)


def _frames_until(time: float) -> int:
    return math.floor(time * FRAME_RATE + 1e-6) + 1


def samples(recording: Recording, progress: Progress | None = None) -> Iterator[Table]:
    """Batches of rows for the people in the building: `frame`, `agent`, `floor` (an index), `x`, `y`, `z`, `heading`.

    A recording with fewer frames is interpolated.
    """
    layout = recording.stage.layout
    next_frame = 0
    last: tuple[float, Arrays] | None = None
    for times, clip in recording.clips(*_FIELDS, progress=progress):
        if last:
            times = np.append(last[0], times)
            clip = {name: np.concatenate([last[1][name], rows]) for name, rows in clip.items()}
        last = times[-1], {name: rows[-1:] for name, rows in clip.items()}
        frames = np.arange(next_frame, _frames_until(times[-1]))
        next_frame += len(frames)
        before = np.searchsorted(times, frames / FRAME_RATE + 1e-6).clip(1) - 1
        after = np.minimum(before + 1, len(times) - 1)
        share = (frames / FRAME_RATE - times[before]) / np.maximum(times[after] - times[before], 1e-3)
        row, agent = np.nonzero(is_on_floor(clip["state"][before]))
        start = clip["position"][before[row], agent].astype(np.float64)
        x, y, z = (start + share[row, None] * (clip["position"][after[row], agent] - start)).T
        yield {
            "frame": frames[row],
            "agent": agent,
            "floor": floors_of(layout, clip["surface"][before[row], agent], z),
            "x": x + layout.origin[0],
            "y": y + layout.origin[1],
            "z": z,
            "heading": clip["heading"][before[row], agent],
        }


def rows(recording: Recording, progress: Progress | None = None) -> Iterator[Table]:
    """Batches of the rows of trajectories.csv."""
    names = np.array(recording.stage.layout.surface_ids, dtype=str)
    for batch in samples(recording, progress):
        named = batch | {"time": batch["frame"] / FRAME_RATE, "floor": names[batch["floor"]]}
        yield {name: named[name] for name in HEADER}


def floors_of(layout: Layout, surfaces: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """Floor indices. Somebody on a stair belongs to the floor that is nearer in height."""
    level = [(index, index) for index in range(len(layout.floors))]
    ends = np.array(level + [flight.floors for flight in layout.flights])[surfaces]
    elevations = np.array([shape.floor.elevation for shape in layout.floors])
    first_is_nearer = np.abs(heights - elevations[ends[:, 0]]) <= np.abs(heights - elevations[ends[:, 1]])
    return np.where(first_is_nearer, ends[:, 0], ends[:, 1])
