"""The cards that say what colours and lines mean, and the card about one person."""

from functools import lru_cache
from itertools import accumulate
from typing import Literal, NamedTuple

import numpy as np

from evac_studio.render import palette, wording
from evac_studio.render.lettering.sprites import Panel, Sprite, elided, text_width
from evac_studio.render.palette import Colour, Theme
from evac_studio.simulation.annotations import Legend, Table

_PAD = 8.0
_LINE = 14.0
_TEXT = 10.0
_BAR = 150.0
_MOST_ENTRIES = 12
_LONGEST_ENTRY = 150.0
_MOST_TABLE_ROWS = 8
_SAMPLE_WIDTH = {"dot": 12.0, "line": 20.0, "dashes": 20.0, "none": 0.0}
# The left, the right and half the height of each part of a sample.
_SAMPLE_BOXES: dict[str, list[tuple[float, float, float]]] = {
    "dot": [(0, 8, 4)],
    "line": [(0, 16, 1.3)],
    "dashes": [(0, 6, 1.3), (10, 16, 1.3)],
    "none": [],
}


class Entry(NamedTuple):
    """`sample` is dot, line, dashes or none."""

    text: str
    colour: Colour
    sample: str


@lru_cache(maxsize=32)
def legend_card(
    legend: Legend,
    use: Literal["floor", "people", "lines"],
    extra: tuple[Entry, ...],
    theme: Theme,
    scale: float,
    room: float,
    left_out: frozenset[int] = frozenset(),
) -> Sprite:
    """`extra` entries follow a legend's categories, less those `left_out`. `room` is the width that they may take."""
    colours = palette.scale_colours(legend, on_floor=use == "floor")
    colours[:, :3] += (1 - colours[:, 3:]) * (theme.floor[:3] - colours[:, :3])
    colours[:, 3] = 1
    title = wording.heading(legend)
    title = f"People: {title[:1].lower()}{title[1:]}" if use == "people" else title
    if legend.unit or not legend.categories:
        return _scale_card(title, legend, colours, theme, scale)
    entries = [Entry(name, tuple(each.tolist()), "dot") for name, each in zip(legend.categories, colours, strict=True)]
    entries = [each for index, each in enumerate(entries) if index not in left_out]
    if len(entries) > _MOST_ENTRIES:
        entries[_MOST_ENTRIES - 1 :] = [Entry(f"and {len(entries) - _MOST_ENTRIES + 1} more", theme.muted, "none")]
    return key_card(title, (*entries, *extra), theme, scale, room)


def _scale_card(title: str, legend: Legend, colours: np.ndarray, theme: Theme, scale: float) -> Sprite:
    width = max(_BAR, text_width(title, _TEXT, scale, bold=True))
    panel = Panel.card(width + 2 * _PAD, 3 * _LINE + 4, scale, theme)
    panel.text(_PAD, 11, title, _TEXT, theme.text, bold=True)
    panel.strip((_PAD, 20, _PAD + width, 28), colours)
    for index, name in enumerate(legend.categories):
        panel.text(_PAD + width * (index + 0.5) / len(legend.categories), 37, name, 9, theme.muted, align="m")
    if not legend.categories:
        _figures_along(panel, legend, width, theme, scale)
    return panel.sprite()


def _figures_along(panel: Panel, legend: Legend, width: float, theme: Theme, scale: float) -> None:
    """Both ends of a scale, and its contour levels or its middle, as far as there is room."""
    first, last = wording.short_number(legend.low), wording.short_number(legend.high)
    panel.text(_PAD, 37, first, 9, theme.muted)
    panel.text(_PAD + width, 37, last, 9, theme.muted, align="r")
    free_from = text_width(first, 9, scale) + 4
    for level in legend.contours or ((legend.low + legend.high) / 2,):
        place = width * (level - legend.low) / (legend.high - legend.low or 1.0)
        half = text_width(wording.short_number(level), 9, scale) / 2
        if 0 < place < width:
            top = 20 if legend.contours else 28
            panel.box((_PAD + place - 0.5, top, _PAD + place + 0.5, 31), palette.faded(theme.text, 0.6))
        if free_from < place - half and place + half + 4 < width - text_width(last, 9, scale):
            panel.text(_PAD + place, 37, wording.short_number(level), 9, theme.muted, align="m")
            free_from = place + half + 4


@lru_cache(maxsize=32)
def key_card(title: str, entries: tuple[Entry, ...], theme: Theme, scale: float, room: float) -> Sprite:
    """Entries stand in columns of two, or of more if `room` demands it."""
    texts = [elided(entry.text, _LONGEST_ENTRY, _TEXT, scale) for entry in entries]
    widths = [
        _SAMPLE_WIDTH[entry.sample] + text_width(text, _TEXT, scale) + 9
        for entry, text in zip(entries, texts, strict=True)
    ]
    rows = next((n for n in range(2, len(widths)) if sum(_columns(widths, n)) <= room - _PAD), max(len(widths), 2))
    edges = list(accumulate(_columns(widths, rows), initial=_PAD))
    right = max(_PAD + text_width(title, _TEXT, scale, bold=True) + 9, edges[-1])
    panel = Panel.card(right - 1, (rows + 1) * (_LINE - 1) + 7, scale, theme)
    panel.text(_PAD, 11, title, _TEXT, theme.text, bold=True)
    for index, (entry, text) in enumerate(zip(entries, texts, strict=True)):
        x, y = edges[index // rows], 11 + (1 + index % rows) * (_LINE - 1)
        _sample(panel, entry, x, y)
        panel.text(
            x + _SAMPLE_WIDTH[entry.sample], y, text, _TEXT, theme.muted if entry.sample == "none" else theme.text
        )
    return panel.sprite()


def _columns(widths: list[float], rows: int) -> list[float]:
    return [max(widths[start : start + rows]) for start in range(0, len(widths), rows)]


def _sample(panel: Panel, entry: Entry, x: float, y: float) -> None:
    for left, right, half in _SAMPLE_BOXES[entry.sample]:
        panel.box((x + left, y - half, x + right, y + half), entry.colour, radius=half)


@lru_cache(maxsize=4)
def person_card(
    title: str, facts: tuple[tuple[str, str], ...], tables: tuple[Table, ...], theme: Theme, scale: float
) -> Sprite:
    """What the window's inspector shows, for videos and stills."""
    blocks = [Table(title, (), facts), *tables]
    grids = [_grid(block, scale) for block in blocks]
    titles = [text_width(block.title, _TEXT, scale, bold=True) for block in blocks]
    width = max([sum(columns) for _, columns in grids] + titles)
    panel = Panel.card(width + 2 * _PAD, sum((len(rows) + 1) * _LINE + 6 for rows, _ in grids) + 4, scale, theme)
    y = 12.0
    for block, (rows, columns) in zip(blocks, grids, strict=True):
        panel.text(_PAD, y, block.title, _TEXT, theme.text, bold=True)
        edges = _PAD + np.cumsum(columns) + width - sum(columns)
        for cells, role in rows:
            y += _LINE
            if role == "chosen":
                panel.box((4, y - 7, panel.width - 4, y + 7), palette.faded(theme.accent, 0.2), radius=3)
            ink = theme.muted if role == "header" else theme.text
            panel.text(_PAD, y, cells[0], _TEXT, ink if block.header else theme.muted)
            for cell, edge in zip(cells[1:], edges[1:], strict=False):
                panel.text(edge, y, cell, _TEXT, ink, align="r")
        y += _LINE + 6
    return panel.sprite()


def _grid(table: Table, scale: float) -> tuple[list[tuple[list[str], str]], list[float]]:
    """The rows to show, each with its role, and the widths of the columns. A long table keeps its chosen row."""
    most = _MOST_TABLE_ROWS if table.header else len(table.rows)
    kept = [
        (row, "chosen" if at == table.chosen_row else "")
        for at, row in enumerate(table.rows)
        if at < most or at == table.chosen_row
    ]
    kept = [(table.header, "header"), *kept] if table.header else kept
    rows = [([elided(cell, _LONGEST_ENTRY, _TEXT, scale) for cell in row], role) for row, role in kept if row]
    columns = zip(*(cells for cells, _ in rows), strict=False)
    return rows, [max(text_width(cell, _TEXT, scale) for cell in column) + 10 for column in columns]
