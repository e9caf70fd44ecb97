"""The one look of all charts. Draw and save inside `style()`; it leaves matplotlib's own settings as they were."""

import io
import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib import font_manager
from matplotlib.figure import Figure

from evac_studio.results.charts.fonts import OTHER_SCRIPTS
from evac_studio.storage.atomic import replacing

INK, MUTED, RULE, ACCENT = "#1f2933", "#66727f", "#dde2e8", "#0b6fb8"
# Okabe and Ito's colours, which people with colour blindness can tell apart, and two greys.
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#3d4852", "#9aa5b1")
# The width of a page's text, in inches: charts of this width have the report's type size.
WIDTH = 7.0
DPI = 200

_SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    # Users' names may hold dollar signs.
    "text.parse_math": False,
    "text.color": INK,
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.labelcolor": INK,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(linestyle=["-", "--", ":"]) * cycler(color=PALETTE),
    "grid.color": RULE,
    "grid.linewidth": 0.5,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "lines.linewidth": 1.6,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "figure.titlesize": 11,
    "figure.titleweight": "bold",
}
# matplotlib's settings are global, and the window draws charts in the background.
_LOCK = threading.RLock()

# The fonts for other scripts seldom have a bold face, which is no news to the user.
logging.getLogger("matplotlib.font_manager").addFilter(lambda entry: "font weight" not in str(entry.msg))


@contextmanager
def style() -> Iterator[None]:
    """Also works as the decorator `@style()`."""
    defaults: dict[Any, Any] = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
    with _LOCK, mpl.rc_context(defaults | _SETTINGS | {"font.family": font_families()}):
        yield


@cache
def font_families() -> list[str]:
    """The charts' font, then those on this machine that fill in for other scripts."""
    installed = set(font_manager.get_font_names())
    return ["DejaVu Sans", *(name for name in OTHER_SCRIPTS if name in installed)]


def figure(width: float = WIDTH, height: float = 3.2) -> Figure:
    """An empty figure, in inches, that needs no display."""
    return Figure(figsize=(width, height), layout="constrained")


def png(chart: Figure, dpi: int = DPI) -> bytes:
    buffer = io.BytesIO()
    with style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        chart.savefig(buffer, format="png", dpi=dpi, metadata={"Software": "Evac Studio"})
    return buffer.getvalue()


def save(chart: Figure, path: Path, dpi: int = DPI) -> None:
    """Write a PNG atomically."""
    with replacing(path) as draft:
        draft.write_bytes(png(chart, dpi))


def shortened(name: str, most: int = 28) -> str:
    """A user's name, cut to fit a label."""
    return name if len(name) <= most else name[: most - 1] + "…"
