"""Burning floor and flames."""

import math
from itertools import product

import numpy as np
from numpy.typing import NDArray
from vispy import gloo

from evac_studio.render.layers.canvas import Brush, within
from evac_studio.render.layers.maps import value_texture
from evac_studio.render.layers.people import disc_brush
from evac_studio.render.memo import Watch
from evac_studio.render.palette import colour
from evac_studio.render.scene.camera import Lens
from evac_studio.render.scene.storeys import Arrangement
from evac_studio.render.scene.tiles import Tiles, cell_centres
from evac_studio.simulation.frames import Frame, Stage

_FIRELIGHT = colour("#ff8a1e", 0.16)
_FLAMES_PER_SQUARE_METRE = 4.0
_MOST_FLAMES = 170
# The first cells of a fire all carry a flame, so that it is seen from its first moment.
_FIRST_CELLS = 3
_FLAME_HEIGHT = 2.0
_LEAST_FLAME_PIXELS = 14.0
# Embers lie within this many metres of a burning cell's centre.
_EMBERS_REACH = 0.5
_NOISE_SIZE = 128
_GRAINS_PER_METRE = 0.14


class FireLayer:
    def __init__(self) -> None:
        self._embers = Brush("embers", a_position=3, a_texel=2)
        self._flames = Brush("flame", a_position=3, a_flame=2, a_corner=2)
        self._light = disc_brush()
        self._noise = gloo.Texture2D(_noise(), interpolation="linear", wrapping="repeat")
        self._ignition = value_texture()
        self._spread, self._reach = Watch(), Watch()
        self._corners = np.zeros((8, 3))

    def draw_embers(self, lens: Lens, stage: Stage, frame: Frame, tiles: Tiles, arrangement: Arrangement) -> None:
        if self._spread.changed(tiles, len(frame.burning), arrangement):
            self._load_embers(stage, frame, tiles, arrangement)
        grain = np.multiply(tiles.cell_at.shape[::-1], stage.cells.size * _GRAINS_PER_METRE)
        cooling = _cooling_time(frame)
        # A tile is far larger than a young fire.
        with within(lens, self._corners):
            self._embers.draw(
                lens, values=self._ignition, noise=self._noise, grain=grain, time=frame.time, cooling=cooling
            )

    def _load_embers(self, stage: Stage, frame: Frame, tiles: Tiles, arrangement: Arrangement) -> None:
        times = np.full(len(stage.cells.column), np.nan, dtype=np.float32)
        times[frame.burning] = frame.ignition_times
        alight = np.unique(tiles.tile_of_cell[frame.burning])
        if self._reach.changed(tiles):
            self._ignition.set_data(tiles.texture(times))
        for offset, patch in tiles.patches(times, alight):
            self._ignition.set_data(patch, offset=offset)
        self._embers.load(tiles.mesh(arrangement, alight))
        places = arrangement.place(cell_centres(stage.cells, frame.burning), stage.cells.surface[frame.burning])
        bounds = np.column_stack([places.min(axis=0) - _EMBERS_REACH, places.max(axis=0) + _EMBERS_REACH])
        self._corners = np.array(list(product(*bounds)))

    def draw_light(self, lens: Lens, flames: NDArray[np.float32]) -> None:
        lit = flames[flames[:, 4] < 0.15] if len(flames) > 12 else flames
        self._light.load_quads(np.column_stack([lit[:, :3], 0.42 * lit[:, 3]]))
        self._light.draw(lens, colour=_FIRELIGHT)

    def draw_flames(self, lens: Lens, flames: NDArray[np.float32], time: float, pixel_scale: float) -> None:
        flames = flames[np.argsort(-lens.depth(flames[:, :3]))]
        scale = np.maximum(lens.project(flames[:, :3])[1], 1e-3)
        flames[:, 3] *= np.maximum(1, _LEAST_FLAME_PIXELS * pixel_scale / (scale * _FLAME_HEIGHT))
        right, up, back = lens.viewpoint.axes
        tilt = math.sin(math.radians(lens.viewpoint.elevation)) ** 4
        rise = (1 - tilt) * np.array([0, 0, 1.0]) + tilt * (0.7 * up + 0.5 * back)
        flames[:, :3] -= (0.2 * tilt * flames[:, 3:4] * up * [1, 1, 0] - [0, 0, 0.03]).astype(np.float32)
        self._flames.load_quads(flames)
        self._flames.draw(lens, noise=self._noise, time=time, right=right, rise=rise)


def flames_of(stage: Stage, frame: Frame, arrangement: Arrangement) -> NDArray[np.float32]:
    """Rows of x, y, z, height and a random number. Each cell keeps its luck, so flames stay put as the fire grows."""
    shown = arrangement.shown[stage.cells.surface[frame.burning]]
    cells, age = frame.burning[shown], np.maximum(frame.time - frame.ignition_times[shown], 0)
    # Flames are thickest at the front.
    vigour = 0.25 + 0.75 * np.exp(-age / _cooling_time(frame))
    chance = vigour * _FLAMES_PER_SQUARE_METRE * stage.cells.size**2
    thinning = min(_MOST_FLAMES / max(chance.sum(), 1), 1.0)
    luck = _luck(cells, 1) / (chance * thinning)
    luck[:_FIRST_CELLS] = 0
    kept = luck < 1
    cells = cells[kept]
    fading = np.minimum(4 * (1 - luck[kept]), 1) * np.minimum(0.45 + age[kept] / 3, 1)
    height = _FLAME_HEIGHT * fading * (0.55 + 0.45 * vigour[kept]) * (0.6 + 0.8 * _luck(cells, 2)) / thinning**0.2
    places = arrangement.place(cell_centres(stage.cells, cells), stage.cells.surface[cells])
    return np.column_stack([places, height, _luck(cells, 3)]).astype(np.float32)


def _cooling_time(frame: Frame) -> float:
    """The front is the newest part of a fire, whatever its speed. Behind it the flames die down, but never out."""
    return 2.0 + 0.2 * float(frame.time - frame.ignition_times[0]) if len(frame.burning) else 1.0


def flames_before_run(arrangement: Arrangement) -> NDArray[np.float32]:
    """A few flames at each seed."""
    layout = arrangement.layout
    cluster = np.array([(0, 0, 0, 1.8, 0.1), (-0.28, -0.1, 0, 1.1, 0.47), (0.28, -0.12, 0, 1.25, 0.83)])
    seeds = [
        cluster + np.pad(arrangement.on_floor(layout.local(fire.position), floor), ((0, 0), (0, 2)))
        for floor in arrangement.shown_floors
        for fire in layout.floors[floor].floor.fires
    ]
    return np.vstack([np.empty((0, 5)), *seeds]).astype(np.float32)


def _luck(cells: NDArray[np.int32], salt: int) -> NDArray[np.float64]:
    """A number from 0 to 1 that looks random and depends on the cell alone."""
    mixed = (cells.astype(np.uint32) + np.uint32(7919 * salt)) * np.uint32(2654435761)
    mixed = (mixed ^ (mixed >> np.uint32(15))) * np.uint32(2246822519)
    return np.asarray((mixed ^ (mixed >> np.uint32(13))) / 2.0**32)


def _noise() -> NDArray[np.uint8]:
    """Four channels of smooth noise that tile."""
    white = np.random.default_rng(0).normal(size=(4, _NOISE_SIZE, _NOISE_SIZE))
    waves = np.hypot(*np.meshgrid(*[np.fft.fftfreq(_NOISE_SIZE, 1 / _NOISE_SIZE)] * 2))
    smooth = np.fft.ifft2(np.fft.fft2(white) * np.exp(-(((waves - 12) / 13) ** 2)) * (waves > 4)).real
    return np.ascontiguousarray(np.clip(128 + 44 * smooth / smooth.std(), 0, 255).transpose(1, 2, 0), dtype=np.uint8)
