"""From a description of a picture to its pixels."""

import threading
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from evac_studio.render.graphics import ContextMaker, GraphicsError, HeadlessContext
from evac_studio.render.scene.shots import Scene, SceneBuilder, Shot

# vispy keeps its current canvas in a global, so threads take turns.
_DRAWING = threading.RLock()


@dataclass(frozen=True, eq=False)
class Picture:
    """`pixels` holds rows of red, green, blue and 255. `scene` says what is where in it.

    `is_new_view` tells whether the building had to be drawn again, which is the slow part.
    """

    pixels: NDArray[np.uint8]
    scene: Scene
    is_new_view: bool


class Renderer:
    """Use it on the thread that made it. Raises `GraphicsError` if OpenGL is not usable."""

    def __init__(self, make_context: ContextMaker = HeadlessContext) -> None:
        self._scenes = SceneBuilder()
        with _DRAWING:
            self._context = make_context()
            try:
                self._context.make_current()
                from evac_studio.render.painter import Painter

                self._painter = Painter()
            except Exception as error:
                self._context.close()
                raise GraphicsError(error) from error

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def draw(self, shot: Shot) -> Picture:
        scene = self._scenes.build(shot)
        with _DRAWING:
            self._context.make_current()
            pixels, is_new_view = self._painter.paint(scene)
            return Picture(pixels, scene, is_new_view)

    def close(self) -> None:
        with _DRAWING:
            self._painter.close()
            self._context.close()
