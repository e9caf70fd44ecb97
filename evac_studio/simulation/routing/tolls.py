"""What passing each segment costs a body, as the metres of detour that people would rather walk."""

from typing import NamedTuple

import numpy as np

from evac_studio.kernels.compiler import Flags, Floats, Singles
from evac_studio.scenario.mobility import Steps
from evac_studio.simulation.crowd.people import People
from evac_studio.space.bodies import walking_gap
from evac_studio.space.terrain import Terrain

# People go sideways through a gap only to save more than this.
SQUEEZE_TOLL = 100.0
# A gap under the first width costs a little, and at the second this much.
_COMFORTABLE, _TIGHT, _TIGHT_TOLL = 0.7, 0.4, 1.0


class Body(NamedTuple):
    """People to whom the same ways are open: by their width, by the `steps` that they take, and by the fires that are
    `unknown` to them. Some go `by_time`."""

    least_gap: float
    walking_gap: float
    steps: int = Steps.ANY
    by_time: bool = False
    unknown: int = 0


def classify_bodies(terrain: Terrain, people: People, by_time: Flags, *, doors_change: bool) -> list[Body]:
    """People to whom all gaps are alike share a class, which is written to `people.body`. The slimmest comes first."""
    traits = np.column_stack([people.least_gap, walking_gap(people.radius), Steps.ANY - people.steps, by_time])
    # Most people are like the one before them, and sorting rows is slow.
    differs = np.diff(traits, axis=0, prepend=np.nan).any(axis=1)
    kinds, of_run = np.unique(traits[differs], axis=0, return_inverse=True)
    widths = np.sort([passage.width for passage in terrain.topology.passages])
    alike = kinds if doors_change else np.column_stack([widths.searchsorted(kinds[:, :2]), kinds[:, 2:]])
    _, firsts, classes = np.unique(alike, axis=0, return_index=True, return_inverse=True)
    people.body[:] = classes.reshape(-1)[of_run.reshape(-1)][np.cumsum(differs) - 1]
    slimmest = Body(float(terrain.topology.least_gap()), float(walking_gap(0.0)))
    rows = kinds[firsts].tolist()
    return [Body(least, free, Steps.ANY - int(less), bool(timed)) for least, free, less, timed in rows] or [slimmest]


def tolls(clear: Floats, is_slit: Flags, body: Body) -> Singles:
    """For segments with some clear widths."""
    tightness = np.maximum(_COMFORTABLE - clear, 0.0) / (_COMFORTABLE - _TIGHT)
    toll = np.where(is_slit, 0.0, _TIGHT_TOLL * tightness**2 + SQUEEZE_TOLL * (clear < body.walking_gap))
    return np.where(clear < body.least_gap, np.inf, toll).astype(np.float32)
