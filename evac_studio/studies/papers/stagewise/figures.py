"""Table 1 as a chart, and a moment of each scene."""

import numpy as np
from matplotlib.figure import Figure

from evac_studio.results.charts.plan import draw_people, draw_plan
from evac_studio.results.charts.style import INK, PALETTE, figure
from evac_studio.scenario.scenario import Scenario
from evac_studio.studies.papers.stagewise.scenes import METHODS, PUBLISHED, SHORTEST, STAGEWISE, Runs, times
from evac_studio.studies.running.jobs import simulating
from evac_studio.studies.statistics import estimate

_MOMENT = 40.0
_COLOURS = (PALETTE[7], PALETTE[1], PALETTE[0])


def table_1(runs: Runs) -> Figure:
    """Bars with 95 % intervals. The paper's times are scaled so that its shortest path equals ours."""
    chart = figure()
    axes, places = chart.subplots(), np.arange(len(PUBLISHED))
    scale = [estimate(times(runs, scene, SHORTEST)).mean / row[0] for scene, row in PUBLISHED.items()]
    for index, (method, colour) in enumerate(zip(METHODS, _COLOURS, strict=True)):
        found, across = [estimate(times(runs, scene, method)) for scene in PUBLISHED], places + 0.27 * (index - 1)
        reach = np.nan_to_num([each.high - each.mean for each in found])
        bars = axes.bar(across, [each.mean for each in found], 0.25, yerr=reach, color=colour, label=method)
        axes.bar_label(bars, fmt="%.1f", label_type="center", color="white", weight="bold")
        published = np.multiply(scale, [row[index] for row in PUBLISHED.values()])
        axes.plot(across + 0.07, published, "D", color=INK, mec="white", label="paper, scaled" if index == 2 else None)
    axes.set_xticks(places, [f"Scene {scene}" for scene in PUBLISHED])
    axes.set(title="Table 1: evacuation time by method", ylabel="Time (s)")
    axes.grid(axis="x", visible=False)
    chart.legend(ncols=4, loc="outside lower center")
    return chart


def moments(cases: dict[tuple[str, str], Scenario]) -> Figure:
    """People are coloured by their crowd."""
    chart = figure(height=7.4)
    panels = chart.subplots(len(PUBLISHED), 2, height_ratios=(1, 0.5, 1))
    for row, scene in zip(panels, PUBLISHED, strict=True):
        for axes, method in zip(row, (SHORTEST, STAGEWISE), strict=True):
            with simulating(cases[scene, method]) as simulation:
                while not simulation.finished and simulation.time < _MOMENT:
                    simulation.advance()
                draw_plan(axes, simulation.stage.layout, crowds=False)
                draw_people(
                    axes, simulation.stage, simulation.frame(), colours=np.array(PALETTE)[simulation.stage.crowd]
                )
            axes.set_title(f"Scene {scene}, {method}, at {_MOMENT:.0f} s")
    return chart
