"""A translucent floor map with contour lines."""

import numpy as np
from numpy.typing import NDArray
from vispy import gloo

from evac_studio.render import palette
from evac_studio.render.layers.canvas import Brush
from evac_studio.render.memo import Watch
from evac_studio.render.moment import FloorMap
from evac_studio.render.palette import Theme
from evac_studio.render.scene.camera import Lens
from evac_studio.render.scene.storeys import Arrangement
from evac_studio.render.scene.tiles import Tiles
from evac_studio.simulation.annotations import Legend

# Values are kept up to this far along the scale, so that a contour at its very end can be found. map.frag knows it.
_HEADROOM = 1.25
_LEVEL_STEPS = 512


def value_texture() -> gloo.Texture2D:
    return gloo.Texture2D(np.zeros((1, 1, 2), np.float32), format="rg", internalformat="rg32f", interpolation="linear")


class MapLayer:
    def __init__(self) -> None:
        self._brush = Brush("map", a_position=3, a_texel=2)
        self._values = value_texture()
        self._scale = gloo.Texture2D(np.zeros((1, 1, 4), np.float32))
        self._levels = gloo.Texture2D(np.zeros((1, 1, 1), np.float32), format="red", internalformat="r32f")
        self._cover, self._content = Watch(), Watch()

    def draw(
        self, lens: Lens, floor_map: FloorMap, tiles: Tiles, arrangement: Arrangement, theme: Theme, pixel_scale: float
    ) -> None:
        if self._cover.changed(tiles, arrangement):
            self._brush.load(tiles.mesh(arrangement))
        if self._content.changed(tiles, floor_map):
            self._load(floor_map, tiles)
        ink = palette.faded(theme.text, 0.6 if _levels(floor_map.legend) else 0.0)
        self._brush.draw(lens, values=self._values, scale=self._scale, levels=self._levels, ink=ink, pixel=pixel_scale)

    def _load(self, floor_map: FloorMap, tiles: Tiles) -> None:
        legend = floor_map.legend
        self._values.interpolation = "nearest" if legend.categories and not legend.unit else "linear"
        self._values.set_data(tiles.texture(_along_scale(legend, floor_map.values)))
        self._scale.interpolation = "nearest" if legend.categories else "linear"
        self._scale.set_data(palette.scale_colours(legend, on_floor=True)[None])
        levels = _along_scale(legend, np.array(_levels(legend) or [legend.low], dtype=np.float32))
        places = np.linspace(0, _HEADROOM, _LEVEL_STEPS)
        self._levels.set_data(levels[np.abs(places[:, None] - levels).argmin(axis=1)].reshape(1, -1, 1))


def _levels(legend: Legend) -> tuple[float, ...]:
    return () if legend.categories else legend.contours


def _along_scale(legend: Legend, values: NDArray[np.float32]) -> NDArray[np.float32]:
    if legend.categories:
        return np.where(values < 0, np.nan, (values + 0.5) / len(legend.categories)).astype(np.float32)
    shares = np.clip((values - legend.low) / (legend.high - legend.low or 1.0), 1 - _HEADROOM, _HEADROOM)
    return shares.astype(np.float32, copy=False)
