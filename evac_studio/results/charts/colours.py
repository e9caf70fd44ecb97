"""Colours that mean the same in the 3D view, the window's charts and reports."""

import colorsys

# Green is kept for late, as it means an exit.
_CATEGORIES = ("#2b7de9", "#f0a30a", "#c552a6", "#14b3b3", "#7a5cf0", "#e2572b", "#8fb832", "#8c6242", "#7cc4fa")
OUTCOME_COLOURS = {
    "evacuated": "#009e73",
    "burned": "#d55e00",
    "confined": "#cc79a7",
    "unknown_destiny": "#e69f00",
    "remaining": "#0072b2",
    "incapacitated": "#6b6257",
    "sheltered": "#56b4e9",
}
# The scale of floor maps, as colours and their opacities. The calm end lets most of the floor through.
CALM_TO_ALARMING = (
    ("#5b9fe0", 0.16),
    ("#35c2b0", 0.4),
    ("#f7df6e", 0.62),
    ("#fba040", 0.72),
    ("#e8502e", 0.78),
    ("#9c0a36", 0.84),
)


def category(index: int) -> str:
    """The colour of one of many, such as an exit by its index among the stage's lines."""
    if index < len(_CATEGORIES):
        return _CATEGORIES[index]
    # Steps of the golden angle keep any number of hues apart.
    parts = colorsys.hsv_to_rgb(index * 0.381966 % 1, 0.6, 0.85 - 0.17 * (index % 2))
    return "#" + bytes(round(255 * part) for part in parts).hex()
