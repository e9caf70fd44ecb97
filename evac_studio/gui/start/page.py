"""The start page: the examples as pictures, and the ways to one's own work."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QGridLayout, QPushButton, QScrollArea, QWidget

from evac_studio.gui.core.shell import Shell
from evac_studio.gui.files.commands import Files
from evac_studio.gui.start.card import Card, Preview, preview_of
from evac_studio.gui.toolkit.tasks import Task, reraise
from evac_studio.gui.toolkit.widgets import clear, column, configured, label, row, without_mnemonics
from evac_studio.storage import shipped

_FIRST = (
    "perspectives",
    "office",
    "school",
    "wedged-door",
    "college",
    "hall",
    "venue",
    "ward",
    "metro",
    "tower",
    "stadium",
)
_CARD_WIDTH, _GAP = 246, 14
_SIDE_WIDTH = 210


def examples() -> dict[str, Path]:
    """In the order shown. The first is the one that greets a new user."""
    found = shipped.examples()
    return {name: found[name] for name in (*_FIRST, *found) if name in found}


class StartPage(QWidget):
    def __init__(self, shell: Shell, files: Files) -> None:
        super().__init__()
        self._shell, self._files = shell, files
        self.cards = {name: Card(name, shell.theme) for name in examples()}
        for name, path in examples().items():
            self.cards[name].clicked.connect(lambda _=False, path=path: files.open(path, play=True))
        self._columns = 0
        self._drawn_in: dict[str, str] = {}
        row(self, self._side(), self._gallery(), spacing=0)
        shell.window.pages.addWidget(self)
        tip = "Pictures of the examples. One click runs one"
        self._action = shell.add_action(
            "examples", "File", "Examples", self._toggle, tip=tip, section="open", icon="examples", checked=False
        )
        shell.add_to_toolbar(self._action, group="examples", labelled=True)
        shell.window.pages.currentChanged.connect(self._page_changed)
        shell.theme.changed.connect(self._draw_previews)
        for signal in (shell.document.changed, shell.play_requested):
            signal.connect(partial(self._toggle, False))

    def _side(self) -> QWidget:
        side = configured(QWidget(), objectName="start_side")
        side.setFixedWidth(_SIDE_WIDTH)
        title = label("Evac Studio", "title")
        layout = column(side, title, label("Draw a building and watch it evacuate.", "muted"), margin=20, spacing=8)
        layout.addSpacing(12)
        self._buttons = column(None, spacing=8)
        layout.addLayout(self._buttons)
        layout.addStretch()
        return side

    def _gallery(self) -> QWidget:
        content = QWidget()
        self._grid = QGridLayout()
        self._grid.setSpacing(_GAP)
        note = label("Click one to watch it evacuate. You can then change anything in it.", "muted")
        layout = column(content, label("Examples", "subtitle"), note, margin=20)
        layout.addSpacing(8)
        layout.addLayout(self._grid)
        layout.addStretch()
        scroll = configured(
            QScrollArea(), widgetResizable=True, horizontalScrollBarPolicy=Qt.ScrollBarPolicy.ScrollBarAlwaysOff
        )
        scroll.setWidget(content)
        return scroll

    def _list_buttons(self) -> None:
        clear(self._buttons)
        for text, name in (("New plan", "new"), ("Open a scenario…", "open"), ("Import a drawing…", "import")):
            if action := self._shell.actions.get(name):
                button = configured(QPushButton(text), objectName=f"start_{name}", toolTip=action.toolTip())
                button.setProperty("primary", name == "new")
                button.clicked.connect(action.trigger)
                self._buttons.addWidget(button)
        if recent := self._files.recent():
            self._buttons.addSpacing(12)
            self._buttons.addWidget(label("Recent", "heading"))
        for path in recent:
            text = self.fontMetrics().elidedText(path.name, Qt.TextElideMode.ElideMiddle, _SIDE_WIDTH - 50)
            button = configured(QPushButton(without_mnemonics(text)), objectName="link", statusTip=str(path))
            button.clicked.connect(lambda _=False, path=path: self._files.open(path))
            self._buttons.addWidget(button)

    def _toggle(self, shown: bool) -> None:
        self._shell.window.pages.setCurrentWidget(self if shown else self._shell.window.workspace)

    def _page_changed(self) -> None:
        shown = self._shell.window.pages.currentWidget() is self
        self._action.setChecked(shown)
        self._shell.window.hint.setText("")

    def showEvent(self, event: QShowEvent) -> None:
        self._list_buttons()
        self._draw_previews()

    def resizeEvent(self, event: QResizeEvent) -> None:
        columns = max((self.width() - _SIDE_WIDTH - 40) // (_CARD_WIDTH + _GAP), 1)
        for index in range(max(columns, self._columns)):
            self._grid.setColumnStretch(index, index < columns)
        if columns != self._columns:
            self._columns = columns
            for index, card in enumerate(self.cards.values()):
                self._grid.removeWidget(card)
                self._grid.addWidget(card, *divmod(index, columns))

    def _draw_previews(self) -> None:
        """One after another in the background, and only once they can be seen."""
        colours = self._shell.theme.colours
        if self.isVisible() and colours != self._drawn_in:
            self._drawn_in = colours
            self._draw_next(list(examples().items()), colours)

    def _draw_next(self, waiting: list[tuple[str, Path]], colours: dict[str, str]) -> None:
        def drawn(preview: Preview) -> None:
            if colours == self._drawn_in:
                self.cards[waiting[0][0]].show_preview(preview)
                self._draw_next(waiting[1:], colours)

        if waiting:
            Task(self, lambda _: preview_of(waiting[0][1], colours), drawn, reraise).start()
