"""A strip across the window for news that needs a decision, but not at once."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QFrame, QPushButton

from evac_studio.gui.core.frame import Frame, put
from evac_studio.gui.toolkit.widgets import clear, configured, label, row


class Banner(QFrame):
    def __init__(self, window: Frame) -> None:
        super().__init__()
        configured(self, objectName="banner")
        self.text = ""
        self.buttons: dict[str, QPushButton] = {}
        self._row = row(self, margin=5, spacing=8)
        put(window.banners, self)
        self.hide()

    def offer(self, text: str, choices: Mapping[str, Callable[[], object]]) -> None:
        clear(self._row)
        self.text, self.buttons = text, {title: QPushButton(title) for title in choices}
        self._row.addSpacing(6)
        self._row.addWidget(label(text), 1)
        for title, button in self.buttons.items():
            button.clicked.connect(lambda _=False, title=title: self._choose(choices[title]))
            self._row.addWidget(button)
        self.show()

    def _choose(self, handler: Callable[[], object]) -> None:
        self.hide()
        handler()
