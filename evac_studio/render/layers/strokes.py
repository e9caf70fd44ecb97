"""Lines and marks with a width in pixels."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from evac_studio.render import palette
from evac_studio.render.layers.canvas import Brush
from evac_studio.render.moment import is_route
from evac_studio.render.palette import Theme
from evac_studio.render.scene.building import RISER
from evac_studio.render.scene.camera import Lens
from evac_studio.render.scene.storeys import Arrangement
from evac_studio.simulation.annotations import Strokes

# Rows of start, end, colour and style, as stroke.vert takes them. Sizes are for a pixel scale of 1.
Pieces = NDArray[np.float32]

# The pixels from one dash to the next, at the place that the camera looks at.
_DASH_PERIOD = 13.0
_MARK_RADIUS = 4.0
_MOST_PIECES = 30_000
_FULLY_OPAQUE_PIECES = 30


def pieces(points: ArrayLike, colour: ArrayLike, width: float, *, dashed: bool = False, rim: float = 0.0) -> Pieces:
    """`points` holds pairs. `colour` is one for all, or one for each pair."""
    ends = np.reshape(points, (-1, 6))
    rows = np.empty((len(ends), 13), dtype=np.float32)
    rows[:, :6], rows[:, 6:10], rows[:, 10:] = ends, colour, (width / 2, rim, -1.0)
    if dashed:
        lengths = np.linalg.norm(ends[:, 3:] - ends[:, :3], axis=1)
        rows[:, 12] = np.maximum(np.cumsum(lengths) - lengths, 0)
    return rows


def pieces_of(strokes: Strokes, arrangement: Arrangement, theme: Theme, *, inspected: bool = False) -> Pieces:
    """A model's strokes where the arrangement puts them. Many together are drawn fainter."""
    points = arrangement.place(strokes.points.reshape(-1, 3), strokes.surfaces)
    points[strokes.surfaces >= len(arrangement.layout.floors), 2] += RISER * 0.6
    if strokes.legend and strokes.values is not None:
        colours = palette.colours_of(strokes.legend, strokes.values)
    else:
        colours = np.full(
            (len(points), 4), palette.stroke_colour(strokes.colour, theme, inspected=inspected), np.float32
        )
    shown = arrangement.shown[strokes.surfaces]
    if strokes.marks:
        diameter = 2 * max(_MARK_RADIUS, strokes.width / 2)
        return pieces(np.repeat(points[shown], 2, axis=0), colours[shown], diameter, rim=1.2)
    pairs = _within_storeys(strokes, points, arrangement)
    kept = np.flatnonzero(shown[::2] & shown[1::2])
    kept = kept[:: len(kept) // _MOST_PIECES + 1]
    if not inspected:
        faintest = 0.42 if is_route(strokes) else 0.6
        colours[:, 3] = np.clip((_FULLY_OPAQUE_PIECES / max(len(kept), 1)) ** 0.3, faintest, 0.85)
    return pieces(pairs[kept], colours[::2][kept], strokes.width, dashed=strokes.dashed)


def halo(rows: Pieces, theme: Theme) -> Pieces:
    """To draw under lines, so that they stand out from a crowd of their own colour."""
    wider = rows.copy()
    wider[:, 6:10], wider[:, 10] = palette.faded(theme.card, 0.7), wider[:, 10] + 1.0
    return wider


def _within_storeys(strokes: Strokes, placed: NDArray[np.float32], arrangement: Arrangement) -> NDArray[np.float32]:
    """Pairs of points. One that joins two storeys that were moved apart stays whole, on its flight."""
    offsets = arrangement.offset[strokes.surfaces].reshape(-1, 2, 3)
    surfaces = strokes.surfaces.reshape(-1, 2)
    # Flights are numbered after the floors, and a piece that leaves a storey does so on a flight.
    leading = offsets[np.arange(len(surfaces)), surfaces.argmax(axis=1)]
    return np.asarray(placed.reshape(-1, 2, 3) - offsets + leading[:, None])


class StrokeLayer:
    def __init__(self) -> None:
        self._brush = Brush("stroke", a_start=3, a_end=3, a_colour=4, a_style=3, a_corner=2)
        self._period = _DASH_PERIOD

    def load(self, parts: Iterable[Pieces], pixel_scale: float) -> None:
        rows = np.vstack([np.empty((0, 13), dtype=np.float32), *parts])
        rows[:, 10:12] *= pixel_scale
        self._period = _DASH_PERIOD * pixel_scale
        self._brush.load_quads(rows)

    def draw(self, lens: Lens, theme: Theme, *, on_top: bool = False) -> None:
        period = self._period * lens.viewpoint.span / lens.size[1]
        self._brush.draw(lens, test=not on_top, rim=theme.card[:3], period=period)
