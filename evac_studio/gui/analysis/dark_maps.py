"""A report's floor map, repainted in the colours of the dark theme."""

from collections.abc import Mapping
from typing import Any, TypeGuard

import numpy as np
from matplotlib import patheffects
from matplotlib.artist import Artist
from matplotlib.collections import Collection
from matplotlib.colors import LinearSegmentedColormap, to_rgb, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text
from numpy.typing import NDArray

from evac_studio.results.charts.colours import CALM_TO_ALARMING

_COLOURS: dict[type[Artist], tuple[str, ...]] = {
    Patch: ("facecolor", "edgecolor"),
    Collection: ("facecolor", "edgecolor"),
    Line2D: ("color", "markeredgecolor"),
    Text: ("color",),
}
# A colour whose red, green and blue differ by less than this is a grey.
_LEAST_CHROMA = 0.15


def darken(chart: Figure, theme: Mapping[str, str], *, danger_at_low: bool) -> None:
    """Greys are mirrored, so that paper becomes the panel and ink its text. Colours keep their meaning."""
    paper, ink = np.array(to_rgb(theme["panel"])), np.array(to_rgb(theme["text"]))
    # Ticks that are made later copy the first.
    for artist in dict.fromkeys(chart.findobj()):
        if _is_on_scale(artist):
            continue
        names = next((names for kind, names in _COLOURS.items() if isinstance(artist, kind)), ())
        for name, colours in [(name, getattr(artist, f"get_{name}")()) for name in names]:
            if (mirrored := _mirrored(colours, paper, ink))[:, 3].any():
                artist.set(**{name: mirrored if isinstance(artist, Collection) else tuple(mirrored[0])})
        if artist.get_path_effects():
            artist.set_path_effects([patheffects.withStroke(linewidth=2.2, foreground=theme["panel"])])
            if isinstance(artist, Text):
                artist.set_color(tuple(0.55 * np.array(to_rgb(artist.get_color())) + 0.45 * ink))
    _lay_scale_on(chart, 0.94 * paper + 0.06 * ink, danger_at_low)


def _mirrored(colours: Any, paper: NDArray[np.float64], ink: NDArray[np.float64]) -> NDArray[np.float64]:
    rgba = to_rgba_array(colours).copy()
    is_grey = np.ptp(rgba[:, :3], axis=1) < _LEAST_CHROMA
    darkness = np.minimum(1.2 * (1 - rgba[is_grey, :3].mean(axis=1, keepdims=True)), 1)
    rgba[is_grey, :3] = paper + darkness * (ink - paper)
    return rgba


def _lay_scale_on(chart: Figure, floor: NDArray[np.float64], danger_at_low: bool) -> None:
    """The scale is translucent, so on a dark floor it looks as it does in the 3D view."""
    stops = [floor + opacity * (to_rgb(code) - floor) for code, opacity in CALM_TO_ALARMING]
    for each in filter(_is_on_scale, chart.findobj()):
        each.set_cmap(LinearSegmentedColormap.from_list("map", stops[:: -1 if danger_at_low else 1], each.cmap.N))


def _is_on_scale(artist: Artist) -> TypeGuard[AxesImage | Collection]:
    """The map itself, and its colour bar."""
    return isinstance(artist, AxesImage | Collection) and artist.get_array() is not None
