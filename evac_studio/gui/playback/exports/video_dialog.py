"""The dialog that chooses a video's or a still's options, with a preview."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QSlider,
    QVBoxLayout,
    QWidget,
)

from evac_studio.errors import InputError
from evac_studio.gui.playback.exports.preview import Preview
from evac_studio.gui.playback.player import Player
from evac_studio.gui.toolkit.widgets import without_mnemonics
from evac_studio.render.replay import offered_maps, offered_overlays
from evac_studio.render.scene.camera import Viewpoint
from evac_studio.render.scene.figures import colouring_of
from evac_studio.render.video.options import FORMATS, SIZES, VideoOptions, parse_size, require_encodable
from evac_studio.render.wording import clock

_CAMERAS = {
    "view": "Current view",
    "top": "From the top",
    "orbit": "Orbit round the building",
    "follow": "Follow the inspected person",
    "path": "Path through the saved viewpoints",
}
_FRAME_RATES = (10, 15, 20, 24, 25, 30, 50, 60)
_SPEEDS = (0.25, 0.5, 1, 2, 4, 8, 16, 32, 64)
_PREVIEW_STEPS = 200


def _choice(entries: dict[Any, str], chosen: object) -> QComboBox:
    box = QComboBox()
    for value, text in entries.items():
        box.addItem(text, value)
    box.setCurrentIndex(max(box.findData(chosen), 0))
    return box


def _switch(text: str, on: bool) -> QCheckBox:
    box = QCheckBox(text)
    box.setChecked(on)
    return box


class VideoDialog(QDialog):
    """It starts from what the 3D view shows. For a `still`, it offers one moment and PNG."""

    def __init__(
        self, parent: QWidget, player: Player, viewpoint: Viewpoint | None, memory: QSettings, *, still: bool
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export picture" if still else "Export video")
        assert player.stage is not None and player.folder is not None  # noqa: PT018
        self._stage, self._duration = player.stage, player.duration
        self._view, self._saved, self._viewpoint = player.view.settings, player.view.saved, viewpoint
        self._memory, self._still = memory, still
        self.preview = Preview(player.folder, still=still)
        self._make_film_fields(player.time)
        self._was_gif = self.suffix == ".gif"
        self._make_content_fields()
        self._lay_out()
        self._connect_fields()
        self._follow_fields()

    @property
    def suffix(self) -> str:
        return str(self.format.currentData())

    def options(self) -> VideoOptions:
        """Raises `InputError` for choices that do not go together."""
        view = replace(
            self._view,
            colouring=self.colouring.currentData(),
            map=self.map.currentData(),
            overlays=frozenset(key for key, box in self.overlays.items() if box.isChecked()),
            person=self._view.person if self.person.isChecked() or self.camera.currentData() == "follow" else None,
            labels=self.labels.isChecked(),
            captions=self.captions.isChecked(),
        )
        size = parse_size(self.picture_size.currentText().partition("(")[0])
        require_encodable(self.suffix, size, self.frame_rate.currentData())
        times = (self.start.value(), None if self._still else self.end.value())
        pace = (self.frame_rate.currentData(), self.speed.currentData())
        return VideoOptions(size, *pace, *times, self.camera.currentData(), view, self._viewpoint, self._saved)

    def done(self, result: int) -> None:
        if result:
            self._memory.setValue(f"{self._key}/size", self.picture_size.currentText())
            self._memory.setValue(f"{self._key}/format", self.suffix)
            self._memory.setValue(f"{self._key}/frame_rate", self.frame_rate.currentData())
        super().done(result)

    def dispose(self) -> None:
        """Delete it as soon as the preview's thread has ended, which may be in the middle of long work."""
        drawer = self.preview.drawer
        drawer.finished.connect(self.deleteLater)
        drawer.stop()
        if not drawer.isRunning():
            self.deleteLater()

    @property
    def _key(self) -> str:
        return "still" if self._still else "video"

    def _make_film_fields(self, time: float) -> None:
        formats = {suffix: title for suffix, title in FORMATS.items() if (suffix == ".png") == self._still}
        self.format = _choice(formats, self._memory.value(f"{self._key}/format"))
        sizes = {name: f"{width} × {height}  ({name.replace('k', 'K')})" for name, (width, height) in SIZES.items()}
        self.picture_size = _choice(sizes, "1080p" if self._still else "720p")
        self.picture_size.setEditable(True)
        self.picture_size.setToolTip("Choose a size, or type one such as 1000 x 1000")
        self.picture_size.setCurrentText(str(self._memory.value(f"{self._key}/size", self.picture_size.currentText())))
        rates = {rate: f"{rate} frames/s" for rate in _FRAME_RATES}
        self.frame_rate = _choice(rates, self._memory.value(f"{self._key}/frame_rate", 30, int))
        usual = VideoOptions().speed_for(self._duration)
        self.speed = _choice({float(each): f"{each:g}×" for each in sorted({*_SPEEDS, usual})}, usual)
        self.start, self.end = (QDoubleSpinBox(suffix=" s", decimals=2, maximum=self._duration) for _ in range(2))
        self.start.setValue(time if self._still else 0)
        self.end.setValue(self._duration)
        cameras = {key: text for key, text in _CAMERAS.items() if not (self._still and key in ("orbit", "path"))}
        self.camera = _choice(cameras, "view")
        if self._view.person is None:
            self._disable_camera("follow", "Follow a person (click one first)")
        if len(self._saved) < 2:
            self._disable_camera("path", "Path (save two viewpoints first)")

    def _disable_camera(self, key: str, text: str) -> None:
        model = self.camera.model()
        if isinstance(model, QStandardItemModel) and (item := model.item(self.camera.findData(key))):
            item.setText(text)
            item.setEnabled(False)

    def _make_content_fields(self) -> None:
        stage, view = self._stage, self._view
        shown = colouring_of(stage, view.colouring)
        self.colouring = _choice({each.key: each.title for each in stage.colourings}, shown and shown.key)
        self.map = _choice({None: "None"} | {each.key: each.title for each in offered_maps(stage)}, view.map)
        titles = offered_overlays(stage)
        self.overlays = {key: _switch(without_mnemonics(title), key in view.overlays) for key, title in titles.items()}
        self.labels = _switch("Labels", view.labels)
        self.captions = _switch("Clock and legends", view.captions)
        self.person = _switch("Inspected person", view.person is not None)
        self.person.setEnabled(view.person is not None)

    def _lay_out(self) -> None:
        self._moment = QSlider(Qt.Orientation.Horizontal)
        self._moment.setMaximum(_PREVIEW_STEPS)
        self._moment.setValue(_PREVIEW_STEPS // 4)
        self._moment.setToolTip("The moment of the preview")
        self.summary = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText, alignment=Qt.AlignmentFlag.AlignTop)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.export = self.buttons.addButton("Export…", QDialogButtonBox.ButtonRole.AcceptRole)
        self.export.setDefault(True)
        side = QVBoxLayout()
        for widget in (self.preview, *([] if self._still else [self._moment]), self.summary):
            side.addWidget(widget, int(widget is self.summary))
        whole = QGridLayout(self)
        whole.setContentsMargins(14, 14, 14, 12)
        whole.setSpacing(14)
        whole.addLayout(self._form(), 0, 0)
        whole.addLayout(side, 0, 1)
        whole.addWidget(self.buttons, 1, 0, 1, 2)

    def _form(self) -> QFormLayout:
        form, times, switches = QFormLayout(), QHBoxLayout(), QVBoxLayout()
        for layout in (form, times, switches):
            layout.setSpacing(7)
        if self._still:
            form.addRow("Size", self.picture_size)
            form.addRow("Moment", self.start)
        else:
            for widget in (self.start, QLabel("to"), self.end):
                times.addWidget(widget, int(not isinstance(widget, QLabel)))
            for title, field in (
                ("Format", self.format),
                ("Size", self.picture_size),
                ("Frame rate", self.frame_rate),
                ("Speed", self.speed),
            ):
                form.addRow(title, field)
            form.addRow("Time", times)
        for title, field in (("Camera", self.camera), ("Colour by", self.colouring), ("Floor map", self.map)):
            form.addRow(title, field)
        for box in self._switches:
            switches.addWidget(box)
        form.addRow("Show", switches)
        return form

    @property
    def _switches(self) -> list[QCheckBox]:
        return [*self.overlays.values(), self.person, self.labels, self.captions]

    def _connect_fields(self) -> None:
        self.format.activated.connect(self._suit_format)
        boxes = (self.format, self.picture_size, self.frame_rate, self.speed, self.camera, self.colouring, self.map)
        changes = [box.currentTextChanged for box in boxes] + [box.toggled for box in self._switches]
        for changed in (*changes, self.start.valueChanged, self.end.valueChanged, self._moment.valueChanged):
            changed.connect(self._follow_fields)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)

    def _suit_format(self) -> None:
        """A GIF is far larger than a video of the same size. A video goes back from a GIF's settings to its own."""
        is_gif = self.suffix == ".gif"
        for box, small, usual in ((self.picture_size, "480p", "720p"), (self.frame_rate, 10, 30)):
            if is_gif or (self._was_gif and box.currentText() == box.itemText(box.findData(small))):
                box.setCurrentIndex(box.findData(small if is_gif else usual))
        self._was_gif = is_gif

    def _follow_fields(self) -> None:
        try:
            options = self.options()
        except InputError as error:
            self.summary.setText(str(error))
            self.export.setEnabled(False)
            return
        frames = 1 if self._still else options.frame_count(self._duration)
        length = "" if self._still else f"{clock(frames / options.frame_rate)} long, in {frames:,} frames. "
        self.summary.setText(f"{length}Theme, walls and storeys are as in the 3D view.")
        self.export.setEnabled(True)
        self.preview.show_frame(options, (frames - 1) * self._moment.value() // _PREVIEW_STEPS)
