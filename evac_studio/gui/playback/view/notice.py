"""The notice that floats over the 3D view."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLabel,
    QProgressBar,
    QPushButton,
    QWidget,
)

from evac_studio.gui.playback.player import Player
from evac_studio.gui.toolkit.theme import Theme

_BELOW_CLOCK = 54
_WIDEST_NOTICE = 680


class Notice(QFrame):
    """It shows while something is being prepared, or while the run is older than the plan."""

    def __init__(self, canvas: QWidget, player: Player, theme: Theme) -> None:
        super().__init__(canvas)
        self.setObjectName("notice")
        self.setVisible(False)
        self._canvas, self._player, self._theme = canvas, player, theme
        self.label = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self._bar = QProgressBar(minimum=0, maximum=0, textVisible=False)
        self._bar.setFixedSize(56, 6)
        self.button = QPushButton()
        self.button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.button.clicked.connect(self._act)
        row = QHBoxLayout(self)
        row.setContentsMargins(10, 5, 6, 5)
        row.addWidget(self._bar)
        row.addWidget(self.label, 1)
        row.addWidget(self.button)
        player.state_changed.connect(self._show_state)
        theme.changed.connect(self._follow_theme)
        self._follow_theme()

    def place(self) -> None:
        layout, text = self.layout(), self.label.fontMetrics().horizontalAdvance(self.label.text())
        assert layout is not None
        extra = 40 + sum(
            each.sizeHint().width() if each is self.button else 56
            for each in (self._bar, self.button)
            if not each.isHidden()
        )
        width = min(text + extra, _WIDEST_NOTICE, self._canvas.width() - 16)
        top = _BELOW_CLOCK if self._player.moment else 8
        self.setGeometry((self._canvas.width() - width) // 2, top, width, layout.heightForWidth(width))

    def _follow_theme(self) -> None:
        """As the cards in the picture."""
        look = "background: {panel}; border: 1px solid {accent}; border-radius: 6px".format_map(self._theme.colours)
        self.setStyleSheet(f"#notice {{ {look} }}")

    def _show_state(self) -> None:
        player = self._player
        activity = player.current.activity if player.current else ""
        is_stale = player.moment is not None and player.is_outdated
        self.label.setText(f"{activity}…" if activity else "The plan has changed since this run began.")
        self._bar.setVisible(bool(activity))
        self.button.setText("Cancel" if activity else "Run again")
        self.button.setVisible(not activity or player.stage is None)
        self.setVisible(bool(activity) or is_stale)
        self.place()

    def _act(self) -> None:
        if self._player.stage is None:
            self._player.stop()
        else:
            self._player.run_document()
