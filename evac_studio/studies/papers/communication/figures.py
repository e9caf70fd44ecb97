"""Our counterparts of the paper's figures, under the paper's numbers."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from evac_studio.results.charts.style import INK, MUTED, PALETTE, figure, save, style
from evac_studio.simulation.frames import TICKS_PER_SECOND
from evac_studio.simulation.knowledge.awareness import KNOWLEDGE_NAMES
from evac_studio.studies.papers.communication.claims import QUOTED, saved_by, times_of
from evac_studio.studies.papers.communication.experiments import (
    EXITS,
    KNOWING_B,
    PERCENTAGES,
    SIDE,
    SIZES,
    SNAPSHOT_TIMES,
    VARIANTS,
    Findings,
    TwoExits,
)
from evac_studio.studies.papers.effects import draw_room, means, plot_means

_KNOWLEDGE_COLOURS = np.array([PALETTE[0], PALETTE[1], PALETTE[3]])
_NARROW = (4.6, 3.2)


@style()
def draw_all(findings: Findings, out: Path) -> None:
    charts = {
        "03-wall-following": _walks(findings),
        "05-06-snapshots": _snapshots(findings),
        "07-08-communication": _savings(findings),
        "09-10-memory": _memory(findings),
        "12-exit-use": _exit_use(findings),
        "13-14-knowing-exit-b": _knowing_b(findings),
    }
    for name, chart in charts.items():
        save(chart, out / f"figure-{name}.png")


def _walks(findings: Findings) -> Figure:
    chart = figure(height=3.9)
    chart.suptitle("Figure 3. One lost person: position and desired direction each second")
    for axes, (radius, walk) in zip(chart.subplots(1, 2), findings.walks.items(), strict=False):
        draw_room(axes, SIDE, EXITS["A"], f"Radius {radius:g} m, {len(walk) / TICKS_PER_SECOND:.0f} s")
        seconds = walk[::TICKS_PER_SECOND]
        axes.plot(walk[:, 0], walk[:, 1], ":", color=MUTED, lw=1)
        axes.quiver(*seconds.T, color=PALETTE[5], scale=16, width=0.006)
        axes.plot(seconds[:, 0], seconds[:, 1], "o", color=PALETTE[0], ms=3.5)
        axes.annotate("start", walk[0, :2], xytext=(5, 5), textcoords="offset points", fontsize=8)
    return chart


def _snapshots(findings: Findings) -> Figure:
    chart = figure(height=4.5)
    chart.suptitle("Figures 5 and 6. 80 people, 8 of them informed, radius 3 m")
    for row, (talks, pictures) in zip(chart.subplots(2, len(SNAPSHOT_TIMES)), findings.snapshots.items(), strict=True):
        for axes, time, people in zip(row, SNAPSHOT_TIMES, pictures, strict=False):
            draw_room(axes, SIDE, EXITS["A"], f"{time:g} s")
            axes.scatter(people[:, 0], people[:, 1], 12, _KNOWLEDGE_COLOURS[people[:, 2].astype(int)], linewidths=0)
        row[0].set_ylabel("With communication" if talks else "Without")
    keys = [Line2D([], [], marker="o", ls="", color=colour) for colour in _KNOWLEDGE_COLOURS]
    chart.legend(keys, KNOWLEDGE_NAMES, loc="outside lower center", ncols=3)
    return chart


def _savings(findings: Findings) -> Figure:
    chart = figure(height=3.6)
    chart.suptitle("Time saved by communication, in seconds, with its 95 % interval")
    saved = {radius: saved_by(findings, radius, "communication") for radius in (3.0, 2.0)}
    cells = {radius: means(each.reshape(-1, each.shape[-1])) for radius, each in saved.items()}
    most = np.nanmax([1.0, *np.concatenate([mean for mean, _ in cells.values()])])
    for number, axes, (radius, (mean, reach)) in zip((7, 8), chart.subplots(1, 2), cells.items(), strict=True):
        axes.imshow(mean.reshape(len(SIZES), -1).T, origin="lower", cmap="Blues", vmin=0, vmax=most, aspect="auto")
        for (size, percent), value, error in zip(np.ndindex(len(SIZES), len(PERCENTAGES)), mean, reach, strict=True):
            text = f"{value:.1f}" + (f" ± {error:.1f}" if np.isfinite(error) else "")
            axes.text(size, percent, text, ha="center", va="center", color="white" if value > 0.55 * most else INK)
        axes.set_xticks(range(len(SIZES)), list(map(str, SIZES)))
        axes.set_yticks(range(len(PERCENTAGES)), list(map(str, PERCENTAGES)))
        axes.set(title=f"Figure {number}. Radius {radius:g} m", xlabel="People", ylabel="Informed (%)")
        axes.grid(False)
    return chart


def _memory(findings: Findings) -> Figure:
    chart = figure(height=5.2)
    chart.suptitle("Figures 9 and 10. Evacuation time in seconds, with 95 % intervals")
    for row, radius in zip(chart.subplots(2, len(SIZES), sharex=True, sharey=True), (2.0, 3.0), strict=True):
        for label, switches in VARIANTS.items():
            for axes, size, times in zip(row, SIZES, times_of(findings, radius, **switches), strict=True):
                plot_means(axes, PERCENTAGES, times, label)
                axes.set(title=f"{size} people, radius {radius:g} m", xlabel="Informed (%)", xticks=PERCENTAGES)
                axes.label_outer()
    chart.legend(*chart.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=len(VARIANTS))
    return chart


def _exit_use(findings: Findings) -> Figure:
    chart = figure(*_NARROW)
    axes = chart.subplots()
    runs = [findings.two_exits[TwoExits(0, talks)] for talks in (True, False)]
    uses = {"Main exit A": [each.through_a for each in runs], "Emergency exit B": [each.through_b for each in runs]}
    for shift, (label, counts) in zip((-0.19, 0.19), uses.items(), strict=True):
        mean, reach = means(counts)
        bars = axes.bar(np.arange(2) + shift, mean, 0.36, yerr=np.nan_to_num(reach), label=label)
        axes.bar_label(bars, fmt="%.0f", padding=2)
    axes.set_xticks([0, 1], ["With communication", "Without"])
    axes.set(title="Figure 12. Ten of 100 know exit A", ylabel="People", ylim=(0, 110))
    axes.xaxis.grid(False)
    axes.legend(ncols=2)
    return chart


def _knowing_b(findings: Findings) -> Figure:
    chart = figure()
    use, time = chart.subplots(1, 2)
    runs = [findings.two_exits[TwoExits(knowing)] for knowing in KNOWING_B]
    plot_means(use, KNOWING_B, [each.through_a for each in runs], "Main exit A")
    plot_means(use, KNOWING_B, [each.through_b for each in runs], "Emergency exit B")
    plot_means(time, KNOWING_B, [each.time for each in runs], "Ours, with 95 % intervals")
    _mark_published(time)
    use.set(title="Figure 13. Use of the exits", ylabel="People", ylim=(0, 100))
    time.set(title="Figure 14. Evacuation time", ylabel="Seconds")
    for axes in (use, time):
        axes.set_xlabel("People who know exit B")
        axes.legend()
    return chart


def _mark_published(axes: Axes) -> None:
    quoted = [(case.knowing_b, time) for name, case, time in QUOTED if name.startswith("Figure 14")]
    axes.plot(*zip(*quoted, strict=True), "D", color=INK, ms=5, label="Published")
