"""OpenGL contexts from Qt, for drawing offscreen on any thread."""

import sys

from PySide6.QtGui import QGuiApplication, QOffscreenSurface, QOpenGLContext

from evac_studio.render.graphics import Context, GraphicsError, HeadlessContext


class _QtContext:
    def __init__(self, context: QOpenGLContext, surface: QOffscreenSurface) -> None:
        self._context: QOpenGLContext | None = context
        self._surface = surface

    def make_current(self) -> None:
        if self._context is None or not self._context.makeCurrent(self._surface):
            raise GraphicsError("the context was lost")

    def close(self) -> None:
        if self._context is not None:
            self._context.doneCurrent()
            self._context = None


class QtContexts:
    """Make it on the GUI thread, then call it on the thread that draws. It serves one context at a time."""

    def __init__(self) -> None:
        self._application = QGuiApplication.instance() or QGuiApplication(sys.argv[:1])
        self._surface = QOffscreenSurface()
        self._surface.create()

    def __call__(self) -> Context:
        context = QOpenGLContext()
        if context.create() and not context.isOpenGLES() and context.makeCurrent(self._surface):
            return _QtContext(context, self._surface)
        # A display without OpenGL, as over many remote connections, still leaves EGL.
        if sys.platform == "linux":
            return HeadlessContext()
        raise GraphicsError("the system gives no context")
