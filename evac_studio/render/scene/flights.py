"""The meshes of stairs, ramps and escalators."""

import numpy as np
from numpy.typing import NDArray

from evac_studio.render import palette
from evac_studio.render.palette import Colour, Theme
from evac_studio.render.scene import meshes
from evac_studio.render.scene.building import RAILING, RISER
from evac_studio.render.scene.meshes import Mesh
from evac_studio.scenario.travel import only_direction
from evac_studio.space.geometry.layout import Flight
from evac_studio.space.geometry.shapes import left_of, unit

_RAIL_WIDTH, _BALUSTRADE_WIDTH = 0.05, 0.1
# In metres along the plan, from one arrow to the next.
_ARROW_PITCH = 1.8


def flight_mesh(flight: Flight, theme: Theme) -> Mesh:
    """Its start is at height 0."""
    kind = flight.stair.kind
    sides = [(flight.corners[[1, 2]], np.array([0, flight.rise])), (flight.corners[[3, 0]], np.array([flight.rise, 0]))]
    if kind == "escalator":
        parts = [_steps(flight, palette.STEEL, 0.55), *(part for side in sides for part in _balustrade(*side))]
    else:
        surface = _slope(flight, theme) if kind == "ramp" else _steps(flight, theme.stair, 0.8)
        parts = [surface, *(part for side in sides for part in _railing(*side, theme))]
    return meshes.joined([*parts, _arrows(flight)])


def _steps(flight: Flight, colour: Colour, darkest: float) -> Mesh:
    """Their middles lie on the slope that people walk."""
    count = max(round(abs(flight.rise) / RISER), 1)
    shares = np.linspace(0, 1, count + 1)[:, None, None]
    nosings = (1 - shares) * flight.corners[[0, 1]] + shares * flight.corners[[3, 2]]
    treads = np.concatenate([nosings[:-1], nosings[1:, ::-1]], axis=1)
    tops = flight.rise * (np.arange(count) + 0.5) / count
    rims = np.stack([treads, np.roll(treads, -1, axis=1)], axis=2).reshape(-1, 2, 2)
    rim_tops = np.repeat(tops, 4)[:, None]
    # Each tread darkens toward the next riser, which keeps the steps visible from straight above.
    shade = [1.0, 1.0, darkest, darkest] if flight.rise > 0 else [darkest, darkest, 1.0, 1.0]
    colours = [(*np.multiply(colour[:3], each), 1.0) for each in shade]
    lids = meshes.quads(meshes.at_height(treads, tops[:, None]), colours)
    return meshes.joined([lids, meshes.faces(rims, rim_tops - 2.2 * RISER, rim_tops, colour)])


def _slope(flight: Flight, theme: Theme) -> Mesh:
    """It darkens downhill, which shows the way up from straight above."""
    tops = np.array([0, 0, flight.rise, flight.rise])
    shade = np.where(tops < tops.max(), 0.82, 1.0)[:, None] ** [1, 1, 1, 0]
    sides = np.array([[0, 1], [1, 2], [2, 3], [3, 0]])
    lid = meshes.quads(meshes.at_height(flight.corners, tops)[None], shade * theme.stair)
    return meshes.joined([lid, meshes.faces(flight.corners[sides], tops[sides] - RISER, tops[sides], theme.stair)])


def _arrows(flight: Flight) -> Mesh:
    """Chevrons just above the steps, if there is only one way to go."""
    way, run = only_direction(flight.stair, flight.rise), float(np.linalg.norm(flight.run))
    depth, count = min(0.7, run / 2), max(int(run / _ARROW_PITCH), 1) * abs(way)
    middles = (np.arange(count) + 0.5) / max(count, 1) * run
    shapes = way * (meshes.chevron(min(0.33 * flight.width, 0.6), depth) - (depth / 2, 0))
    local = (shapes + np.column_stack([middles, 0 * middles])[:, None, None]).reshape(-1, 4, 2)
    plan = flight.end_line(0).mean(axis=0) + local @ np.array([unit(flight.run), left_of(unit(flight.run))])
    clearance = {"ramp": 0.02, "stair": 0.8 * RISER, "escalator": 1.3 * RISER}[flight.stair.kind]
    return meshes.quads(meshes.at_height(plan, local[..., 0] / run * flight.rise + clearance), palette.MARKING)


def _balustrade(side: NDArray[np.float64], heights: NDArray[np.float64]) -> list[Mesh]:
    """A closed panel under a black handrail. It is cut low, like the walls, so that people stay in sight."""
    side = side - 0.03 * left_of(unit(side[1] - side[0]))
    panel = _beam(side, heights - 3 * RISER, heights + 0.26, palette.WINDOW, palette.WINDOW)
    return [panel, _beam(side, heights + 0.26, heights + 0.36, palette.RUBBER, palette.RUBBER, _BALUSTRADE_WIDTH)]


def _railing(side: NDArray[np.float64], heights: NDArray[np.float64], theme: Theme) -> list[Mesh]:
    """`side` has the flight on its left."""
    along = side[1] - side[0]
    length = float(np.linalg.norm(along))
    if length < _RAIL_WIDTH:
        return []
    side = side + 0.01 * left_of(along / length)
    parts = [_beam(side, heights + RAILING - 0.06, heights + RAILING, theme.wall, theme.wall_top)]
    for share in np.linspace(0, 1 - 0.05 / length, max(round(length / 1.2), 1) + 1):
        foot = np.full(2, heights[0] + share * (heights[1] - heights[0]))
        post = side[0] + np.outer([share, share + 0.05 / length], along)
        parts.append(_beam(post, foot - RISER / 2, foot + RAILING - 0.03, theme.wall, theme.wall_top))
    return parts


def _beam(
    line: NDArray[np.float64],
    bottom: NDArray[np.float64],
    top: NDArray[np.float64],
    colour: Colour,
    lid: Colour,
    width: float = _RAIL_WIDTH,
) -> Mesh:
    """A thin, sloping bar on the left of a line, with heights given at its two ends."""
    ring = np.vstack([line, line[::-1] + width * left_of(unit(line[1] - line[0]))])
    sides = np.array([[0, 1], [1, 2], [2, 3], [3, 0]])
    ends = np.array([0, 1, 1, 0])
    upper = meshes.quads(meshes.at_height(ring, top[ends])[None], lid)
    return meshes.joined([upper, meshes.faces(ring[sides], bottom[ends][sides], top[ends][sides], colour)])
