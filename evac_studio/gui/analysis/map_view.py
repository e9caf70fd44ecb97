"""Floor maps on the plan, as they look in reports or in the dark theme."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QComboBox, QWidget

from evac_studio.gui.playback.player import Player
from evac_studio.gui.toolkit.tasks import Task, reraise
from evac_studio.gui.toolkit.theme import Theme
from evac_studio.gui.toolkit.widgets import column, configured, label, row
from evac_studio.results.analysis.findings import Findings
from evac_studio.results.analysis.maps import MEANINGS, MOMENTARY, TITLES
from evac_studio.results.storeys import storeys


class _Picture(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.image, self.paper = QImage(), QColor()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.paper)
            if self.image.isNull():
                return
            ratio, keep = self.devicePixelRatioF(), Qt.AspectRatioMode.KeepAspectRatio
            fitted = self.image.scaled(self.size() * ratio, keep, Qt.TransformationMode.SmoothTransformation)
            fitted.setDevicePixelRatio(ratio)
            spare = self.size() - fitted.deviceIndependentSize().toSize()
            painter.drawImage(spare.width() // 2, spare.height() // 2, fitted)


class MapView(QWidget):
    """Maps of one moment show where the replay stands."""

    def __init__(self, player: Player, theme: Theme) -> None:
        super().__init__()
        self._player, self._theme = player, theme
        self._findings: Findings | None = None
        self._task: Task | None = None
        self._drawn: tuple[Findings, str, int, float, dict[str, str] | None] | None = None
        self.map = configured(QComboBox(), toolTip="The map to show")
        self.storey = configured(QComboBox(), toolTip="The storey to show")
        self._hint, self.picture = label(role="muted"), _Picture()
        top = row(None, self.map, self.storey, spacing=8)
        top.addStretch()
        layout = column(self, spacing=8)
        layout.addLayout(top)
        layout.addWidget(self.picture, 1)
        layout.addWidget(self._hint)
        for box in (self.map, self.storey):
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            box.activated.connect(self._draw)
        player.time_changed.connect(self._draw)
        theme.changed.connect(self._follow_theme)
        self._follow_theme()

    def _follow_theme(self) -> None:
        self.picture.paper = self._theme.colour("panel") if self._theme.dark else QColor(Qt.GlobalColor.white)
        self._draw()

    def show_findings(self, findings: Findings) -> None:
        if findings is not self._findings:
            self._findings, self.picture.image = findings, QImage()
            layout, chosen = findings.result.stage.layout, self.map.currentData() or "peak_density"
            self.map.clear()
            self.storey.clear()
            for key in findings.pictures:
                self.map.addItem(TITLES[key], key)
            for floor in storeys(layout):
                self.storey.addItem(layout.surface_ids[floor], floor)
            self.map.setCurrentIndex(max(self.map.findData(chosen), 0))
            self.storey.setVisible(self.storey.count() > 1)
        self._draw()

    def _draw(self) -> None:
        """One picture at a time; whatever changed meanwhile is drawn next."""
        if self._findings is None or self._task or not self.isVisible():
            return
        key = self.map.currentData()
        time = round(self._player.time, 1) if key in MOMENTARY else 0.0
        wanted = (
            self._findings,
            key,
            self.storey.currentData(),
            time,
            self._theme.colours if self._theme.dark else None,
        )
        if self._drawn is None or self._drawn[0] is not wanted[0] or self._drawn[1:] != wanted[1:]:
            self._drawn = wanted
            self._task = Task(self, partial(_work, *wanted), self._take, reraise)
            self._task.ended.connect(self._note_end)
            self._task.start()

    def _note_end(self) -> None:
        self._task = None

    def _take(self, image: QImage) -> None:
        if self._drawn and self._drawn[0] is self._findings:
            self._hint.setText(MEANINGS[self._drawn[1]])
            self.picture.image = image
            self.picture.update()
        self._draw()


def _work(findings: Findings, key: str, floor: int, time: float, dark_theme: dict[str, str] | None, _: Task) -> QImage:
    from evac_studio.gui.analysis.dark_maps import darken
    from evac_studio.results.charts import floor_maps, style

    chart = floor_maps.draw(findings, key, [floor], time)
    if dark_theme:
        with style.style():
            darken(
                chart,
                dark_theme,
                danger_at_low=key not in ("trails", "bottlenecks") and findings.maps.legend(key).danger_at_low,
            )
    return QImage.fromData(style.png(chart))
