"""A study's variants side by side."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import same_color
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

from evac_studio.results.charts.colours import OUTCOME_COLOURS
from evac_studio.results.charts.fire_map import fire_map
from evac_studio.results.charts.style import (
    INK,
    MUTED,
    PALETTE,
    WIDTH,
    figure,
    shortened,
    style,
)
from evac_studio.studies.statistics import Estimate, estimate
from evac_studio.studies.sweeps.design import short_names
from evac_studio.studies.sweeps.readings import SHARES, Reading
from evac_studio.studies.sweeps.safety import least_margins
from evac_studio.studies.sweeps.summary import Summary
from evac_studio.studies.sweeps.tables import StudyTables

_ROW_HEIGHT, _LEAST_ROW_HEIGHT, _MARGINS = 0.36, 0.14, 1.2
_TALLEST = 8.0
_LONGEST_NAME = 44
_MOST_CURVES, _MOST_BANDS = 16, 6
_WARNING = OUTCOME_COLOURS["burned"]

# A blue that shows on white paper and in the dark theme.
_DOT = "#3d9be9"
_RUN = Line2D([], [], marker="o", ms=3.5, mew=0, ls="", color=_DOT, alpha=0.65, label="One run")
_MEAN = Line2D([], [], marker="D", ms=4, color=INK, label="Mean and its 95 % interval")
_PERCENTILE = Line2D([], [], marker="|", ms=9, mew=1.8, ls="", color=_WARNING, label="95th percentile")


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str
    draw: Callable[[Axes, StudyTables, Sequence[Summary]], None]
    applies: Callable[[StudyTables], bool]


@style()
def study_chart(study: StudyTables, name: str, size: tuple[float, float] | None = None) -> Figure:
    """One of `CHARTS`, `size` inches large. Of more variants than fit, it shows the first and says so."""
    summaries = study.summaries
    natural = 3.8 if name == "curves" else min(_TALLEST, _MARGINS + 0.3 + _ROW_HEIGHT * len(summaries))
    width, height = size or (WIDTH, natural)
    most = _MOST_CURVES if name == "curves" else max(2, int((height - _MARGINS) / _LEAST_ROW_HEIGHT))
    chart = figure(width, height)
    CHARTS[name].draw(chart.add_subplot(), study, summaries[:most])
    part = f" (the first {most} of {len(summaries)} variants)" if most < len(summaries) else ""
    if study.design.vary and _needs_brief_names(study):
        part += "\nby " + shortened(" | ".join(short_names(study.design.vary).values()), 70)
    chart.suptitle(CHARTS[name].title + part, x=0.01, ha="left", fontsize=10)
    return chart


def worst_fire_chart(study: StudyTables, size: tuple[float, float] = (WIDTH, _TALLEST)) -> Figure | None:
    """None until the fire has been run in some room."""
    fires = study.room_fires
    return fire_map(study.design.scenario, fires, size) if any(fire.runs for fire in fires) else None


def recolour(chart: Figure, *, ground: str, ink: str, rule: str) -> None:
    """Fit a chart, drawn for white paper, to the window's theme."""
    chart.set_facecolor(ground)
    for axes in chart.axes:
        axes.set_facecolor(ground)
        axes.tick_params(labelcolor=ink, grid_color=rule)
    for artist in chart.findobj():
        if isinstance(artist, Text | Line2D) and same_color(artist.get_color(), INK):
            artist.set_color(ink)


def _draw_times(axes: Axes, study: StudyTables, summaries: Sequence[Summary]) -> None:
    for row, summary in enumerate(summaries):
        _draw_runs(axes, row, [reading.evacuation_time for reading in summary.measured], summary.time)
        axes.plot(summary.time.percentile_95, row, "|", ms=9, mew=1.8, color=_WARNING, zorder=4)
    # The interval of very few runs can reach below zero, where no time lies.
    axes.set_xlim(left=max(axes.get_xlim()[0], 0.0))
    _label_rows(axes, study, summaries, "Evacuation time (s)", flag=True)
    _legend(axes, [_RUN, _MEAN, _PERCENTILE])


def _draw_margins(axes: Axes, study: StudyTables, summaries: Sequence[Summary]) -> None:
    axes.axvline(0, color=_WARNING, lw=1)
    for row, summary in enumerate(summaries):
        _draw_runs(axes, row, least_margins(summary), estimate(least_margins(summary)))
    _label_rows(axes, study, summaries, "Least margin, ASET less RSET (s)", flag=True)
    _legend(axes, [_RUN, _MEAN])


def _draw_differences(axes: Axes, study: StudyTables, summaries: Sequence[Summary]) -> None:
    first, *others = summaries
    axes.axvline(0, color=MUTED, lw=1)
    for row, summary in enumerate(others):
        _draw_runs(axes, row, summary.differences, summary.difference)
    _label_rows(axes, study, others, f"Seconds longer than with {_name(study, first)}", flag=True)
    _legend(axes, [_RUN, _MEAN])


def _draw_runs(axes: Axes, row: int, values: Sequence[float | None], found: Estimate) -> None:
    # The golden ratio spreads any number of dots evenly across the row.
    across = (np.arange(len(values)) * 0.618034 + 0.5) % 1 - 0.5
    axes.plot(np.array(values, dtype=float), row + 0.45 * across, "o", ms=3.5, mew=0, color=_DOT, alpha=0.65)
    axes.plot([found.low, found.high], [row, row], "-", color=INK, solid_capstyle="butt", zorder=3)
    axes.plot(found.mean, row, "D", ms=4.5, color=INK, mec="white", mew=0.5, zorder=5)


def _draw_curves(axes: Axes, study: StudyTables, summaries: Sequence[Summary]) -> None:
    for summary in summaries:
        if summary.measured:
            times = np.array([_share_times(reading) for reading in summary.measured])
            early, median, late = np.percentile(times, [5, 50, 95], axis=0, method="nearest")
            (line,) = axes.plot(median, 100 * SHARES, label=_name(study, summary))
            if len(summaries) <= _MOST_BANDS:
                axes.fill_betweenx(100 * SHARES, early, late, color=line.get_color(), alpha=0.16, lw=0)
    axes.set(xlabel="Time (s)", ylabel="People out (%)", xlim=(0, None), ylim=(0, 102))
    axes.legend(handles=list(axes.lines), loc="upper left", bbox_to_anchor=(1.01, 1))


def _share_times(reading: Reading) -> list[float]:
    """A share that never got out ranks after all times, and is not drawn."""
    return [*reading.share_times, *[math.inf] * len(SHARES)][: len(SHARES)]


def _draw_outcomes(axes: Axes, study: StudyTables, summaries: Sequence[Summary]) -> None:
    names = [name for name in OUTCOME_COLOURS if name != "evacuated"]
    means = {name: [summary.outcomes[name].mean for summary in summaries] for name in names}
    _stack(axes, [(name.replace("_", " "), OUTCOME_COLOURS[name], means[name]) for name in names])
    _label_rows(axes, study, summaries, "People, in the mean")


def _draw_exits(axes: Axes, study: StudyTables, summaries: Sequence[Summary]) -> None:
    means = {name: np.nan_to_num([each.exit_count(name).mean for each in summaries]) for name in study.exit_ids}
    parts = [(shortened(name, 20), counts) for name, counts in means.items()]
    if len(parts) > len(PALETTE):
        parts.sort(key=lambda part: -part[1].sum())
        rest = parts[len(PALETTE) - 1 :]
        parts[-len(rest) :] = [(f"{len(rest)} others", np.sum([counts for _, counts in rest], axis=0))]
    _stack(axes, [(name, colour, list(counts)) for (name, counts), colour in zip(parts, PALETTE, strict=False)])
    _label_rows(axes, study, summaries, "People, in the mean")


def _stack(axes: Axes, parts: Sequence[tuple[str, str, list[float]]]) -> None:
    start, bars = np.zeros(1), []
    for label, colour, means in parts:
        if (lengths := np.nan_to_num(means)).any():
            bars.append(axes.barh(range(len(lengths)), lengths, 0.62, start, color=colour, label=label))
            start = start + lengths
    _legend(axes, bars)


def _label_rows(
    axes: Axes, study: StudyTables, summaries: Sequence[Summary], quantity: str, *, flag: bool = False
) -> None:
    """With `flag`, a row whose times could mislead says so in its margin."""
    axes.set_yticks(range(len(summaries)), [_name(study, each) for each in summaries], color=INK)
    axes.set(xlabel=quantity, ylim=(len(summaries) - 0.5, -0.5))
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="y", visible=False)
    for row, summary in enumerate(summaries if flag else ()):
        text = _flag(summary)
        axes.text(1.01, row, text, transform=axes.get_yaxis_transform(), va="center", color=_WARNING, fontsize=7.5)


def _flag(summary: Summary) -> str:
    for status in ("timed_out", "failed"):
        if count := summary.statuses[status]:
            return f"{count} {status.replace('_', ' ')}"
    return "not all got out" if summary.not_out > 0 else ""


def _name(study: StudyTables, summary: Summary) -> str:
    return shortened(summary.variant.brief if _needs_brief_names(study) else summary.variant.label, _LONGEST_NAME)


def _needs_brief_names(study: StudyTables) -> bool:
    """Labels differ at their ends, so long ones lose the paths' names, which then stand in the title."""
    return any(len(variant.label) > _LONGEST_NAME for variant in study.design.variants)


def _legend(axes: Axes, keys: Sequence[object]) -> None:
    if keys:
        axes.figure.legend(handles=keys, loc="outside lower center", ncols=min(4, len(keys)))


def _has_times(study: StudyTables) -> bool:
    return any(summary.time.count for summary in study.summaries)


CHARTS = {
    "margins": Chart(
        "Least margin",
        "Each run's margin in its worst room. Where no room became untenable, it is at least what is shown.",
        _draw_margins,
        lambda study: any(map(least_margins, study.summaries)),
    ),
    "times": Chart(
        "Evacuation time",
        "The time of the last exit in each run. Runs that timed out have none.",
        _draw_times,
        _has_times,
    ),
    "differences": Chart(
        "Difference from the first variant",
        "Each run less the first variant's run with the same seed. An interval clear of zero is more than chance.",
        _draw_differences,
        lambda study: any(each.difference.count for each in study.summaries),
    ),
    "curves": Chart(
        "Evacuation curves",
        "The median time by which each share of the people is out. Bands hold the middle 90 % of the runs.",
        _draw_curves,
        lambda study: any(reading.share_times for reading in study.readings.values()),
    ),
    "outcomes": Chart(
        "People who did not get out",
        "Burned, incapacitated, confined, gone by a stair that leads off the plan, or remaining at a time-out.",
        _draw_outcomes,
        lambda study: any(summary.not_out > 0 for summary in study.summaries),
    ),
    "exits": Chart(
        "Use of the exits",
        "How many people left by each exit.",
        _draw_exits,
        lambda study: any(any(reading.exits.values()) for reading in study.readings.values()),
    ),
}
