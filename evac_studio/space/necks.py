"""Gaps between walls that may be too narrow for a body."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from shapely.geometry.base import BaseGeometry

from evac_studio.space.shapes import left_of, unit

# Bodies give a little, and drawings are not exact: a gap may be this much narrower than a body, in metres.
SQUEEZE = 0.02
_SLACK = 1e-6


@dataclass(frozen=True)
class Neck:
    """The shortest line across a gap."""

    surface: int
    ends: NDArray[np.float64]
    width: float


def find_necks(surfaces: list[BaseGeometry], narrower_than: float) -> list[Neck]:
    """Wherever space narrows to a neck, a corner juts out on at least one side; so only those are tried."""
    return [neck for index, surface in enumerate(surfaces) for neck in _necks(index, surface, narrower_than)]


def necks_beside(surfaces: list[BaseGeometry], index: int, ends: ArrayLike, narrower_than: float) -> list[Neck]:
    """The slits that a shut door leaves where it stops short of a wall."""
    necks, outline = [], surfaces[index].boundary
    for end in shapely.points(ends):
        walls = shapely.get_parts(outline & end.buffer(narrower_than))
        slits = [slit for slit in shapely.shortest_line(end, walls) if slit is not None and slit.length > _SLACK]
        necks += [Neck(index, np.array(slit.coords), slit.length) for slit in slits]
    return necks


def _necks(index: int, surface: BaseGeometry, limit: float) -> list[Neck]:
    rings = [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(shapely.get_parts(surface))]
    if not rings:
        return []
    corner, following, previous = (np.concatenate([np.roll(ring, by, axis=0) for ring in rings]) for by in (0, -1, 1))
    leaving, arriving = unit(following - corner), unit(corner - previous)
    jutting = np.flatnonzero(_dot(left_of(arriving), leaving) < -_SLACK)
    tree = shapely.STRtree(shapely.linestrings(np.stack([corner, following], axis=1)))
    near, edge = tree.query(shapely.points(corner[jutting]), "dwithin", distance=limit)
    near = jutting[near]
    along = _dot(corner[near] - corner[edge], leaving[edge])
    foot = corner[edge] + leaving[edge] * np.maximum(along, 0.0)[:, None]
    gap = foot - corner[near]
    width = np.linalg.norm(gap, axis=1)
    # At a neck, sliding either end along its wall makes the line longer.
    shortest = (_dot(gap, arriving[near]) >= -_SLACK) & (_dot(gap, leaving[near]) <= _SLACK)
    shortest &= along < np.linalg.norm(following[edge] - corner[edge], axis=1) - _SLACK
    shortest &= np.where(along > _SLACK, _dot(gap, left_of(leaving[edge])) < 0, _dot(gap, arriving[edge]) <= _SLACK)
    found = np.flatnonzero(shortest & (width > _SLACK) & (width < limit))
    return [Neck(index, np.array([corner[near[each]], foot[each]]), float(width[each])) for each in found]


def _dot(first: NDArray[np.float64], second: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(np.einsum("nd,nd->n", first, second))
