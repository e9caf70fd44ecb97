"""The plan with each room coloured by what a fire in it leads to."""

from collections.abc import Sequence
from typing import Any

import shapely
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from evac_studio.results.charts import plan
from evac_studio.results.charts.style import INK, MUTED, WIDTH, style
from evac_studio.results.wording import number
from evac_studio.results.worst_fire import RoomFire, worst_first
from evac_studio.scenario.scenario import Scenario
from evac_studio.simulation.smoke.verdict import LEADS
from evac_studio.space.smoke.fire_places import fire_places

CAPTION = (
    "Each room has the least margin, in seconds, that a fire in its middle leaves anywhere in the building. Without "
    "smoke it has the evacuation time."
)
_MOST_FLOORS = 6
_UNKNOWN = "#f7df6e"
# The part of a colour map that figures can be read on.
_PALEST, _DEEPEST = 0.25, 0.7


@style()
def fire_map(scenario: Scenario, fires: Sequence[RoomFire], size: tuple[float, float] = (WIDTH, 8.0)) -> Figure:
    """At most `size` inches large. Of many storeys it shows those with the worst fires."""
    layout, places = fire_places(scenario)
    ranked = [fire for fire in worst_first(fires) if fire.runs and fire.floor in layout.surface_ids]
    having = list(dict.fromkeys(layout.floor_index(fire.floor) for fire in ranked)) or [0]
    floors = sorted(having[:_MOST_FLOORS], key=lambda floor: layout.floors[floor].floor.elevation)
    chart, panels = plan.floor_panels(layout, floors, width=size[0], tallest=size[1] - 0.3)
    has_smoke = any(fire.safety for fire in ranked)
    values = [abs((fire.margin if has_smoke else fire.evacuation_time) or 0.0) for fire in ranked]
    keys: dict[str, Patch] = {}
    for axes, floor in zip(panels, floors, strict=True):
        plan.draw_plan(axes, layout, floor, crowds=False, labels=False, fires=False)
        rooms = [room for place, room in places.items() if place.floor == layout.surface_ids[floor]]
        for fire, value in zip(ranked, values, strict=True):
            if fire.floor != layout.surface_ids[floor]:
                continue
            point = shapely.Point(layout.local((fire.x, fire.y)))
            meaning, colour = _look(fire, value / max(*values, 1.0))
            keys.setdefault(meaning, Patch(facecolor=_look(fire, 0.5)[1], edgecolor=MUTED, lw=0.4, label=meaning))
            for room in (room for room in rooms if room.intersects(point)):
                plan.fill(axes, room, facecolor=colour, edgecolor="white", lw=0.5, zorder=plan.FLOOR_ORDER + 1)
            text = fire.margin_text if has_smoke else number(fire.evacuation_time, 0)
            text += "*" * bool(fire.not_out)
            weight = "bold" if fire is ranked[0] else "normal"
            plan.label(axes, point.coords[0], text, INK, size=7.5 if fire is ranked[0] else 6.5, weight=weight)
    title = "Least margin (s)" if has_smoke else "Evacuation time (s)"
    part = f", on the {len(floors)} worst of {len(having)} storeys" if len(having) > len(floors) else ""
    chart.suptitle(f"{title} with the fire in each room{part}", x=0.01, ha="left", fontsize=10)
    if any(fire.not_out for fire in ranked):
        keys["*"] = Patch(color="none", label="* Not everybody gets out")
    if keys:
        chart.legend(handles=list(keys.values()), loc="outside lower center", ncols=4)
    return chart


def _look(fire: RoomFire, depth: float) -> tuple[str, Any]:
    """What a room's colour means, and the colour. `depth` runs from 0 to 1."""
    if fire.safety == "unknown" or (not fire.safety and not fire.not_out and fire.evacuation_time is None):
        return LEADS["unknown"], _UNKNOWN
    is_bad = fire.safety == "too_late" or (not fire.safety and fire.not_out)
    meaning = LEADS[fire.safety] if fire.safety else "Not everybody gets out" if is_bad else "Everybody gets out"
    return meaning, colormaps["Reds" if is_bad else "Blues"](_PALEST + (_DEEPEST - _PALEST) * depth)
