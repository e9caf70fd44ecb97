"""The counterparts of the paper's figures."""

from collections.abc import Iterator, Sequence

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from evac_studio.results.charts.plan import FLOOR_ORDER, draw_plan
from evac_studio.results.charts.style import MUTED, PALETTE, figure
from evac_studio.space.geometry.layout import build_layout
from evac_studio.studies.papers.exit_selection import experiments as cases
from evac_studio.studies.papers.exit_selection import rooms
from evac_studio.studies.papers.exit_selection.experiments import Findings, Values
from evac_studio.studies.papers.exit_selection.rooms import TWO_EXITS, Case, Room
from evac_studio.studies.statistics import estimate

_DENSITY, _COGNITION = "Density K (share of cells)", "Cognitive coefficient α"
_TIME, _UNIT_TIME, _SHARE = "Evacuation time T (steps)", "T per person (steps)", "Exit A's share of the room"


def figures(found: Findings, critical: Sequence[float]) -> Iterator[tuple[str, Figure]]:
    """File names with their figures. Bars are 95 % intervals."""
    unit = {case: [value and value / case.persons for value in values] for case, values in found.steps.items()}
    small = (cases.SMALL_ROOM, cases.SMALL_ROOM_DENSITIES)
    yield "figure-3-and-11-sub-areas.png", _sub_areas()
    yield "figure-4-layouts.png", _layouts(found.steps)
    yield "figure-5-and-7-time.png", _both_ways(found.steps, *small, _TIME, (5, 7))
    chart = _both_ways(unit, *small, _UNIT_TIME, (6, 8))
    chart.axes[0].set_yscale("log", subs=[2, 5])
    for set_formatter in (chart.axes[0].yaxis.set_major_formatter, chart.axes[0].yaxis.set_minor_formatter):
        set_formatter("{x:g}")
    yield "figure-6-and-8-unit-time.png", chart
    chart = _both_ways(found.shares, TWO_EXITS, cases.SHARE_DENSITIES, _SHARE, (12, 13))
    for name, density in zip("AB", critical, strict=True):
        chart.axes[0].axvline(density, color=MUTED, lw=0.8, ls="--")
        place = chart.axes[0].get_xaxis_transform()
        chart.axes[0].text(density, 0.02, f" Kc of {name}", color=MUTED, size=8, transform=place)
    yield "figure-12-and-13-shares.png", chart


def _curve(axes: Axes, xs: Sequence[float], samples: Sequence[list[float | None]], label: str, colour: object) -> None:
    found = [estimate(values) for values in samples]
    reach = np.nan_to_num([each.high - each.mean for each in found])
    axes.errorbar(xs, [each.mean for each in found], reach, fmt="o-", ms=3, lw=1.2, label=label, color=colour)


def _layouts(steps: Values) -> Figure:
    chart = figure()
    for axes, cognition, title in zip(
        chart.subplots(1, 2, sharey=True), (1.0, 0.0), ("by time", "by distance"), strict=True
    ):
        for room, colour in zip(cases.LAYOUTS, PALETTE, strict=False):
            samples = [steps[Case(room, density, cognition)] for density in cases.LAYOUT_DENSITIES]
            _curve(axes, cases.LAYOUT_DENSITIES, samples, room.name, colour)
        axes.set(title=f"Figure 4: choice {title}, α = {cognition:g}", xlabel=_DENSITY)
    chart.axes[0].set(ylabel=_TIME, ylim=0)
    chart.axes[0].legend()
    return chart


def _both_ways(values: Values, room: Room, densities: Sequence[float], what: str, numbers: tuple[int, int]) -> Figure:
    """Against the density on the left, and against the cognition on the right."""
    chart, shades = figure(height=3.9), mpl.colormaps["viridis"]
    left, right = chart.subplots(1, 2, sharey=True)
    for cognition in cases.COGNITIONS:
        samples = [values[Case(room, density, cognition)] for density in densities]
        _curve(left, densities, samples, f"α = {cognition:g}", shades(0.9 * cognition))
    for index, density in enumerate(densities):
        samples = [values[Case(room, density, cognition)] for cognition in cases.COGNITIONS]
        _curve(
            right, cases.COGNITIONS, samples, f"K = {density:g}", mpl.colormaps["plasma"](0.9 * index / len(densities))
        )
    for axes, number, across in zip((left, right), numbers, (_DENSITY, _COGNITION), strict=True):
        axes.set(title=f"Figure {number}: {room.name}", xlabel=across)
        axes.legend(ncols=3, loc="upper center", bbox_to_anchor=(0.5, -0.2), columnspacing=1.0)
    left.set_ylabel(what)
    return chart


def _sub_areas() -> Figure:
    shown = [Case(room, 0.5, 0.0) for room in cases.LAYOUTS] + [Case(TWO_EXITS, each, 1.0) for each in (0.02, 0.3, 0.5)]
    chart = figure(height=5.4)
    for axes, case in zip(chart.subplots(2, 3).flat, shown, strict=True):
        plan = rooms.scenario(case)
        exits, cells, _ = rooms.sub_areas(plan)
        image = np.full((cells.row.max() + 1, cells.column.max() + 1), np.nan)
        image[cells.row, cells.column] = exits
        side = case.room.size * rooms.CELL
        look = {"cmap": ListedColormap(PALETTE[:4]), "vmin": 0, "vmax": 3, "alpha": 0.4, "zorder": FLOOR_ORDER + 1}
        axes.imshow(image, origin="lower", extent=(0, side, 0, side), interpolation="nearest", **look)
        draw_plan(axes, build_layout(plan), crowds=False, labels=False)
        axes.set_title(
            f"K = {case.density:g}, α = 1" if case.cognition else f"{case.room.name.split(',')[0]}, α = 0".capitalize()
        )
    return chart
