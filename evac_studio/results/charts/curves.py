"""Charts of one run over time."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from evac_studio.results import statistics, wording
from evac_studio.results.analysis.findings import Findings
from evac_studio.results.charts.colours import OUTCOME_COLOURS, category
from evac_studio.results.charts.sensors import has_readings, sensor_chart
from evac_studio.results.charts.style import ACCENT, INK, MUTED, RULE, figure, shortened, style
from evac_studio.results.measures import count_by, flow_series
from evac_studio.results.result import Result
from evac_studio.results.statistics import Table
from evac_studio.simulation.frames import RunRecord, Stage

MOST_CURVES = 8

_POINTS = 800
_MOST_BARS_LABELLED = 14


@style()
def evacuation_curve(result: Result) -> Figure:
    chart, axes = _over_time(result.record, "People")
    times = np.linspace(0, result.record.simulated_time, _POINTS)
    for name, counts in statistics.outcome_counts(result.record, times).items():
        if counts.any() or name == "evacuated":
            axes.plot(times, counts, color=OUTCOME_COLOURS[name], label=wording.OUTCOME_TITLES[name], clip_on=False)
    if result.evacuation_time is not None:
        axes.axvline(result.evacuation_time, color=MUTED, lw=0.8, ls=":")
        label = f"Last exit at {result.evacuation_time:.1f} s"
        look: dict[str, Any] = {"textcoords": "offset points", "ha": "right", "color": MUTED, "fontsize": 8}
        axes.annotate(label, (result.evacuation_time, 1), (0, 3), ("data", "axes fraction"), **look)
    return _finished(chart, axes, counted=True)


@style()
def exit_totals(result: Result) -> Figure:
    """The busiest exits' counts over time."""
    chart, axes = _over_time(result.record, "People who have left")
    times = np.linspace(0, result.record.simulated_time, _POINTS)
    for name, colour, left in _busiest(result.stage, statistics.exit_times(result.stage, result.record)):
        axes.plot(times, count_by(left, times), label=shortened(name), color=colour)
    return _finished(chart, axes, counted=True)


@style()
def flows(result: Result, kinds: Sequence[str]) -> Figure:
    """The flow through the busiest lines of some kinds."""
    chart, axes = _over_time(result.record, "Flow (persons/s)")
    times = statistics.moments(result.record)
    crossed = zip(result.stage.lines, statistics.crossing_times(result.stage, result.record), strict=True)
    used = {line.id: passed for line, passed in crossed if line.kind in kinds and len(passed)}
    for name, colour, passed in _busiest(result.stage, used):
        flow = flow_series(passed, times, flow_window(result.record))
        axes.plot(times, flow, label=shortened(name), color=colour, lw=1.3)
    return _finished(chart, axes)


def flow_window(record: RunRecord) -> float:
    """The seconds to average over: more in a long run, whose curves would else be a blur."""
    return 10.0 * max(1, round(record.simulated_time / 400))


@style()
def occupancy(record: RunRecord, table: Table) -> Figure:
    """People on each storey over time. Many storeys share a colour scale, from the lowest to the highest."""
    chart, axes = _over_time(record, "People")
    names = [name for name in table if name not in ("time", "stairs")]
    named = set(np.linspace(0, len(names) - 1, min(len(names), MOST_CURVES)).round().tolist())
    for index, name in enumerate(names):
        colour = colormaps["viridis"](0.9 * index / len(names)) if len(names) > MOST_CURVES else category(index)
        axes.plot(table["time"], table[name], label=shortened(name) if index in named else "", color=colour)
    if "stairs" in table and len(names) <= MOST_CURVES:
        axes.plot(table["time"], table["stairs"], color=INK, ls="--", lw=1.1, label="On stairs")
    return _finished(chart, axes, counted=True)


@style()
def clearing_times(record: RunRecord, table: Table) -> Figure:
    """A storey that was not cleared has a pale bar, to the end of the run."""
    count = len(table["floor"])
    chart = figure(height=min(0.9 + 0.3 * count, 4.5))
    axes = chart.add_subplot()
    rows, stuck = np.arange(count), table["still_inside"] > 0
    times = np.where(stuck, record.simulated_time, np.nan_to_num(table["clearing_time"]))
    bars = axes.barh(rows, times, 0.65, color=np.where(stuck, RULE, ACCENT).tolist())
    labels = [
        f"not cleared: {wording.people(inside)} still there" if inside else wording.number(time, 1, "s")
        for time, inside in zip(table["clearing_time"], table["still_inside"].tolist(), strict=True)
    ]
    if count <= _MOST_BARS_LABELLED:
        axes.bar_label(bars, np.where(stuck, "", labels), padding=4, fontsize=8)
        axes.bar_label(bars, np.where(stuck, labels, ""), label_type="center", fontsize=8)
    else:
        axes.plot(times[stuck], rows[stuck], "x", color=INK)
    every = math.ceil(count / (1.5 * _MOST_BARS_LABELLED))
    axes.set_yticks(rows[::every], [shortened(name) for name in table["floor"][::every]], color=INK)
    axes.set(xlabel="Clearing time (s)", xlim=(0, 1.12 * max(times.max(), 1)), ylim=(-0.6, count - 0.4))
    axes.grid(axis="y", visible=False)
    return chart


@style()
def waiting_times(record: RunRecord) -> Figure:
    chart = figure(height=2.4)
    axes = chart.add_subplot()
    edges, counts = statistics.waiting_histogram(record)
    # The outline keeps the bar of a single person visible, who may be the one that matters.
    used = counts > 0
    look: dict[str, Any] = {"color": ACCENT, "edgecolor": ACCENT, "linewidth": 1.2, "clip_on": False, "zorder": 3}
    axes.bar((edges[:-1] + edges[1:])[used] / 2, counts[used], 0.92 * np.diff(edges)[used], **look)
    axes.set(xlabel="Waiting time (s)", ylabel="People", xlim=(0, edges[-1]))
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
    axes.grid(axis="x", visible=False)
    return chart


@style()
def model_series(record: RunRecord, name: str) -> Figure:
    chart, axes = _over_time(record, wording.title_of(name), height=2.3)
    axes.plot(record.series[name])
    return chart


def _busiest(stage: Stage, times: dict[str, NDArray[Any]]) -> list[tuple[str, str, NDArray[Any]]]:
    """Names, colours and times, the busiest first, as in the tables. An exit has its colour of the 3D view."""
    exits = {line.id: index for index, line in enumerate(stage.lines) if line.kind == "exit"}
    names = sorted(times, key=lambda name: -len(times[name]))[:MOST_CURVES]
    return [(name, category(exits.get(name, rank)), times[name]) for rank, name in enumerate(names)]


def _over_time(record: RunRecord, quantity: str, height: float = 2.7) -> tuple[Figure, Axes]:
    chart = figure(height=height)
    axes = chart.add_subplot()
    axes.set(xlabel="Time (s)", ylabel=quantity, xlim=(0, 1.01 * max(record.simulated_time, 1)))
    return chart, axes


def _finished(chart: Figure, axes: Axes, *, counted: bool = False) -> Figure:
    axes.set_ylim(0, max(axes.get_ylim()[1], 1 if counted else 0.1))
    if counted:
        axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))
    # Given outright, since matplotlib would skip names that start with an underscore.
    curves = [line for line in axes.lines if (label := str(line.get_label())) and not label.startswith("_child")]
    if curves:
        axes.legend(curves, [str(line.get_label()) for line in curves], loc="upper left", bbox_to_anchor=(1.01, 1))
    return chart


@dataclass(frozen=True)
class Chart:
    title: str
    draw: Callable[[Findings], Figure]
    applies: Callable[[Findings], object] = lambda findings: True


def _flow_chart(name: str, *kinds: str) -> Chart:
    def any_passed(findings: Findings) -> bool:
        lines = findings.result.stage.lines
        return any(lines[index].kind in kinds for index in np.unique(findings.result.record.crossings.line))

    return Chart(f"Flow through {name}", lambda findings: flows(findings.result, kinds), any_passed)


# By the names of their files.
CHARTS = {
    "evacuation_curve": Chart("Evacuation curve", lambda findings: evacuation_curve(findings.result)),
    "exit_totals": Chart(
        "People by exit", lambda findings: exit_totals(findings.result), lambda findings: findings.result.exits
    ),
    "flow_exits": _flow_chart("exits", "exit"),
    "flow_doors": _flow_chart("doors", "door"),
    "flow_stairs": _flow_chart("stairs", "stair", "last_resort"),
    "flow_counters": _flow_chart("counters", "counter"),
    "clearing_times": Chart(
        "Clearing times", lambda findings: clearing_times(findings.result.record, findings.storeys)
    ),
    "occupancy": Chart("People on each storey", lambda findings: occupancy(findings.result.record, findings.occupancy)),
    "waiting_times": Chart("Waiting times", lambda findings: waiting_times(findings.result.record)),
    "sensors": Chart(
        "Sensors", lambda findings: sensor_chart(findings.result), lambda findings: has_readings(findings.result)
    ),
}
