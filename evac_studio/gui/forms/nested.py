"""Fields that hold forms of their own: a model with its parameters, and lists such as a crowd's groups."""

from functools import partial
from typing import Any, get_args

from PySide6.QtWidgets import QCheckBox, QMenu, QPushButton, QSizePolicy, QToolButton, QWidget

from evac_studio.gui.forms.field import INDENT, Field, Update, all_settings, alternatives
from evac_studio.gui.forms.inputs import MIXED, Chooser, MenuChooser, all_alike
from evac_studio.gui.forms.plain import show_states
from evac_studio.gui.toolkit.widgets import clear, column, configured, label, row, without_mnemonics
from evac_studio.scenario import presets
from evac_studio.scenario.base import Frozen

_MOST_SETTINGS_UNFOLDED = 3
_UNSET = {"routing": "As the scenario"}
_LIST_PRESETS = {"groups": presets.POPULATIONS}


class Fold(QWidget):
    """A heading that shows or hides its content."""

    def __init__(self, content: QWidget, unfolded: bool) -> None:
        super().__init__()
        self.content = content
        self.button = configured(QPushButton(), objectName="fold")
        self.button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.heading = row(None, self.button)
        column(self, content, spacing=2).insertLayout(0, self.heading)
        self._title = ""
        content.setVisible(unfolded)
        self.button.clicked.connect(self.toggle)

    def set_title(self, title: str) -> None:
        self._title = title
        self.button.setText(f"{'▸' if self.content.isHidden() else '▾'} {without_mnemonics(title)}")

    def toggle(self) -> None:
        self.content.setVisible(self.content.isHidden())
        self.set_title(self._title)


class PartField(Field):
    """One of several parameter classes, one that can be switched off, or one that is always there."""

    body: QWidget

    def build(self) -> None:
        kinds = self.spec.types
        self.head, self.body = QWidget(), QWidget()
        if len(kinds) > 1:
            self.head = Chooser(self._choose)
        elif self.spec.optional:
            self.head = QCheckBox()
            self.head.clicked.connect(lambda: self._choose(None if all(self.values) else kinds[0]))
        self._layout = column(self.body, spacing=2)
        self._layout.setContentsMargins(INDENT, 0, 0, 4)
        self._shown: type[Frozen] | None = None
        self.form: Any = None
        self._fold: Fold | None = None

    def _choose(self, kind: type[Frozen] | None) -> None:
        """Whoever chooses a model wants to see its parameters."""
        self.submit(lambda old: old if type(old) is kind else kind and kind())
        if self._fold and self._fold.content.isHidden():
            self._fold.toggle()

    def refresh(self) -> None:
        kinds = [value and type(value) for value in self.values]
        if isinstance(self.head, Chooser):
            options = [(getattr(kind, "title", kind.__name__), kind) for kind in self.spec.types]
            self.head.offer([(_UNSET.get(self.spec.key, "None"), None)] * self.spec.optional + options, kinds)
        elif isinstance(self.head, QCheckBox):
            show_states(self.head, [kind is not None for kind in kinds])
        kind = kinds[0] if all_alike(kinds) else None
        if kind is not self._shown:
            self._lay_out(kind)
        self.body.setVisible(kind is not None)
        if self.form:
            self.form.show_objects(self.values)

    def _lay_out(self, kind: type[Frozen] | None) -> None:
        clear(self._layout)
        self._shown, self.form, self._fold = kind, None, None
        if kind and isinstance(self.head, Chooser) and kind.__doc__:
            self._layout.addWidget(label(kind.__doc__.strip().splitlines()[0].replace("`", ""), "muted"))
        if kind and (count := len(all_settings(kind))):
            self.form = content = self.spec.subform(kind, self.spec.context, self.spec.commit)
            if count > _MOST_SETTINGS_UNFOLDED:
                content = self._fold = Fold(self.form, unfolded=False)
                content.set_title(f"{count} parameters")
            self._layout.addWidget(content)


class ListField(Field):
    head: MenuChooser
    body: QWidget

    def build(self) -> None:
        self._kind = alternatives(get_args(self.spec.types[0])[0])[0]
        self._presets = _LIST_PRESETS.get(self.spec.key, {})
        self.head, self.body = MenuChooser(), QWidget()
        self._fill(self.head.menu)
        self.source = label(role="muted")
        self._list = column(None, spacing=0)
        layout = column(self.body, self.source)
        layout.setContentsMargins(INDENT, 0, 0, 4)
        layout.insertLayout(0, self._list)
        self.folds: list[Fold] = []

    def _fill(self, menu: QMenu) -> None:
        mixed_in = QMenu("Mix in", menu, toolTipsVisible=True)
        for title, preset in self._presets.items():
            menu.addAction(title, partial(self._extend, preset.value, False)).setToolTip(preset.source)
            mixed_in.addAction(title, partial(self._extend, preset.value, True)).setToolTip(preset.source)
        menu.addSeparator()
        if self._presets:
            menu.addMenu(mixed_in)
        menu.addAction("Add one of your own" if self._presets else "Add one", lambda: self.submit(self._with_blank))
        menu.addAction("Remove all", partial(self._extend, (), False))

    def _with_blank(self, old: tuple[Frozen, ...] | None) -> tuple[Frozen, ...]:
        return (*(old or ()), self._kind())

    def _extend(self, items: tuple[Frozen, ...], keep: bool, *_: object) -> None:
        self.submit(lambda old: (*(old or ()), *items) if keep else items)

    def refresh(self) -> None:
        alike = all_alike(self.values)
        items = (self.values[0] or ()) if alike else ()
        title = next((title for title, preset in self._presets.items() if preset.value == items), None)
        self.head.show_text(title or (f"{len(items)} listed" if items else "None" if alike else MIXED))
        if len(items) != len(self.folds):
            clear(self._list)
            self.folds = [self._add_fold(index) for index in range(len(items))]
        for index, (fold, item) in enumerate(zip(self.folds, items, strict=True)):
            fold.set_title(self._heading(items, index))
            fold.content.show_objects([item])  # type: ignore[attr-defined]
        sources = [preset.source for preset in self._presets.values() if any(map(partial(_among, preset.value), items))]
        self.source.setText("\n".join(f"Source: {source}" for source in dict.fromkeys(sources)))
        self.source.setVisible(bool(sources))
        self.body.setVisible(bool(items))

    def _heading(self, items: tuple[Any, ...], index: int) -> str:
        name = getattr(items[index], "name", f"{type(items[index]).__name__} {index + 1}")
        total = sum(getattr(each, "share", 0) for each in items)
        return f"{name}: {100 * items[index].share / total:.3g} %" if total else name

    def _add_fold(self, index: int) -> Fold:
        def commit(update: Update) -> None:
            self.spec.commit(lambda old: (*old[:index], update(old[index]), *old[index + 1 :]))

        fold = Fold(self.spec.subform(self._kind, self.spec.context, commit), unfolded=False)
        fold.heading.addWidget(remove_button(self, lambda old: old[:index] + old[index + 1 :]))
        self._list.addWidget(fold)
        return fold


def remove_button(field: Field, without: Update) -> QToolButton:
    button = configured(QToolButton(), toolTip="Remove this one from the list", objectName="remove")
    field.spec.context.theme.set_icon(button, "delete", "muted")
    button.clicked.connect(lambda: field.submit(without))
    return button


def _among(preset: tuple[Any, ...], group: Any) -> bool:
    """A group keeps its source when only its share or name is changed."""
    return any(each.model_copy(update={"share": group.share, "name": group.name}) == group for each in preset)
