"""The field for a person's value: one number, a distribution with its plot, or a preset with its source."""

import math
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QGridLayout, QWidget

from evac_studio.gui.forms.field import INDENT, Field
from evac_studio.gui.forms.inputs import MIXED, Chooser, Entry, all_alike
from evac_studio.gui.toolkit.numbers import parse_number, show_number
from evac_studio.gui.toolkit.theme import Theme
from evac_studio.gui.toolkit.widgets import clear, column, label, row
from evac_studio.scenario import presets
from evac_studio.scenario.base import Setting
from evac_studio.scenario.distributions import Distribution

_PRESETS = {"delay": presets.DELAYS, "perspective": presets.PERSPECTIVES}
_KINDS = {
    "uniform": ("Uniform", ("from", "to")),
    "normal": ("Normal", ("mean", "sd")),
    "lognormal": ("Log-normal", ("μ", "σ")),
    "skewnormal": ("Skew-normal", ("location", "scale", "shape")),
    "weibull": ("Weibull", ("scale", "shape")),
    "gamma": ("Gamma", ("scale", "shape")),
}
_FIXED, _UNSET = "fixed", "unset"
_DRAWS, _BINS = 20_000, 48


def _draws(value: Distribution, setting: Setting) -> np.ndarray:
    return value.draw(np.random.default_rng(0), _DRAWS, setting)


def converted(value: float | Distribution | None, kind: str, setting: Setting) -> float | Distribution:
    """A value of another kind with about the same mean and spread."""
    if isinstance(value, Distribution) and value.kind == kind:
        return value
    low = -math.inf if setting.low is None else setting.low
    high = math.inf if setting.high is None else setting.high
    if isinstance(value, Distribution):
        draws = _draws(value, setting)
        mean, spread = float(draws.mean()), float(draws.std())
    else:
        mean, spread = min(max(1.0, low), high) if value is None else value, 0.0
    spread = spread or abs(mean) / 10 or min((high - low) / 4, 10.0)

    def tidy(number: float) -> float:
        return min(max(float(f"{number:.3g}"), low), high)

    if kind == _FIXED:
        return tidy(mean)
    size = max(mean, spread)
    # Justus's approximation of the Weibull shape from the coefficient of variation.
    shape = (size / spread) ** 1.086
    parameters = {
        "weibull": (float(f"{size / math.gamma(1 + 1 / shape):.3g}"), float(f"{shape:.3g}")),
        "gamma": (float(f"{spread**2 / size:.3g}"), float(f"{(size / spread) ** 2:.3g}")),
        "uniform": (tidy(mean - math.sqrt(3) * spread), tidy(mean + math.sqrt(3) * spread)),
        "normal": (tidy(mean), float(f"{spread:.2g}")),
        "lognormal": (round(math.log(size), 2), round(min(spread / size, 1.0), 2)),
        "skewnormal": (tidy(mean), float(f"{spread:.2g}"), 0.0),
    }
    return Distribution.model_validate({kind: parameters[kind]})


def _with_parameter(value: Distribution, key: int | str, text: str) -> Distribution:
    if isinstance(key, str):
        return value.changed(**{key: parse_number(text) if text.strip() else None})
    parameters = list(value.parameters)
    parameters[key] = parse_number(text)
    # One bound pushes the other along, so that they can be typed in either order.
    if value.uniform and parameters[0] > parameters[1]:
        parameters = [parameters[key]] * 2
    return value.changed(**{value.kind: tuple(parameters)})


class DistributionPlot(QWidget):
    """The density of what is really drawn, cut to the setting's range."""

    def __init__(self, theme: Theme, setting: Setting) -> None:
        super().__init__()
        self._theme, self._setting = theme, setting
        self._value: Distribution | None = None
        self.heights, self.span, self.mean = np.zeros(_BINS), (0.0, 1.0), 0.0
        self.setFixedHeight(54)

    def show_distribution(self, value: Distribution) -> None:
        if value != self._value:
            draws = _draws(value, self._setting)
            low, high = np.quantile(draws, [0.0005, 0.9995])
            self._value, self.span, self.mean = value, (float(low), float(high)), float(draws.mean())
            counts = np.histogram(draws, _BINS, (low, max(high, low + 1e-6)))[0]
            self.heights = np.convolve(np.pad(counts, 3, "edge"), [1, 2, 3, 4, 3, 2, 1], "valid")
            if value.uniform:
                self.heights = np.ones(_BINS)
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        words = QRectF(self.rect()).adjusted(2, self.height() - 14, -2, 0)
        xs = np.linspace(words.left(), words.right(), _BINS)
        ys = words.top() - 1 - self.heights / max(self.heights.max(), 1) * (words.top() - 4)
        curve = [QPointF(x, y) for x, y in zip(xs, ys, strict=True)]
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(self._theme.colour("accent", 0.18))
            painter.drawPolygon(QPolygonF([words.topLeft(), *curve, words.topRight()]))
            painter.setPen(QPen(self._theme.colour("accent"), 1.3))
            painter.drawPolyline(curve)
            font = painter.font()
            font.setPixelSize(10)
            painter.setFont(font)
            painter.setPen(self._theme.colour("muted"))
            low, high, mean = (show_number(float(f"{round(each, 2):.3g}")) for each in (*self.span, self.mean))
            painter.drawText(words, Qt.AlignmentFlag.AlignLeft, low)
            painter.drawText(words, Qt.AlignmentFlag.AlignHCenter, f"mean {mean} {self._setting.unit}")
            painter.drawText(words, Qt.AlignmentFlag.AlignRight, high)


class DistributionField(Field):
    body: QWidget

    def build(self) -> None:
        self._presets = _PRESETS.get(self.spec.key, {})
        self.kind = Chooser(self._choose)
        self.number = Entry(lambda text: self.submit(lambda _: parse_number(text)), self.spec.setting.unit)
        self.head, self.body = QWidget(), QWidget()
        row(self.head, self.kind, self.number)
        self.plot = DistributionPlot(self.spec.context.theme, self.spec.setting)
        self.source = label(role="muted")
        self._grid = QGridLayout()
        self._grid.setSpacing(4)
        layout = column(self.body, self.plot, self.source)
        layout.setContentsMargins(INDENT, 0, 0, 4)
        layout.insertLayout(0, self._grid)
        self.entries: dict[int | str, Entry] = {}
        self._laid_out_for = ""

    def _choose(self, choice: str) -> None:
        if choice in self._presets:
            self.submit(lambda _: self._presets[choice].value)
        else:
            self.submit(lambda old: None if choice == _UNSET else converted(old, choice, self.spec.setting))

    def _choice(self, value: Any) -> str:
        if isinstance(value, Distribution):
            return next((title for title, preset in self._presets.items() if preset.value == value), value.kind)
        return _UNSET if value is None else _FIXED

    def refresh(self) -> None:
        options = [("Default", _UNSET)] * self.spec.optional + [("Fixed", _FIXED)]
        options += [(title, kind) for kind, (title, _) in _KINDS.items()] + [(title, title) for title in self._presets]
        choices = list(map(self._choice, self.values))
        self.kind.offer(options, choices)
        value, alike = self.values[0], all_alike(self.values)
        self.number.setVisible(set(choices) == {_FIXED})
        if set(choices) == {_FIXED}:
            self.number.show_text(show_number(value) if alike else "", MIXED)
        self.body.setVisible(alike and isinstance(value, Distribution))
        if alike and isinstance(value, Distribution):
            self._show_parameters(value)
            self.plot.show_distribution(value)
            self.source.setVisible(choices[0] in self._presets)
            self.source.setText(f"Source: {self._presets[choices[0]].source}" if choices[0] in self._presets else "")

    def _show_parameters(self, value: Distribution) -> None:
        if value.kind != self._laid_out_for:
            self._lay_out(value.kind)
        for key, entry in self.entries.items():
            number = value.parameters[key] if isinstance(key, int) else getattr(value, key)
            entry.show_text("" if number is None else show_number(number), "none")

    def _lay_out(self, kind: str) -> None:
        clear(self._grid)
        self._laid_out_for, self.entries = kind, {}
        keys: list[tuple[int | str, str]] = list(enumerate(_KINDS[kind][1]))
        if kind != "uniform":
            keys += [(name, name) for name in ("shift",) * (kind != "normal") + ("min", "max")]
        cells = list(range(len(keys))) if len(keys) % 2 == 0 else [0, 1, 2, 4, 5]
        for cell, (key, title) in zip(cells, keys, strict=True):
            self.entries[key] = Entry(partial(self._enter, key))
            self.entries[key].setAccessibleName(f"{self.spec.setting.title} {title}")
            self._grid.addWidget(label(title, "muted", wrap=False), cell // 2, cell % 2 * 2)
            self._grid.addWidget(self.entries[key], cell // 2, cell % 2 * 2 + 1)
            self._grid.setColumnStretch(cell % 2 * 2 + 1, 1)

    def _enter(self, key: int | str, text: str) -> None:
        self.submit(lambda old: _with_parameter(old, key, text))
