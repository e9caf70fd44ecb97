"""The colours of the 3D view. Scales and categories are chosen to be told apart with red-green colour blindness."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evac_studio.results.charts.colours import CALM_TO_ALARMING, category
from evac_studio.simulation.annotations import Legend

Colour = tuple[float, float, float, float]


@cache
def colour(code: str, alpha: float = 1.0) -> Colour:
    red, green, blue = (part / 255 for part in bytes.fromhex(code.removeprefix("#")))
    return red, green, blue, alpha


def faded(base: Colour, alpha: float) -> Colour:
    return base[0], base[1], base[2], alpha


@dataclass(frozen=True)
class Theme:
    background: Colour
    floor: Colour
    slab: Colour
    wall: Colour
    wall_top: Colour
    obstacle: Colour
    stair: Colour
    door: Colour
    shadow: Colour
    text: Colour
    muted: Colour
    card: Colour
    card_edge: Colour
    accent: Colour
    smoke: Colour


LIGHT = Theme(
    background=colour("#e4e9f0"),
    floor=colour("#fbfaf7"),
    slab=colour("#a3adba"),
    wall=colour("#dde3ec"),
    wall_top=colour("#4a5568"),
    obstacle=colour("#d8c7a8"),
    stair=colour("#d3dae4"),
    door=colour("#b9c6d8"),
    shadow=colour("#1e293b", 0.2),
    text=colour("#1c2430"),
    muted=colour("#5b6675"),
    card=colour("#ffffff", 0.94),
    card_edge=colour("#1c2430", 0.14),
    accent=colour("#2563eb"),
    smoke=colour("#3a3734"),
)
DARK = Theme(
    background=colour("#151a22"),
    floor=colour("#3b4452"),
    slab=colour("#414b5a"),
    wall=colour("#7d899c"),
    wall_top=colour("#d3dae5"),
    obstacle=colour("#8a7f6d"),
    stair=colour("#8793a6"),
    door=colour("#64748b"),
    shadow=colour("#000000", 0.36),
    text=colour("#eef2f7"),
    muted=colour("#a5b0c0"),
    card=colour("#222935", 0.95),
    card_edge=colour("#ffffff", 0.16),
    accent=colour("#6ea8ff"),
    smoke=colour("#b9b2a8"),
)

WHITE = colour("#ffffff")
EXIT = colour("#12a150")
CLOSED = colour("#c2410c")
BURNED = colour("#7f1d1d")
LAST_RESORT = colour("#a16207")
CASUALTY = colour("#52525b")
# It must show in smoke.
INCAPACITATED = colour("#e11d48")
WINDOW = colour("#6cc4e8")
SENSOR = colour("#7c6be0")
DETECTOR = colour("#e0407b")
ZONE = colour("#a39412")
REFUGE = colour("#0d9aa0")
LIFT = colour("#4f6fd8")
STEEL = colour("#9aa4b2")
RUBBER = colour("#2b303a")
# Of the arrows and step edges that say which way to go.
MARKING = colour("#f5b50a")
NO_VALUE = colour("#aab2bf")

# States keep their colours whatever their order.
_BY_NAME = {
    "waiting": colour("#f0a30a"),
    "moving": colour("#2b7de9"),
    "no way out": colour("#c552a6"),
    "burned": CASUALTY,
    "incapacitated": INCAPACITATED,
    "in a lift": colour("#6d28d9"),
    "in a refuge": colour("#0f9f8f"),
}
_CALM_TO_ALARMING = tuple(colour(*stop) for stop in CALM_TO_ALARMING)
_AREA_OPACITY = 0.36
# People and lines must stand out from the warm colours of a map below them.
_COOL_TO_ALARMING = tuple(map(colour, ("#45d3e6", "#2b8be0", "#5b5bd6", "#9333c4", "#b80f5c")))
_LOW_TO_HIGH = tuple(map(colour, ("#4338ca", "#2b8be0", "#1fbfae", "#9bd142", "#fbc50f")))


def theme(dark: bool) -> Theme:
    return DARK if dark else LIGHT


def category_colour(index: int) -> Colour:
    return NO_VALUE if index < 0 else colour(category(index))


def stroke_colour(index: int, theme: Theme, *, inspected: bool) -> Colour:
    """The first is neutral, so that a plain line is not taken for the route to the first exit."""
    return category_colour(index) if index else theme.text if inspected else theme.muted


def _ramp(stops: tuple[Colour, ...], count: int) -> NDArray[np.float32]:
    places = np.linspace(0, len(stops) - 1, count)
    return np.column_stack([np.interp(places, range(len(stops)), part) for part in np.transpose(stops)]).astype(
        np.float32
    )


def scale_colours(legend: Legend, *, on_floor: bool) -> NDArray[np.float32]:
    """A colour for each category, or for many even steps from `low` to `high`.

    Categories with a unit are bands of one quantity, so they take their colours from a scale, in order.
    """
    if legend.categories and not legend.unit:
        known = _BY_NAME if legend.key == "state" else {}
        each = [known.get(name.lower(), category_colour(index)) for index, name in enumerate(legend.categories)]
        return np.array([faded(one, _AREA_OPACITY if on_floor else 1.0) for one in each], dtype=np.float32)
    stops = _CALM_TO_ALARMING if on_floor else _COOL_TO_ALARMING if legend.danger_at_low else _LOW_TO_HIGH
    ramp = _ramp(stops, len(legend.categories) or 64)
    return ramp[::-1].copy() if legend.danger_at_low else ramp


def colours_of(legend: Legend, values: NDArray[Any], *, on_floor: bool = False) -> NDArray[np.float32]:
    scale = scale_colours(legend, on_floor=on_floor)
    steps = values.astype(np.float32)
    if legend.categories:
        steps[(steps < 0) | (steps >= len(scale))] = np.nan
    else:
        steps = np.clip((steps - legend.low) / (legend.high - legend.low or 1.0), 0, 1) * (len(scale) - 1) + 0.5
    table = np.vstack([scale, NO_VALUE]).astype(np.float32)
    return table[np.where(np.isnan(steps), len(scale), steps).astype(np.intp)]
