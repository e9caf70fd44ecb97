"""Numbers, times and outcomes as the picture and the window write them."""

from evac_studio.simulation.annotations import Legend
from evac_studio.simulation.frames import OUTCOMES

# Not "inside", which the confined are too.
_WORDS = {"remaining": "on the way", "unknown_destiny": "left the plan", "sheltered": "in a refuge"}
SHORT_OUTCOMES = {name: _WORDS.get(name, name.replace("_", " ")) for name in ("remaining", *OUTCOMES)}


def clock(seconds: float) -> str:
    """Such as 1:05.3, or 1:02:05.3 after an hour."""
    minutes, tenths = divmod(int(seconds * 10 + 1e-6), 600)
    hours = f"{minutes // 60}:{minutes % 60:02}" if minutes >= 60 else str(minutes)
    return f"{hours}:{tenths // 10:02}.{tenths % 10}"


def short_number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def heading(legend: Legend) -> str:
    return f"{legend.title} ({legend.unit})" if legend.unit else legend.title
