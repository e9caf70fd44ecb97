"""The offscreen canvas that all layers draw on, and the shader programs that they draw with."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray
from OpenGL import GL
from vispy import gloo
from vispy.gloo import gl
from vispy.gloo.context import FakeCanvas, forget_canvas, set_current_canvas

from evac_studio.errors import InputError
from evac_studio.render.palette import Colour
from evac_studio.render.scene.camera import Lens
from evac_studio.storage.shipped import RESOURCES

_SAMPLES = 4
_SHEETS = ("building", "fields", "lines", "action")
_COLOUR_AND_DEPTH = GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT
_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], dtype=np.float32)


class Brush:
    """A pair of shaders from the resources, with the vertices that it last was given."""

    def __init__(self, name: str, variant: str = "", /, **attributes: int) -> None:
        """`attributes` gives the name and the number of columns of each attribute, in the order of the columns."""
        header = "#version 120\n" + (f"#define {variant}\n" if variant else "")
        vertex, fragment = ((RESOURCES / "shaders" / f"{name}.{kind}").read_text("utf-8") for kind in ("vert", "frag"))
        self._program = gloo.Program(header + vertex, header + fragment)
        self._row = np.dtype([(key, np.float32, (columns,)) for key, columns in attributes.items()])
        self._vertices = gloo.VertexBuffer(np.zeros(1, self._row))
        self._indices: gloo.IndexBuffer | None = None
        self._count = self._room = 0
        self._uniforms: dict[str, Any] = {}

    def load(self, rows: NDArray[Any]) -> None:
        """Three rows for each triangle."""
        self._count = len(rows)
        if self._count:
            self._vertices.set_data(np.ascontiguousarray(rows, dtype=np.float32).view(self._row).ravel())
            # Binding is slow, and holds for as long as the size does.
            if self._room != self._count:
                self._room = self._count
                self._program.bind(self._vertices)

    def load_quads(self, rows: NDArray[Any]) -> None:
        """One row for each quad. The last attribute is left out: it is filled with the corners of a unit square."""
        if not len(rows):
            self._count = 0
            return
        if 4 * len(rows) != self._room:
            indices = (4 * np.arange(len(rows))[:, None] + [0, 1, 2, 0, 2, 3]).astype(np.uint32).ravel()
            self._indices = self._indices or gloo.IndexBuffer(indices)
            self._indices.set_data(indices)
        vertices = np.empty((len(rows), 4, rows.shape[1] + 2), dtype=np.float32)
        vertices[..., :-2] = rows[:, None]
        vertices[..., -2:] = _CORNERS
        self.load(vertices.reshape(-1, vertices.shape[2]))

    def draw(self, lens: Lens, *, blend: bool = True, test: bool = True, write: bool = False, **uniforms: Any) -> None:
        """`test` and `write` concern the depth buffer. Blending takes colours that are multiplied by their alpha."""
        if not self._count:
            return
        offered = {"u_matrix": lens.matrix, "u_size": lens.size, "u_focal": lens.focal_length}
        for name, value in (offered | {f"u_{key}": value for key, value in uniforms.items()}).items():
            plain = value.tobytes() if isinstance(value, np.ndarray) else value
            if name in self._program and self._uniforms.get(name) != plain:
                self._program[name], self._uniforms[name] = value, plain
        # What writes no depth lies on a floor, and must win against it.
        for feature, is_on in ((GL.GL_BLEND, blend), (GL.GL_DEPTH_TEST, test), (GL.GL_POLYGON_OFFSET_FILL, not write)):
            (gl.glEnable if is_on else gl.glDisable)(feature)
        gl.glDepthMask(write)
        self._program.draw("triangles", self._indices)


@contextmanager
def within(lens: Lens, points: NDArray[np.floating]) -> Iterator[None]:
    """Draw only in the rectangle of the picture that holds some points."""
    pixels, scale = lens.project(points)
    if scale.all():
        low, high = (np.clip(each, 0, lens.size).astype(int) for each in (pixels.min(axis=0), pixels.max(axis=0) + 1))
        gl.glScissor(*low.tolist(), *(high - low).tolist())
        gl.glEnable(GL.GL_SCISSOR_TEST)
    try:
        yield
    finally:
        gl.glDisable(GL.GL_SCISSOR_TEST)


def clear(colour: Colour) -> None:
    gl.glDepthMask(True)
    gl.glClearColor(*colour)
    gl.glClear(_COLOUR_AND_DEPTH)


class _Target:
    """A framebuffer with 24 bits of depth. vispy's own has 16 and cannot be multisampled."""

    def __init__(self, size: tuple[int, int], samples: int = 0) -> None:
        self.size = size
        self.handle = int(GL.glGenFramebuffers(1))
        self._buffers = GL.glGenRenderbuffers(2)
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, self.handle)
        uses = ((GL.GL_RGBA8, GL.GL_COLOR_ATTACHMENT0), (GL.GL_DEPTH_COMPONENT24, GL.GL_DEPTH_ATTACHMENT))
        for buffer, (storage, attachment) in zip(self._buffers, uses, strict=True):
            GL.glBindRenderbuffer(GL.GL_RENDERBUFFER, buffer)
            GL.glRenderbufferStorageMultisample(GL.GL_RENDERBUFFER, samples, storage, *size)
            GL.glFramebufferRenderbuffer(GL.GL_FRAMEBUFFER, attachment, GL.GL_RENDERBUFFER, buffer)

    def copy_to(self, other: "_Target") -> None:
        GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, self.handle)
        GL.glBindFramebuffer(GL.GL_DRAW_FRAMEBUFFER, other.handle)
        GL.glBlitFramebuffer(0, 0, *self.size, 0, 0, *self.size, _COLOUR_AND_DEPTH, GL.GL_NEAREST)

    def use(self) -> None:
        gl.glBindFramebuffer(GL.GL_FRAMEBUFFER, self.handle)
        gl.glViewport(0, 0, *self.size)

    def delete(self) -> None:
        GL.glDeleteFramebuffers(1, [self.handle])
        GL.glDeleteRenderbuffers(2, self._buffers)


class Canvas:
    """A picture is built up on four sheets, each starting as a copy of the one before and kept until it changes.

    The building changes with the camera, map and smoke about once a second, lines a few times a second, and the action
    always. Only the building is multisampled; the rest smooths its own edges. So a frame is cheap on software OpenGL.
    A draft is of a moving camera, and nothing of it can be kept: it is drawn on one sheet, without multisampling.
    """

    def __init__(self) -> None:
        self._vispy = FakeCanvas()
        self._samples = min(_SAMPLES, int(GL.glGetIntegerv(GL.GL_MAX_SAMPLES)))
        self._largest = int(GL.glGetIntegerv(GL.GL_MAX_RENDERBUFFER_SIZE))
        self._targets: list[_Target] = []
        self._is_draft = False
        gl.glDepthFunc(GL.GL_LEQUAL)
        gl.glBlendFunc(GL.GL_ONE, GL.GL_ONE_MINUS_SRC_ALPHA)
        gl.glPolygonOffset(-1.0, -4.0)

    def begin(self, size: tuple[int, int], *, draft: bool) -> None:
        if max(size) > self._largest:
            raise InputError(f"This graphics driver draws at most {self._largest} pixels a side. Use a smaller size.")
        set_current_canvas(self._vispy)
        # vispy binds its own framebuffer with the first command after that, which must not be a drawing.
        self._vispy.flush()
        self._is_draft = draft
        if not self._targets or self._targets[0].size != size:
            for target in self._targets:
                target.delete()
            self._targets = [*(_Target(size) for _ in _SHEETS), _Target(size, self._samples)]

    @contextmanager
    def sheet(self, name: str) -> Iterator[None]:
        index = 0 if self._is_draft else _SHEETS.index(name)
        target, multisampled = self._targets[index], self._targets[-1]
        is_smooth = index == 0 and not self._is_draft
        if index:
            self._targets[index - 1].copy_to(target)
        (multisampled if is_smooth else target).use()
        yield
        if is_smooth:
            multisampled.copy_to(target)
        # Software OpenGL then fills this sheet on its own threads while the next is prepared.
        gl.glFlush()

    def read(self) -> NDArray[np.uint8]:
        """Rows of red, green, blue and 255."""
        width, height = self._targets[0].size
        pixels = np.empty((height, width, 4), dtype=np.uint8)
        GL.glReadPixels(0, 0, width, height, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, pixels)  # type: ignore[arg-type]
        return pixels

    def close(self) -> None:
        """What OpenGL holds goes with the context."""
        forget_canvas(self._vispy)
