"""`evac-studio run`: one run without a window."""

import signal
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

import typer

from evac_studio.cli import console
from evac_studio.storage.folder_lock import locking

if TYPE_CHECKING:
    from evac_studio.results.result import Result
    from evac_studio.simulation.engine import Simulation

_SECONDS_BETWEEN_UPDATES = 0.25
_MOST_EXITS_PRINTED = 12
# The last is Ctrl+Break, on Windows.
_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)]


@locking("out")
def command(
    scenario: console.ScenarioArgument,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The results folder.", show_default=False)],
    seed: Annotated[int | None, typer.Option(metavar="N", help="Instead of the scenario's seed.")] = None,
    assignments: console.SetOption = None,
    trajectories: Annotated[bool, typer.Option("--trajectories", help="Also write trajectories.csv.")] = False,
    video: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write a video: MP4, WebM or GIF.")] = None,
    decimal_comma: console.DecimalCommaOption = False,
    threads: Annotated[int | None, typer.Option(metavar="N", min=1, help="By default all cores.")] = None,
    overwrite: console.OverwriteOption = False,
) -> None:
    """Simulate a scenario, and write its result files and its recording."""
    from evac_studio.results import folders
    from evac_studio.results.simulate import simulate
    from evac_studio.storage import outputs

    loaded = console.load_scenario(scenario, assignments)
    folders.check_run_folder(out, overwrite=overwrite)
    if video:
        from evac_studio.cli.video_options import require_video

        outputs.check_file(video, overwrite=overwrite)
        require_video(video)
    bar = console.Progress("Simulating")
    with _Watcher(bar) as watch:
        with bar:
            options: dict[str, Any] = {"threads": threads, "progress": bar.status, "watch": watch}
            result = simulate(loaded, seed, folder=out, overwrite=overwrite, fine=trajectories, **options)
        with console.Progress("Writing results"):
            result.save(out, trajectories=trajectories, decimal_comma=decimal_comma)
    _print_summary(result, out)
    if result.status == "stopped":
        raise typer.Exit(console.INTERRUPTED)
    if video:
        from evac_studio.cli.video_options import write_video

        outputs.make_folder(video.parent)
        write_video(out, video)
        console.say(f"{'Video':<17}{video}")
    if result.status == "timed_out":
        raise typer.Exit(console.TIMED_OUT)


class _Watcher:
    """Shows a run's progress. Once it is under way, Ctrl+C ends it between two ticks, so that its results are kept."""

    def __init__(self, bar: console.Progress) -> None:
        self._bar = bar
        self._last_update = 0.0
        self._interrupted = False
        self._handlers: dict[int, Any] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    def __call__(self, simulation: "Simulation") -> bool:
        if not self._handlers:
            self._handlers = {each: signal.signal(each, self._interrupt) for each in _STOP_SIGNALS}
        if time.monotonic() - self._last_update >= _SECONDS_BETWEEN_UPDATES:
            self._last_update = time.monotonic()
            counts = simulation.frame().outcomes()
            everybody, inside = sum(counts.values()), counts["remaining"]
            done = max(1 - inside / max(everybody, 1), simulation.time / simulation.scenario.run.max_time)
            self._bar.update(done, text=f"{simulation.time:.0f} s simulated, {inside:,} of {everybody:,} on the way")
        return self._interrupted

    def _interrupt(self, *_: object) -> None:
        if self._interrupted:
            raise KeyboardInterrupt
        self._interrupted = True


def _print_summary(result: "Result", out: Path) -> None:
    from evac_studio.hand_calculation.calculation import calculate
    from evac_studio.hand_calculation.wording import brief
    from evac_studio.results import wording

    scenario, model = result.scenario, result.scenario.model
    exits = [f"{name}: {count:,}" for name, count in result.exits.items()]
    if len(exits) > _MOST_EXITS_PRINTED:
        exits[_MOST_EXITS_PRINTED:] = [f"and {len(exits) - _MOST_EXITS_PRINTED} more in summary.json"]
    rows = {
        "Scenario": f"{scenario.name}, seed {scenario.run.seed}",
        "Evacuated": f"{result.outcomes['evacuated']:,} of {len(result.record.outcome):,}",
        "Evacuation time": wording.evacuation_time(result.record),
        "By hand": brief(calculate(scenario), result.record.notes.get("alarm_time")),
        **({"Alarm": raised} if (raised := wording.alarm(result.record, scenario)) else {}),
        "Exits": ", ".join(exits) or "none",
        "Models": f"{model.movement.type}, {model.routing.type}" + (", limited perception" if model.perception else ""),
        "Door mode": wording.DOOR_MODES[model.door_mode],
        "Results": str(out),
    }
    for warning in result.warnings:
        console.warn(warning)
    console.say(wording.what_happened(result.record))
    if result.verdict:
        console.say(result.verdict)
    for label, value in rows.items():
        console.say(f"{label:<17}{value}")
