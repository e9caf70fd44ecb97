"""Turning lines on the plan into strokes for the view."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from evac_studio.kernels.compiler import Floats, Indices
from evac_studio.simulation.annotations import Legend, Strokes
from evac_studio.space.terrain import Terrain

# Points on the plan, and the surface of each.
Polyline = tuple[Floats, Indices]


def exit_legend(terrain: Terrain, key: str = "exit", title: str = "Chosen exit") -> Legend:
    return Legend(key, title, categories=tuple(line.id for line in terrain.lines[: terrain.way_out_count]))


def polylines(
    terrain: Terrain, label: str, lines: Sequence[Polyline], values: Sequence[float] | None = None, **style: Any
) -> Strokes:
    """`values` has one entry a line; `style` holds further fields of `Strokes`."""
    pieces = [max(len(points) - 1, 0) for points, _ in lines]
    points = np.concatenate([np.empty((0, 2)), *(np.repeat(line[0], 2, axis=0)[1:-1] for line in lines)])
    surfaces = np.concatenate([np.empty(0, np.int32), *(np.repeat(line[1], 2)[1:-1] for line in lines)])
    each = None if values is None else np.repeat(np.array(values, np.float32), 2 * np.array(pieces, dtype=int))
    return Strokes(label, terrain.in_space(points, surfaces), surfaces.astype(np.int32), values=each, **style)


def marks(terrain: Terrain, label: str, points: Floats, surfaces: Indices, **style: Any) -> Strokes:
    return Strokes(label, terrain.in_space(points, surfaces), surfaces.astype(np.int32), marks=True, **style)
