"""One frame of a video or a still, drawn in the background."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import QLabel

from evac_studio.errors import InputError
from evac_studio.gui.playback.newest import Handler, NewestOnly
from evac_studio.gui.playback.view.contexts import QtContexts
from evac_studio.render.video.options import VideoOptions

_SIZE = (480, 270)


class Preview(QLabel):
    """It must outlive its thread, `drawer`."""

    def __init__(self, results: Path, *, still: bool) -> None:
        super().__init__("Drawing a preview…", textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setFixedSize(*_SIZE)
        self._results, self._still, self._contexts = results, still, QtContexts()
        self.drawer = NewestOnly(self, self._drawing_tools)
        self.drawer.answered.connect(self._show_pixels)
        self.drawer.failed.connect(self._show_failure)

    def show_frame(self, options: VideoOptions, index: int) -> None:
        ratio = self.devicePixelRatioF()
        self.drawer.submit((options, index, (round(_SIZE[0] * ratio), round(_SIZE[1] * ratio))))

    @contextmanager
    def _drawing_tools(self) -> Iterator[Handler]:
        """On the preview's thread."""
        from evac_studio.render.video.export import Filming

        with Filming(self._results, self._contexts, self.drawer.rest) as filming:
            yield lambda order: filming.preview(*order, still=self._still)

    def _show_pixels(self, pixels: NDArray[np.uint8]) -> None:
        image = QImage(pixels.data, pixels.shape[1], pixels.shape[0], QImage.Format.Format_RGBX8888).copy()
        image.setDevicePixelRatio(self.devicePixelRatioF())
        self.setPixmap(QPixmap.fromImage(image))

    def _show_failure(self, error: Exception) -> None:
        if not isinstance(error, InputError):
            raise error
        self.setText(str(error))
