"""The counterparts of the paper's Table 2 and Figures 6 to 8."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from evac_studio.results.charts.plan import draw_people, draw_plan
from evac_studio.results.charts.style import INK, MUTED, PALETTE, figure, save, style
from evac_studio.simulation.frames import Frame, Stage
from evac_studio.studies.papers.perspectives import table
from evac_studio.studies.papers.perspectives.experiment import EXITS, QUANTITIES, Samples
from evac_studio.studies.statistics import estimate

_TREND_COLOURS = dict(zip(table.PUBLISHED, (PALETTE[5], PALETTE[1], PALETTE[0]), strict=True))
_SNAPSHOTS = {"least ideal": "figure-6-least-ideal.png", "most ideal": "figure-7-most-ideal.png"}


@style()
def draw_all(samples: Samples, out: Path) -> None:
    save(_counts(samples), out / "table-2.png")
    save(_accumulated(samples), out / "figure-8-exits.png")
    for trend, name in _SNAPSHOTS.items():
        if (first := samples[trend][0]) and first.stage:
            save(_snapshots(first.stage, first.snapshots, trend), out / name)


def _counts(samples: Samples) -> Figure:
    chart = figure()
    axes, places = chart.add_subplot(), np.arange(len(QUANTITIES))
    for index, (trend, published) in enumerate(table.PUBLISHED.items()):
        ours = [estimate(table.values(samples, trend, quantity)) for quantity in QUANTITIES]
        beside, reach = places + 0.27 * (index - 1), [each.high - each.mean for each in ours]
        axes.bar(beside, [each.mean for each in ours], 0.25, yerr=reach, color=_TREND_COLOURS[trend], label=trend)
        axes.plot(beside, published, "D", color="white", mec=INK, ms=5, label=None if index else "the paper")
    axes.set(title="Outcomes by trend of perspective, with 95 % intervals", ylabel="Mean persons out of 100")
    axes.set_xticks(places, QUANTITIES)
    axes.grid(axis="x", visible=False)
    axes.margins(y=0.12)
    axes.legend(loc="upper left", ncols=4)
    return chart


def _accumulated(samples: Samples) -> Figure:
    chart = figure()
    runs = {trend: [sample for sample in own if sample] for trend, own in samples.items()}
    last = max((times.max(initial=0) for own in runs.values() for run in own for times in run.exit_times), default=0)
    clock = np.linspace(0, last + 1, 200)
    for index, axes in enumerate(chart.subplots(1, 2, sharey=True)):
        for trend, own in runs.items():
            if own:
                passed = np.array([run.exit_times[index].searchsorted(clock, side="right") for run in own])
                axes.plot(clock, passed.mean(axis=0), color=_TREND_COLOURS[trend], label=trend)
                band = np.percentile(passed, (25, 75), axis=0)
                axes.fill_between(clock, *band, color=_TREND_COLOURS[trend], alpha=0.15, lw=0)
        axes.set(title=f"{EXITS[index].capitalize()} exit", xlabel="Time (s)", xlim=(0, last + 1))
    chart.axes[0].set(ylabel="Persons out: mean and middle half", ylim=(0, None))
    if any(runs.values()):
        chart.axes[0].legend(loc="upper left")
    return chart


def _snapshots(stage: Stage, frames: tuple[Frame, ...], trend: str) -> Figure:
    chart = figure(height=4.5)
    goals = {"lower exit": PALETTE[0], "upper exit": PALETTE[1], "stairs": PALETTE[2], "no way out": INK}
    colours = np.array(list(goals.values()))
    for letter, axes, frame in zip("abcd", chart.subplots(2, 2).flat, frames, strict=True):
        draw_plan(axes, stage.layout, crowds=False)
        draw_people(axes, stage, frame, colours=colours[frame.traits["exit"]])
        axes.set_title(f"({letter}) {frame.time:.0f} s", fontsize=9, weight="normal", color=MUTED)
    keys = [Line2D([], [], marker="o", ls="", color=colour, label=goal) for goal, colour in goals.items()]
    keys.append(Line2D([], [], marker="x", ls="", color=INK, ms=4, label="burned"))
    chart.legend(handles=keys, loc="outside lower center", ncols=len(keys))
    chart.suptitle(f"The {trend} trend, seed 1: where people are heading")
    return chart
