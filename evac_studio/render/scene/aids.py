"""Wheelchairs, evacuation chairs and beds, under the figures of those who use them."""

from functools import cache

import numpy as np

from evac_studio.render import palette
from evac_studio.render.scene import meshes
from evac_studio.render.scene.figures import IN_BED, IN_EVACUATION_CHAIR, POSTURE, SEATED, Figures
from evac_studio.render.scene.meshes import Mesh
from evac_studio.scenario.mobility import AIDS

# What has no opacity takes the person's colour.
_OWN_COLOUR = (1.0, 1.0, 1.0, 0.0)
_WHEEL_PIECES = 12


def aids_mesh(figures: Figures) -> Mesh:
    parts = []
    for posture, model in ((SEATED, _wheelchair), (IN_EVACUATION_CHAIR, _evacuation_chair), (IN_BED, _bed)):
        if len(rows := figures.rows[figures.rows[:, POSTURE] == posture]):
            mesh = meshes.copies(model(), rows[:, :3], rows[:, 3])
            is_own = mesh[:, 6] == 0
            mesh[is_own, 3:6] *= np.repeat(rows[:, 7:10], len(model()), axis=0)[is_own]
            mesh[:, 6] = 1
            parts.append(mesh)
    return meshes.joined(parts)


@cache
def _wheelchair() -> Mesh:
    """Like the bed, it faces along x from its middle."""
    half = AIDS["wheelchair"].width / 2
    seat = (0.1 - half, half - 0.1)
    parts = [
        meshes.block((-0.25, 0.25), seat, (0.38, 0.45), _OWN_COLOUR),
        meshes.block((-0.3, -0.23), seat, (0.38, 0.92), palette.RUBBER),
        meshes.block((0.3, 0.52), (-0.2, 0.2), (0.05, 0.09), palette.STEEL),
    ]
    for side in (-half + 0.03, half - 0.03):
        parts += [_wheel(-0.15, side, 0.31), _wheel(0.33, 0.75 * side, 0.09)]
    return meshes.joined(parts)


@cache
def _evacuation_chair() -> Mesh:
    """A narrow seat on two tracks, with a tall handle behind for the helper."""
    parts = [
        meshes.block((-0.25, 0.25), (-0.22, 0.22), (0.38, 0.44), _OWN_COLOUR),
        meshes.block((-0.3, -0.25), (-0.22, 0.22), (0.38, 1.15), _OWN_COLOUR),
        meshes.block((-0.5, -0.45), (-0.26, 0.26), (1.3, 1.35), palette.RUBBER),
    ]
    for side in (-0.24, 0.24):
        rail = (side - 0.025, side + 0.025)
        track = meshes.block((-0.55, 0.35), rail, (0.2, 0.28), palette.RUBBER)
        post = meshes.block((-0.3, -0.25), rail, (0.25, 1.33), palette.STEEL)
        # The tracks lie along the steps, which it only ever descends, and the handle leans back.
        track[:, 2] -= 0.55 * track[:, 0]
        post[:, 0] -= 0.18 * (post[:, 2] - 0.25)
        parts += [track, post, _wheel(0.33, side, 0.07)]
    return meshes.joined(parts)


def _wheel(x: float, y: float, radius: float) -> Mesh:
    angles = np.linspace(0, 2 * np.pi, _WHEEL_PIECES + 1)
    circle = np.column_stack([np.cos(angles), 0 * angles, np.sin(angles)])

    def band(first: tuple[float, float], second: tuple[float, float], colour: palette.Colour) -> Mesh:
        one, other = ((x, y + aside, radius) + share * radius * circle for share, aside in (first, second))
        return meshes.quads(np.stack([one[:-1], one[1:], other[1:], other[:-1]], axis=1), colour)

    tread, tyre = band((1, -0.03), (1, 0.03), palette.RUBBER), band((1, 0), (0.8, 0), palette.RUBBER)
    return meshes.joined([tread, tyre, band((0.8, 0), (0, 0), palette.STEEL)])


@cache
def _bed() -> Mesh:
    ahead, aside = AIDS["bed"].length / 2, AIDS["bed"].width / 2
    across = (-aside, aside)
    parts = [
        meshes.block((-ahead, ahead), (0.03 - aside, aside - 0.03), (0.4, 0.6), palette.WHITE),
        meshes.block((-0.25, ahead - 0.08), across, (0.48, 0.8), _OWN_COLOUR),
        meshes.block((-ahead, 0.06 - ahead), across, (0.1, 1.0), palette.STEEL),
        meshes.block((ahead - 0.06, ahead), across, (0.1, 0.85), palette.STEEL),
    ]
    parts += [_wheel(x, y, 0.07) for x in (0.1 - ahead, ahead - 0.1) for y in (0.08 - aside, aside - 0.08)]
    return meshes.joined(parts)
