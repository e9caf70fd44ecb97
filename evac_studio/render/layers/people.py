"""People, with their shadows."""

import numpy as np

from evac_studio.render.layers.canvas import Brush
from evac_studio.render.palette import Theme
from evac_studio.render.scene.camera import Lens
from evac_studio.render.scene.figures import HEIGHT, POSTURE, Figures

# Pixels per metre, at a pixel scale of 1.
_LEAST_SCALE = 2.2
_LIMBS_FROM_SCALE = 6.0
_SHADOWS_FROM_SCALE = 9.0
# In a larger crowd, limbs and shadows begin up to three times as near.
_MOST_IN_FULL_DETAIL = 500
# Up to this many pixels per metre, the cheaper figures of walker.vert cannot be told from the others.
_WALKERS_TO_SCALE = 36.0


def disc_brush() -> Brush:
    return Brush("disc", a_position=3, a_radius=1, a_corner=2)


class PeopleLayer:
    def __init__(self) -> None:
        columns = {"a_position": 3, "a_pose": 4, "a_colour": 3, "a_corner": 2}
        self._plain, self._jointed = Brush("person", "PLAIN", **columns), Brush("person", **columns)
        self._walkers, self._shadows = Brush("walker", **columns), disc_brush()

    def draw(self, lens: Lens, figures: Figures, theme: Theme, pixel_scale: float) -> None:
        """From far to near, so that soft edges blend with what is behind them."""
        pixels, scale = lens.project(figures.positions)
        depth = lens.depth(figures.positions)
        seen = np.flatnonzero(lens.in_picture(pixels, scale, HEIGHT) & (depth > lens.depth_range[0] + HEIGHT))
        seen = seen[np.argsort(-depth[seen])]
        detail = scale[seen] / pixel_scale / np.clip(len(seen) / _MOST_IN_FULL_DETAIL, 1, 3)
        rows = figures.rows[seen]
        has_limbs, shaded = detail > _LIMBS_FROM_SCALE, rows[detail > _SHADOWS_FROM_SCALE]
        is_walker = has_limbs & (scale[seen] < _WALKERS_TO_SCALE * pixel_scale) & (rows[:, POSTURE] == 0)
        self._shadows.load_quads(np.column_stack([shaded[:, :3], 0.29 * shaded[:, 4]]))
        self._shadows.draw(lens, colour=theme.shadow)
        kinds = ((self._plain, ~has_limbs), (self._walkers, is_walker), (self._jointed, has_limbs & ~is_walker))
        for brush, chosen in kinds:
            brush.load_quads(rows[chosen])
            brush.draw(lens, write=True, back=lens.viewpoint.axes[2], least_scale=_LEAST_SCALE * pixel_scale)
