"""Floor maps, trails and bottlenecks, drawn on the plan."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap, Normalize, to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from evac_studio.results.analysis.bottlenecks import Bottleneck
from evac_studio.results.analysis.findings import Findings
from evac_studio.results.analysis.maps import MOMENTARY
from evac_studio.results.analysis.trails import Trails
from evac_studio.results.charts import plan
from evac_studio.results.charts.colours import CALM_TO_ALARMING, category
from evac_studio.results.charts.style import INK, shortened, style
from evac_studio.results.result import Result
from evac_studio.results.storeys import surfaces_of
from evac_studio.simulation.annotations import Legend
from evac_studio.simulation.frames import Stage
from evac_studio.space.geometry.layout import Layout

MOST_MARKED = 10

_MOST_EXITS_KEYED = 12
_LONGEST_SIDE = 1500
_TALLEST_BELOW_TABLE = 6.0


def draw(findings: Findings, key: str, floors: Sequence[int], time: float) -> Figure:
    """One of the maps, the trails or the bottlenecks. `time` counts only for the maps of one moment."""
    result = findings.result
    if key == "trails":
        return trail_map(result, findings.trails, floors)
    if key == "bottlenecks":
        return bottleneck_map(result.stage.layout, findings.bottlenecks[:MOST_MARKED], floors)
    legend = findings.maps.legend(key)
    if key in MOMENTARY:
        legend = replace(legend, title=f"{legend.title} at {time:g} s")
    return floor_map(result.stage, legend, findings.maps.values(key, time), floors)


@style()
def floor_map(stage: Stage, legend: Legend, values: NDArray[np.float32], floors: Sequence[int]) -> Figure:
    """`values` has one for each of the stage's cells. Where stairs overlap on the plan, the worse value shows."""
    chart, panels = plan.floor_panels(stage.layout, floors)
    scale = _scale(legend)
    for axes, floor in zip(panels, floors, strict=True):
        plan.draw_plan(axes, stage.layout, floor, crowds=False)
        _draw_values(axes, stage, floor, values, scale, legend.danger_at_low)
    over = not legend.categories and np.nanmax(values, initial=legend.high) > legend.high
    look: dict[str, Any] = {"location": "bottom", "shrink": 0.55, "aspect": 34, "pad": 0.02, "fraction": 0.05}
    bar = chart.colorbar(scale, ax=panels, extend="max" if over else "neither", **look)
    bar.set_label(f"{legend.title} ({legend.unit})" if legend.unit else legend.title)
    bar.outline.set_visible(False)  # type: ignore[operator]
    if legend.categories:
        bar.set_ticks(range(len(legend.categories)), labels=list(legend.categories))
        bar.ax.tick_params(which="both", length=0)
    return chart


@style()
def trail_map(result: Result, trails: Trails, floors: Sequence[int]) -> Figure:
    """Each trail has the colour of the exit that it ends at."""
    layout = result.stage.layout
    chart, panels = plan.floor_panels(layout, floors)
    exits = [(index, line.id) for index, line in enumerate(result.stage.lines) if line.kind in ("exit", "last_resort")]
    colours = np.full(len(result.stage.lines) + 1, INK, dtype="U7")
    colours[: len(exits)] = [category(index) for index, _ in exits]
    shades = colours[result.record.exit[trails.person]]
    alpha = float(np.clip(6 / math.sqrt(trails.people + 1), 0.25, 0.9))
    for axes, floor in zip(panels, floors, strict=True):
        plan.draw_plan(axes, layout, floor, crowds=False)
        shown = np.isin(trails.surface, surfaces_of(layout, floor))
        pieces = LineCollection(
            list(trails.ends[shown, :, :2]), colors=list(shades[shown]), linewidths=0.5, alpha=alpha
        )
        axes.add_collection(pieces)
    keys = [Line2D([], [], color=colours[index], label=f"To {shortened(name)}") for index, name in exits]
    keys = keys if len(keys) <= _MOST_EXITS_KEYED else []
    keys += [Line2D([], [], color=INK, label="Reached no exit")] if (shades == INK).any() else []
    if keys:
        chart.legend(handles=keys, loc="outside lower center", ncols=4)
    return chart


@style()
def bottleneck_map(layout: Layout, bottlenecks: Sequence[Bottleneck], floors: Sequence[int]) -> Figure:
    """Each is marked with its rank, in a disc that grows with the time lost there."""
    chart, panels = plan.floor_panels(layout, floors, tallest=_TALLEST_BELOW_TABLE)
    for axes, floor in zip(panels, floors, strict=True):
        plan.draw_plan(axes, layout, floor, crowds=False, labels=False)
        for rank, each in reversed(list(enumerate(bottlenecks, 1))):
            if each.surface in surfaces_of(layout, floor):
                size = 11 + 11 * math.sqrt(each.time_lost / bottlenecks[0].time_lost)
                order = plan.WALL_ORDER + 4 + 1 / rank
                look: dict[str, Any] = {"zorder": order, "clip_on": False}
                axes.plot(*each.position, "o", color=plan.FIRE, ms=size, mec="white", mew=0.8, **look)
                axes.text(
                    *each.position,
                    str(rank),
                    color="white",
                    size=7,
                    weight="bold",
                    ha="center",
                    va="center_baseline",
                    **look,
                )
    return chart


def _scale(legend: Legend) -> ScalarMappable:
    """The scale of the 3D view, as it looks on a white floor."""
    stops = [1 - opacity * (1 - np.array(to_rgb(code))) for code, opacity in CALM_TO_ALARMING]
    count = len(legend.categories)
    colours = LinearSegmentedColormap.from_list("map", stops[:: -1 if legend.danger_at_low else 1], count or 256)
    bands = BoundaryNorm(np.arange(count + 1) - 0.5, count) if count else Normalize(legend.low, legend.high)
    return ScalarMappable(bands, colours)


def _draw_values(
    axes: Axes, stage: Stage, floor: int, values: NDArray[np.float32], scale: ScalarMappable, danger_at_low: bool
) -> None:
    cells, surfaces = stage.cells, surfaces_of(stage.layout, floor)
    shown = np.flatnonzero(np.isin(cells.surface, surfaces) & np.isfinite(values))
    if not shown.size:
        return
    places = np.column_stack([cells.row[shown], cells.column[shown]])
    merged = math.ceil((np.ptp(places, axis=0).max() + 1) / _LONGEST_SIDE)
    places //= merged
    south, west = places.min(axis=0)
    image = np.full(np.ptp(places, axis=0) + 1, np.nan, np.float32)
    (np.fmin if danger_at_low else np.fmax).at(image, (places[:, 0] - south, places[:, 1] - west), values[shown])
    extent = np.array([west, west + image.shape[1], south, south + image.shape[0]]) * merged * cells.size
    look: dict[str, Any] = {
        "cmap": scale.cmap,
        "norm": scale.norm,
        "origin": "lower",
        "interpolation": "nearest",
        "zorder": plan.FLOOR_ORDER + 1,
    }
    picture = axes.imshow(image, extent=tuple(extent), **look)
    shapes = stage.layout.surfaces
    walkable = shapely.union_all([shapes[index] for index in surfaces])
    picture.set_clip_path(plan.fill(axes, walkable, facecolor="none", edgecolor="none"))
