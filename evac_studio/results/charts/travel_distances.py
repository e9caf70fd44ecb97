"""The map of travel distances, with each room's longest path."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from evac_studio.hand_calculation import travel_colours
from evac_studio.hand_calculation.calculation import HandCalculation
from evac_studio.hand_calculation.travel_map import travel_map
from evac_studio.hand_calculation.wording import travel_faults
from evac_studio.results.charts import plan
from evac_studio.results.charts.style import INK, MUTED, style
from evac_studio.space.geometry.layout import Layout

_MOST_PATHS = 40
_OVER = "#a32f00"


@style()
def travel_chart(calculation: HandCalculation, layout: Layout, floors: Sequence[int]) -> Figure:
    chart, panels = plan.floor_panels(layout, floors, tallest=7.4)
    travel, maps = calculation.travel, []
    for axes, floor in zip(panels, floors, strict=True):
        plan.draw_plan(axes, layout, floor, crowds=False, labels=False, fires=False)
        if found := travel_map(calculation, floor):
            (west, south), (east, north) = layout.local(np.reshape(found.bounds, (2, 2)))
            pixels = travel_colours.coloured(found.metres, calculation)
            look: dict[str, Any] = {"origin": "lower", "interpolation": "nearest", "zorder": plan.FLOOR_ORDER + 1}
            axes.imshow(pixels, extent=(west, east, south, north), **look)
            maps.append(found.metres)
        rooms = [room for room in travel.rooms if room.floor == floor and room.distance < math.inf][:_MOST_PATHS]
        paths = [layout.local(travel.path(room)) for room in rooms]
        axes.add_collection(LineCollection(paths, colors=INK, linewidths=0.5, zorder=plan.WALL_ORDER + 1))
        for room, path in zip(rooms, paths, strict=True):
            is_over = bool(travel_faults(room, calculation))
            axes.plot(*path[0], "o", color=INK, ms=2, zorder=plan.WALL_ORDER + 1)
            look = {"weight": "bold" if is_over else "normal", "textcoords": "offset points"}
            towards = path[min(1, len(path) - 1)] - path[0]
            look["xytext"] = 9 * towards / max(np.linalg.norm(towards), 1e-9)
            plan.label(axes, path[0], f"{room.distance:.0f}", _OVER if is_over else INK, size=6.5, **look)
    keys = travel_colours.legend(calculation, maps)
    handles = [Patch(facecolor=f"#{bytes(colour).hex()}", edgecolor=MUTED, lw=0.4, label=text) for text, colour in keys]
    chart.legend(
        handles=handles, loc="outside lower center", ncols=min(len(keys), 7), columnspacing=1, handlelength=1.2
    )
    return chart
